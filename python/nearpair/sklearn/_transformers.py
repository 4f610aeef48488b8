"""scikit-learn transformers that turn points into a sparse graph of their neighbours.

The graphs follow scikit-learn's conventions, so they feed any estimator that takes
`metric="precomputed"`: rows are sorted by distance, and a sample is its own neighbour, with its
distance of 0 stored. `fit` builds an `Index`, which every later call searches.
"""

import itertools
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn import base, get_config
from sklearn.utils.validation import check_is_fitted

from .._arguments import as_count
from .._column_order import labels_of
from .._index import Index
from .._points import Points
from .._queries import nearest_neighbors, pairs_within
from .._request import PointSet
from .._results import Neighbors, sparse_index_type
from .._units import units_of
from ._estimator import Estimator

# The distances, their columns, and where each row starts among them.
_Rows = tuple[NDArray[np.float64], NDArray[np.integer[Any]], NDArray[np.integer[Any]]]


def _check_mode(mode: str) -> None:
    if mode not in ("distance", "connectivity"):
        raise ValueError(f"mode must be 'distance' or 'connectivity', not {mode!r}")


def _as_rows(neighbors: Neighbors) -> _Rows:
    count, k = neighbors.index.shape
    return neighbors.distance.ravel(), neighbors.index.ravel(), np.arange(count + 1) * k


def _split(values: NDArray[Any], starts: NDArray[np.integer[Any]]) -> NDArray[np.object_]:
    """An array of arrays, one for each row."""
    rows = (values[begin:end] for begin, end in itertools.pairwise(starts.tolist()))
    return np.fromiter(rows, object, len(starts) - 1)


class _GraphTransformer(
    base.ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    base.TransformerMixin,  # type: ignore[misc]
    Estimator,
):
    def __init__(
        self,
        mode: str,
        metric: str | float,
        p: float | None,
        box: ArrayLike | None,
        threads: int | None,
        n_jobs: int | None,
    ) -> None:
        self.mode = mode
        self.metric = metric
        self.p = p
        self.box = box
        self.threads = threads
        self.n_jobs = n_jobs

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Index X as the samples among which neighbours are found. y is ignored."""
        _check_mode(self.mode)
        samples = self._read(X, reset=True)
        self._check_parameters(samples[:0])
        self._index = Index(samples, **self._options())
        # A copy, so that it goes on telling which points the index holds.
        self._samples, self._labels, self._units = samples.copy(), labels_of(X, "X"), units_of(X)
        self.n_samples_fit_ = self._n_features_out = len(samples)
        return self

    def transform(self, X: ArrayLike) -> Any:
        """A CSR matrix with a row for each sample of X and a column for each fitted sample."""
        check_is_fitted(self, "n_samples_fit_")
        return self._graph(self._rows(self._read(X, reset=False)), self.mode)

    def __getstate__(self) -> dict[str, Any]:
        """The samples are enough: the index is built again on loading."""
        return {name: value for name, value in super().__getstate__().items() if name != "_index"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "_samples" in state:
            self._index = Index(self._samples, **self._options())

    def _fitted(self) -> PointSet:
        """The index, unless `set_params` has changed the space since it was built."""
        box = self._index.box
        same_box = self.box is None if box is None else np.array_equal(box, np.asarray(self.box))
        return self._index if same_box and self._index.metric == self._metric() else self._samples

    def _queries(self, X: ArrayLike | None) -> Points | None:
        check_is_fitted(self, "n_samples_fit_")
        return None if X is None else self._read(X, reset=False)

    def _graph(self, rows: _Rows, mode: str) -> Any:
        _check_mode(mode)
        distances, columns, starts = rows
        values = distances if mode == "distance" else np.ones_like(distances)
        index = sparse_index_type(len(values), self.n_samples_fit_)
        arrays_wanted = get_config().get("sparse_interface") == "sparray"
        return (sparse.csr_array if arrays_wanted else sparse.csr_matrix)(
            (values, columns.astype(index), starts.astype(index)),
            shape=(len(starts) - 1, self.n_samples_fit_),
        )

    def _check_parameters(self, no_samples: Points) -> None:
        raise NotImplementedError

    def _rows(self, queries: Points) -> _Rows:
        raise NotImplementedError


class KNeighborsTransformer(_GraphTransformer):
    """The graph of each sample's `n_neighbors` nearest neighbours.

    `mode` is "distance" or "connectivity", whose entries are 1. Distance mode stores one entry more
    in each row, as a sample counts as its own neighbour.

    `metric`, `box` and `threads` are `nearpair.Options`. scikit-learn's spellings work too: the
    metrics "minkowski" with `p`, "l1", "l2", "cityblock" and "infinity", and `n_jobs` for
    `threads`, where -1 is every CPU and -2 all but one.
    """

    def __init__(
        self,
        n_neighbors: int = 5,
        *,
        mode: str = "distance",
        metric: str | float = "euclidean",
        box: ArrayLike | None = None,
        threads: int | None = None,
        p: float | None = 2,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(mode, metric, p, box, threads, n_jobs)
        self.n_neighbors = n_neighbors

    def kneighbors(
        self,
        X: ArrayLike | None = None,
        n_neighbors: int | None = None,
        return_distance: bool = True,
    ) -> Any:
        """The distances and indices of the nearest fitted samples to each of X, nearest first.

        Without X, those of each fitted sample, which is then left out of its own neighbours.
        """
        distance, index = self._nearest(X, n_neighbors)
        return (distance, index) if return_distance else index

    def kneighbors_graph(
        self, X: ArrayLike | None = None, n_neighbors: int | None = None, mode: str = "connectivity"
    ) -> Any:
        """What `kneighbors` finds, as a CSR matrix."""
        return self._graph(_as_rows(self._nearest(X, n_neighbors)), mode)

    def _nearest(self, X: ArrayLike | None, n_neighbors: int | None) -> Neighbors:
        queries = self._queries(X)
        k = as_count(self.n_neighbors if n_neighbors is None else n_neighbors, "n_neighbors")
        if (needed := k + (queries is None)) > self.n_samples_fit_:
            raise ValueError(
                f"n_neighbors={k} needs {needed} fitted samples, "
                f"but n_samples_fit={self.n_samples_fit_}"
            )
        if queries is None:
            return nearest_neighbors(self._fitted(), k, **self._options())
        return nearest_neighbors(queries, k, other=self._fitted(), **self._options())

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
                distance[:, 1:], index[:, 1:] = self._nearest(None, k - 1)
        else:
            distance, index = nearest_neighbors(queries, k, other=self._fitted(), **self._options())
        return _as_rows(Neighbors(distance, index))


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
        p: float | None = 2,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(mode, metric, p, box, threads, n_jobs)
        self.radius = radius

    def radius_neighbors(
        self,
        X: ArrayLike | None = None,
        radius: float | None = None,
        return_distance: bool = True,
        sort_results: bool = False,
    ) -> Any:
        """The distances and indices of the fitted samples within the radius of each of X.

        Each is an array of arrays, nearest first whatever `sort_results` is. Without X, they are
        those of each fitted sample, which is then left out of its own neighbours.
        """
        distances, columns, starts = self._within(self._queries(X), radius)
        indices = _split(columns, starts)
        return (_split(distances, starts), indices) if return_distance else indices

    def radius_neighbors_graph(
        self,
        X: ArrayLike | None = None,
        radius: float | None = None,
        mode: str = "connectivity",
        sort_results: bool = False,
    ) -> Any:
        """What `radius_neighbors` finds, as a CSR matrix."""
        return self._graph(self._within(self._queries(X), radius), mode)

    def _check_parameters(self, no_samples: Points) -> None:
        pairs_within(no_samples, self.radius, **self._options())

    def _rows(self, queries: Points) -> _Rows:
        return self._within(queries, None)

    def _within(self, queries: Points | None, radius: float | None) -> _Rows:
        radius, options = self.radius if radius is None else radius, self._options()
        if queries is None:
            pairs = pairs_within(self._fitted(), radius, "distance", **options)
            i, j = np.c_[pairs.i, pairs.j].ravel(), np.c_[pairs.j, pairs.i].ravel()
            distance, count = pairs.distance.repeat(2), self.n_samples_fit_
        else:
            pairs = pairs_within(queries, radius, "distance", other=self._fitted(), **options)
            i, j, distance, count = pairs.i, pairs.j, pairs.distance, len(queries)
        # Transposing a matrix with one pair in each row is a stable counting sort by i.
        one_in_each_row = distance, i, np.arange(len(i) + 1)
        by_i = sparse.csr_array(one_in_each_row, shape=(len(i), count)).tocsc()
        return by_i.data, j[by_i.indices], by_i.indptr
