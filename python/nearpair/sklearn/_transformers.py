"""scikit-learn transformers that turn points into a sparse graph of their neighbours.

The graphs follow scikit-learn's conventions, so they feed any estimator that takes
`metric="precomputed"`: rows are sorted by distance, and a sample is its own neighbour, with its
distance of 0 stored.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn import base
from sklearn.utils.validation import check_is_fitted

from .._points import Points
from .._results import Neighbors
from ._searchers import KNeighborsSearcher, RadiusSearcher, Rows, Searcher, as_rows, check_mode


class _GraphTransformer(
    base.ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    base.TransformerMixin,  # type: ignore[misc]
    Searcher,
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

    def transform(self, X: ArrayLike) -> Any:
        """A CSR matrix with a row for each sample of X and a column for each fitted sample."""
        check_is_fitted(self, "n_samples_fit_")
        return self._graph(self._rows(self._read(X, reset=False)), self.mode)

    def _check_parameters(self, no_samples: Points) -> None:
        check_mode(self.mode)
        super()._check_parameters(no_samples)

    def _rows(self, queries: Points) -> Rows:
        raise NotImplementedError


class KNeighborsTransformer(_GraphTransformer, KNeighborsSearcher):
    """The graph of each sample's `n_neighbors` nearest neighbours.

    `mode` is "distance" or "connectivity", whose entries are 1. Distance mode stores one entry more
    in each row, as a sample counts as its own neighbour.

    `metric`, `box` and `threads` are `nearpair.Options`. scikit-learn's spellings work too: the
    metrics "minkowski" with `p`, "l1", "l2", "cityblock", "infinity" and "haversine", and `n_jobs`
    for `threads`, where -1 is every CPU and -2 all but one.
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

    def _rows(self, queries: Points) -> Rows:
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
            distance, index = self._search(queries, k)
        return as_rows(Neighbors(distance, index))


class RadiusNeighborsTransformer(_GraphTransformer, RadiusSearcher):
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

    def _rows(self, queries: Points) -> Rows:
        return self._within(queries, None)
