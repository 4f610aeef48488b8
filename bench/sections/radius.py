"""The queries that take a radius: pairs within it, their count, and the groups that they link."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import dbscan
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import nearpair
from harness import answers, inputs, radius_peers
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.peers import SCIPY_VARIANTS, Peer
from harness.process import peak_memory

_BYTES_PER_PAIR = 24


def _cases(
    bench: Bench, *works: str, pairs: int = 10 * MILLION
) -> Iterator[tuple[str, Points, float]]:
    for label, make in inputs.standard(bench.size(MILLION)):
        if bench.wants(*(f"{label}: {work}" for work in works)):
            points = make()
            yield label, points, inputs.radius_for(points, bench.size(pairs))


def within(bench: Bench) -> None:
    targets = {"SciPy": 10, "matscipy-neighbours": 3, "vesin": 10}
    for label, points, radius in _cases(bench, "pairs", "peak memory"):
        call = partial(nearpair.pairs_within, points, radius)
        if bench.wants(name := f"{label}: pairs"):
            makers = (
                radius_peers.scipy_within,
                radius_peers.matscipy_within,
                radius_peers.vesin_within,
            )
            peers = bench.peers(points, [make(radius) for make in makers])
            bench.compare(name, bench.ours(call, answers.pairs_answer), peers, targets)
        if bench.wants(name := f"{label}: peak memory"):
            output = _BYTES_PER_PAIR * int(nearpair.count_pairs(points, radius))
            allowed = 2.5 * points.nbytes + 1.5 * output
            bench.memory(name, peak_memory(call), "the result", output, allowed / output)


def count(bench: Bench) -> None:
    for work, steps, target in [("one radius", 1, 20), ("20 radii", 20, 10)]:
        for label, points, radius in _cases(bench, work):
            radii = radius * np.arange(1, steps + 1) / steps
            ours = bench.ours(partial(nearpair.count_pairs, points, radii), np.asarray)
            peers = [*radius_peers.corrfunc_count(radii), radius_peers.scipy_count(radii)]
            bench.compare(f"{label}: {work}", ours, bench.peers(points, peers), {"SciPy": target})


def _lowest_members(labels: Any) -> Any:
    return np.unique(labels, return_index=True)[1][labels]


def _scipy_groups(radius: float) -> Peer:
    def call(points: Points, **options: Any) -> Any:
        pairs = radius_peers.scipy_pairs(points, radius, **options)
        graph = coo_array((np.ones(len(pairs), bool), pairs.T), shape=(len(points),) * 2)
        return connected_components(graph, directed=False)[1]

    return Peer("SciPy", call, _lowest_members, SCIPY_VARIANTS)


def _dbscan_groups(radius: float) -> Peer:
    return Peer("dbscan", lambda points: dbscan.DBSCAN(points, radius, 1)[0], _lowest_members)


def groups(bench: Bench) -> None:
    for pairs in (10 * MILLION, MILLION):
        work = f"{bench.size(pairs):,} links"
        for label, points, radius in _cases(bench, work, pairs=pairs):
            ours = bench.ours(partial(nearpair.groups, points, radius), np.asarray)
            peers = [_scipy_groups(radius)]
            if points.shape[1] == 2:  # In 3-D, dbscan 1.0.0 misses links and so splits groups.
                peers.insert(0, _dbscan_groups(radius))
            bench.compare(f"{label}: {work}", ours, bench.peers(points, peers), 10)
