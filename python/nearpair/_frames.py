"""Describes the tables that a program holds, just as the converter describes a file's."""

import numbers
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ._points import as_floats, columns_of, is_pandas
from .formats.channel import PICKED, FormatError
from .formats.columns import FLOATS, LISTS, NUMBERS, TEXT, Column, Values, column_for
from .formats.contents import HELD_SAMPLE_ROWS, send_table
from .formats.source import Source
from .formats.values import codes_as_digits

# A column, and how to get its values in some rows.
_Described = tuple[Column, Callable[[slice], Values]]

_SKY_FRAMES = {
    "icrs": ("ra", "dec"),
    "fk5": ("ra", "dec"),
    "fk4": ("ra", "dec"),
    "galactic": ("glon", "glat"),
    "supergalactic": ("sgl", "sgb"),
    "barycentricmeanecliptic": ("ecl_lon", "ecl_lat"),
}


def unit_of(values: Any) -> Any:
    """That of a quantity, or of a list of them. Usually None."""
    first = values[0] if isinstance(values, list | tuple) and values else values
    return getattr(first, "unit", None) if isinstance(first, np.ndarray) else None


def _is_sky(values: Any) -> bool:
    return hasattr(type(values), "represent_as") or type(values).__name__ == "SkyCoord"


def _is_geometry(column: Any) -> bool:
    return type(getattr(column, "dtype", None)).__name__ == "GeometryDtype"


def is_frame(given: Any) -> bool:
    """Whether it has columns with names."""
    if isinstance(given, np.ndarray):
        return given.dtype.names is not None
    return any(
        hasattr(type(given), own)
        for own in ("iter_columns", "itercolumns", "itercols", "itertuples")
    )


def computed(given: Any) -> Any:
    """A Dask frame is computed."""
    return given.compute() if is_frame(given) and hasattr(type(given), "dask") else given


def says_what_it_holds(given: Any) -> bool:
    """Whether it is more than a plain array."""
    if type(given) is np.ndarray or isinstance(given, list | tuple):
        return unit_of(given) is not None if isinstance(given, list | tuple) else is_frame(given)
    return is_frame(given) or unit_of(given) is not None or _is_sky(given) or _is_geometry(given)


def named_columns(frame: Any) -> list[tuple[Any, Any]]:
    return columns_of(frame, "points") if is_frame(frame) else []


def count_rows(given: Any) -> int:
    return int(given.size) if _is_sky(given) else len(given)


def _slice(column: Any, rows: slice) -> Any:
    return getattr(column, "iloc", column)[rows]


def _plain(column: Any) -> Values:
    """Numbers as an array, perhaps masked, and anything else as a list."""
    if isinstance(column, np.ndarray):
        values = np.asarray(getattr(column, "unmasked", column))
        if np.any(mask := getattr(column, "mask", False)):
            values = np.ma.array(values, mask=mask)
    elif is_pandas(column) and isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
        values = column.to_numpy()
    elif is_pandas(column):
        if column.dtype.kind not in "fiub" or not hasattr(column.dtype, "numpy_dtype"):
            return [
                None if gone else own
                for own, gone in zip(column.tolist(), column.isna(), strict=True)
            ]
        values = column.to_numpy(
            column.dtype.numpy_dtype, na_value=False if column.dtype.kind == "b" else 0
        )
        values = np.ma.array(values, mask=column.isna().to_numpy()) if column.hasnans else values
    elif hasattr(column, "ne_missing"):  # Polars
        kind = column.dtype
        if not (kind.is_float() or (kind.is_integer() and "128" not in str(kind))):
            return column.to_list()
        values = column.to_numpy()
    else:
        return [str(own) for own in column]
    if values.dtype.kind == "b":
        return values.view(np.int8)
    return values if values.dtype.kind in "fiu" else values.tolist()


def _is_vector(value: Any) -> bool:
    is_list = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)
    return is_list and all(
        own is None or isinstance(own, numbers.Real | np.bool_) for own in value[:4]
    )


def _vectors(column: Any, width: int, rows: slice) -> Values:
    """A row whose vector is missing, or of another length, is NaN."""
    part = _slice(column, rows)
    try:
        values = as_floats(part, "")
        if values.shape[1:] == (width,):
            return values
    except (ValueError, TypeError) as error:
        if "hold exactly" in str(error):
            raise FormatError(f"a vector{error}") from None
    values = np.full((len(part), width), np.nan)
    for at, vector in enumerate(_plain(part)):
        if isinstance(vector, list | tuple | np.ndarray) and np.shape(vector) == (width,):
            values[at] = np.array(vector, float)
    return values


def _describe_objects(name: str, column: Any, head: list[Any]) -> _Described:
    found = [own for own in head if own is not None]
    if not found:
        found = [own for own in _plain(column) if own is not None][:HELD_SAMPLE_ROWS]
    kind = TEXT
    if found and all(isinstance(own, numbers.Number | np.bool_) for own in found):
        kind = LISTS if any(isinstance(own, complex) for own in found) else NUMBERS
    elif lengths := Counter(len(own) for own in found if _is_vector(own) and len(own)):
        ((width, count),) = lengths.most_common(1)
        if 2 * count > lengths.total() and not any(map(unit_of, found)):
            first = next(np.asarray(own) for own in found if _is_vector(own) and len(own))
            size = _vectors(column, width, slice(HELD_SAMPLE_ROWS)).itemsize
            kind = FLOATS[size] if first.dtype.kind == "f" else NUMBERS
            return Column(name, kind, width=width), partial(_vectors, column, width)
        kind = LISTS
    if found and isinstance(found[0], bytes):
        return Column(name, kind), lambda rows: codes_as_digits(list(_plain(_slice(column, rows))))
    return Column(name, kind), lambda rows: _plain(_slice(column, rows))


def _describe(name: str, column: Any) -> Iterator[_Described]:
    if _is_sky(column):
        yield from _describe_sky(column, f"{name}.")
    elif _is_geometry(column):
        yield Column(name, TEXT), lambda rows: [None] * len(range(len(column))[rows])
    elif type(column.dtype if hasattr(column, "ne_missing") else None).__name__ == "Struct":
        for member in column.struct.unnest().iter_columns():
            yield from _describe(f"{name}.{member.name}", member)
    elif isinstance(head := _plain(_slice(column, slice(HELD_SAMPLE_ROWS))), list):
        yield _describe_objects(name, column, head)
    else:
        unit, ucd = unit_of(column), ""
        if isinstance(column, np.ndarray) and hasattr(column, "info"):
            ucd = str((column.info.meta or {}).get("ucd") or "")
        yield (
            column_for(name, head, str(unit or ""), ucd),
            lambda rows: _plain(_slice(column, rows)),
        )


def _describe_sky(places: Any, prefix: str = "") -> Iterator[_Described]:
    """Frames that no file can state, such as an observer's, go to ICRS."""
    frame = getattr(places, "frame", places)
    if frame.name not in _SKY_FRAMES:
        frame = frame.transform_to(sys.modules["astropy.coordinates"].ICRS())
    header = f"RADESYS {frame.name}"
    if (equinox := getattr(frame, "equinox", None)) is not None:
        header += f"\nEQUINOX {equinox.byear if frame.name == 'fk4' else equinox.jyear:.6f}"
    angles = frame.represent_as("unitspherical")
    kind = (
        "eq" if frame.name in ("icrs", "fk5", "fk4") else frame.name.removeprefix("barycentricmean")
    )
    parts = ("ra", "dec") if kind == "eq" else ("lon", "lat")
    for name, part, angle in zip(
        _SKY_FRAMES[frame.name], parts, (angles.lon, angles.lat), strict=True
    ):
        degrees = _plain(angle.to("deg").ravel())
        column = Column(
            prefix + name, FLOATS[8], "deg", f"pos.{kind}.{part};meta.main", header=header
        )
        yield column, degrees.__getitem__


def _describe_geometry(source: Source, shapes: Any, taken: list[str]) -> Iterator[_Described]:
    from .formats.geometry import read_shapes
    from .formats.systems import map_columns

    places, counts, srid = read_shapes(np.asarray(shapes))
    if len(places) > len(counts):
        raise FormatError(
            f"row {counts.argmax()} (counting from 0) holds several points: give each a row of its "
            "own, with explode()"
        )
    crs = shapes.crs.srs if shapes.crs else srid and f"srid:{srid}"
    columns = map_columns(source, crs, bool(np.isfinite(places[:, 2]).any()), taken)
    return ((column, places[:, axis].__getitem__) for axis, column in enumerate(columns))


def _describe_frame(source: Source, frame: Any, has_choice: bool) -> list[_Described]:
    named = [(str(name), column) for name, column in named_columns(frame)]
    active = str(getattr(frame, "_geometry_column_name", ""))
    shapes = sorted(
        (own for own in named if _is_geometry(own[1])), key=lambda own: own[0] != active
    )[:1]
    described: list[_Described] = []
    for name, column in named:
        if not shapes or column is not shapes[0][1]:
            described += _describe(name, column)
    try:
        for _, column in shapes:
            described += _describe_geometry(source, column.array, [name for name, _ in named])
    except FormatError:
        if not has_choice:  # Otherwise the points are in other columns.
            raise
    return described


def _send_arrow(source: Source, table: Any) -> None:
    from .formats.arrow import send_arrow_table

    arrow = sys.modules["pyarrow"]
    table = arrow.table(table) if isinstance(table, arrow.RecordBatch) else table
    for at, field in enumerate(table.schema):
        if field.type == arrow.bool_():  # In a frame they may be features, as from one-hot codes.
            table = table.set_column(at, field.name, table.column(at).cast(arrow.int8()))
    send_arrow_table(source, table, PICKED)


def send_held(source: Source, given: Any, has_choice: bool) -> None:
    header = ""
    if hasattr(type(given), "itercolumns"):
        return _send_arrow(source, given)
    if _is_sky(given):
        described = list(_describe_sky(given))
    elif _is_geometry(given):
        described = list(_describe_geometry(source, getattr(given, "array", given), []))
    else:
        described = _describe_frame(source, given, has_choice)
        facts = given.meta.items() if hasattr(type(given), "itercols") else ()
        header = "\n".join(
            f"{key} {value}" for key, value in facts if isinstance(value, str | float | int)
        )
    count = count_rows(given)

    def read(wanted: list[int], step: int) -> Iterator[list[Values]]:
        for start in range(0, count, step):
            yield [described[at][1](slice(start, start + step)) for at in wanted]

    send_table(
        source, [column for column, _ in described], read, count, traits=PICKED, header=header
    )
