"""Some rows of a whole array, with their row numbers: what moves between tasks."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._graphs import groups

Indices = NDArray[np.integer[Any]]


class Table(NamedTuple):
    """`rows` ascends, so ties that the library breaks by position are broken by row."""

    rows: Indices
    values: NDArray[Any]

    def take(self, positions: Indices) -> "Table":
        return Table(self.rows.take(positions), self.values.take(positions, axis=0))

    def at(self, rows: Indices) -> "Table":
        """Those rows, which must all be here."""
        return self.take(np.searchsorted(self.rows, rows))

    def where(self, wanted: NDArray[np.bool_]) -> "Table":
        return self if wanted.all() else self.take(np.flatnonzero(wanted))


def gather(*tables: Table) -> Table:
    joined = Table(*map(np.concatenate, zip(*tables, strict=True)))
    if (joined.rows[:-1] <= joined.rows[1:]).all():
        return joined
    return joined.take(np.argsort(joined.rows, kind="stable"))


def first_copies(points: NDArray[Any]) -> Indices:
    """For each point, the position of the first with the same coordinates."""
    return groups(points, 0.0, metric="chebyshev", threads=1)


def limit_copies(table: Table, most: int) -> Table:
    """Keeps the first `most` copies of each point. Later ones lose every tie to those."""
    if len(table.rows) <= most:
        return table
    firsts = first_copies(table.values)
    order = np.argsort(firsts, kind="stable")
    kept = np.ones(len(order), bool)
    kept[order[most:]] = firsts[order[most:]] != firsts[order[:-most]]
    return table.where(kept)
