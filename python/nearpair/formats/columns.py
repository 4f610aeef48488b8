"""A table's columns, as the C library is told of them."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

NUMBERS, TEXT, LISTS = "n", "t", "l"
FLOATS = {2: "h", 4: "f", 8: "d"}  # The types of floating-point numbers, by their size.
BATCH_ROWS = 1 << 16

# One column of a batch: an array, perhaps masked, or a list of anything with None for no value.
Values = Any

# Given the places of some columns and a number of rows, it yields batches of about that many.
Reader = Callable[[list[int], int], Iterable[list[Values]]]


class Column(NamedTuple):
    name: str
    type: str = NUMBERS
    unit: str = ""
    ucd: str = ""  # The IVOA's word for what it holds, such as pos.eq.ra;meta.main.
    width: int = 0  # Of a column of vectors, whose values have the shape (rows, width).
    system: str = ""  # Of coordinates, if it is part of a map's geometry.
    header: str = ""  # Lines that state its frame on the sky.
    style: str = ""  # How to write its numbers as text, if not with every digit.


def position_columns(unit: str = "", system: str = "") -> list[Column]:
    return [
        Column(axis, NUMBERS, unit, f"pos.cartesian.{axis};meta.main", system=system)
        for axis in "xyz"
    ]


def column_for(name: str, values: NDArray[Any], unit: str = "", ucd: str = "") -> Column:
    if values.dtype.kind not in "fiu":
        return Column(name, TEXT, unit, ucd)
    width = int(np.prod(values.shape[1:]))
    kind = FLOATS.get(values.itemsize, NUMBERS) if values.dtype.kind == "f" else NUMBERS
    return Column(name, kind if width else TEXT, unit, ucd, width if width > 1 else 0)
