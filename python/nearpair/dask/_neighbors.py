"""Each point's nearest neighbours, as lazy Dask arrays.

A part first answers its own points. A point whose ball, out to its k-th neighbour so far, reaches a
wall then asks the parts beyond. The answers are merged, and shuffled back into the input's order.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _queries
from .._arguments import as_count, as_real
from .._request import Radius
from .._results import Neighbors
from ._graph import Ref
from ._inputs import read_inputs
from ._layout import Layout
from ._lazy_neighbors import lazy_neighbors
from ._partition import Partition
from ._space import Box, Doubles, Space
from ._table import Indices, Table, first_copies, limit_copies

_NEIGHBOR = np.dtype([("distance", np.float64), ("index", np.int64)])
_NOBODY = np.array((np.inf, np.iinfo(np.int64).max), _NEIGHBOR)  # Ranks after every neighbour.
_Lists = NDArray[np.void]  # (n, k) of _NEIGHBOR


class _Search(NamedTuple):
    space: Space
    k: int
    two_sets: bool
    max_distance: float | None

    def run(self, points: NDArray[Any], k: int, other: NDArray[Any] | None) -> Neighbors:
        return _queries.nearest_neighbors(
            points, k, other=other, max_distance=self.max_distance, **self.space.options
        )

    def radii(self, last_distances: Doubles) -> Doubles:
        """How far points must look, whose lists end at these distances so far."""
        limit = np.inf if self.max_distance is None else self.max_distance
        return np.minimum(last_distances, limit)


class _Balls(NamedTuple):
    """Points that ask other parts, without duplicates, and how far each must look."""

    centres: NDArray[Any]
    radii: Doubles

    def boxes(self, space: Space) -> Box:
        return Box.at(space.positions(self.centres)).grown(space.reach(self.radii))


class _Askers(NamedTuple):
    balls: _Balls
    positions: Indices  # In their part.
    ball_of_each: Indices


def nearest_neighbors(
    points: Any,
    k: int = 1,
    *,
    other: Any = None,
    max_distance: Radius | None = None,
    metric: str | float | None = None,
    box: ArrayLike | None = None,
    threads: int | None = 1,
    columns: Any = None,
    other_columns: Any = None,
    unit: str | None = None,
    skip_invalid: bool = False,
) -> Neighbors:
    """`Neighbors` of two lazy (n, k) Dask arrays, chunked by rows as `points` is.

    With `max_distance`, places left over hold index -1 and distance infinity.

    The call itself reads the points twice: to check and sample them, and to plan the exchanges.
    """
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
    if max_distance is not None:
        max_distance = as_real(inputs.in_own_unit(max_distance, "max_distance"), "max_distance")
        _queries.nearest_neighbors([], max_distance=max_distance)  # The library checks it.
    layout = Layout(inputs, fewest_samples=k + 1)
    # Once rows are left out, a sample may have fewer than k.
    limit = np.inf if max_distance is None and inputs.skips_invalid else max_distance
    search = _Search(layout.space, k, layout.two_sets, limit)
    choices = max(layout.set_sizes[-1] - (not search.two_sets), 0)
    if k > choices and max_distance is None:
        raise ValueError(f"k is {k}, but each point has only {choices} to choose from")
    graph, lengths = layout.graph, layout.chunk_lengths[0]
    chunks = layout.in_input_order(_answer_parts(layout, search), _NOBODY)
    distance = graph.array(_distances, chunks, lengths, np.empty((0, k)))
    index = graph.array(_indices, chunks, lengths, np.empty((0, k), np.int64))
    return lazy_neighbors(layout.set_sizes, distance, index)


def _answer_parts(layout: Layout, search: _Search) -> list[Ref]:
    """For each part, a table of its points' neighbours."""
    graph, parts = layout.graph, range(layout.part_count)
    sample = graph.share(layout.samples[-1])
    reaches = [graph.add(_reach, search, layout.partition, c, sample) for c in layout.chunks[0]]
    links = layout.links(graph.compute([graph.reduce(_join_reaches, reaches)])[0])

    points, candidates = layout.parts[0], layout.parts[-1]
    inside = [graph.add(_answer_inside, search, points[p], candidates[p]) for p in parts]
    askers = [
        graph.add(_find_askers, search, points[p], inside[p], layout.cells.select(p), sample)
        for p in parts
    ]
    balls = [graph.pick(each, 0) for each in askers]
    hulls = [graph.add(_hull, search, each) for each in balls]

    asking: list[list[Ref]] = [[] for _ in parts]
    for a, b in links:
        asking[b].append(hulls[a])
    offers = [graph.add(_offer, search, candidates[p], *asking[p]) for p in parts]
    answers: list[list[Ref]] = [[] for _ in parts]
    for a, b in links:
        answers[a].append(graph.add(_answer_across, search, balls[a], offers[b]))
    across = [graph.reduce(_merge_answers, each, search.k) for each in answers]
    return [graph.add(_finish, inside[p], askers[p], across[p]) for p in parts]


def _sample_balls(search: _Search, centres: NDArray[Any], sample: Table) -> _Balls:
    """Balls that hold k of the sample besides the centre itself, and so all its neighbours."""
    nearest = search.run(centres, search.k + (not search.two_sets), sample.values)
    return _Balls(centres, search.radii(nearest.distance[:, -1]))


def _reach(search: _Search, partition: Partition, chunk: Table, sample: Table) -> Box:
    """For each part, a box around the neighbours of its points in this chunk."""
    boxes, parts = _sample_balls(search, chunk.values, sample).boxes(search.space), partition(chunk)
    low = np.full_like(partition.cells.low, np.inf)
    high = -low
    for axis in range(low.shape[1]):
        np.minimum.at(low[:, axis], parts, boxes.low[:, axis])
        np.maximum.at(high[:, axis], parts, boxes.high[:, axis])
    return Box(low, high)


def _join_reaches(*reaches: Box) -> Box:
    return Box(*map(np.stack, zip(*reaches, strict=True))).hull()


def _no_answers(count: int, k: int) -> _Lists:
    return np.full((count, k), _NOBODY)


def _nearest(search: _Search, points: NDArray[Any], candidates: Table, same: bool) -> _Lists:
    """Lists of k, padded if there are too few candidates."""
    lists = _no_answers(len(points), search.k)
    k = min(search.k, len(candidates.rows) - same)
    if k > 0:
        distance, index = search.run(points, k, None if same else candidates.values)
        rows = np.append(candidates.rows, _NOBODY["index"])  # Where an index of -1 leads.
        lists["distance"][:, :k], lists["index"][:, :k] = distance, rows.take(index)
    return lists


def _answer_inside(search: _Search, points: Table, candidates: Table) -> Table:
    return Table(points.rows, _nearest(search, points.values, candidates, not search.two_sets))


def _find_askers(
    search: _Search, points: Table, inside: Table, cell: Box, sample: Table
) -> _Askers:
    radii = search.radii(inside.values["distance"][:, -1])
    positions = np.flatnonzero(search.space.near_walls(points.values, cell, radii))
    # Duplicates would get the same answers from elsewhere, so only the first asks.
    firsts, ball_of_each = np.unique(first_copies(points.values[positions]), return_inverse=True)
    centres, bounds = _sample_balls(search, points.values[positions[firsts]], sample)
    balls = _Balls(centres, np.minimum(bounds, radii[positions[firsts]]))
    return _Askers(balls, positions, ball_of_each)


def _hull(search: _Search, balls: _Balls) -> Box:
    return balls.boxes(search.space).hull()


def _offer(search: _Search, candidates: Table, *hulls: Box) -> Table:
    """The candidates of a part that the points of other parts might want."""
    positions = Box.at(search.space.positions(candidates.values))
    wanted = np.zeros(len(candidates.rows), bool)
    for hull in hulls:
        wanted |= search.space.meeting(positions, hull)
    return limit_copies(candidates.where(wanted), search.k)


def _answer_across(search: _Search, balls: _Balls, offer: Table) -> Table:
    """Lists for the balls that reach the offer, numbered by ball."""
    boxes, positions = balls.boxes(search.space), Box.at(search.space.positions(offer.values))
    asking = np.flatnonzero(search.space.meeting(boxes, positions.hull()))
    near = offer.where(search.space.meeting(positions, boxes.select(asking).hull()))
    return Table(asking, _nearest(search, balls.centres[asking], near, same=False))


def _nearer(first: _Lists, second: _Lists) -> _Lists:
    both = np.concatenate([first, second], axis=1)
    order = np.lexsort((both["index"], both["distance"]))
    return np.take_along_axis(both, order[:, : first.shape[1]], axis=1)


def _merge_answers(k: int, *answers: Table) -> Table:
    balls = np.unique(np.concatenate([np.empty(0, np.intp), *(each.rows for each in answers)]))
    lists = _no_answers(len(balls), k)
    for answer in answers:
        at = np.searchsorted(balls, answer.rows)
        lists[at] = _nearer(lists[at], answer.values)
    return Table(balls, lists)


def _finish(inside: Table, askers: _Askers, across: Table) -> Table:
    by_ball = _no_answers(len(askers.balls.radii), inside.values.shape[1])
    by_ball[across.rows] = across.values
    lists = inside.values.copy()
    lists[askers.positions] = _nearer(lists[askers.positions], by_ball[askers.ball_of_each])
    return Table(inside.rows, lists)


def _distances(lists: Table) -> Doubles:
    return lists.values["distance"]


def _indices(lists: Table) -> NDArray[np.int64]:
    return np.where(lists.values["index"] == _NOBODY["index"], -1, lists.values["index"])
