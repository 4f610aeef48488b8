"""Cleans a 3-D scan: drops stray points, and then those that a second pass repeated."""

import numpy as np

import nearpair

rng = np.random.default_rng(0)
x, y = np.mgrid[0:1:0.01, 0:1:0.01].reshape(2, -1)  # a point each centimetre
surface = np.column_stack([x, y, 0.1 * np.sin(3 * x)])
second_pass = surface[:4000] + rng.uniform(-0.001, 0.001, (4000, 3))
dust = rng.uniform([0, 0, 0.3], 1, (50, 3))
scan = np.vstack([surface, second_pass, dust])
print(f"{len(scan)} points")

fourth_nearest = nearpair.nearest_neighbors(scan, k=4).distance[:, -1]
scan = scan[fourth_nearest < 3 * np.median(fourth_nearest)]
print(f"{len(scan)} without the strays")

scan = scan[nearpair.thin(scan, 0.005) == np.arange(len(scan))]
print(f"{len(scan)} with no two within 5 mm")
