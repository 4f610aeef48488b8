"""Hypothesis looks for points on which any query differs from brute force."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from .brute_force import check_every_query

METRICS = st.sampled_from(["euclidean", "manhattan", "chebyshev", 1, 1.5, 2, 3, 200, np.inf])
SHARES = st.floats(0, 1)
OPTIONS = st.fixed_dictionaries(
    {"threads": st.sampled_from([1, 2, 7]), "algorithm": st.sampled_from(["auto", "auto", "brute"])}
)


@st.composite
def point_sets(draw, dimension, values, dtype=float):
    """Hypothesis picks a few awkward values, and a seeded draw makes many points of them."""
    if draw(st.booleans()):
        return draw(arrays(dtype, (draw(st.integers(0, 8)), dimension), elements=values))
    pool = np.array(draw(st.lists(values, min_size=1, max_size=30)), dtype)
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    points = rng.choice(pool, (draw(st.integers(2, 160)), dimension))
    return points * rng.random(points.shape, dtype) if draw(st.booleans()) else points


def one_or_two(sets):
    return st.tuples(sets, st.none() | sets)


@given(st.data(), st.sampled_from([1, 2, 3, 4, 9, 20]), METRICS, SHARES, OPTIONS)
def test_open_space_at_any_scale(data, dimension, metric, share, options):
    values = st.floats(-1e300, 1e300) | st.integers(-3, 3).map(float)
    points, other = data.draw(one_or_two(point_sets(dimension, values)))
    check_every_query(points, other, {"metric": metric}, share, **options)


@given(st.data(), st.sampled_from([2, 3, 17]), METRICS, SHARES)
def test_floats_give_the_answer_of_the_same_doubles(data, dimension, metric, share):
    values = st.floats(allow_nan=False, allow_infinity=False, width=32)
    points, other = data.draw(one_or_two(point_sets(dimension, values, np.float32)))
    check_every_query(np.asfortranarray(points)[::-1], other, {"metric": metric}, share)


@given(st.data(), st.integers(1, 5), METRICS, SHARES, OPTIONS)
def test_periodic_boxes(data, dimension, metric, share, options):
    lengths = st.sampled_from([0.0, 1.0, 10.0]) | st.floats(0.01, 100)
    box = data.draw(lengths | arrays(float, dimension, elements=lengths))
    points, other = data.draw(one_or_two(point_sets(dimension, st.floats(-30, 30))))
    check_every_query(points, other, {"metric": metric, "box": box}, share, **options)


@given(st.data(), st.integers(2, 3), SHARES, OPTIONS)
def test_periodic_cells(data, dimension, share, options):
    skew = data.draw(arrays(float, (dimension, dimension), elements=st.floats(-2, 2)))
    sets = point_sets(dimension, st.floats(-30, 30)).map(lambda points: points[:70])
    points, other = data.draw(one_or_two(sets))
    check_every_query(points, other, {"box": 8 * np.eye(dimension) + skew}, share, **options)


@given(st.data(), st.sampled_from(["earth", "great-circle", "sky"]), SHARES, OPTIONS)
def test_the_sphere(data, metric, share, options):
    degrees = st.floats(-90, 90) | st.sampled_from([-90.0, -45.0, 0.0, 45.0, 89.999999, 90.0])
    longitudes_go_round = [4, 1] if metric == "sky" else [1, 4]
    sets = point_sets(2, degrees).map(lambda points: points * longitudes_go_round)
    points, other = data.draw(one_or_two(sets))
    check_every_query(points, other, {"metric": metric}, share, **options)
