"""`by=` gives what the definitions give for each set alone."""

import os
import subprocess
import sys

import numpy as np
import pytest

import nearpair

from .brute_force import BruteForce, rows

pytestmark = pytest.mark.filterwarnings("ignore::nearpair.SecondImageWarning")

SIZES = [2, 1, 9, 17, 3, 100, 8, 270, 33]


def labelled(rng, sizes, dimension, shuffled):
    """Coordinates are eighths, so that there are ties and duplicates."""
    by = np.repeat(rng.permutation(len(sizes)) * 3 - 5, sizes)
    points = rng.integers(1, 40, (len(by), dimension)) / 8
    return points, rng.permutation(by) if shuffled else by


def each_set(points, by, other=None, other_by=None, box=None, **space):
    """Each set's rows on both sides, and its brute force."""
    second = by if other is None else other_by
    for number, label in enumerate(np.union1d(by, second)):
        mine, theirs = np.flatnonzero(by == label), np.flatnonzero(second == label)
        if len(mine) and len(theirs):
            own_box = box[number] if np.ndim(box) == 3 else box
            partners = None if other is None else other[theirs]
            yield mine, theirs, BruteForce(points[mine], partners, box=own_box, **space)


def joined(sets, answer):
    return [(a[i], b[j], distance) for a, b, truth in sets for i, j, distance in answer(truth)]


def matched(truth, radius):
    kept, first, second = [], set(), set()
    for i, j, distance in truth.closest(truth.count(radius)):
        if i not in first and j not in second:
            kept.append((i, j, distance))
            first.add(i)
            second.add(j)
    return kept


def check_lists_and_neighbors(points, sets, radius, **options):
    for k in 1, 7:
        due = joined(sets, lambda truth, k=k: truth.closest(k))
        assert rows(nearpair.closest_pairs(points, k, **options)) == due
    due = joined(sets, lambda truth: truth.farthest(3))
    assert rows(nearpair.farthest_pairs(points, 3, **options)) == due
    due = joined(sets, lambda truth: truth.closest(truth.count(radius)))
    assert rows(nearpair.pairs_within(points, radius, "distance", **options)) == due
    chunks = nearpair.iter_pairs_within(points, radius, **options)
    assert sorted(pair for chunk in chunks for pair in rows(chunk)) == sorted(due)
    assert nearpair.count_pairs(points, radius, **options) == len(due)
    weights = np.arange(len(points)) % 5
    products = (weights[i] * (1 if "other" in options else weights[j]) for i, j, _ in due)
    assert nearpair.count_pairs(points, radius, weights=weights, **options) == sum(products)

    found = nearpair.nearest_neighbors(points, 4, max_distance=radius, **options)
    distance, index = np.full((len(points), 4), np.inf), np.full((len(points), 4), -1)
    for mine, theirs, truth in sets:
        near, places = truth.neighbors(4)
        distance[mine, : near.shape[1]] = np.where(near <= radius, near, np.inf)
        index[mine, : near.shape[1]] = np.where(near <= radius, theirs[places], -1)
    np.testing.assert_equal(tuple(found), (distance, index))


def cells(rng, count):
    skewed = 3 * np.eye(3) + rng.uniform(-0.5, 0.5, (count, 3, 3))
    skewed[::3] *= np.eye(3)
    return skewed


@pytest.mark.parametrize(
    ("dimension", "space", "shuffled"),
    [
        (2, {}, False),
        (3, {"metric": "manhattan", "box": [4, 0, 3]}, True),
        (2, {"metric": "sky"}, True),
        (3, {"box": cells(np.random.default_rng(0), len(SIZES))}, False),
        (3, {"box": cells(np.random.default_rng(1), len(SIZES))}, True),
    ],
)
def test_one_set_and_two(dimension, space, shuffled):
    rng = np.random.default_rng(dimension)
    points, by = labelled(rng, SIZES, dimension, shuffled)
    sets = list(each_set(points, by, **space))
    radius = float(np.quantile(sets[-1][2].distance if sets[-1][2].count(9) else 0.5, 0.05))
    check_lists_and_neighbors(points, sets, radius, by=by, **space)
    edges = joined(sets, lambda truth: truth.linked()[0])
    assert rows(nearpair.minimum_spanning_tree(points, by=by, **space)) == edges
    labels = nearpair.groups(points, radius, by=by, **space)
    for mine, _, truth in sets:
        assert np.array_equal(labels[mine], mine[truth.linked(radius)[1]])

    other, other_by = labelled(rng, [5, 40, 2, 90, 1, 12, 7], dimension, not shuffled)
    options = {"by": by, "other": other, "other_by": other_by, **space}
    sets = list(each_set(points, **options))
    check_lists_and_neighbors(points, sets, radius, **options)
    due = joined(sets, lambda truth: matched(truth, radius))
    assert rows(nearpair.match(points, options.pop("other"), radius, **options)) == due


@pytest.mark.parametrize("space", [{"metric": "cosine"}, {"box": 3.0}])
@pytest.mark.parametrize("indexed", [False, True])
def test_the_density_queries_match_brute_force_on_each_set(space, indexed):
    points, by = labelled(np.random.default_rng(5), SIZES[2:], 3, True)
    given = nearpair.Index(points, **space) if indexed else points
    radius, alone = 0.002 if "metric" in space else 0.5, {"algorithm": "brute", **space}
    kept = nearpair.thin(given, radius, by=by, **space)
    labels = nearpair.groups(given, radius, min_points=3, by=by, **space)
    edges = []
    for label in np.unique(by):
        mine = np.flatnonzero(by == label)
        assert np.array_equal(kept[mine], mine[nearpair.thin(points[mine], radius, **alone)])
        due = nearpair.groups(points[mine], radius, min_points=3, **alone)
        assert np.array_equal(labels[mine], np.where(due < 0, -1, mine[due]))
        tree = nearpair.minimum_spanning_tree(points[mine], min_points=3, **alone)
        edges += [(mine[i], mine[j], weight) for i, j, weight in tree]
    assert rows(nearpair.minimum_spanning_tree(given, min_points=3, by=by, **space)) == edges


@pytest.fixture(scope="module")
def mixture():
    """Tiny sets, sets that need a tree, and one with enough points for all threads."""
    rng = np.random.default_rng(6)
    sizes = rng.permutation([*rng.integers(2, 21, 600), *[400] * 8, 20_000])
    by = np.repeat(np.arange(len(sizes)), sizes)
    return rng.random((len(by), 2)), by


@pytest.mark.parametrize("shuffled", [False, True])
def test_threads_change_nothing(mixture, shuffled):
    points, by = mixture
    by = np.random.default_rng(7).permutation(by) if shuffled else by
    weights = points[:, 0] - 0.5

    def answers(**options):
        return [
            nearpair.pairs_within(points, 0.004, by=by, **options),
            nearpair.closest_pairs(points, 3, by=by, **options),
            nearpair.count_pairs(points, 0.004, weights=weights, by=by, **options),
            nearpair.nearest_neighbors(points, by=by, **options).index.tolist(),
        ]

    found = answers(threads=1)
    assert answers(threads=5) == found
    # Sets that are moved far apart are as good as alone.
    apart = np.column_stack([points, 10.0 * by])
    due = nearpair.pairs_within(apart, 0.004, "index")
    assert sorted(rows(found[0])) == rows(due)
    assert found[3] == nearpair.nearest_neighbors(apart).index.tolist()
    chunks = list(nearpair.iter_pairs_within(points, 0.004, by=by, threads=3))
    assert sorted(pair for chunk in chunks for pair in rows(chunk)) == rows(due)


def test_a_stream_keeps_its_own_copy_of_everything():
    rng = np.random.default_rng(8)
    points, by = labelled(rng, [30, 200, 20], 3, True)
    box = cells(rng, 3)
    due = nearpair.pairs_within(points, 1, by=by, box=box)
    chunks = nearpair.iter_pairs_within(points, 1, by=by, box=box, memory_budget=600_000)
    points[:], by[:], box[:] = np.nan, 0, np.nan
    assert sorted(pair for chunk in chunks for pair in rows(chunk)) == sorted(rows(due))


def test_a_stream_can_be_left_in_a_large_set(mixture):
    points, by = mixture
    stats, large = nearpair.Stats(), np.bincount(by).argmax()
    chunks = nearpair.iter_pairs_within(points, 0.1, by=by, stats=stats)
    assert any(by[chunk.i[0]] == large for chunk in chunks)
    chunks.close()
    assert stats.distances > 500_000


def test_budget_progress_and_stats(mixture):
    points, by = mixture
    stats, reports = nearpair.Stats(), []
    with pytest.raises(MemoryError, match="over the memory budget"):
        nearpair.pairs_within(points, 2, by=by, memory_budget=20_000_000, stats=stats)
    assert stats.path == "sets"
    assert 0 < stats.peak_bytes <= 20_000_000

    def stop_halfway(phase, fraction):
        reports.append(fraction)
        if phase == "search" and fraction > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nearpair.closest_pairs(
            points, 1, by=by, algorithm="brute", progress=stop_halfway, stats=stats
        )
    assert stats.path == "brute"
    assert 0 < reports[-1] < 1
    assert 0 < stats.distances < 20_000**2 / 4


def test_few_points_take_the_plain_loops():
    points, stats = np.random.default_rng(9).random((100, 2)), nearpair.Stats()
    for count, path in (10, "tiny"), (100, "tree"):
        found = nearpair.closest_pair(points[:count], stats=stats)
        assert [found] == BruteForce(points[:count]).closest(1)
        assert stats.path == path


@pytest.mark.parametrize("by", [None, [0, 0, 0]])
def test_few_points_heed_the_cap_on_instruction_sets(by):
    """They recall the last choice, so a cap that is not valid must never be remembered."""
    script = f"""
import nearpair
for _ in range(2):
    try:
        nearpair.closest_pairs([0, 1, 3], 1, by={by})
    except ValueError as error:
        print(error)
"""
    environment = {**os.environ, "NEARPAIR_SIMD": "mmx"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.count("NEARPAIR_SIMD is 'mmx'") == 2
