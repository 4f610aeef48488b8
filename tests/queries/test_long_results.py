"""The paths that only large inputs or results take, against brute force and NumPy."""

import numpy as np
import pytest

import nearpair


def _points(shape, count, dimension=3):
    rng = np.random.default_rng(count)
    points = rng.random((count, dimension))
    if shape == "lattice":
        return np.floor(points * 12) / 12
    return points**30 if shape == "crowded" else points


def _assert_same(found, expected, *columns):
    for column in columns:
        assert np.array_equal(getattr(found, column), getattr(expected, column)), column


@pytest.mark.parametrize("sort", ["distance", "index"])
@pytest.mark.parametrize("shape", ["uniform", "lattice", "crowded"])
def test_a_long_list_is_sorted_as_numpy_sorts_it(shape, sort):
    points = _points(shape, 700)
    loose = nearpair.pairs_within(points, 0.8, algorithm="brute")
    assert len(loose.i) > 1 << 17
    order = np.lexsort([loose.j, loose.i] + [loose.distance] * (sort == "distance"))
    found = nearpair.pairs_within(points, 0.8, sort=sort, threads=3)
    for column in ("i", "j", "distance"):
        assert np.array_equal(getattr(found, column), getattr(loose, column)[order])


@pytest.mark.parametrize("box", [None, 1.0])
@pytest.mark.parametrize(("p", "dimension"), [(1.1, 8), (1.5, 3), (2.5, 5), (3, 2), (40, 3)])
def test_a_general_p_keeps_the_pairs_right_on_the_radius(p, dimension, box):
    points, space = _points("lattice", 400, dimension), {"metric": p, "box": box}
    radius = nearpair.kth_distance(points, 1500, algorithm="brute", **space)
    expected = nearpair.pairs_within(points, radius, sort="index", algorithm="brute", **space)
    found = nearpair.pairs_within(points, radius, sort="index", **space)
    _assert_same(found, expected, "i", "j", "distance")
    assert nearpair.count_pairs(points, radius, **space) == len(expected.i)


@pytest.mark.parametrize("limit", [None, 0, 0.3])
@pytest.mark.parametrize("k", [150, 2047, 2048])
@pytest.mark.parametrize("shape", ["uniform", "lattice", "crowded"])
def test_long_lists_of_neighbours(shape, k, limit):
    other = _points(shape, 2100)
    points = other[: 300 if k < 1000 else 70] + 1 / 24
    other = other[: 4 * k]
    found = nearpair.nearest_neighbors(points, k, other=other, max_distance=limit)
    expected = nearpair.nearest_neighbors(
        points, k, other=other, max_distance=limit, algorithm="brute"
    )
    _assert_same(found, expected, "index", "distance")


@pytest.mark.parametrize("shape", ["uniform", "lattice", "crowded"])
def test_the_nearest_of_few_centres_serves_outliers_and_an_index(shape):
    points, centres = _points(shape, 20_000), _points(shape, 100)
    points[::1000] *= [1e200, -50, 1e-200]
    expected = nearpair.nearest_neighbors(points, other=centres, algorithm="brute")
    _assert_same(nearpair.Index(centres).nearest(points), expected, "index", "distance")
    points[::1000] = centres[:20]
    points[7] = 1e300
    expected = nearpair.nearest_neighbors(points, other=centres, algorithm="brute")
    _assert_same(nearpair.nearest_neighbors(points, other=centres), expected, "index", "distance")


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize("bad_set", [0, 1])
def test_the_nearest_of_few_centres_names_a_bad_row(bad_set, value):
    sets = _points("uniform", 20_000), _points("uniform", 100)
    sets[bad_set][77, 1] = value
    with pytest.raises(ValueError, match="77"):
        nearpair.nearest_neighbors(sets[0], other=sets[1])


def test_branches_written_by_several_threads_lead_to_every_point():
    points = _points("uniform", 150_000)
    found = nearpair.Index(points, threads=3).nearest(points[::20])
    assert np.array_equal(found.index[:, 0], np.arange(0, len(points), 20))
