"""Boxes that bound where a point's partners can lie. They only prune: the library decides."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import as_doubles, counts_bits, latitude_axis_of
from .._request import Options

Doubles = NDArray[np.float64]

# Far more than the rounding of any distance: relative in Lp and through a periodic wall, and
# absolute on the unit sphere.
_SLACK = 1e-12
_COSINE_SLACK = 1e-9  # Scaling a row to length 1 rounds once for each of up to 2^20 axes.
_LEAST_EARTH_RADIUS = 6_335_439  # Of curvature: nowhere does the vertical turn faster.
_ONES = np.array([byte.bit_count() for byte in range(256)], np.uint8)
_MOST_AXES = 16  # More would prune little, and make the boxes of wide vectors outweigh them.
_BLOCK_VALUES = 1 << 16  # Wide rows become doubles this many numbers at a time.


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


class Space(NamedTuple):
    metric: str | float
    lengths: Doubles | None  # Of a periodic box, as the library takes them.
    threads: int | None
    axes: slice | NDArray[np.intp] = slice(None)  # Those that positions keep.

    @staticmethod
    def of(metric: str | float, box: ArrayLike | None, threads: int | None) -> "Space":
        lengths = None if box is None else np.array(as_doubles(box, "box"), ndmin=1)
        if lengths is not None and lengths.ndim != 1:
            raise ValueError(
                "box must be one length or a length for each axis: nearpair.dask does not serve "
                f"a cell, and this has shape {lengths.shape}"
            )
        return Space(metric, lengths, threads)

    @property
    def options(self) -> Options:
        return {"metric": self.metric, "box": self.lengths, "threads": self.threads}

    @property
    def latitude_axis(self) -> int | None:
        return latitude_axis_of(self.metric)

    @property
    def is_cosine(self) -> bool:
        return isinstance(self.metric, str) and self.metric == "cosine"

    def narrowed(self, sample: NDArray[Any]) -> "Space":
        """For wide vectors, the space whose positions keep only the sample's widest axes."""
        if sample.shape[1] <= _MOST_AXES or counts_bits(self.metric):
            return self
        low, high = Box.at(self.positions(sample) / 2).hull()  # Halved, lest a width overflow.
        return self._replace(axes=np.sort(np.argsort(low - high, kind="stable")[:_MOST_AXES]))

    def periods(self, axis_count: int) -> Doubles:
        """For each axis of the positions, its period, or infinity if it is open."""
        lengths = np.zeros(1) if self.lengths is None else self.lengths
        kept = np.repeat(lengths, axis_count) if len(lengths) == 1 else lengths[self.axes]
        return np.where(kept > 0, kept, np.inf)

    def positions(self, points: NDArray[Any]) -> Doubles:
        """Where the points lie in the space that is cut up.

        On the sphere and under cosine they are unit vectors, and in a box they are wrapped. Packed
        bits lie at their number of ones, or under Jaccard's distance at its logarithm.
        """
        if counts_bits(self.metric):
            ones: Doubles = _ONES[points.astype(np.uint8)].sum(
                axis=1, keepdims=True, dtype=np.float64
            )
            return ones if self.metric == "hamming" else np.log(np.maximum(ones, 1))
        if self.is_cosine:
            blocks = np.array_split(points, points.size // _BLOCK_VALUES + 1)
            return np.concatenate([_directions(block, self.axes) for block in blocks])
        doubles = np.ascontiguousarray(points[:, self.axes], np.float64)
        if self.latitude_axis is not None:
            return _on_sphere(doubles[:, self.latitude_axis], doubles[:, 1 - self.latitude_axis])
        if self.lengths is not None:
            return _wrapped(doubles, self.periods(doubles.shape[1]))
        return doubles

    def reach(self, distance: float | Doubles) -> Doubles:
        """The most that positions can differ along any axis when their points are this close."""
        if self.is_cosine:
            chord: Doubles = np.sqrt(2 * np.minimum(distance, 2))
            return chord + _COSINE_SLACK
        if counts_bits(self.metric) and self.metric == "jaccard":
            with np.errstate(divide="ignore"):
                logarithm: Doubles = -np.log1p(-np.minimum(distance, 1))
            return logarithm + _COSINE_SLACK
        if self.latitude_axis is None:
            with np.errstate(over="ignore"):
                return np.asarray(distance, np.float64) * (1 + _SLACK)
        angle = np.divide(distance, _LEAST_EARTH_RADIUS if self.latitude_axis == 0 else 180 / np.pi)
        chord = 2 * np.sin(np.minimum(angle, np.pi) / 2)
        return chord + _SLACK

    def meeting(self, boxes: Box, box: Box) -> NDArray[np.bool_]:
        """Which of many boxes share a position with one box, or with an image of it."""
        meeting = np.ones(len(boxes.low), bool)
        shifts = self.periods(len(box.low)) * (1 - _SLACK)
        for lows, highs, low, high, shift in zip(
            boxes.low.T, boxes.high.T, *box, shifts, strict=True
        ):
            overlap = (lows <= high) & (highs >= low)
            if shift < np.inf:
                with np.errstate(over="ignore"):
                    overlap |= (lows + shift <= high) | (low + shift <= highs)
            meeting &= overlap
        return meeting

    def near_walls(
        self, points: NDArray[Any], cell: Box, distance: float | Doubles
    ) -> NDArray[np.bool_]:
        """Which points might be within the distance of a point of another cell than their own.

        `cell` is that of all the points, or one for each.
        """
        positions, reach = self.positions(points), self.reach(distance)
        near = np.zeros(len(points), bool)
        with np.errstate(over="ignore", invalid="ignore"):
            for axis, period in enumerate(self.periods(positions.shape[1])):
                low, high = cell.low[..., axis], cell.high[..., axis]
                if period < np.inf:
                    wall = (period - period / 2) * (1 - _SLACK)
                    low, high = np.maximum(low, -wall), np.minimum(high, wall)
                if np.isfinite(low).any():
                    near |= positions[:, axis] <= low + reach
                if np.isfinite(high).any():
                    near |= positions[:, axis] >= high - reach
        return near


def _directions(points: NDArray[Any], axes: slice | NDArray[np.intp]) -> Doubles:
    doubles = np.array(points, np.float64, order="C")
    doubles /= np.abs(doubles).max(axis=1, keepdims=True)  # Lest the squares overflow or vanish.
    directions: Doubles = doubles[:, axes] / np.linalg.norm(doubles, axis=1, keepdims=True)
    return directions


def _on_sphere(latitude: Doubles, longitude: Doubles) -> Doubles:
    latitude, longitude = np.radians(latitude), np.radians(np.fmod(longitude, 360))
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _wrapped(points: Doubles, periods: Doubles) -> Doubles:
    """Into [-period / 2, period / 2], which unlike [0, period) never rounds."""
    wrapped = np.fmod(points, periods)
    wrapped -= np.where(np.abs(wrapped) > periods / 2, np.copysign(periods, wrapped), 0)
    return wrapped
