"""What the estimators share: reading samples, and scikit-learn's spellings of the options."""

import operator
from collections.abc import Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, validate_data

from .._arguments import as_choice, as_count, as_real, counts_bits
from .._core import default_threads
from .._frames import named_columns, unit_of
from .._located import locate_held
from .._points import Points, as_floats, as_points
from .._request import Options
from .._warning import warn_caller

_SPELLINGS = {
    "l1": "manhattan",
    "cityblock": "manhattan",
    "l2": "euclidean",
    "infinity": "chebyshev",
    "haversine": "sky",  # Once its radians are degrees, and its latitude is second.
}
_ALGORITHMS = dict.fromkeys(["auto", "ball_tree", "kd_tree", "brute"], 0)
_SPHERES = {  # The unit, the order, and the metric that has that order.
    "earth": ("degrees", "latitude, longitude", "earth"),
    "great-circle": ("degrees", "latitude, longitude", "earth"),
    "haversine": ("radians", "latitude, longitude", "earth"),
    "sky": ("degrees", "right ascension, declination", "sky"),
}


def names_and_units(X: Any) -> tuple[list[str], set[str]]:
    columns = named_columns(X)
    units = map(unit_of, [X, *(column for _, column in columns)])
    return [str(name) for name, _ in columns], {str(own) for own in units if own is not None}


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
        self._check_positions(X, reset)
        values = check_array(_as_floats(X), ensure_all_finite=False, estimator=self, input_name="X")
        # A table names the features only if each column is one, which a column of vectors is not.
        has_features = getattr(X, "shape", ())[1:] == values.shape[1:]
        validate_data(self, X if has_features else values, reset=reset, skip_check_array=True)
        return as_points(values, "X")

    def _check_positions(self, X: Any, reset: bool) -> None:
        """Columns go by position, so this refuses those that show that to be a mistake."""
        names, units = names_and_units(X)
        if not reset and units and self._units and units != self._units:
            raise ValueError(
                f"X is in {min(units)} but the fitted samples in {min(self._units)}: convert them "
                "to one unit"
            )
        if not reset and names != list(self._labels) and sorted(names) == sorted(self._labels):
            raise ValueError(
                "X and the fitted samples have the same columns in different orders: put them in "
                "one order"
            )
        if not isinstance(self.metric, str) or self.metric not in _SPHERES:
            return
        unit, order, metric = _SPHERES[self.metric]
        if units - {unit[:3]}:
            raise ValueError(
                f"metric={self.metric!r} takes {unit}: convert with .to_value({unit[:3]!r})"
            )
        if len(names) != 2 or len(set(names)) != 2 or not all(own.isidentifier() for own in names):
            return
        fault = f"X has the columns {names}, but the order is {order}"
        try:
            found = locate_held(
                np.zeros(1, [(own, float) for own in names]), "X", names, (), {"metric": metric}
            )
        except ValueError as error:  # Some people's x is north.
            return warn_caller(f"{fault}, and {str(error).removeprefix('X: ').partition(':')[0]}")
        if found.fact("is_reordered"):
            raise ValueError(fault)

    @property
    def _is_in_radians(self) -> bool:
        return isinstance(self.metric, str) and self.metric == "haversine"

    def _placed(self, samples: Points) -> Points:
        """As the library takes them."""
        if not self._is_in_radians:
            return samples
        if samples.shape[1] != 2:
            raise ValueError(
                f"metric='haversine' takes a latitude and a longitude, not {samples.shape[1]} "
                "columns"
            )
        places = np.degrees(samples[:, ::-1], dtype=np.float64)
        latitudes = places[:, 1]
        # In a narrow type, the pole's latitude rounds to just past it.
        is_past = (np.abs(latitudes) > 90 * (1 + np.finfo(samples.dtype).eps)) & np.isfinite(
            latitudes
        )
        if is_past.any():
            raise ValueError(
                f"row {is_past.argmax()} of X has a latitude past pi / 2: metric='haversine' takes "
                "radians, and 'earth' degrees"
            )
        np.clip(latitudes, -90, 90, out=latitudes, where=np.isfinite(latitudes))
        return places

    def _reported(self, distances: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.radians(distances) if self._is_in_radians else distances

    def _limit(self, radius: Any, name: str = "radius") -> float:
        """The largest distance of the library's that is reported as at most the radius."""
        given = as_real(radius, name)
        if not self._is_in_radians or not 0 < given < 4:
            return 360.0 if self._is_in_radians and given >= 4 else given
        limit = np.degrees(given) * (1 + 1e-15)
        while np.radians(limit) > given:
            limit = np.nextafter(limit, 0)
        return float(limit)

    def _power(self) -> float | None:
        return self.p

    def _metric(self) -> str | float:
        p = self._power()
        if not isinstance(self.metric, str):
            return self.metric
        if counts_bits(self.metric):
            raise ValueError(
                f"metric={self.metric!r} compares features in scikit-learn, and packed bits in "
                "nearpair: for bits, call nearpair's own functions"
            )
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


class TunableEstimator(Estimator):
    """It accepts the parameters that tune scikit-learn's own search."""

    metric_params: Mapping[str, Any] | None
    algorithm: str
    leaf_size: int

    def _power(self) -> float | None:
        unserved = dict(self.metric_params or {})
        p = unserved.pop("p", self.p)
        if unserved:
            raise ValueError(f"metric_params serves only 'p', not {', '.join(map(repr, unserved))}")
        return 2 if p is None else p

    def _options(self) -> Options:
        as_choice(self.algorithm, _ALGORITHMS, "algorithm")
        as_count(self.leaf_size, "leaf_size")
        return super()._options()
