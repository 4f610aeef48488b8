"""What the estimators share: reading samples, and scikit-learn's spellings of the options."""

import operator
from collections.abc import Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, validate_data

from .._arguments import as_count
from .._column_order import check_angle_order, check_same_order, labels_of, latitude_axis_of
from .._core import default_threads
from .._points import Points, as_floats, as_points
from .._request import Options
from .._units import compare_units, units_of

_SPELLINGS = {
    "l1": "manhattan",
    "cityblock": "manhattan",
    "l2": "euclidean",
    "infinity": "chebyshev",
}


def _as_floats(X: Any) -> Points:
    try:
        return as_floats(X, "X")
    except TypeError:
        # scikit-learn prescribes its own errors for sparse, complex and object matrices.
        if sparse.issparse(X) or (isinstance(X, np.ndarray) and X.ndim == 2):
            check_array(X, input_name="X")
        raise


class Estimator(BaseEstimator):  # type: ignore[misc]
    metric: str | float
    box: ArrayLike | None
    threads: int | None
    # A pickle from an earlier version has none of these.
    p: float | None = 2
    n_jobs: int | None = None
    _labels: Sequence[str] = ()  # These two are of the fitted samples.
    _units: Set[str] = frozenset()

    def _read(self, X: ArrayLike, reset: bool) -> Points:
        """Makes the queries' checks on X as given: scikit-learn would drop names and round."""
        labels, latitude_axis = labels_of(X, "X"), latitude_axis_of(self.metric)
        fitted_labels, fitted_units = ((), set()) if reset else (self._labels, self._units)
        fitted = "the fitted samples"
        compare_units(units_of(X), fitted_units, ("X", fitted), latitude_axis is not None)
        check_same_order(labels, fitted_labels, f"X and {fitted}")
        check_angle_order(labels, "X", latitude_axis)
        values = check_array(_as_floats(X), ensure_all_finite=False, estimator=self, input_name="X")
        # A table names the features only if each column is one, which a column of vectors is not.
        has_features = getattr(X, "shape", ())[1:] == values.shape[1:]
        validate_data(self, X if has_features else values, reset=reset, skip_check_array=True)
        return as_points(values, "X")

    def _power(self) -> float | None:
        return self.p

    def _metric(self) -> str | float:
        p = self._power()
        if not isinstance(self.metric, str):
            return self.metric
        if self.metric == "minkowski":
            if p is None or isinstance(p, str):
                raise ValueError(f"metric='minkowski' needs a number p >= 1, not {p!r}")
            return p
        # In scikit-learn the default metric follows p and "euclidean" does not: this is unclear.
        if self.metric == "euclidean" and p not in (2, None):
            raise ValueError(f"p={p} needs metric='minkowski', but the metric is 'euclidean'")
        return _SPELLINGS.get(self.metric, self.metric)

    def _threads(self) -> int | None:
        if self.n_jobs is None:
            return self.threads
        if self.threads is not None:
            raise ValueError("threads and n_jobs mean the same: give only one")
        jobs = operator.index(self.n_jobs)
        return max(default_threads() + 1 + jobs, 1) if jobs < 0 else as_count(jobs, "n_jobs")

    def _options(self) -> Options:
        return {"metric": self._metric(), "box": self.box, "threads": self._threads()}
