"""The point sets that the benchmark measures, all from fixed seeds."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nearpair
from support import datasets

Points = NDArray[np.float64]
MILLION = 1_000_000


def uniform(count: int, dimension: int) -> Points:
    return np.random.default_rng(dimension).random((count, dimension))


def clustered(count: int, dimension: int) -> Points:
    """200 Gaussian clusters in the unit cube, from 0.005 to 0.03 wide, in random order."""
    rng = np.random.default_rng(dimension)
    centres, widths = rng.random((200, dimension)), rng.uniform(0.005, 0.03, (200, 1))
    cluster = rng.integers(200, size=count)
    return centres[cluster] + widths[cluster] * rng.standard_normal((count, dimension))


def surface(count: int, dimension: int) -> Points:
    """A wavy sheet across the unit cube, or a wavy curve across the square."""
    ground = uniform(count, dimension - 1)
    return np.column_stack([ground, 0.5 + 0.25 * np.sin(2 * np.pi * ground).prod(axis=1)])


def outside(points: Points, count: int) -> Points:
    """Uniform in a shell around the points' box, a tenth of the box thick on every side."""
    low, high = points.min(axis=0), points.max(axis=0)
    drawn = np.random.default_rng(5).uniform(-0.1, 1.1, (4 * count + 100, points.shape[1]))
    return low + (high - low) * drawn[((drawn < 0) | (drawn > 1)).any(axis=1)][:count]


def standard(count: int) -> Iterator[tuple[str, Callable[[], Points]]]:
    """The four sets that most tables use: a label, and a function that makes the set."""
    for dimension in (2, 3):
        for make in (uniform, clustered):
            yield f"{dimension}-D {make.__name__}", partial(make, count, dimension)


def sky(count: int) -> Points:
    """Right ascension and declination in degrees, uniform on the sphere."""
    turn, height = uniform(count, 2).T
    return np.column_stack([360 * turn, np.degrees(np.arcsin(2 * height - 1))])


def ball(count: int) -> Points:
    direction = np.random.default_rng(4).standard_normal((count, 3))
    return direction / np.linalg.norm(direction, axis=1)[:, None] * np.cbrt(uniform(count, 1))


def public(name: str) -> Points | None:
    if datasets.folder() is None:
        print(f"  {name}: skipped, as NEARPAIR_TEST_DATA is unset")
        return None
    return np.ascontiguousarray(datasets.load(name))


def radius_for(points: Points, pairs: int, **space: Any) -> float:
    """A radius that holds about so many pairs. It is round, so that no pair lies right on it."""
    step = max(len(points) // 30_000, 1)  # a random 1/step of the points has 1/step² of the pairs
    radius = nearpair.kth_distance(points[::step], max(pairs // step**2, 1), **space)
    return float(f"{radius:.3g}")
