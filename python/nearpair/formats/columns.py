"""Describes a table's columns to the C library, and sends those that it chooses."""

import csv
import io
import itertools
import json
import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .channel import (
    CELL,
    COLUMN,
    HEADER,
    POINTS,
    ROUNDED,
    ROWS,
    SAMPLE,
    TEXTS,
    TRAITS,
    Channel,
    FormatError,
)
from .source import Source

NUMBERS, TEXT, LISTS = "n", "t", "l"
FLOATS = {2: "h", 4: "f", 8: "d"}  # The types of floating-point numbers, by their size.
MAX_COLUMNS = 1 << 20
SAMPLE_ROWS, SAMPLE_CELLS = 1000, 10_000
BATCH_ROWS, BATCH_VALUES = 1 << 16, 1 << 19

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


def _text_of(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    if isinstance(value, np.ndarray):  # Its own text would round and abridge.
        value = value.tolist()
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=_text_of)
    return "" if value is None else str(value)


def _texts(values: Values, style: str = "") -> list[str]:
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
    large = values[(values > 2**53) | (values < -(2**53))].tolist()
    return any(int(float(value)) != value for value in large)


def _copy_numbers(channel: Channel, values: Values, into: NDArray[Any]) -> None:
    if isinstance(values, list):
        values = np.array([np.nan if value is None else float(value) for value in values])
    plain = np.asarray(values).reshape(into.shape)
    into[:] = plain
    if hasattr(values, "mask"):
        mask = np.ma.getmaskarray(values).reshape(into.shape)
        into[mask] = np.nan
        plain = plain[~mask]
    if _is_rounded(plain):
        channel.send(ROUNDED)


def _describe(channel: Channel, columns: Sequence[Column]) -> list[tuple[int, int]]:
    """Sends the columns, with one for each part of a vector. Returns each one's column and part."""
    if not 0 < sum(column.width or 1 for column in columns) <= MAX_COLUMNS:
        limit = f"more columns than the limit of {MAX_COLUMNS}"
        raise FormatError(f"it has {limit if columns else 'no columns'}")
    parts = []
    for place, (name, kind, unit, ucd, width, system, header, _) in enumerate(columns):
        for part in range(width or 1):
            parts.append((place, part))
            own = f"{name}_{'xyz'[part] if width in (2, 3) else part}"
            texts = [kind, own, unit, "", name] if width else [kind, name, unit, ucd, ""]
            channel.send_texts(COLUMN, [*texts, system, header])
    return parts


def _first_cells(read: Reader, places: list[int], rows: int) -> dict[int, list[str]]:
    """A column that cannot be read is left out, and fails only if it is chosen."""
    try:
        batch = next(iter(read(places, rows)), None) if places else None
        return {
            at: [cell[:100] for cell in _texts(values[:rows])]
            for at, values in zip(places, batch or [], strict=False)
        }
    except (ValueError, OverflowError, NotImplementedError, KeyError):
        half = len(places) // 2
        halves = [places[:half], places[half:]] if half else []
        return {at: cells for own in halves for at, cells in _first_cells(read, own, rows).items()}


def _sample(columns: Sequence[Column], read: Reader, parts: list[tuple[int, int]]) -> str:
    plain = [at for at, column in enumerate(columns) if not column.width and column.type != LISTS]
    rows = min(SAMPLE_ROWS, max(8, SAMPLE_CELLS // len(parts)))
    text = io.StringIO()
    if cells := _first_cells(read, plain, rows):
        by_part = [cells.get(at, [""] * rows) for at, _ in parts]
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(zip(*by_part, strict=False))
    return text.getvalue()


def _runs(axes: list[tuple[int, int] | None]) -> Iterator[tuple[int, slice, slice]]:
    """Each run of axes that one copy can fill: its column, its parts and its axes."""
    first = 0
    keys = [found and (found[0], found[1] - axis) for axis, found in enumerate(axes)]
    for key, run in itertools.groupby(keys):
        stop = first + len(list(run))
        if key:
            place, shift = key
            yield place, slice(first + shift, stop + shift), slice(first, stop)
        first = stop


def send_cell(channel: Channel, cell: Any) -> None:
    """Starts a frame. Its cell has three vectors as rows, with zeros for an open one."""
    channel.send(CELL, np.asarray(np.zeros(9) if cell is None else cell, np.float64).tobytes())


def send_table(
    source: Source,
    columns: Sequence[Column],
    read: Reader,
    rows: int | None,
    *,
    traits: str = "",
    header: str = "",
    sample: Reader | None = None,
) -> None:
    """`rows` is None if unknown. `sample` gives the first rows, if `read` works only once."""
    channel = source.channel
    parts = _describe(channel, columns)
    channel.say(TRAITS, traits)
    channel.send(ROWS, struct.pack("=Q", rows or 0))
    channel.say(HEADER, header)
    channel.say(SAMPLE, _sample(columns, sample or read, parts))

    dimension, size, *chosen = np.frombuffer(channel.receive()[1], np.int64).tolist()
    axes = [parts[at] if at >= 0 else None for at in chosen[:dimension]]
    as_text = [parts[at] for at in chosen[dimension:]]
    runs = list(_runs(axes))
    wanted = sorted({place for place, _, _ in runs} | {place for place, _ in as_text})
    source.reserve(size * dimension * (rows or 0))

    values_in_row = sum(columns[place].width or 1 for place in wanted)
    sent = 0
    for batch in read(wanted, max(1, min(BATCH_ROWS, BATCH_VALUES // values_in_row))):
        found, count = dict(zip(wanted, batch, strict=True)), len(batch[0])
        if count == 0:
            continue
        for place in wanted:
            if columns[place].width:
                found[place] = found[place].reshape(count, -1)
        points = np.zeros((count, dimension), f"f{size}")
        for place, own, into in runs:
            values = found[place][:, own] if columns[place].width else found[place]
            _copy_numbers(channel, values, points[:, into])
        for place, part in as_text:
            values = found[place][:, part] if columns[place].width else found[place]
            channel.send_texts(TEXTS, _texts(values, columns[place].style))
        channel.send(POINTS, points.view(np.uint8).data)
        sent += count
    if rows is not None and sent != rows:
        raise FormatError(f"it is damaged: it promises {rows} rows, but has {sent}")


def send_arrays(
    source: Source, columns: Sequence[Column], arrays: Sequence[Values], **facts: Any
) -> None:
    rows = len(arrays[0]) if arrays else 0

    def read(wanted: list[int], step: int) -> Iterator[list[Values]]:
        for start in range(0, rows, step):
            yield [arrays[place][start : start + step] for place in wanted]

    send_table(source, columns, read, rows, **facts)


def send_positions(source: Source, positions: NDArray[Any], unit: str = "") -> None:
    send_arrays(source, position_columns(unit), [*np.reshape(positions, (-1, 3)).T])
