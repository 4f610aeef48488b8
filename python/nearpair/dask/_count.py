"""Counts the pairs of Dask arrays within some radii."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _queries
from .._arguments import as_radii
from .._results import as_counts
from .._second_image import warn_of_second_image
from ._inputs import read_inputs
from ._join import facing, linked_rims, rim, solve_parts, values_of
from ._layout import Layout
from ._space import Box, Doubles, Space
from ._table import Table, first_copies

# Python integers, since ten billion points have more pairs than 64 bits can count.
_Counts = NDArray[np.object_]
# Points without duplicates, under the number of copies that each stands for.
_WeightedRim = dict[int, Table]


def count_pairs(
    points: Any,
    radius: ArrayLike,
    *,
    other: Any = None,
    metric: str | float | None = None,
    box: ArrayLike | None = None,
    threads: int | None = 1,
    columns: Any = None,
    other_columns: Any = None,
    unit: str | None = None,
    skip_invalid: bool = False,
) -> int | NDArray[np.int64]:
    """How many pairs are at distance <= radius, for one radius or several. Computes at once."""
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
    given = as_radii(inputs.in_own_unit(radius))
    radii = given.ravel()
    _queries.count_pairs([], radii)  # The library checks the radii.
    largest = float(radii.max(initial=0))
    layout = Layout(inputs)
    graph, space = layout.graph, layout.space
    warn_of_second_image(largest, space.lengths)
    inside = solve_parts(layout, _count_inside, radii)
    links = linked_rims(
        layout, largest, lambda _, table, cell: graph.add(_weigh_rim, space, largest, table, cell)
    )
    across = [graph.add(_count_across, space, radii, largest, a, b) for _, a, b in links]
    [counts] = graph.compute([graph.reduce(_add_counts, inside + across)])
    return as_counts(counts.reshape(given.shape))


def _count_inside(space: Space, radii: Doubles, points: Table, other: Table | None) -> _Counts:
    counts = _queries.count_pairs(points.values, radii, other=values_of(other), **space.options)
    return counts.astype(object)


def _weigh_rim(space: Space, radius: float, part: Table, cell: Box) -> _WeightedRim:
    """A point with 5 copies is listed under 1 and under 4, so a mass of duplicates stays small."""
    points = rim(space, radius, part, cell)
    copies = np.bincount(first_copies(points.values), minlength=len(points.rows))
    weights = (1 << bit for bit in range(int(copies.max(initial=0)).bit_length()))
    return {w: points.where(copies & w != 0) for w in weights if (copies & w).any()}


def _count_across(
    space: Space, radii: Doubles, largest: float, a: _WeightedRim, b: _WeightedRim
) -> _Counts:
    counts = np.zeros(len(radii), object)
    for (a_weight, first), (b_weight, second) in itertools.product(a.items(), b.items()):
        near = facing(space, largest, first, second)
        counts += a_weight * b_weight * _count_inside(space, radii, *near)
    return counts


def _add_counts(*counts: _Counts) -> _Counts:
    return sum(counts[1:], start=counts[0])
