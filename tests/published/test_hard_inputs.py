"""Inputs that lead a careless choice of axes or of cubes to compare nearly all pairs."""

import itertools

import numpy as np
import pytest

import nearpair

from .checks import RECURSIONS


def lattice(side, dimension):
    return np.indices((side,) * dimension, float).reshape(dimension, -1).T


def work_for_each_point(query, points, *arguments, **options):
    """Checks the distances against the default engine's, and returns the work that was counted."""
    stats = nearpair.Stats()
    found = query(points, *arguments, stats=stats, **options)
    due = query(points, *arguments, **options | {"algorithm": "auto"})
    assert np.array_equal(found.distance, due.distance)
    return (stats.distances + stats.table_steps) / len(points)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize(("side", "dimension"), [(8, 5), (12, 4), (3, 9), (2, 13)])
def test_lenhof_smid_on_a_lattice(side, dimension, metric, threads):
    """In the last, no coordinate difference makes a cube that holds two points."""
    points = lattice(side, dimension)
    options = {"algorithm": "lenhof-smid", "metric": metric, "threads": threads}
    for k in (1, len(points)):
        assert work_for_each_point(nearpair.closest_pairs, points, k, **options) < 30


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("jitter", [0, 1e-7, 0.02])
def test_lenhof_smid_on_a_lattice_of_near_ties(jitter, threads):
    rng = np.random.default_rng(0)
    points = rng.permutation(lattice(7, 5)) / 10 + rng.uniform(0, jitter, (7**5, 5))
    options = {"algorithm": "lenhof-smid", "metric": "manhattan", "threads": threads}
    assert work_for_each_point(nearpair.closest_pairs, points, 100, **options) < 30
    assert work_for_each_point(nearpair.closest_pairs, points, len(points), **options) < 150


def ground_and_masts(count, share, masts=1, height=1.0):
    rng = np.random.default_rng(0)
    points, raised = rng.random((count, 3)) * [1, 1, 0], int(share * count)
    points[:raised] = rng.choice(points[-masts:], raised)
    points[:raised, 2] = height * rng.random(raised)
    return rng.permutation(points)


@pytest.mark.parametrize("axes", list(itertools.permutations(range(3))))
def test_the_space_sweep_on_a_mast(axes):
    points = ground_and_masts(200_000, 0.1)[:, axes]
    assert work_for_each_point(nearpair.closest_pair, points, algorithm="sweep") < 10


@pytest.mark.parametrize("share", [0.01, 0.3, 0.9])
@pytest.mark.parametrize(("masts", "height"), [(1, 1e-3), (1, 1e6), (7, 1)])
@pytest.mark.parametrize("idle_axes", [0, 4])
def test_the_space_sweep_on_other_masts(share, masts, height, idle_axes):
    points = np.pad(ground_and_masts(30_000, share, masts, height), [(0, 0), (idle_axes, 0)])
    assert work_for_each_point(nearpair.closest_pair, points, algorithm="sweep") < 15


def two_far_lines(count):
    """35 axes are wide, but only the last tells the points of a line apart."""
    points = np.zeros((count, 40))
    points[count // 2 :, :35] = 1e6
    points[:, -1] = np.random.default_rng(0).permutation(count)
    return points


def a_cloud_and_a_line(count):
    """The last axis is flat for three quarters of the points, and all that parts the rest."""
    rng = np.random.default_rng(0)
    points = rng.random((count, 40)) * [1, 1, *[1e-9] * 37, 0]
    points[: count // 4] = points[0]
    points[: count // 4, -1] = rng.random(count // 4)
    return rng.permutation(points)


@pytest.mark.parametrize("make", [two_far_lines, a_cloud_and_a_line])
def test_points_that_differ_only_on_the_last_of_many_axes(make):
    points = make(8000)
    radius = nearpair.closest_pairs(points, 100).distance[-1]
    for algorithm in ["sweep", *RECURSIONS, "lenhof-smid"]:
        assert work_for_each_point(nearpair.closest_pair, points, algorithm=algorithm) < 20
    for algorithm in RECURSIONS:
        query = nearpair.pairs_within
        assert work_for_each_point(query, points, radius, "index", algorithm=algorithm) < 20
    assert work_for_each_point(nearpair.nearest_neighbors, points, algorithm="bentley-shamos") < 20
