"""Shapes of data in any dimension, most of which are ordinary and yet awkward to search."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from .inputs import Points


def _clusters(rng: Generator, n: int, d: int, count: int, distance: float) -> Points:
    centres = distance * rng.standard_normal((count, d))
    return rng.standard_normal((n, d)) + centres[rng.integers(count, size=n)]


def _embeddings(rng: Generator, n: int, d: int) -> Points:
    """Many topics, with most of the variance in a few directions."""
    turn = np.linalg.qr(rng.standard_normal((d, d)))[0]
    return ((_clusters(rng, n, d, 200, 1.5) / (3 + np.arange(d))) @ turn).astype(np.float32)


def _categories(rng: Generator, n: int, d: int) -> Points:
    """Two columns of one-hot codes."""
    rows, half = np.zeros((n, d)), d // 2
    rows[np.arange(n), rng.integers(half, size=n)] = 1
    rows[np.arange(n), rng.integers(half, d, size=n)] = 1
    return rows


def _with_a_default(rng: Generator, n: int, d: int) -> Points:
    rows = rng.standard_normal((n, d))
    rows[rng.random(n) < 0.2] = rows[0]
    return rows


def _with_sentinels(rng: Generator, n: int, d: int) -> Points:
    rows = rng.standard_normal((n, d))
    rows[rng.random(n) < 0.1, 0] = -99_999
    return rows


def _sheet(rng: Generator, n: int, d: int) -> Points:
    """A curved surface."""
    return np.sin(rng.random((n, 2)) @ rng.normal(0, 3, (2, d)) + rng.random(d))


SHAPES: dict[str, Callable[[Generator, int, int], Points]] = {
    "uniform": lambda rng, n, d: rng.random((n, d)),
    "gaussian": lambda rng, n, d: rng.standard_normal((n, d)),
    "components": lambda rng, n, d: _clusters(rng, n, d, 20, 2) * (1 + np.arange(d)) ** -0.5,
    "embeddings": _embeddings,
    "far_groups": lambda rng, n, d: _clusters(rng, n, d, 2, 1000),
    "one_hot": _categories,
    "sparse_bits": lambda rng, n, d: rng.binomial(1, min(3 / d, 0.5), (n, d)).astype(float),
    "alike": _with_a_default,
    "sentinels": _with_sentinels,
    "heavy_tails": lambda rng, n, d: np.exp(rng.normal(0, 2, (n, d))),
    "sheet": _sheet,
    "ratings": lambda rng, n, d: rng.integers(1, 6, (n, d)).astype(float),
}
