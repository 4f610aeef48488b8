"""The ellipsoid: its distance against PROJ's, and searches where chords rank pairs wrongly."""

import numpy as np
import pytest
from pyproj import Geod

import nearpair

from .brute_force import BruteForce, check_every_query, geodesics, rows

EARTH = {"metric": "earth"}
FLATTENING = 1 / 298.257223563
LONGEST = 20_003_931.458625447
COUNT = 20_000


def anywhere(rng, count=COUNT):
    return np.c_[np.degrees(np.arcsin(rng.uniform(-1, 1, count))), rng.uniform(-180, 180, count)]


def travel(places, azimuths, metres):
    latitudes, longitudes, azimuths, metres = np.broadcast_arrays(
        *np.transpose(places), azimuths, metres
    )
    east, north, _ = Geod(ellps="WGS84").fwd(longitudes, latitudes, azimuths, metres)
    return np.c_[north, east]


def town(rng, centre, metres, count):
    return travel(centre, rng.uniform(0, 360, count), metres * np.sqrt(rng.random(count)))


def antipodes(places):
    return np.multiply(places, [-1, 1]) + np.array([0, 180])


def hard_pairs():
    rng = np.random.default_rng(0)

    def small(low, high):
        signs = rng.choice([-1, 0, 1], COUNT, p=[0.4, 0.2, 0.4])
        return signs * 10 ** rng.uniform(low, high, COUNT)

    def near(places, low, high):
        return travel(places, rng.uniform(0, 360, COUNT), 10 ** rng.uniform(low, high, COUNT))

    a, b = anywhere(rng), anywhere(rng)
    poles = np.c_[(90 - abs(small(-14, 1))) * np.sign(a[:, 0]), a[:, 1]]
    equator = np.c_[small(-12, 0), a[:, 1]]
    date_line = np.c_[a[:, 0], 180 - abs(small(-9, 0))]
    # Past this longitude, two geodesics to the opposite latitude are equally short.
    fork = 180 * (1 - FLATTENING * np.cos(np.radians(a[:, 0])))
    return {
        "anywhere": (a, b),
        "a micrometre to 100 km": (a, near(a, -6, 5)),
        "100 to 10,000 km": (a, near(a, 5, 7)),
        "near the antipode": (a, near(antipodes(a), -6, 6.3)),
        "beside the antipode": (a, antipodes(a) + np.c_[small(-16, -1), small(-16, 0.3)]),
        "the fork": (a, np.c_[small(-16, -2) - a[:, 0], a[:, 1] + fork + small(-9, -2)]),
        "the equator": (equator, np.c_[small(-12, 0), b[:, 1]]),
        "half the equator": (equator, np.c_[small(-12, 0), a[:, 1] + rng.uniform(178, 180, COUNT)]),
        "from a pole": (poles, b),
        "round the poles": (poles, poles[::-1]),
        "one meridian": (a, np.c_[b[:, 0], a[:, 1] + small(-16, -2) + 180 * (b[:, 1] > 0)]),
        "one parallel": (a, np.c_[a[:, 0], b[:, 1]]),
        "the date line": (date_line, date_line * [1, -1] + np.c_[small(-9, -2), 0 * fork]),
    }


def distances(a, b):
    each = np.arange(len(a))
    return nearpair.nearest_neighbors(a, other=b, by=each, other_by=each, **EARTH).distance[:, 0]


def test_distances_are_projs_and_symmetric():
    for name, (a, b) in hard_pairs().items():
        b[:, 0] = b[:, 0].clip(-90, 90)
        found = distances(a, b)
        assert abs(found - geodesics(a, b)).max() < 5e-8, name
        assert np.array_equal(found, distances(b, a)), name


def test_two_spellings_of_a_place_are_at_zero():
    a = [[10, -10.1], [-33.3, 180], [90, 12], [-90, 0], [0, 0], [45, -0.0]]
    b = [[10, 349.9], [-33.3, -180], [90, -77], [-90, 180], [-0.0, 360], [45, 720]]
    assert not distances(a, b).any()


def test_the_least_steps_keep_their_digits():
    steps = np.array([1e-300, 1e-150, 1e-20, 1e-9])
    a = np.zeros((4, 2))
    degree = np.radians(6_378_137)
    assert distances(a, np.c_[0 * steps, steps]) == pytest.approx(steps * degree, rel=1e-14, abs=0)
    north = steps * degree * (1 - FLATTENING) ** 2
    assert distances(a, np.c_[steps, 0 * steps]) == pytest.approx(north, rel=1e-14, abs=0)


def test_a_pair_that_the_sphere_misses():
    pair = travel([0, 0], 0, np.array([0, 49.87]))
    assert len(nearpair.pairs_within(pair, 50, **EARTH)) == 1
    assert len(nearpair.pairs_within(pair, 50, metric="great-circle")) == 0


def test_antipodes_tie_at_half_a_meridian():
    places = np.round(anywhere(np.random.default_rng(1), 200), 0)
    both = np.r_[places, antipodes(places)]
    found = nearpair.farthest_pairs(both, 200, **EARTH)
    assert rows(found) == BruteForce(both, **EARTH).farthest(200)
    assert found.distance == pytest.approx(LONGEST, abs=2e-8, rel=0)
    assert nearpair.count_pairs(both, LONGEST, **EARTH) == 400 * 399 // 2


# The surface bends most across the equator, and least over a pole.
@pytest.mark.parametrize("middle", [(0, 0, 0), (0, 0, 90), (90, 0, 0), (40, 170, 50)])
@pytest.mark.parametrize("metres", [1e-3, 50, 2e4, 3e5, 2e6, 9e6, 1.3e7, 1.9e7, 1.995e7, 2.0003e7])
def test_two_towns_at_any_range(middle, metres):
    rng = np.random.default_rng(2)
    ends = travel(middle[:2], middle[2], np.array([-metres, metres]) / 2)
    doubt = 1e-7 + 1e-3 * metres * (metres / 6.4e6) ** 2  # What a chord leaves open.
    for size in doubt / 30, doubt * 3:
        a, b = (town(rng, end, size, 140) for end in ends)
        check_every_query(a, b, EARTH, rng.uniform(0.1, 0.9))
        both = np.r_[a, b]
        tree = nearpair.minimum_spanning_tree(both, **EARTH)
        assert tree == nearpair.minimum_spanning_tree(both, algorithm="brute", **EARTH)
        for query in nearpair.groups, nearpair.thin:
            for radius in tree.distance[-1], np.nextafter(tree.distance[-1], 0):
                due = query(both, radius, algorithm="brute", **EARTH)
                assert np.array_equal(query(both, radius, **EARTH), due)


@pytest.mark.parametrize("metres", [3e4, 2e5, 1.5e6, 6e6, 1.2e7, 1.8e7])
@pytest.mark.parametrize("count", [5, 50, 400])
def test_the_nearest_of_a_ring_whose_chords_rank_it_backwards(metres, count):
    """From the equator, the chord to the north is shorter than that of a shorter way east."""
    azimuths = np.linspace(0, 90, count)
    ring = travel([0, 0], azimuths, metres - azimuths * 1e-6)
    queries = town(np.random.default_rng(3), [0, 0], 1e-6, 200)
    index = nearpair.Index(ring, **EARTH)
    for k in 1, 3, min(count, 30):
        due = nearpair.nearest_neighbors(queries, k, other=ring, algorithm="brute", **EARTH)
        assert due.index.min() > count // 3 or k == count
        np.testing.assert_equal(tuple(index.nearest(queries, k)), tuple(due))
        assert np.array_equal(index.nearest(queries[0], k).index, due.index[:1])
    both = np.r_[queries, ring]
    tree = nearpair.minimum_spanning_tree(both, **EARTH)
    assert tree == nearpair.minimum_spanning_tree(both, algorithm="brute", **EARTH)


@pytest.mark.parametrize("metres", [5e6, 7e6, 9e6])
def test_the_same_ring_from_a_leaf_of_queries_that_is_nearly_as_wide(metres):
    azimuths = np.linspace(0, 90, 300)
    ring = travel([0, 0], azimuths, metres - azimuths)
    queries = np.r_[[[0, 0]], town(np.random.default_rng(3), [0, 0], metres / 2, 50)]
    found = nearpair.nearest_neighbors(queries, other=ring, **EARTH)
    assert found.index[0] == len(ring) - 1


@pytest.mark.parametrize("k", [1, 4])
def test_neighbors_among_a_few_places_all_over(k):
    for seed in range(12):
        places = anywhere(np.random.default_rng(seed), 40 + 30 * seed)
        due = nearpair.nearest_neighbors(places, k, algorithm="brute", **EARTH)
        np.testing.assert_equal(tuple(nearpair.nearest_neighbors(places, k, **EARTH)), tuple(due))


def test_the_sieve_keeps_pairs_along_a_meridian_at_the_equator():
    """There a degree of latitude is shortest."""
    rng = np.random.default_rng(4)
    south = rng.uniform(-1, 1, (10_000, 2))
    lone = rng.uniform(-1, 1, (200_000, 2))
    places, stats = np.r_[south, travel(south, 0, 29.9999), lone], nearpair.Stats()
    found = nearpair.pairs_within(places, 30, "index", stats=stats, **EARTH)
    assert stats.path == "sieve"
    assert found == nearpair.pairs_within(nearpair.Index(places, **EARTH), 30, "index")


def test_towns_across_an_ocean_are_not_all_measured():
    rng, stats = np.random.default_rng(5), nearpair.Stats()
    a, b = town(rng, [40.7, -74], 3000, 20_000), town(rng, [51.5, 0], 3000, 20_000)
    for query in nearpair.closest_pairs, nearpair.farthest_pairs:
        query(a, 1, other=b, stats=stats, **EARTH)
        assert stats.distances < len(a) * len(b) / 100
