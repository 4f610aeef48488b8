"""The arguments of `KDTree`, read by SciPy's conventions and refused with its types of error."""

import operator
import os
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._request import Settings, make_request


def as_real_array(values: ArrayLike, copy: bool = False) -> NDArray[np.float64]:
    """A C array of doubles, which is `values` itself if that is one."""
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise TypeError("KDTree does not work with complex data")
    return array.astype(np.float64, order="C", copy=copy or not array.flags.aligned)


def as_queries(x: ArrayLike, dimension: int) -> tuple[NDArray[np.float64], tuple[int, ...]]:
    """The points as rows, and the shape that they were in, less its last axis."""
    array = as_real_array(x)
    if (array.shape or (1,))[-1] != dimension:
        raise ValueError(
            f"x must consist of vectors of length {dimension} but has shape {array.shape}"
        )
    return array.reshape(-1, dimension), array.shape[:-1]


def check_finite(points: NDArray[np.float64], name: str) -> None:
    """For after the library has refused something: callers match on these words."""
    rows = np.flatnonzero(~np.isfinite(points).all(axis=1))
    if len(rows):
        raise ValueError(f"{name} must be finite, but row {rows[0]} has nan or inf") from None


def as_box(boxsize: NDArray[np.float64], data: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """The library's periodic lengths, or None if every axis is open."""
    lengths = np.where((boxsize <= 0) | np.isinf(boxsize), 0.0, boxsize)
    for axis in np.flatnonzero(lengths) if len(data) else ():
        if data[:, axis].min() < 0 or data[:, axis].max() >= lengths[axis]:
            raise ValueError(
                f"data must lie in the periodic box, but axis {axis} leaves [0, {lengths[axis]})"
            )
    return lengths if lengths.any() else None


def as_ranks(k: Any) -> tuple[int, NDArray[np.intp] | None]:
    """How many neighbours to find and, if k is a list, the columns to keep."""
    if type(k) is int and k >= 1:
        return k, None
    ranks = np.asarray(k)
    if ranks.dtype.kind not in "iuf" or ranks.ndim > 1 or np.any(ranks % 1 != 0):
        raise ValueError("k must be an integer or a sequence of integers")
    if ranks.size == 0 or ranks.min() < 1:
        raise ValueError(f"k counts from 1, and needs at least one neighbour, unlike {k!r}")
    return int(ranks.max()), ranks.astype(np.intp) - 1 if ranks.ndim else None


def as_threads(workers: int | None) -> int:
    count = 1 if workers is None else operator.index(workers)
    if count == -1:
        cpus = os.cpu_count()
        if cpus is None:
            raise NotImplementedError("Cannot determine the number of CPUs: give workers a number")
        return min(cpus, _core.default_threads())
    if count < 1:
        raise ValueError(f"workers must be -1 or at least 1, not {count}")
    return count


@lru_cache(maxsize=64)
def settings_for(p: float, threads: int, memory_budget: int | None = None) -> Settings:
    """Kept, because reading the options takes longer than a small query."""
    return make_request(
        [], None, {"metric": p, "threads": threads, "memory_budget": memory_budget}
    )[2]
