"""Reads array-likes as floating-point arrays, copying only when needed and never misreading."""

import numbers
import sys
from collections import deque
from operator import length_hint
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._vectors import common_length, unpack_vectors

Points: TypeAlias = NDArray[Any]

READ_IN_PLACE = (np.dtype(np.float64), np.dtype(np.float32), np.dtype(np.float16))
_BYTES = np.dtype(np.uint8), np.dtype(np.int8)
_EXACT_INTEGERS = 2**53  # A double holds every integer up to here, and only some beyond.
_MOST_POINTS = 2**32 - 2  # NEARPAIR_MAX_POINTS, checked here too so that nothing is copied first.
HEXADECIMAL_HINT = '; for hexadecimal digits, give metric="hamming" or metric="jaccard"'
_NOT_COORDINATES = {
    "c": "complex numbers",
    "m": "time spans",
    "M": "dates",
    "S": "text",
    "T": "text",
    "U": "text",
    "V": "records",
}


def as_points(points: ArrayLike, name: str = "points", keeps_bytes: bool = False) -> Points:
    """An (n, d) array of floats, or else perhaps of bytes, that the library can read."""
    if isinstance(points, np.ndarray) and points.size > _MOST_POINTS and len(points) > _MOST_POINTS:
        raise ValueError(f"{len(points)} points are over the limit of {_MOST_POINTS} in a set")
    if type(points) is np.ndarray and (
        points.dtype in READ_IN_PLACE or (keeps_bytes and points.dtype in _BYTES)
    ):
        array: Points = points
    else:
        array = as_floats(points, name)
    if array.ndim == 1:
        array = array[:, np.newaxis]
    elif array.ndim != 2:
        raise ValueError(f"{name} must have shape (n, d) or (n,), not {array.shape}")
    # To the library a zero stride means "the default", so a broadcast array is written out.
    if 0 in array.strides and 0 in array.squeeze().strides:
        return array.copy()
    return array


def as_searched(points: Any, name: str) -> Points:
    """For the library alone, which also reads bytes and bfloat16 where they lie."""
    if type(points) is np.ndarray and points.dtype.kind == "V" and points.dtype.name == "bfloat16":
        return as_points(points.view(np.float16), name).view(np.uint16)
    return as_points(points, name, keeps_bytes=True)


def as_floats(values: Any, name: str) -> Points:
    """Exactly the same numbers as float64, float32 or float16, in an array of any shape."""
    columns = columns_of(values, name)
    if columns:
        return _join_columns(values, columns, name)
    if isinstance(values, np.ndarray):
        _refuse_masked(values, name)
        if values.dtype.name == "bfloat16":
            return values.astype(np.float32)
    values = unpack_vectors(values, name)
    array = as_numbers(values, name)
    # In a list that mixes floats with large integers, NumPy has already rounded the integers.
    if isinstance(values, list | tuple | deque) and array.dtype.kind == "f" and _is_large(array):
        array = np.array(values, dtype=object)
    if array.dtype in READ_IN_PLACE:
        return array
    doubles = rounded_to_doubles(array, name)
    rounded = _were_rounded(array, doubles)
    if rounded is not None and rounded.any():
        raise ValueError(
            f"{name} has a number{_first_row(rounded)} that a double cannot hold exactly: "
            "subtract an offset, or convert to float to accept the rounding"
        )
    return doubles


def as_numbers(values: Any, name: str) -> NDArray[Any]:
    """An array of real numbers, of any type and shape."""
    _refuse_masked(values, name)
    try:
        array = np.asarray(values)
    except ValueError as error:
        if isinstance(values, list | tuple | deque):
            common_length(np.array([length_hint(row, 1) for row in values]), name)
        raise ValueError(f"{name} must have rows of one length") from error
    check_dtype(array.dtype, name)
    if array.dtype.kind == "O":
        if array.ndim == 0 and not isinstance(values, numbers.Number):
            raise TypeError(f"{name} must be an array of numbers, not {type(values).__name__}")
        _check_objects(array, name)
    return array


def rounded_to_doubles(array: NDArray[Any], name: str) -> NDArray[np.float64]:
    """Always a copy, and so aligned."""
    try:
        with np.errstate(over="ignore"):
            return array.astype(np.float64)
    except OverflowError as error:
        raise ValueError(f"{name} has a number too large for a double") from error


def check_dtype(dtype: np.dtype[Any], name: str) -> None:
    """Refuse a type of array that does not hold real numbers."""
    if dtype.kind in _NOT_COORDINATES:
        hint = HEXADECIMAL_HINT if dtype.kind in "STU" else ""
        raise TypeError(f"{name} must hold real numbers, not {_NOT_COORDINATES[dtype.kind]}{hint}")


def is_pandas(given: Any) -> bool:
    """A frame or a series. astropy's tables have `iloc` too."""
    return hasattr(type(given), "iat")


def columns_of(table: Any, name: str) -> list[tuple[Any, Any]]:
    """The (label, column)s of a data frame, a table or a record array; else none."""
    if isinstance(table, np.ndarray):
        if table.dtype.names and table.ndim != 1:
            raise ValueError(f"the records of {name} must have shape (n,), not {table.shape}")
        return [(field, table[field]) for field in table.dtype.names or ()]
    if hasattr(table, "iter_columns"):
        return [(column.name, column) for column in table.iter_columns()]
    if hasattr(table, "itercolumns"):
        return list(zip(table.column_names, table.itercolumns(), strict=True))
    if hasattr(table, "itercols"):
        return list(table.columns.items())
    if is_pandas(table) and hasattr(table, "columns"):
        return list(table.items())
    return []


def _join_columns(table: Any, columns: list[tuple[Any, Any]], name: str) -> Points:
    """Read column by column: a whole table's common type could round integers or absorb dates."""
    arrays = [as_floats(column, f"column {label!r} of {name}") for label, column in columns]
    if is_pandas(table):
        types = {column.dtype for _, column in columns}
        if len(types) == 1 and types.issubset(READ_IN_PLACE):
            return cast(Points, table.to_numpy())  # pandas usually holds these as one block.
    return np.column_stack(arrays)


def _refuse_masked(values: Any, name: str) -> None:
    """np.asarray would drop the mask and expose whatever lies under it."""
    if isinstance(values, np.ndarray):
        mask = getattr(values, "mask", False)
        if np.any(mask):
            raise ValueError(f"{name} has a masked value{_first_row(np.asarray(mask))}")
    elif isinstance(values, list | tuple) and "numpy.ma" in sys.modules:
        row_types = set(map(type, values))
        if any(issubclass(kind, np.ma.MaskedArray) for kind in row_types):
            _refuse_masked(np.ma.array(values), name)


def _check_objects(array: NDArray[np.object_], name: str) -> None:
    for kind in set(map(type, array.flat)):
        if not _is_real(kind):
            wrong = np.reshape([type(value) is kind for value in array.flat], array.shape)
            what = "text" if issubclass(kind, str | bytes) else kind.__name__
            hint = HEXADECIMAL_HINT if what == "text" else ""
            raise TypeError(
                f"{name} must hold real numbers, but has {what}{_first_row(wrong)}{hint}"
            )


def _is_real(kind: type) -> bool:
    if issubclass(kind, numbers.Complex):
        return issubclass(kind, numbers.Real) and not issubclass(kind, np.timedelta64)
    return issubclass(kind, numbers.Number | np.bool_)  # Decimal is only a Number.


def _were_rounded(array: NDArray[Any], doubles: NDArray[np.float64]) -> Any:
    """Which integers and long doubles differ from their doubles, or None if none can."""
    kind = array.dtype.kind
    if kind == "f":
        return (doubles != array) & ~np.isnan(array) if array.itemsize > doubles.itemsize else None
    if not _is_large(doubles):
        return None
    if kind == "O":
        rounded = [isinstance(x, numbers.Integral) and int(x) != float(x) for x in array.flat]
        return np.reshape(rounded, array.shape)
    past_the_type = doubles >= float(np.iinfo(array.dtype).max + 1)
    with np.errstate(invalid="ignore"):
        return past_the_type | (doubles.astype(array.dtype) != array)


def _is_large(floats: NDArray[Any]) -> bool:
    return floats.size > 0 and float(max(floats.max(), -floats.min())) >= _EXACT_INTEGERS


def _first_row(flags: NDArray[np.bool_]) -> str:
    return f" in row {np.nonzero(flags)[0][0]}" if flags.ndim else ""
