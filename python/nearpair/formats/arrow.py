"""Turns Arrow's fields into columns: numbers, text, vectors, members of structs, and geometry."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from .channel import FormatError
from .columns import BATCH_ROWS, FLOATS, LISTS, NUMBERS, TEXT, Column, Values
from .contents import send_table
from .source import Source
from .systems import WGS_84, map_columns
from .values import codes_as_digits

# Given the places of some fields and a number of rows, it yields batches of just those fields.
BatchReader = Callable[[list[int], int], Iterable[Any]]

ROWS_JUDGED = 256
CONTROL_BYTE, UNPRINTABLE_BYTE = re.compile(rb"[\0-\x08\x0e-\x1f]"), re.compile(rb"[^ -~]")


class Leaf(NamedTuple):
    """A column, and how to get its values from its field's array."""

    column: Column
    field: int
    values: Callable[[Any], Values]
    reach: Callable[[Any], Any]  # Gives them as Arrow has them.


def _plain(array: Any) -> Any:
    if isinstance(array, pa.ExtensionArray):
        array = array.storage
    return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array


def _plain_type(kind: Any) -> Any:
    kind = getattr(kind, "storage_type", kind)
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def _is_number(kind: Any) -> bool:
    return bool(
        pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    )


def _number_type(kind: Any) -> str:
    if pa.types.is_floating(kind):
        return FLOATS[kind.bit_width // 8]
    return FLOATS[8] if pa.types.is_decimal(kind) else NUMBERS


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
    if pa.types.is_decimal(array.type):  # By way of text, which rounds correctly.
        array = array.cast(pa.string()).cast(pa.float64())
    kind = array.type
    letter = "f" if pa.types.is_floating(kind) else "i" if pa.types.is_signed_integer(kind) else "u"
    values = _view(array, f"{letter}{kind.bit_width // 8}", len(array))
    return np.ma.array(values, mask=_nulls(array)) if array.null_count else values


def _as_bytes(array: Any) -> Any:
    """Some writers store text that is not UTF-8."""
    if pa.types.is_string(array.type):
        return array.view(pa.binary())
    return array.view(pa.large_binary()) if pa.types.is_large_string(array.type) else array


def _objects(array: Any) -> Values:
    """Bytes that are no text, such as a UUID or a picture, become hexadecimal digits."""
    if (raw := _as_bytes(array)) is not array:
        return raw.to_pylist()
    values = (array.cast(pa.string()) if pa.types.is_temporal(array.type) else array).to_pylist()
    sign = UNPRINTABLE_BYTE if pa.types.is_fixed_size_binary(array.type) else CONTROL_BYTE
    return [
        own.hex() if isinstance(own, bytes) and sign.search(own) else own
        for own in codes_as_digits(values)
    ]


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
        return Leaf(column, field, lambda array: convert(reach(array)), reach)

    def member(place: int, array: Any) -> Any:
        return _plain(reach(array).flatten()[place])

    kind = _plain_type(kind)
    if pa.types.is_struct(kind):
        for place, inner in enumerate(kind):
            yield from _leaves(
                f"{name}.{inner.name}", inner.type, field, partial(member, place), read
            )
    elif _is_number(kind) and not pa.types.is_decimal(kind):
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


def find_geometry(schema: Any) -> tuple[int, Any, str] | None:
    """The place, system and encoding of the main geometry, as GeoParquet or GeoArrow marks it."""
    geo = _metadata(schema, b"geo")
    if geo.get("primary_column") in schema.names:
        facts = geo["columns"][geo["primary_column"]]
        return (
            schema.names.index(geo["primary_column"]),
            facts.get("crs", WGS_84),
            facts.get("encoding", ""),
        )
    for place, field in enumerate(schema):
        extension = (field.metadata or {}).get(b"ARROW:extension:name", b"").decode()
        if extension.startswith(("geoarrow.", "ogc.wkb")):
            return place, _metadata(field, b"ARROW:extension:metadata").get("crs"), extension
    return None


def _native_points(array: Any) -> Any:
    if pa.types.is_struct(array.type):
        members = zip(array.type, array.flatten(), strict=True)
        axes = [
            np.ma.filled(_numbers(values), np.nan)
            for member, values in members
            if member.name != "m"
        ]
    else:
        count = 2 if array.type.value_field.name == "xym" else 3
        axes = list(np.ma.filled(_vectors(array.type.list_size, array), np.nan).T[:count])
    return np.column_stack([*axes, np.full(len(array), np.nan)][:3])


def _decode_geometry(array: Any, encoding: str, first_row: int) -> tuple[Any, Any, int]:
    """Its places, how many of them each feature has, and any SRID."""
    array.validate(full=True)
    if pa.types.is_struct(array.type) or pa.types.is_fixed_size_list(array.type):
        return _native_points(array), np.ones(len(array), np.int64), 0
    if not _is_list(array.type):
        from .geometry import read_encoded

        return read_encoded(array.to_pylist(), first_row)
    if not encoding.endswith("multipoint"):
        raise FormatError(
            f"its geometry is {encoding}, and only points are read: make a layer of their "
            "centroids or vertices"
        )
    counts = np.diff(_list_bounds(array)) * ~_nulls(array)
    places = np.insert(
        _native_points(array.flatten()), np.cumsum(counts)[counts == 0], np.nan, axis=0
    )
    return places, np.maximum(counts, 1), 0


def _read_geometry(
    source: Source, schema: Any, read: BatchReader
) -> tuple[int, list[Column], Any, Any]:
    """Its field, columns and places, and how many each feature has if some have several."""
    if not (found := find_geometry(schema)):
        return -1, [], None, None
    field, crs, encoding = found
    parts, done = [(np.empty((0, 3)), np.empty(0, np.int64), 0)], 0
    for batch in read([field], BATCH_ROWS):
        parts.append(_decode_geometry(_plain(batch.column(0)), encoding, done))
        done += len(batch)
    places, counts = (np.concatenate([part[at] for part in parts]) for at in (0, 1))
    srid = max(part[2] for part in parts)
    crs = crs or (srid and f"srid:{srid}")
    columns = map_columns(source, crs, bool(np.isfinite(places[:, 2]).any()), schema.names)
    if len(places) > len(counts):
        source.channel.note(
            "some features hold several points, so indices count points, not features"
        )
    return field, columns, places, counts if len(places) > len(counts) else None


def _checked(array: Any) -> Any:
    _as_bytes(array).validate(full=True)
    return array


def send_batches(
    source: Source, schema: Any, read: BatchReader, rows: int, traits: str = ""
) -> None:
    geometry, columns, places, counts = _read_geometry(source, schema, read)
    axes = len(columns)
    indexes = _metadata(schema, b"pandas").get("index_columns", [])
    leaves = []
    for at, field in enumerate(schema):
        for leaf in _leaves(field.name, field.type, at, _plain, read) if at != geometry else ():
            ucd = "meta.id" if field.name in indexes else ""
            unit = (field.metadata or {}).get(b"unit", b"").decode(errors="replace")
            columns.append(leaf.column._replace(ucd=ucd, unit=unit))
            leaves.append(leaf)

    # pandas stores an index that counts evenly as just its start and step.
    counted = next((index for index in indexes if isinstance(index, dict)), {})
    if counted.get("name"):
        columns.append(Column(str(counted["name"]), ucd="meta.id"))

    def read_columns(wanted: list[int], step: int) -> Iterator[list[Values]]:
        own = [leaves[at - axes] for at in wanted if axes <= at < axes + len(leaves)]
        if places is not None and not own and wanted[-1] < axes:
            for start in range(0, len(places), step):
                yield [places[start : start + step, at] for at in wanted]
            return
        fields = sorted({leaf.field for leaf in own}) or [0]
        features = points = 0
        for batch in read(fields, step):
            arrays, size = list(map(_checked, batch.columns)), len(batch)
            repeats = 1 if counts is None else counts[features : features + size]
            if counts is not None:
                taken = np.arange(size).repeat(repeats)
                arrays, size = [array.take(taken) for array in arrays], len(taken)
            values = [places[points : points + size, at] for at in wanted if at < axes]
            values += [leaf.values(arrays[fields.index(leaf.field)]) for leaf in own]
            if wanted[-1] == axes + len(leaves):
                numbers = np.arange(features, features + len(batch)).repeat(repeats)
                values.append(counted["start"] + counted["step"] * numbers)
            features, points = features + len(batch), points + size
            yield values

    def read_arrow() -> dict[int, Any]:
        fields = sorted({leaf.field for leaf in leaves})
        batches = list(read(fields, BATCH_ROWS)) if fields and counts is None else []
        return {
            at: pa.chunked_array(
                [leaf.reach(own.column(fields.index(leaf.field))) for own in batches]
            )
            for at, leaf in enumerate(leaves if batches else [], axes)
        }

    header = (schema.metadata or {}).get(b"table_meta_yaml", b"").decode(errors="replace")
    rows = rows if counts is None else len(places)
    send_table(
        source, columns, read_columns, rows, traits=traits, header=header, read_arrow=read_arrow
    )


def send_arrow_table(source: Source, table: Any, traits: str = "") -> None:
    def read(fields: list[int], step: int) -> Iterable[Any]:
        return filter(len, table.select(fields).to_reader(step))

    send_batches(source, table.schema, read, table.num_rows, traits)
