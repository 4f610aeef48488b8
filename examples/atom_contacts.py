"""The shells of neighbours round an atom of silicon, from a cell of just two atoms."""

import numpy as np

import nearpair

cell = 5.431 / 2 * np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]])  # in angstroms, a vector a row
positions = np.array([[0, 0, 0], [0.25, 0.25, 0.25]]) @ cell

contacts = nearpair.periodic_pairs(positions, 5.5, cell, full=True)
shells = np.unique(contacts.distance[contacts.i == 0].round(3), return_counts=True)
for distance, count in zip(*shells, strict=True):
    print(f"{count} atoms at {distance:.3f}")
