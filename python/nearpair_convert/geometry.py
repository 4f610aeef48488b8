"""The points of a map layer, and what their coordinate system says about them."""

import json
import math
import re
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import channel
from .source import FormatError
from .table import Column, position_columns

DEFAULT_CRS = "OGC:CRS84"
SHAPES = {2: "a line", 3: "a polygon", 4: "several points", 5: "lines", 6: "polygons"}
POINT, MULTIPOINT = 1, 4
EWKB_Z, EWKB_M, EWKB_SRID = 1 << 31, 1 << 30, 1 << 29
NOWHERE = (math.nan,) * 3


def _heading(wkb: bytes) -> tuple[str, int, int, bool, int]:
    """A shape's byte order, kind and numbers for each point, whether one is z, and their start."""
    order = "<" if wkb[0] else ">"
    (code,) = struct.unpack_from(f"{order}I", wkb, 1)
    extras, shape = divmod(code & 0xFFFF, 1000)
    has_z, has_m = bool(code & EWKB_Z or extras & 1), bool(code & EWKB_M or extras & 2)
    return order, shape, 2 + has_z + has_m, has_z, 9 if code & EWKB_SRID else 5


def members(wkb: bytes | None) -> list[bytes | None]:
    """The points of a multipoint, or else just the shape."""
    if wkb is None:
        return [None]
    order, shape, numbers, _, start = _heading(wkb)
    if shape != MULTIPOINT:
        return [wkb]
    size, count = 5 + 8 * numbers, struct.unpack_from(f"{order}I", wkb, start)[0]
    places = range(start + 4, len(wkb), size)[:count]
    return [wkb[at : at + size] for at in places] if places else [None]


def _point(wkb: bytes | None) -> tuple[float, ...]:
    if wkb is None:
        return NOWHERE
    order, shape, _, has_z, start = (
        _heading(wkb) if isinstance(wkb, bytes) else ("", 0, 0, False, 0)
    )
    if shape == POINT:
        return (*struct.unpack_from(f"{order}{2 + has_z}d", wkb, start), math.nan)[:3]
    if shape == MULTIPOINT and len(inside := members(wkb)) == 1:
        return _point(inside[0])
    raise FormatError(
        f"a feature holds {SHAPES.get(shape, 'a shape')}, and only points are read: make a layer "
        "of their centroids or vertices"
    )


def points_from_wkb(shapes: list[bytes | None]) -> NDArray[np.float64]:
    """x, y and z, with NaN for what is absent."""
    return np.array([_point(shape) for shape in shapes], np.float64).reshape(-1, 3)


def _read_crs(crs: Any) -> tuple[bool, str] | None:
    """Whether a CRS is geographic, and its unit. It is PROJJSON, WKT or a well-known code."""
    if isinstance(crs, str) and crs.startswith("{"):
        crs = json.loads(crs)
    if isinstance(crs, str):
        if crs.upper() in (DEFAULT_CRS, "EPSG:4326"):
            return True, "deg"
        if "[" not in crs:
            return None
        return "PROJ" not in crs and bool(re.search("GEOGC|ellipsoidal,", crs)), ""
    if not crs:
        return None
    if crs.get("type") in ("CompoundCRS", "BoundCRS"):
        return _read_crs(crs.get("source_crs") or crs["components"][0])
    system = crs.get("coordinate_system", {})
    is_geographic = system.get("subtype") == "ellipsoidal" or crs.get("type") == "GeographicCRS"
    unit = system.get("axis", [{}])[0].get("unit", "")
    if isinstance(unit, dict):
        factor = unit.get("conversion_factor", 1)
        if is_geographic:
            return True, f"{math.degrees(factor):.12g} deg"
        unit = unit.get("name", "")
    return (is_geographic, unit) if crs.get("type") != "EngineeringCRS" else None


def point_columns(crs: Any, first: NDArray[np.float64], taken: list[str]) -> list[Column]:
    """The columns for x, y and any z, judged by the first points. Their names avoid `taken`."""
    known = _read_crs(crs)
    is_geographic, unit = known or (False, "")
    columns = position_columns(unit)
    if is_geographic:
        columns = [
            Column("longitude", unit=unit, ucd="pos.earth.lon;meta.main"),
            Column("latitude", unit=unit, ucd="pos.earth.lat;meta.main"),
            Column("height"),
        ]
    if {column.name for column in columns} & {name.lower() for name in taken}:
        columns = [column._replace(name=f"geometry_{column.name}") for column in columns]
    if known is None and len(first) and not (np.abs(first[:, :2]) > [360, 90]).any():
        channel.say(
            channel.METRIC_WARNING,
            "it has no known coordinate system; if x and y are longitude and latitude, add "
            f"--columns {columns[1].name},{columns[0].name} --metric earth",
        )
    return columns if np.isfinite(first[:, 2]).any() else columns[:2]
