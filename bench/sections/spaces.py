"""The sphere and periodic cells, against open space and against their peers."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import nearpair
from harness import answers, inputs, radius_peers
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.timing import race

_SKEWED = np.array([[1, 0, 0], [0.5, 1, 0], [0.3, -0.4, 1]])


def _job(bench: Bench, query: str, points: Points, **space: Any) -> Callable[[], Any]:
    if query == "closest":
        return partial(nearpair.closest_pairs, points, 1000, **space)
    if query == "neighbours":
        return partial(nearpair.nearest_neighbors, points, **space)
    radius = inputs.radius_for(points, bench.size(10 * MILLION), **space)
    return partial(nearpair.pairs_within, points, radius, **space)


def spaces(bench: Bench) -> None:
    cube = inputs.uniform(bench.size(MILLION), 3)
    cases = [
        ("the sphere", inputs.sky(len(cube)), {"metric": "sky"}, 2.5),
        ("an upright cell", cube, {"box": 1}, 1.5),
        ("a skewed cell", cube @ _SKEWED, {"box": _SKEWED}, 1.5),
    ]
    for query in ("closest", "within", "neighbours"):
        rows = [
            (name, bench.ours(_job(bench, query, points, **space)), target)
            for label, points, space, target in cases
            if bench.wants(name := f"{label}: {query}")
        ]
        if rows:
            base = bench.ours(_job(bench, query, cube), name="open 3-D")
            race([base, *(ours for _, ours, _ in rows)], rounds=5)
            for name, ours, target in rows:
                bench.slower(name, ours, base, target)


def spaces_within(bench: Bench) -> None:
    cube = inputs.uniform(bench.size(MILLION), 3)
    on_sphere = [radius_peers.astropy_within, radius_peers.ball_tree_within]
    upright = [
        partial(radius_peers.vesin_within, cell=np.eye(3)),
        partial(radius_peers.scipy_within, boxsize=1),
    ]
    skewed = [partial(radius_peers.vesin_within, cell=_SKEWED)]
    for label, points, space, pairs, peers, target in [
        ("the sphere", inputs.sky(len(cube)), {"metric": "sky"}, MILLION, on_sphere, 10),
        ("an upright cell", cube, {"box": 1}, 10 * MILLION, upright, 8),
        ("a skewed cell", cube @ _SKEWED, {"box": _SKEWED}, 10 * MILLION, skewed, 8),
    ]:
        if bench.wants(name := f"{label}, {bench.size(pairs):,} pairs"):
            radius = inputs.radius_for(points, bench.size(pairs), **space)
            call = partial(nearpair.pairs_within, points, radius, **space)
            ours = bench.ours(call, answers.pairs_answer)
            bench.compare(name, ours, bench.peers(points, [peer(radius) for peer in peers]), target)
