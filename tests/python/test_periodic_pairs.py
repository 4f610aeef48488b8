"""periodic_pairs, open cell rows and the warning of a second image.

tests/c/test_images.c has the random trials of the method itself.
"""

import itertools
import pickle
import warnings

import numpy as np
import pytest

import nearpair
from nearpair import periodic_pairs

SKEWED = np.array([[3, 0, 0], [1, 2.5, 0], [-0.5, 1.25, 2]])


def by_shifts(points, other, radius, cell, reach=5):
    """Each contact of two sets, as (i, j, shift): distance."""
    steps = [range(-reach, reach + 1) if row.any() else [0] for row in cell]
    shifts = np.array(list(itertools.product(*steps)))
    vectors = other[None, :, None] + shifts @ cell - points[:, None, None]
    distances = np.sqrt((vectors**2).sum(axis=-1))
    return {
        (i, j, tuple(shifts[s].tolist())): distances[i, j, s]
        for i, j, s in np.argwhere(distances <= radius).tolist()
    }


def as_dictionary(contacts):
    listed = {(i, j, shift): distance for i, j, distance, shift, _ in contacts}
    assert len(listed) == len(contacts)
    return listed


def eighths(seed, count, dimension=3):
    """Coordinates whose sums do not round, so that ties have one right answer."""
    return np.random.default_rng(seed).integers(-8, 24, (count, dimension)) / 8


@pytest.mark.parametrize("algorithm", ["auto", "brute"])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
def test_half_full_and_two_sets(algorithm, dtype):
    points, other = eighths(0, 7), eighths(1, 4)
    every = by_shifts(points, points, 4, SKEWED)
    given = np.asfortranarray(points, dtype)

    def find(*arguments, **options):
        return periodic_pairs(given, 4, SKEWED, *arguments, algorithm=algorithm, **options)

    half = {key: d for key, d in every.items() if (key[1], key[2]) > (key[0], (0, 0, 0))}
    full = {key: d for key, d in every.items() if key[1:] != (key[0], (0, 0, 0))}
    assert as_dictionary(find()) == half
    assert as_dictionary(find(True)) == full
    found = find(other=other)
    assert as_dictionary(found) == by_shifts(points, other, 4, SKEWED)
    assert np.array_equal(found.vector, other[found.j] + found.shift @ SKEWED - points[found.i])


def test_each_set_has_its_cell():
    points, labels = eighths(2, 12), np.array(list("bacabcbbacca"))
    cells = np.array([SKEWED, np.diag([2.0, 0, 3]), SKEWED[::-1] * [[1], [0], [2]]])
    expected = {}
    for label, cell in zip("abc", cells, strict=True):
        rows = np.flatnonzero(labels == label)
        for (i, j, shift), d in by_shifts(points[rows], points[rows], 3.5, cell).items():
            if i != j or any(shift):
                expected[rows[i], rows[j], shift] = d
    found = periodic_pairs(points, 3.5, cells, True, by=labels)
    assert as_dictionary(found) == expected
    assert np.all(np.diff(found.i) >= 0)
    cells[1] = 1
    with pytest.raises(ValueError, match=r"labelled 'b'.*singular"):
        periodic_pairs(points, 3.5, cells, by=labels)
    with pytest.raises(ValueError, match="2 cells"):
        periodic_pairs(points, 3.5, cells[::2], by=labels)


def test_lines_planes_and_no_box():
    assert [(c.i, c.j, c.shift) for c in periodic_pairs([0.5], 2, 1)] == [
        (0, 0, (1,)),
        (0, 0, (2,)),
    ]
    assert len(periodic_pairs([0.5, 0.5], 2, [[[1]], [[2]]], by=[0, 1])) == 3
    found = periodic_pairs([[0, 0], [1, 0]], 3, 4)
    assert as_dictionary(found) == {(0, 1, (0, 0)): 1, (0, 1, (-1, 0)): 3}
    for box in None, 0, np.zeros((2, 2)):
        assert list(periodic_pairs([[0, 0], [3, 4]], np.inf, box)) == [(0, 1, 5, (0, 0), (3, 4))]
    assert periodic_pairs([[0, 0]], 2, 1, metric="manhattan").distance.sum() == 1 * 2 + 2 * 4
    for empty in periodic_pairs([], 1, SKEWED), periodic_pairs([[0, 0, 0]], 1, SKEWED, other=[]):
        assert empty.shift.shape == empty.vector.shape == (0, 3)
        assert empty.shift.dtype == np.int64


def test_the_result():
    found = periodic_pairs([[0, 0], [9, 0]], 3, 4)
    found = found[np.argsort(found.distance)]
    assert found[0] == (0, 1, 1.0, (-2, 0), (1.0, 0.0))
    assert found[-1].shift == (-3, 0)
    assert found[found.distance > 2] == found[1:] != found
    assert (0, 1) in found
    assert found[1] in found
    assert (1, 0) not in found
    assert (0, 1, 1.0, (-3, 0)) not in found
    assert pickle.loads(pickle.dumps(found)) == found
    assert b"_contacts" not in pickle.dumps(found)
    assert repr(found).splitlines()[2].split() == ["0", "1", "1.0", "(-2,", "0)"]
    frame = found.to_pandas()
    assert list(frame) == ["i", "j", "distance", "shift_a", "shift_b", "vector_x", "vector_y"]
    assert frame.to_numpy().tolist() == [[0, 1, 1, -2, 0, 1, 0], [0, 1, 3, -3, 0, -3, 0]]
    with pytest.raises(IndexError):
        found[0, 0]
    with pytest.raises(ValueError, match="one length"):
        nearpair.Contacts([0], [1], [1.0], [0], [1.0])


@pytest.mark.parametrize(
    ("points", "radius", "box", "options", "error", "words"),
    [
        ([[0, 0], [np.nan, 0]], 1, 4, {}, ValueError, "row 1 .* NaN"),
        ([[0, 0]], 1, 4, {"other": [[0, np.inf]]}, ValueError, "row 0 of the other set"),
        ([[0, 0], [1e20, 0]], 1, 4, {}, ValueError, "row 1 is too many cells away"),
        ([0, 4e307], 1.7e308, 1e308, {}, ValueError, "overflow"),
        ([[0, 0]], -1, 4, {}, ValueError, "negative"),
        ([[0, 0, 0, 0]], 1, 4, {}, ValueError, "1 to 3"),
        ([[0, 0]], 1, [[1, 2], [2, 4]], {}, ValueError, "singular"),
        ([[0, 0]], 1, np.eye(2), {"metric": 1}, ValueError, "Euclidean"),
        ([[0, 0]], 1, None, {"metric": "earth"}, ValueError, "Lp metric"),
        ([[0, 0]], 1, 4, {"algorithm": "sweep"}, ValueError, "auto, brute"),
        ([[0, 0]], 1, 4, {"full": [[1, 1]]}, TypeError, "other="),
        (nearpair.Index([[0, 0]], box=4), 1, 4, {}, ValueError, "wrapped"),
        (nearpair.Index([[0, 0]]), 1, 4, {}, ValueError, "open space"),
        ([[0, 0, 0]], np.inf, 1, {}, MemoryError, "budget"),
        ([[0, 0, 0]], 1e6, SKEWED, {"other": [[1, 1, 1]]}, MemoryError, "budget"),
        ([[0, 0]], 1e9, [1, 0], {"other": [[0, 9e8]], "memory_budget": 10**6}, MemoryError, "bud"),
        (np.zeros((10**5, 2)), 0, 4, {"memory_budget": 10**8}, MemoryError, "contacts"),
    ],
)
def test_errors(points, radius, box, options, error, words):
    with pytest.raises(error, match=words):
        periodic_pairs(points, radius, box, **options)


def test_no_slow_inputs():
    cloud = np.random.default_rng(3).random((20_000, 3)) * 27
    outlier = np.vstack([cloud, [[0, 0, 1e300]]])
    same = np.zeros((20_000, 3))
    for points, radius, box, other in [
        (cloud, 1, 1e30, None),
        (outlier, 1, [27, 27, 0], None),
        (outlier, 1, [[27, 0, 0], [9, 27, 0], [0, 0, 0]], None),
        (cloud * 2.0**-1000, 2.0**-1000, 27 * 2.0**-1000, None),
        (same, 1, 5, same + 0.58),
        (same, 1, [1e-9, 5, 5], same + 0.71),
        (same[:1], 1e7, [1, 1, 0], np.array([[0, 0, 2e7]])),
    ]:
        stats = nearpair.Stats()
        found = periodic_pairs(points, radius, box, other=other, stats=stats)
        assert len(found) == (other is None and nearpair.count_pairs(points, radius, box=box))
        assert stats.distances < 1000 * len(points)


@pytest.mark.parametrize(
    "space", [{"box": SKEWED}, {"box": 3}, {"box": [3, 0, 3], "metric": 2.5}], ids=str
)
def test_duplicates_just_past_the_radius_are_not_measured(space):
    first, second = np.tile([[-1.4, 0.1, 0.2]], (500, 1)), np.tile([[1.3, 0.3, 0.1]], (400, 1))
    distance = nearpair.closest_pair(first, other=second, **space).distance
    assert len(periodic_pairs(first, distance, other=second, **space)) == 500 * 400
    stats, short = nearpair.Stats(), np.nextafter(distance, 0)
    assert len(periodic_pairs(first, short, other=second, stats=stats, **space)) == 0
    assert stats.distances < 500


def test_an_endless_list_is_refused_in_numbers():
    with pytest.raises(MemoryError, match=r"listing 1e\+18 or more contacts"):
        periodic_pairs([0.5], np.inf, 1)


OPEN_CELLS = [
    [[3, 0, 0], [1, 3, 0], [0, 0, 0]],
    [[0, 0, 0], [3, 1, 2], [-1, 2, 2.5]],
    [[0, 0, 0], [2, 1, 2], [0, 0, 0]],
    [[0, 0, 3], [0, 0, 0], [-3, 0, 0]],
    [[2, 1.5], [0, 0]],
    [[0, 0], [0, 0]],
]


@pytest.mark.filterwarnings("ignore::nearpair.SecondImageWarning")
@pytest.mark.parametrize("cell", [np.array(cell) for cell in OPEN_CELLS])
def test_a_row_of_zeros_is_open_in_every_query(cell):
    points = np.random.default_rng(4).integers(-256, 256, (140, len(cell))) / 64
    least = np.full((140, 140), np.inf)
    for shift in itertools.product(*(range(-5, 6) if row.any() else [0] for row in cell)):
        vectors = points + shift @ cell - points[:, None]
        least = np.minimum(least, np.sqrt((vectors**2).sum(axis=-1)))
    every = np.sort(least[np.triu_indices(140, 1)])
    np.fill_diagonal(least, np.inf)
    for given, box in (points, {"box": cell}), (nearpair.Index(points, box=cell), {}):
        assert np.array_equal(nearpair.closest_pairs(given, 50, **box).distance, every[:50])
        assert np.array_equal(nearpair.farthest_pairs(given, 5, **box).distance, every[:-6:-1])
        assert np.array_equal(nearpair.nearest_neighbors(given, 3, **box)[0], np.sort(least)[:, :3])
        assert nearpair.count_pairs(given, 2.5, **box) == np.sum(every <= 2.5)
        assert nearpair.kth_distance(given, 9000, **box) == every[8999]


def test_a_slab():
    slab = [[0.1, 0, 0], [2.9, 0, 0], [1.5, 0, 9]]
    assert nearpair.closest_pair(slab, box=OPEN_CELLS[0]) == (0, 1, pytest.approx(0.2))
    with pytest.raises(ValueError, match="row 1 is too many cells away"):
        nearpair.closest_pair([[0, 0], [-1.5e15, 2e15]], box=OPEN_CELLS[4])


PAIR = [[0, 0], [1, 0]]
RADIUS_QUERIES = [
    lambda radius, box: len(nearpair.pairs_within(PAIR, radius, box=box)),
    lambda radius, box: sum(map(len, nearpair.iter_pairs_within(PAIR, radius, box=box))),
    lambda radius, box: nearpair.count_pairs(PAIR, [0, radius], box=box)[1],
    lambda radius, box: nearpair.count_pairs(PAIR, radius, box=box, weights=[1, 1]),
    lambda radius, box: len(nearpair.pairs_within(nearpair.Index(PAIR, box=box), radius)),
    lambda radius, box: len(nearpair.Index(PAIR[:1], box=box).within(np.array([1.0, 0]), radius)),
    lambda radius, box: len(nearpair.Index(PAIR[:1], box=box).within(PAIR[1:], [radius])),
]


@pytest.mark.parametrize("query", RADIUS_QUERIES)
@pytest.mark.parametrize("box", [4, [4, 0], [[4, 0], [41, 9]]])
def test_a_second_image_warns_once(query, box):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert query(1.99, box) == query(3.0, None) == query(np.inf, 0) == 1
        assert not caught
        assert query(3.0, box) == 1
    (warning,) = caught
    assert warning.category is nearpair.SecondImageWarning
    assert "periodic_pairs" in str(warning.message)
    assert warning.filename == __file__


@pytest.mark.filterwarnings("error")
def test_kdtree_is_as_silent_as_scipy():
    tree = nearpair.KDTree(PAIR, boxsize=4)
    assert tree.query_pairs(3) == {(0, 1)}
    assert tree.count_neighbors(tree, 3) == 4
    assert len(tree.query_ball_point([0, 0], 3)) == len(tree.indices) == 2
    assert len(tree.query_ball_tree(tree, 3)) == 2
    assert len(tree.sparse_distance_matrix(tree, 3, output_type="ndarray")) == 4
