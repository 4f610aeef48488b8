"""Groups, spanning trees, thinning, sampling and matching. They take what `_queries` describes."""

from typing import TypeVar, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import as_count
from ._joining import take_rows
from ._placement import IndexedPoints
from ._queries import _pairs, _run, as_weights
from ._request import Options, PointSet, Radius, Request, as_distance, make_request, set_sizes
from ._results import Pairs
from ._second_image import warn_of_second_image

_Rows = TypeVar("_Rows")
_NOT_WANTED = np.empty(0, np.bool_)
_NO_WEIGHTS = np.empty(0)


def _for_rows(request: Request, labels: NDArray[np.int64]) -> NDArray[np.int64]:
    """A row that is left out has the label -1."""
    placement = request[2].placement
    return placement.tables[0].spread(placement.rows_of(labels, 0), -1) if placement else labels


def groups(
    points: PointSet, radius: Radius, min_points: int = 1, **options: Unpack[Options]
) -> NDArray[np.int64]:
    """For each point, the lowest index that it can reach in steps of at most radius.

    With `min_points` this is DBSCAN. A core point has that many within the radius, itself included,
    and only core points link. A group's label is its lowest core index. Any other point takes the
    lowest label among the core points within its radius, or else -1.
    """
    request = make_request(points, None, options)
    labels = np.empty(request[0].shape[0], np.int64)
    arguments = as_distance(radius, "radius", request, points), as_count(min_points, "min_points")
    _run(_core.groups, request, *arguments, _NO_WEIGHTS, labels, _NOT_WANTED)
    if min_points > 1:
        warn_of_second_image(arguments[0], request[2].box, points)
    return _for_rows(request, labels)


def groups_and_cores(
    points: PointSet,
    radius: Radius,
    min_points: int,
    weights: ArrayLike | None = None,
    **options: Unpack[Options],
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The labels of `groups`, and which points are core points.

    With `weights`, a point is one if the `math.fsum` of those within its radius is min_points or
    more. They may be zero or negative.
    """
    request = make_request(points, None, options)
    (count,) = set_sizes(request)
    labels, is_core = np.empty(count, np.int64), np.empty(count, np.bool_)
    arguments = as_distance(radius, "radius", request, points), as_count(min_points, "min_points")
    _run(_core.groups, request, *arguments, as_weights(weights, count, "weights"), labels, is_core)
    warn_of_second_image(arguments[0], request[2].box, points)
    return labels, is_core


def minimum_spanning_tree(
    points: PointSet, min_points: int = 1, **options: Unpack[Options]
) -> Pairs:
    """The edges, in order, of the one spanning tree that is minimal under (distance, i, j).

    With `min_points` this is HDBSCAN's tree. An edge weighs the most of its length and of both
    ends' distances to their min_points-th nearest point, counting itself. Edges rank by (weight,
    length, i, j), and `distance` holds the weight.
    """
    request = make_request(points, None, options)
    count = as_count(min_points, "min_points")
    return _pairs(request, _run(_core.minimum_spanning_tree, request, count))


def thin(
    points: PointSet, radius: Radius, *, other: PointSet | None = None, **options: Unpack[Options]
) -> NDArray[np.int64]:
    """Takes the points in order, and keeps each unless a kept one is at distance <= radius.

    Returns a label for each: its own index if it is kept, and else the lowest kept index within the
    radius. With `other`, the points within the radius of any of those are dropped first, and have
    the label -1.
    """
    request = make_request(points, other, options)
    labels = np.empty(request[0].shape[0], np.int64)
    _run(_core.thin, request, as_distance(radius, "radius", request, points, other), labels)
    return _for_rows(request, labels)


def sample(
    points: PointSet, count: int, start: int | None = None, **options: Unpack[Options]
) -> NDArray[np.int64]:
    """Farthest-point sampling: the indices of `count` points, in the order chosen.

    The first is `start`, which is by default the first point. Each later one is the unchosen point
    farthest from all the chosen, the lowest of those that tie.
    """
    request = make_request(points, None, options)
    count, first = as_count(count, "count", 0), 0 if start is None else as_count(start, "start", 0)
    placement = request[2].placement
    if start is not None and placement and (rows := placement.tables[0].rows) is not None:
        if start not in rows:
            raise ValueError(f"start is {start}, but that row holds no point")
        first = int(np.searchsorted(rows, start))
    chosen = np.empty(min(count, request[0].shape[0]), np.int64)
    _run(_core.sample, request, count, first, chosen)
    return placement.rows_of(chosen, 0) if placement else chosen


def match(points: PointSet, other: PointSet, radius: Radius, **options: Unpack[Options]) -> Pairs:
    """Pairs at distance <= radius, in which no point of either set comes twice.

    Pairs are taken by (distance, i, j), and each is kept unless either point is in a kept one. The
    result is in that order.
    """
    request = make_request(points, other, options)
    limit = as_distance(radius, "radius", request, points, other)
    pairs = _pairs(request, _run(_core.match, request, limit))
    pairs._plot_options = {**pairs._plot_options, "subject": "matched pair"}
    return pairs


def deduplicate(
    table: _Rows, radius: Radius, *, other: PointSet | None = None, **options: Unpack[Options]
) -> _Rows:
    """The rows that `thin` keeps, in their order, as the same kind of frame, table or array."""
    if isinstance(table, IndexedPoints):
        raise TypeError("deduplicate needs the rows themselves, which an Index does not hold")
    labels = thin(cast(PointSet, table), radius, other=other, **options)
    return cast(_Rows, take_rows(table, np.flatnonzero(labels == np.arange(len(labels)))))
