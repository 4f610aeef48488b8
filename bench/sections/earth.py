"""Geodesics on the ellipsoid, against the sphere and against a join that PROJ then measures."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from pyproj import Geod
from sklearn.neighbors import BallTree

import nearpair
from harness import answers, inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.peers import THREADS, Peer, choices
from harness.timing import race

_LEAST_RADIUS = 6_335_439  # Of curvature, so that a sphere's search loses no pair.


def _towns(count: int) -> Points:
    """3,000 towns in 25 regions, with sizes by Zipf's law and a few kilometres wide."""
    rng = np.random.default_rng(0)
    regions = rng.uniform([-40, -180], [60, 180], (25, 2))
    centres = rng.choice(regions, 3000) + rng.normal(0, 6, (3000, 2))
    shares = np.arange(1, len(centres) + 1) ** -0.8
    town = rng.choice(len(centres), count, p=shares / shares.sum())
    widths = 0.02 + 0.3 * np.sqrt(shares[town, np.newaxis])
    return np.clip(centres[town] + widths * rng.normal(size=(count, 2)), [-90, -999], [90, 999])


def _at_sea(places: Points, count: int) -> Points:
    """Over 800 km from any of the places."""
    spread = inputs.sky(4 * count)[:, ::-1]
    shore = nearpair.nearest_neighbors(spread, other=places, metric="earth").distance[:, 0]
    return np.ascontiguousarray(spread[shore > 800e3][:count])


def _ball_tree_join(other: Points, radius: float) -> Peer:
    def call(places: Points, leaf_size: int) -> Any:
        tree = BallTree(np.radians(other), leaf_size, metric="haversine")

        def join(rows: Any) -> Any:
            found = tree.query_radius(np.radians(places[rows]), radius / _LEAST_RADIUS)
            i, j = np.repeat(rows, [len(own) for own in found]), np.concatenate(found)
            metres = Geod(ellps="WGS84").inv(*places[i].T[::-1], *other[j].T[::-1])[2]
            return np.array([i, j])[:, metres <= radius]

        # Near places follow one another, which keeps the tree in the cache.
        order = np.lexsort((places[:, 1], np.round(places[:, 0], 1)))
        with ThreadPoolExecutor(THREADS) as pool:
            return np.hstack(list(pool.map(join, np.array_split(order, 16 * THREADS))))

    variants = choices("leaf_size", 10, 20, 40)
    return Peer("scikit-learn and pyproj", call, lambda ij: answers.pair_checksum(*ij), variants)


def earth(bench: Bench) -> None:
    places = _towns(bench.size(MILLION))
    a, b = places[: len(places) // 2], places[len(places) // 2 :]
    at_sea = _at_sea(places, bench.size(MILLION // 10))
    jobs: list[tuple[str, Callable[..., Any], float]] = [
        ("near: 1,000 closest pairs", partial(nearpair.closest_pairs, places, 1000), 1.5),
        ("near: pairs within 2 km", partial(nearpair.pairs_within, places, 2000), 1.5),
        ("near: 5 neighbours", partial(nearpair.nearest_neighbors, places, 5), 1.5),
        ("near: thinning to 500 m", partial(nearpair.thin, places, 500), 1.5),
        ("near: matching within 500 m", partial(nearpair.match, a, b, 500), 1.5),
        ("far: the count at 1,000 km", partial(nearpair.count_pairs, places, 1e6), 5),
        ("far: the farthest pair", partial(nearpair.farthest_pairs, places), 5),
        ("far: from mid-ocean", partial(nearpair.nearest_neighbors, at_sea, other=places), 5),
    ]
    for name, job, target in jobs:
        if bench.wants(name):
            base = bench.ours(partial(job, metric="great-circle"), name="great-circle")
            ours = bench.ours(partial(job, metric="earth"))
            race([base, ours], rounds=5)
            bench.slower(name, ours, base, target)
    if bench.wants(name := "a join within 500 m"):
        join = partial(nearpair.pairs_within, a, 500, other=b, metric="earth")
        ours = bench.ours(join, answers.pairs_answer)
        bench.compare(name, ours, bench.peers(a, [_ball_tree_join(b, 500)]), 30)
