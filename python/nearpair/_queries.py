"""The queries.

Each takes `points`, an (n, d) array-like, n numbers on a line, a table or an `Index`, and the
keyword `Options`. With `other`, a second set, i indexes `points` and j indexes `other`; within one
set, i < j. A radius may have a unit, as "2km" has.
"""

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack
from typing import Any, Literal, TypeVar, Unpack, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import as_choice, as_count, as_real
from ._crystals import first_image_reach, with_every_image
from ._placement import values_for_rows
from ._points import as_numbers, rounded_to_doubles
from ._progress import ProgressBar
from ._request import (
    ALGORITHMS,
    Options,
    PointSet,
    Radius,
    Request,
    as_distance,
    as_distances,
    for_points,
    handles_signals,
    make_request,
    reach_of,
    set_sizes,
)
from ._results import Neighbors, Pair, Pairs, as_counts
from ._second_image import warn_of_second_image
from ._stream import Stream
from ._warning import warn_caller

_Result = TypeVar("_Result")
_INDEX, _DISTANCE = np.dtype(np.int64), np.dtype(np.float64)
_HEURISTIC = ALGORITHMS["signature"]
_SORTS = {None: _core.UNSORTED, "distance": _core.BY_DISTANCE, "index": _core.BY_INDEX}


class InexactWarning(UserWarning):
    """The answer comes from a heuristic, and may be wrong."""


def closest_pair(
    points: PointSet, *, other: PointSet | None = None, **options: Unpack[Options]
) -> Pair:
    """The first pair by (distance, i, j). Raises ValueError when there is no pair."""
    request = make_request(points, other, options)
    if (placement := request[2].placement) is None:
        return tuple.__new__(Pair, _run(_core.closest_pair, request))
    if _has_images(request):
        pairs = _pairs(
            request, _run(_core.closest_images, with_every_image(request), 1, _core.BY_DISTANCE)
        )
        if len(pairs):
            return min(pairs, key=lambda pair: (pair.distance, pair.i, pair.j))
    i, j, distance = _run(_core.closest_pair, request)
    return Pair(
        int(placement.rows_of(np.array(i), 0)), int(placement.rows_of(np.array(j), -1)), distance
    )


def closest_pairs(
    points: PointSet,
    k: int,
    sort: Literal["distance", "index"] | None = "distance",
    *,
    other: PointSet | None = None,
    **options: Unpack[Options],
) -> Pairs:
    """The first k pairs by (distance, i, j), or all pairs if there are fewer.

    `sort` is "distance" for that order, "index" for (i, j), or None for any, which is quickest.
    """
    request = make_request(points, other, options)
    arguments = as_count(k, "k"), as_choice(sort, _SORTS, "sort")
    if request[2].placement and _has_images(request):
        return _pairs(request, _run(_core.closest_images, with_every_image(request), *arguments))
    return _pairs(request, _run(_core.closest_pairs, request, *arguments))


def farthest_pairs(
    points: PointSet, k: int = 1, *, other: PointSet | None = None, **options: Unpack[Options]
) -> Pairs:
    """The first k pairs by (-distance, i, j), or all pairs if there are fewer."""
    request = make_request(points, other, options)
    return _pairs(request, _run(_core.farthest_pairs, request, as_count(k, "k")))


def pairs_within(
    points: PointSet,
    radius: Radius,
    sort: Literal["distance", "index"] | None = None,
    *,
    other: PointSet | None = None,
    **options: Unpack[Options],
) -> Pairs:
    """Every pair at distance <= radius.

    `sort` is "distance" for the order (distance, i, j), "index" for (i, j), or None, which is
    quickest. A list past the memory budget raises MemoryError: `count_pairs` and
    `iter_pairs_within` need no room for the pairs.
    """
    request = make_request(points, other, options)
    return _within(
        request, as_distance(radius, "radius", request, points, other), sort, points, other
    )


def _within(request: Request, radius: float, sort: str | None, *sets: object) -> Pairs:
    arguments = radius, as_choice(sort, _SORTS, "sort")
    if request[2].placement and radius > first_image_reach(request):
        return _pairs(request, _run(_core.images_within, with_every_image(request), *arguments))
    pairs = _pairs(request, _run(_core.pairs_within, request, *arguments))
    _warn_of_images(request, radius, *sets)
    return pairs


def one_for_each(request: Request, radii: NDArray[np.float64]) -> NDArray[np.float64]:
    if radii.shape != (count := set_sizes(request)[0],):
        raise ValueError(
            f"radius must be one number, or one for each of the {count} points, "
            f"not of shape {radii.shape}"
        )
    return radii


def _warn_of_images(request: Request, radius: float | NDArray[np.float64], *sets: object) -> None:
    reach = radius + reach_of(request) if request[2].radii else radius
    warn_of_second_image(reach, request[2].box, *sets)


def pairs_within_radii(
    points: PointSet,
    radius: Any,
    sort: str | None,
    other: PointSet,
    options: Options,
) -> Pairs:
    """`pairs_within` with one radius or one for each of `points`, as `Index.within` offers it."""
    request = make_request(points, other, options)
    radii = as_distances(radius, request, points, other)
    if radii.ndim == 0:
        return _within(request, float(radii), sort, points, other)
    radii = one_for_each(request, radii)
    if radii.max(initial=0) > first_image_reach(request):
        pairs = _within(request, float(radii.max()), sort)
        return pairs[pairs.distance <= radii[pairs.i]]
    radii, order = for_points(request, radii, 0), as_choice(sort, _SORTS, "sort")
    pairs = _pairs(request, _run(_core.pairs_within_radii, request, radii, order))
    _warn_of_images(request, radii, points, other)
    return pairs


def iter_pairs_within(
    points: PointSet, radius: Radius, *, other: PointSet | None = None, **options: Unpack[Options]
) -> Generator[Pairs, None, None]:
    """The unsorted pairs at distance <= radius, as chunks of `Pairs`, in O(n) memory.

    The points are checked and copied by this call; the search advances as chunks are taken.
    `stats` is filled in when the generator ends or is closed. Threads may share it: each chunk goes
    to one of them.
    """
    request = make_request(points, other, options)
    radius = as_distance(radius, "radius", request, points, other)
    if radius > first_image_reach(request):
        return Stream(own for own in [_within(request, radius, None)] if own)
    chunks = _chunks(request, radius)
    next(chunks)
    _warn_of_images(request, radius, points, other)
    return Stream(cast(Generator[Pairs, None, None], chunks))


@overload
def count_pairs(
    points: PointSet,
    radius: float | str,
    *,
    other: PointSet | None = None,
    weights: None = None,
    other_weights: None = None,
    **options: Unpack[Options],
) -> int: ...
@overload
def count_pairs(
    points: PointSet,
    radius: list[float | str] | Sequence[float] | NDArray[Any],
    *,
    other: PointSet | None = None,
    weights: None = None,
    other_weights: None = None,
    **options: Unpack[Options],
) -> NDArray[np.int64]: ...
@overload
def count_pairs(
    points: PointSet,
    radius: float | str,
    *,
    other: PointSet | None = None,
    weights: ArrayLike | None = None,
    other_weights: ArrayLike | None = None,
    **options: Unpack[Options],
) -> float: ...
@overload
def count_pairs(
    points: PointSet,
    radius: list[float | str] | Sequence[float] | NDArray[Any],
    *,
    other: PointSet | None = None,
    weights: ArrayLike | None = None,
    other_weights: ArrayLike | None = None,
    **options: Unpack[Options],
) -> NDArray[Any]: ...
def count_pairs(
    points: PointSet,
    radius: ArrayLike,
    *,
    other: PointSet | None = None,
    weights: ArrayLike | None = None,
    other_weights: ArrayLike | None = None,
    **options: Unpack[Options],
) -> float | NDArray[Any]:
    """How many pairs are at distance <= radius.

    Several radii, in any order, are counted in one pass and give an array of cumulative counts.

    With `weights`, one for each of `points`, or `other_weights`, one for each of `other`, a pair
    counts as the product of its two, and a set without any has weights of 1. The sums are floats,
    with the same bits on any number of threads.
    """
    if other is None and other_weights is not None:
        raise ValueError("other_weights needs a second set, in other=")
    request = make_request(points, other, options, (weights, other_weights))
    radii, placement = as_distances(radius, request, points, other), request[2].placement
    has_images = placement is not None and radii.max(initial=0) > first_image_reach(request)
    is_weighted = weights is not None or other_weights is not None
    is_weighted |= placement is not None and any(
        own.weights is not None for own in placement.tables
    )
    if is_weighted or has_images:
        first = weights_of(request, points, weights, 0)
        second = np.empty(0) if other is None else weights_of(request, other, other_weights, 1)
        found = np.zeros(radii.shape)
        _run(
            _core.count_weighted_pairs,
            with_every_image(request) if has_images else request,
            first,
            second,
            radii,
            found,
            has_images,
        )
    else:
        found = np.zeros(radii.shape, np.uint64)
        _run(_core.count_pairs, request, radii, found)
    if not has_images:
        _warn_of_images(request, radii, points, other)
    return as_counts(found) if not is_weighted else found if found.ndim else float(found)


def weights_of(request: Request, given: object, weights: Any, side: int) -> NDArray[np.float64]:
    """They may be a column's name, or be those that `read` took."""
    name, placement = ("weights", "other_weights")[side], request[2].placement
    if weights is None:
        own = placement.tables[side].weights if placement else None
        return np.empty(0) if own is None else own
    values = as_weights(values_for_rows(given, weights, name), set_sizes(request)[side], name)
    return for_points(request, values, side)


def as_weights(weights: ArrayLike | None, count: int, name: str) -> NDArray[np.float64]:
    """As the extension takes them: aligned doubles, or none at all for weights of 1."""
    if weights is None:
        return np.empty(0)
    array = as_numbers(weights, name)
    if array.shape != (count,):
        raise ValueError(
            f"{name} must be one number for each of the {count} points, not of shape {array.shape}"
        )
    if array.dtype == np.float64 and array.flags.c_contiguous and array.flags.aligned:
        return array
    return rounded_to_doubles(array, name)


def neighbor_counts(
    points: PointSet, radius: Radius, *, other: PointSet | None = None, **options: Unpack[Options]
) -> NDArray[np.int64]:
    """For each point, how many are at distance <= radius, in `other` or else in its own set.

    A point is left out of its own count, but its duplicates are not. No pair is listed.
    """
    request = make_request(points, other, options)
    radius, counts = (
        as_distance(radius, "radius", request, points, other),
        np.empty(request[0].shape[0], np.int64),
    )
    if radius > first_image_reach(request):
        _run(_core.neighbor_counts, with_every_image(request), radius, counts, True)
    else:
        _run(_core.neighbor_counts, request, radius, counts)
        _warn_of_images(request, radius, points, other)
    return placement.tables[0].spread(counts, 0) if (placement := request[2].placement) else counts


def nearest_neighbors(
    points: PointSet,
    k: int = 1,
    *,
    other: PointSet | None = None,
    max_distance: Radius | None = None,
    **options: Unpack[Options],
) -> Neighbors:
    """For each point, its k nearest by (distance, index), in `other` or else in its own set.

    A point is left out of its own neighbours, but its duplicates are not. Raises ValueError when
    there are fewer than k to choose from, unless `max_distance` is given: only neighbours at that
    distance or less are then found, and places left over hold index -1 and distance infinity.
    """
    request = make_request(points, other, options)
    k = as_count(k, "k")
    limit = (
        None
        if max_distance is None
        else as_distance(max_distance, "max_distance", request, points, other)
    )
    if (placement := request[2].placement) and _has_images(request):
        distance, index = _nearest_images(request, k, np.inf if limit is None else limit)
    elif limit is None:
        distance, index = _run(_core.nearest_neighbors, request, k)
    else:
        distance, index = _run(_core.nearest_neighbors_within, request, k, limit)
    shape = request[0].shape[0], k
    distances, indices = np.ndarray(shape, _DISTANCE, distance), np.ndarray(shape, _INDEX, index)
    if placement:
        distances = placement.tables[0].spread(distances, np.inf)
        indices = placement.tables[0].spread(placement.rows_of(indices, -1), -1)
    found = Neighbors._of_sets(set_sizes(request), distances, indices)
    if request[2].for_plots:
        found._plot_options = request[2].for_plots
    return found


def _has_images(request: Request) -> bool:
    return first_image_reach(request) < np.inf and all(
        own is None or own.shape[0] for own in request[:2]
    )


def _nearest_images(request: Request, k: int, limit: float) -> tuple[Any, Any]:
    """An index is tried first, as the search among all images cannot use it."""
    reach = first_image_reach(request)
    if limit <= reach or isinstance(request[1], _core.Index):
        found = _run(_core.nearest_neighbors_within, request, k, min(limit, reach))
        if limit <= reach or np.frombuffer(found[1], _INDEX).min() >= 0:
            return found
    return _run(_core.nearest_images, with_every_image(request), k, limit)


def kth_distance(
    points: PointSet, rank: int, *, other: PointSet | None = None, **options: Unpack[Options]
) -> float:
    """The rank-th smallest distance, in O(n) memory. Rank 1 is the closest pair's."""
    return _run(_core.kth_distance, make_request(points, other, options), as_count(rank, "rank"))


def distance_quantile(
    points: PointSet, q: float, *, other: PointSet | None = None, **options: Unpack[Options]
) -> float:
    """What `numpy.quantile` gives for the list of all distances, in O(n) memory."""
    return _run(_core.distance_quantile, make_request(points, other, options), as_real(q, "q"))


def _run(query: Callable[..., _Result], request: Request, *arguments: object) -> _Result:
    _, _, settings, _ = request
    try:
        if isinstance(settings.on_progress, ProgressBar):
            with settings.on_progress:
                result = query(request, *arguments)
        else:
            result = query(request, *arguments)
    except ValueError as error:
        _restore_names(error, request)
        raise
    if settings.algorithm == _HEURISTIC:
        message = "the signature algorithm is a heuristic: its answer may be wrong"
        warn_caller(message, InexactWarning)
    return result


def _restore_names(error: ValueError, request: Request) -> None:
    _, _, settings, _ = request
    if settings.labels:
        settings.labels.restore_name(error)
    if settings.placement:
        settings.placement.restore_row(error)


def _pairs(request: Request, buffers: "_core.PairBuffers") -> Pairs:
    _, _, settings, _ = request
    i, j = np.frombuffer(buffers[0], _INDEX), np.frombuffer(buffers[1], _INDEX)
    if settings.placement:
        i, j = settings.placement.rows_of(i, 0), settings.placement.rows_of(j, -1)
    pairs = Pairs._of_sets(set_sizes(request), i, j, np.frombuffer(buffers[2], _DISTANCE))
    if settings.for_plots:
        pairs._plot_options = settings.for_plots
    return pairs


def _chunks(request: Request, radius: float) -> Generator[Pairs | None, None, None]:
    """Yields None once the cursor is open, so that errors come early and closing always works."""
    _, _, settings, _ = request
    with ExitStack() as cleanup:
        if isinstance(settings.on_progress, ProgressBar):
            cleanup.enter_context(settings.on_progress)
        try:
            cursor = _core.open_cursor(request, radius)
        except ValueError as error:
            _restore_names(error, request)
            raise
        cleanup.callback(cursor.close)
        yield None
        while chunk := _pairs(request, cursor.next(handles_signals())):
            yield chunk
