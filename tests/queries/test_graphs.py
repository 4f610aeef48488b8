"""Thinning, matching and min_points: exact weights, dense input, and long chains of dependence."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearpair
from nearpair._graphs import groups_and_cores
from support import shapes

from .brute_force import BruteForce, check_graphs, rows
from .test_shapes import Meter, each_shape
from .test_ties import two_columns

COUNT = 20_000
WEIGHTS = st.sampled_from([0.0, 0.1, 0.3, 1.0, -0.7, 1e16, -1e16, 5e-324]) | st.floats(
    -1e300, 1e300
)


@given(st.lists(WEIGHTS, min_size=1, max_size=6), st.integers(1, 5), st.integers(0, 2**32))
def test_weights_are_summed_exactly(pool, min_points, seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, rng.integers(2, 30), (rng.integers(1, 150), 2))
    weights, radius = rng.choice(pool, len(points)), rng.choice([0, 1, 3, 50])
    due = BruteForce(points).core_groups(radius, min_points, weights)
    for algorithm in "auto", "brute":
        found = groups_and_cores(points, radius, min_points, weights, algorithm=algorithm)
        np.testing.assert_equal(found, due)


@pytest.mark.parametrize(
    ("weights", "min_points", "is_core"),
    [
        ([0.1] * 10, 1, True),
        ([0.3] * 10, 3, True),
        ([1e308, 1e308, -1e308, -1e308, 1], 1, True),
        ([1, -(2.0**-54)], 1, True),
        ([1, -(2.0**-54), -5e-324], 1, False),
    ],
)
def test_a_sum_is_rounded_once(weights, min_points, is_core):
    assert (groups_and_cores(np.zeros(len(weights)), 0, min_points, weights)[1] == is_core).all()


def test_a_heavy_point_with_no_neighbour_is_a_group():
    points, weights = shapes.uniform(2 * COUNT), np.arange(2.0 * COUNT) % 4
    stats = nearpair.Stats()
    labels, is_core = groups_and_cores(points, 1e-9, 2, weights, stats=stats)
    assert stats.path == "sieve"
    assert np.array_equal(is_core, weights >= 2)
    assert np.array_equal(labels, np.where(is_core, np.arange(len(points)), -1))


def metered_match(points, other, radius, allowed=None, nodes=None, **options):
    """The work is one thread's: others may repeat it, along a chain that they cannot share."""
    # Each of a match's three searches may stop at all 16 entries of a branch, on every level.
    nodes = nodes or 3 * 16 * len(points) * math.log(len(points), 16)
    found = Meter(points, allowed, nodes, threads=1, **options)(nearpair.match, other, radius)
    assert rows(nearpair.match(points, other, radius, threads=3, **options)) == rows(found)
    return found


@each_shape
def test_matching_with_no_limit(make):
    points = make(500)
    for first, second in (points[:200], points[200:]), (points[30:], points[:30]):
        check_graphs(first, BruteForce(first, second), np.inf, 0, {"other": second})


@each_shape
def test_work_is_near_linear(make):
    points = make(COUNT)
    run = Meter(points)
    tree = run(nearpair.minimum_spanning_tree, 10)
    for radius in tree.distance[COUNT // 2], np.inf:
        labels, is_core = run(groups_and_cores, radius, 10)
        assert len(np.unique(labels[is_core])) == is_core.sum() - (tree.distance <= radius).sum()
        kept = points[np.unique(run(nearpair.thin, radius))]
        assert nearpair.count_pairs(kept, radius) == 0
    assert not run(groups_and_cores, np.inf, 1, (-1.0) ** np.arange(COUNT))[1].any()
    assert not run(nearpair.groups, np.inf, COUNT).any()
    found = metered_match(points[::2], points[1::2], np.inf, run.allowed)
    assert len(set(found.i)) == len(set(found.j)) == len(found) == COUNT // 2


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("reach", [1, 7, 3000])
def test_thinning_points_in_order_along_a_line(direction, reach):
    steps = np.arange(COUNT)
    labels = Meter(direction * steps)(nearpair.thin, reach)
    assert np.array_equal(labels, steps - steps % (reach + 1))


@pytest.mark.parametrize("direction", [1, -1])
def test_matching_across_gaps_that_grow(direction):
    """Each point's nearest is the one before it, so only the first two are each other's."""
    line = direction * np.cumsum(np.arange(2.0 * COUNT))
    found = metered_match(line[::2], line[1::2], np.inf)
    assert rows(found) == [(at, at, 2 * at + 1) for at in range(COUNT)]


def test_matching_where_every_pair_ties():
    rng = np.random.default_rng(0)
    points, other = map(rng.permutation, two_columns(COUNT, 1, 5.0))
    found = metered_match(points, other, 5, metric="chebyshev")
    assert rows(found) == [(at, at, 5) for at in range(COUNT)]


def test_matching_sets_that_lie_apart():
    """Each search meets the other set's near side, so the work may grow as n^1.5 log n."""
    points, fewer, stats = shapes.uniform(COUNT), shapes.uniform(COUNT // 4), nearpair.Stats()
    nearpair.match(fewer, fewer + 3, np.inf, stats=stats, threads=1)
    growth = 4**1.5 * math.log(COUNT, COUNT // 4)
    found = metered_match(
        points, points + 3, np.inf, growth * stats.distances, growth * stats.nodes
    )
    assert len(found) == COUNT
    assert found[0] == nearpair.closest_pair(points, other=points + 3)


def test_ties_that_keys_cannot_tell_are_not_all_compared():
    """Between two lines of coordinates 2^-i nearly every pair ties, and squares underflow."""
    points = np.exp2(-np.indices((30, 1000)).reshape(2, -1).T.astype(float))
    lists, tree = nearpair.Stats(), nearpair.Stats()
    nearpair.nearest_neighbors(points, 7, stats=lists, threads=1)
    nearpair.minimum_spanning_tree(points, stats=tree, threads=1)
    assert tree.distances < 2 * lists.distances


@pytest.fixture(scope="module")
def embeddings():
    return np.random.default_rng(0).normal(size=(5000, 256)).astype(np.float32)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_embeddings_are_clustered_by_codes(embeddings, metric):
    options = {"metric": metric, "stats": (stats := nearpair.Stats())}
    tree = nearpair.minimum_spanning_tree(embeddings, 6, **options)
    assert stats.path == "dense"
    radius, halves = tree.distance[1000], np.full(len(embeddings), 0.5)
    labels, is_core = groups_and_cores(embeddings, radius, 3, halves, **options)
    assert stats.path == "dense"
    fifth = nearpair.nearest_neighbors(embeddings, 5, metric=metric).distance[:, -1]
    assert np.array_equal(is_core, fifth <= radius)
    short = tree.distance <= radius
    assert np.array_equal(labels[tree.i[short]], labels[tree.j[short]])
    assert len(np.unique(labels[is_core])) == is_core.sum() - short.sum()


def test_the_closest_pairs_of_embeddings_give_most_of_their_matches(embeddings):
    points, other, stats = embeddings[:2500], embeddings[2500:], nearpair.Stats()
    found = nearpair.match(points, nearpair.Index(other), np.inf, stats=stats, threads=1)
    assert stats.distances < 2.5 * len(points) * len(
        other
    )  # Trees alone compare each pair 4 times.
    assert len(set(found.i)) == len(set(found.j)) == len(points)
    radius = found.distance[1000]
    assert rows(nearpair.match(points, other, radius)) == rows(found, found.distance <= radius)


def test_memory_does_not_grow_with_the_pairs():
    points, budget = shapes.uniform(COUNT), 400 * COUNT
    assert not nearpair.thin(points, 2, memory_budget=budget).any()
    assert not nearpair.groups(points, 2, 10, memory_budget=budget).any()
    assert not nearpair.match(points, points, 2, memory_budget=budget).distance.any()


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="min_points must be at least 1"):
        nearpair.groups([0, 1], 1, min_points=0)
    with pytest.raises(TypeError, match="min_points must be an integer"):
        nearpair.minimum_spanning_tree([0, 1], 1.5)
    with pytest.raises(ValueError, match="min_points is 3, but there are only 2 points"):
        nearpair.minimum_spanning_tree([0, 1], min_points=3)
    with pytest.raises(ValueError, match="second set"):
        nearpair.match([0, 1], None, 1)
    with pytest.raises(ValueError, match="weight of row 1 is NaN"):
        groups_and_cores([0, 1], 1, 2, [1, np.nan])
