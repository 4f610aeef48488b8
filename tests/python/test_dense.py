"""Cosine, and the engine for high dimension, against sums that NumPy takes in the same order."""

import pickle

import numpy as np
import pytest

import nearpair

METRICS = ["euclidean", "cosine", "manhattan", "chebyshev"]


def summed(terms):
    return np.cumsum(terms, axis=-1)[..., -1]


def distances(a, b, metric):
    """Between rows, which broadcast."""
    a, b = a.astype(np.float64), b.astype(np.float64)
    if metric == "cosine":
        a, b = (rows / np.sqrt(summed(rows**2))[..., None] for rows in (a, b))
        return np.minimum(summed((a - b) ** 2) / 2, 2)
    if metric == "euclidean":
        return np.sqrt(summed((a - b) ** 2))
    return summed(abs(a - b)) if metric == "manhattan" else abs(a - b).max(axis=-1)


def run(query, *arguments, **options):
    stats = nearpair.Stats()
    return query(*arguments, stats=stats, **options), stats


def low_rank(rng, count, dimension, rank=20):
    flat = rng.normal(size=(count, rank)) @ rng.normal(size=(rank, dimension))
    return flat + 0.1 * rng.normal(size=flat.shape)


def plant_twins(rng, points, count, closeness):
    """Makes the last rows near-duplicates of the first, and returns those pairs."""
    noise = closeness * rng.normal(size=points[:count].shape)
    points[-count:] = points[:count] + noise * points[:count].std(axis=1, keepdims=True)
    return np.arange(count), np.arange(len(points) - count, len(points))


def test_cosine_by_hand():
    pairs = nearpair.closest_pairs([[1, 0], [0, 2], [-3, 0], [5, 0]], 6, metric="cosine")
    assert list(pairs) == [(0, 3, 0), (0, 1, 1), (1, 2, 1), (1, 3, 1), (0, 2, 2), (2, 3, 2)]
    tiny_angle = nearpair.closest_pair([[1, 0], [1, 1e-12]], metric="cosine")
    assert tiny_angle.distance == pytest.approx(5e-25, rel=1e-15)
    extremes = nearpair.closest_pair([[3e300, 4e300], [0, 1e-320]], metric="cosine")
    assert extremes.distance == pytest.approx(0.2, rel=1e-15)


@pytest.mark.parametrize(("count", "dimension"), [(5, 2), (300, 3), (3000, 40)])
@pytest.mark.parametrize(("value", "cause"), [(0, "is all zeros"), (np.nan, "has a coordinate")])
@pytest.mark.parametrize("kind", ["f4", "f8"])
def test_a_bad_row_is_named(count, dimension, value, cause, kind):
    points = np.random.default_rng(0).normal(size=(count, dimension)).astype(kind)
    points[[count - 2, count - 1]] = value
    with pytest.raises(ValueError, match=f"row {count - 2} {cause}"):
        nearpair.closest_pair(points, metric="cosine")
    with pytest.raises(ValueError, match=f"row {count - 2} {cause}"):
        nearpair.Index(points, metric="cosine")
    with pytest.raises(ValueError, match=f"row {count - 2} of the other set {cause}"):
        nearpair.nearest_neighbors(points[:1], other=points, metric="cosine")
    with pytest.raises(ValueError, match=f"row {count - 2} of the other set {cause}"):
        nearpair.iter_pairs_within(points[:1], 0.1, other=points, metric="cosine")


def test_cosine_takes_no_box():
    with pytest.raises(ValueError, match="box does not apply with the cosine"):
        nearpair.closest_pair([[1, 0], [0, 1]], metric="cosine", box=3)


def test_every_half_is_read_exactly():
    halves = np.arange(2**16, dtype=np.uint16).view(np.float16)
    halves = halves[np.isfinite(halves)]
    for shape in (-1, 1), (-1, 64):
        rows = halves.reshape(shape)
        assert np.array_equal(nearpair.Index(rows).copy_points(), rows)


SPOILERS = {
    "plain": lambda rng, points: points,
    "far from the origin": lambda rng, points: points + 1e7,
    "tiny": lambda rng, points: points * 1e-100,
    "huge": lambda rng, points: points * 1e100,
    "unequal lengths": lambda rng, points: points * 10 ** rng.uniform(-5, 5, (len(points), 1)),
    "an outlier": lambda rng, points: np.insert(points, 1000, 1e60, axis=0),
}


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize("spoiler", SPOILERS)
def test_near_duplicates_are_found_by_codes(spoiler, metric):
    rng = np.random.default_rng(1)
    points = SPOILERS[spoiler](rng, rng.normal(size=(2500, 200)))
    i, j = plant_twins(rng, points, 100, 1e-7 if spoiler != "unequal lengths" else 1e-12)
    pairs, stats = run(nearpair.closest_pairs, points, 100, "index", metric=metric)
    assert stats.path in ("dense", "projection")
    assert np.array_equal(pairs.i, i) and np.array_equal(pairs.j, j)
    assert np.array_equal(pairs.distance, distances(points[i], points[j], metric))


def test_a_guess_that_is_too_low_is_made_good():
    rng = np.random.default_rng(2)
    points = rng.normal(size=(2500, 64))
    plant_twins(rng, points, 60, 1e-4)
    found, stats = run(nearpair.closest_pairs, points, 100)
    assert list(found) == list(nearpair.closest_pairs(points, 100, algorithm="brute"))
    assert stats.distances > 2500 * 2499 // 2  # more than one pass can compare


@pytest.mark.parametrize("dtype", [np.float16, np.float32])
def test_rows_are_read_in_place(dtype):
    points = low_rank(np.random.default_rng(3), 8000, 256).astype(dtype)
    _, stats = run(nearpair.closest_pairs, points, 100, metric="cosine", threads=2)
    assert stats.path == "projection"
    assert stats.peak_bytes < 3 * points.size
    _, stats = run(nearpair.nearest_neighbors, points[:3], 5, other=points, threads=2)
    assert stats.path == "dense"
    assert stats.peak_bytes < points.size / 4


@pytest.mark.parametrize("repeated", [False, True], ids=["constant", "repeated"])
def test_columns_that_add_no_direction_do_not_spoil_the_projection(repeated):
    """There are fewer directions than even the least projection has axes."""
    points = np.tile(np.random.default_rng(9).normal(size=(8000, 12)), 20)
    if not repeated:
        points[:, 12:] = 3
    found, stats = run(nearpair.nearest_neighbors, points, 2)
    assert stats.path == "projection"
    for row in range(0, len(points), 1000):
        assert np.array_equal(
            found.distance[row], np.sort(distances(points[row], points, "euclidean"))[1:3]
        )


def test_a_tree_is_kept_where_it_prunes_or_codes_cannot_tell():
    rng = np.random.default_rng(4)
    few_sites = rng.normal(size=(3, 64))[rng.integers(3, size=3000)]
    clusters = 50 * rng.normal(size=(100, 10))[rng.integers(100, size=20_000)]
    for points in few_sites, clusters + rng.normal(size=clusters.shape):
        assert run(nearpair.closest_pairs, points, 10)[1].path == "tree"


@pytest.mark.parametrize("metric", METRICS)
def test_an_index_of_wide_rows(metric):
    rng = np.random.default_rng(5)
    points = low_rank(rng, 4000, 96).astype(np.float32)
    queries = points[:30] + np.float32(0.5)
    index, stats = run(nearpair.Index, points, metric=metric)
    assert stats.path in ("dense", "projection")
    assert index.nbytes < 1.8 * points.nbytes
    for asked, options in (metric, {}), ("manhattan", {"metric": "manhattan"}):
        if metric == "cosine" and options:
            continue
        due = np.array([distances(query, points, asked) for query in queries])
        for kept in index, pickle.loads(pickle.dumps(index)):
            found = kept.nearest(queries, 4, **options)
            assert np.array_equal(found.index, np.argsort(due, kind="stable")[:, :4])
            assert np.array_equal(found.distance, np.sort(due)[:, :4])


def check_twins_at_their_radius(points, twins, others, metric):
    radii = distances(points, twins, metric)
    index = nearpair.Index(np.concatenate([twins, others]), metric=metric)
    pairs, stats = run(index.within, points, radii)
    assert stats.path in ("dense", "projection")
    assert np.array_equal(np.sort(pairs.i[pairs.i == pairs.j]), np.arange(len(points)))
    return stats.path


@pytest.mark.parametrize("metric", METRICS)
def test_roundings_that_all_point_one_way(metric):
    """Coordinates of one size all round alike, which brings a pair's error up to its bound."""
    rng = np.random.default_rng(6)
    for dimension in range(32, 72):
        signs = rng.choice([-1.0, 1.0], (300, dimension))
        sides = rng.permuted(np.resize([-1.0, 1.0], dimension) * np.ones((300, 1)), axis=1)
        middles = signs * (1 if metric in METRICS[:2] else rng.uniform(1, 1.1, (300, 1)))
        apart = signs * sides * 10 ** rng.uniform(-5, -1.5, (300, 1))
        others = rng.normal(size=(1500, dimension))
        check_twins_at_their_radius(middles - apart, middles + apart, others, metric)


def test_a_projection_that_loses_nothing():
    """In a flat of few dimensions the projected distance is the true one, but for the roundings."""
    rng = np.random.default_rng(7)
    axes = rng.normal(size=(14, 128))
    points, steps, others = (rng.normal(size=(count, 14)) @ axes for count in (1000, 1000, 5000))
    twins = points + steps * 10 ** rng.uniform(-4, -0.3, (1000, 1))
    assert check_twins_at_their_radius(points, twins, others, "euclidean") == "projection"


@pytest.mark.parametrize("count", [1, 8])
@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_a_few_rows_that_differ_in_their_last_bits(metric, count):
    """One point meets the rows themselves, summed in another order, and eight meet their codes."""
    rng = np.random.default_rng(8)
    points = (1 + 1e-14 * rng.normal(size=(300, 300))) * rng.uniform(1, 2, (300, 1))
    due = distances(points[:count, None], points[count:], metric).ravel()
    for radius in np.sort(due)[:40]:
        pairs, stats = run(
            nearpair.count_pairs, points[:count], radius, other=points[count:], metric=metric
        )
        assert (stats.path, pairs) == ("dense", np.count_nonzero(due <= radius))


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_long_lists_of_neighbours(metric):
    rng = np.random.default_rng(8)
    points = rng.normal(size=(4000, 200))
    points[:300] = points[0] + 1e-9 * points[1:301]  # closer than their codes can tell
    points[300:450] = points[300]
    order = rng.permutation(len(points))
    points, k = points[order], 60
    found, stats = run(nearpair.nearest_neighbors, points, k, metric=metric)
    assert stats.path in ("dense", "projection")
    for row in np.argsort(order)[[*range(0, 450, 50), *range(450, 4000, 400)]]:
        due = distances(points[row], points, metric)
        due[row] = np.inf
        nearest = np.argsort(due, kind="stable")[:k]
        assert np.array_equal(found.index[row], nearest)
        assert np.array_equal(found.distance[row], due[nearest])


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize("strays", [0, 3])
def test_groups_that_lie_far_apart(metric, strays):
    """The strays are too few to be each other's neighbours."""
    rng, stats = np.random.default_rng(7), nearpair.Stats()
    points = rng.normal(size=(2600, 24)) + 1000 * rng.normal(size=(3, 24))[rng.integers(0, 3, 2600)]
    points[:strays] += 1e5
    radius = nearpair.kth_distance(points, 4000, metric=metric)
    for query, arguments in [
        (nearpair.nearest_neighbors, [5]),
        (nearpair.count_pairs, [[radius, 1e4]]),
        (nearpair.groups, [radius, 3]),
        (nearpair.thin, [radius]),
        (nearpair.pairs_within, [radius, "distance"]),
    ]:
        due = query(points, *arguments, metric=metric, algorithm="brute")
        found = query(points, *arguments, metric=metric, stats=stats)
        assert found == due if isinstance(due, nearpair.Pairs) else np.array_equal(found, due)
    assert strays or stats.path == "sets"


@pytest.mark.parametrize("order", ["shuffled", "sorted"])
def test_long_lists_from_guessed_limits(order):
    """Among sorted points, most of the guesses are wrong."""
    points = np.random.default_rng(8).normal(size=(4200, 48)) * np.r_[6, np.ones(47)]
    points = points[np.argsort(points[:, 0])] if order == "sorted" else points
    for other in None, points[::-1] + 0.1:
        due = nearpair.nearest_neighbors(points, 60, other=other, algorithm="brute")
        assert np.array_equal(nearpair.nearest_neighbors(points, 60, other=other), due)
