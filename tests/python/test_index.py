"""The index in Python: its two ways in, its space, its errors and its pickles."""

import copy
import gc
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import nearpair
from nearpair import Index

POINTS = np.random.default_rng(0).integers(0, 40, (900, 3)).astype(float)
QUERIES = np.random.default_rng(1).integers(-5, 45, (200, 3)).astype(float)
CORNERS = [[0, 0], [30, 40], [3, 4]]
SPACES = {
    "euclidean": {},
    "manhattan": {"metric": "manhattan"},
    "p = 3": {"metric": 3},
    "earth": {"metric": "earth"},
    "great-circle": {"metric": "great-circle"},
    "sky": {"metric": "sky"},
    "box": {"box": [17.5, 0], "metric": "chebyshev"},
    "cell": {"box": [[20, 0], [7, 13]]},
}
each_space = pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)


def as_lists(result):
    if isinstance(result, nearpair.Neighbors):
        return [part.tolist() for part in result]
    return list(result) if isinstance(result, nearpair.Pairs) else np.array(result).tolist()


@pytest.mark.parametrize("count", [1, 30, 200])
@pytest.mark.parametrize(("k", "max_distance"), [(1, None), (7, None), (7, 3), (1000, 9.0)])
def test_nearest(count, k, max_distance):
    matrix = cdist(QUERIES[:count], POINTS)
    order = np.argsort(matrix, axis=1, kind="stable")[:, :k]
    distance, index = np.full((count, k), np.inf), np.full((count, k), -1)
    distance[:, : len(POINTS)] = np.take_along_axis(matrix, order, axis=1)
    index[:, : len(POINTS)] = order
    beyond = distance > (max_distance or np.inf)
    distance[beyond], index[beyond] = np.inf, -1
    for found in (
        Index(POINTS).nearest(QUERIES[:count], k, max_distance),
        nearpair.nearest_neighbors(QUERIES[:count], k, other=POINTS, max_distance=max_distance),
    ):
        assert type(found) is nearpair.Neighbors
        assert np.array_equal(found.distance, distance)
        assert np.array_equal(found.index, index)
        assert found.to_sparse().shape == (count, len(POINTS))
        assert found.to_sparse().nnz == len(found.to_pandas()) == (index >= 0).sum()


@pytest.mark.parametrize("count", [1, 30, 200])
@pytest.mark.parametrize("radius", [0, 5, 100.0, "each"])
def test_within(count, radius):
    radius = np.arange(count) % 7 + 3 if radius == "each" else radius
    matrix = cdist(QUERIES[:count], POINTS)
    i, j = np.nonzero(matrix <= np.reshape(radius, (-1, 1)))
    due = nearpair.Pairs(i, j, matrix[i, j])
    index = Index(POINTS)
    unsorted = index.within(QUERIES[:count], radius)
    assert sorted(unsorted) == list(due)
    assert unsorted.to_sparse().shape == matrix.shape
    assert index.within(QUERIES[:count], radius, "index") == due
    by_distance = due[np.argsort(due.distance, kind="stable")]
    assert index.within(QUERIES[:count], radius, sort="distance") == by_distance


@pytest.mark.parametrize(
    "point",
    [
        [3, 5],
        (3.0, 5.0),
        [np.float32(3), np.int8(5)],
        np.array([3, 5]),
        np.array([3, 5], np.float32),
        np.array([3, 5], ">f8"),
        np.array([5.0, 0, 3])[::-2],
        np.array([[3.0, 5]]),
        np.frombuffer(b"\0" + np.array([3.0, 5]).tobytes(), offset=1),
        pd.Series({"x": 3, "y": 5}),
        np.array([(3, 5.0)], "i4,f8")[0],
    ],
    ids=str,
)
def test_the_forms_of_one_point(point):
    index = Index(CORNERS)
    distance, found = index.nearest(point)
    assert (distance.tolist(), found.tolist(), found.dtype) == ([[1.0]], [[2]], np.int64)
    assert distance.flags.writeable
    assert list(index.within(point, 1)) == list(index.within(point, [1])) == [(0, 2, 1.0)]


def test_on_a_line_each_number_is_a_point():
    index = Index([0, 10, 25])
    assert index.nearest([9, 24]).index.tolist() == [[1], [2]]
    assert index.nearest([9]).index.tolist() == index.nearest(9).index.tolist() == [[1]]


def test_no_points():
    empty = Index(np.empty((0, 2)))
    assert as_lists(empty.nearest([1, 2], 2, np.inf)) == [[[np.inf] * 2], [[-1] * 2]]
    assert len(empty.within([1, 2], 5)) == len(Index(CORNERS).within([], 5)) == 0
    assert Index(CORNERS).nearest(np.empty((0, 2)), 2).index.shape == (0, 2)
    assert pickle.loads(pickle.dumps(empty)).shape == (0, 2)


@each_space
def test_every_query_takes_an_index(space):
    points, other = POINTS[:300, :2] + 0.25, QUERIES[:, :2]
    index, other_index = Index(points, **space), Index(other, **space)
    radius = nearpair.kth_distance(points, 500, **space)

    def streamed(*arguments, **options):
        return sorted(
            pair for chunk in nearpair.iter_pairs_within(*arguments, **options) for pair in chunk
        )

    for query, *arguments in [
        (nearpair.closest_pair,),
        (nearpair.closest_pairs, 50),
        (nearpair.farthest_pairs, 5),
        (nearpair.pairs_within, radius, "index"),
        (streamed, radius),
        (nearpair.count_pairs, [radius, 0]),
        (nearpair.nearest_neighbors, 3),
        (nearpair.kth_distance, 700),
        (nearpair.distance_quantile, 0.3),
        (nearpair.groups, radius),
        (nearpair.minimum_spanning_tree,),
    ]:
        due = query(points, *arguments, algorithm="brute", **space)
        assert as_lists(query(index, *arguments)) == as_lists(due)
        if query in (nearpair.groups, nearpair.minimum_spanning_tree):
            continue
        due = query(points, *arguments, other=other, algorithm="brute", **space)
        for first, second in (index, other), (points, other_index), (index, other_index):
            assert as_lists(query(first, *arguments, other=second)) == as_lists(due)


def test_another_lp_metric():
    index = Index(CORNERS, metric="manhattan")
    assert nearpair.closest_pair(index).distance == index.nearest([0, 0], 2).distance[0, 1] == 7
    assert nearpair.closest_pair(index, metric="euclidean").distance == 5
    assert index.nearest([0, 0], 2, metric=np.inf).distance[0, 1] == 4
    assert nearpair.closest_pair(index, algorithm="sweep") == (0, 2, 7)


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda index: index.nearest([1, 2, 3]), ValueError, "2-D, so a point is 2 numbers, not 3"),
        (lambda index: index.nearest([[1, 2, 3]]), ValueError, "differ in dimension: 3 and 2"),
        (lambda index: index.nearest([1.0, np.nan]), ValueError, "row 0 .* NaN"),
        (
            lambda index: index.within(np.array([[0, 0], [np.inf, 0]]), 1),
            ValueError,
            "row 1 .*infin",
        ),
        (lambda index: index.nearest([1, 2**60 + 1]), ValueError, "cannot hold exactly"),
        (lambda index: index.nearest(np.ma.array([1.0, 2], mask=[0, 1])), ValueError, "masked"),
        (lambda index: index.nearest([1, "2"]), TypeError, "text"),
        (lambda index: index.nearest([1, 2], 4), ValueError, "only 3 points"),
        (lambda index: index.nearest([1, 2], 0), ValueError, "k must be at least 1"),
        (lambda index: index.nearest([1, 2], True), TypeError, "k must be an integer"),
        (lambda index: index.nearest([1, 2], 1, -1), ValueError, "max_distance must not be neg"),
        (lambda index: index.nearest([1, 2], 2**62, 1), MemoryError, "budget"),
        (lambda index: index.within([1, 2], np.nan), ValueError, "radius is NaN"),
        (lambda index: index.within(CORNERS, [1, 2]), ValueError, "each of the 3 points"),
        (lambda index: index.within(CORNERS, [1, -2, 1]), ValueError, "radius of row 1 must not"),
        (lambda index: index.within([1, 2], 1, "size"), ValueError, "sort must be"),
        (lambda index: index.nearest([1, 2], metric="earth"), ValueError, "built in open space"),
        (lambda index: index.nearest([1, 2], box=50), ValueError, "query is in a periodic box"),
        (lambda index: index.nearest(Index(CORNERS, metric=1)), ValueError, "different metrics"),
        (lambda index: Index(index), ValueError, "an index already"),
        (lambda index: Index(CORNERS, algorithm="brute"), ValueError, "in each query"),
        (lambda index: Index([[0, 0], [np.nan, 1]]), ValueError, "row 1"),
        (lambda index: Index(POINTS, memory_budget=1000), MemoryError, "budget"),
    ],
)
def test_mistakes(ask, error, words):
    with pytest.raises(error, match=words):
        ask(Index(CORNERS))


def test_names_and_units_are_remembered():
    places = pd.DataFrame(CORNERS, columns=["lat", "lon"])
    index = pickle.loads(pickle.dumps(Index(places, metric="earth")))
    assert index.nearest(places.iloc[1]).index == 1
    for swapped in places[["lon", "lat"]], places[["lon", "lat"]].iloc[1]:
        assert not index.nearest(swapped).distance.any()
    assert Index(CORNERS, metric="earth").nearest(places[["lon", "lat"]].iloc[1]).index == 1
    assert index.nearest(np.radians(CORNERS[1]) * u.rad).distance == pytest.approx(0, abs=1e-6)
    with pytest.raises(ValueError, match="latitude 91"):
        index.nearest([91.0, 0.0])
    assert Index([[0, 0]] * u.km).nearest([3000, 4000] * u.m).distance == 5


def test_it_keeps_its_own_copy():
    points, box = POINTS.copy(), np.array([100.0, 100, 100])
    index = Index(points, box=box)
    points[:] = box[:] = index.box[:] = 1
    assert np.array_equal(index.copy_points(), POINTS)
    assert index.box.tolist() == [100] * 3
    assert repr(index) == "Index: 900 points in 3-D, metric='euclidean', periodic"
    assert (len(index), index.shape) == (900, (900, 3))


def test_a_stream_keeps_its_index_alive():
    stream = nearpair.iter_pairs_within(Index(POINTS), 3)
    gc.collect()
    overwriting = [Index(POINTS * 9) for _ in range(3)]
    assert sum(map(len, stream)) == ((cdist(POINTS, POINTS) <= 3).sum() - len(overwriting[0])) // 2


@pytest.mark.parametrize("dimension", [2, 3])
def test_memory(dimension):
    points = np.random.default_rng(2).random((300_000, dimension))
    assert points.nbytes < Index(points).nbytes <= 1.5 * points.nbytes


@each_space
def test_pickles(space):
    points, queries = POINTS[:, :2] * 1.1, QUERIES[:, :2]
    index = Index(points, **space)
    due = nearpair.nearest_neighbors(queries, 4, other=points, algorithm="brute", **space)
    assert len(pickle.dumps(index)) < points.nbytes + 1000
    for again in pickle.loads(pickle.dumps(index)), copy.deepcopy(index), copy.copy(index):
        assert again.metric == space.get("metric", "euclidean")
        assert as_lists(again.nearest(queries, 4)) == as_lists(due)


def test_a_stored_pickle():
    """It holds Index([[0, 0], [30, 40], [3, 4]], metric="manhattan", box=[0, 41])."""
    index = pickle.loads((Path(__file__).parent / "pickles" / "index.stored").read_bytes())
    assert as_lists(index.nearest([30, 0], 2)) == [[[1, 30]], [[1, 0]]]


def test_many_threads():
    index = Index(POINTS)
    due = cdist(QUERIES, POINTS).argmin(axis=1).tolist()

    def ask(turn):
        if turn % 2:
            return index.nearest(QUERIES).index[:, 0].tolist()
        return [index.nearest(point).index.item() for point in QUERIES]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, range(32))) == [due] * 32


def test_a_raising_callback_cancels_the_build():
    def stop(phase, fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Index(POINTS, progress=stop)


def test_one_index_as_both_sets():
    points = np.random.default_rng(3).random((700, 3))
    index = nearpair.Index(points)
    for query in (
        lambda both: nearpair.count_pairs(both, 0.1, other=both),
        lambda both: nearpair.pairs_within(both, 0.1, "index", other=both),
        lambda both: nearpair.closest_pairs(both, 800, other=both),
        lambda both: nearpair.farthest_pairs(both, 5, other=both),
        lambda both: nearpair.nearest_neighbors(both, 3, other=both).index.tolist(),
        lambda both: nearpair.kth_distance(both, 9000, other=both),
    ):
        assert query(index) == query(points)


@pytest.mark.parametrize("dimension", [3, 8, 24, 64])
@pytest.mark.parametrize("queries", [30, 1100])
def test_a_call_holds_nothing_of_the_index_s_size(dimension, queries):
    points = np.random.default_rng(dimension).normal(size=(2_000_000 // dimension, dimension))
    index, asked, stats = Index(points), points[:queries] + 0.01, nearpair.Stats()
    radii = index.nearest(asked, 3, stats=stats).distance[:, -1]
    assert stats.peak_bytes < points.nbytes / 5
    assert len(index.within(asked, radii, stats=stats)) == 3 * queries
    assert stats.peak_bytes < points.nbytes / 5


def test_equal_points_match_with_no_more_work_than_distinct_ones():
    equal, distinct = nearpair.Stats(), nearpair.Stats()
    a, b = np.random.default_rng(0).random((2, 30_000, 2))
    assert len(nearpair.match(0 * a, 0 * b, 1, stats=equal)) == len(a)
    nearpair.match(a, b, 1, stats=distinct)
    assert equal.distances + equal.nodes <= distinct.distances + distinct.nodes
