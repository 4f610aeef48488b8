"""Balls and labels against the same queries on plain points; each point's count; and samples."""

from functools import partial
from typing import Any

import fpsample
import numpy as np
from scipy.spatial import cKDTree

import nearpair
from harness import inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.peers import SCIPY_VARIANTS, THREADS, Peer
from harness.timing import contender, race

_SHAPES = inputs.uniform, inputs.clustered, inputs.surface


def _against_plain(bench: Bench, name: str, ours: Any, plain: Any, at_most: float) -> None:
    timed, base = bench.ours(ours), bench.ours(plain, name="plain points")
    race([base, timed], rounds=5)
    bench.slower(name, timed, base, at_most)


def _balls(bench: Bench, name: str, points: Points, span: float) -> None:
    """The radii are even in their logarithm, and scaled so that about 5 pairs a point touch."""
    radius = inputs.radius_for(points, 5 * len(points))
    wanted = nearpair.count_pairs(points, radius)
    radii = radius / span * span ** np.random.default_rng(0).random(len(points))
    for _ in range(6):
        radii *= (wanted / max(nearpair.count_pairs(points, 0, radii=radii), 1)) ** 0.4
    touching = partial(nearpair.pairs_within, points, 0, radii=radii)
    _against_plain(bench, name, touching, partial(nearpair.pairs_within, points, radius), 3)


def conditions(bench: Bench) -> None:
    rng = np.random.default_rng(0)
    for make in _SHAPES:
        points = make(bench.size(MILLION), 3)
        for span in 2, 30:
            if bench.wants(name := f"{make.__name__}: touching balls, radii span {span}x"):
                _balls(bench, name, points, span)
        labels = {
            "10 labels, mixed": rng.integers(10, size=len(points)),
            "1,000 patches": nearpair.nearest_neighbors(points, other=points[:1000]).index[:, 0],
            "10 patches": nearpair.nearest_neighbors(points, other=points[:10]).index[:, 0],
        }
        for title, own in labels.items():
            if bench.wants(name := f"{make.__name__}: the nearest of another label, {title}"):
                plain = partial(nearpair.nearest_neighbors, points)
                _against_plain(bench, name, partial(plain, different=own), plain, 4)


def _scipy_counts(radius: float) -> Peer:
    def call(points: Points, **options: Any) -> Any:
        tree = cKDTree(points, **options)
        return tree.query_ball_point(
            points[tree.indices], radius, workers=THREADS, return_length=True
        )

    return Peer("SciPy", call, lambda counts: np.sort(counts - 1), SCIPY_VARIANTS)


def partner_counts(bench: Bench) -> None:
    for make in _SHAPES:
        points = make(bench.size(MILLION), 3)
        for partners in 10, 1000:
            if bench.wants(name := f"{make.__name__}: {partners:,} partners"):
                radius = inputs.radius_for(
                    points, min(partners, len(points) // 2) * len(points) // 2
                )
                ours = bench.ours(partial(nearpair.neighbor_counts, points, radius), np.sort)
                bench.compare(name, ours, bench.peers(points, [_scipy_counts(radius)]), 10)


def samples(bench: Bench) -> None:
    """fpsample rounds to float32 and picks its own start, so that start is used to compare."""
    for make in _SHAPES:
        points = make(bench.size(MILLION), 3).astype(np.float32)

        def spacing(chosen: Any, points: Any = points) -> float:
            exact = nearpair.sample(points, len(chosen), int(chosen[0]))
            found = [nearpair.nearest_neighbors(points[own]).distance for own in (chosen, exact)]
            return float(np.median(found[0]) / np.median(found[1]))

        for count in 10_000, 100_000:
            if not bench.wants(name := f"{make.__name__}: a sample of {count:,}"):
                continue
            size = bench.size(count)
            ours = bench.ours(partial(nearpair.sample, points, size), spacing)
            theirs = partial(fpsample.bucket_fps_kdline_sampling, points, size, start_idx=0)
            heights = [] if bench.alone else [own for own in (9, 11, 7) if 2**own < len(points)]
            peers = [contender("fpsample", partial(theirs, h=own), spacing) for own in heights]
            race([ours], peers)
            bench.faster(name, ours, peers, 3, lambda a, b: bool(abs(a / b - 1) < 0.02))
