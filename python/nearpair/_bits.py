"""Reads arrays and lists as rows of packed bits, in bytes."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._points import Points, as_numbers, as_points
from ._vectors import unpack_vectors

TEXT_COLUMN = "hex"  # The name that makes digits hexadecimal even if none is a letter.
_WORD_DIGITS = 16


def _is_one_code(given: Any) -> bool:
    """Text, bytes, or one of imagehash's hashes."""
    return isinstance(given, bytes | str) or (
        hasattr(given, "hash") and not hasattr(given, "shape")
    )


def _as_array(given: Any) -> Any:
    """NumPy would round a list's largest integers, and drop the zeros that end its bytes."""
    if not isinstance(given, list | tuple):
        return np.asanyarray(given)
    if given and (given[0] is None or _is_one_code(given[0])):
        return np.fromiter(given, object, len(given))
    array = np.asarray(given)
    return np.array(given, object) if array.dtype.kind == "f" else array


def _from_objects(values: NDArray[Any], name: str) -> Any:
    """An array of numbers, or of text in which a missing value is empty."""
    items = [None if own != own else own for own in values.ravel().tolist()]
    found = [own for own in items if own is not None]
    if all(isinstance(own, numbers.Integral) for own in found):
        wholes = [int(own) + 2**64 * (own < 0) for own in found]
        digits = -(-len(f"{max(wholes, default=0):x}") // _WORD_DIGITS) * _WORD_DIGITS
        if digits == _WORD_DIGITS and len(found) == len(items):
            return np.array(wholes, np.uint64).reshape(values.shape)
        spelled = (f"{own:0{digits}x}" for own in wholes)
    elif any(isinstance(own, numbers.Real) for own in found):
        return as_numbers(values, name).astype(np.float64)
    else:
        spelled = (own.hex() if isinstance(own, bytes) else str(own) for own in found)
    texts = ["" if own is None else next(spelled) for own in items]
    return np.array(texts, object).reshape(values.shape)


def _is_unpacked(rows: NDArray[Any]) -> bool:
    return rows.size > 0 and all(0 <= part.min() <= part.max() <= 1 for part in (rows[:4], rows))


def as_bit_rows(given: Any, name: str, has_partner: bool, read_texts: Callable[[Any], Any]) -> Any:
    """An (n, d) array, or what `read_texts` makes of a table of hexadecimal digits.

    Beside another set, an integer's highest byte comes first, as it does in hexadecimal. Alone, it
    is read in place. Floats stay as they are, for the library to check.
    """
    if hasattr(given, "hasnans") and given.hasnans:  # pandas would make floats of integers.
        given = given.astype(object).where(given.notna(), None)
    elif hasattr(given, "null_count") and _has_nulls(given):
        given = given.to_list() if hasattr(given, "to_list") else given.to_pylist()
    values = _as_array(given if isinstance(given, list | tuple) else unpack_vectors(given, name))
    if values.dtype.kind == "O":
        values = _from_objects(np.asarray(values), name)
    if values.dtype.kind == "S" and not np.char.isalnum(values).all():
        values = np.ascontiguousarray(values).reshape(len(values), -1).view(np.uint8)
    if values.dtype.kind in "OSTU" and values.size:
        if values.size != len(np.atleast_1d(values)):
            raise ValueError(f"{name} must have one text for each point, not shape {values.shape}")
        texts = values.ravel().astype(str)
        return read_texts(texts.view([(TEXT_COLUMN, texts.dtype)]))
    if values.dtype.kind not in "biu" or values.ndim not in (1, 2):
        return as_points(values if values.size else [], name)
    rows: Points = as_numbers(values, name)
    rows = rows if rows.ndim == 2 else rows[:, np.newaxis]
    if rows.dtype.kind == "b" or (not has_partner and _is_unpacked(rows)):
        return np.packbits(rows, axis=1)
    if has_partner:
        rows = rows.astype(rows.dtype.newbyteorder(">"), copy=False)
    if rows.itemsize > 1 and rows.strides[1] != rows.itemsize:
        rows = np.ascontiguousarray(rows)
    return as_points(rows.view(np.uint8), name, keeps_bytes=True)


def _has_nulls(column: Any) -> bool:
    """Polars has a method where Arrow has a number."""
    return bool(column.null_count() if callable(column.null_count) else column.null_count)


def as_one_or_more(given: Any, row_bytes: int) -> Any:
    """Makes one point of so many bytes into a set of one."""
    if isinstance(given, int) and 0 <= given < 256**row_bytes:
        return np.frombuffer(given.to_bytes(row_bytes), np.uint8)[np.newaxis]
    if isinstance(given, numbers.Integral) or _is_one_code(given):
        return np.array([given]) if isinstance(given, np.integer) else [given]
    if not isinstance(given, np.ndarray | list | tuple) or (values := _as_array(given)).ndim != 1:
        return given
    kind, is_as_long = values.dtype.kind, len(values) == row_bytes > 1
    if (
        kind == "i"
        and is_as_long
        and not isinstance(given, np.ndarray)
        and (values >> 8 == 0).all()
    ):
        return values.astype(np.uint8)[np.newaxis]
    is_words = kind in "iu" and values.nbytes == row_bytes
    return values[np.newaxis] if kind == "b" or is_words or (kind == "f" and is_as_long) else given
