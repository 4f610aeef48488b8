"""A set that changes: one point at a time from C, in batches from Python, and its closest pair."""

from collections.abc import Callable
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np

import nearpair
from harness import compiled, inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.timing import contender, race

_LEAF_SIZES = 10, 24
_BATCH, _BATCHES = 10_000, 25  # A turn is long enough to hold its share of the largest merges.


def _one_at_a_time(bench: Bench, name: str, points: Points, later: list[Points]) -> None:
    library = compiled.changing_loops()
    sets = {
        size: library.turnover_create(points.ctypes.data, len(points), size)
        for size in (0, *_LEAF_SIZES)
    }

    def timed(title: str, size: int) -> Any:
        turns = cycle(zip(later[1:], later, strict=False))

        def call() -> float:
            added, queries = next(turns)
            return float(
                library.turnover_run(sets[size], added.ctypes.data, queries.ctypes.data, len(added))
            )

        return contender(title, call, float, repeats=len(later[0]))

    peers = [] if bench.alone else [timed("nanoflann", size) for size in _LEAF_SIZES]
    bench.compare(name, timed("nearpair", 0), peers, 6)
    for own in sets.values():
        library.turnover_free(own)


def _in_batches(bench: Bench, name: str, points: Points, later: list[Points]) -> None:
    size = len(later[0]) // _BATCHES
    rng = np.random.default_rng(0)
    places = [rng.choice(len(points), size, replace=False) for _ in range(_BATCHES)]
    dynamic, ids, rows = nearpair.DynamicIndex(points), np.arange(len(points)), points.copy()

    def change(chosen: Any, added: Points) -> Any:
        new = dynamic.add(added)
        dynamic.remove(ids[chosen])
        ids[chosen] = new
        return dynamic

    def build_anew(chosen: Any, added: Points) -> Any:
        rows[chosen] = added
        return nearpair.Index(rows)

    def timed(title: str, update: Callable[[Any, Points], Any]) -> Any:
        turns = cycle(zip(later[1:], later, strict=False))

        def call() -> float:
            added, queries = (
                own[: size * _BATCHES].reshape(_BATCHES, size, 3) for own in next(turns)
            )
            return sum(
                float(update(*batch).nearest(asked, 5).distance.sum())
                for *batch, asked in zip(places, added, queries, strict=True)
            )

        return contender(title, call, float, repeats=_BATCHES)

    ours, base = timed("nearpair", change), timed("an Index built anew", build_anew)
    race([ours, base], rounds=5)
    bench.faster(name, ours, [base], 1.5)


def _merging(bench: Bench, name: str, points: Points) -> None:
    merge = partial(compiled.changing_loops().merge_closest, points.ctypes.data, len(points))
    peers = (
        []
        if bench.alone
        else [contender("nanoflann", partial(merge, size), float) for size in _LEAF_SIZES]
    )
    bench.compare(name, contender("nearpair", partial(merge, 0), float), peers, 5)


def changing(bench: Bench) -> None:
    count, steps = bench.size(MILLION), bench.size(_BATCH) * _BATCHES
    for make in inputs.uniform, inputs.clustered, inputs.surface:
        drawn = make(count + 9 * steps, 3)
        points, later = drawn[:count], np.split(drawn[count:], 9)
        if bench.wants(name := f"{make.__name__}: one change and query, from C"):
            _one_at_a_time(bench, name, points, later)
        if bench.wants(name := f"{make.__name__}: 10,000 at a time"):
            _in_batches(bench, name, points, later)
        if bench.wants(name := f"{make.__name__}: merging the closest pairs, from C"):
            _merging(bench, name, points[: count // 10])
