"""Small inputs of the kinds that other neighbour-search libraries have got wrong."""

import itertools

import numpy as np
import pytest

import nearpair

from .brute_force import check_every_query, rows
from .test_shapes import Meter, first_chunk, refuse_the_list

RADIUS_QUERIES = [
    nearpair.pairs_within,
    nearpair.iter_pairs_within,
    nearpair.count_pairs,
    nearpair.groups,
]
QUERIES = [
    *((query, [1]) for query in RADIUS_QUERIES),
    (nearpair.closest_pair, []),
    (nearpair.closest_pairs, [1]),
    (nearpair.farthest_pairs, []),
    (nearpair.nearest_neighbors, []),
    (nearpair.minimum_spanning_tree, []),
    (nearpair.kth_distance, [1]),
    (nearpair.distance_quantile, [0.5]),
]

TRIPLICATE = [(4, 4), (4, 4), (4, 4), (7, 8)]
CROSS = [(0, 0), (1, 0), (0, 1), (-1, 0)]
DIAGONAL = [(0, 0, 0), (1, 1, 1)]
LARGE_POWERS = [(0, 0), (300, 400)]
TINY, HUGE = [(0, 0), (3e-200, 4e-200)], [(0, 0), (3e200, 4e200)]
ON_THE_EDGE = [[-1e-20], [10], [9.5]]
CRYSTAL = list(itertools.product([0, 2, 4, 6], repeat=3))
DATE_LINE_AND_POLE = [(0, 179.9), (0, -179.9), (89.9, 0), (89.9, 180)]
ZERO_EDGE = [(2, 2), (2, 2), (5, 6)]
ZEROS_TO_STORE = [(1, 1), (1, 1), (1, 2), (8, 8)]
FAR_APART = [(0, 0), (6, 8)]
UNSORTED_LINE, LINE = [[0], [4], [1], [20]], [[0], [1], [4], [9], [11]]
HALF = 100_000
TWO_MASSES = np.repeat([(2.0, 2.0), (5.0, 6.0)], HALF, axis=0)

IN_OPEN_SPACE = [
    *((points, {}) for points in (TRIPLICATE, CROSS, DIAGONAL, TINY, HUGE, ZERO_EDGE)),
    *((points, {}) for points in (ZEROS_TO_STORE, FAR_APART, UNSORTED_LINE, LINE)),
    (LARGE_POWERS, {"metric": 200}),
]


@pytest.fixture(params=["auto", "brute"])
def how(request):
    return {"algorithm": request.param}


@pytest.mark.parametrize(
    ("points", "space"),
    [
        *IN_OPEN_SPACE,
        (np.empty((0, 2)), {}),
        ([(1, 2)], {}),
        (ON_THE_EDGE, {"box": 10}),
        (CRYSTAL, {"box": 8}),
        (CRYSTAL, {"box": np.array([[8, 0, 0], [2, 8, 0], [0, 2, 8]])}),
        (DATE_LINE_AND_POLE, {"metric": "earth"}),
    ],
)
def test_every_query_on_each_input(points, space, how):
    points = np.array(points, float)
    for share, other in itertools.product((0, 0.5, 0.9), (None, points[::-1])):
        check_every_query(points, other, space, share, **how)


@pytest.mark.parametrize(("query", "arguments"), QUERIES)
def test_a_nan_is_an_error_that_names_its_row(query, arguments, how):
    with pytest.raises(ValueError, match=r"row 1\b"):
        query([(0, 0), (np.nan, 1), (0.5, 0), (7, 7)], *arguments, **how)


def test_masses_of_duplicates():
    half, run = HALF, Meter(TWO_MASSES, allowed=500 * len(TWO_MASSES))
    assert run(nearpair.closest_pair) == (0, 1, 0)
    assert rows(run(nearpair.closest_pairs, 3)) == [(0, 1, 0), (0, 2, 0), (0, 3, 0)]
    assert rows(run(nearpair.farthest_pairs, 2)) == [(0, half, 5), (0, half + 1, 5)]
    assert list(run(nearpair.count_pairs, [0, 5])) == [9_999_900_000, 19_999_900_000]
    assert run(nearpair.kth_distance, 9_999_900_000) == 0
    assert run(nearpair.kth_distance, 9_999_900_001) == 5
    assert run(nearpair.distance_quantile, 0.5) == 5
    assert np.array_equal(run(nearpair.groups, 0), np.repeat([0, half], half))
    assert not run(nearpair.groups, 5).any()
    neighbors = np.repeat([0, half], half)
    neighbors[[0, half]] += 1
    assert np.array_equal(run(nearpair.nearest_neighbors).index[:, 0], neighbors)
    tree = run(nearpair.minimum_spanning_tree)
    assert tree.distance.sum() == 5
    assert rows(tree)[-2:] == [(half, 2 * half - 1, 0), (0, half, 5)]
    assert not run(first_chunk, 0).distance.any()
    run(refuse_the_list, 0)


def test_masses_of_duplicates_in_two_sets():
    run = Meter(TWO_MASSES, other=TWO_MASSES[::-1], allowed=500 * len(TWO_MASSES))
    assert rows(run(nearpair.closest_pairs, 2)) == [(0, HALF, 0), (0, HALF + 1, 0)]
    assert rows(run(nearpair.farthest_pairs, 2)) == [(0, 0, 5), (0, 1, 5)]
    assert list(run(nearpair.count_pairs, [0, 5])) == [2 * HALF**2, 4 * HALF**2]
    assert run(nearpair.distance_quantile, 0.5) == 2.5
    assert np.array_equal(run(nearpair.nearest_neighbors).index[:, 0], np.repeat([HALF, 0], HALF))


def test_a_point_is_not_its_own_neighbour(how):
    distance, index = nearpair.nearest_neighbors(TRIPLICATE, **how)
    assert index.tolist() == [[1], [0], [0], [0]]
    assert distance.tolist() == [[0], [0], [0], [5]]


def test_ties_go_to_the_lowest_indices(how):
    assert rows(nearpair.closest_pairs(CROSS, 2, **how)) == [(0, 1, 1), (0, 2, 1)]


def test_a_reported_distance_finds_its_own_pair(how):
    radius = 1.7320508075688772
    assert rows(nearpair.pairs_within(DIAGONAL, radius, **how)) == [(0, 1, radius)]


def test_a_large_p_does_not_overflow(how):
    assert nearpair.closest_pair(LARGE_POWERS, metric=200, **how).distance == 400


def test_squares_neither_underflow_nor_overflow(how):
    for points, distance in [(TINY, 5e-200), (HUGE, 5e200)]:
        assert nearpair.closest_pair(points, **how).distance == pytest.approx(distance, 3e-16, 0)
    assert len(nearpair.pairs_within(TINY, 1e-200, **how)) == 0


@pytest.mark.parametrize("query", RADIUS_QUERIES)
def test_a_negative_radius_is_an_error(query, how):
    with pytest.raises(ValueError, match="radius"):
        query(CROSS, -5, **how)


def test_zeros_stay_in_a_sparse_matrix(how):
    pairs = nearpair.pairs_within(ZEROS_TO_STORE[:1], 1, other=ZEROS_TO_STORE[1:], **how)
    assert sorted(pairs.to_sparse().data) == [0, 1]


@pytest.mark.parametrize("points", [FAR_APART, [(0, 0)], np.empty((0, 2))])
def test_an_empty_result_has_the_right_types(points, how):
    pairs = nearpair.pairs_within(points, 1, **how)
    arrays = [(array.shape, array.dtype) for array in (pairs.i, pairs.j, pairs.distance)]
    assert arrays == [((0,), np.int64), ((0,), np.int64), ((0,), np.float64)]


def test_points_may_lie_on_the_edge_of_the_box(how):
    pairs = nearpair.pairs_within(ON_THE_EDGE, 0.6, "index", box=10, **how)
    assert list(pairs.distance) == pytest.approx([0, 0.5, 0.5], abs=1e-15)


@pytest.mark.parametrize(("radius", "count"), [(2, 192), (3, 576), (100, 2016)])
def test_a_small_box_neither_repeats_nor_loses_pairs(radius, count, how):
    pairs = rows(nearpair.pairs_within(CRYSTAL, radius, box=8, **how))
    assert len({pair[:2] for pair in pairs}) == len(pairs) == count


def test_the_date_line_and_the_poles(how):
    pairs = nearpair.pairs_within(DATE_LINE_AND_POLE, 25_000, "index", metric="great-circle", **how)
    metres = pytest.approx(22_239.016, abs=1e-3)
    assert rows(pairs) == [(0, 1, metres), (2, 3, metres)]


def test_the_sphere_is_accurate_from_millimetres_to_antipodes(how):
    def metres(*places):
        return nearpair.closest_pair(places, metric="great-circle", **how).distance

    degree, step = 6_371_008.8 * np.pi / 180, 2.0**-27  # under a millimetre
    assert metres((60, 10), (60, 10 + step)) == pytest.approx(step / 2 * degree, 1e-13, 0)
    assert metres((60, 10), (-60 + step, 190)) == pytest.approx((180 - step) * degree, 1e-15)
    assert metres((12, -10.5), (12, 349.5)) == metres((90, 1), (90, 77)) == 0


def test_zero_edges_stay_in_a_spanning_tree(how):
    assert rows(nearpair.minimum_spanning_tree(ZERO_EDGE, **how)) == [(0, 1, 0), (0, 2, 5)]


def test_a_large_radius_does_not_exhaust_memory():
    run = Meter(np.arange(100_000.0), allowed=10**8)
    assert run(nearpair.count_pairs, 1e6) == 4_999_950_000
    assert not run(nearpair.groups, 1e6).any()
    chunk = run(first_chunk, 1e6)
    assert np.array_equal(chunk.distance, chunk.j - chunk.i)
    assert 0 < len(chunk) < 10**7
    run(refuse_the_list, 1e6)


def test_distances_come_with_the_pairs(how):
    pairs = nearpair.pairs_within(UNSORTED_LINE, 4, "distance", **how)
    assert rows(pairs) == [(0, 2, 1), (1, 2, 3), (0, 1, 4)]


def test_ranked_pairs_on_a_line(how):
    line = np.ravel(LINE)
    assert rows(nearpair.closest_pairs(line, 3, **how)) == [(0, 1, 1), (3, 4, 2), (1, 2, 3)]
    assert rows(nearpair.farthest_pairs(line, **how)) == [(0, 4, 11)]
    assert nearpair.kth_distance(line, 5, **how) == 5
    assert nearpair.distance_quantile(line, 0.5, **how) == 6
