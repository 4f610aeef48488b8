"""Warns when a radius reaches a second periodic image, which only `periodic_pairs` lists."""

import sys
import warnings
from types import FrameType

import numpy as np
from numpy.typing import NDArray

from . import _core


class SecondImageWarning(UserWarning):
    """The radius can reach several images of one point, of which only the nearest counts."""


def warn_of_second_image(
    radius: float | NDArray[np.float64], box: NDArray[np.float64] | None, *sets: object
) -> None:
    """For a query that has been checked. Without a `box`, that of an index among `sets` applies."""
    for given in sets:
        if box is None:
            box = getattr(given, "_box", None)
    if box is None:
        return
    period = _core.shortest_period(box)
    largest = radius if isinstance(radius, float) else np.max(radius, initial=0)
    if period / 2 <= largest and period < np.inf:
        # The text has no numbers, so that Python shows it once for a loop over many cells.
        warnings.warn(
            "the radius is half the shortest period of the box or more, but each pair counts only "
            "once, at its nearest image: nearpair.periodic_pairs lists every image",
            SecondImageWarning,
            stacklevel=_level_of_caller(),
        )


def _level_of_caller() -> int:
    """The first frame outside this package, as the function that calls this one counts them."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    return level
