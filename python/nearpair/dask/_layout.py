"""What every query starts with: check the points, sample them, and shuffle them into parts."""

import functools
import itertools
from typing import Any

import numpy as np

from .._queries import pairs_within
from ._chunks import as_array, dimension_of, load
from ._graph import Graph, Ref
from ._inputs import Inputs
from ._partition import Partition
from ._shuffle import range_of_rows, shuffle
from ._space import Box, Space
from ._table import Table, gather

_NAMES = "points", "other"
_SAMPLES_PER_PART = 1024  # Parts then differ by a few per cent.
_FEWEST_SAMPLES_PER_PART = 64  # Of wide vectors, for which there is less room.
_MOST_SAMPLES = 2_000_000
_MOST_SAMPLED_COORDINATES = 6_000_000
_FEWEST_SAMPLES = 32  # Of each set, so that a small one still bounds the search in a large one.


class Layout:
    """Each list has an entry for `points` and, if there is one, for `other`.

    Making a layout reads the arrays once. The shuffle runs when a query computes the graph. Tasks
    must be given the layout's `space`, whose positions are those of the cells.
    """

    def __init__(self, inputs: Inputs, fewest_samples: int = 0) -> None:
        given, space, _, self.skips_invalid = inputs
        arrays = list(map(as_array, given, _NAMES))
        # The library checks the options and the dimensions.
        ones = [np.ones((1, dimension_of(array))) for array in arrays]
        pairs_within(ones[0], 0.0, other=ones[-1], **space.options)

        self.graph = Graph(arrays)
        self.two_sets = len(given) == 2
        self.set_sizes = tuple(map(len, arrays))
        self.chunk_lengths: list[tuple[int, ...]] = [array.chunks[0] for array in arrays]
        self.chunks = [load(self.graph, *named) for named in zip(arrays, _NAMES, strict=False)]
        if self.skips_invalid:
            self.chunks = [
                [self.graph.add(_finite_rows, own) for own in side] for side in self.chunks
            ]

        total = sum(self.set_sizes)
        self.part_count = max(-(-total // max(*itertools.chain(*self.chunk_lengths), 1)), 1)
        wanted = _sample_size(total, dimension_of(arrays[0]), self.part_count)
        shares = [min(-(-wanted * len(array) // max(total, 1)), len(array)) for array in arrays]
        self.samples = self._sample(
            space, [max(s, fewest_samples, _FEWEST_SAMPLES) for s in shares]
        )

        sample = gather(*map(_thin, self.samples, shares))
        self.space = space.narrowed(sample.values)
        self.part_of = Partition(self.space, sample, self.part_count)
        self.cells = self.part_of.cells
        self.partition = self.graph.share(self.part_of)
        everywhere = range(self.part_count)
        self.parts = [shuffle(self.graph, c, self.partition, everywhere) for c in self.chunks]

    def links(self, reaches: Box) -> list[tuple[int, int]]:
        """Each (a, b) of different parts where a's box in `reaches` meets b's cell."""
        return [
            (a, int(b))
            for a in range(self.part_count)
            for b in np.flatnonzero(self.space.meeting(self.cells, reaches.select(a)))
            if a != b
        ]

    def in_input_order(self, tables: list[Ref], filler: Any) -> list[Ref]:
        """Shuffles tables about `points` into one for each of its chunks, with all its rows."""
        ends = np.cumsum(lengths := self.chunk_lengths[0])
        route = self.graph.share(functools.partial(range_of_rows, ends))
        chunks = shuffle(self.graph, tables, route, range(len(lengths)))
        if not self.skips_invalid:
            return chunks
        return [
            self.graph.add(_fill_rows, own, int(end), length, filler)
            for own, end, length in zip(chunks, ends, lengths, strict=True)
        ]

    def _sample(self, space: Space, sizes: list[int]) -> list[Table]:
        """About that many points of each set, drawn evenly from its chunks."""
        tasks = []
        for chunks, lengths, size, name in zip(
            self.chunks, self.chunk_lengths, sizes, _NAMES, strict=False
        ):
            ends = itertools.accumulate(lengths, initial=0)
            total = max(sum(lengths), 1)
            counts = np.diff([end * min(size, total) // total for end in ends])
            drawn = [
                self.graph.add(_check_and_sample, chunk, count, space, name)
                for chunk, count in zip(chunks, counts, strict=True)
            ]
            tasks.append(self.graph.reduce(_join_samples, drawn))
        samples = self.graph.compute(tasks)
        for sample in samples:
            if isinstance(sample, str):
                raise ValueError(sample)
        return samples


def _finite_rows(chunk: Table) -> Table:
    return chunk.where(np.isfinite(chunk.values).all(axis=1))


def _fill_rows(chunk: Table, end: int, length: int, filler: Any) -> Table:
    values = np.full((length, *chunk.values.shape[1:]), filler)
    values[chunk.rows.astype(np.int64) - (end - length)] = chunk.values
    return Table(np.arange(end - length, end), values)


def _sample_size(total: int, dimension: int, parts: int) -> int:
    room = max(_MOST_SAMPLED_COORDINATES // dimension, parts * _FEWEST_SAMPLES_PER_PART)
    return max(min(parts * _SAMPLES_PER_PART, total // 8, _MOST_SAMPLES, room), 2 * parts)


def _check_and_sample(chunk: Table, count: int, space: Space, name: str) -> Table | str:
    """A fault is returned, not raised, so that the first is named whichever task ends first."""
    rows, points = chunk
    valid = np.isfinite(points)
    if space.latitude_axis is not None:
        valid[:, space.latitude_axis] &= np.abs(points[:, space.latitude_axis]) <= 90
    if space.is_cosine:
        valid[:, 0] &= points.any(axis=1)
    if not valid.all():
        first = np.nonzero(~valid)[0][0]
        fault = "a coordinate that is NaN or infinite"
        if not points[first].any():
            fault = "only zeros, and so no direction for the cosine"
        elif np.isfinite(points[first]).all():
            fault = "a latitude or declination past 90 degrees: are the columns swapped?"
        return f"row {rows[first]} of {name} has {fault}"
    generator = np.random.default_rng(rows[:1].tolist())
    return chunk.take(np.sort(generator.choice(len(rows), min(count, len(rows)), replace=False)))


def _join_samples(*samples: Any) -> Table | str:
    faults = [sample for sample in samples if isinstance(sample, str)]
    return faults[0] if faults else gather(*samples)


def _thin(sample: Table, size: int) -> Table:
    """Back to its share, so that the cuts weigh both sets alike."""
    size = size if len(sample.rows) else 0
    return sample.take(np.arange(size) * len(sample.rows) // max(size, 1))
