"""nearpair.KDTree against SciPy's, method by method, and the cost of weights in a count."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import spatial

import nearpair
from harness import inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.timing import contender, race

_SPARE_SECONDS = 0.3
_ALLOWANCE = 1.0  # so that the slow calls run once


class Method(NamedTuple):
    call: Callable[[Any, Any, float], Any]  # of two trees and a radius
    digest: Callable[[Any], Any]
    makes_objects: bool = False  # which takes most of the time


def _lengths(lists: Any) -> Any:
    return np.fromiter(map(len, lists), np.int64)


_METHODS = {
    "build": Method(lambda a, b, r: type(a)(a.data), lambda tree: tree.maxes),
    "query": Method(lambda a, b, r: a.query(b.data), lambda found: found[0]),
    "query_ball_point": Method(lambda a, b, r: a.query_ball_point(b.data, r), _lengths, True),
    "query_ball_tree": Method(lambda a, b, r: a.query_ball_tree(b, r), _lengths, True),
    "query_pairs, a set": Method(lambda a, b, r: a.query_pairs(r), len, True),
    "query_pairs, an array": Method(lambda a, b, r: a.query_pairs(r, output_type="ndarray"), len),
    "count_neighbors": Method(lambda a, b, r: a.count_neighbors(b, r), int),
    "sparse_distance_matrix, DOK": Method(
        lambda a, b, r: a.sparse_distance_matrix(b, r), lambda matrix: matrix.nnz, True
    ),
    "sparse_distance_matrix, COO": Method(
        lambda a, b, r: a.sparse_distance_matrix(b, r, output_type="coo_matrix"),
        lambda matrix: matrix.nnz,
    ),
}


def _methods(bench: Bench, count: int, at_least: float) -> None:
    sets = np.random.default_rng(count).random((2, count, 3))
    radius = inputs.radius_for(sets[0], count)
    trees = cache(lambda kind: [kind(points) for points in sets])
    for label, method in _METHODS.items():
        if not bench.wants(name := f"{count:,} points: {label}"):
            continue
        call = partial(method.call, *trees(nearpair.KDTree), radius)
        ours = contender("nearpair", call, method.digest, allowance=_ALLOWANCE)
        peers = []
        if not bench.alone:
            call = partial(method.call, *trees(spatial.KDTree), radius)
            peers.append(contender("SciPy", call, method.digest, allowance=_ALLOWANCE))
        race([ours], peers, spare_seconds=_SPARE_SECONDS)
        bench.faster(name, ours, peers, 1.5 if method.makes_objects else at_least)


def _weights(bench: Bench, points: Points) -> None:
    weights = np.random.default_rng(1).random(len(points))
    for partners in 20, 1000:
        radius = inputs.radius_for(points, len(points) * min(partners, len(points) // 2) // 2)
        for work, steps in ("one radius", 1), ("20 radii", 20):
            if not bench.wants(
                name := f"{len(points):,} points: weights, {partners:,} in reach, {work}"
            ):
                continue
            count = partial(nearpair.count_pairs, points, radius * np.arange(1, steps + 1) / steps)
            weighted = contender("nearpair", partial(count, weights=weights), allowance=_ALLOWANCE)
            plain = contender("no weights", count, allowance=_ALLOWANCE)
            race([weighted, plain], spare_seconds=_SPARE_SECONDS)
            bench.slower(name, weighted, plain, 1.5)


def kdtree(bench: Bench) -> None:
    _methods(bench, 100, 2)
    _methods(bench, bench.size(MILLION), 5)
    _weights(bench, np.random.default_rng(0).random((bench.size(MILLION), 3)))
