"""The coordinate system that GeoTIFF's keys describe, as LAS before 1.4 has them."""

import contextlib
import struct
import zlib
from typing import Any

import pyproj
from pyproj.crs import CompoundCRS, CoordinateOperation, Datum, GeographicCRS, ProjectedCRS

MODEL, GEOGRAPHIC, DATUM, ANGLE_UNIT, RADIUS, FLATTENING = 1024, 2048, 2050, 2054, 2057, 2059
PROJECTED, PROJECTION, METHOD, LENGTH_UNIT, VERTICAL, HEIGHT_UNIT = (
    3072,
    3074,
    3075,
    3076,
    4096,
    4099,
)
IS_GEOGRAPHIC, IS_GEOCENTRIC, USER_DEFINED, IN_NUMBERS = 2, 3, 32767, 34736
METHODS = {
    1: "tmerc",
    7: "merc",
    8: "lcc",
    9: "lcc",
    10: "laea",
    11: "aea",
    16: "sterea",
    18: "cass",
}
PARAMETERS = {
    3078: "lat_1", 3079: "lat_2", 3080: "lon_0", 3081: "lat_0", 3082: "x_0", 3083: "y_0",
    3084: "lon_0", 3085: "lat_0", 3086: "x_0", 3087: "y_0", 3088: "lon_0", 3089: "lat_0",
    3092: "k_0",
}  # fmt: skip


def _read_keys(directory: bytes, numbers: bytes) -> dict[int, Any]:
    doubles = struct.unpack_from(f"<{len(numbers) // 8}d", numbers)
    entries = list(struct.iter_unpack("<4H", directory[8 : len(directory) // 8 * 8]))
    keys: dict[int, Any] = {
        key: value for key, place, _, value in entries if not place and 0 < value < USER_DEFINED
    }
    return keys | {
        key: doubles[at]
        for key, place, _, at in entries
        if place == IN_NUMBERS and at < len(doubles)
    }


def _by_code(kind: Any, code: int | None) -> Any:
    with contextlib.suppress(pyproj.exceptions.CRSError):
        return code and kind.from_epsg(code)
    return None


def _unit(code: int | None) -> dict[str, Any] | None:
    for unit in pyproj.database.get_units_map("EPSG").values():
        if unit.code == str(code) and unit.conv_factor:
            kind = "LinearUnit" if unit.category == "linear" else "AngularUnit"
            return {"type": kind, "name": unit.name, "conversion_factor": unit.conv_factor}
    return None


def _in_unit(crs: Any, unit: dict[str, Any] | None) -> Any:
    """A key of its own may give another unit than the system's code implies."""
    if (
        not unit
        or abs(crs.axis_info[0].unit_conversion_factor / unit["conversion_factor"] - 1) < 1e-9
    ):
        return crs
    tree = crs.to_json_dict()
    tree.pop("id", None)
    for axis in tree["coordinate_system"]["axis"]:
        axis["unit"] = unit
    return pyproj.CRS.from_json_dict(tree)


def _geographic(keys: dict[int, Any]) -> Any:
    if named := _by_code(pyproj.CRS, keys.get(GEOGRAPHIC)):
        return named
    if datum := _by_code(Datum, keys.get(DATUM)):
        return GeographicCRS(name=datum.name, datum=datum)
    figure = (
        f"+a={keys[RADIUS]} +rf={keys[FLATTENING]}"
        if {RADIUS, FLATTENING} <= {*keys}
        else "+datum=WGS84"
    )
    return pyproj.CRS(f"+proj=longlat {figure}")


def _projected(keys: dict[int, Any], unit: dict[str, Any] | None) -> Any:
    if named := _by_code(pyproj.CRS, keys.get(PROJECTED)):
        return named
    conversion = _by_code(CoordinateOperation, keys.get(PROJECTION))
    if not conversion and keys.get(METHOD) in METHODS:
        values = {name: keys[key] for key, name in PARAMETERS.items() if key in keys}
        for name in {"x_0", "y_0"} & {*values}:
            values[name] *= unit["conversion_factor"] if unit else 1
        if METHODS[keys[METHOD]] == "lcc":
            values.setdefault("lat_1", values.get("lat_0", 0))
        conversion = pyproj.CRS(
            {"proj": METHODS[keys[METHOD]], "ellps": "GRS80", **values}
        ).coordinate_operation
    return conversion and ProjectedCRS(
        conversion, "a projection of its own", geodetic_crs=_geographic(keys)
    )


def system_from_keys(directory: bytes, numbers: bytes) -> str | None:
    keys = _read_keys(directory, numbers)
    length, height = _unit(keys.get(LENGTH_UNIT)), _unit(keys.get(HEIGHT_UNIT))
    is_angular = keys.get(MODEL) == IS_GEOGRAPHIC or (
        not {MODEL, PROJECTED, PROJECTION, METHOD} & {*keys} and GEOGRAPHIC in keys
    )
    if keys.get(MODEL) == IS_GEOCENTRIC:
        return "EPSG:4978"
    if is_angular:
        flat = _in_unit(_geographic(keys), _unit(keys.get(ANGLE_UNIT)))
    elif flat := _projected(keys, length):
        flat = _in_unit(flat, length)
    elif length:  # Two such scans share a system only if their keys are the same.
        name = f"an unnamed plane {zlib.crc32(directory + numbers):08x}"
        flat = pyproj.CRS(
            f'LOCAL_CS["{name}",UNIT["{length["name"]}",{length["conversion_factor"]}]]'
        )
    else:
        return None
    vertical = _by_code(pyproj.CRS, keys.get(VERTICAL))
    if height and not (vertical and vertical.is_vertical):
        vertical = pyproj.CRS('VERT_CS["heights",VERT_DATUM["unknown",2005],UNIT["metre",1]]')
    if not (vertical and vertical.is_vertical) or len(flat.axis_info) > 2:
        return str(flat.to_wkt())
    return str(
        CompoundCRS(f"{flat.name} + {vertical.name}", [flat, _in_unit(vertical, height)]).to_wkt()
    )
