"""Reads arrays and lists as rows of packed bits, in bytes."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._points import Points, as_numbers, as_points
from ._vectors import unpack_vectors

_WORD_DIGITS = 16


def _as_array(given: Any) -> NDArray[Any]:
    """NumPy would round a list's largest integers, and drop the zeros that end its bytes."""
    if not isinstance(given, list | tuple):
        return np.asanyarray(given)
    if (given and isinstance(given[0], bytes | str | None)) or (
        given and hasattr(given[0], "hash")
    ):
        return np.fromiter(given, object, len(given))
    array = np.asarray(given)
    return np.array(given, object) if array.dtype.kind == "f" else array


def _from_objects(values: NDArray[Any], name: str) -> Any:
    """Python's integers, bytes and imagehash's hashes become an array of integers or of text."""
    items = values.ravel().tolist()
    if all(isinstance(own, numbers.Integral) for own in items):
        if min(items, default=0) >= -(2**63) and max(items, default=0) < 2**64:
            return np.array([int(own) % 2**64 for own in items], np.uint64).reshape(values.shape)
        digits = -(-len(f"{max(items):x}") // _WORD_DIGITS) * _WORD_DIGITS
        items = [f"0x{own:0{digits}x}" for own in items]
    elif any(isinstance(own, numbers.Real) and own == own for own in items):
        return as_numbers(values, name).astype(np.float64)
    texts = (
        ""
        if own is None or own != own
        else f"0x{own.hex()}"
        if isinstance(own, bytes)
        else str(own)
        for own in items
    )
    return np.array(list(texts), object).reshape(values.shape)


def as_bit_rows(given: Any, name: str, has_partner: bool, read_texts: Callable[[Any], Any]) -> Any:
    """An (n, d) array of bytes, or what `read_texts` makes of a table of hexadecimal digits.

    Beside another set, an integer's highest byte comes first, as it does in hexadecimal. Alone, it
    is read in place.
    """
    if getattr(given, "hasnans", False) and given.dtype.kind in "iu":  # pandas would make floats.
        given = given.astype(object).where(given.notna(), None)
    values = _as_array(
        unpack_vectors(given, name) if not isinstance(given, list | tuple) else given
    )
    if values.dtype.kind == "O":
        values = _from_objects(np.asarray(values), name)
    if values.dtype.kind in "OSTU" and values.size:
        if values.size != len(np.atleast_1d(values)):
            raise ValueError(f"{name} must have one text for each point, not shape {values.shape}")
        return read_texts(np.rec.fromarrays([values.ravel().astype(str)], names="bits"))
    if values.dtype.kind not in "biu" or values.ndim not in (1, 2):
        return as_points(
            values if values.size else [], name
        )  # The library checks that floats are bytes.
    rows: Points = as_numbers(values, name)
    rows = rows if rows.ndim == 2 else rows[:, np.newaxis]
    if rows.dtype.kind == "b" or (not has_partner and _is_unpacked(rows)):
        return np.packbits(rows, axis=1)
    if has_partner:
        rows = rows.astype(rows.dtype.newbyteorder(">"), copy=False)
    if rows.itemsize > 1 and rows.strides[1] != rows.itemsize:
        rows = np.ascontiguousarray(rows)
    return as_points(rows.view(np.uint8), name, keeps_bytes=True)


def _is_unpacked(rows: NDArray[Any]) -> bool:
    return rows.size > 0 and all(0 <= part.min() <= part.max() <= 1 for part in (rows[:4], rows))


def as_one_or_more(given: Any, row_bytes: int) -> Any:
    """Makes one point of so many bytes into a set of one."""
    if isinstance(given, str | bytes | numbers.Integral) or (
        hasattr(given, "hash") and not hasattr(given, "shape")
    ):
        return np.array([given]) if isinstance(given, np.integer) else [given]
    if not isinstance(given, np.ndarray | list | tuple) or (values := _as_array(given)).ndim != 1:
        return given
    if values.dtype.kind == "b":
        return values[np.newaxis]
    is_one = (
        values.dtype.kind in "iu" and values.nbytes == row_bytes and values.itemsize < row_bytes
    )
    return (
        values[np.newaxis]
        if is_one or (values.dtype.kind == "f" and len(values) == row_bytes)
        else given
    )
