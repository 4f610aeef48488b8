"""NearestNeighbors, and the metric "haversine" in every stand-in."""

import pickle

import numpy as np
import pytest
from sklearn import cluster, neighbors
from sklearn.metrics import adjusted_rand_score
from sklearn.utils.estimator_checks import parametrize_with_checks

import nearpair.sklearn
from nearpair.sklearn import NearestNeighbors

RANDOM = np.random.default_rng(5).random((360, 2)) * [3, 6] - [1.5, 3]
FITTED, QUERIES = RANDOM[:300], RANDOM[300:]


@parametrize_with_checks([NearestNeighbors()])
def test_it_is_an_estimator(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "options", [{}, {"p": 1}, {"p": 3}, {"metric": "cosine"}, {"metric": "haversine"}]
)
@pytest.mark.parametrize("queries", [None, QUERIES])
def test_it_answers_as_scikit_learns_does(options, queries):
    options = {"n_neighbors": 4, "radius": 0.3, **options}
    ours = pickle.loads(pickle.dumps(NearestNeighbors(**options).fit(FITTED)))
    theirs = neighbors.NearestNeighbors(**options).fit(FITTED)
    assert (ours.effective_metric_, ours.n_samples_fit_) == (theirs.effective_metric_, 300)
    np.testing.assert_allclose(ours.kneighbors(queries), theirs.kneighbors(queries), atol=1e-9)
    found, expected = (each.radius_neighbors(queries, sort_results=True) for each in (ours, theirs))
    for own, wanted in zip(found, expected, strict=True):
        np.testing.assert_allclose(np.concatenate(own), np.concatenate(wanted), atol=1e-9)
    for graph in "kneighbors_graph", "radius_neighbors_graph":
        own, wanted = (getattr(each, graph)(queries, mode="distance") for each in (ours, theirs))
        np.testing.assert_allclose(own.toarray(), wanted.toarray(), atol=1e-9)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("KNeighborsTransformer", {"n_neighbors": 3}),
        ("RadiusNeighborsTransformer", {"radius": 0.2}),
    ],
)
def test_haversine_in_the_transformers(name, options):
    ours, theirs = (
        getattr(module, name)(metric="haversine", **options)
        for module in (nearpair.sklearn, neighbors)
    )
    for X in FITTED, QUERIES:
        np.testing.assert_allclose(
            *(each.fit(FITTED).transform(X).toarray() for each in (ours, theirs)), atol=1e-12
        )


def test_haversine_in_the_clusterers():
    ours, theirs = (
        module.DBSCAN(0.17, metric="haversine").fit(FITTED)
        for module in (nearpair.sklearn, cluster)
    )
    assert ours.labels_.max() > 2
    np.testing.assert_array_equal(ours.labels_, theirs.labels_)
    np.testing.assert_array_equal(ours.components_, theirs.components_)
    options = {
        "min_samples": 1,
        "metric": "haversine",
        "cluster_selection_epsilon": 0.16,
        "copy": True,
    }
    ours = nearpair.sklearn.HDBSCAN(**options).fit_predict(FITTED)
    in_metres = options | {
        "metric": "earth",
        "cluster_selection_epsilon": 0.16 * nearpair.EARTH_RADIUS,
    }
    assert ours.max() > 1
    assert (
        adjusted_rand_score(
            ours, nearpair.sklearn.HDBSCAN(**in_metres).fit_predict(np.degrees(FITTED))
        )
        == 1
    )


def test_a_neighbour_is_within_its_own_distance():
    search = NearestNeighbors(n_neighbors=1, metric="haversine").fit(FITTED)
    for query, (distance,) in zip(QUERIES, search.kneighbors(QUERIES)[0], strict=True):
        assert len(search.radius_neighbors([query], distance)[1][0]) == 1
        assert len(search.radius_neighbors([query], np.nextafter(distance, 0))[1][0]) == 0


def test_haversine_refuses_degrees():
    NearestNeighbors(metric="haversine").fit(np.float32([[np.pi / 2, 0]]))
    with pytest.raises(ValueError, match="row 1 .* takes radians"):
        NearestNeighbors(metric="haversine").fit([[0, 0], [51.5, 0]])
