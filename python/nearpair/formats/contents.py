"""Describes a table's columns to the C library, and sends those that it chooses."""

import csv
import io
import itertools
import re
import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .channel import (
    CELL,
    COLUMN,
    HEADER,
    LENT,
    PICKED,
    POINTS,
    ROWS,
    SAMPLE,
    TEXTS,
    TRAITS,
    Channel,
    FormatError,
)
from .columns import BATCH_ROWS, LISTS, Column, Reader, Values, position_columns
from .source import Source
from .values import copy_numbers, texts_of, view_as_points

MAX_COLUMNS, BATCH_VALUES = 1 << 20, 1 << 19
LOCAL_BATCHES = 6
_DIGITS = re.compile(r"(0x|\\x)?[0-9a-fA-F]{1,65536}")  # Their number is that of a row's bits.
SAMPLE_ROWS, SAMPLE_CELLS = 1000, 10_000
HELD_SAMPLE_ROWS = 64  # A data frame is described anew for each query, and states its types.

Run = tuple[int, slice, slice]  # Axes that one copy can fill: their column, its parts, and they.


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
            at: [
                cell if _DIGITS.fullmatch(cell) else cell[:100] for cell in texts_of(values[:rows])
            ]
            for at, values in zip(places, batch or [], strict=False)
        }
    except (ValueError, OverflowError, NotImplementedError, KeyError):
        half = len(places) // 2
        halves = [places[:half], places[half:]] if half else []
        return {at: cells for own in halves for at, cells in _first_cells(read, own, rows).items()}


def _sample(
    columns: Sequence[Column], read: Reader, parts: list[tuple[int, int]], most: int
) -> str:
    plain = [at for at, column in enumerate(columns) if not column.width and column.type != LISTS]
    rows = min(most, max(8, SAMPLE_CELLS // len(parts)))
    text = io.StringIO()
    if cells := _first_cells(read, plain, rows):
        by_part = [cells.get(at, [""] * rows) for at, _ in parts]
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(zip(*by_part, strict=False))
    return text.getvalue()


def _runs(axes: list[tuple[int, int] | None]) -> Iterator[Run]:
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


@dataclass
class Contents:
    """A table that is ready to be sent. Iterating over it takes the steps of sending it."""

    source: Source
    columns: Sequence[Column]
    read: Reader
    rows: int | None  # None if unknown.
    traits: str = ""
    header: str = ""
    sample: Reader | None = None  # Gives the first rows, if `read` works only once.
    read_arrow: Callable[[], dict[int, Any]] | None = None  # Whole columns, in their own types.

    def __iter__(self) -> Iterator[None]:
        channel, is_held = self.source.channel, PICKED in self.traits
        parts = _describe(channel, self.columns)
        channel.say(TRAITS, self.traits)
        channel.send(ROWS, struct.pack("=Q", self.rows or 0))
        channel.say(HEADER, self.header)
        most = HELD_SAMPLE_ROWS if is_held else SAMPLE_ROWS
        channel.say(SAMPLE, _sample(self.columns, self.sample or self.read, parts, most))
        yield

        dimension, size, *chosen = np.frombuffer(channel.receive()[1], np.int64).tolist()
        runs = list(_runs([parts[at] if at >= 0 else None for at in chosen[:dimension]]))
        as_text = [parts[at] for at in chosen[dimension:]]
        self.source.reserve(size * dimension * (self.rows or 0))
        if channel.is_local and self.rows and not as_text:
            points = self._gather(runs, (self.rows, dimension), f"f{size}", is_held)
            yield from _lend(channel, points)
            return
        for count, found in self._batches([place for place, *_ in [*runs, *as_text]]):
            points = np.zeros((count, dimension), f"f{size}")
            self._fill(runs, found, points)
            for place, part in as_text:
                values = self._part(found, place, part)
                channel.send_texts(TEXTS, texts_of(values, self.columns[place].style))
            channel.send(POINTS, points.view(np.uint8).data)
            yield

    def _batches(self, places: list[int], step: int = 0) -> Iterator[tuple[int, dict[int, Values]]]:
        wanted, sent = sorted(set(places)), 0
        values_in_row = sum(self.columns[place].width or 1 for place in wanted)
        step = step or max(1, min(BATCH_ROWS, BATCH_VALUES // values_in_row))
        # No pipe keeps other threads busy here, so the library needs enough to share out.
        for batch in self.read(
            wanted, step * (LOCAL_BATCHES if self.source.channel.is_local else 1)
        ):
            sent += (count := len(batch[0]))
            if count and (self.rows is None or sent <= self.rows):
                yield count, dict(zip(wanted, batch, strict=True))
        if self.rows is not None and sent != self.rows:
            raise FormatError(f"it is damaged: it promises {self.rows} rows, but has {sent}")

    def _part(self, found: dict[int, Values], place: int, part: int | slice) -> Values:
        values = found[place]
        return values.reshape(len(values), -1)[:, part] if self.columns[place].width else values

    def _fill(self, runs: list[Run], found: dict[int, Values], points: NDArray[Any]) -> None:
        for place, own, into in runs:
            copy_numbers(self.source.channel, self._part(found, place, own), points[:, into])

    def _gather(
        self, runs: list[Run], shape: tuple[int, int], dtype: str, is_held: bool
    ) -> NDArray[Any]:
        has_vectors = any(self.columns[place].width for place, _, _ in runs)
        points, done = np.empty(0), 0
        for count, found in self._batches([place for place, _, _ in runs], shape[0] * is_held):
            if is_held and count == shape[0]:
                parts = [self._part(found, place, own) for place, own, _ in runs]
                parts = [
                    own.reshape(count, -1) if type(own) is np.ndarray else own for own in parts
                ]
                if (view := view_as_points(parts, dtype)) is not None:
                    return view
            points = points if done else np.empty(shape, dtype, "C" if has_vectors else "F")
            self._fill(runs, found, points[done : done + count])
            done += count
        return points


def _lend(channel: Channel, points: NDArray[Any]) -> Iterator[None]:
    """If some may not be finite they are sent, for the library to refuse them or leave them out."""
    with np.errstate(all="ignore"):
        is_finite = np.isfinite(points.sum(dtype=np.result_type(points, np.float32)))
    if is_finite:
        channel.lent = points
        channel.send(LENT)
        return
    step = BATCH_VALUES // points.shape[1] + 1
    for start in range(0, len(points), step):
        channel.send(POINTS, np.ascontiguousarray(points[start : start + step]).view(np.uint8).data)
        yield


def send_table(
    source: Source, columns: Sequence[Column], read: Reader, rows: int | None, **facts: Any
) -> None:
    source.channel.run(Contents(source, columns, read, rows, **facts))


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
