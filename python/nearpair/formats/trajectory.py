"""Sends atoms: each frame in turn with its own cell, or the one that `frame` names."""

import io
import itertools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TextIO

import numpy as np

from .channel import FRAMES, GAPS, FormatError
from .columns import TEXT, Column, Values, position_columns
from .contents import send_cell, send_table
from .source import Source

ANGSTROM = "angstrom"


class Frame(NamedTuple):
    positions: Any  # NaN for an atom that is left out.
    labels: dict[str, list[Any]]  # Columns of text.
    cell: Any  # Or None.
    unit: str = ANGSTROM


def lines_of(source: Source) -> TextIO:
    return io.TextIOWrapper(source.open(), "utf-8", "surrogateescape")


def take_atoms(lines: Iterator[str], count: int) -> list[str]:
    atoms = list(itertools.islice(lines, count))
    if (found := sum(bool(line.strip()) for line in atoms)) < count:
        raise FormatError(f"it is truncated: it promises {count} atoms, but ends after {found}")
    return atoms


def _placed(frames: Iterator[Frame]) -> Iterator[Frame]:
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
        yield frame


def _choose(source: Source, frames: Iterator[Frame]) -> Frame:
    """Beside another file, a lone frame stands for all."""
    count = 0
    for count, frame in enumerate(frames, 1):
        if count > int(source.options["frame"]):
            return frame
    if count == 1 and source.options.get("is_paired"):
        return frame
    raise FormatError(f"it has {count} frame{'s' * (count != 1)}, and `frame` counts from 0")


def send_frames(source: Source, frames: Iterable[Frame], has_gaps: bool = False) -> None:
    later = _placed(iter(frames))
    first = _choose(source, later) if "frame" in source.options else next(later)
    columns = position_columns(first.unit) + [Column(name, TEXT) for name in first.labels]

    def batches(frame: Frame, wanted: list[int], step: int) -> Iterator[list[Values]]:
        count = len(frame.positions)
        labels = [frame.labels.get(name) or [None] * count for name in first.labels]
        arrays: list[Values] = [*np.reshape(frame.positions, (-1, 3)).T, *labels]
        for start in range(0, count, step):
            yield [arrays[place][start : start + step] for place in wanted]

    def read(wanted: list[int], step: int) -> Iterator[list[Values]]:
        for frame in itertools.chain([first], () if "frame" in source.options else later):
            send_cell(source.channel, frame.cell)
            yield from batches(frame, wanted, step)

    def sample(wanted: list[int], step: int) -> Iterator[list[Values]]:
        return batches(first, wanted, step)

    send_table(source, columns, read, None, traits=FRAMES + GAPS * has_gaps, sample=sample)
