"""Weighted counts, against exact sums over all pairs."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import nearpair

generator = np.random.default_rng(15)
X, Y = generator.random((700, 3)), generator.random((500, 3))
W, V = generator.normal(size=700), generator.lognormal(0, 5, 500)


def assert_sums(found, radii, distances, products):
    for value, radius in zip(found, radii, strict=True):
        terms = products[distances <= radius]
        assert abs(value - math.fsum(terms)) <= 1e-13 * np.abs(terms).sum()


@pytest.mark.parametrize("algorithm", ["auto", "brute"])
@pytest.mark.parametrize("wrap", [np.asarray, nearpair.Index])
@pytest.mark.parametrize("radii", [[0.3], [0.5, 0, np.inf, 0.02, 0.5, 1e-300]])
def test_sums(algorithm, wrap, radii):
    def count(**arguments):
        return nearpair.count_pairs(points, radii, algorithm=algorithm, **arguments)

    points, upper = wrap(X), np.triu_indices(len(X), 1)
    assert_sums(count(weights=W), radii, cdist(X, X)[upper], np.outer(W, W)[upper])
    found = count(other=points, weights=W, other_weights=W[::-1])
    assert_sums(found, radii, cdist(X, X), np.outer(W, W[::-1]))
    found = count(other=wrap(Y), other_weights=V)
    assert_sums(found, radii, cdist(X, Y), np.outer(np.ones(len(X)), V))


@pytest.mark.parametrize(("algorithm", "count"), [("auto", 40_000), ("brute", 2000)])
@pytest.mark.parametrize("radius_count", [1, 20, 30_000])
def test_the_same_bits_on_any_number_of_threads(algorithm, count, radius_count):
    points = np.random.default_rng(1).random((count, 2))
    weights = np.random.default_rng(2).integers(-9, 10, count)
    radii = np.linspace(0.02, 0, radius_count)

    def sums(weights, threads):
        options = {"algorithm": algorithm, "threads": threads}
        return nearpair.count_pairs(points, radii, weights=weights, **options)

    assert len({sums(weights / 7, threads).tobytes() for threads in (1, 2, 5)}) == 1
    pairs = nearpair.pairs_within(points, 0.02, "distance")
    totals = np.cumsum(np.r_[0, weights[pairs.i] * weights[pairs.j]])
    assert np.array_equal(sums(weights, 2), totals[np.searchsorted(pairs.distance, radii, "right")])


def test_types():
    total = nearpair.count_pairs([0, 1, 5], 4, weights=pd.Series([2, 3, 4]))
    assert (type(total), total) == (float, 18)
    assert nearpair.count_pairs([0, 1, 5], [4], weights=[True, True, False]).tolist() == [1]
    assert nearpair.count_pairs([], 1, weights=[]) == 0


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"weights": [1, np.nan, 1]}, ValueError, "weight of row 1 is NaN"),
        ({"other": [9], "other_weights": [np.inf]}, ValueError, "row 0 of the other set is inf"),
        ({"weights": [1, 2]}, ValueError, "each of the 3 points"),
        ({"other_weights": [1, 2, 3]}, ValueError, "second set"),
        ({"weights": ["1", "2", "3"]}, TypeError, "text"),
        ({"weights": np.ma.masked_equal([1, 2, 3], 2)}, ValueError, "masked"),
        ({"weights": [1e200] * 3}, ValueError, "overflows"),
        ({"weights": [1, 2, 3], "algorithm": "sweep"}, ValueError, "auto, brute"),
    ],
)
def test_refusals(arguments, error, cause):
    with pytest.raises(error, match=cause):
        nearpair.count_pairs([0, 1, 5], 2, **arguments)
