"""DBSCAN and HDBSCAN pass scikit-learn's checks and give its clusters."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn import cluster
from sklearn.utils.estimator_checks import parametrize_with_checks

from nearpair.sklearn import DBSCAN, HDBSCAN

pytestmark = pytest.mark.filterwarnings("ignore:The default value of `copy`")


def blobs(seed, count=240, dimension=2):
    """Clusters of many widths, some inside others, among noise."""
    generator = np.random.default_rng(seed)
    centres, widths = generator.random((8, dimension)), 0.2 * 0.7 ** np.arange(8)[:, np.newaxis]
    which = generator.integers(8, size=count)
    return centres[which] + widths[which] * generator.standard_normal((count, dimension))


def lattice(seed):
    """Duplicates, pairs right on the radius, and border points between two clusters."""
    return np.random.default_rng(seed).integers(18, size=(300, 2))


def periodic_distances(X):
    differences = np.abs(X[:, np.newaxis] - X) % 1
    return np.linalg.norm(np.minimum(differences, 1 - differences), axis=2)


@parametrize_with_checks([DBSCAN(), HDBSCAN()])
def test_estimator_checks(estimator, check):
    check(estimator)


def assert_same_dbscan(X, sample_weight=None, **parameters):
    ours, theirs = (
        kind(**parameters).fit(X, sample_weight=sample_weight) for kind in (DBSCAN, cluster.DBSCAN)
    )
    for name in "labels_", "core_sample_indices_":
        np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name), strict=True)
    np.testing.assert_array_equal(ours.components_, theirs.components_)
    return ours.labels_


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("make", "parameters"),
    [
        (blobs, {"eps": 0.04}),
        (blobs, {"eps": 0.03, "min_samples": 1, "algorithm": "brute", "leaf_size": 3}),
        (blobs, {"eps": 0.05, "metric": "minkowski", "p": 3, "n_jobs": 1}),
        (lambda seed: blobs(seed).astype(np.float32), {"eps": 0.05, "metric": "l1"}),
        (lambda seed: blobs(seed, dimension=20), {"eps": 0.005, "metric": "cosine"}),
        (lattice, {"eps": 1, "min_samples": 6}),
        (lattice, {"eps": 1, "min_samples": 11, "metric": "chebyshev"}),
    ],
)
def test_dbscan_equals_scikit_learns(make, parameters, seed):
    X, generator = make(seed), np.random.default_rng(seed)
    assert assert_same_dbscan(X, **parameters).max() > 0
    for weights in generator.integers(-1, 4, len(X)), 2 * generator.random(len(X)), 0.75:
        assert_same_dbscan(X, weights, **parameters)


@pytest.mark.parametrize("min_samples", [1, 5, 300])
@pytest.mark.parametrize("X", [blobs(0), np.ones((9, 3)), [[2.0]]], ids=["blobs", "equal", "one"])
def test_dbscan_of_all_or_nothing(X, min_samples):
    assert_same_dbscan(X, eps=9, min_samples=min_samples)


def by_first_sample(labels):
    numbers = {}
    return [label if label < 0 else numbers.setdefault(label, len(numbers)) for label in labels]


def assert_same_hdbscan(ours, theirs):
    assert ours.labels_.tolist() == by_first_sample(theirs.labels_)
    np.testing.assert_allclose(ours.probabilities_, theirs.probabilities_, rtol=1e-6)


SELECTIONS = [
    {},
    {"min_cluster_size": 2},
    {"min_cluster_size": 25},
    {"min_cluster_size": 130},
    {"min_cluster_size": 300},
    {"max_cluster_size": 20},
    {"min_cluster_size": 130, "cluster_selection_epsilon": 0.06},
    {"cluster_selection_method": "leaf", "max_cluster_size": 9},
    {"cluster_selection_method": "leaf", "min_cluster_size": 130},
]


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("selection", SELECTIONS, ids=str)
def test_hdbscan_equals_scikit_learns_where_no_weights_tie(selection, single):
    parameters = selection | {"min_samples": 2, "allow_single_cluster": single}
    for X in blobs(1), blobs(2, dimension=3), np.random.default_rng(3).normal(0, 0.2, (240, 2)):
        assert_same_hdbscan(*(kind(**parameters).fit(X) for kind in (HDBSCAN, cluster.HDBSCAN)))


@pytest.mark.parametrize("min_samples", [None, 3, 12])
@pytest.mark.parametrize(
    ("options", "distances_of"),
    [
        ({}, lambda X: cdist(X, X)),
        ({"metric": "cosine"}, lambda X: cdist(X, X, "cosine")),
        ({"metric": "minkowski", "metric_params": {"p": 1}}, lambda X: cdist(X, X, "cityblock")),
        ({"box": 1}, periodic_distances),
    ],
    ids=["euclidean", "cosine", "minkowski", "box"],
)
def test_hdbscan_takes_the_shorter_of_equal_weights_first(options, distances_of, min_samples):
    X = blobs(4, dimension=3)
    lengths = distances_of(X)
    core = np.sort(lengths)[:, (min_samples or 7) - 1]
    untied = np.maximum(lengths, np.maximum.outer(core, core)) + 1e-8 * lengths
    theirs = cluster.HDBSCAN(7, 1, metric="precomputed").fit(untied)
    assert theirs.labels_.max() > 1
    assert_same_hdbscan(HDBSCAN(7, min_samples, **options).fit(X), theirs)


@pytest.mark.parametrize("method", ["eom", "leaf"])
@pytest.mark.parametrize(
    ("epsilon", "single", "expected"),
    [
        (8, False, [0, 1, 2, 3]),
        (8.5, False, [0, 0, 1, 2]),
        (19, False, [0, 0, 1, 1]),
        (999, False, [0, 0, 1, 1]),
        (999, True, [0, 0, 0, 0]),
    ],
)
def test_epsilon_joins_the_clusters_that_split_below_it(method, epsilon, single, expected):
    """scikit-learn 1.9 raises a TypeError whenever its epsilon would join any."""
    X = (np.array([[0], [10], [100], [120]]) + np.arange(3)).reshape(-1, 1)
    model = HDBSCAN(3, 1, epsilon, cluster_selection_method=method, allow_single_cluster=single)
    assert model.fit_predict(X).tolist() == np.repeat(expected, 3).tolist()


@pytest.mark.parametrize("scale", [2.0**-1070, 2.0**990])
def test_hdbscan_at_any_scale(scale):
    X = np.round(blobs(5, dimension=1) * 2**30)
    ours, unscaled = (HDBSCAN().fit(X * each) for each in (scale, 1))
    assert unscaled.labels_.max() > 1
    assert_same_hdbscan(ours, unscaled)


def test_hdbscan_of_duplicates():
    X = np.repeat([[0.0], [1.0], [9.0], [9.5]], [6, 7, 8, 1], axis=0)
    ours = HDBSCAN().fit(X)
    assert ours.labels_.tolist() == [0] * 6 + [1] * 7 + [2] * 9
    assert_same_hdbscan(ours, cluster.HDBSCAN().fit(X))


def test_hdbscan_sets_aside_samples_that_are_not_finite():
    X = blobs(6)
    X[[0, 17, 90]] = [np.inf, 1], [np.nan, np.inf], [1, np.nan]
    ours = HDBSCAN(min_samples=2).fit(X)
    assert ours.labels_[[0, 17, 90]].tolist() == [-2, -3, -3]
    assert_same_hdbscan(ours, cluster.HDBSCAN(min_samples=2).fit(X))
    X[100] = 0
    with pytest.raises(ValueError, match="row 100"):
        HDBSCAN(metric="cosine").fit(X)


@pytest.mark.parametrize("kind", [DBSCAN, HDBSCAN])
def test_a_frame_on_the_earth_and_a_pickle(kind):
    steps = np.arange(6) * 1e-6
    frame = pd.DataFrame({"lat": np.r_[steps, steps + 1], "lon": [180, -180] * 6})
    fitted = kind(metric="earth").fit(frame)
    assert b"nearpair.sklearn._" not in pickle.dumps(fitted)
    assert pickle.loads(pickle.dumps(fitted)).labels_.tolist() == [0] * 6 + [1] * 6
    with pytest.raises(ValueError, match="the order is lat"):
        fitted.fit(frame[["lon", "lat"]])


@pytest.mark.parametrize(
    ("estimator", "cause"),
    [
        (DBSCAN(-1), "eps must"),
        (DBSCAN(np.nan), "eps must"),
        (DBSCAN(min_samples=0), "min_samples must"),
        (DBSCAN(metric="precomputed"), "metric must .* not 'precomputed'"),
        (DBSCAN(metric=cdist), "metric must"),
        (DBSCAN(metric_params={"w": [1, 2]}), "metric_params .* not 'w'"),
        (DBSCAN(algorithm="grid"), "algorithm must"),
        (DBSCAN(p=1), "needs metric='minkowski'"),
        (HDBSCAN(1), "min_cluster_size must"),
        (HDBSCAN(min_samples=241), "min_samples=241 .* n_samples=240"),
        (HDBSCAN(max_cluster_size=0), "max_cluster_size must"),
        (HDBSCAN(cluster_selection_epsilon=-1), "cluster_selection_epsilon must"),
        (HDBSCAN(cluster_selection_method="root"), "cluster_selection_method must"),
        (HDBSCAN(allow_single_cluster="no"), "allow_single_cluster must"),
        (HDBSCAN(alpha=2), "alpha=2 is not served"),
        (HDBSCAN(store_centers="medoid"), "store_centers='medoid' is not served"),
    ],
)
def test_fit_names_a_parameter_that_is_bad_or_not_served(estimator, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        estimator.fit(blobs(0))


def test_a_bad_weight_is_named():
    with pytest.raises(ValueError, match="row 1 of sample_weight"):
        DBSCAN().fit_predict([[0], [1]], sample_weight=[1, np.nan])
