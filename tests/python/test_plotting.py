"""result.plot, which shares its drawing with the command's --plot."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import nearpair

PLACES = pd.DataFrame(
    {"name": ["$a$", "b", "c", "d", "e"], "lat": [0, 0, 50, None, 9], "lon": [179, -179, 0, 0, -90]}
)


def drawn(result, *sets):
    ax = Figure().add_subplot()
    assert result.plot(*sets, ax=ax) is ax
    ax.figure.savefig(io.BytesIO(), format="png")
    return ax


def test_a_frames_space_and_names():
    ax = drawn(nearpair.closest_pairs(PLACES, 1, skip_invalid=True), PLACES)
    np.testing.assert_allclose(
        ax.collections[0].get_segments(), [[[179, 0], [181, 0]], [[-179, 0], [-181, 0]]]
    )
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title("left")) == (
        "lon",
        "lat",
        "1 pair among 4 points",
    )
    assert sorted(text.get_text() for text in ax.texts) == ["$a$", "b", "c", "e"]


def test_the_querys_options_place_an_array():
    points = np.array([[0.1, 5], [9.9, 5], [5, 5]])
    ax = drawn(nearpair.pairs_within(points, 1, box=10)[:1], points)
    np.testing.assert_allclose(
        ax.collections[0].get_segments(), [[[0.1, 5], [-0.1, 5]], [[9.9, 5], [10.1, 5]]]
    )
    assert drawn(nearpair.closest_pairs(points, 1, metric="sky"), points).xaxis_inverted()


def test_neighbours_between_two_sets():
    first, second = np.array([[0, 0], [50, 50]]), nearpair.Index([[1, 1], [9, 9]])
    found = nearpair.nearest_neighbors(first, other=second, max_distance=5)
    np.testing.assert_array_equal(
        drawn(found, first, second).collections[0].get_segments(), [[[0, 0], [1, 1]]]
    )
    keys = drawn(nearpair.match(first, second, 5), first, second).get_legend().get_texts()
    assert "1 unmatched in other" in [key.get_text() for key in keys]
    with pytest.raises(ValueError, match="2 sets"):
        found.plot(first)
    with pytest.raises(ValueError, match="has 1 rows"):
        found.plot(first[:1], second)


def test_many_points_are_drawn_as_their_density():
    points = np.random.default_rng(0).random((50_000, 3))
    ax = drawn(nearpair.nearest_neighbors(points), points)
    assert (len(ax.images), len(ax.collections), len(ax.lines)) == (2, 0, 0)
    assert ax.get_title("left").endswith("on 2 of 3 axes")
