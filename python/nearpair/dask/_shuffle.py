"""The tasks that send each row of some tables to its destination. Dask moves and spills them."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from ._graph import Graph, Ref
from ._table import Indices, Table, gather

# With more destinations than this, rows go in stages, so that tasks grow as n log n rather than n².
MOST_PIECES = 64


def shuffle(graph: Graph, sources: list[Ref], route: Ref, destinations: range) -> list[Ref]:
    """A table for each destination. `route` is a function that gives those of a table's rows."""
    count = len(destinations)
    if count == 1:
        return [graph.add(gather, *sources)]
    stages = math.ceil(math.log2(count) / math.log2(MOST_PIECES))
    width = math.ceil(count ** (1 / stages))
    edges = [destinations.start + count * piece // width for piece in range(width + 1)]
    wholes = [graph.add(split, source, route, np.array(edges)) for source in sources]
    tables = []
    for piece, (first, end) in enumerate(itertools.pairwise(edges)):
        pieces = [graph.pick(whole, piece) for whole in wholes]
        # Sorted input sends consecutive sources to the same place, so gather far-apart ones.
        step = min(end - first, len(pieces))
        if end - first > 1:
            pieces = [graph.add(gather, *pieces[start::step]) for start in range(step)]
        tables += shuffle(graph, pieces, route, range(first, end))
    return tables


def range_of_rows(ends: Indices, table: Table) -> Indices:
    """A route to consecutive ranges of rows, which stop before each of `ends`."""
    return np.searchsorted(ends, table.rows, side="right")


def split(table: Table, route: Callable[[Table], Indices], edges: Indices) -> list[Table]:
    """A table for the destinations from each edge up to the next."""
    destination = route(table)
    order = np.argsort(destination, kind="stable")
    ends = np.bincount(destination, minlength=edges[-1]).cumsum()[edges[1:-1] - 1]
    return [table.take(positions) for positions in np.split(order, ends)]
