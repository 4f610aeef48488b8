"""The queries on Dask arrays and frames, for points that do not fit on one machine.

Space is cut, from a sample, into parts about the size of the largest chunk. Each part is solved on
its own, and only the points near the cuts meet those of other parts. Indices are rows of the whole
array, and the results are exactly those of the functions in `nearpair`, ties included.

The options are as they are there, except that a box cannot be a cell. `threads` is for each task,
and is 1 by default because Dask runs a task on every core.
"""

from .._extras import require

require("dask.array", "nearpair.dask")

from ._closest import closest_pairs  # noqa: E402
from ._count import count_pairs  # noqa: E402
from ._groups import groups  # noqa: E402
from ._neighbors import nearest_neighbors  # noqa: E402
from ._within import pairs_within  # noqa: E402

__all__ = ["closest_pairs", "count_pairs", "groups", "nearest_neighbors", "pairs_within"]
