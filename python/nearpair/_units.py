"""Looks at the units of astropy's quantities, which NumPy would drop without a word."""

from collections.abc import Set
from typing import Any

import numpy as np

from ._warning import warn_caller


def units_of(values: Any) -> set[str]:
    """The units of an array, of a table's columns or of a list's first row. Usually none."""
    if type(values) is np.ndarray:
        return set()
    if isinstance(values, list | tuple):
        parts = values[:1]
    else:
        parts = values.itercols() if hasattr(values, "itercols") else [values]
    units = [getattr(part, "unit", None) for part in parts if isinstance(part, np.ndarray)]
    return {str(unit) for unit in units if unit is not None}


def warn_of_mixed_units(table: Any, name: str) -> None:
    """Axes in different units can be meant, as with a position and a time, so it is no error."""
    if len(units := units_of(table)) > 1:
        warn_caller(
            f"the columns of {name} are in different units ({', '.join(sorted(units))}), and are "
            "read as plain numbers: convert them to one unit"
        )


def compare_units(
    first: Set[str], second: Set[str], names: tuple[str, str], on_the_sphere: bool
) -> None:
    """Refuse points whose plain numbers would give wrong distances."""
    if on_the_sphere and not first | second <= {"deg"}:
        raise ValueError("the earth and the sky take degrees: convert with .to_value('deg')")
    if first and second and first != second:
        ours, theirs = (", ".join(sorted(units)) for units in (first, second))
        raise ValueError(
            f"{names[0]} is in {ours} but {names[1]} in {theirs}: convert them to one unit"
        )
