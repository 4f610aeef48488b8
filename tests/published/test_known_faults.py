"""The published methods on the inputs that other libraries have got wrong."""

import numpy as np
import pytest

import nearpair
from queries.test_known_faults import IN_OPEN_SPACE, TWO_MASSES
from queries.test_shapes import Meter
from support import shapes

from .checks import RECURSIONS, check_exact_methods, closest_pair_methods

pytestmark = pytest.mark.filterwarnings("ignore::nearpair.InexactWarning")
each_method = pytest.mark.parametrize("algorithm", [*closest_pair_methods(2), "signature"])


@pytest.mark.parametrize(("points", "space"), IN_OPEN_SPACE)
def test_each_input(points, space):
    points = np.array(points, float)
    for k in (1, 2, 100):
        check_exact_methods(points, k, **space)
    if points.shape[1] > 1 and not space:  # So few points all lie in the heuristic's window.
        guess = nearpair.closest_pair(points, algorithm="signature")
        assert guess.distance == nearpair.closest_pair(points, algorithm="brute").distance


def test_tiny_sets():
    for count in range(2, 21):
        check_exact_methods(shapes.uniform(count), count)


@each_method
def test_the_closest_pair_in_masses_of_duplicates(algorithm):
    i, j, distance = Meter(TWO_MASSES, algorithm=algorithm)(nearpair.closest_pair)
    assert (i < j, distance, list(TWO_MASSES[i])) == (True, 0, list(TWO_MASSES[j]))


def test_the_other_queries_in_masses_of_duplicates():
    pairs = Meter(TWO_MASSES, algorithm="lenhof-smid")(nearpair.closest_pairs, 1000)
    assert len(set(pairs)) == 1000
    assert np.array_equal(TWO_MASSES[pairs.i], TWO_MASSES[pairs.j])
    index = Meter(TWO_MASSES, algorithm="bentley-shamos")(nearpair.nearest_neighbors).index[:, 0]
    assert (index != np.arange(len(index))).all()
    assert np.array_equal(TWO_MASSES[index], TWO_MASSES)


@each_method
@pytest.mark.parametrize("count", [0, 1])
def test_too_few_points(algorithm, count):
    points = np.zeros((count, 2))
    assert len(nearpair.closest_pairs(points, 1, algorithm=algorithm)) == 0
    with pytest.raises(ValueError, match="two points"):
        nearpair.closest_pair(points, algorithm=algorithm)


@pytest.mark.parametrize("algorithm", RECURSIONS)
def test_no_pair_within_the_radius(algorithm):
    for points in (np.empty((0, 2)), [(0, 0)], [(0, 0), (6, 8)]):
        assert len(nearpair.pairs_within(points, 1, algorithm=algorithm)) == 0
    with pytest.raises(ValueError, match="radius"):
        nearpair.pairs_within(points, -5, algorithm=algorithm)
