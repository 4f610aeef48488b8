"""Nearest neighbours and spanning trees, and the queries in high dimension."""

from collections.abc import Callable
from functools import partial

import faiss
import numpy as np
import quitefastmst

import nearpair
from harness import answers, inputs
from harness.bench import Bench, close
from harness.inputs import MILLION, Points
from harness.peers import Peer, choices, neighbor_peers
from harness.timing import Contender, race

from .closest import closest_pairs

_FAISS = Peer(
    "faiss",
    lambda rows: faiss.knn(rows, rows, 2)[0],
    lambda squares: np.sort(squares[:, 1]),
    prepare=lambda points: points.astype(np.float32),
)


def _neighbors(bench: Bench, points: Points, k: int) -> Contender:
    call = partial(nearpair.nearest_neighbors, points, k)
    return bench.ours(call, answers.kth_neighbor_distances)


def neighbors(bench: Bench) -> None:
    for k, target in [(1, 4), (10, 2.5)]:
        for label, make in inputs.standard(bench.size(MILLION)):
            if bench.wants(name := f"{label}: k = {k}"):
                points = make()
                ours = _neighbors(bench, points, k)
                bench.compare(name, ours, bench.peers(points, neighbor_peers(k)), target)


def mst(bench: Bench) -> None:
    variants = choices("algorithm", "single_kd_tree", "sesqui_kd_tree", "dual_kd_tree")
    peer = Peer("quitefastmst", quitefastmst.mst_euclid, lambda tree: np.sort(tree[0]), variants)
    for label, make in inputs.standard(bench.size(MILLION)):
        if bench.wants(name := f"{label}: spanning tree"):
            points = make()
            ours = bench.ours(partial(nearpair.minimum_spanning_tree, points), answers.distances)
            bench.compare(name, ours, bench.peers(points, [peer]), 2.5)


def _fastest_on_a_share(bench: Bench, points: Points) -> list[Peer]:
    """Where every peer takes a minute or more, a trial on some of the points picks one."""
    trials = bench.peers(points, neighbor_peers(1, points.shape[1], parts=32))
    race([], trials, rounds=2, spare_seconds=0)
    winners = [trial.name for trial in sorted(trials, key=lambda trial: trial.seconds)[:1]]
    return [peer for peer in neighbor_peers(1, points.shape[1]) if peer.name in winners]


def _agrees(exactly: Callable[[Points, Points], bool], ours: Points, theirs: Points) -> bool:
    """faiss answers in squares, as floats."""
    if theirs.dtype != np.float32:
        return exactly(ours, theirs)
    return np.allclose(ours**2, theirs[: len(ours)], rtol=1e-3, atol=1e-4)


def _in_high_dimension(
    bench: Bench, label: str, make: Callable[[], Points | None], target: float | None, slow: bool
) -> None:
    pairs_name, neighbors_name = f"{label}: 1,000 closest pairs", f"{label}: neighbours"
    if not bench.wants(pairs_name, neighbors_name) or (points := make()) is None:
        return
    chosen = _fastest_on_a_share(bench, points) if slow else neighbor_peers(1, points.shape[1])
    peers = bench.peers(points, [*chosen, _FAISS])
    pairs, nearest = closest_pairs(bench, points, 1000), _neighbors(bench, points, 1)
    race([pairs, nearest], peers)
    bench.faster(pairs_name, pairs, peers, target, partial(_agrees, answers.begins))
    bench.faster(neighbors_name, nearest, peers, 1, partial(_agrees, close))


def dimensions(bench: Bench) -> None:
    for full, dimension, target in [(100_000, 8, 10), (100_000, 16, 10), (20_000, 128, 1)]:
        count = bench.size(full)
        make = partial(inputs.uniform, count, dimension)
        _in_high_dimension(bench, f"{count:,} in {dimension}-D", make, target, slow=dimension == 16)
    _in_high_dimension(
        bench, "letters", partial(inputs.public, "letter-recognition.data"), None, slow=False
    )
