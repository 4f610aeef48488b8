"""Every image within a radius, in a periodic space."""

from typing import Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._contacts import Contacts
from ._queries import _run
from ._request import Options, PointSet, Radius, as_distance, make_request

_INTEGER, _REAL = np.dtype(np.int64), np.dtype(np.float64)
_TRUTH_TYPES = bool, int, np.bool_


def periodic_pairs(  # type: ignore[misc]  # `box` is one of the Options, but has a place here.
    points: PointSet,
    radius: Radius,
    box: ArrayLike | None = None,
    full: bool = False,
    *,
    other: PointSet | None = None,
    **options: Unpack[Options],
) -> Contacts:
    """Every image at distance <= radius, however small the cell, a point's own images included.

    The points have 1 to 3 coordinates, and may lie anywhere. `box` is as in `Options`: lengths, a
    cell with its vectors as rows, or with `by` a cell for each set. A zero is an open direction.
    Without one, that of a `Table` or an `Index` applies.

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
    request = make_request(points, other, cast("Options", options), (None, None), True)
    limit = as_distance(radius, "radius", request, points, other)
    i, j, distance, shift, vector = _run(_core.periodic_pairs, request, limit, full)
    first, second = np.frombuffer(i, _INTEGER), np.frombuffer(j, _INTEGER)
    if placement := request[2].placement:
        first, second = placement.rows_of(first, 0), placement.rows_of(second, -1)
    shape = len(first), request[0].shape[1]
    return Contacts._of_arrays(
        first,
        second,
        np.frombuffer(distance, _REAL),
        np.ndarray(shape, _INTEGER, shift),
        np.ndarray(shape, _REAL, vector),
    )
