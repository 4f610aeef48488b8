"""What frames, files and joins cost beside the work that they cannot avoid."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import laspy
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
from astropy.table import Table

import nearpair
from harness import COMMAND, WORK, inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.process import in_child
from harness.timing import contender, race

Call = Callable[[], Any]

# Polars and pyarrow start threads, so their frames are made in each contender's own process.
FRAMES: dict[str, Callable[[Any], Any]] = {
    "pandas": pd.DataFrame,
    "Polars": pl.DataFrame,
    "Arrow": pa.table,
}
THIN_SCRIPTS = {
    "parquet": """
import sys, numpy as np, nearpair, pyarrow.parquet as pq
table = pq.ParquetFile(sys.argv[1]).read()
labels = nearpair.thin(np.column_stack([table[name] for name in "xyz"]), float(sys.argv[3]))
pq.write_table(table.filter(labels == np.arange(len(labels))), sys.argv[2])
""",
    "las": """
import sys, numpy as np, nearpair, laspy
scan = laspy.read(sys.argv[1])
labels = nearpair.thin(scan.xyz, float(sys.argv[3]))
scan[labels == np.arange(len(labels))].write(sys.argv[2])
""",
}


def _cost(bench: Bench, name: str, ours: Call, base_name: str, base: Call, at_most: float) -> None:
    if bench.wants(name):
        race(both := [contender("nearpair", ours), contender(base_name, base)])
        bench.slower(name, both[0], both[1], at_most)


def _on(make: Call, call: Callable[[Any], Any]) -> Call:
    """The first call, which only warms up, makes the argument."""
    made: list[Any] = []

    def run() -> Any:
        made[:] = made or [make()]
        return call(made[0])

    return run


def _columns(points: Points) -> dict[str, Any]:
    return {"id": np.arange(len(points))} | dict(zip("xyz", points.T.copy(), strict=True))


def _queries(bench: Bench, points: Points) -> None:
    queries: dict[str, Callable[[Any], Any]] = {
        "closest pairs": partial(nearpair.closest_pairs, k=1000),
        "neighbours": nearpair.nearest_neighbors,
    }
    for kind, make in FRAMES.items():
        for work, query in queries.items():
            ours = _on(partial(make, _columns(points)), query)
            _cost(bench, f"{kind}: {work}", ours, "its array", partial(query, points), 1.2)


def _join_by_hand(pairs: nearpair.Pairs, frame: Any) -> Any:
    sides = ("_i", pairs.i), ("_j", pairs.j)
    if isinstance(frame, pd.DataFrame):
        parts = [frame.take(rows).add_suffix(end).reset_index(drop=True) for end, rows in sides]
        return pd.concat(parts, axis=1).assign(distance=pairs.distance)
    if isinstance(frame, pl.DataFrame):
        left, right = (frame[rows].select(pl.all().name.suffix(end)) for end, rows in sides)
        return left.hstack(right).with_columns(distance=pairs.distance)
    columns = {
        name + end: column
        for end, rows in sides
        for name, column in zip(frame.column_names, frame.take(rows).columns, strict=True)
    }
    return pa.table(columns | {"distance": pairs.distance})


def _joins(bench: Bench, points: Points) -> None:
    pairs = nearpair.closest_pairs(points, len(points))
    for kind, make in FRAMES.items():
        frame = partial(make, _columns(points))
        by_hand = _on(frame, partial(_join_by_hand, pairs))
        _cost(bench, f"{kind}: `join`", _on(frame, pairs.join), "by hand", by_hand, 1.5)


def _write_files(points: Points, stem: Path) -> None:
    columns = _columns(points)
    pyarrow.csv.write_csv(pa.table(columns), f"{stem}.csv")
    pq.write_table(pa.table(columns), f"{stem}.parquet")
    Table(columns).write(f"{stem}.fits")
    scan = laspy.create(point_format=6, file_version="1.4")
    scan.xyz = points
    scan.write(f"{stem}.las")
    scan.write(f"{stem}.laz")


def _run(*arguments: Any) -> Call:
    settings = os.environ | {"NEARPAIR_PYTHON": sys.executable}
    line = list(map(str, arguments))
    return partial(subprocess.run, line, check=True, capture_output=True, env=settings)


def _files(bench: Bench, points: Points, stem: Path) -> None:
    """Each library gives the same array of points that `read` does."""
    in_child(partial(_write_files, points, stem))

    def stacked(table: Any) -> Any:
        return np.column_stack([table[name] for name in "xyz"])

    def scanned(path: str) -> Any:
        return laspy.read(path).xyz

    readers: dict[str, tuple[str, Callable[[str], Any]]] = {
        "csv": ("the command", lambda path: _run(COMMAND, "closest", path)()),
        "parquet": ("pyarrow", lambda path: stacked(pq.read_table(path, columns=[*"xyz"]))),
        "fits": ("astropy", lambda path: stacked(Table.read(path))),
        "las": ("laspy", scanned),
        "laz": ("laspy", scanned),
    }
    for ending, (name, read) in readers.items():
        path = f"{stem}.{ending}"
        ours = partial(nearpair.read, path)
        _cost(bench, f"{ending}: `read`", ours, name, partial(read, path), 1.2)
    radius = inputs.radius_for(points, len(points) // 4)
    for ending, script in THIN_SCRIPTS.items():
        path, output = f"{stem}.{ending}", f"{stem}-kept.{ending}"
        ours = _run(COMMAND, "thin", "-r", radius, "--rows", path, "-o", output)
        theirs = _run(sys.executable, "-c", script, path, output, radius)
        _cost(bench, f"{ending}: `thin --rows`", ours, "a script", theirs, 1.5)


def tables(bench: Bench) -> None:
    points = 1000 * np.random.default_rng(26).random((bench.size(MILLION), 3))
    _queries(bench, points)
    _joins(bench, points)
    WORK.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=WORK) as folder:
        _files(bench, points, Path(folder, "points"))
