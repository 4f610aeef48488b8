"""Turns Arrow's fields into columns: numbers, text, vectors, members of structs, and geometry."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from . import geometry
from .source import Source
from .table import FLOATS, LISTS, NUMBERS, TEXT, Column, Values, send_table

# Given the places of some fields and a number of rows, it yields batches of just those fields.
BatchReader = Callable[[list[int], int], Iterable[Any]]

ROWS_JUDGED = 256
CONTROL_BYTE, UNPRINTABLE_BYTE = re.compile(rb"[\0-\x08\x0e-\x1f]"), re.compile(rb"[^ -~]")


class Leaf(NamedTuple):
    """A column, and how to get its values from its field's array."""

    column: Column
    field: int
    values: Callable[[Any], Values]


def _plain(array: Any) -> Any:
    if isinstance(array, pa.ExtensionArray):
        array = array.storage
    return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array


def _plain_type(kind: Any) -> Any:
    kind = getattr(kind, "storage_type", kind)
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def _is_number(kind: Any) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind))


def _number_type(kind: Any) -> str:
    return FLOATS[kind.bit_width // 8] if pa.types.is_floating(kind) else NUMBERS


def _is_list(kind: Any) -> bool:
    return isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType)


def _view(array: Any, dtype: str, count: int) -> Any:
    """The array's second buffer. Its to_numpy would import pandas, which takes longer than all."""
    if len(array) == 0:
        return np.zeros(count, dtype)
    return np.frombuffer(array.buffers()[1], dtype, count, array.offset * np.dtype(dtype).itemsize)


def _nulls(array: Any) -> Any:
    if array.null_count == 0:
        return np.zeros(len(array), bool)
    bits = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)] == 0


def _numbers(array: Any) -> Values:
    kind = array.type
    letter = "f" if pa.types.is_floating(kind) else "i" if pa.types.is_signed_integer(kind) else "u"
    values = _view(array, f"{letter}{kind.bit_width // 8}", len(array))
    return np.ma.array(values, mask=_nulls(array)) if array.null_count else values


def _objects(array: Any) -> Values:
    """Bytes that are no text, such as a UUID or a picture, become hexadecimal digits."""
    values = (array.cast(pa.string()) if pa.types.is_temporal(array.type) else array).to_pylist()
    sign = UNPRINTABLE_BYTE if pa.types.is_fixed_size_binary(array.type) else CONTROL_BYTE
    return [own.hex() if isinstance(own, bytes) and sign.search(own) else own for own in values]


def _list_bounds(array: Any) -> Any:
    if isinstance(array.type, pa.FixedSizeListType):
        return (array.offset + np.arange(len(array) + 1)) * array.type.list_size
    return _view(array, "i8" if pa.types.is_large_list(array.type) else "i4", len(array) + 1)


def _vectors(width: int, array: Any) -> Values:
    """A row whose vector is missing, or of another length, is masked."""
    bounds, values = _list_bounds(array), _numbers(array.values)
    is_whole = (np.diff(bounds) == width) & ~_nulls(array)
    if is_whole.all():
        return values[bounds[0] : bounds[-1]].reshape(-1, width)
    rows = np.ma.array(np.zeros((len(array), width), values.dtype), mask=True)
    rows[is_whole] = values[bounds[:-1][is_whole, None] + np.arange(width)]
    return rows


def _usual_length(arrays: Iterable[Any]) -> int:
    """The length of most of the first lists, or 0."""
    lengths: Counter[int] = Counter()
    for array in arrays:
        lengths.update(
            length for length in np.diff(_list_bounds(array))[~_nulls(array)].tolist() if length
        )
        if lengths.total() >= ROWS_JUDGED:
            break
    return next((n for n, count in lengths.items() if 2 * count > lengths.total()), 0)


def _leaves(
    name: str, kind: Any, field: int, reach: Callable[[Any], Any], read: BatchReader
) -> Iterator[Leaf]:
    """`reach` finds this part of the field in the field's array."""

    def leaf(column: Column, convert: Callable[[Any], Values]) -> Leaf:
        return Leaf(column, field, lambda array: convert(reach(array)))

    def member(place: int, array: Any) -> Any:
        return _plain(reach(array).flatten()[place])

    kind = _plain_type(kind)
    if pa.types.is_struct(kind):
        for place, inner in enumerate(kind):
            yield from _leaves(
                f"{name}.{inner.name}", inner.type, field, partial(member, place), read
            )
    elif _is_number(kind):
        yield leaf(Column(name, _number_type(kind)), _numbers)
    elif _is_list(kind) and _is_number(kind.value_type):
        width = getattr(kind, "list_size", 0) or _usual_length(
            reach(batch.column(0)) for batch in read([field], ROWS_JUDGED)
        )
        if width:
            yield leaf(
                Column(name, _number_type(kind.value_type), width=width), partial(_vectors, width)
            )
        else:
            yield leaf(Column(name, LISTS), _objects)
    else:
        yield leaf(Column(name, NUMBERS if pa.types.is_decimal(kind) else TEXT), _objects)


def _metadata(holder: Any, key: bytes) -> Any:
    return json.loads((holder.metadata or {}).get(key) or "{}")


def _find_geometry(schema: Any) -> tuple[int, Any] | None:
    """The place and CRS of the main geometry, as GeoParquet or GeoArrow marks it."""
    geo = _metadata(schema, b"geo")
    if geo.get("primary_column") in schema.names:
        crs = geo["columns"][geo["primary_column"]].get("crs", geometry.DEFAULT_CRS)
        return schema.names.index(geo["primary_column"]), crs
    for place, field in enumerate(schema):
        extension = (field.metadata or {}).get(b"ARROW:extension:name", b"")
        if extension.startswith((b"geoarrow.", b"ogc.wkb")):
            return place, _metadata(field, b"ARROW:extension:metadata").get("crs")
    return None


def _geometry_points(array: Any) -> Any:
    array = _plain(array)
    if pa.types.is_struct(array.type):
        axes = [
            np.ma.filled(_numbers(values), np.nan)
            for member, values in zip(array.type, array.flatten(), strict=True)
            if member.name != "m"
        ]
    elif isinstance(array.type, pa.FixedSizeListType):
        count = 2 if array.type.value_field.name == "xym" else 3
        axes = list(np.ma.filled(_vectors(array.type.list_size, array), np.nan).T[:count])
    else:
        return geometry.points_from_wkb(array.to_pylist())
    return np.column_stack([*axes, np.full(len(array), np.nan)][:3])


def _geometry_leaves(field: int, crs: Any, read: BatchReader, taken: list[str]) -> list[Leaf]:
    batch = next(iter(read([field], ROWS_JUDGED)), None)
    first = _geometry_points(batch.column(0)) if batch else np.empty((0, 3))
    last: list[Any] = [None, None]  # Each batch is decoded once for all its axes.

    def axis_values(axis: int, array: Any) -> Values:
        if last[0] is not array:
            last[:] = array, _geometry_points(array)
        return last[1][:, axis]

    columns = geometry.point_columns(crs, first, taken)
    return [Leaf(column, field, partial(axis_values, at)) for at, column in enumerate(columns)]


def send_batches(source: Source, schema: Any, read: BatchReader, rows: int) -> None:
    place, crs = _find_geometry(schema) or (-1, None)
    leaves = _geometry_leaves(place, crs, read, schema.names) if place >= 0 else []
    indexes = _metadata(schema, b"pandas").get("index_columns", [])
    for at, field in enumerate(schema):
        for leaf in _leaves(field.name, field.type, at, _plain, read) if at != place else ():
            ucd = "meta.id" if field.name in indexes else ""
            unit = (field.metadata or {}).get(b"unit", b"").decode(errors="replace")
            leaves.append(leaf._replace(column=leaf.column._replace(ucd=ucd, unit=unit)))
    columns = [leaf.column for leaf in leaves]

    # pandas stores an index that counts evenly as just its start and step.
    counted = next((index for index in indexes if isinstance(index, dict)), None)
    if counted and counted.get("name"):
        columns.append(Column(str(counted["name"]), ucd="meta.id"))

    def read_columns(wanted: list[int], step: int) -> Iterator[list[Values]]:
        fields = sorted({leaves[at].field for at in wanted if at < len(leaves)}) or [0]
        done = 0
        for batch in read(fields, step):
            batch.validate(full=True)
            arrays = dict(zip(fields, batch.columns, strict=True))
            values = [
                leaves[at].values(arrays[leaves[at].field]) for at in wanted if at < len(leaves)
            ]
            if counted and wanted[-1] == len(leaves):
                values.append(counted["start"] + counted["step"] * (done + np.arange(len(batch))))
            done += len(batch)
            yield values

    send_table(source, columns, read_columns, rows)


def send_arrow_table(source: Source, table: Any) -> None:
    def read(fields: list[int], step: int) -> Iterable[Any]:
        return (batch for batch in table.select(fields).to_batches(step) if len(batch))

    send_batches(source, table.schema, read, table.num_rows)
