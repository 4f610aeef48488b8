"""Every image within a radius, in a periodic space."""

from typing import Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import as_real
from ._contacts import Contacts
from ._queries import _run
from ._request import Options, PointSet, make_request

_INTEGER, _REAL = np.dtype(np.int64), np.dtype(np.float64)
_TRUTH_TYPES = bool, int, np.bool_


def periodic_pairs(  # type: ignore[misc]  # `box` is one of the Options, but is needed here.
    points: PointSet,
    radius: float,
    box: ArrayLike | None,
    full: bool = False,
    *,
    other: PointSet | None = None,
    **options: Unpack[Options],
) -> Contacts:
    """Every image at distance <= radius, however small the cell, a point's own images included.

    The points have 1 to 3 coordinates, and may lie anywhere. `box` is as in `Options`: lengths, a
    cell with its vectors as rows, or with `by` a cell for each set. A zero is an open direction.

    Each contact has `vector = points[j] + shift @ cell - points[i]`, with `other[j]` if that is
    given. In one set it comes once, with i < j, or with i = j and the first nonzero shift positive;
    `full` gives both directions. The list ascends in i. One past the memory budget raises
    MemoryError before it is built.
    """
    if type(full) not in _TRUTH_TYPES or full not in (False, True):
        raise TypeError(
            f"full must be True or False, not {type(full).__name__}: a second set goes in other="
        )
    options["box"] = box
    request = make_request(points, other, cast("Options", options))
    i, j, distance, shift, vector = _run(
        _core.periodic_pairs, request, as_real(radius, "radius"), full
    )
    first = np.frombuffer(i, _INTEGER)
    shape = len(first), request[0].shape[1]
    return Contacts._of_arrays(
        first,
        np.frombuffer(j, _INTEGER),
        np.frombuffer(distance, _REAL),
        np.ndarray(shape, _INTEGER, shift),
        np.ndarray(shape, _REAL, vector),
    )
