"""What a plot shows, and where on the page each point and pair lies."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.float64]
Indices = NDArray[np.int64]
LARGEST_PLACE = 1e150


class Layer(NamedTuple):
    points: NDArray[Any]  # At least their first three axes, with NaN in a row that is left out.
    title: str
    name_of: Callable[[int], str] | None = None


class Scene(NamedTuple):
    layers: list[Layer]
    subject: str  # Such as "closest pair". "group", "dropped row" and "matched pair" add colours.
    metric: str
    dimension: int
    axis_names: tuple[str, str]
    pairs: Indices  # Rows of i and j. They may be a sample.
    pair_count: int
    vectors: Places | None = None  # From i to j, where the nearest image may not be the one meant.
    labels: Indices | None = None  # As groups and thin give them.
    box: Places | None = None  # Lengths, or one or more cells.
    sets: Indices | None = None  # Which cell each point of the first layer has.

    @property
    def is_spherical(self) -> bool:
        return self.is_on_earth or self.metric == "sky"

    @property
    def is_on_earth(self) -> bool:
        return self.metric in ("earth", "great-circle")

    def in_range(self) -> "Scene":
        """Scaled down, if matplotlib's arithmetic would overflow."""
        parts = [layer.points[:, :3] for layer in self.layers]
        if not any((np.abs(own, dtype=float) > LARGEST_PLACE).any() for own in parts):
            return self
        first, second = (f"{name} / 1e200" for name in self.axis_names)
        return self._replace(
            layers=[layer._replace(points=layer.points[:, :3] / 1e200) for layer in self.layers],
            axis_names=(first, second),
            vectors=None if self.vectors is None else self.vectors / 1e200,
            box=None if self.box is None else self.box / 1e200,
        )

    def places(self) -> list[Places]:
        """Each layer across and up the page."""
        flat = [np.zeros((len(layer.points), 2)) for layer in self.layers]
        for own, layer in zip(flat, self.layers, strict=True):
            own[:, : self.dimension] = (
                layer.points[:, 1::-1] if self.is_on_earth else layer.points[:, :2]
            )
        if self.is_spherical:
            start = _first_longitude(
                np.concatenate([own[:, 0] for own in flat]), -180 * (self.is_on_earth)
            )
            for own in flat:
                own[:, 0] = (own[:, 0] - start) % 360 + start
        return flat

    def lines(self, places: list[Places]) -> Places:
        """One for each pair, or two where it wraps round: one leaves, and the other comes back."""
        start, end = places[0][self.pairs[:, 0]], places[-1][self.pairs[:, 1]]
        shift = np.zeros_like(start)
        if self.is_spherical:
            shift[:, 0] = -360 * np.round((end[:, 0] - start[:, 0]) / 360)
        elif self.vectors is not None:
            shift[:, : self.dimension] = self.vectors[:, :2] - (end - start)[:, : self.dimension]
        elif self.box is not None:
            shift[:, : self.dimension] = self._shifts_to_near_images(self.box)[:, :2]
        wraps = np.abs(shift).sum(axis=1) > 1e-9 * np.abs(end - start).sum(axis=1)
        back = np.stack([end[wraps], start[wraps] - shift[wraps]], axis=1)
        return np.concatenate([np.stack([start, end + shift], axis=1), back])

    def _shifts_to_near_images(self, box: Places) -> Places:
        (i, j), axes = self.pairs.T, min(self.dimension, 3)
        apart = self.layers[-1].points[j, :axes].astype(float) - self.layers[0].points[i, :axes]
        cells = (
            np.diag(np.resize(box, self.dimension)[:axes])[None]
            if box.ndim == 1
            else box.reshape(-1, axes, axes)
        )
        which = self.sets[i] if self.sets is not None and len(cells) > 1 else np.zeros(1, int)
        turns = np.round(apart[:, None] @ np.linalg.pinv(cells)[which])
        return np.asarray(-(turns @ cells[which])[:, 0])


def _first_longitude(longitudes: Places, usual: float) -> float:
    """The usual edge of the page, unless it would cut a small field in two."""
    turned = (longitudes[np.isfinite(longitudes)] - usual) % 360
    if len(turned) and np.ptp(turned) > 180 > np.ptp((turned + 180) % 360):
        return 0 if usual else -180
    return usual
