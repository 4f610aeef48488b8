"""The papers' bounds, checked by counters."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import nearpair
from support import shapes

from .checks import RECURSIONS, counters, cross

SHAPES = {"uniform": shapes.uniform, **shapes.SHAPES}
DISTINCT = [name for name in SHAPES if name not in ("all points equal", "441 sites")]
COUNT = 20_000


def uniform(count, dimension):
    return np.random.default_rng(dimension).random((count, dimension))


@pytest.mark.parametrize("shape", DISTINCT)
@pytest.mark.parametrize("metric", ["manhattan", "euclidean", "chebyshev"])
def test_the_plane_sweep_takes_at_most_ten_steps_for_each_point(shape, metric):
    points = SHAPES[shape](COUNT)
    stats = counters(nearpair.closest_pair, points, metric=metric, algorithm="sweep")
    assert 2 * (COUNT - 2) <= stats.table_steps <= 10 * COUNT
    assert 1 <= stats.distances <= 8 * COUNT


@pytest.mark.parametrize("shape", DISTINCT)
def test_sweep_adjacent_tests_two_pairs_for_an_insertion_and_one_for_a_deletion(shape):
    stats = counters(nearpair.closest_pair, SHAPES[shape](COUNT), algorithm="sweep-adjacent")
    assert 2 * COUNT <= stats.table_steps <= 5 * COUNT
    assert 1 <= stats.distances <= 3 * COUNT


@pytest.mark.parametrize("axis", range(3))
def test_the_space_sweep_is_linear_on_a_line(axis):
    points = np.zeros((COUNT, 3))
    points[:, axis] = np.arange(COUNT)
    points[0] = -1e200
    assert counters(nearpair.closest_pair, points, algorithm="sweep").table_steps <= 10 * COUNT


def projections(points, algorithm):
    """For each point, in the search for the closest pair and in one for a few pairs in a radius."""
    radius = nearpair.closest_pairs(points, 100).distance[-1]
    closest = counters(nearpair.closest_pair, points, algorithm=algorithm)
    within = counters(nearpair.pairs_within, points, radius, algorithm=algorithm)
    # The pairs within a radius are counted and then listed, which is two searches.
    return closest.table_steps / len(points), within.table_steps / 2 / len(points)


def halvings(count):
    """Down to the base case of 32 points."""
    return math.ceil(math.log2(count / 32))


@pytest.mark.parametrize("shape", DISTINCT)
def test_theorems_1_and_2(shape):
    """Each halving projects a point at most once, and a slab's scan measures few pairs."""
    points, options = SHAPES[shape](COUNT), {"algorithm": "divide-and-conquer"}
    assert max(projections(points, **options)) <= halvings(COUNT)
    assert 1 <= counters(nearpair.closest_pair, points, **options).distances <= 6 * COUNT


@pytest.mark.parametrize("dimension", [3, 4])
def test_theorems_3_and_7(dimension):
    """Most of a cross lies in the slab of any median cut. Only Theorem 3 cuts that slab there."""
    closest, within = projections(cross(COUNT, dimension), "divide-and-conquer")
    assert halvings(COUNT) / 2 < closest <= halvings(COUNT)
    assert halvings(COUNT) < within <= halvings(COUNT) ** (dimension - 1) / 4


@pytest.mark.parametrize("shape", [name for name in DISTINCT if name != "coordinates 2^-i"])
def test_theorems_6_and_8_in_the_plane(shape):
    """The slabs hold O(N) points in all. With coordinates 2^-i, no radius is sparse enough."""
    assert max(projections(SHAPES[shape](COUNT), "bentley-shamos")) < 1


@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_the_sparse_cut_wins_on_a_cross(dimension):
    """With 16 times the points, the median's slabs grow by the logarithm, and the others do not."""
    small, large = cross(4000, dimension), cross(64_000, dimension)
    median, sparse = (
        [projections(points, algorithm) for points in (small, large)] for algorithm in RECURSIONS
    )
    for query in range(2):
        assert median[1][query] >= median[0][query] + 1.9
        assert sparse[1][query] <= sparse[0][query] + 0.05 < 0.25


@pytest.mark.parametrize("shape", SHAPES)
def test_theorem_11(shape):
    """Each halving projects a point at most once as a seeker and once as a target."""
    stats = counters(nearpair.nearest_neighbors, SHAPES[shape](COUNT), algorithm="bentley-shamos")
    assert stats.table_steps <= 2 * COUNT * halvings(COUNT)
    assert COUNT <= stats.distances <= 30 * COUNT


@pytest.mark.parametrize("shape", SHAPES)
def test_bentley_shamos_computes_a_few_distances_for_each_point(shape):
    points, options = SHAPES[shape](COUNT), {"algorithm": "bentley-shamos"}
    assert 1 <= counters(nearpair.closest_pair, points, **options).distances <= 6 * COUNT


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_theorem_10(dimension):
    """Distances for each point barely grow with 32 times the points, where log n grows by 40%."""

    def for_each_point(count):
        points, options = uniform(count, dimension), {"algorithm": "bentley-shamos"}
        sparse = 0.3 * count ** (-1 / dimension)
        closest = counters(nearpair.closest_pair, points, **options)
        within = counters(nearpair.pairs_within, points, sparse, **options)
        return closest.distances / count, within.distances / count

    small, large = for_each_point(4000), for_each_point(128_000)
    assert 0 < large[0] < 1  # "often strictly less than N"
    assert 0 < large[1] < 1.25 * small[1]


def check_lenhof_smid(points, k, threads):
    count, dimension = points.shape
    stats = counters(nearpair.closest_pairs, points, k, algorithm="lenhof-smid", threads=threads)
    # Lemmas 5 and 9.
    assert 1 <= stats.rounds <= math.log(dimension * count**2, 4 / 3 if threads == 1 else 8 / 7)
    # Lemma 3.
    below_delta = np.count_nonzero(pdist(points, "chebyshev") < stats.delta)
    assert k <= stats.sigma <= below_delta <= 4**dimension * (stats.sigma + count)
    return stats


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("k", [1, 50, 5000])
@pytest.mark.parametrize("dimension", [1, 2, 3, 6])
def test_lenhof_smid_on_uniform_points(dimension, k, threads):
    stats = check_lenhof_smid(uniform(1000, dimension), k, threads)
    assert list(stats.phases) == ["presort", "approximate", "enumerate", "sort"]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("shape", DISTINCT)
def test_lenhof_smid_on_shapes(shape, threads):
    check_lenhof_smid(SHAPES[shape](1000) / 10, 30, threads)


def test_section_4_lays_its_slabs_across_blocks():
    check_lenhof_smid(shapes.lattice(4900) / 10 + 1 / 3, 30, threads=2)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("shape", SHAPES)
def test_lenhof_smid_enumerates_a_few_pairs_for_each_point(shape, threads):
    options = {"algorithm": "lenhof-smid", "threads": threads}
    stats = counters(nearpair.closest_pairs, SHAPES[shape](COUNT), 100, **options)
    assert stats.distances <= 60 * COUNT


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("k", [1000, 30_000, 1_000_000])
def test_theorem_2_takes_linear_work_in_k_and_no_sort(k, threads):
    points, stats = uniform(COUNT, 2), nearpair.Stats()
    options = {"algorithm": "lenhof-smid", "threads": threads, "stats": stats}
    distances = nearpair.closest_pairs(points, k, sort=None, **options).distance
    assert list(stats.phases) == ["presort", "approximate", "enumerate"]
    assert k <= stats.distances <= 12 * k + COUNT
    assert 0.4 < np.mean(np.diff(distances) < 0) < 0.6  # as in a list that nothing has sorted
    assert np.array_equal(np.sort(distances), nearpair.closest_pairs(points, k).distance)


def test_one_thread_runs_section_3_and_any_more_run_section_4():
    def search(threads):
        options = {"algorithm": "lenhof-smid", "threads": threads}
        stats = counters(nearpair.closest_pairs, uniform(50_000, 2), 100, **options)
        return stats.rounds, stats.delta, stats.sigma, stats.distances

    assert search(1) != search(2) == search(3)
