"""Estimators for scikit-learn: two that cluster, one that searches, and two that make graphs.

Each stands in for scikit-learn's class of the same name, takes dense input, and uses every CPU
unless `threads` or `n_jobs` is set.
"""

from .._extras import require

require("sklearn", "nearpair.sklearn")

from ._clusterers import DBSCAN, HDBSCAN  # noqa: E402
from ._neighbors import NearestNeighbors  # noqa: E402
from ._transformers import KNeighborsTransformer, RadiusNeighborsTransformer  # noqa: E402

__all__ = [
    "DBSCAN",
    "HDBSCAN",
    "KNeighborsTransformer",
    "NearestNeighbors",
    "RadiusNeighborsTransformer",
]

for _name in __all__:
    globals()[_name].__module__ = __name__  # So that pickles name no private module.
