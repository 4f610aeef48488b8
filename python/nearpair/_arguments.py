"""Checks the types of scalar arguments. The library checks the values that C can express."""

import numbers
import operator
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._points import as_numbers, rounded_to_doubles

_LARGEST_COUNT = 2**64 - 1
_METRICS = {
    "euclidean": _core.EUCLIDEAN,
    "manhattan": _core.MANHATTAN,
    "chebyshev": _core.CHEBYSHEV,
    "cosine": _core.COSINE,
    "earth": _core.EARTH,
    "great-circle": _core.GREAT_CIRCLE,
    "sky": _core.SKY,
    "hamming": _core.HAMMING,
    "jaccard": _core.JACCARD,
}


def as_count(value: Any, name: str, least: int = 1) -> int:
    """An integer. One too large for C is as good as the largest that fits."""
    try:
        count = operator.index(value)
    except TypeError:
        count = None
    if count is None or isinstance(value, bool):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if count < least:
        raise ValueError(f"{name} must be at least {least}, not {count}")
    return min(count, _LARGEST_COUNT)


def as_real(value: Any, name: str) -> float:
    if isinstance(value, float) or (type(value) is int and value.bit_length() < 64):
        return float(value)
    array = as_doubles(value, name)
    if array.ndim != 0:
        raise TypeError(f"{name} must be one number, not {type(value).__name__}")
    return float(array)


def as_doubles(values: ArrayLike, name: str) -> NDArray[np.float64]:
    """An aligned C array of the nearest doubles, in the shape given."""
    if isinstance(values, float):
        return np.array(values)
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values.copy()
    first = values[0] if isinstance(values, list | tuple) and values else values
    if getattr(first, "unit", None) is not None:
        raise TypeError(f"{name} has a unit: give a plain number, in the unit of the distances")
    array = as_numbers(values, name)
    if array.dtype.kind == "b":
        raise TypeError(f"{name} must be a number, not bool")
    return np.asarray(rounded_to_doubles(array, name), order="C")


def as_radii(radius: ArrayLike) -> NDArray[np.float64]:
    """One radius or a list of them. A matrix is most likely a second set, out of its place."""
    radii = as_doubles(radius, "radius")
    if radii.ndim > 1:
        raise ValueError(
            f"radius must be a number or a list of them, not of shape {radii.shape}: "
            "a second set goes in other="
        )
    return radii


def as_choice(value: Any, choices: Mapping[Any, int], name: str, or_else: str = "") -> int:
    try:
        return choices[value]
    except (KeyError, TypeError):
        listed = ", ".join(map(repr, choices))
        error = ValueError if isinstance(value, str) else TypeError
        raise error(f"{name} must be one of {listed}{or_else}, not {value!r}") from None


def latitude_axis_of(metric: object) -> int | None:
    return (
        {"earth": 0, "great-circle": 0, "sky": 1}.get(metric) if isinstance(metric, str) else None
    )


def as_metric(metric: Any) -> tuple[int, float]:
    """The library's metric and its p."""
    if isinstance(metric, (str, bool)) or not isinstance(metric, numbers.Number | np.ndarray):
        return as_choice(metric, _METRICS, "metric", " or a number p >= 1"), 0.0
    p = as_real(metric, "the metric's p")
    if not p >= 1:
        raise ValueError(f"the metric's p must be at least 1, not {metric}")
    return _core.MINKOWSKI, p


def counts_bits(metric: object) -> bool:
    return isinstance(metric, str) and metric in ("hamming", "jaccard")
