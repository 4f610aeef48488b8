"""KDTree gives SciPy's values in SciPy's types, where SciPy's own tests do not look."""

import copy
import gc
import pickle

import numpy as np
import pytest
from scipy import sparse, spatial

from nearpair import KDTree, _kdtree

generator = np.random.default_rng(15)
X, Y = generator.random((400, 3)), generator.random((150, 3))
W, V = generator.normal(size=400), generator.random(150)
RADII = [0, 0.1, 0.1, 0.45, np.inf]


def assert_same(ours, theirs):
    assert type(ours) is type(theirs)
    if sparse.issparse(ours):
        assert (ours.nnz, ours.dtype) == (theirs.nnz, theirs.dtype)
        assert_same(ours.toarray(), theirs.toarray())
    elif isinstance(ours, tuple):
        for part, expected in zip(ours, theirs, strict=True):
            assert_same(part, expected)
    elif isinstance(ours, np.ndarray):
        assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
        if ours.dtype.kind == "f":
            np.testing.assert_allclose(ours, theirs, rtol=1e-10, atol=1e-12)
        else:
            assert ours.tolist() == theirs.tolist()
    else:
        assert ours == (pytest.approx(theirs) if isinstance(ours, dict | float) else theirs)


CALLS = {
    "nearest": lambda a, b, p: a.query(Y.reshape(5, 30, 3) * 3 - 1, p=p, workers=2),
    "ranks": lambda a, b, p: a.query(Y, [7, 1, 900, 7], p=p, distance_upper_bound=0.2),
    "too many": lambda a, b, p: b.query(X[:3], 160, p=p),
    "a few": lambda a, b, p: a.query(Y[0], 4, p=p, distance_upper_bound=0.15),
    "none asked": lambda a, b, p: (a.query(Y[:0], 2, p=p), a.query_ball_point(Y[:0], 1, p)),
    "ball": lambda a, b, p: a.query_ball_point(Y[0], 0.3, p, return_sorted=True),
    "balls": lambda a, b, p: a.query_ball_point(Y.reshape(5, 30, 3), V[:30] / 2, p),
    "length": lambda a, b, p: a.query_ball_point(Y[0], 0.3, p, return_length=True),
    "lengths": lambda a, b, p: a.query_ball_point(Y, V, p, return_length=True),
    "two trees": lambda a, b, p: a.query_ball_tree(b, 0.2, p),
    "one tree": lambda a, b, p: (a.query_ball_tree(a, 0.2, p), a.query_pairs(0.2, p)),
    "count": lambda a, b, p: (a.count_neighbors(a, 0.2, p), a.count_neighbors(b, RADII[::-1], p)),
    "shells": lambda a, b, p: a.count_neighbors(a, RADII, p, cumulative=False),
    "weighted": lambda a, b, p: tuple(
        a.count_neighbors(other, r, p, weights, cumulative)
        for other, weights in [(a, W), (a, (W, -W)), (a, (None, W)), (b, (W, V)), (b, (None, None))]
        for r, cumulative in [(0.2, True), (RADII, True), (RADII, False)]
    ),
    "matrices": lambda a, b, p: tuple(
        a.sparse_distance_matrix(other, 0.1, p, kind)
        for other in (a, b)
        for kind in ("dok_matrix", "coo_matrix", "dict")
    ),
    "attributes": lambda a, b, p: (a.n, a.m, a.mins, a.maxes, a.boxsize, np.sort(a.indices)),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize(("p", "box"), [(2, None), (1, 1), (np.inf, None), (2, [1, 0, 1.5])])
def test_against_scipy(call, p, box):
    ours, theirs = (
        call(kind(X, boxsize=box), kind(Y, boxsize=box), p) for kind in (KDTree, spatial.KDTree)
    )
    assert_same(ours, theirs)
    assert gc.isenabled()


@pytest.mark.parametrize("copies", [1, 100])
def test_the_upper_bound_is_strict_and_a_radius_is_not(copies):
    tree, x = KDTree([[0, 0], [3, 4]]), np.zeros((copies, 2))
    for bound, found in [(0, [2, 2]), (5, [0, 2]), (np.nextafter(5, 6), [0, 1])]:
        assert tree.query(x, 2, distance_upper_bound=bound)[1].tolist() == [found] * copies
    assert tree.query_ball_point(x, 5).tolist() == [[0, 1]] * copies


def test_one_index_serves_as_either_class_gives_it():
    _, index = KDTree(X).query(X[7])
    assert isinstance(index, int) and (index.item(), index.dtype) == (7, np.intp)
    assert (repr(index), type(pickle.loads(pickle.dumps(index)))) == ("7", int)


def test_the_other_tree_may_be_scipys_a_copy_or_in_another_box():
    ours, theirs = KDTree(X, boxsize=1), spatial.KDTree(X, boxsize=1)
    expected = theirs.count_neighbors(spatial.KDTree(X), 0.3)
    for other in theirs, copy.copy(ours), KDTree(X), KDTree(X, boxsize=1.3):
        assert ours.count_neighbors(other, 0.3) == expected


def test_lengths_are_counted_in_parts_when_the_pairs_are_many(monkeypatch):
    monkeypatch.setattr(_kdtree, "_BYTES_FOR_LENGTHS", 500_000)
    for radius in 0.9, V + 0.5:
        found = KDTree(X).query_ball_point(Y, radius, return_length=True)
        assert_same(found, (spatial.distance.cdist(X, Y) <= radius).sum(axis=0))


class Labelled(KDTree):
    def __init__(self, data, labels):
        self._index = labels
        super().__init__(data, boxsize=1)

    def query(self, x):
        return self._index[super().query(x)[1]]


def test_a_subclass_and_its_pickle():
    tree = pickle.loads(pickle.dumps(Labelled([[0.1], [0.6]], "ab")))
    assert (tree.query([0.95]), tree.query_pairs(0.5)) == ("a", {(0, 1)})


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda tree: KDTree([1, 2]), ValueError, "shape"),
        (lambda tree: KDTree(X, 0), ValueError, "leafsize"),
        (lambda tree: KDTree(X, boxsize=np.nan), ValueError, "box"),
        (lambda tree: tree.query([0, 0]), ValueError, "length 3"),
        (lambda tree: tree.query(Y, [0, 1]), ValueError, "from 1"),
        (lambda tree: tree.query(Y, 1.5), ValueError, "integer"),
        (lambda tree: tree.query(Y, p=0.5), ValueError, "at least 1"),
        (lambda tree: tree.query(Y, workers=0), ValueError, "workers"),
        (lambda tree: tree.query(Y[0], distance_upper_bound=-1), ValueError, "negative"),
        (lambda tree: tree.query_ball_point(Y[0], -1), ValueError, "negative"),
        (lambda tree: tree.query_pairs(np.nan), ValueError, "NaN"),
        (lambda tree: tree.query_pairs(1, output_type="list"), ValueError, "output_type"),
        (lambda tree: tree.query_ball_tree(Y, 1), TypeError, "KDTree"),
        (lambda tree: tree.query_ball_tree(KDTree([[1]]), 1), ValueError, "dimension"),
        (lambda tree: tree.count_neighbors(tree, 1, weights=V), ValueError, "400 points"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call(KDTree(X))
