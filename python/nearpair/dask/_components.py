"""The connected components of a graph on row numbers, whose edges need not fit in one task.

A table of edges joins each of its `rows` to the row number beside it in `values`.
"""

import functools

import numpy as np

from ._graph import Graph, Ref
from ._shuffle import range_of_rows, shuffle, split
from ._table import Indices, Table


def lowest_of_components(graph: Graph, edges: list[Ref], ends: Indices) -> list[Ref]:
    """For each range of rows, a table that gives them the lowest rows of their components.

    `edges` are results of `stars`, and the ranges stop before each of `ends`. From the last range
    down, each points its own rows at the lowest that it knows of, and hands what that implies about
    earlier rows to their ranges. From the first range up, the pointers are then followed.
    """
    route, ranges = graph.share(functools.partial(range_of_rows, ends)), range(len(ends))
    received = [[table] for table in shuffle(graph, edges, route, ranges)]
    for last in reversed(ranges):
        known = graph.reduce(stars, received[last])
        pieces = graph.add(split, known, route, np.arange(last + 2))
        for earlier in range(last + 1):
            received[earlier].append(graph.pick(pieces, earlier))
    lowest: list[Ref] = []
    for *_, pointers in received:
        lowest.append(functools.reduce(functools.partial(graph.add, relabel), lowest, pointers))
    return lowest


def stars(*edges: Table) -> Table:
    """The same components, as one edge to the lowest row of each from every other row of it."""
    first, second = map(np.concatenate, zip(*edges, strict=True))
    proper = first != second
    rows, ends = np.unique(np.concatenate([first[proper], second[proper]]), return_inverse=True)
    ends, roots = ends.reshape(2, -1), np.arange(len(rows))
    # Each root goes under its lowest neighbour, which at least halves their number in two rounds.
    while ends.size:
        np.minimum.at(roots, ends.max(axis=0), ends.min(axis=0))
        while not np.array_equal(above := roots.take(roots), roots):
            roots = above
        ends = roots.take(ends)
        ends = ends[:, ends[0] != ends[1]]
    return Table(rows, rows.take(roots)).where(roots != np.arange(len(rows)))


def relabel(labels: Table, lowest: Table) -> Table:
    """Replaces each label that is among the rows of `lowest` with its value there."""
    if not len(lowest.rows):
        return labels
    values = labels.values.copy()
    listed = np.isin(values, lowest.rows)
    values[listed] = lowest.at(values[listed]).values
    return Table(labels.rows, values)
