"""A table that has a cell is a crystal, in which a pair counts at every image."""

from typing import Any

import numpy as np

from . import _core
from ._request import Request, reach_of

_MARGIN = 1 - 1e-9


def first_image_reach(request: Request) -> float:
    """Up to this distance the nearest image is the only one that counts."""
    _, _, settings, _ = request
    if not (settings.placement and settings.placement.is_crystal) or settings.box is None:
        return np.inf
    return _core.shortest_period(settings.box) / 2 * _MARGIN - reach_of(request)


def with_every_image(request: Request) -> Request:
    """As the functions for crystals take it: plain rows, and no index."""
    _, _, settings, handles_signals = request
    sets: list[Any] = list(request[:2])
    for side, own in enumerate(sets):
        if isinstance(own, _core.Index):
            own.copy_points(points := np.empty(own.shape))
            sets[side] = points
        elif own is not None:
            sets[side] = np.ascontiguousarray(own)
    if settings.metric == _core.MINKOWSKI and settings.p == 2:
        settings = settings._replace(metric=_core.EUCLIDEAN, p=0.0)
    return sets[0], sets[1], settings, handles_signals
