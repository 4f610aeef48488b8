"""What each fast path gains, and how far the planner's choice is from the best.

It needs a build with NEARPAIR_SWITCHES on: `make bench-paths`. A whole run rewrites the two tables
in docs/internals/engine.md.
"""

import argparse
import math
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import nearpair
from harness import report
from harness.awkward import SHAPES
from harness.inputs import MILLION, Points
from harness.results import DOCS

Job = Callable[..., Any]  # It takes a query's keyword options.
ROUNDS, TURN_SECONDS, GIVE_UP = 3, 0.01, 2.0


class TooSlow(Exception):
    pass


def timed(job: Job, switches: str, limit: float = math.inf) -> float:
    """The least of as many calls as fill a turn, or infinity past the limit."""
    os.environ["NEARPAIR_PATHS"] = switches
    times: list[float] = []

    def watch(phase: str, fraction: float) -> None:
        if time.perf_counter() - start > limit:
            raise TooSlow

    while sum(times) < TURN_SECONDS:
        start = time.perf_counter()
        try:
            job(**({"progress": watch} if 0.002 < limit < math.inf else {}))
        except TooSlow:
            return math.inf
        times.append(time.perf_counter() - start)
    return min(times)


def _points(shape: str, count: int, dimension: int, seed: int = 0) -> Points:
    return SHAPES[shape](np.random.default_rng(seed), count, dimension)


def _bits(count: int, size: int) -> Any:
    return np.random.default_rng(0).integers(0, 256, (count, size), np.uint8)


def _radius(points: Points, partners: float, other: Points | None = None, **space: Any) -> float:
    """Within which a usual point has so many partners."""
    k = math.ceil(partners)
    probes = (points if other is None else other)[:64]
    found = nearpair.nearest_neighbors(probes, k + (other is None), other=points, **space)
    return float(np.quantile(found.distance[:, -1], 0.5 * partners / k))


def _within(points: Points, partners: float, query: Job = nearpair.pairs_within, **own: Any) -> Job:
    space = {key: own[key] for key in own.keys() & {"metric"}}
    return partial(query, points, _radius(points, partners, **space), **own)


def _best_inputs() -> Iterator[tuple[str, str, Callable[[], Job]]]:
    """Each path, the realistic work on which it gains most, and that work."""
    near, closest, count = nearpair.nearest_neighbors, nearpair.closest_pairs, nearpair.count_pairs
    flat, cube = _points("uniform", MILLION, 2), _points("uniform", MILLION, 3)
    some, sets = cube[:200_000], np.arange(200_000) // 20
    wide = partial(_points, "embeddings", 20_000)

    def asking(points: Points, queries: int, k: int) -> Job:
        return partial(near, points[:queries] * 1.001, k, other=points)

    def indexed(points: Points, queries: int, query: Job, argument: Any) -> Job:
        return partial(query, points[:queries] * 1.001, argument, other=nearpair.Index(points))

    def on_own_index(off: str, points: Points, queries: Points, k: int) -> Job:
        indexes = {}
        for switches in "", off:
            os.environ["NEARPAIR_PATHS"] = switches
            indexes[switches] = nearpair.Index(points)
        return lambda: indexes[os.environ["NEARPAIR_PATHS"]].nearest(queries, k)

    def packed(points: Points) -> Job:
        return on_own_index("-packing", points, points[:100] + 0.5, 10)

    def changed(points: Points) -> Job:
        index = nearpair.DynamicIndex(points[:-1000])
        index.remove(np.arange(1000))
        return partial(index.nearest, points[-1000:], 5)

    yield from [
        (
            "tiny",
            "pairs within a radius in sets of 20",
            lambda: partial(nearpair.pairs_within, some, 0.2, by=sets),
        ),
        ("tiny-kernels", "neighbours in sets of 20", lambda: partial(near, some, 3, by=sets)),
        ("dense", "10 neighbours, 20,000 x 128", lambda: partial(near, wide(128), 10)),
        ("projection", "closest pairs, 20,000 x 768", lambda: partial(closest, wide(768), 100)),
        (
            "order",
            "closest pairs, 30,000 x 64 in clusters",
            lambda: partial(closest, _points("components", 30_000, 64), 1000),
        ),
        ("direct", "one query, 20,000 x 768", lambda: asking(wide(768), 1, 10)),
        (
            "streamed-rows",
            "10 queries, 500,000 x 384",
            lambda: asking(_points("embeddings", 500_000, 384), 10, 10),
        ),
        (
            "packing",
            "100 queries on an index, 200,000 x 24",
            lambda: packed(_points("gaussian", 200_000, 24)),
        ),
        (
            "grid",
            "the nearest of 256 centres, 2-D",
            lambda: partial(near, flat, other=flat[:256] * 0.99),
        ),
        ("sieve", "closest pairs, 2-D", lambda: partial(closest, flat, 1000)),
        ("scan", "10 queries, 3-D", lambda: asking(cube, 10, 1)),
        ("scan-floats", "48 queries, 3-D", lambda: asking(cube, 48, 1)),
        ("guess", "a million closest pairs, 3-D", lambda: partial(closest, cube, MILLION)),
        ("points", "1,000 queries on an index, 3-D", lambda: indexed(cube, 1000, near, 10)),
        (
            "apart",
            "counts for 1,000 queries on an index, 3-D",
            lambda: indexed(cube, 1000, count, 0.01),
        ),
        (
            "floats",
            "10 neighbours, 50,000 x 7",
            lambda: partial(near, _points("uniform", 50_000, 7), 10),
        ),
        ("ball", "counts with p = 1.5, 3-D", lambda: _within(some, 10, count, metric=1.5)),
        (
            "bytes",
            "closest pairs of an index, 2-D",
            lambda: partial(closest, nearpair.Index(flat), 1000),
        ),
        (
            "weigh",
            "weighted counts, 3-D",
            lambda: _within(some, 1000, count, weights=some[:, 0].copy()),
        ),
        ("halo", "5 neighbours, 2-D", lambda: partial(near, flat, 5)),
        (
            "shortlists",
            "5 neighbours, 4-D",
            lambda: partial(near, _points("uniform", 200_000, 4), 5),
        ),
        ("long-shortlists", "60 neighbours, 3-D", lambda: partial(near, some, 60)),
        (
            "shell-table",
            "counts at 200 radii, 3-D",
            lambda: partial(count, some, np.linspace(0.001, 0.08, 200)),
        ),
        (
            "few-pairs",
            "matching with one candidate each, 2-D",
            lambda: partial(nearpair.match, flat, flat + 1e-5, 1e-4),
        ),
        (
            "low-ranks",
            "the 1,000th distance, 3-D",
            lambda: partial(nearpair.kth_distance, cube, 1000),
        ),
        (
            "narrow",
            "10 neighbours, 384-D",
            lambda: partial(near, _points("gaussian", 12_000, 384), 10),
        ),
        (
            "floor",
            "the farthest pair, 128-D",
            lambda: partial(nearpair.farthest_pairs, _points("gaussian", 4000, 128)),
        ),
        (
            "float-tiles",
            "a histogram of 100 bins, 384-D",
            lambda: partial(
                nearpair.count_pairs, _points("gaussian", 3000, 384), np.linspace(22, 33, 101)
            ),
        ),
        (
            "sampled-limits",
            "300 neighbours, 128-D",
            lambda: partial(near, _points("gaussian", 20_000, 128), 300),
        ),
        (
            "copies",
            "10 neighbours, a fifth alike in 128-D",
            lambda: partial(near, _points("alike", 20_000, 128), 10),
        ),
        (
            "binary",
            "10 neighbours, one-hot in 200-D",
            lambda: partial(near, _points("one_hot", 10_000, 200), 10),
        ),
        (
            "far-groups",
            "10 neighbours, two groups in 64-D",
            lambda: partial(near, _points("far_groups", 10_000, 64), 10),
        ),
        (
            "tables",
            "pairs within 6 of 64 bits",
            lambda: partial(count, _bits(200_000, 8), 6, metric="hamming"),
        ),
        (
            "first-words",
            "pairs within 70 of 1,024 bits",
            lambda: partial(count, _bits(20_000, 128), 70, metric="hamming"),
        ),
        (
            "subtraction",
            "counts of 1,000 mixed labels, 3-D",
            lambda: partial(count, some, 0.15, different=np.arange(len(some)) % 1000),
        ),
        (
            "batches",
            "a sample of 9,000, 12,000 x 64",
            lambda: partial(nearpair.sample, wide(64)[:12_000], 9000),
        ),
        (
            "lazy",
            "a sample of 1,000, 20,000 x 128",
            lambda: partial(nearpair.sample, wide(128), 1000),
        ),
        (
            "turns",
            "the nearest to 1,000 points in an index, 3-D",
            lambda: indexed(cube, 1000, near, 1),
        ),
        (
            "sketch",
            "the same for 20,000",
            lambda: on_own_index("-sketch", cube, cube[:20_000] * 1.001, 1),
        ),
        (
            "whole-tiers",
            "1,000 queries on a set that changes, 20,000 x 128",
            lambda: changed(wide(128)),
        ),
    ]


def gains(pattern: str) -> str:
    lines = []
    for path, work, make in _best_inputs():
        if not re.search(pattern, path):
            continue
        os.environ["NEARPAIR_PATHS"] = ""
        job, ratios = make(), []
        for simd in "avx512", "avx2":
            os.environ["NEARPAIR_SIMD"] = simd
            rounds = [[timed(job, own) for own in ("", f"-{path}")] for _ in range(ROUNDS)]
            on, off = np.min(rounds, axis=0)
            ratios.append(f"{off / on:.1f}x" if nearpair.simd() == simd else "")
        del os.environ["NEARPAIR_SIMD"]
        lines.append([f"`{path}`", work, *ratios])
        print(*lines[-1], f"{on * 1e3:.2f} ms", sep=" | ", flush=True)
    return report.markdown_table(["path", "work", "AVX-512", "AVX2"], lines)


class Case(NamedTuple):
    name: str
    jobs: dict[str, Job]  # By their switches. The planner's own has none.


def _switches(dimension: int, two_sets: bool) -> list[str]:
    trees = ["+points", "-points"] * two_sets + ["-sieve -scan -grid", "+sieve +scan +grid"]
    dense = ["+dense", "+dense -projection", "+dense +projection"] * (dimension >= 8)
    return ["", "-dense", *dense, *(f"-dense {own}" for own in trees)]


def draw_case(rng: np.random.Generator) -> Case:
    shape, dimension = (
        rng.choice(list(SHAPES)),
        int(rng.choice([2, 3, 5, 8, 12, 16, 24, 32, 64, 128, 384])),
    )
    queries = int(rng.choice([0, 0, 0, 1, 30, 500, 5000]))
    most = 500_000 if dimension <= 3 else 3e6 / dimension if queries else 100_000 / dimension**0.5
    count, k = int(most * 30 ** -rng.random()), int(rng.choice([1, 10, 100]))
    whole = _points(shape, count + queries, dimension, int(rng.integers(1 << 30)))
    points, first = whole[:count], whole[count:] if queries else None
    radius = _radius(points, k / 3, first)
    kinds: dict[str, Job] = {
        "neighbours": partial(nearpair.nearest_neighbors, k=k),
        "closest": partial(nearpair.closest_pairs, k=k * k),
        "within": partial(nearpair.pairs_within, radius=radius),
        "count": partial(nearpair.count_pairs, radius=radius),
    }
    if queries:
        kinds["match"] = partial(nearpair.match, radius=radius)
    else:
        kinds["thin"] = partial(nearpair.thin, radius=radius)
        kinds["groups"] = partial(nearpair.groups, radius=radius)
        kinds["tree"] = nearpair.minimum_spanning_tree
    kind, has_index = rng.choice(["neighbours", *kinds]), rng.random() < 0.4
    if (
        kind == "within"
        and nearpair.count_pairs(
            points if first is None else first, radius, other=None if first is None else points
        )
        > 10 * MILLION
    ):
        kind = "count"

    def job_on(given: Any) -> Job:
        return partial(kinds[kind], first, other=given) if queries else partial(kinds[kind], given)

    jobs = dict.fromkeys(
        _switches(dimension, queries > 0), job_on(nearpair.Index(points) if has_index else points)
    )
    if has_index:
        jobs[" "] = job_on(points)  # No index at all.
    name = f"{kind} k={k} {shape} {count} x {dimension}, {queries} queries{', index' * has_index}"
    return Case(name, jobs)


def regret_of(case: Case) -> float:
    """The planner's time over the best. Switches that change nothing are passed over."""
    times, seen, paths = {"": timed(case.jobs[""], "")}, set(), {}
    for switches, job in case.jobs.items():
        stats = nearpair.Stats()
        seconds = timed(partial(job, stats=stats), switches, max(GIVE_UP * times[""], 0.003))
        paths[switches], work = (
            stats.path,
            (job, stats.path, round(math.log(stats.distances + 1, 1.05))),
        )
        if switches and work not in seen and seconds < GIVE_UP * times[""]:
            times[switches] = seconds
        seen.add(work)
    for _ in range(ROUNDS - 1):
        close = [own for own in times if not own or times[own] < times[""]]
        for own in close if len(close) > 1 else ():
            times[own] = min(times[own], timed(case.jobs[own], own))
    best = min(times, key=times.__getitem__)
    regret = times[""] / times[best]
    if regret > 1.3:
        print(
            f"{regret:.1f}x | {case.name} | {paths['']} {times[''] * 1e3:.2f} ms | {best!r} "
            f"{paths[best]}",
            flush=True,
        )
    return regret


def regret(seed: int, count: int) -> str:
    found = []
    for number in range(count):
        os.environ["NEARPAIR_PATHS"] = ""
        found.append(regret_of(draw_case(np.random.default_rng([seed, number]))))
    shares = [f"{np.mean(np.array(found) <= most):.1%}" for most in (1.1, 1.5, 3)]
    line = [str(seed), str(count), *shares, f"{max(found):.1f}x"]
    return report.markdown_table(
        ["seed", "cases", "within 1.1x", "within 1.5x", "within 3x", "worst"], [line]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["gains", "regret"])
    parser.add_argument("--paths", default="", metavar="REGEX", help="for the gains")
    parser.add_argument("--seed", type=int, default=2027, help="the default was never tuned to")
    parser.add_argument("--cases", type=int, default=400)
    arguments = parser.parse_args()
    os.environ["NEARPAIR_PATHS"] = "-tiny"
    nearpair.closest_pair([0, 1], stats=(stats := nearpair.Stats()))
    if stats.path == "tiny":
        sys.exit("this build has no switches: run make bench-paths")
    parts: dict[str, Callable[[], str]] = {
        "gains": partial(gains, arguments.paths),
        "regret": partial(regret, arguments.seed, arguments.cases),
    }
    for name in [arguments.part] if arguments.part else parts:
        print(table := parts[name]())
        if not sys.argv[1:]:
            report.replace_block(
                DOCS / "internals/engine.md", name, f"{table}\n\n{report.hardware()}."
            )


if __name__ == "__main__":
    main()
