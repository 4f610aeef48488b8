"""The exact methods give brute force's distances, bit for bit."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearpair
from support import datasets, shapes

from .checks import RECURSIONS, check_exact_methods, closest_pair_methods, counters, cross

METRICS = ["euclidean", "manhattan", "chebyshev", 1.5, 200]


@given(
    st.lists(st.floats(-1e300, 1e300) | st.integers(-9, 9).map(float), min_size=1, max_size=40),
    st.sampled_from([1, 2, 2, 3, 5]),
    st.sampled_from(METRICS),
    st.integers(0, 2**32),
)
def test_points_made_of_awkward_values(values, dimension, metric, seed):
    rng = np.random.default_rng(seed)
    points = rng.choice(values, (rng.integers(2, 200), dimension))
    if rng.integers(2):
        points *= rng.random(points.shape)
    check_exact_methods(points, round(len(points) ** rng.uniform(0, 2)), metric)


@pytest.mark.parametrize("shape", shapes.SHAPES)
@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_shapes(shape, metric):
    check_exact_methods(shapes.SHAPES[shape](500), 40, metric)


@pytest.mark.parametrize("dimension", [1, 2, 3, 4, 8, 40, 70])
@pytest.mark.parametrize("metric", ["euclidean", "chebyshev", 3])
def test_dimensions(dimension, metric):
    rng = np.random.default_rng(dimension)
    points = rng.normal(size=(150 if dimension > 8 else 400, dimension))
    check_exact_methods(points * rng.lognormal(0, 2, dimension), 25, metric)


@pytest.mark.parametrize("scale", [5e-324, 1e-310, 1e-200, 0.1, 1e200, 8e305])
@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
def test_distinct_lattice_sites_at_any_scale(scale, dimension, metric):
    sites = np.random.default_rng(0).integers(-12, 13, (250, dimension))
    check_exact_methods(np.unique(sites, axis=0) * scale, 100, metric)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("dimension", [1, 2, 3, 7])
def test_differences_that_overflow(dimension, threads):
    """Scaling by a power of two is exact, so NumPy can find the answer on a smaller copy."""
    small = np.random.default_rng(0).uniform(-1.99, 1.99, (120, dimension))
    i, j = np.triu_indices(len(small), 1)
    with np.errstate(over="ignore"):
        due = np.sort(abs(small[i] - small[j]).cumsum(axis=1)[:, -1]) * 2.0**1023
    points, options = small * 2.0**1023, {"metric": "manhattan", "threads": threads}
    for algorithm in closest_pair_methods(dimension):
        assert nearpair.closest_pair(points, algorithm=algorithm, **options).distance == due[0]
    for k in (30, 1200, len(due)):
        pairs = nearpair.closest_pairs(points, k, algorithm="lenhof-smid", **options)
        assert np.array_equal(pairs.distance, due[:k])


@pytest.mark.parametrize("algorithm", closest_pair_methods(2))
def test_every_distance_overflows(algorithm):
    corners = list(itertools.product([-1e308, 1e308], repeat=2))
    i, j, distance = nearpair.closest_pair(corners, algorithm=algorithm)
    assert 0 <= i < j < 4
    assert distance == np.inf


def test_negative_zero_is_zero():
    points = np.random.default_rng(0).choice([-0.0, 0.0, 1.0], (200, 5))
    check_exact_methods(points, 1)
    check_exact_methods(points, 2500)


def test_no_difference_is_large_enough():
    """A cube of side 1 holds one corner of the unit cube, so the search for delta runs out."""
    check_exact_methods(np.array(list(itertools.product([0.0, 1.0], repeat=7))), 5)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(("side", "dimension"), [(7, 3), (4, 4), (3, 5)])
def test_lattices_whose_cubes_meet_at_corners(side, dimension, metric):
    """The k-th distance is that of a diagonal, which the test of two cubes must not round away."""
    points = np.indices((side,) * dimension).reshape(dimension, -1).T / 10
    check_exact_methods(points, (dimension + 2) * len(points), metric)


@pytest.mark.parametrize("dimension", [3, 5, 50])
def test_a_cross(dimension):
    """The sweep changes its axes, and in 50 dimensions a slab meets the limit on projections."""
    check_exact_methods(cross(400, dimension) * np.linspace(1, 2, dimension), 60)


def test_sweep_adjacent_drains_its_table():
    points = [(3, 9), (11, 8), (11, 9)]
    assert nearpair.closest_pair(points, algorithm="sweep-adjacent") == (1, 2, 1)


def test_sweep_adjacent_survives_rounding_at_the_edge_of_the_slice():
    """Without fading, the left or the right corner would always part the other two."""
    left, right = (-1.2000000000000004, 0.8999999999999999), (0.39999999999999997, 0.9)
    points = [left, (-0.39999999999999997, 0.10000000000000002), (-0.4, 1.7), right]
    check_exact_methods(np.array(points), 1, "manhattan")


@pytest.mark.parametrize("algorithm", ["sweep", "sweep-adjacent"])
@pytest.mark.parametrize("metric", [1, 2, 3, np.inf])
def test_sweeps_on_many_small_sets(algorithm, metric):
    rng = np.random.default_rng(0)
    for count in rng.integers(2, 12, 500):
        points = rng.integers(0, 30, (count, 2)) / 10
        i, j = np.triu_indices(count, 1)
        due = np.linalg.norm(points[i] - points[j], metric, axis=1).min()
        found = nearpair.closest_pair(points, metric=metric, algorithm=algorithm).distance
        assert found == (pytest.approx(due, rel=1e-14) if metric == 3 else due)


LARGE = {
    "2-D": lambda: shapes.uniform(40_000),
    "3-D": lambda: np.random.default_rng(0).normal(size=(40_000, 3)),
    "a line": lambda: shapes.upright_line(40_000),
    "a decimal lattice": lambda: shapes.lattice(40_000) / 10,
    "clusters": lambda: shapes.tight_clusters(40_000),
}


def assert_agree_with_the_default(points):
    due = nearpair.closest_pairs(points, 3000).distance
    for algorithm in closest_pair_methods(points.shape[1]):
        assert nearpair.closest_pair(points, algorithm=algorithm).distance == due[0]
    for threads in (1, 2, 7):
        pairs = nearpair.closest_pairs(points, 3000, algorithm="lenhof-smid", threads=threads)
        assert np.array_equal(pairs.distance, due)
    within = list(nearpair.pairs_within(points, due[-1], "index"))
    for algorithm in RECURSIONS:
        assert list(nearpair.pairs_within(points, due[-1], "index", algorithm=algorithm)) == within
    nearest = nearpair.nearest_neighbors(points, algorithm="bentley-shamos")
    assert np.array_equal(nearest.distance, nearpair.nearest_neighbors(points).distance)


@pytest.mark.parametrize("name", LARGE)
def test_sets_large_enough_for_threads(name):
    """These are past NumPy's reach, and the default engine shares no search with the methods."""
    assert_agree_with_the_default(LARGE[name]())


@pytest.mark.usefixtures("data_folder")
@pytest.mark.parametrize("name", ["pla85900.tsp", "bun_zipper.ply"])
def test_public_data(name):
    assert_agree_with_the_default(datasets.load(name))


@pytest.mark.parametrize("algorithm", RECURSIONS)
@pytest.mark.parametrize(("sort", "bytes_each"), [(None, 24), ("distance", 26)])
def test_an_oversized_list_is_refused_early(algorithm, sort, bytes_each):
    """A list that is to be sorted needs more room, and so is refused sooner."""
    stats = nearpair.Stats()
    options = {"algorithm": algorithm, "memory_budget": 50_000_000, "stats": stats}
    with pytest.raises(MemoryError, match="count the pairs"):
        nearpair.pairs_within(np.arange(100_000.0), 1e6, sort, **options)
    assert 0 < stats.distances < options["memory_budget"] / bytes_each


@pytest.mark.parametrize("algorithm", closest_pair_methods(2))
def test_memory_is_linear(algorithm):
    small, large = (
        counters(nearpair.closest_pair, shapes.lattice(count), algorithm=algorithm).peak_bytes
        for count in (5000, 40_000)
    )
    assert large < 9 * small


class StopError(Exception):
    pass


@pytest.mark.parametrize("algorithm", ["brute", *closest_pair_methods(200)])
def test_a_long_search_can_be_cancelled(algorithm):
    """In so many dimensions, every method would compare nearly all 200 million pairs."""

    def stop_in_the_search(phase, _):
        if phase in ("search", "sweep", "approximate"):
            raise StopError

    points, stats = np.random.default_rng(0).random((20_000, 200)), nearpair.Stats()
    with pytest.raises(StopError):
        nearpair.closest_pair(points, algorithm=algorithm, progress=stop_in_the_search, stats=stats)
    assert stats.phases
    assert stats.distances < 20_000_000
