"""Neighbours and pairs in low dimension, away from the commonest sizes and options."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pykdtree.kdtree
import quitefastmst
from scipy.spatial import cKDTree

import nearpair
from harness import answers, inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.peers import LEAF_SIZES, THREADS, Peer, choices, neighbor_peers
from harness.timing import race


def _of_every_point(
    bench: Bench, name: str, make: Callable[[], Points | None], k: int, at_least: float
) -> None:
    if not bench.wants(name) or (points := make()) is None:
        return
    ours = bench.ours(
        partial(nearpair.nearest_neighbors, points, k), answers.kth_neighbor_distances
    )
    peers = bench.peers(points, neighbor_peers(k))
    race([ours], peers)
    bench.faster(name, ours, peers, at_least, aim=2 * at_least)


def _centre_peers(centres: Points) -> list[Peer]:
    def by_pykdtree(points: Points, leafsize: int) -> Any:
        return pykdtree.kdtree.KDTree(centres, leafsize).query(points)

    def by_quitefastmst(points: Points, **options: Any) -> Any:
        return quitefastmst.knn_euclid(centres, 1, points, **options)

    def by_scipy(points: Points, leafsize: int) -> Any:
        return cKDTree(centres, leafsize).query(points, workers=THREADS)

    def digest(result: Any) -> Points:
        return np.sort(result[0].ravel())

    sizes = (4, 8, *LEAF_SIZES)
    return [
        Peer("pykdtree", by_pykdtree, digest, choices("leafsize", *sizes)),
        Peer("quitefastmst", by_quitefastmst, digest, choices("max_leaf_size", *sizes)),
        Peer("SciPy", by_scipy, digest, choices("leafsize", *sizes)),
    ]


def _nearest_centre(bench: Bench, label: str, make: Callable[[], Points]) -> None:
    if not bench.wants(name := f"{label}: nearest of 256 centres"):
        return
    centres, points = np.split(make(), [256])
    call = partial(nearpair.nearest_neighbors, points, 1, other=centres)
    ours = bench.ours(call, answers.kth_neighbor_distances)
    peers = bench.peers(points, _centre_peers(centres))
    race([ours], peers)
    bench.faster(name, ours, peers, 5, aim=10)


def more_neighbors(bench: Bench) -> None:
    count = bench.size(100_000)
    uniform, scan = partial(inputs.uniform, count, 3), partial(inputs.public, "bun_zipper.ply")
    for k in (30, 100, 200):
        _of_every_point(bench, f"{count:,} points in 3-D, k = {k}", uniform, k, 3)
        _of_every_point(bench, f"bun_zipper.ply, k = {k}", scan, k, 3)
    for dimension in (4, 5, 6, 8):
        make = partial(inputs.uniform, count, dimension)
        _of_every_point(bench, f"{count:,} points in {dimension}-D, k = 5", make, 5, 4)
    for k in (1, 10):
        few = partial(inputs.uniform, 1000, 3)
        _of_every_point(bench, f"1,000 points in 3-D, k = {k}", few, k, 4)
    for label, make in inputs.standard(bench.size(MILLION) + 256):
        _nearest_centre(bench, label, make)


def within_options(bench: Bench) -> None:
    """What sorting and a general p cost, for about as many pairs."""
    options: list[tuple[str, dict[str, Any], dict[str, Any], float]] = [
        ("sorted by distance", {"sort": "distance"}, {}, 2),
        ("sorted by index", {"sort": "index"}, {}, 2),
        ("p = 3", {}, {"metric": 3}, 4),
        ("p = 1.5", {}, {"metric": 1.5}, 4),
    ]

    def listing(points: Points, order: dict[str, Any], space: dict[str, Any]) -> Callable[[], Any]:
        radius = inputs.radius_for(points, 10 * len(points), **space)
        return partial(nearpair.pairs_within, points, radius, **order, **space)

    for dimension in (2, 3):
        points = inputs.uniform(bench.size(MILLION), dimension)
        rows = [
            (name, bench.ours(listing(points, order, space)), at_most)
            for work, order, space, at_most in options
            if bench.wants(name := f"{dimension}-D: {work}")
        ]
        if rows:
            base = bench.ours(listing(points, {}, {}), name="unsorted and Euclidean")
            race([base, *(ours for _, ours, _ in rows)])
        for name, ours, at_most in rows:
            bench.slower(name, ours, base, at_most)
