"""Clusters of different densities, at a known radius and at none. HDBSCAN needs scikit-learn."""

import numpy as np

import nearpair
from nearpair.sklearn import HDBSCAN

rng = np.random.default_rng(0)
tight = rng.uniform([0, 0], [1, 1], (300, 2))
next_to_it = rng.uniform([2, 0], [3, 1], (200, 2))
loose = rng.uniform([30, 30], [45, 45], (100, 2))
points = np.vstack([tight, next_to_it, loose])

labellings = {
    "DBSCAN at 0.3": nearpair.groups(points, 0.3, min_points=5),
    "DBSCAN at 4": nearpair.groups(points, 4, min_points=5),
    "HDBSCAN": HDBSCAN(min_cluster_size=60, min_samples=5).fit_predict(points),
}
for method, labels in labellings.items():
    _, sizes = np.unique(labels[labels >= 0], return_counts=True)
    print(f"{method}: clusters of {sizes.tolist()}, and {np.sum(labels < 0)} points of noise")
