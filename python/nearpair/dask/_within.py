"""The pairs within a radius, as a lazy Dask frame."""

from typing import Any

from numpy.typing import ArrayLike

from .. import _queries
from .._arguments import as_real
from .._extras import require
from .._request import Radius
from .._results import pairs_frame
from .._second_image import warn_of_second_image
from ._inputs import read_inputs
from ._join import Found, facing, linked_rims, rim, solve_parts, values_of
from ._layout import Layout
from ._space import Space
from ._table import Table

# A partition cannot know how many pairs come before it without waiting for them all, so its index
# starts at a multiple of this, which is more pairs than a task could hold.
_LABELS_PER_PARTITION = 10**12


def pairs_within(
    points: Any,
    radius: Radius,
    *,
    other: Any = None,
    metric: str | float | None = None,
    box: ArrayLike | None = None,
    threads: int | None = 1,
    columns: Any = None,
    other_columns: Any = None,
    unit: str | None = None,
    skip_invalid: bool = False,
) -> Any:
    """A lazy Dask frame of i, j and distance, with every pair at distance <= radius, unsorted.

    The index is unique and ascends, with gaps between partitions. The call itself reads the points
    once, to check and sample them.
    """
    frames = require("dask.dataframe", "nearpair.dask.pairs_within")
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
    radius = as_real(inputs.in_own_unit(radius), "radius")
    no_pairs = _queries.pairs_within([], radius).to_pandas()
    layout = Layout(inputs)
    graph, space = layout.graph, layout.space
    warn_of_second_image(radius, space.lengths)
    owned = [[inside] for inside in solve_parts(layout, _within_inside, radius)]
    links = linked_rims(
        layout, radius, lambda _, table, cell: graph.add(rim, space, radius, table, cell)
    )
    for owner, a, b in links:
        owned[owner].append(graph.add(_within_across, space, radius, layout.two_sets, a, b))
    partitions = [graph.add(_to_frame, part, *lists) for part, lists in enumerate(owned)]
    return frames.from_delayed(graph.delayed(partitions), meta=no_pairs, verify_meta=False)


def _within_inside(space: Space, radius: float, points: Table, other: Table | None) -> Found:
    pairs = _queries.pairs_within(points.values, radius, other=values_of(other), **space.options)
    return Found.between(points, other or points, pairs)


def _within_across(space: Space, radius: float, two_sets: bool, a: Table, b: Table) -> Found:
    found = _within_inside(space, radius, *facing(space, radius, a, b))
    return found if two_sets else found.lower_first()


def _to_frame(part: int, *lists: Found) -> Any:
    frame = pairs_frame(*Found.joined(*lists))
    frame.index += part * _LABELS_PER_PARTITION
    return frame
