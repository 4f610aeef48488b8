"""Exact closest pairs, neighbours and spanning trees.

>>> import nearpair
>>> nearpair.closest_pair([[0, 0], [9, 9], [3, 4]])
Pair(i=0, j=2, distance=5.0)

Every query takes the keyword options that `Options` describes. Its points are an array, a data
frame, a `Table` from `read`, or an `Index`. `KDTree` stands in for SciPy's class, `nearpair.ase`
for ASE's neighbour list, `nearpair.sklearn` for scikit-learn's, and `nearpair.dask` runs on Dask.
"""

from . import _core
from . import ase as ase  # not in __all__, where `import *` would hide ASE itself
from ._contacts import Contact, Contacts
from ._core import EARTH_RADIUS, default_memory_budget, default_threads, release_memory, simd
from ._dynamic import DynamicIndex
from ._graphs import deduplicate, groups, match, minimum_spanning_tree, sample, thin
from ._index import Index
from ._kdtree import KDTree
from ._periodic import periodic_pairs
from ._queries import (
    InexactWarning,
    closest_pair,
    closest_pairs,
    count_pairs,
    distance_quantile,
    farthest_pairs,
    iter_pairs_within,
    kth_distance,
    nearest_neighbors,
    neighbor_counts,
    pairs_within,
)
from ._request import Options, Stats
from ._results import Neighbors, Pair, Pairs
from ._second_image import SecondImageWarning
from ._table import Table, read

__version__ = _core.VERSION

__all__ = [
    "EARTH_RADIUS",
    "Contact",
    "Contacts",
    "DynamicIndex",
    "Index",
    "InexactWarning",
    "KDTree",
    "Neighbors",
    "Options",
    "Pair",
    "Pairs",
    "SecondImageWarning",
    "Stats",
    "Table",
    "closest_pair",
    "closest_pairs",
    "count_pairs",
    "deduplicate",
    "default_memory_budget",
    "default_threads",
    "distance_quantile",
    "farthest_pairs",
    "groups",
    "iter_pairs_within",
    "kth_distance",
    "match",
    "minimum_spanning_tree",
    "nearest_neighbors",
    "neighbor_counts",
    "pairs_within",
    "periodic_pairs",
    "read",
    "release_memory",
    "sample",
    "simd",
    "thin",
]

# Pickles and tracebacks then name a class by its public name, which lasts.
for _class in (
    Contact,
    Contacts,
    DynamicIndex,
    Index,
    InexactWarning,
    KDTree,
    Neighbors,
    Pair,
    Pairs,
    SecondImageWarning,
    Stats,
    Table,
):
    _class.__module__ = __name__
