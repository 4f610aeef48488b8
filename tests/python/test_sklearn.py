"""The transformers pass scikit-learn's checks, give its graphs and feed its estimators."""

import pickle

import astropy.table
import astropy.units
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn import neighbors
from sklearn.cluster import DBSCAN
from sklearn.manifold import TSNE, Isomap
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks
from threadpoolctl import threadpool_limits

import nearpair.sklearn
from nearpair.sklearn import KNeighborsTransformer, RadiusNeighborsTransformer

pytestmark = pytest.mark.filterwarnings("error::sklearn.exceptions.EfficiencyWarning")

FITTED, FRESH = np.split(np.random.default_rng(2).random((160, 3)), [120])


@parametrize_with_checks([KNeighborsTransformer(), RadiusNeighborsTransformer()])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("queries", [FITTED, FRESH, FRESH + 9], ids=["fitted", "fresh", "far"])
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cosine"])
@pytest.mark.parametrize("mode", ["distance", "connectivity"])
@pytest.mark.parametrize(
    ("ours", "size"),
    [
        (KNeighborsTransformer, {"n_neighbors": 1}),
        (KNeighborsTransformer, {"n_neighbors": 6}),
        (RadiusNeighborsTransformer, {"radius": 0.3}),
    ],
)
def test_graphs_equal_scikit_learns(ours, size, mode, metric, queries):
    graph, expected = (
        kind(**size, mode=mode, metric=metric).fit(FITTED).transform(queries)
        for kind in (ours, getattr(neighbors, ours.__name__))
    )
    assert (type(graph), graph.shape) == (type(expected), expected.shape)
    np.testing.assert_array_equal(graph.indptr, expected.indptr)
    np.testing.assert_allclose(graph.data, expected.data, atol=1e-15)
    np.testing.assert_allclose(graph.toarray(), expected.toarray(), atol=1e-15)


SPELLINGS = [
    {"metric": "minkowski"},
    {"metric": "minkowski", "p": 3, "n_jobs": -1},
    {"metric": "l1", "n_jobs": 2},
    {"metric": "l2", "n_jobs": -99},
    {"metric": "cityblock", "p": 3},
    {"metric": "infinity"},
    {"metric": "cosine"},
]


def assert_same_graph(graph, expected):
    assert type(graph) is type(expected)
    np.testing.assert_allclose(graph.toarray(), expected.toarray(), atol=1e-15)


@pytest.mark.parametrize("queries", [None, FITTED, FRESH], ids=["none", "fitted", "fresh"])
@pytest.mark.parametrize("options", SPELLINGS, ids=str)
def test_the_searches_equal_scikit_learns(options, queries):
    theirs = neighbors.NearestNeighbors(n_neighbors=4, radius=0.3, **options | {"n_jobs": 1})
    theirs.fit(FITTED)
    ours = KNeighborsTransformer(4, **options).fit(FITTED)
    for k in None, 7:
        found, expected = ours.kneighbors(queries, k), theirs.kneighbors(queries, k)
        np.testing.assert_allclose(found, expected, atol=1e-15)
    assert np.array_equal(ours.kneighbors(queries, 2, False), theirs.kneighbors(queries, 2, False))
    for arguments in (), (2, "distance"):
        assert_same_graph(*(each.kneighbors_graph(queries, *arguments) for each in (ours, theirs)))

    ours = RadiusNeighborsTransformer(0.3, **options).fit(FITTED)
    for radius in None, 0.1:
        found, expected = (
            each.radius_neighbors(queries, radius, sort_results=True) for each in (ours, theirs)
        )
        indices = ours.radius_neighbors(queries, radius, return_distance=False)
        for rows, expected_rows in zip((*found, indices), (*expected, expected[1]), strict=True):
            assert (rows.shape, rows.dtype) == (expected_rows.shape, object)
            assert list(map(len, rows)) == list(map(len, expected_rows))
            np.testing.assert_allclose(
                np.concatenate(rows), np.concatenate(expected_rows), atol=1e-15
            )
    for arguments in (), (0.2, "distance"):
        graphs = (each.radius_neighbors_graph(queries, *arguments) for each in (ours, theirs))
        assert_same_graph(*graphs)


def test_fit_keeps_an_index_of_its_own(monkeypatch):
    samples, searched = FITTED.copy(), []
    transformer = KNeighborsTransformer(2).fit(samples)
    samples[:] = samples[::-1]
    expected = neighbors.KNeighborsTransformer(n_neighbors=2).fit(FITTED).transform(samples)

    def spy(*arguments, other, **options):
        searched.append(type(other))
        return nearpair.nearest_neighbors(*arguments, other=other, **options)

    monkeypatch.setattr(nearpair.sklearn._searchers, "nearest_neighbors", spy)
    for each in transformer, pickle.loads(pickle.dumps(transformer)):
        assert_same_graph(each.transform(samples), expected)
    assert searched == [nearpair.Index] * 2


def test_a_space_that_is_set_after_fit_takes_effect():
    transformer = KNeighborsTransformer(1, box=10).fit([[1, 1]])
    for change, distance in [({}, 8**0.5), ({"metric": "l1"}, 4), ({"box": None}, 16)]:
        assert transformer.set_params(**change).kneighbors([[9, 9]])[0] == pytest.approx(distance)


def test_a_sample_is_stored_however_many_duplicates_it_has():
    graph = KNeighborsTransformer(2).fit_transform(np.ones((9, 2)))
    assert graph.data.tolist() == [0] * 27
    assert graph.indices[::3].tolist() == list(range(9))


def test_a_periodic_box():
    graph = RadiusNeighborsTransformer(2, box=10).fit_transform([[0.5], [5], [9.5]])
    assert (list(graph.indices), list(graph.data)) == ([0, 2, 1, 2, 0], [0, 1, 0, 0, 1])


@pytest.mark.parametrize(
    ("transformer", "cause"),
    [
        (KNeighborsTransformer(0), "n_neighbors"),
        (KNeighborsTransformer(mode="weights"), "mode"),
        (KNeighborsTransformer(metric="hamming"), "metric"),
        (RadiusNeighborsTransformer(-1), "radius"),
        (KNeighborsTransformer(p=1), "needs metric='minkowski'"),
        (KNeighborsTransformer(metric="minkowski", p=0.5), "at least 1"),
        (KNeighborsTransformer(n_jobs=0), "n_jobs"),
        (KNeighborsTransformer(n_jobs=2, threads=2), "only one"),
    ],
)
def test_fit_names_a_bad_parameter(transformer, cause):
    with pytest.raises(ValueError, match=cause):
        transformer.fit(FITTED)


def test_masked_values_are_refused():
    with pytest.raises(ValueError, match="masked"):
        KNeighborsTransformer().fit(np.ma.masked_greater(FITTED, 0.9))


both_transformers = pytest.mark.parametrize(
    "make",
    [
        lambda **options: KNeighborsTransformer(1, **options),
        lambda **options: RadiusNeighborsTransformer(np.inf, **options),
    ],
    ids=["k", "radius"],
)
LONDON_AND_PARIS = {"lat": [51.5074, 48.8566], "lon": [-0.1278, 2.3522]}
PLAIN = np.array([[0.0, 0.0], [3.0, 4.0]])


@both_transformers
@pytest.mark.parametrize(
    ("X", "metric", "error", "cause"),
    [
        (pd.DataFrame(LONDON_AND_PARIS)[["lon", "lat"]], "earth", ValueError, "the order is lat"),
        (pl.DataFrame(PLAIN, schema=["dec", "ra"]), "sky", ValueError, "the order is right"),
        (pd.DataFrame({"t": [2**60, 2**60 + 1], "x": 0.0}), 2, ValueError, "row 1 that a double"),
        (np.array([[0, 0], [2**60 + 1, 0]]), 2, ValueError, "row 1 that a double"),
        ([[0.5, 0], [2**60 + 1, 0]], 2, ValueError, "row 1 that a double"),
        (PLAIN * astropy.units.rad, "sky", ValueError, "takes degrees"),
        (np.array([[0, 0], [91, 0]]), "earth", ValueError, "row 1.*latitude"),
        (np.array([[0, 0], [np.nan, 0]]), 2, ValueError, "row 1.*NaN"),
        (pd.DataFrame({"x": [1, 2], "zip": ["01", "02"]}), 2, TypeError, "'zip'.*text"),
        (np.array([[1, 2], [3, "4"]], object), 2, TypeError, "text in row 1"),
        (PLAIN.astype("datetime64[s]"), 2, TypeError, "dates"),
        (astropy.table.Table(np.ma.masked_equal(PLAIN, 3)), 2, ValueError, "masked value in row 1"),
    ],
)
@pytest.mark.filterwarnings("ignore:X has feature names")
def test_what_the_queries_refuse_is_refused(make, X, metric, error, cause):
    with pytest.raises(error, match=cause):
        make(metric=metric).fit(X)
    with pytest.raises(error, match=cause):
        make(metric=metric).fit(PLAIN).transform(X)


@both_transformers
def test_a_frame_on_the_earth(make):
    frame = pd.DataFrame(LONDON_AND_PARIS)
    transformer = make(metric="earth")
    assert transformer.fit_transform(frame)[0, 1] == pytest.approx(343_923, abs=2)
    assert list(transformer.feature_names_in_) == ["lat", "lon"]
    with pytest.warns(UserWarning, match="x is usually the longitude"):
        transformer.fit(frame.set_axis(["x", "y"], axis=1))


@both_transformers
def test_queries_must_agree_with_the_fitted_samples(make):
    with pytest.raises(ValueError, match="X is in km but the fitted samples in m"):
        make().fit(PLAIN * astropy.units.m).transform(PLAIN * astropy.units.km)
    table = astropy.table.Table(PLAIN, names=["x", "y"])
    transformer = make().fit(table)
    with pytest.raises(ValueError, match="different orders"):
        transformer.transform(table["y", "x"])
    assert transformer.fit_transform(table["y", "x"])[0, 1] == 5


@both_transformers
@pytest.mark.parametrize(
    "X",
    [pd.Series(list(PLAIN)), pd.DataFrame({"v": list(PLAIN)}), pa.table({"v": PLAIN.tolist()})],
    ids=["series", "frame", "arrow"],
)
def test_a_column_of_vectors(make, X):
    transformer = make().fit(X)
    assert transformer.n_features_in_ == 2
    assert transformer.transform(X).toarray().tolist() == [[0, 5], [5, 0]]


def test_too_few_samples():
    with pytest.raises(ValueError, match="needs 6 fitted samples"):
        KNeighborsTransformer(5).fit_transform(FITTED[:5])
    with pytest.raises(ValueError, match="needs 6 fitted samples"):
        KNeighborsTransformer(5).fit(FITTED[:5]).kneighbors()


def test_dbscan():
    pipeline = make_pipeline(RadiusNeighborsTransformer(0.2), DBSCAN(0.2, metric="precomputed"))
    expected = DBSCAN(0.2).fit_predict(FITTED)
    assert len(set(expected)) > 2
    np.testing.assert_array_equal(pipeline.fit_predict(FITTED), expected)


def test_isomap():
    pipeline = make_pipeline(KNeighborsTransformer(8), Isomap(n_neighbors=8, metric="precomputed"))
    expected = Isomap(n_neighbors=8).fit(FITTED).transform(FRESH)
    np.testing.assert_allclose(pipeline.fit(FITTED).transform(FRESH), expected, atol=1e-9)


def test_tsne():
    def embed(transformer):
        tsne = TSNE(perplexity=5, metric="precomputed", init="random", max_iter=250, random_state=0)
        with threadpool_limits(1):  # On a busy machine its threads spin, waiting for each other.
            return make_pipeline(transformer(n_neighbors=16), tsne).fit_transform(FRESH)

    np.testing.assert_allclose(embed(KNeighborsTransformer), embed(neighbors.KNeighborsTransformer))
