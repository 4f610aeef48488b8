"""The plan that the queries for pairs share: each part on its own, then rims two at a time.

A part's rim is its points near its cell's walls. A pair belongs to one task: its part's, or that of
the link between its two parts. No task sees more than two parts, whatever the radius.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._results import Pairs
from ._graph import Ref
from ._layout import Layout
from ._space import Box, Space
from ._table import Table


class Found(NamedTuple):
    """Pairs by their rows in the whole arrays."""

    i: NDArray[np.int64]
    j: NDArray[np.int64]
    distance: NDArray[np.float64]

    @staticmethod
    def between(first: Table, second: Table, pairs: Pairs) -> "Found":
        i, j = first.rows.take(pairs.i), second.rows.take(pairs.j)
        return Found(i.astype(np.int64), j.astype(np.int64), pairs.distance)

    @staticmethod
    def joined(*lists: "Found") -> "Found":
        return Found(*map(np.concatenate, zip(*lists, strict=True)))

    def take(self, which: Any) -> "Found":
        return Found(self.i[which], self.j[which], self.distance[which])

    def lower_first(self) -> "Found":
        return Found(np.minimum(self.i, self.j), np.maximum(self.i, self.j), self.distance)


def solve_parts(layout: Layout, solve: Callable[..., object], *arguments: object) -> list[Ref]:
    """solve(space, *arguments, points, other or None) for each part."""
    others = layout.parts[1] if layout.two_sets else [None] * layout.part_count
    return [
        layout.graph.add(solve, layout.space, *arguments, points, other)
        for points, other in zip(layout.parts[0], others, strict=True)
    ]


def linked_rims(
    layout: Layout, radius: float, cut_rim: Callable[[int, Ref, Box], Ref]
) -> list[tuple[int, Ref, Ref]]:
    """(the part that owns the link, a rim of points, a rim of other) for cells within the radius.

    cut_rim(part, its table, its cell) adds the task that makes a rim.
    """
    rims = [
        [cut_rim(part, table, layout.cells.select(part)) for part, table in enumerate(tables)]
        for tables in layout.parts
    ]
    links = layout.links(layout.cells.grown(layout.space.reach(radius)))
    return [
        (a if (a + b) % 2 else b, rims[0][a], rims[-1][b])
        for a, b in links
        if layout.two_sets or a < b
    ]


def rim(space: Space, radius: float, part: Table, cell: Box) -> Table:
    return part.where(space.near_walls(part.values, cell, radius))


def facing(space: Space, radius: float, first: Table, second: Table) -> tuple[Table, Table]:
    """The points of each table that are near the other's bounding box."""
    reach = space.reach(radius)
    firsts, seconds = (Box.at(space.positions(table.values)) for table in (first, second))
    return (
        first.where(space.meeting(firsts, seconds.hull().grown(reach))),
        second.where(space.meeting(seconds, firsts.hull().grown(reach))),
    )


def values_of(table: Table | None) -> NDArray[Any] | None:
    return None if table is None else table.values
