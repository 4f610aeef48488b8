"""nearpair.dask gives exactly the single-machine results, from parts of bounded size."""

import contextlib
import os
import pickle
import subprocess
import sys

import astropy.units
import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pytest
from dask.callbacks import Callback
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import nearpair
import nearpair.dask
from nearpair.dask import _components, _layout, _shuffle
from nearpair.dask._graph import Graph
from nearpair.dask._table import Table
from support.chunked import (
    CountingFile,
    assert_same_groups,
    assert_same_neighbors,
    assert_same_results,
    in_chunks,
    random,
)


def duplicates(count):
    """Three quarters of the points are at one place."""
    return np.where(random(count, 1, 1) < 0.75, 0.5, random(count, 2))


def clusters(count):
    return np.floor(random(count, 1, 1) * 3) ** 9 + random(count, 3) * 1e-6


def globe(count):
    """A coarse graticule, with the poles and one place under several longitudes."""
    return np.floor(random(count, 2) * [13, 72]) * 15 - [90, 540]


def near_duplicates(count, dimension):
    """Wide vectors of many lengths, in threes that point nearly the same way."""
    generator = np.random.default_rng(5)
    vectors = np.tile(generator.standard_normal((count // 3, dimension)), (3, 1))
    vectors += 0.3 * generator.standard_normal(vectors.shape)
    return (vectors * 2.0 ** generator.uniform(-9, 9, (count, 1))).astype(np.float32)


def snake(side):
    """One path that winds through a square, with its points in random order."""
    x, y = np.indices((side, side)).reshape(2, -1)
    on_path = (y % 2 == 0) | (x == np.where(y % 4 == 1, 0, side - 1))
    return np.random.default_rng(6).permutation(np.c_[x, y][on_path])


RADIANS = random(5, 2) * astropy.units.rad
# name: (points, metric, radius)
CASES = {
    "uniform": (random(600, 3), "euclidean", 0.1),
    "sorted line": (np.arange(600), "euclidean", 2),
    "lattice": (np.indices((25, 24)).reshape(2, -1).T, "manhattan", 2),
    "few sites": (np.floor(random(600, 2) * 5), "chebyshev", 1),
    "duplicates": (duplicates(600), "euclidean", 0),
    "all equal": (np.ones((600, 2)), "euclidean", 0),
    "clusters": (clusters(600), 3, 2e-7),
    "many scales": (2.0 ** np.floor(random(600, 2) * 2000 - 1000), "euclidean", 1e-100),
    "float32, 9-D": (random(600, 9).astype(np.float32), "euclidean", 0.7),
    "radius past the parts": (random(300, 2), "euclidean", np.inf),
    "earth": (globe(600), "earth", 1.7e6),
    "great-circle": (globe(600), "great-circle", 1.7e6),
    "sky": (random(600, 2) * [360, 180] - [0, 90], "sky", 9),
    "cosine": ((random(400, 3) - 0.5) * 2.0 ** (random(400, 1, 1) * 2000 - 1000), "cosine", 0.01),
    "cosine, ties": (np.floor(random(400, 2) * 6) * 2 - 5, "cosine", 0.2),
    "cosine, wide": (near_duplicates(330, 96), "cosine", 0.085),
}
# name: (points, options, radius)
PERIODIC_CASES = {
    "far outside": (random(400, 3) * 2e6 - 1e6, {"box": 0.7}, 0.07),
    "lattice": (np.indices((20, 20)).reshape(2, -1).T, {"box": 20, "metric": "manhattan"}, 1),
    "tenths": (np.floor(random(400, 2) * 60) * 0.1, {"box": [3, 2.1]}, 0.1),
    "an open axis": (random(400, 3) * [9, 1, 1], {"box": [3, 0, 0.2], "metric": 3}, 0.08),
    "at the wall": (random(400, 1) * 1e-15 + 0.5 - 5e-16, {"box": 1}, 0),
    "wide": (random(300, 20) * ([1] * 18 + [40, 40]), {"box": [0.1] * 18 + [9, 30]}, 0.7),
}


@pytest.fixture
def local():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.mark.parametrize("two_sets", [False, True])
@pytest.mark.parametrize(("points", "metric", "radius"), CASES.values(), ids=CASES)
def test_results_equal_one_machines(local, points, metric, radius, two_sets):
    points, other = (points[::2], points[::3]) if two_sets else (points, None)
    assert_same_results(points, other, in_chunks(110), radius, 3, metric=metric)


@pytest.mark.filterwarnings("ignore::nearpair.SecondImageWarning")
@pytest.mark.parametrize("two_sets", [False, True])
@pytest.mark.parametrize(("points", "space", "radius"), PERIODIC_CASES.values(), ids=PERIODIC_CASES)
def test_periodic_results_equal_one_machines(local, points, space, radius, two_sets):
    points, other = (points[::2], points[::3]) if two_sets else (points, None)
    assert_same_results(points, other, in_chunks(100), radius, 3, **space)


def test_the_caller_is_warned_of_a_second_image(local):
    with pytest.warns(nearpair.SecondImageWarning) as caught:
        nearpair.dask.pairs_within(random(9, 2), 0.5, box=1)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("points", "other", "k", "options"),
    [
        (random(400, 2), None, 3, {"max_distance": 0.04}),
        (random(300, 2), random(200, 2, 1), 2, {"max_distance": 0.05, "box": 1}),
        (np.floor(random(400, 2) * 20), None, 4, {"max_distance": 1}),
        (duplicates(400), None, 2, {"max_distance": 0}),
        (globe(300), None, 5, {"max_distance": 1.7e6, "metric": "earth"}),
        (near_duplicates(300, 40), None, 3, {"max_distance": 0.085, "metric": "cosine"}),
        (random(100, 2), None, 120, {"max_distance": np.inf}),
        (random(200, 2), random(0, 2), 2, {"max_distance": 1}),
    ],
    ids=["plain", "two sets", "ties", "zero", "earth", "cosine", "k past all", "no others"],
)
def test_max_distance(local, points, other, k, options):
    assert_same_neighbors(points, other, in_chunks(90), k, **options)


@pytest.mark.parametrize("radius", [1, 0.5])
def test_a_group_that_crosses_the_cuts_many_times(local, radius):
    assert_same_groups(snake(40), in_chunks(100), radius)


@pytest.mark.parametrize("count", [0, 1])
def test_groups_of_next_to_no_points(local, count):
    assert_same_groups(random(count, 2), in_chunks(5), 1)


@pytest.mark.parametrize("seed", range(4))
def test_components_are_found_a_range_at_a_time(local, seed):
    edges = np.random.default_rng(seed).integers(200, size=(3, 2, 35 + 10 * seed))
    graph = Graph([da.ones(1)])
    tables = [graph.add(_components.stars, graph.share(Table(*each))) for each in edges]
    ranges = _components.lowest_of_components(graph, tables, np.array([10, 70, 71, 150, 200]))
    found = np.arange(200)
    for rows, lowest in graph.compute(ranges):
        found[rows] = lowest
    matrix = coo_array((np.ones(edges[:, 0].size), np.hstack(edges)), shape=(200, 200))
    numbers = connected_components(matrix, directed=False)[1]
    np.testing.assert_array_equal(found, np.unique(numbers, return_index=True)[1][numbers])


@pytest.mark.parametrize(
    ("points", "other", "rows", "k"),
    [
        (random(200, 2), random(200, 2) + 50, 70, 2),
        (random(300, 2), random(3, 2, 1), 70, 3),
        (random(1, 2), random(300, 2, 1), 70, 1),
        (random(0, 2), random(9, 2), 4, 2),
        (random(60, 2), None, 12, 59),
        (random(5, 2), None, 1, 2),
        (random(50, 2), None, 50, 2),
    ],
    ids=["apart", "few others", "one point", "no points", "k past a part", "tiny", "one chunk"],
)
def test_lopsided_inputs(local, points, other, rows, k):
    assert_same_results(points, other, in_chunks(rows), 0.2, k)


def test_a_shuffle_in_stages(local, monkeypatch):
    monkeypatch.setattr(_shuffle, "MOST_PIECES", 3)
    assert_same_results(np.floor(random(550, 2) * 20), None, in_chunks(50), 1, 2)


def test_unknown_and_empty_chunks(local):
    def filtered(points):
        padded = da.from_array(np.vstack([np.full((70, 2), -1.0), points]), chunks=50)
        return padded[padded[:, 0] >= 0]

    assert_same_results(random(200, 2), None, filtered, 0.1, 2)


def test_results_are_lazy_and_chunked_like_the_input(local):
    points = da.from_array(random(300, 2), chunks=((100, 50, 150), 2))
    assert isinstance(nearpair.dask.pairs_within(points, 0.1), dd.DataFrame)
    distance, index = nearpair.dask.nearest_neighbors(points, 4)
    assert distance.chunks == index.chunks == ((100, 50, 150), (4,))
    assert nearpair.dask.groups(points, 0.1).chunks == ((100, 50, 150),)
    assert type(nearpair.dask.count_pairs(points, 0.1)) is int


def test_the_frames_index_does_not_repeat(local):
    frame = nearpair.dask.pairs_within(in_chunks(70)(random(300, 2)), 0.1)
    pairs = frame.compute()
    assert frame.npartitions == 5
    assert pairs.index.is_unique
    assert pairs.index.is_monotonic_increasing
    assert pairs.loc[pairs.distance.idxmin()].distance == pairs.distance.min()


@pytest.mark.parametrize(
    "computed",
    [
        lambda lazy: dask.compute(lazy)[0],
        lambda lazy: dask.compute({"nested": [lazy]}, da.ones(2))[0]["nested"][0],
        lambda lazy: dask.compute(*dask.persist(lazy))[0],
        lambda lazy: dask.compute(*dask.optimize(lazy))[0],
        lambda lazy: dask.compute(pickle.loads(pickle.dumps(lazy)))[0],
        lambda lazy: dask.delayed(lambda given: given)(lazy).compute(),
    ],
    ids=["compute", "nested", "persist", "optimize", "pickle", "delayed"],
)
def test_computed_neighbors_keep_the_size_of_each_set(local, computed):
    points, other = np.arange(10.0), np.arange(100.0) + 0.25
    found = computed(nearpair.dask.nearest_neighbors(points, other=in_chunks(40)(other)))
    assert type(found) is nearpair.Neighbors
    matrix = pickle.loads(pickle.dumps(found)).to_sparse()
    np.testing.assert_array_equal(matrix.toarray(), np.eye(10, 100) / 4)


def with_stale_chunks(change, shape=(30,), chunks=10):
    """An array whose second chunk of rows is not what it states."""

    def changed(block, block_id=None):
        return change(block) if block_id == (1, len(chunks_across) - 1)[: block.ndim] else block

    array = da.from_array(np.arange(np.prod(shape), dtype=float).reshape(shape), chunks=chunks)
    chunks_across = array.chunks[-1]
    return array.map_blocks(changed, meta=array._meta)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (with_stale_chunks(lambda b: b[2:]), r"1 of points has shape \(8,\), .* states \(10,\)"),
        (with_stale_chunks(lambda b: b[:0]), r"1 of points has shape \(0,\)"),
        (with_stale_chunks(lambda b: np.tile(b, 2)), r"1 of points has shape \(20,\)"),
        (with_stale_chunks(lambda b: b[2:], (30, 2)), r"1 of points has shape \(8, 2\)"),
        (with_stale_chunks(lambda b: b[:, :1], (30, 2)), r"1 of points has shape \(10, 1\)"),
        (with_stale_chunks(lambda b: b[b >= 0], (30, 2)), r"1 of points has shape \(20,\)"),
        (with_stale_chunks(lambda b: b[2:], (30, 2), (10, 1)), r"\(1, 1\) of points has shape"),
    ],
    ids=["shorter", "emptied", "longer", "rows", "columns", "flattened", "one of a row"],
)
@pytest.mark.parametrize("query", nearpair.dask.__all__)
def test_a_chunk_that_is_not_as_stated_is_named(local, query, points, cause):
    with pytest.raises(ValueError, match=f"chunk {cause}"):
        getattr(nearpair.dask, query)(points, 1)


def test_the_advice_on_stale_chunks_gives_the_right_rows(local):
    other = with_stale_chunks(lambda block: block[2:])
    with pytest.raises(ValueError, match=r"chunk 1 of other .* compute_chunk_sizes\(\)"):
        nearpair.dask.closest_pairs([25], 1, other=other)
    assert nearpair.dask.closest_pairs([25], 1, other=other.compute_chunk_sizes())[0] == (0, 23, 0)


def test_a_column_of_vectors_is_not_taken_for_a_line(local):
    vectors = np.fromiter([[0, 0], [9, 9], [3, 4]], object)
    with pytest.raises(TypeError, match="a vector in each row"):
        nearpair.dask.closest_pairs(da.from_array(vectors, chunks=2), 1)


@pytest.mark.parametrize(
    ("query", "passes"),
    [
        (lambda x: nearpair.dask.closest_pairs(x, 3), 2),
        (lambda x: nearpair.dask.count_pairs(x, 0.1), 2),
        (lambda x: nearpair.dask.count_pairs(x[:100], 0.1, other=x[100:] + 1), 2),
        (lambda x: nearpair.dask.pairs_within(x, 0.1).compute(), 2),
        (lambda x: dask.compute(nearpair.dask.nearest_neighbors(x)), 3),
        (lambda x: nearpair.dask.groups(x, 0.1).compute(), 2),
    ],
    ids=["closest", "count", "two sets of one file", "within", "neighbors", "groups"],
)
def test_each_pass_reads_only_the_wanted_part_of_a_file(local, query, passes):
    file = CountingFile(random(300, 34))
    query(da.from_array(file, chunks=(100, 34), name=False)[:, :2])
    assert file.values_read == passes * 300 * 2


def test_two_sets_from_one_source_share_its_reads(local):
    file = CountingFile(random(300, 2))
    points = da.from_array(file, chunks=100, name=False)
    nearpair.dask.count_pairs(points, 0.1, other=points + 1)
    assert file.values_read == 2 * file.values.size


@pytest.mark.parametrize("setting", [{"optimization.fuse.active": False}, {"array_optimize": None}])
def test_the_optimizer_may_be_turned_off(local, setting):
    with dask.config.set(setting):
        assert_same_results(random(90, 2), None, lambda x: in_chunks(40)(x) * 1, 0.1, 2)


def test_query_planning_for_arrays():
    """Dask reads this setting when it is imported."""
    script = """if True:
        import dask.array as da, numpy as np, nearpair, nearpair.dask
        points = np.random.default_rng(0).random((300, 2))
        lazy = da.from_array(points / 2, chunks=(100, 2)) * 2
        assert type(lazy) is not da.core.Array
        index = nearpair.dask.nearest_neighbors(lazy, 2).index
        expected = nearpair.nearest_neighbors(points, 2).index
        assert np.array_equal((index[5:, 1] + 1).compute(), expected[5:, 1] + 1)
        labels = nearpair.dask.groups(lazy, 0.05).compute()
        assert np.array_equal(labels, nearpair.groups(points, 0.05))
    """
    settings = {**os.environ, "DASK_ARRAY__QUERY_PLANNING": "True"}
    subprocess.run([sys.executable, "-c", script], env=settings, check=True, timeout=120)


@contextlib.contextmanager
def table_sizes():
    """The rows of every table that a task returns, under the name of the task."""
    sizes = {}

    def note(key, result, *_):
        if isinstance(result, Table):
            sizes.setdefault(key[0].rpartition("-")[0], []).append(len(result.rows))

    with Callback(posttask=note):
        yield sizes


@pytest.mark.parametrize(
    "points",
    [clusters(24_000), duplicates(24_000), np.ones((24_000, 2)), np.arange(24_000)],
    ids=["clusters", "duplicates", "all equal", "sorted"],
)
def test_no_task_holds_much_more_than_a_chunk(local, points):
    chunked = in_chunks(4000)(points)
    with table_sizes() as sizes:
        nearpair.dask.closest_pairs(chunked, 5)
        nearpair.dask.count_pairs(chunked, 1e9)
        nearpair.dask.nearest_neighbors(chunked, 2).index.compute()
        nearpair.dask.groups(chunked, 1e9).compute()
    assert 4000 <= max(map(max, sizes.values())) < 5000


def test_no_task_holds_all_the_groups_that_cross_a_cut(local):
    signs = np.tile(np.sign(random(1200, 400) - 0.5), (2, 1))
    points = signs + 1.5 * np.random.default_rng(1).standard_normal(signs.shape)
    with table_sizes() as sizes:
        assert_same_groups(points, in_chunks(300), 0.77, metric="cosine")
    assert sum(sizes["join_across"]) > 800
    assert max(map(max, sizes.values())) < 450


def test_the_sample_of_wide_vectors_is_small(local, monkeypatch):
    monkeypatch.setattr(_layout, "_MOST_SAMPLED_COORDINATES", 10_000)
    with table_sizes() as sizes:
        nearpair.dask.groups(in_chunks(2000)(random(4000, 50)), 0.1, metric="cosine")
    assert sizes["join_samples"] == [200]


def test_only_points_near_the_cuts_are_exchanged(local):
    chunked = in_chunks(4000)(random(24_000, 2))
    with table_sizes() as sizes:
        nearpair.dask.pairs_within(chunked, 0.005).compute()
        nearpair.dask.nearest_neighbors(chunked).index.compute()
    assert 0 < sum(sizes["rim"]) < 24_000 / 10
    assert 0 < sum(sizes["offer"]) < 24_000 / 5


def test_a_box_and_a_max_distance_still_prune(local):
    chunked = in_chunks(2000)(random(12_000, 2))
    with table_sizes() as sizes:
        nearpair.dask.pairs_within(chunked, 0.005, box=1).compute()
        nearpair.dask.nearest_neighbors(chunked, 50, max_distance=0.005, box=1).index.compute()
    assert 0 < sum(sizes["rim"]) < 12_000 / 10
    assert 0 < sum(sizes["offer"]) < 12_000 / 10


def test_the_first_bad_row_is_named_in_the_whole_array(local):
    points = random(300, 2)
    points[[170, 290], 0] = np.nan, np.inf
    with pytest.raises(ValueError, match="row 170 of other .* NaN"):
        nearpair.dask.pairs_within(random(9, 2), 1, other=in_chunks(50)(points))
    points[120, 0] = 91
    with pytest.raises(ValueError, match="row 120 of points .* swapped"):
        nearpair.dask.count_pairs(in_chunks(50)(points), 1, metric="earth")
    points[110] = 0
    with pytest.raises(ValueError, match="row 110 of points has only zeros"):
        nearpair.dask.groups(in_chunks(50)(points), 1, metric="cosine")


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda x: nearpair.dask.pairs_within(x, -1), ValueError, "radius"),
        (lambda x: nearpair.dask.count_pairs(x, [1, np.nan]), ValueError, "radius"),
        (lambda x: nearpair.dask.closest_pairs(x, 0), ValueError, "k must"),
        (lambda x: nearpair.dask.closest_pairs(x, 1, metric="mahalanobis"), ValueError, "metric"),
        (lambda x: nearpair.dask.groups(x, -1), ValueError, "radius"),
        (lambda x: nearpair.dask.groups(x, 1, box=np.eye(2)), ValueError, "not serve a cell"),
        (lambda x: nearpair.dask.groups(x, 1, box=[1, 1, 1]), ValueError, "3 lengths"),
        (lambda x: nearpair.dask.count_pairs(x, 1, box=-1), ValueError, "box length"),
        (lambda x: nearpair.dask.pairs_within(x, 1, box=1, metric="sky"), ValueError, "box"),
        (lambda x: nearpair.dask.nearest_neighbors(x, max_distance=-1), ValueError, "distance"),
        (lambda x: nearpair.dask.closest_pairs(x, 1, other=x[:, 0]), ValueError, "differ in dim"),
        (lambda x: nearpair.dask.closest_pairs(x[:, 0], 1, metric="sky"), ValueError, "have 1"),
        (lambda x: nearpair.dask.count_pairs(x, 1, unit="rad", metric="sky"), ValueError, "frame"),
        (lambda x: nearpair.dask.closest_pairs(x + 1j, 1), TypeError, "complex"),
        (lambda x: nearpair.dask.closest_pairs(x.to_delayed()[0, 0], 1), TypeError, "Dask array"),
        (lambda x: nearpair.dask.nearest_neighbors(x, 20), ValueError, "only 19"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(local, call, error, cause):
    with pytest.raises(error, match=cause):
        call(da.from_array(random(20, 2), chunks=10))


def test_parts_reach_as_far_north_as_the_ellipsoid_does():
    """At the equator a metre is more latitude than it is on the mean sphere."""
    places = np.c_[np.arange(-300, 300) / 1e4, np.zeros(600)]
    radius = nearpair.closest_pair(places[[0, 1]], metric="earth").distance * 400.00001
    due = nearpair.count_pairs(places, radius, metric="earth")
    assert nearpair.dask.count_pairs(in_chunks(50)(places), radius, metric="earth") == due
