"""DBSCAN, HDBSCAN's tree, thinning and matching."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import dbscan
import numpy as np
import quitefastmst
from scipy.spatial import cKDTree

import nearpair
from harness import answers, inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.peers import Peer, choices
from harness.timing import race
from nearpair.sklearn import DBSCAN

_MIN_POINTS = 10


def _cases(bench: Bench, work: str) -> Iterator[tuple[str, Points]]:
    for label, make in inputs.standard(bench.size(MILLION)):
        if bench.wants(name := f"{label}: {work}"):
            yield name, make()


def _radius(points: Points, neighbors: int) -> float:
    return inputs.radius_for(points, neighbors * len(points) // 2)


def _roles(result: Any) -> Any:
    """Noise, border or core. The wheel's labels cannot be compared: in 3-D it splits groups."""
    labels, is_core = result
    return (labels >= 0).astype(np.int64) + is_core


def _fitted_roles(fitted: DBSCAN) -> Any:
    is_core = np.zeros(len(fitted.labels_), bool)
    is_core[fitted.core_sample_indices_] = True
    return _roles((fitted.labels_, is_core))


def _same_roles(points: Points, radius: float, ours: Any, theirs: Any) -> bool:
    """In 3-D the wheel also misses a few neighbours, so SciPy settles each disagreement."""
    if not len(disputed := np.flatnonzero(ours != theirs)):
        return True
    tree = cKDTree(points)

    def role(point: int) -> int:
        near = tree.query_ball_point(points[point], radius)
        counts = tree.query_ball_point(points[near], radius, return_length=True)
        return int(counts.max() >= _MIN_POINTS) + (len(near) >= _MIN_POINTS)

    return len(disputed) < len(points) / 1000 and all(role(at) == ours[at] for at in disputed)


def _dbscan(bench: Bench) -> None:
    for name, points in _cases(bench, f"DBSCAN, {_MIN_POINTS} points"):
        radius = _radius(points, 20)
        fit = partial(DBSCAN(radius, min_samples=_MIN_POINTS).fit, points)
        ours = bench.ours(fit, _fitted_roles)
        peer = Peer("dbscan", partial(dbscan.DBSCAN, eps=radius, min_samples=_MIN_POINTS), _roles)
        race([ours], peers := bench.peers(points, [peer]))
        bench.faster(name, ours, peers, 4, partial(_same_roles, points, radius), aim=10)


def _reachability_tree(bench: Bench) -> None:
    call = partial(quitefastmst.mst_euclid, M=_MIN_POINTS - 1)  # It leaves out the point itself.
    variants = choices("algorithm", "single_kd_tree", "sesqui_kd_tree", "dual_kd_tree")
    peer = Peer("quitefastmst", call, lambda tree: np.sort(tree[0]), variants)
    for name, points in _cases(bench, f"reachability tree, {_MIN_POINTS} points"):
        tree = partial(nearpair.minimum_spanning_tree, points, _MIN_POINTS)
        race([ours := bench.ours(tree, answers.distances)], peers := bench.peers(points, [peer]))
        bench.faster(name, ours, peers, 2.5, aim=5)


def _thin(bench: Bench) -> None:
    for neighbors in (2, 20):
        for name, points in _cases(bench, f"thin, {neighbors} neighbours"):
            radius = _radius(points, neighbors)
            ours = bench.ours(partial(nearpair.thin, points, radius), np.asarray)
            base = bench.ours(partial(nearpair.groups, points, radius), np.asarray, "groups")
            race([ours, base])
            bench.slower(name, ours, base, 3)


def _match(bench: Bench) -> None:
    """Against the same points measured again, in another order."""
    for name, points in _cases(bench, "match"):
        radius, rng = _radius(points, 2), np.random.default_rng(6)
        other = rng.permutation(points + rng.normal(0, radius / 4, points.shape))
        ours = bench.ours(partial(nearpair.match, points, other, radius), answers.pairs_answer)
        nearest = partial(nearpair.nearest_neighbors, points, other=other)
        base = bench.ours(nearest, answers.kth_neighbor_distances, "nearest neighbours")
        race([ours, base])
        bench.slower(name, ours, base, 3)


def cleaning(bench: Bench) -> None:
    for rows in (_dbscan, _reachability_tree, _thin, _match):
        rows(bench)
