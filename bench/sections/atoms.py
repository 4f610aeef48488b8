"""Full lists of every image, with shifts and vectors, for silicon at 6 angstroms."""

from functools import cache, partial
from itertools import product
from typing import Any

import matscipy.neighbours
import matscipy_neighbours
import numpy as np
import vesin
from ase import Atoms, build

import nearpair
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.peers import THREADS, Peer, choices
from harness.timing import contender, race

_RADIUS = 6.0
_RATTLE = 0.03  # angstroms: too little to move a shell past the radius
_FRAMES = 5
_QUANTITIES = "ijdSD"


def _silicon(repeats: tuple[int, ...], seed: int = 0) -> Atoms:
    crystal = build.bulk("Si", cubic=True)
    corners = np.indices(repeats).reshape(3, -1).T @ crystal.cell.array
    positions = (corners[:, None] + crystal.positions).reshape(-1, 3)
    positions += np.random.default_rng(seed).normal(0, _RATTLE, positions.shape)
    cell = crystal.cell.array * repeats
    return Atoms(numbers=np.full(len(positions), 14), positions=positions, cell=cell, pbc=True)


def _answer(arrays: Any) -> Points:
    """Sums that depend on every array, but not on the order, nor on where the indices start."""
    i, j, distance, shift, vector = arrays
    apart = np.abs(j.astype(np.int64) - i.astype(np.int64)).sum()
    lengths = np.sort(distance).sum(), np.sort(np.einsum("ij,ij->i", vector, vector)).sum()
    return np.array([len(i), apart, np.abs(shift).sum(), *lengths])


def _our_answer(found: nearpair.Contacts) -> Points:
    return _answer((found.i, found.j, found.distance, found.shift, found.vector))


def _vesin(cell: Points) -> Peer:
    """At its best: it writes over its last result, and lends that without a copy."""
    searches: dict[int, Any] = {}

    def call(points: Points, n_threads: int) -> Any:
        if n_threads not in searches:
            searches[n_threads] = vesin.NeighborList(
                cutoff=_RADIUS, full_list=True, n_threads=n_threads
            )
        return searches[n_threads].compute(points, cell, True, _QUANTITIES, copy=False)

    return Peer("vesin", call, _answer, choices("n_threads", *{1, THREADS}))


def _matscipy(name: str, neighbour_list: Any, cell: Points) -> Peer:
    def call(points: Points) -> Any:
        return neighbour_list(
            _QUANTITIES, positions=points, cell=cell, cutoff=_RADIUS, pbc=[True] * 3
        )

    return Peer(name, call, _answer)


def _one_crystal(bench: Bench, side: int) -> None:
    if not bench.wants(name := f"{8 * side**3:,} atoms"):
        return
    crystal = _silicon((side,) * 3)
    points, cell = crystal.positions, crystal.cell.array
    ours = bench.ours(partial(nearpair.periodic_pairs, points, _RADIUS, cell, True), _our_answer)
    peers = bench.peers(
        points,
        [
            _vesin(cell),
            _matscipy("matscipy-neighbours", matscipy_neighbours.neighbour_list, cell),
            _matscipy("matscipy", matscipy.neighbours.neighbour_list, cell),
        ],
    )
    race([ours], peers)
    bench.faster(name, ours, peers, 2, aim=5)


def _trajectory(bench: Bench, side: int) -> None:
    """Atoms that vibrate so little that vesin, with a skin, never searches again."""
    if not bench.wants(name := f"a trajectory of {8 * side**3:,} atoms"):
        return
    cell = _silicon((side,) * 3).cell.array
    frames = [_silicon((side,) * 3, seed).positions for seed in range(_FRAMES)]

    def follow(search: Any) -> Any:
        for points in frames[:-1]:
            search(points)
        return search(frames[-1])

    def with_skin(threads: int) -> Any:
        kept = cache(
            partial(vesin.NeighborList, cutoff=_RADIUS, full_list=True, skin=0.5, n_threads=threads)
        )
        return lambda points: kept().compute(points, cell, True, _QUANTITIES, copy=False)

    search = partial(nearpair.periodic_pairs, radius=_RADIUS, box=cell, full=True)
    ours = bench.ours(lambda **options: follow(partial(search, **options)), _our_answer)
    peers = [
        contender(
            "vesin" + (" on all threads" if threads > 1 else ""),
            partial(follow, with_skin(threads)),
            _answer,
        )
        for threads in ([] if bench.alone else sorted({1, THREADS}))
    ]
    race([ours], peers)
    bench.faster(name, ours, peers, 1.5, aim=3)


def _vesin_loop(crystals: list[tuple[Points, Points]], n_threads: int) -> list[Any]:
    search = vesin.NeighborList(cutoff=_RADIUS, full_list=True, n_threads=n_threads)
    return [search.compute(points, cell, True, _QUANTITIES) for points, cell in crystals]


def _many_crystals(bench: Bench, count: int) -> None:
    if not bench.wants(name := f"{count:,} crystals of 8 to 64 atoms"):
        return
    shapes = list(product((1, 2), repeat=3))
    made = (_silicon(shapes[seed % len(shapes)], seed) for seed in range(count))
    crystals = [(crystal.positions, crystal.cell.array) for crystal in made]
    sets, cells = zip(*crystals, strict=True)
    labels = np.repeat(np.arange(count), [len(points) for points in sets])
    call = partial(
        nearpair.periodic_pairs, np.vstack(sets), _RADIUS, np.array(cells), True, by=labels
    )
    ours = bench.ours(call, _our_answer)
    loops = [
        contender(
            "vesin, in a loop" + (" on all threads" if threads > 1 else ""),
            partial(_vesin_loop, crystals, threads),
            lambda lists: sum(map(_answer, lists)),
        )
        for threads in ([] if bench.alone else sorted({1, THREADS}))
    ]
    race([ours], loops)
    bench.faster(name, ours, loops, 5, aim=10)


def atoms(bench: Bench) -> None:
    largest = round((bench.size(MILLION) / 8) ** (1 / 3))
    for side in sorted({min(side, largest) for side in (1, 2, 5, 15, largest)}):
        _one_crystal(bench, side)
    for side in sorted({min(side, largest) for side in (5, 11, 23)}):
        _trajectory(bench, side)
    _many_crystals(bench, bench.size(10_000))
