"""Warns when a radius reaches a second periodic image, which only `periodic_pairs` lists."""

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._warning import warn_caller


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
        warn_caller(
            "the radius is half the shortest period of the box or more, but each pair counts only "
            "once, at its nearest image: nearpair.periodic_pairs lists every image",
            SecondImageWarning,
        )
