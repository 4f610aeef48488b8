"""The closest pairs against their peers."""

from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

import nearpair
from harness import answers, inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.peers import SCIPY_VARIANTS, Peer, neighbor_peers
from harness.radius_peers import scipy_pairs
from harness.timing import Contender, contender, race


def closest_pairs(bench: Bench, points: Points, k: int) -> Contender:
    call = partial(nearpair.closest_pairs, points, k)
    return bench.ours(call, answers.implied_neighbor_distances)


def _names(label: str, separator: str) -> dict[int, str]:
    return {k: f"{label}{separator}k = {k:,}" for k in (1, 1000)}


def _against_neighbors(
    bench: Bench,
    names: dict[int, str],
    points: Points,
    target: float,
    avx2_target: float | None = None,
) -> None:
    rows = {name: closest_pairs(bench, points, k) for k, name in names.items() if bench.wants(name)}
    peers = bench.peers(points, neighbor_peers(1))
    race(list(rows.values()), peers)
    for name, ours in rows.items():
        bench.faster(name, ours, peers, target, answers.begins)
        if avx2_target and ours.avx2:
            capped = f"{name}, AVX2 only"
            bench.faster(capped, ours.avx2, peers, avx2_target, answers.begins, in_docs=False)


def _many_pairs(bench: Bench, name: str, points: Points, k: int) -> None:
    ours = bench.ours(partial(nearpair.closest_pairs, points, k), answers.distances)
    radius = nearpair.closest_pairs(points, k).distance[-1] * (1 + 1e-12)

    def call(points: Points, **options: Any) -> Any:
        pairs = scipy_pairs(points, radius, **options)
        difference = points.take(pairs[:, 0], axis=0) - points.take(pairs[:, 1], axis=0)
        distance = np.sqrt(np.einsum("ij,ij->i", difference, difference))
        order = np.argsort(distance)[:k]
        return pairs.take(order, axis=0), distance[order]

    peer = Peer("SciPy", call, lambda result: result[1], SCIPY_VARIANTS)
    bench.compare(name, ours, bench.peers(points, [peer]), 5)


def _small_call(bench: Bench, name: str) -> None:
    points, calls = inputs.uniform(100, 3), 2000
    ours = contender(
        "nearpair",
        lambda: [nearpair.closest_pair(points) for _ in range(calls)],
        lambda pairs: pairs[0].distance,
        repeats=calls,
    )
    theirs = contender(
        "SciPy's `pdist`",
        lambda: [pdist(points).argmin() for _ in range(calls)],
        lambda at: pdist(points)[at[0]],
        repeats=calls,
    )
    bench.compare(name, ours, [] if bench.alone else [theirs], 1)


def closest(bench: Bench) -> None:
    count = bench.size(MILLION)
    for label, make in inputs.standard(count):
        names = _names(label, ": ")
        if bench.wants(*names.values()):
            _against_neighbors(bench, names, make(), 10, avx2_target=6)
    for dimension in (2, 3):
        if bench.wants(name := f"{dimension}-D uniform: k = {count:,}"):
            _many_pairs(bench, name, inputs.uniform(count, dimension), count)
    for file in ("pla85900.tsp", "bun_zipper.ply"):
        names = _names(file, ", ")
        if bench.wants(*names.values()) and (points := inputs.public(file)) is not None:
            _against_neighbors(bench, names, points, 5)
    if bench.wants(name := "one call on 100 points in 3-D"):
        _small_call(bench, name)
