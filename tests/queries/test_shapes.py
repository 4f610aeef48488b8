"""Shapes that defeat other programs: the right answers, for a bounded amount of work."""

import contextlib
import itertools
import math

import numpy as np
import pytest

import nearpair
from support import shapes

from .brute_force import check_every_query, rows

each_shape = pytest.mark.parametrize("make", shapes.SHAPES.values(), ids=shapes.SHAPES)
COUNT = 60_000
FIRST_CHUNK = 40_000_000  # A stream counts one batch of leaves ahead, however many points it has.
# The nodes that a query may visit, in multiples of those for one walk over pairs.
WALKS = {"groups_and_cores": 2, "thin": 3, "minimum_spanning_tree": 3, "match": 12}


@each_shape
def test_answers(make):
    points = make(500)
    check_every_query(points, None, {}, share=0.6)
    check_every_query(points[::2], points[1::2], {"metric": "manhattan"}, share=0.3)


class Meter:
    """Runs queries, and fails one that takes more distances or nodes than it is allowed."""

    def __init__(self, points, allowed=None, nodes=None, **options):
        self.points, self.nodes, self.options = points, nodes, options
        # Room for a few dozen leaves a point. Comparing all pairs would be 20 times as much.
        self.allowed = allowed or 100 * len(points) * math.log2(len(points))

    def __call__(self, query, *arguments, allowed=None):
        stats = nearpair.Stats()
        result = query(self.points, *arguments, stats=stats, **self.options)
        assert stats.phases, f"{query.__name__} did not fill in the stats"
        assert stats.distances <= (allowed or self.allowed), query.__name__
        # A walk can be quadratic and yet compute no distance. The default is 2 nodes a point.
        nodes = allowed / 300 if allowed else WALKS.get(query.__name__, 1) * self.allowed / 700
        assert stats.nodes <= (self.nodes or nodes), query.__name__
        return result


def first_chunk(points, radius, **options):
    with contextlib.closing(nearpair.iter_pairs_within(points, radius, **options)) as stream:
        return next(stream)


def count_the_stream(points, radius, **options):
    return sum(map(len, nearpair.iter_pairs_within(points, radius, **options)))


def refuse_the_list(points, radius, **options):
    """For billions of pairs, which only the largest machines could hold."""
    budget = min(nearpair.default_memory_budget(), 2**35)
    with pytest.raises(MemoryError, match="budget"):
        nearpair.pairs_within(points, radius, memory_budget=budget, **options)


@pytest.mark.parametrize(
    ("query", "arguments"),
    [
        (nearpair.closest_pairs, [5000]),
        (nearpair.farthest_pairs, [5000]),
        (nearpair.pairs_within, [0.1]),
        (count_the_stream, [0.1]),
        (nearpair.count_pairs, [0.1]),
        (nearpair.nearest_neighbors, []),
        (nearpair.groups, [0.02]),
        (nearpair.groups, [0.02, 5]),
        (nearpair.thin, [0.02]),
        (nearpair.match, [shapes.circle(2000), 9.0]),
        (nearpair.minimum_spanning_tree, []),
        (nearpair.distance_quantile, [0.5]),
    ],
)
def test_the_meter_sees_the_work_of_each_query(query, arguments):
    """A query that counted no distances or no nodes would pass every other test here."""
    for limits in {"allowed": 1000, "nodes": math.inf}, {"allowed": math.inf, "nodes": 20}:
        with pytest.raises(AssertionError, match=rf"^{query.__name__}\n"):
            Meter(shapes.uniform(2000), **limits)(query, *arguments)


def check_work(points, **options):
    run = Meter(points, **options)
    closest = run(nearpair.closest_pairs, 1000)
    radius = closest.distance[-1]
    assert run(nearpair.closest_pair) == rows(closest)[0]
    assert run(nearpair.kth_distance, 1000) == radius
    assert run(nearpair.distance_quantile, 0) == closest.distance[0]
    assert run(nearpair.nearest_neighbors, 3).distance.min() == closest.distance[0]
    count = run(nearpair.count_pairs, radius)
    assert count >= 1000
    if count < 20 * len(points):
        assert len(run(nearpair.pairs_within, radius)) == run(count_the_stream, radius) == count
    else:
        assert (run(first_chunk, radius, allowed=FIRST_CHUNK).distance <= radius).all()
    if "other" in options:
        return

    tree = run(nearpair.minimum_spanning_tree)
    assert len(tree) == len(points) - 1
    for linking in (radius, tree.distance[len(tree) // 2], tree.distance[-1]):
        labels = run(nearpair.groups, linking)
        assert (labels == np.arange(len(points))).sum() == 1 + (tree.distance > linking).sum()


@each_shape
def test_work_is_near_linear(make):
    check_work(make(500_000 if make is shapes.few_sites else COUNT))


@each_shape
def test_work_between_two_halves(make):
    points = make(COUNT // 2)
    check_work(points[::2], other=points[1::2])


def test_work_in_ten_thousand_clusters():
    check_work(shapes.tight_clusters(COUNT, clusters=10_000))


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (shapes.all_equal, {"metric": 3}),
        (shapes.few_sites, {"metric": "earth"}),
        (shapes.upright_line, {"metric": "sky"}),
        (shapes.lattice, {"metric": "chebyshev", "box": 174}),
        (shapes.slanted_line, {"metric": "manhattan"}),
        (shapes.square_border, {"box": [[1, 0], [0.5, 1]]}),
    ],
)
def test_work_in_other_spaces(make, options):
    check_work(make(COUNT // 2), **options)


@each_shape
def test_farthest_pairs_and_the_median_beat_a_scan(make):
    """These cost more than n log n by nature."""
    points = make(COUNT // 2)
    run, pairs = Meter(points), math.comb(len(points), 2)
    farthest = run(nearpair.farthest_pairs, 10, allowed=pairs / 10).distance[0]
    assert run(nearpair.count_pairs, farthest, allowed=pairs / 10) == pairs
    assert run(nearpair.count_pairs, np.nextafter(farthest, 0)) < pairs or farthest == 0
    median = run(nearpair.kth_distance, pairs // 2, allowed=pairs / 2)
    below, up_to = nearpair.count_pairs(points, [np.nextafter(median, 0), median])
    assert (below if median else 0) < pairs // 2 <= up_to


def test_many_tiny_calls():
    sets = shapes.tiny_sets(100_000)
    found = np.array([nearpair.closest_pair(points).distance for points in sets])
    sizes = np.array([len(points) for points in sets])
    for size in range(2, 21):
        x, y = np.array([sets[at] for at in np.flatnonzero(sizes == size)]).T.copy()
        i, j = np.triu_indices(size, 1)
        due = np.sqrt((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2).min(axis=0)
        assert np.array_equal(found[sizes == size], due)
    for points, other in itertools.pairwise(sets[:60]):
        check_every_query(points, None, {}, share=points[0, 0])
        check_every_query(points, other, {}, share=points[0, 1])


@each_shape
@pytest.mark.parametrize("metric", ["euclidean", "chebyshev", 3])
def test_one_point_at_a_time(make, metric):
    points = make(COUNT)
    index, queries = nearpair.Index(points, metric=metric), points[:: len(points) // 60]
    stats = nearpair.Stats()
    found = index.nearest(queries, 5, stats=stats)
    assert stats.path == "points"
    assert stats.distances <= 100 * len(queries) * math.log2(len(points))
    assert len(queries) <= stats.nodes <= 4 * len(queries) * math.log2(len(points))
    due = nearpair.nearest_neighbors(queries[::12], 5, other=index, algorithm="brute")
    assert np.array_equal(found.index[::12], due.index)


@each_shape
@pytest.mark.parametrize("strays", [0, 3])
def test_queries_from_one_patch(make, strays):
    points = make(COUNT)
    index = nearpair.Index(points)
    patch = index.nearest(points[[len(points) // 3]], 100).index[0]
    queries = points[np.append(patch, np.arange(strays) * (len(points) // 3))]
    meter = Meter(queries, nodes=4 * len(queries) * math.log2(len(points)), other=index)
    for query in nearpair.nearest_neighbors, nearpair.closest_pairs:
        found = meter(query, 5, allowed=100 * len(queries) * math.log2(len(points)))
        due = query(queries, 5, other=points, algorithm="brute")
        assert np.array_equal(found.distance, due.distance)
        assert np.array_equal(*(r.j if hasattr(r, "j") else r.index for r in (found, due)))


def test_a_few_points_meet_little_of_an_index():
    rng = np.random.default_rng(5)
    index, few = nearpair.Index(rng.random((COUNT, 3))), rng.random((30, 3))
    meter = Meter(few, allowed=30 * 500, nodes=30 * 40, other=index)
    assert meter(nearpair.count_pairs, 0.03) == len(meter(nearpair.pairs_within, 0.03)) > 0
    assert meter(nearpair.closest_pair).distance == index.nearest(few).distance.min()


def test_few_queries_among_masses_of_ties():
    many, few = np.zeros((COUNT, 2)), np.random.default_rng(6).random((600, 2))
    allowed = 1000 * len(few)

    turns = np.linspace(0, 2 * np.pi, COUNT)
    ring = np.column_stack([np.cos(turns), np.sin(turns)])
    at_the_centre = Meter(few * 0, allowed=4 * COUNT, nodes=COUNT / 2, other=ring)
    assert len(np.unique(at_the_centre(nearpair.nearest_neighbors).index)) == 1

    falling = np.column_stack([np.zeros(COUNT), np.linspace(1, 0, COUNT)])
    beside = Meter(
        few + np.array([5, 0]), allowed, 60 * len(few), other=falling, metric="chebyshev"
    )
    assert (beside(nearpair.nearest_neighbors, 2).index == [0, 1]).all()

    for metric in "euclidean", "earth":
        index = nearpair.Index(many, metric=metric)
        radii = np.nextafter(index.nearest(few).distance[:, 0], 0)
        stats = nearpair.Stats()
        assert len(index.within(few, radii, stats=stats)) == 0
        assert stats.distances <= allowed
        assert stats.nodes <= 60 * len(few)
