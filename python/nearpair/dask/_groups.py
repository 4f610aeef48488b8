"""Friends-of-friends groups, as a lazy Dask array.

Each part labels its own groups by their lowest rows. The rims then show which of those labels are
joined across the cuts, and each takes the lowest label of its component.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _graphs
from .._arguments import as_real
from .._request import Radius
from ._components import lowest_of_components, relabel, stars
from ._inputs import read_inputs
from ._join import facing, linked_rims, rim
from ._layout import Layout
from ._space import Box, Space
from ._table import Indices, Table, gather, limit_copies


class _Rim(NamedTuple):
    points: Table
    labels: Table


def groups(
    points: Any,
    radius: Radius,
    *,
    metric: str | float | None = None,
    box: ArrayLike | None = None,
    threads: int | None = 1,
    columns: Any = None,
    unit: str | None = None,
    skip_invalid: bool = False,
) -> Any:
    """For each point, the lowest index that it can reach in steps of at most radius.

    The labels are a lazy Dask array, chunked as the rows of `points` are. The call itself reads the
    points once, to check and sample them.
    """
    inputs = read_inputs(
        points,
        None,
        threads,
        metric=metric,
        box=box,
        columns=columns,
        unit=unit,
        skip_invalid=skip_invalid,
    )
    radius = as_real(inputs.in_own_unit(radius), "radius")
    _graphs.groups([], radius)  # The library checks the radius.
    layout = Layout(inputs)
    graph, space = layout.graph, layout.space
    labels = [graph.add(_label_inside, space, radius, part) for part in layout.parts[0]]
    links = linked_rims(
        layout,
        radius,
        lambda part, table, cell: graph.add(_label_rim, space, radius, table, labels[part], cell),
    )
    owned: dict[int, list[Any]] = {}
    for owner, a, b in links:
        owned.setdefault(owner, []).append(graph.add(_join_across, space, radius, a, b))
    if owned:
        edges = [graph.reduce(stars, each) for each in owned.values()]
        for lowest in lowest_of_components(graph, edges, _range_ends(layout, radius)):
            labels = [graph.add(relabel, each, lowest) for each in labels]
    chunks = layout.in_input_order(labels, -1)
    return graph.array(_as_labels, chunks, layout.chunk_lengths[0], np.empty(0, np.int64))


def _range_ends(layout: Layout, radius: float) -> Indices:
    """Cuts the rows into ranges, each with about a part's worth of points near a wall."""
    sample = layout.samples[0]
    cells = layout.cells.select(layout.part_of(sample))
    near = sample.rows[layout.space.near_walls(sample.values, cells, radius)]
    step = -(-len(sample.rows) // layout.part_count)
    return np.append(near[step::step].astype(np.int64), layout.set_sizes[0])


def _label_inside(space: Space, radius: float, part: Table) -> Table:
    return Table(part.rows, part.rows.take(_graphs.groups(part.values, radius, **space.options)))


def _label_rim(space: Space, radius: float, part: Table, labels: Table, cell: Box) -> _Rim:
    points = limit_copies(rim(space, radius, part, cell), 1)
    return _Rim(points, labels.at(points.rows))


def _join_across(space: Space, radius: float, a: _Rim, b: _Rim) -> Table:
    first, second = facing(space, radius, a.points, b.points)
    labels = gather(a.labels.at(first.rows), b.labels.at(second.rows)).values
    together = _graphs.groups(gather(first, second).values, radius, **space.options)
    return stars(Table(labels, labels.take(together)))


def _as_labels(labels: Table) -> NDArray[np.int64]:
    return labels.values.astype(np.int64)
