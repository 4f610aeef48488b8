"""A tree to keep, for many queries against the same points."""

from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import as_doubles, counts_bits
from ._bits import as_one_or_more
from ._frames import is_frame, says_what_it_holds, unit_of
from ._located import as_list
from ._placement import IndexedPoints, Placement
from ._points import as_floats
from ._queries import _run, nearest_neighbors, pairs_within_radii
from ._request import Options, PointSet, Radius, Request, make_kept_request
from ._results import Neighbors, Pairs
from ._second_image import warn_of_second_image
from ._table import Table

# What holds only for the table that an index was built from.
_PASSING_FACTS = "frames", "is_trajectory", "is_unnamed", "took_unit", "has_other_unit"


class Index(IndexedPoints):
    """A set of points, with the tree that searches them.

    Every query accepts one as `points` or `other`. A call that names no metric or box uses the
    index's; it may name another Lp metric, and any other difference is an error. An index holds its
    own copy of the points, never changes, and serves any number of threads at once.

    Of the `Options`, `metric`, `box` and `columns` stay with the index, and the rest apply only to
    its build. Tables that it is asked about are brought to its own unit, system and frame.
    """

    _takes_arrays_as_they_are = True

    def __init__(self, points: ArrayLike | Table, **options: Unpack[Options]) -> None:
        self._build(points, make_kept_request(points, options), options)

    def _build(self, points: Any, request: Request, options: Options) -> None:
        self._handle = _run(_core.create_index, request)
        self._metric, box = options.get("metric", "euclidean"), options.get("box")
        if placement := request[2].placement:
            box = placement.box
            self._remember(points, placement, options)
        self._box = None if box is None else as_doubles(box, "box")

    def _remember(self, given: Any, placement: Placement, options: Options) -> None:
        (table,) = placement.tables
        stated = given._options if isinstance(given, Table) else {}
        self._metric, self._is_crystal = placement.metric, placement.is_crystal
        self._has_own_metric = (
            (options.get("metric") or stated.get("metric")) is not None
            or not table.fact("metric")
            or not (table.fact("names") or isinstance(given, Table))
        )
        self._rows, self._size = table.rows, table.size
        self._facts = {
            key: own for key, own in (table.facts or {}).items() if key not in _PASSING_FACTS
        }
        if as_list(options.get("columns") or stated.get("columns") or []):
            self._columns = table.fact("names") or None
        self._facts["is_reordered"] = (
            table.fact("is_reordered") or table.is_transformed
        ) and not self._has_own_metric
        self._takes_arrays_as_they_are = not (
            self._facts["is_reordered"]
            or self._is_crystal
            or self._rows is not None
            or counts_bits(self._metric)
        )

    def nearest(
        self,
        points: PointSet,
        k: int = 1,
        max_distance: Radius | None = None,
        **options: Unpack[Options],
    ) -> Neighbors:
        """The k nearest in the index to each of `points`, as `nearest_neighbors` finds them.

        d numbers are one point, unless d is 1, and give arrays of shape (1, k).
        """
        is_quick = not options and self._takes_arrays_as_they_are
        found = self._handle.nearest(Neighbors, points, k, max_distance) if is_quick else None
        if found is None:
            rows = self._as_rows(points)
            found = nearest_neighbors(rows, k, other=self, max_distance=max_distance, **options)
        return found

    def within(
        self,
        points: PointSet,
        radius: ArrayLike,
        sort: Literal["distance", "index"] | None = None,
        **options: Unpack[Options],
    ) -> Pairs:
        """The pairs at distance <= radius, with i from `points` and j from the index.

        d numbers are one point, unless d is 1. `radius` is one number, or one for each of `points`.
        `sort` is as in `pairs_within`.
        """
        is_quick = not options and sort is None and self._takes_arrays_as_they_are
        found = self._handle.within(Pairs, points, radius) if is_quick else None
        if found is not None:
            if self._box is not None:
                warn_of_second_image(as_doubles(radius, "radius"), self._box)
            return found
        return pairs_within_radii(self._as_rows(points), radius, sort, self, options)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of points, and their dimension."""
        return self._handle.shape

    @property
    def metric(self) -> str | float:
        """As it was given, or as its table implied."""
        return self._metric

    @property
    def box(self) -> NDArray[np.float64] | None:
        """A copy of the periodic lengths or cell, if there are any."""
        return None if self._box is None else self._box.copy()

    @property
    def nbytes(self) -> int:
        """The memory that the index holds."""
        return self._handle.nbytes

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        count, dimension = self.shape
        points = f"{count:,} {'point' if count == 1 else 'points'} in {dimension}-D"
        return (
            f"Index: {points}, metric={self._metric!r}{', periodic' if np.any(self._box) else ''}"
        )

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the points and the space. The tree is built again on loading."""
        state = vars(self) | {"_points": self.copy_points()}
        del state["_handle"]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        points = vars(self).pop("_points")
        self._handle = _run(
            _core.create_index,
            make_kept_request(points, {"metric": self._metric, "box": self._box}),
        )
        # Format 2 has the names of all a table's columns, and their units.
        names, units = vars(self).pop("_labels", None), vars(self).pop("_units", ())
        if names or units:
            self._facts = {"names": names, "unit": min(units) if len(units) == 1 else ""}
            self._columns = names or None

    def _as_rows(self, points: Any) -> Any:
        """Makes one point into a set of one."""
        if isinstance(points, np.void) and points.dtype.names:
            return np.array([points])
        if isinstance(points, IndexedPoints | Table) or len(getattr(points, "shape", ())) == 2:
            return points
        if counts_bits(self._metric) and not is_frame(points):
            return as_one_or_more(points, self.shape[1])
        if says_what_it_holds(points) and (is_frame(points) or unit_of(points) is None):
            return points
        if (
            hasattr(points, "axes")
            and len(points.axes[0])
            and isinstance(points.axes[0][0], str)
            and self.shape[1] > 1
            and np.ndim(points.iloc[0]) == 0
        ):
            return points.to_frame().T.infer_objects()  # A frame's row.
        if isinstance(points, list | tuple) and (unit := unit_of(points)) is not None:
            points = np.stack([own.to(unit) for own in points])
        values, dimension = as_floats(points, "points"), self.shape[1]
        if values.ndim > 1 or values.size == 0 or (values.ndim == dimension == 1):
            return points
        if values.size != dimension:
            raise ValueError(
                f"the index is {dimension}-D, so a point is {dimension} numbers, not {values.size}"
            )
        return (values if unit_of(points) is None else np.asanyarray(points)).reshape(1, dimension)
