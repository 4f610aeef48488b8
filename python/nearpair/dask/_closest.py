"""The k closest pairs of Dask arrays."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _queries
from .._arguments import as_count
from .._results import Pairs
from ._inputs import read_inputs
from ._join import Found, facing, linked_rims, rim, solve_parts, values_of
from ._layout import Layout
from ._space import Box, Space
from ._table import Table, gather, limit_copies


class _Rim(NamedTuple):
    points: Table
    radius: float


def closest_pairs(
    points: Any,
    k: int,
    *,
    other: Any = None,
    metric: str | float | None = None,
    box: ArrayLike | None = None,
    threads: int | None = 1,
    columns: Any = None,
    other_columns: Any = None,
    unit: str | None = None,
    skip_invalid: bool = False,
) -> Pairs:
    """The first k pairs by (distance, i, j), or all pairs if there are fewer. Computes at once."""
    k = as_count(k, "k")
    inputs = read_inputs(
        points,
        other,
        threads,
        metric=metric,
        box=box,
        columns=columns,
        other_columns=other_columns,
        unit=unit,
        skip_invalid=skip_invalid,
    )
    layout = Layout(inputs)
    graph, space = layout.graph, layout.space
    # The k-th distance in any subset bounds the whole set's. The sample's is known in time to
    # choose the links, and each part's own then narrows its rim.
    radius = _bound(k, _closest_inside(space, k, *layout.samples))
    inside = solve_parts(layout, _closest_inside, k)
    links = linked_rims(
        layout,
        radius,
        lambda part, table, cell: graph.add(_cut_rim, space, k, radius, inside[part], table, cell),
    )
    across = [graph.add(_closest_across, space, k, layout.two_sets, a, b) for _, a, b in links]
    [(i, j, distance)] = graph.compute([graph.reduce(_keep_closest, inside + across, k)])
    return Pairs._of_sets(layout.set_sizes, i, j, distance)


def _bound(k: int, found: Found) -> float:
    return float(found.distance[-1]) if len(found.distance) == k else math.inf


def _closest_inside(space: Space, k: int, points: Table, other: Table | None = None) -> Found:
    pairs = _queries.closest_pairs(points.values, k, other=values_of(other), **space.options)
    return Found.between(points, other or points, pairs)


def _cut_rim(space: Space, k: int, radius: float, inside: Found, part: Table, cell: Box) -> _Rim:
    radius = min(radius, _bound(k, inside))
    return _Rim(limit_copies(rim(space, radius, part, cell), k), radius)


def _closest_across(space: Space, k: int, two_sets: bool, a: _Rim, b: _Rim) -> Found:
    first, second = facing(space, min(a.radius, b.radius), a.points, b.points)
    if two_sets:
        return _closest_inside(space, k, first, second)
    found = _closest_inside(space, k + 1, first, second)
    if len(found.distance) <= k or found.distance[k - 1] < found.distance[k]:
        return found.lower_first()
    # As two sets, the ties for the last place are ranked by the first rim's row, not the lower row.
    # So search them as one, and leave out the pairs that a part has found by itself.
    found = _closest_inside(space, k, gather(first, second))
    return found.take(np.isin(found.i, first.rows) != np.isin(found.j, first.rows))


def _keep_closest(k: int, *lists: Found) -> Found:
    found = Found.joined(*lists)
    return found.take(np.lexsort((found.j, found.i, found.distance))[:k])
