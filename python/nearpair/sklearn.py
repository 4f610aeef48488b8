"""scikit-learn transformers that turn points into a sparse graph of their neighbours.

The graphs follow scikit-learn's conventions, so they feed any estimator that takes
`metric="precomputed"`: rows are sorted by distance, and a sample is its own neighbour, with its
distance of 0 stored.
"""

from collections.abc import Sequence, Set
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import as_count
from ._column_order import check_angle_order, check_same_order, labels_of, latitude_axis_of
from ._extras import require
from ._points import Points, as_floats, as_points
from ._queries import nearest_neighbors, pairs_within
from ._request import Options
from ._results import sparse_index_type
from ._units import compare_units, units_of

require("sklearn", "nearpair.sklearn")

from scipy import sparse  # noqa: E402
from sklearn import base, get_config  # noqa: E402
from sklearn.utils.validation import check_array, check_is_fitted, validate_data  # noqa: E402

__all__ = ["KNeighborsTransformer", "RadiusNeighborsTransformer"]

# The distances, their columns, and where each row starts among them.
_Rows = tuple[NDArray[np.float64], NDArray[np.integer[Any]], NDArray[np.integer[Any]]]


def _as_floats(X: Any) -> Points:
    try:
        return as_floats(X, "X")
    except TypeError:
        # scikit-learn prescribes its own errors for sparse, complex and object matrices.
        if sparse.issparse(X) or (isinstance(X, np.ndarray) and X.ndim == 2):
            check_array(X, input_name="X")
        raise


class _GraphTransformer(
    base.ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    base.TransformerMixin,  # type: ignore[misc]
    base.BaseEstimator,  # type: ignore[misc]
):
    # Those of the fitted samples. A pickle from an earlier version has neither.
    _labels: Sequence[str] = ()
    _units: Set[str] = frozenset()

    def __init__(
        self, mode: str, metric: str | float, box: ArrayLike | None, threads: int | None
    ) -> None:
        self.mode = mode
        self.metric = metric
        self.box = box
        self.threads = threads

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Keep X as the samples among which neighbours are found. y is ignored."""
        if self.mode not in ("distance", "connectivity"):
            raise ValueError(f"mode must be 'distance' or 'connectivity', not {self.mode!r}")
        samples = self._read(X, reset=True)
        self._check_parameters(samples[:0])
        pairs_within(samples, 0.0, other=samples[:0], **self._options())  # It checks each row.
        self._samples, self._labels, self._units = samples, labels_of(X, "X"), units_of(X)
        self.n_samples_fit_ = self._n_features_out = len(samples)
        return self

    def transform(self, X: ArrayLike) -> Any:
        """A CSR matrix with a row for each sample of X and a column for each fitted sample."""
        check_is_fitted(self, "n_samples_fit_")
        queries = self._read(X, reset=False)
        distances, columns, starts = self._rows(queries)
        values = distances if self.mode == "distance" else np.ones_like(distances)
        index = sparse_index_type(len(values), self.n_samples_fit_)
        arrays_wanted = get_config().get("sparse_interface") == "sparray"
        return (sparse.csr_array if arrays_wanted else sparse.csr_matrix)(
            (values, columns.astype(index), starts.astype(index)),
            shape=(len(queries), self.n_samples_fit_),
        )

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

    def _options(self) -> Options:
        return {"metric": self.metric, "box": self.box, "threads": self.threads}

    def _check_parameters(self, no_samples: Points) -> None:
        raise NotImplementedError

    def _rows(self, queries: Points) -> _Rows:
        raise NotImplementedError


class KNeighborsTransformer(_GraphTransformer):
    """The graph of each sample's `n_neighbors` nearest neighbours.

    `mode` is "distance" or "connectivity", whose entries are 1. Distance mode stores one entry more
    in each row, as a sample counts as its own neighbour. The rest are `nearpair.Options`.
    """

    def __init__(
        self,
        n_neighbors: int = 5,
        *,
        mode: str = "distance",
        metric: str | float = "euclidean",
        box: ArrayLike | None = None,
        threads: int | None = None,
    ) -> None:
        super().__init__(mode, metric, box, threads)
        self.n_neighbors = n_neighbors

    def _check_parameters(self, no_samples: Points) -> None:
        as_count(self.n_neighbors, "n_neighbors")
        pairs_within(no_samples, 0.0, **self._options())

    def _rows(self, queries: Points) -> _Rows:
        k = self.n_neighbors + (self.mode == "distance")
        if k > self.n_samples_fit_:
            raise ValueError(
                f"n_neighbors={self.n_neighbors} in {self.mode} mode needs {k} fitted samples, "
                f"but n_samples_fit={self.n_samples_fit_}"
            )
        if np.array_equal(queries, self._samples):
            # Each sample comes first in its own row, or its duplicates could crowd it out.
            distance = np.zeros((len(queries), k))
            index = np.empty((len(queries), k), np.int64)
            index[:, 0] = np.arange(len(queries))
            if k > 1:
                distance[:, 1:], index[:, 1:] = nearest_neighbors(queries, k - 1, **self._options())
        else:
            distance, index = nearest_neighbors(queries, k, other=self._samples, **self._options())
        return distance.ravel(), index.ravel(), np.arange(len(queries) + 1) * k


class RadiusNeighborsTransformer(_GraphTransformer):
    """The graph of each sample's neighbours at distance <= `radius`.

    The other parameters are those of `KNeighborsTransformer`.
    """

    def __init__(
        self,
        radius: float = 1.0,
        *,
        mode: str = "distance",
        metric: str | float = "euclidean",
        box: ArrayLike | None = None,
        threads: int | None = None,
    ) -> None:
        super().__init__(mode, metric, box, threads)
        self.radius = radius

    def _check_parameters(self, no_samples: Points) -> None:
        pairs_within(no_samples, self.radius, **self._options())

    def _rows(self, queries: Points) -> _Rows:
        pairs = pairs_within(
            queries, self.radius, "distance", other=self._samples, **self._options()
        )
        # Transposing a matrix with one pair in each row is a stable counting sort by i.
        one_in_each_row = pairs.distance, pairs.i, np.arange(len(pairs) + 1)
        by_i = sparse.csr_array(one_in_each_row, shape=(len(pairs), len(queries))).tocsc()
        return by_i.data, pairs.j[by_i.indices], by_i.indptr
