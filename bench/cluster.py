"""Measures nearpair.dask on two small workers, and writes into docs/internals/dask.md."""

import argparse
import logging
import math
import re
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import dask
import dask.array as da
import numpy as np
from distributed import Client, LocalCluster, Worker

import nearpair
import nearpair.dask
from harness import ROOT, WORK, report

FULL_SIZE = 100_000_000
CHUNKS = 40  # At the larger size. The smaller has a tenth as many, of the same length.
K = 1000
WORKERS, WORKER_MEMORY = 2, "1.5GB"
POINT_BYTES = 3 * 8
TARGET_GROWTH = 13

# What the estimate assumes.
GOAL, MACHINES, GOAL_CHUNK, NETWORK_BYTES_PER_SECOND = 10_000_000_000, 100, 25_000_000, 10e9 / 8


@dataclass
class Run:
    count: int
    seconds: float
    peak_bytes: int
    moved_bytes: int
    spilled_bytes: int
    scheduler_seconds_per_task: float

    def cells(self) -> list[str]:
        sizes = self.count * POINT_BYTES, self.peak_bytes, self.moved_bytes, self.spilled_bytes
        return [f"{self.count:,}", f"{self.seconds:.1f} s", *(f"{s / 1e9:.2f} GB" for s in sizes)]


def write_points(path: Path, count: int, chunk: int) -> None:
    generator = np.random.default_rng(0)
    with path.open("wb") as file:
        for start in range(0, count, chunk):
            generator.random((min(chunk, count - start), 3)).tofile(file)


def read_points(path: Path, start: int, count: int) -> np.ndarray:
    return np.fromfile(path, count=3 * count, offset=start * POINT_BYTES).reshape(count, 3)


def lazy_points(path: Path, count: int, chunk: int) -> da.Array:
    spans = [(start, min(chunk, count - start)) for start in range(0, count, chunk)]
    read = dask.delayed(read_points)
    return da.concatenate([da.from_delayed(read(path, *s), (s[1], 3), float) for s in spans])


def worker_totals(dask_worker: Worker) -> tuple[int, int, int]:
    """The process's peak memory, the bytes that it sent, and the bytes that it spilled."""
    [peak_kib] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    spilled = dask_worker.data.cumulative_metrics["disk-write", "bytes"]
    return int(peak_kib) * 1024, dask_worker.transfer_outgoing_bytes_total, int(spilled)


def measure(path: Path, count: int, chunk: int) -> Run:
    with (
        LocalCluster(
            n_workers=WORKERS,
            threads_per_worker=1,
            memory_limit=WORKER_MEMORY,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=path.parent,
            silence_logs=logging.ERROR,
        ) as cluster,
        Client(cluster) as client,
    ):
        workers = client.run(lambda: __import__("nearpair.dask") and None).keys()
        started, cpu_started = time.perf_counter(), time.process_time()
        found = nearpair.dask.closest_pairs(lazy_points(path, count, chunk), K)
        seconds, cpu = time.perf_counter() - started, time.process_time() - cpu_started
        totals = client.run(worker_totals)
        tasks = cluster.scheduler.n_tasks
    if totals.keys() != workers:
        raise RuntimeError("a worker was restarted, so its figures are lost")
    if found != nearpair.closest_pairs(np.memmap(path, float, "r", shape=(count, 3)), K):
        raise RuntimeError("the cluster's answer differs from one machine's")
    peaks, moved, spilled = zip(*totals.values(), strict=True)
    return Run(count, seconds, max(peaks), sum(moved), sum(spilled), cpu / tasks)


def figures(small: Run, large: Run, chunk: int) -> str:
    headings = "points", "time", "input", "peak memory of a worker", "sent between workers"
    table = report.markdown_table([*headings, "spilled to disk"], [small.cells(), large.cells()])
    growth = large.seconds / small.seconds
    return (
        f"{table}\n\nTen times the points took {growth:.1f} times as long. "
        f"Chunks hold {chunk:,} points.\n\n"
        f"{report.hardware()}; Dask {dask.__version__}."
    )


def estimate(run: Run) -> str:
    share = GOAL / MACHINES / run.count
    parts = GOAL // GOAL_CHUNK
    stages, links_per_part, other_tasks_per_part = 2, 13, 10
    tasks = parts * (stages * math.isqrt(parts) + links_per_part + other_tasks_per_part)
    # With two workers half of the points stay where they are; with many, almost none do.
    sent = stages * share * run.moved_bytes * WORKERS / (WORKERS - 1)
    terms = [
        (f"the larger run, once for each of {stages} shuffle stages", stages * share * run.seconds),
        (f"{sent / 1e9:.1f} GB sent by each machine", sent / NETWORK_BYTES_PER_SECOND),
        (f"scheduling about {tasks:,} tasks", tasks * run.scheduler_seconds_per_task),
    ]
    terms.append(("**estimated total**", sum(seconds for _, seconds in terms)))
    rows = [[name, f"{seconds:.0f} s"] for name, seconds in terms]
    return (
        f"For {GOAL:,} points on {MACHINES} machines as fast as this one, joined at "
        f"{NETWORK_BYTES_PER_SECOND * 8 / 1e9:.0f} Gbit/s, with memory for chunks of "
        f"{GOAL_CHUNK:,} points:\n\n{report.markdown_table(['cost', 'estimated time'], rows)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=FULL_SIZE, help="points in the larger run")
    parser.add_argument("--docs", type=Path, help="write to this copy of docs/, at any size")
    arguments = parser.parse_args()
    size, chunk = arguments.size, -(-arguments.size // CHUNKS)

    WORK.mkdir(parents=True, exist_ok=True)  # Not the system's folder, which may be in memory.
    with tempfile.TemporaryDirectory(dir=WORK) as folder:
        path = Path(folder) / "points.f64"
        write_points(path, size, chunk)
        small, large = (measure(path, count, chunk) for count in (size // 10, size))

    verdict = "met" if large.seconds <= TARGET_GROWTH * small.seconds else "MISSED"
    print(f"ten times the points in at most {TARGET_GROWTH} times as long: {verdict}")
    docs = arguments.docs or (ROOT / "docs" if size == FULL_SIZE else None)
    for name, text in {"dask": figures(small, large, chunk), "estimate": estimate(large)}.items():
        print(text, end="\n\n")
        if docs:
            report.replace_block(docs / "internals/dask.md", name, text)


if __name__ == "__main__":
    main()
