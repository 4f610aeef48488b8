"""Boxes that bound where a point's partners can lie. They only prune: the library decides."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._column_order import latitude_axis_of
from .._core import EARTH_RADIUS
from .._request import Options

Doubles = NDArray[np.float64]

# Far more than the rounding of any distance: relative in Lp, and absolute on the unit sphere.
_SLACK = 1e-12


class Box(NamedTuple):
    """A closed box, or with one more leading axis many boxes. It is empty where low > high."""

    low: Doubles
    high: Doubles

    @staticmethod
    def at(positions: Doubles) -> "Box":
        """Each position as a box of its own."""
        return Box(positions, positions)

    def select(self, which: Any) -> "Box":
        return Box(self.low[which], self.high[which])

    def grown(self, reach: float | Doubles) -> "Box":
        """Rounding is monotonic, so this loses no position that is within reach."""
        margin = np.asarray(reach)[..., np.newaxis]
        with np.errstate(over="ignore", invalid="ignore"):
            return Box(self.low - margin, self.high + margin)

    def hull(self) -> "Box":
        """The one box around many."""
        return Box(self.low.min(axis=0, initial=np.inf), self.high.max(axis=0, initial=-np.inf))

    def meets(self, box: "Box") -> NDArray[np.bool_]:
        """Which of many boxes share a position with one box."""
        meeting = np.ones(len(self.low), bool)
        for axis, (low, high) in enumerate(zip(*box, strict=True)):
            meeting &= (self.low[:, axis] <= high) & (self.high[:, axis] >= low)
        return meeting


class Space(NamedTuple):
    metric: str | float
    threads: int | None

    @property
    def options(self) -> Options:
        return {"metric": self.metric, "threads": self.threads}

    @property
    def latitude_axis(self) -> int | None:
        return latitude_axis_of(self.metric)

    def positions(self, points: NDArray[Any]) -> Doubles:
        """Where the points lie in the space that is cut up: on the sphere, unit vectors."""
        doubles = np.ascontiguousarray(points, np.float64)
        if self.latitude_axis is None:
            return doubles
        latitude = np.radians(doubles[:, self.latitude_axis])
        longitude = np.radians(np.fmod(doubles[:, 1 - self.latitude_axis], 360))
        ring = np.cos(latitude)
        return np.column_stack(
            [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
        )

    def reach(self, distance: float | Doubles) -> Doubles:
        """The most that positions can differ along any axis when their points are this close."""
        if self.latitude_axis is None:
            with np.errstate(over="ignore"):
                return np.asarray(distance, np.float64) * (1 + _SLACK)
        angle = np.divide(distance, EARTH_RADIUS if self.metric == "earth" else 180 / np.pi)
        chord: Doubles = 2 * np.sin(np.minimum(angle, np.pi) / 2)
        return chord + _SLACK

    def near_walls(
        self, points: NDArray[Any], cell: Box, distance: float | Doubles
    ) -> NDArray[np.bool_]:
        """Which points of a cell might be within the distance of a point of another cell."""
        positions, reach = self.positions(points), self.reach(distance)
        near = np.zeros(len(points), bool)
        with np.errstate(over="ignore"):
            for axis in np.flatnonzero(np.isfinite(cell.low)):
                near |= positions[:, axis] <= cell.low[axis] + reach
            for axis in np.flatnonzero(np.isfinite(cell.high)):
                near |= positions[:, axis] >= cell.high[axis] - reach
        return near
