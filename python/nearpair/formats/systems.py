"""What a coordinate system says about the columns of its points, through pyproj."""

import json
import math
from typing import Any

from .channel import FormatError
from .columns import Column, position_columns
from .source import Source

NO_SYSTEM, WGS_84 = "?", "OGC:CRS84"
LEAST_RADIUS, GREATEST_RADIUS = 6.35e6, 6.4e6  # Of any figure of the Earth, in metres.
UNIT_NAMES = {1: "m", 1000: "km", 0.3048: "ft", 1200 / 3937: "ftUS"}


def load_system(text: Any) -> Any:
    """From a code, WKT, PROJJSON, or an SRID as PostGIS and Parquet write it."""
    import pyproj

    if isinstance(text, str) and text.lower().startswith(("srid=", "srid:")):
        text = f"EPSG:{text[5:]}"
    try:
        crs = pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        raise FormatError(
            f"its coordinate system is not known ({str(text)[:60]}): `unit none` ignores it"
        ) from None
    if crs.ellipsoid and not LEAST_RADIUS < crs.ellipsoid.semi_major_metre < GREATEST_RADIUS:
        raise FormatError(
            f"its coordinate system, {crs.name}, is not on the Earth: `unit none` takes its "
            "numbers as they stand, and with `columns x,y` and `metric sky` as angles"
        )
    return crs


def unbound(crs: Any) -> Any:
    return crs.source_crs if crs.is_bound else crs


def horizontal(crs: Any) -> Any:
    if unbound(crs).is_compound:
        return unbound(crs).sub_crs_list[0]
    return crs.to_2d() if len(crs.axis_info) > 2 and not crs.is_geocentric else crs


def length_unit(metres: float) -> str:
    named = (name for size, name in UNIT_NAMES.items() if math.isclose(size, metres, rel_tol=1e-9))
    return next(named, f"{metres:.15g} m")


def _is_plainly_wgs_84(crs: Any) -> bool:
    """Most maps are, and then need no pyproj."""
    if isinstance(crs, dict):
        crs = "{authority}:{code}".format_map({"authority": "", "code": "", **crs.get("id", {})})
    return crs.upper() in (WGS_84, "EPSG:4326", "SRID:4326", "SRID=4326")


def _facts(crs: Any) -> tuple[str, bool, str, str]:
    """Its text, whether it is geographic, and the units of x and of z."""
    crs = json.loads(crs) if isinstance(crs, str) and crs.startswith("{") else crs
    if not crs or crs in (NO_SYSTEM, "srid:0"):
        return NO_SYSTEM, False, "", ""
    if _is_plainly_wgs_84(crs):
        return WGS_84, True, "deg", ""
    try:
        loaded = load_system(crs)
    except ImportError:  # It is refused later, when the other file's system can be named too.
        return str(crs.get("name") if isinstance(crs, dict) else crs), False, "", ""
    if loaded.name.lower().startswith("undefined"):  # A GeoPackage's way to state none.
        return NO_SYSTEM, False, "", ""
    size, *_ = sizes = [axis.unit_conversion_factor for axis in loaded.axis_info]
    height = length_unit(sizes[2]) if len(sizes) > 2 else ""
    if not loaded.is_geographic:
        return loaded.to_wkt(), False, length_unit(size), height or length_unit(size)
    degrees = f"{math.degrees(size):.12g}"
    is_wgs_84 = not height and loaded.equals(WGS_84, ignore_axis_order=True)
    return (
        WGS_84 if is_wgs_84 else loaded.to_wkt(),
        True,
        "deg" if degrees == "1" else f"{degrees} deg",
        height,
    )


def scan_columns(source: Source, crs: Any) -> list[Column]:
    """x, y and z. `crs` is None if the scan states none, and nothing suggests that it should."""
    if crs is None or source.options.get("ignores_system"):
        return position_columns()
    system, _, unit, height = _facts(crs)
    x, y, z = position_columns(unit, system)
    return [x, y, z._replace(unit=height)]


def map_columns(source: Source, crs: Any, has_height: bool, taken: list[str]) -> list[Column]:
    """The columns of a geometry, with names that avoid `taken`."""
    x, y, z = columns = scan_columns(source, crs or NO_SYSTEM)
    if x.unit.endswith("deg"):
        unit = "" if x.unit == "deg" else x.unit
        columns = [
            x._replace(name="longitude", unit=unit, ucd="pos.earth.lon;meta.main"),
            y._replace(name="latitude", unit=unit, ucd="pos.earth.lat;meta.main"),
            z._replace(name="height", ucd=""),
        ]
    if {column.name for column in columns} & {name.lower() for name in taken}:
        columns = [column._replace(name=f"geometry_{column.name}") for column in columns]
    return columns if has_height else columns[:2]
