"""Pickles that a release wrote open whole, and work. pickles/write.py says how they were made."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from astropy import units

import nearpair
from nearpair.sklearn import DBSCAN, HDBSCAN, KNeighborsTransformer, RadiusNeighborsTransformer

# scikit-learn warns of any estimator that another of its versions pickled.
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")

FOLDER = Path(__file__).parent / "pickles"
QUERIES = [[3, 0], [30, 49]]
STATS = {
    "86f24b6": {"distances": 10, "peak_bytes": 9744, "phases": ["presort", "enumerate", "sort"]},
    "7d4fbff": {
        "distances": 10,
        "peak_bytes": 9744,
        "phases": ["presort", "enumerate"],
        "path": "lenhof-smid",
    },
}


since_format_2 = pytest.mark.parametrize("release", ["7d4fbff"])


@pytest.fixture(params=["86f24b6", "7d4fbff"])
def release(request):
    return request.param


@pytest.fixture(params=["as written", "pickled again"])
def load(request, release):
    def load(name, kind):
        value = pickle.loads((FOLDER / release / f"{name}.pickle").read_bytes())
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


def test_stats(load, release):
    stats, written = load("stats", nearpair.Stats), STATS[release]
    assert list(stats.phases) == written["phases"]
    expected = nearpair.Stats(**written | {"phases": stats.phases})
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


@since_format_2
def test_index(load):
    index = load("index", nearpair.Index)
    assert (index.metric, index.box.tolist(), index.shape) == ("manhattan", [0, 50], (5, 2))
    assert [own.tolist() for own in index.nearest([-1, 45])] == [[[6]], [[0]]]


@since_format_2
def test_index_of_a_frame(load):
    index, queries = load("index_of_a_frame", nearpair.Index), pd.DataFrame(QUERIES)
    queries.columns = ["east", "up"]
    for given in QUERIES, queries, queries[["up", "east"]]:
        assert [own.tolist() for own in index.nearest(given)] == [[[3], [3]], [[0], [3]]]


@since_format_2
def test_index_of_lengths(load):
    index = load("index_of_lengths", nearpair.Index)
    for given in QUERIES, QUERIES * units.km, QUERIES * units.km << units.m:
        assert index.nearest(given).distance.tolist() == [[3], [3]]


@since_format_2
def test_indexes_of_places(load):
    query = pd.DataFrame({"lat": [60], "lon": [-179.5]})
    on_the_ellipsoid = pytest.approx(55_799.5, abs=0.1)  # The sphere has 55,597 m.
    for given in query, query.to_numpy():
        distance, index = load("index_of_places", nearpair.Index).nearest(given)
        assert (distance.item(), index.item()) == (on_the_ellipsoid, 2)
        distance, index = load("index_of_flat_places", nearpair.Index).nearest(given)
        assert (distance.item(), index.item()) == (pytest.approx(np.hypot(60, 179.5)), 0)
    distance, index = load("earth_transformer", KNeighborsTransformer).kneighbors(query)
    assert (distance.item(), index.item()) == (on_the_ellipsoid, 2)


@since_format_2
def test_kdtree(load):
    tree = load("kdtree", nearpair.KDTree)
    assert [own.tolist() for own in tree.query(QUERIES)] == [[3, 3], [0, 3]]
    assert (tree.n, tree.data[4].tolist()) == (5, [300, 400])


@since_format_2
def test_contacts(load):
    rows = load("contacts", nearpair.Contacts).to_pandas().to_numpy().tolist()
    assert sorted(rows) == [[0, 1, 1, 0, 0, 1, 0], [0, 1, 3, -1, 0, -3, 0]]


@since_format_2
def test_clusterers(load):
    for name, fresh in ("dbscan", DBSCAN(15, min_samples=2)), ("hdbscan", HDBSCAN(2)):
        fitted = load(name, type(fresh))
        assert fitted.get_params() == fresh.get_params()
        assert fitted.labels_[:4].tolist() == [0, 1, 0, 1]
        assert fitted.fit_predict([[0], [1], [90], [91]]).tolist() == [0, 0, 1, 1]
