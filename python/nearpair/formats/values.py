"""Turns a batch of a column into texts or into floats, and columns into one array with no copy."""

import json
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .channel import ROUNDED, Channel
from .columns import Values

_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0b\x0e-\x1f\x7f]")


def _text_of(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    if isinstance(value, np.ndarray):  # Its own text would round and abridge.
        value = value.tolist()
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=_text_of)
    return "" if value is None else str(value)


def codes_as_digits(values: list[Any]) -> list[Any]:
    """Bytes of one length, many of which are no text, all become hexadecimal digits."""
    found = [own for own in values if own is not None]
    if not found or not all(isinstance(own, bytes) and len(own) == len(found[0]) for own in found):
        return values
    is_binary = 3 * sum(_CONTROL_BYTE.search(own) is not None for own in found) > len(found)
    return [own and own.hex() for own in values] if is_binary else values


def texts_of(values: Values, style: str = "") -> list[str]:
    if isinstance(values, list):
        return [_text_of(value) for value in values]
    plain = np.asarray(values)
    if plain.ndim > 1 and plain.size == len(plain):
        values, plain = values.reshape(-1), plain.reshape(-1)
    is_narrow = plain.dtype.kind == "f" and plain.itemsize < 8  # A double would add digits.
    cells = (plain.astype(str) if is_narrow else plain).tolist()
    is_flat = plain.ndim == 1 and plain.dtype.kind in "fiu"
    texts = list(map(style.__mod__ if style else str if is_flat else _text_of, cells))
    for row in np.flatnonzero(getattr(values, "mask", False)) if plain.ndim == 1 else ():
        texts[row] = ""
    return texts


def _is_rounded(values: NDArray[Any]) -> bool:
    if values.dtype.kind not in "iu" or values.itemsize < 8:
        return False
    if values.size == 0 or -(2**53) <= int(values.min()) <= int(values.max()) <= 2**53:
        return False
    large = values[(values > 2**53) | (values < -(2**53))].tolist()
    return any(int(float(value)) != value for value in large)


def copy_numbers(channel: Channel, values: Values, into: NDArray[Any]) -> None:
    if isinstance(values, list):
        if any(isinstance(value, int) and float(value) != value for value in values):
            channel.send(ROUNDED)
        values = np.array([np.nan if value is None else float(value) for value in values])
    plain = np.asarray(values).reshape(into.shape)
    into[:] = plain
    if hasattr(values, "mask"):
        mask = np.ma.getmaskarray(values).reshape(into.shape)
        into[mask] = np.nan
        plain = plain[~mask]
    if _is_rounded(plain):
        channel.send(ROUNDED)


class _SideBySide:
    """Columns at even steps in memory, as an array. It keeps them alive."""

    def __init__(self, columns: list[NDArray[Any]], step: int) -> None:
        first, self.columns = columns[0], columns
        self.__array_interface__ = first.__array_interface__ | {
            "data": (first.ctypes.data, True),
            "shape": (len(first), len(columns)),
            "strides": (first.strides[0], step),
        }


def view_as_points(parts: list[Values], dtype: str) -> NDArray[Any] | None:
    """The (n, k) parts side by side, if that needs no copy, as it never does for two columns."""
    if any(
        type(part) is not np.ndarray or part.dtype != dtype or 0 in part.strides for part in parts
    ):
        return None
    if len(parts) == 1:
        return np.asarray(parts[0])
    if {(part.shape[1], part.strides[0]) for part in parts} != {(1, parts[0].strides[0])}:
        return None
    steps = set(np.diff([part.ctypes.data for part in parts]).tolist())
    if len(steps) > 1 or 0 in steps:
        return None
    return np.asarray(_SideBySide([part[:, 0] for part in parts], steps.pop()))
