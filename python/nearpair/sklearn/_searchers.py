"""The searches among fitted samples. `fit` builds an `Index`, which every later call searches."""

import itertools
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn import get_config
from sklearn.utils.validation import check_is_fitted

from .._arguments import as_count
from .._index import Index
from .._points import Points
from .._queries import nearest_neighbors, pairs_within
from .._request import PointSet
from .._results import Neighbors, sparse_index_type
from ._estimator import Estimator, names_and_units

# The distances, their columns, and where each row starts among them.
Rows = tuple[NDArray[np.float64], NDArray[np.integer[Any]], NDArray[np.integer[Any]]]


def check_mode(mode: str) -> None:
    if mode not in ("distance", "connectivity"):
        raise ValueError(f"mode must be 'distance' or 'connectivity', not {mode!r}")


def as_rows(neighbors: Neighbors) -> Rows:
    count, k = neighbors.index.shape
    return neighbors.distance.ravel(), neighbors.index.ravel(), np.arange(count + 1) * k


def _split(values: NDArray[Any], starts: NDArray[np.integer[Any]]) -> NDArray[np.object_]:
    """An array of arrays, one for each row."""
    rows = (values[begin:end] for begin, end in itertools.pairwise(starts.tolist()))
    return np.fromiter(rows, object, len(starts) - 1)


class Searcher(Estimator):
    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Index X as the samples among which neighbours are found. y is ignored."""
        samples = self._read(X, reset=True)
        self._check_parameters(self._placed(samples[:0]))
        self._build_index(samples)
        # A copy, so that it goes on telling which points the index holds.
        self._samples, (self._labels, self._units) = samples.copy(), names_and_units(X)
        self.n_samples_fit_ = self._n_features_out = len(samples)
        return self

    def __getstate__(self) -> dict[str, Any]:
        """The samples are enough: the index is built again on loading."""
        return {name: value for name, value in super().__getstate__().items() if name != "_index"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "_samples" in state:
            self._build_index(self._samples)

    def _build_index(self, samples: Points) -> None:
        self._index = Index(self._placed(samples), **self._options())
        self._was_in_radians = self._is_in_radians

    def _fitted(self) -> PointSet:
        """The index, unless `set_params` has changed the space since it was built."""
        box = self._index.box
        same_box = self.box is None if box is None else np.array_equal(box, np.asarray(self.box))
        same_metric = (self._index.metric, self._was_in_radians) == (
            self._metric(),
            self._is_in_radians,
        )
        return self._index if same_box and same_metric else self._placed(self._samples)

    def _queries(self, X: ArrayLike | None) -> Points | None:
        check_is_fitted(self, "n_samples_fit_")
        return None if X is None else self._read(X, reset=False)

    def _graph(self, rows: Rows, mode: str) -> Any:
        check_mode(mode)
        distances, columns, starts = rows
        values = distances if mode == "distance" else np.ones_like(distances)
        index = sparse_index_type(len(values), self.n_samples_fit_)
        arrays_wanted = get_config().get("sparse_interface") == "sparray"
        return (sparse.csr_array if arrays_wanted else sparse.csr_matrix)(
            (values, columns.astype(index), starts.astype(index)),
            shape=(len(starts) - 1, self.n_samples_fit_),
        )

    def _check_parameters(self, no_samples: Points) -> None:
        pairs_within(no_samples, 0.0, **self._options())


class KNeighborsSearcher(Searcher):
    n_neighbors: int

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
        return self._graph(as_rows(self._nearest(X, n_neighbors)), mode)

    def _nearest(self, X: ArrayLike | None, n_neighbors: int | None) -> Neighbors:
        queries = self._queries(X)
        k = as_count(self.n_neighbors if n_neighbors is None else n_neighbors, "n_neighbors")
        if (needed := k + (queries is None)) > self.n_samples_fit_:
            raise ValueError(
                f"n_neighbors={k} needs {needed} fitted samples, "
                f"but n_samples_fit={self.n_samples_fit_}"
            )
        return self._search(queries, k)

    def _search(self, queries: Points | None, k: int) -> Neighbors:
        if queries is None:
            distance, index = nearest_neighbors(self._fitted(), k, **self._options())
        else:
            distance, index = nearest_neighbors(
                self._placed(queries), k, other=self._fitted(), **self._options()
            )
        return Neighbors(self._reported(distance), index)

    def _check_parameters(self, no_samples: Points) -> None:
        super()._check_parameters(no_samples)
        if self.n_neighbors is not None or hasattr(self, "mode"):  # Else each call may give it.
            as_count(self.n_neighbors, "n_neighbors")


class RadiusSearcher(Searcher):
    radius: float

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
        super()._check_parameters(no_samples)
        if self.radius is not None or hasattr(self, "mode"):
            pairs_within(no_samples, self._limit(self.radius), **self._options())

    def _within(self, queries: Points | None, radius: float | None) -> Rows:
        radius, options = self._limit(self.radius if radius is None else radius), self._options()
        if queries is None:
            pairs = pairs_within(self._fitted(), radius, "distance", **options)
            i, j = np.c_[pairs.i, pairs.j].ravel(), np.c_[pairs.j, pairs.i].ravel()
            distance, count = pairs.distance.repeat(2), self.n_samples_fit_
        else:
            pairs = pairs_within(
                self._placed(queries), radius, "distance", other=self._fitted(), **options
            )
            i, j, distance, count = pairs.i, pairs.j, pairs.distance, len(queries)
        # Transposing a matrix with one pair in each row is a stable counting sort by i.
        one_in_each_row = distance, i, np.arange(len(i) + 1)
        by_i = sparse.csr_array(one_in_each_row, shape=(len(i), count)).tocsc()
        return self._reported(by_i.data), j[by_i.indices], by_i.indptr
