"""Many small sets in one call, and plain calls on few points."""

import ctypes
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

import nearpair
from harness import COMMAND, compiled, inputs
from harness.bench import Bench
from harness.inputs import Points
from harness.timing import contender, race


def _against_one_call(
    bench: Bench, name: str, query: Callable[..., Any], by: Any, dimension: int, at_most: Any
) -> None:
    if bench.wants(name := f"{dimension}-D: {name}"):
        points = inputs.uniform(len(by), dimension)
        ours = bench.ours(partial(query, points, by=by))
        race([ours, base := bench.ours(partial(query, points), name="one call on all")])
        bench.slower(name, ours, base, at_most)


def many_sets(bench: Bench) -> None:
    rng, tiny_count, count = np.random.default_rng(3), bench.size(100_000), bench.size(10_000)
    tiny = np.repeat(np.arange(tiny_count), rng.integers(2, 21, tiny_count))
    hundreds, closest = np.repeat(np.arange(count), 100), partial(nearpair.closest_pairs, k=1)
    of_tiny, of_hundreds = f"{tiny_count:,} sets of 2 to 20", f"{count:,} sets of 100"
    for dimension in (2, 3):
        for name, query, by, at_most in [
            (f"closest pairs of {of_tiny}", closest, tiny, 2),
            ("the same, with shuffled rows", closest, rng.permutation(tiny), None),
            (f"1 neighbour in {of_hundreds}", nearpair.nearest_neighbors, hundreds, 1),
            (
                f"10 neighbours in {of_hundreds}",
                partial(nearpair.nearest_neighbors, k=10),
                hundreds,
                1,
            ),
            (f"spanning trees of {of_hundreds}", nearpair.minimum_spanning_tree, hundreds, 1),
        ]:
            _against_one_call(bench, name, query, by, dimension, at_most)


def _closest_from_c(library: Path, sets: Points) -> Callable[[], Points]:
    loop = compiled._load(["cc"], "plain_call_loop.c", [], "").loop_closest
    pointer, size = ctypes.c_void_p, ctypes.c_size_t
    loop.argtypes = [pointer, pointer, size, size, size, pointer]
    closest_pair, distances = ctypes.CDLL(str(library)).nearpair_closest_pair, np.empty(len(sets))

    def run() -> Points:
        if status := loop(closest_pair, sets.ctypes.data, *sets.shape, distances.ctypes.data):
            raise RuntimeError(f"{library} returned {status}")
        return distances

    return run


def plain_calls(bench: Bench) -> None:
    count = bench.size(5000)
    sets = inputs.uniform(10 * count, 2).reshape(count, 10, 2)
    timed = partial(contender, digest=np.array, repeats=count)

    def each(call: Callable[[Points], Any]) -> Callable[[], list[Any]]:
        return lambda: [call(points) for points in sets]

    if bench.wants(name := "closest pair of 10 points, from C"):
        ours = timed("nearpair", _closest_from_c(COMMAND.with_name("libnearpair.so"), sets))
        race([ours])
        bench.faster(name, ours, [], in_docs=False)
    for name, call, by_scipy in [
        (
            "closest pair of 10 points, from Python",
            lambda points: nearpair.closest_pair(points).distance,
            lambda points: cKDTree(points).query(points, 2)[0][:, 1].min(),
        ),
        (
            "neighbours of 10 points, from Python",
            lambda points: nearpair.nearest_neighbors(points).distance[:, 0],
            lambda points: cKDTree(points).query(points, 2)[0][:, 1],
        ),
    ]:
        if bench.wants(name):
            peers = [] if bench.alone else [timed("SciPy", each(by_scipy))]
            bench.compare(name, timed("nearpair", each(call)), peers, 5)
