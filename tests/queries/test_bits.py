"""Packed bits: every query against NumPy, and the inputs that must be quick."""

import numpy as np
import pytest

import nearpair

from .brute_force import check_every_query, rows

METRICS = pytest.mark.parametrize("metric", ["hamming", "jaccard"])


def codes(rng, count, size, density=0.5):
    return np.packbits(rng.random((count, 8 * size)) < density, axis=1)


def with_near_copies(rng, count, size, flips):
    """A fifth of the codes are others with about so many bits flipped."""
    made = codes(rng, count, size)
    made[: count // 5] = rng.choice(made, count // 5) ^ codes(
        rng, count // 5, size, flips / size / 8
    )
    return rng.permutation(made)


SHAPES = {
    "random": lambda rng, count, size: codes(rng, count, size),
    "near copies": lambda rng, count, size: with_near_copies(rng, count, size, 3),
    "sparse": lambda rng, count, size: codes(rng, count, size, 0.25 / size),
    "few codes": lambda rng, count, size: rng.choice(codes(rng, 6, size, 0.1), count),
}


@METRICS
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("size", [1, 8, 21, 136])
def test_every_query(metric, shape, size):
    rng = np.random.default_rng(size)
    made = SHAPES[shape](rng, 800, size)
    check_every_query(made[:450], None, {"metric": metric}, rng.uniform(0.2, 0.6))
    check_every_query(made[:410], made[410:], {"metric": metric}, rng.uniform(0.2, 0.9))
    check_every_query(made[:2], made[2:], {"metric": metric}, 0.5)


@pytest.mark.parametrize(("size", "radius"), [(8, 0), (8, 3), (8, 6.5), (5, 2), (32, 12), (64, 9)])
@pytest.mark.parametrize("sets", [1, 2])
def test_tables_find_what_a_scan_does(size, radius, sets):
    made = with_near_copies(np.random.default_rng(1), 40_000, size, max(radius, 1))
    a, b = (made, None) if sets == 1 else (made[:25_000], made[25_000:])
    options, stats = {"other": b, "metric": "hamming"}, nearpair.Stats()
    found = nearpair.pairs_within(a, radius, "distance", stats=stats, **options)
    assert stats.distances < len(made) ** 2 / 10
    # The nearest with no limit are found by comparing all pairs.
    distance, index = nearpair.nearest_neighbors(a, 12, **options)
    assert distance[:, -1].min() > radius
    i, rank = np.nonzero((distance <= radius) & ((index > np.c_[: len(a)]) | (sets == 2)))
    due = sorted(zip(distance[i, rank], i, index[i, rank], strict=True))
    assert [(length, i, j) for i, j, length in rows(found)] == due
    assert nearpair.count_pairs(a, radius, **options) == len(due) > 100
    assert nearpair.closest_pairs(a, 100, **options) == found[:100]
    assert sum(map(len, nearpair.iter_pairs_within(a, radius, **options))) == len(due)
    near = nearpair.nearest_neighbors(a, 12, max_distance=radius, **options)
    assert np.array_equal(near.index, np.where(distance <= radius, index, -1))


@pytest.mark.parametrize("metric", ["hamming", "jaccard", "euclidean", "cosine"])
def test_masses_of_equal_rows_are_not_all_compared(metric):
    rng, stats = np.random.default_rng(2), nearpair.Stats()
    distinct = codes(rng, 50, 32)
    chosen = rng.integers(0, 50, 100_000)
    made, options = distinct[chosen], {"metric": metric, "stats": stats}
    sizes = np.bincount(chosen)
    firsts = np.unique(chosen, return_index=True)[1]

    def quick(result):
        assert stats.distances < 10 * len(made)
        return result

    assert quick(nearpair.count_pairs(made, 0, **options)) == (sizes * (sizes - 1) // 2).sum()
    assert np.array_equal(quick(nearpair.thin(made, 0, **options)), firsts[chosen])
    assert np.array_equal(quick(nearpair.groups(made, 0, 5, **options)), firsts[chosen])
    assert not quick(nearpair.closest_pairs(made, 20, **options)).distance.any()
    assert np.array_equal(
        chosen[quick(nearpair.nearest_neighbors(made, 3, **options)).index].T, [chosen] * 3
    )
    assert np.count_nonzero(quick(nearpair.minimum_spanning_tree(made, **options)).distance) == 49
    if metric != "cosine":
        assert len(quick(nearpair.match(made, made[::-1], 0, **options))) == len(made)


@METRICS
def test_masses_of_ties_take_no_memory(metric):
    """Every pair of these rows ties."""
    made, stats = np.packbits(np.eye(2048, dtype=bool), axis=1), nearpair.Stats()
    options = {"metric": metric, "stats": stats}
    assert nearpair.nearest_neighbors(made, 2, **options).index[-1].tolist() == [0, 1]
    for query in nearpair.closest_pairs, nearpair.farthest_pairs:
        assert query(made, 3, **options).j.tolist() == [1, 2, 3]
        assert stats.peak_bytes < 2 * made.nbytes


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_rows_of_zeros_and_ones_are_searched_as_bits(metric):
    rng, stats = np.random.default_rng(3), nearpair.Stats()
    made = np.hstack([np.eye(levels)[rng.integers(0, levels, 700)] for levels in (9, 20, 40)])
    for share in 0.3, 0.8:
        check_every_query(made[:300], None, {"metric": metric}, share)
        check_every_query(made[:300], made[300:], {"metric": metric}, share)
    nearpair.nearest_neighbors(made, metric=metric, stats=stats)
    assert stats.path == "bits"
    index = nearpair.Index(made, metric=metric)
    for asked, is_binary in (made[:9], True), (made[:9] + 0.25, False):
        due = nearpair.nearest_neighbors(asked, 5, other=made, metric=metric, algorithm="brute")
        assert np.array_equal(index.nearest(asked, 5, stats=stats), due)
        assert (stats.path == "bits") == is_binary
    made[-1, -1] = 0.5
    check_every_query(made[:300], made[300:], {"metric": metric}, 0.5)
