"""Pickles that a release wrote open whole, and work. pickles/write.py says how they were made."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nearpair
from nearpair.sklearn import KNeighborsTransformer, RadiusNeighborsTransformer

# scikit-learn warns of any estimator that another of its versions pickled.
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")

FOLDER = Path(__file__).parent / "pickles" / "86f24b6"
QUERIES = [[3, 0], [30, 49]]


@pytest.fixture(params=["as written", "pickled again"])
def load(request):
    def load(name, kind):
        value = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
        if request.param == "pickled again":
            value = pickle.loads(pickle.dumps(value))
        assert type(value) is kind
        assert repr(value)
        return value

    return load


def entries(matrix):
    stored = matrix.tocoo()
    return matrix.shape, list(zip(stored.row, stored.col, stored.data, strict=True))


def test_pair(load):
    assert load("pair", nearpair.Pair)._asdict() == {"i": 0, "j": 2, "distance": 5}


def test_pairs(load):
    pairs = load("pairs", nearpair.Pairs)
    assert pairs == nearpair.Pairs([0, 1], [2, 3], [5, 12])
    assert (pairs.i.dtype, pairs.j.dtype, pairs.distance.dtype) == ("i8", "i8", "f8")
    assert pairs.to_pandas().to_numpy().tolist() == [[0, 2, 5], [1, 3, 12]]
    assert entries(pairs[1:].to_sparse(symmetric=True)) == ((5, 5), [(1, 3, 12), (3, 1, 12)])


def test_pairs_of_two_sets(load):
    pairs = load("pairs_of_two_sets", nearpair.Pairs)
    assert entries(pairs.to_sparse()) == ((2, 5), [(0, 0, 3), (1, 3, 3)])


def test_spanning_tree(load):
    linkage = load("spanning_tree", nearpair.Pairs).to_linkage()
    assert linkage.tolist() == [[0, 2, 5, 2], [1, 3, 12, 2], [4, 5, 45, 4]]


def test_neighbors(load):
    distance, index = neighbors = load("neighbors", nearpair.Neighbors)
    assert (distance.tolist(), index.tolist()) == ([[3, 4], [3, 9]], [[0, 2], [3, 1]])
    rows = [(0, 0, 3), (0, 2, 4), (1, 3, 3), (1, 1, 9)]
    assert entries(neighbors.to_sparse()) == ((2, 5), rows)
    assert list(neighbors.to_pandas().itertuples(index=False, name=None)) == rows


def test_stats(load):
    stats = load("stats", nearpair.Stats)
    assert list(stats.phases) == ["presort", "enumerate", "sort"]
    expected = nearpair.Stats(distances=10, peak_bytes=9744, phases=stats.phases)
    assert dataclasses.asdict(stats) == dataclasses.asdict(expected)
    nearpair.closest_pair([0, 1, 5], algorithm="brute", stats=stats)
    assert stats.distances == 3


def test_k_neighbors_transformer(load):
    transformer = load("k_transformer", KNeighborsTransformer)
    assert transformer.get_params() == KNeighborsTransformer(1).get_params()
    queries = pd.DataFrame(QUERIES, columns=["x", "y"])
    rows = [(0, 0, 3), (0, 2, 4), (1, 3, 3), (1, 1, 9)]
    assert entries(transformer.transform(queries)) == ((2, 5), rows)
    assert len(transformer.get_feature_names_out()) == 5
    with pytest.raises(ValueError, match="order"):
        transformer.transform(queries[["y", "x"]])


def test_radius_neighbors_transformer(load):
    transformer = load("radius_transformer", RadiusNeighborsTransformer)
    fresh = RadiusNeighborsTransformer(7, metric="manhattan", box=[0, 50])
    assert transformer.get_params() == fresh.get_params()
    # The second query is 9 from point 1, and the third reaches point 0 across the box's edge.
    rows = [(0, 0, 3), (0, 2, 4), (1, 3, 3), (2, 0, 6)]
    assert entries(transformer.transform([*QUERIES, [-1, 45]])) == ((3, 5), rows)
    assert transformer.fit_transform(np.eye(2)).toarray().tolist() == [[0, 2], [2, 0]]
