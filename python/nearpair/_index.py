"""A tree to keep, for many queries against the same points."""

from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import as_doubles
from ._column_order import check_angle_order, check_same_order, labels_of, latitude_axis_of
from ._points import as_floats
from ._queries import build_index, nearest_neighbors, pairs_within, pairs_within_radii
from ._request import IndexedPoints, Options, PointSet, check_names_and_units
from ._results import Neighbors, Pairs
from ._second_image import warn_of_second_image
from ._units import units_of


class Index(IndexedPoints):
    """A set of points, with the tree that searches them.

    Every query accepts one as `points` or `other`. A call that names no metric or box uses the
    index's; it may name another Lp metric, and any other difference is an error. An index holds its
    own copy of the points, never changes, and serves any number of threads at once.

    Of the `Options`, `metric` and `box` stay with the index, and the rest apply only to its build.
    """

    def __init__(self, points: ArrayLike, **options: Unpack[Options]) -> None:
        self._handle = build_index(points, options)
        self._metric = options.get("metric", "euclidean")
        box = options.get("box")
        self._box = None if box is None else as_doubles(box, "box")
        self._labels, self._units = labels_of(points, "points"), units_of(points)

    def nearest(
        self,
        points: PointSet,
        k: int = 1,
        max_distance: float | None = None,
        **options: Unpack[Options],
    ) -> Neighbors:
        """The k nearest in the index to each of `points`, as `nearest_neighbors` finds them.

        d numbers are one point, unless d is 1, and give arrays of shape (1, k).
        """
        found = None if options else self._handle.nearest(Neighbors, points, k, max_distance)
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
        found = None if options or sort is not None else self._handle.within(Pairs, points, radius)
        if found is not None:
            if self._box is not None:
                warn_of_second_image(as_doubles(radius, "radius"), self._box)
            return found
        rows, radii = self._as_rows(points), as_doubles(radius, "radius")
        if radii.ndim == 0:
            return pairs_within(rows, float(radii), sort, other=self, **options)
        return pairs_within_radii(rows, radii, sort, self, options)

    def copy_points(self) -> NDArray[np.float64]:
        """The points, in their order. In a periodic space they may be other images of the same."""
        points = np.empty(self.shape)
        self._handle.copy_points(points)
        return points

    @property
    def shape(self) -> tuple[int, int]:
        """The number of points, and their dimension."""
        return self._handle.shape

    @property
    def metric(self) -> str | float:
        """As it was given."""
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
        self._handle = build_index(points, {"metric": self._metric, "box": self._box})

    def _as_rows(self, points: PointSet) -> PointSet:
        """Makes one point into a set of one."""
        if isinstance(points, np.void) and points.dtype.names:
            return np.array([points])
        if isinstance(points, IndexedPoints) or len(getattr(points, "shape", ())) == 2:
            return points
        values, dimension = as_floats(points, "points"), self.shape[1]
        if values.ndim > 1 or values.size == 0 or (values.ndim == dimension == 1):
            return points
        if values.size != dimension:
            raise ValueError(
                f"the index is {dimension}-D, so a point is {dimension} numbers, not {values.size}"
            )
        latitude_axis = latitude_axis_of(self._metric)
        check_names_and_units(points, self, latitude_axis)
        labels = list(map(str, getattr(points, "axes", [[]])[0]))  # A data frame's row has them.
        check_same_order(labels, self._labels, "the point and the index")
        check_angle_order(labels, "the point", latitude_axis)
        return values.reshape(1, dimension)
