"""The command against the scripts that it replaces, each timed as a whole process.

This is the section `command` of run.py.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from harness import COMMAND, WORK, answers, inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.process import in_child
from harness.timing import Contender, contender, race

OUTPUT = object()  # stands for the output file among a command's arguments
FIXED_BUFFER = 16 << 20
LIMIT_SECONDS = 300.0  # pandas writes CSV slowly

READ_POINTS = """
import sys, numpy as np, pandas as pd
from scipy.spatial import cKDTree
points = pd.read_csv(sys.argv[1]).to_numpy()
tree = cKDTree(points, leafsize=32, balanced_tree=False, compact_nodes=False)
"""
# Nearest neighbours alone would miss pairs. Their 2,000th distance is a radius with 1,000 or more.
FIND_CLOSEST = """
nearest = tree.query(points[tree.indices], 2, workers=-1)[0][:, 1]
radius = np.partition(nearest, 1999)[1999] * (1 + 1e-12)
close = tree.indices[nearest <= radius]
i, j = close[cKDTree(points[close]).query_pairs(radius, output_type="ndarray")].T
"""
FIND_WITHIN = """
i, j = tree.query_pairs(float(sys.argv[3]), output_type="ndarray").T
"""
MAKE_FRAME = """
pairs = pd.DataFrame({"i": i, "j": j, "distance": np.linalg.norm(points[i] - points[j], axis=1)})
"""
WRITE = "pairs.to_csv(sys.argv[2], index=False)"
CLOSEST_SCRIPT = (
    f"{READ_POINTS}{FIND_CLOSEST}{MAKE_FRAME}pairs = pairs.nsmallest(1000, 'distance')\n{WRITE}"
)
WITHIN_SCRIPT = f"{READ_POINTS}{FIND_WITHIN}{MAKE_FRAME}{WRITE}"
WIDE_SCRIPT = """
import sys, numpy as np
query, points = (np.load(name).astype(np.float32, copy=False) for name in sys.argv[1:3])
j = np.argmin(np.einsum("ij,ij->i", points, points) - 2 * (points @ query[0]))
distance = np.linalg.norm(points[j].astype(float) - query[0])
open(sys.argv[3], "w").write(f"i,j,distance\\n0,{j},{distance}\\n")
"""
ARROW_SCRIPT = "import sys, pyarrow.csv; pyarrow.csv.read_csv(sys.argv[1])"


def _write_csv(path: Path, points: Points) -> None:
    """With every digit. PyArrow starts threads, so it runs in a child."""
    table = dict(zip("xyz", points.T, strict=True))
    in_child(lambda: pyarrow.csv.write_csv(pa.table(table), path))


def _read_pairs(path: Path) -> Any:
    table = pyarrow.csv.read_csv(path)
    return [table[name].to_numpy() for name in ("i", "j", "distance")]


def _process(name: str, arguments: Sequence[Any], folder: Path, digest: Any = None) -> Contender:
    """Nobody is charged for deleting output: a run's folder goes when its result is freed."""

    def call() -> tuple[Path, Any]:
        own = tempfile.TemporaryDirectory(dir=folder)
        path = Path(own.name, "pairs.csv")
        subprocess.run([str(path if a is OUTPUT else a) for a in arguments], check=True)
        return path, own

    answer = digest and (lambda result: digest(_read_pairs(result[0])))
    return contender(name, call, answer, limit=LIMIT_SECONDS)


def _peak_memory(arguments: Sequence[Any]) -> int:
    """A child's peak starts at its parent's size, so the parent is a fresh, small interpreter."""
    script = (
        "import os, sys\n"
        "_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)\n"
        "print(usage.ru_maxrss)\n"
        "sys.exit(status != 0)"
    )
    return 1024 * int(subprocess.check_output([sys.executable, "-S", "-c", script, *arguments]))


def _speed(bench: Bench, source: Path, radius: float) -> None:
    def peer(name: str, script: str, digest: Any = None) -> list[Contender]:
        arguments = [sys.executable, "-c", script, source, OUTPUT, radius]
        return [] if bench.alone else [_process(name, arguments, source.parent, digest)]

    def command(digest: Any, *query: Any) -> Contender:
        arguments = [COMMAND, *query, "-q", source, "-o", OUTPUT]
        return _process("nearpair", arguments, source.parent, digest)

    def distances(pairs: Any) -> Any:
        return np.array(pairs[2])

    def checksum(pairs: Any) -> Any:
        return answers.pair_checksum(*pairs[:2])

    name, reading_name = "`closest -k 1000`", "`closest -k 1000`, against only reading"
    if bench.wants(name, reading_name):
        ours = command(distances, "closest", "-k", 1000)
        script = peer("pandas and SciPy", CLOSEST_SCRIPT, distances)
        reading = peer("pyarrow", ARROW_SCRIPT)
        race([ours, *script, *reading])
        bench.faster(name, ours, script, 10)
        bench.faster(reading_name, ours, reading, 1, lambda *_: True)
    if bench.wants(name := f"`within`, writing {bench.size(10 * MILLION):,} rows"):
        ours = command(checksum, "within", "-r", radius)
        bench.compare(name, ours, peer("pandas and SciPy", WITHIN_SCRIPT, checksum), 10)


def _memory(bench: Bench, source: Path, points: Points, radius: float) -> None:
    for query in (["closest", "-k", "1000"], ["within", "-r", str(radius)]):
        if bench.wants(name := f"{len(points):,} points: memory of `{query[0]}`"):
            peak = _peak_memory([COMMAND, *query, "-q", source, "-o", os.devnull])
            bench.memory(name, max(peak - FIXED_BUFFER, 0), "the points", points.nbytes, 3)


def _wide(bench: Bench, folder: Path, kind: str) -> None:
    """One query leaves little to do but read the file."""
    rows = bench.size(100_000)
    name = f"`neighbors` of one point in {rows:,} x 768 {kind} from `.npy`"
    if not bench.wants(name, f"{name}: memory"):
        return
    points = np.random.default_rng(0).standard_normal((rows + 1, 768), np.float32).astype(kind)
    files = [folder / "query.npy", folder / "wide.npy"]
    np.save(files[0], points[:1])
    np.save(files[1], points[1:])

    def nearest(pairs: Any) -> Any:
        return np.array(pairs[1])

    arguments = [COMMAND, "neighbors", "-q", *files, "-o"]
    ours = _process("nearpair", [*arguments, OUTPUT], folder, nearest)
    script = _process("NumPy", [sys.executable, "-c", WIDE_SCRIPT, *files, OUTPUT], folder, nearest)
    bench.compare(name, ours, [] if bench.alone else [script], 1)
    peak = max(_peak_memory([*arguments, os.devnull]) - FIXED_BUFFER, 0)
    bench.memory(f"{name}: memory", peak, "the points", points.nbytes, 1.5)


def command(bench: Bench) -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=WORK) as folder:
        source = Path(folder, "points.csv")
        for millions in (1, 10):
            points = inputs.uniform(bench.size(millions * MILLION), 3)
            radius = inputs.radius_for(points, bench.size(10 * MILLION))
            _write_csv(source, points)
            if millions == 1:
                _speed(bench, source, radius)
            _memory(bench, source, points, radius)
        for kind in ("float32", "float16"):
            _wide(bench, Path(folder), kind)
