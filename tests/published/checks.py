"""Compares each exact published method with brute force. Among tied pairs, any may be chosen."""

import numpy as np

import nearpair
from queries.brute_force import BruteForce, rows

RECURSIONS = ["divide-and-conquer", "bentley-shamos"]


def closest_pair_methods(dimension):
    sweeps = {1: [], 2: ["sweep", "sweep-adjacent"]}.get(dimension, ["sweep"])
    return [*sweeps, *RECURSIONS, "lenhof-smid"]


def cross(count, dimension):
    """An arm along each axis, with its points one apart."""
    along, arm = np.divmod(np.arange(count), dimension)
    return np.random.default_rng(0).permutation(np.eye(dimension)[arm] * (1 + along[:, None]))


def counters(query, *arguments, **options):
    stats = nearpair.Stats()
    query(*arguments, stats=stats, **options)
    return stats


def check_exact_methods(points, k, metric="euclidean"):
    """The radius is the k-th distance."""
    with np.errstate(over="ignore", invalid="ignore"):
        truth = BruteForce(points, metric=metric)
    matrix = np.full(truth.shape, np.nan)  # only i < j is a pair
    matrix[truth.i, truth.j] = truth.distance

    for algorithm in closest_pair_methods(points.shape[1]):
        i, j, distance = nearpair.closest_pair(points, metric=metric, algorithm=algorithm)
        assert distance == truth.distance[0] == matrix[i, j], algorithm

    for threads in (1, 2):
        options = {"metric": metric, "algorithm": "lenhof-smid", "threads": threads}
        pairs = nearpair.closest_pairs(points, k, **options)
        assert np.array_equal(pairs.distance, truth.distance[:k])
        assert np.array_equal(pairs.distance, matrix[pairs.i, pairs.j])
        assert np.array_equal(np.lexsort((pairs.j, pairs.i, pairs.distance)), range(len(pairs)))
        assert len(np.unique(pairs.i * len(points) + pairs.j)) == len(pairs)
        assert sorted(nearpair.closest_pairs(points, k, sort=None, **options)) == sorted(pairs)

    radius = truth.distance[:k][-1]
    for algorithm in RECURSIONS:
        options = {"metric": metric, "algorithm": algorithm}
        within = nearpair.pairs_within(points, radius, "distance", **options)
        assert rows(within) == truth.closest(truth.count(radius)), algorithm

    matrix[truth.j, truth.i] = truth.distance
    distance, index = nearpair.nearest_neighbors(points, metric=metric, algorithm="bentley-shamos")
    assert np.array_equal(distance[:, 0], np.nanmin(matrix, axis=1))
    assert np.array_equal(distance, np.take_along_axis(matrix, index, axis=1))
