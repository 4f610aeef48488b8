"""Sends atoms: the first frame, or with --by frame each in turn, with its own cell."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from . import channel
from .source import FormatError, Source
from .table import TEXT, Column, Values, position_columns, send_cell, send_table


class Frame(NamedTuple):
    positions: Any
    labels: dict[str, list[Any]]  # Columns of text.
    cell: Any  # Or None.
    has_more: bool = False


def _numbered(frames: Iterator[Frame]) -> Iterator[tuple[int, Frame]]:
    """A failure in a later frame says which it is."""
    for number in itertools.count():
        try:
            frame = next(frames, None)
        except (FormatError, ValueError, IndexError, RuntimeError) as error:
            if number == 0:
                raise
            cause = error if isinstance(error, FormatError) else "it is truncated or damaged"
            raise FormatError(f"in frame {number}: {cause}") from error
        if frame is None:
            return
        yield number, frame


def send_frames(source: Source, frames: Iterable[Frame], unit: str = "") -> None:
    later = _numbered(iter(frames))
    _, first = next(later)
    columns = position_columns(unit) + [Column(name, TEXT) for name in first.labels]
    is_trajectory = source.wants_frames and "frame" not in map(str.lower, first.labels)
    if is_trajectory:
        columns.append(Column("frame"))
    elif first.has_more:
        channel.say(
            channel.NOTE, "there are more frames; only the first is used, and --by frame reads all"
        )

    def batches(number: int, frame: Frame, wanted: list[int], step: int) -> Iterator[list[Values]]:
        count = len(frame.positions)
        labels = [frame.labels.get(name) or [None] * count for name in first.labels]
        arrays: list[Values] = [*np.reshape(frame.positions, (-1, 3)).T, *labels]
        arrays.append(np.full(count, number))
        for start in range(0, count, step):
            yield [arrays[place][start : start + step] for place in wanted]

    def read_first(wanted: list[int], step: int) -> Iterator[list[Values]]:
        return batches(0, first, wanted, step)

    def read_all(wanted: list[int], step: int) -> Iterator[list[Values]]:
        for number, frame in itertools.chain([(0, first)], later):
            send_cell(np.zeros((3, 3)) if frame.cell is None else frame.cell)
            yield from batches(number, frame, wanted, step)

    if is_trajectory:
        send_table(source, columns, read_all, None, sample=read_first)
    else:
        send_table(source, columns, read_first, len(first.positions), first.cell)
