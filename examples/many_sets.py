"""The closest approach in each of 1,000 frames of a simulation, in one call."""

import numpy as np

import nearpair

FRAMES, PARTICLES, SIDE = 1000, 30, 10.0
rng = np.random.default_rng(0)
start, velocity = rng.uniform(0, SIDE, (PARTICLES, 3)), rng.uniform(-0.01, 0.01, (PARTICLES, 3))
positions = np.vstack([start + frame * velocity for frame in range(FRAMES)])
frame_of_row = np.repeat(np.arange(FRAMES), PARTICLES)

closest = nearpair.closest_pairs(positions, k=1, by=frame_of_row, box=SIDE)
print(f"{len(closest)} frames, {np.sum(closest.distance < 0.5)} with a pair closer than 0.5")

i, j, distance = closest[closest.distance.argmin()]  # i and j are rows of the whole input.
print(f"particles {i % PARTICLES} and {j % PARTICLES}: {distance:.3f} in frame {frame_of_row[i]}")
