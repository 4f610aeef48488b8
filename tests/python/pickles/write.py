"""Writes pickles for test_old_pickles.py, with the nearpair that is installed.

Run it with a release's own build, and never write an existing file again:

    python write.py 86f24b6

| folder  | nearpair       | Python | NumPy | pandas | scikit-learn |
| 86f24b6 | commit 86f24b6 | 3.11.7 | 2.4.6 | 3.1.2  | 1.9.1        |
| 7d4fbff | commit 7d4fbff | 3.11.7 | 2.4.6 | 3.1.2  | 1.9.1        |
"""

import pickle
import sys
from pathlib import Path

import pandas as pd

import nearpair
from nearpair.sklearn import KNeighborsTransformer, RadiusNeighborsTransformer

POINTS = [[0, 0], [30, 40], [3, 4], [30, 52], [300, 400]]
QUERIES = [[3, 0], [30, 49]]

stats = nearpair.Stats()
objects = {
    "pair": nearpair.closest_pair(POINTS, algorithm="lenhof-smid", stats=stats),
    "stats": stats,
    "pairs": nearpair.closest_pairs(POINTS, 2),
    "pairs_of_two_sets": nearpair.pairs_within(QUERIES, 3, "index", other=POINTS),
    "spanning_tree": nearpair.minimum_spanning_tree(POINTS[:4]),
    "neighbors": nearpair.nearest_neighbors(QUERIES, 2, other=POINTS),
    "k_transformer": KNeighborsTransformer(1).fit(pd.DataFrame(POINTS, columns=["x", "y"])),
    "radius_transformer": RadiusNeighborsTransformer(7, metric="manhattan", box=[0, 50]).fit(
        POINTS
    ),
}
if sys.argv[1] != "86f24b6":
    from astropy import units

    from nearpair.sklearn import DBSCAN, HDBSCAN

    places = pd.DataFrame({"lat": [0, 0, 60], "lon": [0, 1, 179.5]})
    objects |= {
        "index": nearpair.Index(POINTS, metric="manhattan", box=[0, 50]),
        "index_of_a_frame": nearpair.Index(pd.DataFrame(POINTS, columns=["east", "up"])),
        "index_of_lengths": nearpair.Index(POINTS * units.km),
        "index_of_places": nearpair.Index(places, metric="earth"),
        "index_of_flat_places": nearpair.Index(places),
        "kdtree": nearpair.KDTree(POINTS),
        "contacts": nearpair.periodic_pairs([[0, 0], [1, 0]], 3, 4),
        "dbscan": DBSCAN(15, min_samples=2).fit(POINTS),
        "hdbscan": HDBSCAN(2).fit(POINTS),
        "earth_transformer": KNeighborsTransformer(1, metric="earth").fit(places),
    }
folder = Path(__file__).parent / sys.argv[1]
folder.mkdir()
for name, value in objects.items():
    (folder / f"{name}.pickle").write_bytes(pickle.dumps(value))
