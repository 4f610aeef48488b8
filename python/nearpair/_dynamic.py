"""An index that takes insertions and removals."""

from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import as_choice, as_count, counts_bits
from ._index import Index
from ._queries import _SORTS, _run, one_for_each
from ._request import (
    Options,
    PointSet,
    Radius,
    Request,
    as_distance,
    as_distances,
    for_points,
    handles_signals,
    make_kept_request,
    make_request,
    set_sizes,
)
from ._results import Neighbors, Pair, Pairs
from ._second_image import warn_of_second_image
from ._table import Table

_LARGEST_ID = np.iinfo(np.int64).max


class DynamicIndex:
    """A set that changes. It answers as an `Index` of the live points would, with ids for indices.

    The first points, which may have the shape (0, d), have their rows for ids. Later ids count on
    from there, and none is used twice. A change that fails or is cancelled leaves the set as it
    was. Threads may share the set: queries run side by side, and a change waits for its turn.

    Of the `Options`, `metric`, `box` and `columns` stay with the set. Tables that come later are
    brought to the unit, system and frame of the first.
    """

    def __init__(self, points: ArrayLike | Table, **options: Unpack[Options]) -> None:
        request = make_kept_request(points, options)
        rows, placement = request[0], request[2].placement
        if isinstance(rows, _core.Index):
            raise TypeError(
                "a DynamicIndex starts from points, which an Index's copy_points() gives"
            )
        if placement and placement.is_crystal:
            raise ValueError(
                "a DynamicIndex takes only each pair's nearest image: read a crystal with "
                "nearest_image=True"
            )
        (size,) = set_sizes(request)
        ids = for_points(request, np.arange(size), 0) if size > len(rows) else np.empty(0, np.int64)
        self._handle = _run(_core.create_dynamic, request, ids, size)

        # An index of no points knows the space, and brings other tables into it.
        self._space = Index.__new__(Index)
        quiet = request[2]._replace(on_progress=None, on_stats=None)
        self._space._build(points, (rows[:0], None, quiet, False), options)
        self._space._rows, self._space._size = None, 0
        self._start()

    def _start(self) -> None:
        self._is_quick = self._space._takes_arrays_as_they_are
        self._plain_request = make_request(self._space, None, {})

    def _request(self, points: Any, options: Options) -> Request:
        request = make_request(self._space._as_rows(points), self._space, options)
        if request[1] is not self._space._handle:
            raise ValueError(
                "these points cannot be measured in the index's own plane: make the index "
                'with metric="earth"'
            )
        return request

    def _request_alone(self, options: Options) -> Request:
        return (
            make_request(self._space, None, options)
            if options
            else (*self._plain_request[:3], handles_signals())
        )

    def add(self, points: PointSet, **options: Unpack[Options]) -> NDArray[np.int64]:
        """Inserts the points, and returns their ids. d numbers are one point, unless d is 1.

        A row that `skip_invalid` leaves out gets -1.
        """
        if self._is_quick and not options and (few := self._handle.add_few(points)) is not None:
            return few
        request = self._request(points, options)
        ids = _run(self._handle.add, request) + np.arange(request[0].shape[0], dtype=np.int64)
        return placement.tables[0].spread(ids, -1) if (placement := request[2].placement) else ids

    def remove(self, ids: ArrayLike, **options: Unpack[Options]) -> None:
        """Takes out one point or several. If an id is unknown, removed or repeated, none goes."""
        self._handle.remove(self._request_alone(options), _as_ids(ids))

    def nearest(
        self,
        points: PointSet,
        k: int = 1,
        max_distance: Radius | None = None,
        **options: Unpack[Options],
    ) -> Neighbors:
        """As `Index.nearest`."""
        is_quick = self._is_quick and not options
        if (
            is_quick
            and (found := self._handle.nearest(Neighbors, points, k, max_distance)) is not None
        ):
            return found
        request, k = self._request(points, options), as_count(k, "k")
        if max_distance is None:
            self._check_enough(k, len(self))
        limit = (
            np.inf
            if max_distance is None
            else as_distance(max_distance, "max_distance", request, self._space)
        )
        buffers, shape = _run(self._handle.neighbors, request, k, limit), (request[0].shape[0], k)
        distances, ids = (
            np.ndarray(shape, np.float64, buffers[0]),
            np.ndarray(shape, np.int64, buffers[1]),
        )
        if max_distance is None and len(ids):  # Another thread may have removed points since.
            self._check_enough(k, int((ids[0] >= 0).sum()))
        if placement := request[2].placement:
            distances, ids = (
                placement.tables[0].spread(distances, np.inf),
                placement.tables[0].spread(ids, -1),
            )
        return Neighbors._of_sets(self._sizes(request), distances, ids)

    @staticmethod
    def _check_enough(k: int, count: int) -> None:
        if count < k:
            raise ValueError(f"k is {k}, but the index has only {count} point{'s' * (count != 1)}")

    def within(
        self,
        points: PointSet,
        radius: ArrayLike,
        sort: Literal["distance", "index"] | None = None,
        **options: Unpack[Options],
    ) -> Pairs:
        """As `Index.within`."""
        is_quick = self._is_quick and not options and sort is None and self._space._box is None
        if is_quick and (found := self._handle.within(Pairs, points, radius)) is not None:
            return found
        request, order = self._request(points, options), as_choice(sort, _SORTS, "sort")
        radii = as_distances(radius, request, self._space)
        if radii.ndim == 0:
            buffers = _run(self._handle.pairs_within, request, float(radii), order)
        else:
            each = for_points(request, one_for_each(request, radii), 0)
            buffers = _run(self._handle.pairs_within_radii, request, each, order)
        i, j = (np.frombuffer(own, np.int64) for own in buffers[:2])
        distance = np.frombuffer(buffers[2], np.float64)
        warn_of_second_image(radii, self._space._box)
        i = placement.rows_of(i, 0) if (placement := request[2].placement) else i
        return Pairs._of_sets(self._sizes(request), i, j, distance)

    def _sizes(self, request: Request) -> tuple[int, int]:
        """To `join` and `to_sparse`, an id is a row among all the points that were ever added."""
        return set_sizes(request)[0], self._handle.sizes()[1]

    def closest_pair(self, **options: Unpack[Options]) -> Pair:
        """Of the points now in the set. After the first call, only what has changed is searched."""
        return tuple.__new__(Pair, self._handle.closest_pair(self._request_alone(options)))

    @property
    def ids(self) -> NDArray[np.int64]:
        """Those of the live points, in ascending order."""
        return np.frombuffer(self._handle.contents(False)[0], np.int64)

    def _contents(self) -> tuple[NDArray[np.int64], NDArray[Any], int]:
        ids, values, next_id = self._handle.contents(True)
        points = np.frombuffer(values).reshape(-1, self._space.shape[1])
        return (
            np.frombuffer(ids, np.int64),
            points.astype(np.uint8) if counts_bits(self.metric) else points,
            next_id,
        )

    def copy_points(self) -> NDArray[Any]:
        """The live points, in the order of their ids, as `Index.copy_points` gives them."""
        return self._contents()[1]

    @property
    def shape(self) -> tuple[int, int]:
        """The number of live points, and their dimension."""
        return len(self), self._space.shape[1]

    @property
    def metric(self) -> str | float:
        """As it was given, or as its first table implied."""
        return self._space.metric

    @property
    def box(self) -> NDArray[np.float64] | None:
        """A copy of the periodic lengths or cell, if there are any."""
        return self._space.box

    @property
    def nbytes(self) -> int:
        """The memory that the set holds."""
        return self._handle.sizes()[2]

    def __len__(self) -> int:
        return self._handle.sizes()[0]

    def __repr__(self) -> str:
        count, rest = len(self), repr(self._space).partition(" in ")[2]
        return f"DynamicIndex: {count:,} point{'s' * (count != 1)} in {rest}"

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the live points, their ids, the next id and the space."""
        ids, points, next_id = self._contents()
        with np.errstate(over="ignore"):
            if points.dtype == np.float64 and np.array_equal(
                narrow := points.astype(np.float32), points
            ):
                points = narrow
        return {"points": points, "ids": ids, "next_id": next_id, "space": self._space}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._space = state["space"]
        request = make_kept_request(state["points"], {"metric": self.metric, "box": self.box})
        self._handle = _run(_core.create_dynamic, request, _as_ids(state["ids"]), state["next_id"])
        self._start()


def _as_ids(given: Any) -> NDArray[np.int64]:
    ids = np.asarray(list(given) if isinstance(given, set | frozenset) else given)
    if ids.size and ids.dtype.kind not in "iu":
        raise TypeError(f"ids must be integers, not {ids.dtype}")
    if ids.dtype == np.uint64 and ids.max(initial=0) > _LARGEST_ID:
        raise ValueError(f"the id {ids.max()}, in row {ids.argmax()}, is unknown")
    return (
        np.require(ids, np.int64, ["C", "A"])
        if ids.dtype != np.int64 or not ids.flags.carray
        else ids
    )
