"""scikit-learn's NearestNeighbors."""

from collections.abc import Mapping
from typing import Any, Self

from numpy.typing import ArrayLike

from ._estimator import TunableEstimator
from ._searchers import KNeighborsSearcher, RadiusSearcher

_NAMED_POWERS = {1: "manhattan", 2: "euclidean", float("inf"): "chebyshev"}


class NearestNeighbors(KNeighborsSearcher, RadiusSearcher, TunableEstimator):
    """Finds the `n_neighbors` nearest fitted samples, or those at distance <= `radius`.

    `metric`, `p`, `box`, `threads` and `n_jobs` are as in `KNeighborsTransformer`, and
    `metric_params` may hold `p`. `algorithm` and `leaf_size` are accepted, and change nothing.
    """

    def __init__(
        self,
        *,
        n_neighbors: int = 5,
        radius: float = 1.0,
        algorithm: str = "auto",
        leaf_size: int = 30,
        metric: str | float = "minkowski",
        p: float | None = 2,
        metric_params: Mapping[str, Any] | None = None,
        n_jobs: int | None = None,
        box: ArrayLike | None = None,
        threads: int | None = None,
    ) -> None:
        self.n_neighbors = n_neighbors
        self.radius = radius
        self.algorithm = algorithm
        self.leaf_size = leaf_size
        self.metric = metric
        self.p = p
        self.metric_params = metric_params
        self.n_jobs = n_jobs
        self.box = box
        self.threads = threads

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Index X as the samples among which neighbours are found. y is ignored."""
        super().fit(X)
        metric = self._metric()
        self.effective_metric_ = (
            self.metric if isinstance(metric, str) else _NAMED_POWERS.get(metric, "minkowski")
        )
        self.effective_metric_params_ = (
            {"p": metric} if self.effective_metric_ == "minkowski" else {}
        )
        return self
