"""Pairs and Neighbors: as containers, printed, pickled, converted, and as a stream."""

import gc
import pickle
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.cluster.hierarchy import is_valid_linkage, linkage
from scipy.spatial.distance import cdist

import nearpair

LINE = [0, 4, 1, 20]
CLOUD = np.random.default_rng(1).random((1500, 3))


def test_pairs_index_like_a_sequence_and_like_an_array():
    pairs = nearpair.pairs_within(LINE, 4, "distance")
    assert list(pairs) == [(0, 2, 1.0), (1, 2, 3.0), (0, 1, 4.0)]
    assert [type(value) for value in (*pairs[-1], *next(iter(pairs)))] == [int, int, float] * 2
    assert pairs[-1] == nearpair.Pair(i=0, j=1, distance=4.0)
    assert pairs[1:] == pairs[pairs.distance > 1] == pairs[[1, 2]] != pairs[:2]
    with pytest.raises(IndexError):
        pairs[3]
    with pytest.raises(IndexError):
        pairs[:, np.newaxis]


def test_pairs_can_be_put_together_from_arrays():
    tree = nearpair.minimum_spanning_tree(LINE)
    again = nearpair.Pairs([0, 1, 1], [2, 2, 3], [1, 3, 16])
    assert again == tree
    assert np.array_equal(again.to_linkage(), tree.to_linkage())
    assert again[:1].to_sparse().shape == (3, 3)
    assert tree[:1].to_sparse().shape == (4, 4)
    with pytest.raises(ValueError, match="one length"):
        nearpair.Pairs([0], [1], [])


def test_iteration_crosses_blocks():
    pairs = nearpair.closest_pairs(CLOUD, 10_000)
    assert list(pairs) == list(zip(pairs.i, pairs.j, pairs.distance, strict=True))


@pytest.mark.parametrize("points", [np.empty((0, 2)), [[0, 0]], [[0, 0], [6, 8]]])
def test_an_empty_result_keeps_its_types(points):
    pairs = nearpair.pairs_within(points, 1)
    assert not pairs
    assert pairs.to_pandas().dtypes.tolist() == [np.int64, np.int64, np.float64]
    assert pairs.to_sparse().shape == (len(points), len(points))
    assert repr(pairs) == "Pairs: 0 pairs"
    assert list(nearpair.iter_pairs_within(points, 1)) == []


def test_an_array_outlives_its_result_and_can_be_written():
    distance = nearpair.closest_pairs(CLOUD, 100_000).distance
    expected = distance * 2
    gc.collect()
    nearpair.farthest_pairs(CLOUD, 100_000)  # It would reuse freed memory.
    distance *= 2
    assert np.array_equal(distance, expected)


def test_a_long_list_prints_its_ends():
    lines = repr(nearpair.pairs_within(range(2000), 1, "index")).splitlines()
    assert lines[:3] == ["Pairs: 1,999 pairs", "   i     j  distance", "   0     1  1.0"]
    assert (len(lines), lines[-1]) == (13, "1998  1999  1.0")


@pytest.mark.parametrize("protocol", [2, 5])
def test_pickles_keep_the_values_and_the_shape(protocol):
    def copied(result):
        pickled = pickle.dumps(result, protocol)
        assert b"nearpair._" not in pickled
        return pickle.loads(pickled)

    assert copied(nearpair.closest_pair(LINE)).j == 2
    for query in (nearpair.closest_pairs, nearpair.nearest_neighbors):
        result = query([3], 1, other=LINE)
        assert copied(result).to_sparse().toarray().tolist() == [[0, 1, 0, 0]]


def test_frames():
    frame = nearpair.closest_pairs(LINE, 2).to_pandas()
    assert frame.to_dict("list") == {"i": [0, 1], "j": [2, 2], "distance": [1, 3]}
    frame = nearpair.nearest_neighbors([0, 19], 2, other=LINE).to_pandas()
    assert frame.to_numpy().tolist() == [[0, 0, 0], [0, 2, 1], [1, 3, 1], [1, 1, 15]]


def test_sparse_matrices_store_zeros():
    other = [[1, 1], [1, 2], [8, 8]]
    for result in (
        nearpair.pairs_within([[1, 1]], 1, other=other),
        nearpair.nearest_neighbors([[1, 1]], 2, other=other),
    ):
        matrix = result.to_sparse()
        assert (matrix.shape, list(matrix.indices), list(matrix.data)) == ((1, 3), [0, 1], [0, 1])


def test_sparse_pairs_are_a_triangle_or_symmetric():
    points = np.vstack([CLOUD[:50], CLOUD[:1]])
    dense = cdist(points, points)
    near = np.where(dense <= 0.3, dense, 0)
    pairs = nearpair.pairs_within(points, 0.3)
    np.testing.assert_allclose(pairs.to_sparse().toarray(), np.triu(near))
    np.testing.assert_allclose(pairs.to_sparse(symmetric=True).toarray(), near)
    assert pairs.to_sparse(symmetric=True).nnz == (dense <= 0.3).sum() - len(points)
    with pytest.raises(ValueError, match="two sets"):
        nearpair.pairs_within(points, 0.3, other=points).to_sparse(symmetric=True)


def test_reordering_a_matrix_leaves_the_neighbours_alone():
    neighbors = nearpair.nearest_neighbors(CLOUD, 4)
    neighbors.to_sparse().sort_indices()
    assert (np.diff(neighbors.distance) >= 0).all()


def test_linkage_equals_scipys():
    points = CLOUD[:400]
    ours, theirs = nearpair.minimum_spanning_tree(points).to_linkage(), linkage(points, "single")
    np.testing.assert_allclose(ours, theirs, rtol=1e-14)


def test_linkage_with_ties_and_with_one_point():
    assert is_valid_linkage(nearpair.minimum_spanning_tree([0, 0, 1, 2, 2, 3]).to_linkage())
    assert nearpair.minimum_spanning_tree([7]).to_linkage().shape == (0, 4)


@pytest.mark.parametrize("k", [2, 3])
def test_linkage_refuses_what_is_not_a_tree(k):
    with pytest.raises(ValueError, match="spanning tree"):
        nearpair.closest_pairs(LINE, k).to_linkage()


def test_a_stream_keeps_its_own_points_and_moves_between_threads():
    points, stats = CLOUD.copy(), nearpair.Stats()
    stream = nearpair.iter_pairs_within(points, 1.2, stats=stats)
    points[:] = np.nan
    with ThreadPoolExecutor(1) as pool:
        chunks = [next(stream), *pool.submit(list, stream).result()]
    assert len(chunks) > 1
    whole = nearpair.pairs_within(CLOUD, 1.2)
    assert (sum(chunk.to_sparse() for chunk in chunks) != whole.to_sparse()).nnz == 0
    assert stats.distances > 0


def test_a_stream_can_be_closed_before_it_starts():
    stats = nearpair.Stats()
    stream = nearpair.iter_pairs_within(CLOUD, 2, stats=stats)
    stream.close()
    assert stats.peak_bytes > 0
    assert list(stream) == []


def test_a_stream_is_a_generator_that_does_not_pickle():
    stream = nearpair.iter_pairs_within(CLOUD, 2)
    assert isinstance(stream, Generator)
    with pytest.raises(TypeError, match="pickle"):
        pickle.dumps(stream)


def test_a_pair_is_looked_up_with_or_without_its_distance():
    pairs = nearpair.pairs_within([0, 1, 4, 6], 2)
    assert all(pair in pairs for pair in [(0, 1), (2, 3), (2, 3, 2.0), pairs[0]])
    assert not any(pair in pairs for pair in [(1, 0), (0, 3), (2, 3, 1.0), (0,), 0])
