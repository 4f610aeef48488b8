"""Columns are taken by position. This objects to tables whose names show that to be a mistake."""

import re
from collections.abc import Sequence
from typing import Any

from ._points import columns_of
from ._warning import warn_caller

_NORTH = {"lat", "latitude", "dec", "decl", "declination", "dej2000", "decj2000", "glat"}
_EAST = {"lon", "lng", "long", "longitude", "ra", "raj2000", "glon"}
_X_OR_Y = re.compile(r"(?:coord|pos)?([xy])(?:coord|coordinate|pos)?\d*")
_ORDERS = "latitude, longitude", "right ascension, declination"  # By the axis of the latitude.


def latitude_axis_of(metric: object) -> int | None:
    return {"earth": 0, "sky": 1}.get(metric) if isinstance(metric, str) else None


def labels_of(table: Any, name: str) -> list[str]:
    return [str(label) for label, _ in columns_of(table, name)]


def check_same_order(first: Sequence[str], second: Sequence[str], names: str) -> None:
    if list(first) != list(second) and sorted(first) == sorted(second):
        raise ValueError(
            f"{names} have the same columns in different orders, and columns are taken "
            "by position: put them in one order"
        )


def check_angle_order(labels: Sequence[str], name: str, latitude_axis: int | None) -> None:
    """Names of angles are sure, and get an error. Some people's x is north, so it is a warning."""
    if latitude_axis is None or len(labels) != 2:
        return
    as_north, as_east = _words(labels[latitude_axis]), _words(labels[1 - latitude_axis])
    fault = f"{name} has the columns {labels}, but the order is {_ORDERS[latitude_axis]}"
    if as_north & _EAST and as_east & _NORTH:
        raise ValueError(fault)
    if _map_axes(as_north) == {"x"} and _map_axes(as_east) == {"y"}:
        east = "right ascension" if latitude_axis else "longitude"
        warn_caller(f"{fault}, and x is usually the {east}: swap the columns, or rename them")


def _words(label: str) -> set[str]:
    """Words end at punctuation, and where a capital follows a small letter."""
    return {part.lower() for part in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", label)}


def _map_axes(words: set[str]) -> set[str]:
    """Which of a map's x and y a label names. In lat_x, as a merge leaves it, the angle decides."""
    angles = {axis for axis, names in (("x", _EAST), ("y", _NORTH)) if words & names}
    return angles or {found[1] for found in map(_X_OR_Y.fullmatch, words) if found}
