"""The closest pairs against the machine and against themselves: size, threads and shape."""

from collections.abc import Callable
from functools import partial
from typing import Any

import nearpair
from harness import inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.process import peak_memory
from harness.timing import contender, race
from support import shapes as awkward

_closest = partial(nearpair.closest_pairs, k=1000)


def _larger(bench: Bench, dimension: int, factor: int, target: float | None) -> None:
    count = bench.size(MILLION)
    name = f"{dimension}-D: {factor * count:,} points"
    if not bench.wants(name, f"{name}, memory"):
        return
    points = inputs.uniform(factor * count, dimension)
    call = partial(_closest, points)
    base = bench.ours(partial(_closest, inputs.uniform(count, dimension)), name=f"{count:,} points")
    race([base, ours := bench.ours(call)])
    bench.slower(name, ours, base, target)
    bench.memory(f"{name}, memory", peak_memory(call), "the input", points.nbytes, 2.5)


def scaling(bench: Bench) -> None:
    for dimension in (2, 3):
        points = inputs.uniform(bench.size(MILLION), dimension)
        call = partial(_closest, points)
        if bench.wants(name := f"{dimension}-D: time in copies"):
            # With every copy kept, each must go into fresh memory.
            copies: list[Points] = []
            copy = contender("one copy", lambda into=copies, of=points: into.append(of.copy()))
            race([copy, ours := bench.ours(call)])
            bench.slower(name, ours, copy)
        if bench.wants(name := f"{dimension}-D: gain from a second thread"):
            one, two = (
                contender(label, partial(call, threads=threads), lambda pairs: pairs.j.copy())
                for label, threads in [("one thread", 1), ("nearpair", 2)]
            )
            bench.compare(name, two, [one], 1.7)
        _larger(bench, dimension, 10, target=13)


def huge(bench: Bench) -> None:
    _larger(bench, 3, 100, target=None)


def _on_shapes(
    bench: Bench, prefix: str, query: Callable[[Points], Any], target: float | None
) -> None:
    bases, rows = {}, []
    for label, make in awkward.SHAPES.items():
        if bench.wants(name := prefix + label):
            count = bench.size(MILLION // 2 if make is awkward.few_sites else MILLION)
            if count not in bases:
                bases[count] = bench.ours(partial(query, awkward.uniform(count)), name="uniform")
            rows.append((name, bench.ours(partial(query, make(count))), bases[count]))
    race([*bases.values(), *(ours for _, ours, _ in rows)])
    for name, ours, base in rows:
        bench.slower(name, ours, base, target)


def shapes(bench: Bench) -> None:
    _on_shapes(bench, "", _closest, 5)
    sets = awkward.tiny_sets(bench.size(100_000))
    if bench.wants(name := f"{len(sets):,} calls on 2 to 20 points"):
        ours = contender("nearpair", lambda: [nearpair.closest_pair(points) for points in sets])
        together = awkward.uniform(sum(map(len, sets)))
        race([ours, base := contender("one call on all", partial(nearpair.closest_pair, together))])
        bench.slower(name, ours, base, 5)


def other_shapes(bench: Bench) -> None:
    _on_shapes(bench, "neighbours: ", nearpair.nearest_neighbors, None)
    _on_shapes(bench, "spanning tree: ", nearpair.minimum_spanning_tree, 3)
    _on_shapes(bench, "farthest pair: ", nearpair.farthest_pairs, None)
