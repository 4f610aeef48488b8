"""DBSCAN and HDBSCAN, in O(n) memory: neither stores the neighbourhoods."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import ClusterMixin

from .. import _core
from .._arguments import as_choice, as_count, as_real
from .._graphs import groups, groups_and_cores, minimum_spanning_tree
from .._points import Points
from .._queries import as_weights
from .._request import Options, make_request
from ._estimator import TunableEstimator

_SELECTS_LEAVES = {"eom": False, "leaf": True}
_INFINITE, _MISSING = -2, -3  # scikit-learn's labels for samples that cannot be clustered.

# min_cluster_size, max_cluster_size or 0, epsilon, whether to select leaves, allow_single_cluster
_Rules = tuple[int, int, float, bool, bool]


def _as_distance(value: Any, name: str) -> float:
    distance = as_real(value, name)
    if not distance >= 0:
        raise ValueError(f"{name} must be at least 0, not {value}")
    return distance


def _numbered(lowest: NDArray[np.int64]) -> NDArray[np.intp]:
    """Labels that are rows of their own clusters, as 0, 1, 2... in the same order. -1 stays."""
    firsts = np.flatnonzero(lowest == np.arange(len(lowest)))
    numbers = np.empty(len(lowest) + 1, np.intp)
    numbers[firsts], numbers[-1] = np.arange(len(firsts)), -1
    return numbers.take(lowest)


class DBSCAN(ClusterMixin, TunableEstimator):  # type: ignore[misc]
    """Clusters of core samples, which have `min_samples` at distance <= `eps`, themselves included.

    `fit` sets `labels_`, `core_sample_indices_` and `components_`, as scikit-learn's does.

    `metric`, `p`, `box`, `threads` and `n_jobs` are as in `KNeighborsTransformer`, and
    `metric_params` may hold `p`. `algorithm` and `leaf_size` are accepted, and change nothing.
    """

    def __init__(
        self,
        eps: float = 0.5,
        *,
        min_samples: int = 5,
        metric: str | float = "euclidean",
        metric_params: Mapping[str, Any] | None = None,
        algorithm: str = "auto",
        leaf_size: int = 30,
        p: float | None = None,
        n_jobs: int | None = None,
        box: ArrayLike | None = None,
        threads: int | None = None,
    ) -> None:
        self.eps = eps
        self.min_samples = min_samples
        self.metric = metric
        self.metric_params = metric_params
        self.algorithm = algorithm
        self.leaf_size = leaf_size
        self.p = p
        self.n_jobs = n_jobs
        self.box = box
        self.threads = threads

    def fit(self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Cluster X. A sample counts as its weight, which may be negative. y is ignored."""
        eps, min_samples = _as_distance(self.eps, "eps"), as_count(self.min_samples, "min_samples")
        options, samples = self._options(), self._read(X, reset=True)
        weights = None if sample_weight is None else self._weights(sample_weight, len(samples))
        lowest, is_core = groups_and_cores(
            self._placed(samples), self._limit(eps), min_samples, weights, **options
        )
        self.labels_ = _numbered(lowest)
        self.core_sample_indices_ = np.flatnonzero(is_core)
        self.components_ = samples.take(self.core_sample_indices_, axis=0)
        return self

    def fit_predict(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> NDArray[np.intp]:
        """The `labels_` that `fit` finds."""
        return self.fit(X, y, sample_weight).labels_

    @staticmethod
    def _weights(given: Any, count: int) -> NDArray[np.float64]:
        each = np.full(count, given) if np.isscalar(given) else given
        weights = as_weights(each, count, "sample_weight")
        if not np.isfinite(weights).all():
            raise ValueError(f"row {np.isfinite(weights).argmin()} of sample_weight is not finite")
        if not weights.any():
            raise ValueError("sample_weight must have a weight that is not zero")
        return weights


class HDBSCAN(ClusterMixin, TunableEstimator):  # type: ignore[misc]
    """The clusters of `min_cluster_size` or more that last longest as DBSCAN's radius varies.

    `fit` sets `labels_` and `probabilities_`, as scikit-learn's does, but numbers the clusters in
    the order of their first samples. Noise is -1, a sample with infinity -2, and one with NaN -3.

    `metric`, `box`, `threads` and `n_jobs` are as in `KNeighborsTransformer`, and "minkowski" takes
    `p` from `metric_params`. `algorithm`, `leaf_size` and `copy` are accepted, and change nothing.
    `alpha` and `store_centers` must keep their defaults.
    """

    def __init__(
        self,
        min_cluster_size: int = 5,
        min_samples: int | None = None,
        cluster_selection_epsilon: float = 0.0,
        max_cluster_size: int | None = None,
        metric: str | float = "euclidean",
        metric_params: Mapping[str, Any] | None = None,
        alpha: float = 1.0,
        algorithm: str = "auto",
        leaf_size: int = 40,
        n_jobs: int | None = None,
        cluster_selection_method: str = "eom",
        allow_single_cluster: bool = False,
        store_centers: str | None = None,
        copy: bool = True,
        *,
        box: ArrayLike | None = None,
        threads: int | None = None,
    ) -> None:
        self.min_cluster_size = min_cluster_size
        self.min_samples = min_samples
        self.cluster_selection_epsilon = cluster_selection_epsilon
        self.max_cluster_size = max_cluster_size
        self.metric = metric
        self.metric_params = metric_params
        self.alpha = alpha
        self.algorithm = algorithm
        self.leaf_size = leaf_size
        self.n_jobs = n_jobs
        self.cluster_selection_method = cluster_selection_method
        self.allow_single_cluster = allow_single_cluster
        self.store_centers = store_centers
        self.copy = copy
        self.box = box
        self.threads = threads

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Cluster X. y is ignored."""
        rules, options, samples = (
            self._rules(),
            self._options(),
            self._placed(self._read(X, reset=True)),
        )
        if np.isfinite(samples.min()) and np.isfinite(samples.max()):
            self.labels_, self.probabilities_ = self._cluster(samples, rules, options)
            return self
        finite, missing = np.all(np.isfinite(samples), axis=1), np.isnan(samples).any(axis=1)
        # Any other fault must be named by its row in X, and so be found before rows are dropped.
        groups(np.where(finite[:, np.newaxis], samples, 1), 0.0, **options)
        labels, probabilities = np.where(missing, _MISSING, _INFINITE), np.where(missing, np.nan, 0)
        labels[finite], probabilities[finite] = self._cluster(samples[finite], rules, options)
        self.labels_, self.probabilities_ = labels, probabilities
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _rules(self) -> _Rules:
        for name, default in ("alpha", 1), ("store_centers", None):
            if (given := getattr(self, name)) != default:
                raise ValueError(f"{name}={given!r} is not served: leave it at {default}")
        fewest, most = as_count(self.min_cluster_size, "min_cluster_size"), self.max_cluster_size
        if fewest < 2:
            raise ValueError(f"min_cluster_size must be at least 2, not {fewest}")
        single, method = self.allow_single_cluster, self.cluster_selection_method
        if not isinstance(single, bool | np.bool_):
            raise TypeError(f"allow_single_cluster must be True or False, not {single!r}")
        return (
            fewest,
            0 if most is None else as_count(most, "max_cluster_size"),
            _as_distance(self.cluster_selection_epsilon, "cluster_selection_epsilon"),
            bool(as_choice(method, _SELECTS_LEAVES, "cluster_selection_method")),
            bool(single),
        )

    def _cluster(
        self, samples: Points, rules: _Rules, options: Options
    ) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        given = self.min_cluster_size if self.min_samples is None else self.min_samples
        min_samples, count = as_count(given, "min_samples"), len(samples)
        if count < (needed := max(min_samples, 2)):
            raise ValueError(
                f"min_samples={min_samples} needs {needed} finite samples, but n_samples={count}"
            )
        tree = minimum_spanning_tree(samples, min_samples, **options)
        lowest, probabilities = np.empty(count, np.int64), np.empty(count)
        # In scikit-learn the single cluster may be smaller than min_cluster_size, if it has all.
        request, rules = make_request(samples, None, {}), (min(rules[0], count), *rules[1:])
        _core.extract_clusters(
            request, tree.i, tree.j, self._reported(tree.distance), rules, lowest, probabilities
        )
        return _numbered(lowest), probabilities
