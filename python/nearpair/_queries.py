"""The queries.

Each takes `points`, an (n, d) array-like, n numbers on a line or an `Index`, and the keyword
`Options`. With `other`, a second set, i indexes `points` and j indexes `other`; within one set,
i < j.
"""

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack
from typing import Any, Literal, TypeVar, Unpack, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import as_choice, as_count, as_radii, as_real
from ._points import as_numbers, rounded_to_doubles
from ._progress import ProgressBar
from ._request import (
    ALGORITHMS,
    Options,
    PointSet,
    Request,
    handles_signals,
    make_request,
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
    return tuple.__new__(Pair, _run(_core.closest_pair, make_request(points, other, options)))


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
    return _pairs(request, _run(_core.closest_pairs, request, *arguments))


def farthest_pairs(
    points: PointSet, k: int = 1, *, other: PointSet | None = None, **options: Unpack[Options]
) -> Pairs:
    """The first k pairs by (-distance, i, j), or all pairs if there are fewer."""
    request = make_request(points, other, options)
    return _pairs(request, _run(_core.farthest_pairs, request, as_count(k, "k")))


def pairs_within(
    points: PointSet,
    radius: float,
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
    arguments = as_real(radius, "radius"), as_choice(sort, _SORTS, "sort")
    pairs = _pairs(request, _run(_core.pairs_within, request, *arguments))
    warn_of_second_image(arguments[0], request[2].box, points, other)
    return pairs


def pairs_within_radii(
    points: PointSet,
    radii: NDArray[np.float64],
    sort: str | None,
    other: PointSet,
    options: Options,
) -> Pairs:
    """`pairs_within` with a radius for each of `points`, as `Index.within` offers it."""
    request = make_request(points, other, options)
    count, _ = set_sizes(request)
    if radii.shape != (count,):
        raise ValueError(
            f"radius must be one number, or one for each of the {count} points, "
            f"not of shape {radii.shape}"
        )
    order = as_choice(sort, _SORTS, "sort")
    pairs = _pairs(request, _run(_core.pairs_within_radii, request, radii, order))
    warn_of_second_image(radii, request[2].box, points, other)
    return pairs


def build_index(points: PointSet, options: Options) -> _core.Index:
    return _run(_core.create_index, make_request(points, None, options))


def iter_pairs_within(
    points: PointSet, radius: float, *, other: PointSet | None = None, **options: Unpack[Options]
) -> Generator[Pairs, None, None]:
    """The unsorted pairs at distance <= radius, as chunks of `Pairs`, in O(n) memory.

    The points are checked and copied by this call; the search advances as chunks are taken.
    `stats` is filled in when the generator ends or is closed. Threads may share it: each chunk goes
    to one of them.
    """
    request, radius = make_request(points, other, options), as_real(radius, "radius")
    chunks = _chunks(request, radius)
    next(chunks)
    warn_of_second_image(radius, request[2].box, points, other)
    return Stream(cast(Generator[Pairs, None, None], chunks))


@overload
def count_pairs(
    points: PointSet,
    radius: float,
    *,
    other: PointSet | None = None,
    weights: None = None,
    other_weights: None = None,
    **options: Unpack[Options],
) -> int: ...
@overload
def count_pairs(
    points: PointSet,
    radius: Sequence[float] | NDArray[Any],
    *,
    other: PointSet | None = None,
    weights: None = None,
    other_weights: None = None,
    **options: Unpack[Options],
) -> NDArray[np.int64]: ...
@overload
def count_pairs(
    points: PointSet,
    radius: float,
    *,
    other: PointSet | None = None,
    weights: ArrayLike | None = None,
    other_weights: ArrayLike | None = None,
    **options: Unpack[Options],
) -> float: ...
@overload
def count_pairs(
    points: PointSet,
    radius: Sequence[float] | NDArray[Any],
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
    radii, request = as_radii(radius), make_request(points, other, options)
    if weights is None and other_weights is None:
        counts = np.zeros(radii.shape, np.uint64)
        _run(_core.count_pairs, request, radii, counts)
        warn_of_second_image(radii, request[2].box, points, other)
        return as_counts(counts)
    if other is None and other_weights is not None:
        raise ValueError("other_weights needs a second set, in other=")
    sizes, sums = set_sizes(request), np.zeros(radii.shape)
    first = as_weights(weights, sizes[0], "weights")
    second = as_weights(other_weights, sizes[-1], "other_weights")
    _run(_core.count_weighted_pairs, request, first, second, radii, sums)
    warn_of_second_image(radii, request[2].box, points, other)
    return sums if sums.ndim else float(sums)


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


def nearest_neighbors(
    points: PointSet,
    k: int = 1,
    *,
    other: PointSet | None = None,
    max_distance: float | None = None,
    **options: Unpack[Options],
) -> Neighbors:
    """For each point, its k nearest by (distance, index), in `other` or else in its own set.

    A point is left out of its own neighbours, but its duplicates are not. Raises ValueError when
    there are fewer than k to choose from, unless `max_distance` is given: only neighbours at that
    distance or less are then found, and places left over hold index -1 and distance infinity.
    """
    request = make_request(points, other, options)
    k = as_count(k, "k")
    if max_distance is None:
        distance, index = _run(_core.nearest_neighbors, request, k)
    else:
        limit = as_real(max_distance, "max_distance")
        distance, index = _run(_core.nearest_neighbors_within, request, k, limit)
    sizes = set_sizes(request)
    return Neighbors._of_sets(
        sizes,
        np.ndarray((sizes[0], k), _DISTANCE, distance),
        np.ndarray((sizes[0], k), _INDEX, index),
    )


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
        if settings.labels:
            settings.labels.restore_name(error)
        raise
    if settings.algorithm == _HEURISTIC:
        message = "the signature algorithm is a heuristic: its answer may be wrong"
        warn_caller(message, InexactWarning)
    return result


def _pairs(request: Request, buffers: "_core.PairBuffers") -> Pairs:
    i, j, distance = buffers
    return Pairs._of_sets(
        set_sizes(request),
        np.frombuffer(i, _INDEX),
        np.frombuffer(j, _INDEX),
        np.frombuffer(distance, _DISTANCE),
    )


def _chunks(request: Request, radius: float) -> Generator[Pairs | None, None, None]:
    """Yields None once the cursor is open, so that errors come early and closing always works."""
    _, _, settings, _ = request
    with ExitStack() as cleanup:
        if isinstance(settings.on_progress, ProgressBar):
            cleanup.enter_context(settings.on_progress)
        try:
            cursor = _core.open_cursor(request, radius)
        except ValueError as error:
            if settings.labels:
                settings.labels.restore_name(error)
            raise
        cleanup.callback(cursor.close)
        yield None
        while chunk := _pairs(request, cursor.next(handles_signals())):
            yield chunk
