"""A table with two likely readings is refused, and the advice is safe to follow."""

import numpy as np
import pytest

from .command import (
    POINTS,
    all_pairs,
    assert_distances,
    assert_reads,
    assert_refused,
    great_circle,
    table,
)

RANDOM = np.random.default_rng(5).random((30, 6))


def assert_stars(data, stars, *arguments):
    outcome = all_pairs(*arguments, "-", data=data)
    assert_distances(outcome, np.degrees(great_circle(stars[:, ::-1], stars[:, ::-1])))
    assert "warning" not in outcome.errors


def test_right_ascensions_that_may_be_hours():
    stars = RANDOM[:, :2] * [24, 80]
    data = table(stars, header="ra,dec")
    assert_refused(data, "--unit h", "--unit deg")
    assert_refused(table(stars), "hours", arguments=["--metric", "sky"])
    assert_stars(data, stars * [15, 1], "--unit", "h")
    assert_stars(data, stars * [15, 1], "--unit", "hourangle,deg")
    assert_stars(data, stars, "--unit", "deg")
    assert_stars(table(stars, header="RA (deg),dec"), stars)
    for ordinary in (stars * [2, 1], stars * [1, 0.25], stars * [0.1, 1], stars[:3]):
        assert_stars(table(ordinary, header="ra,dec"), ordinary)


@pytest.mark.parametrize(
    ("metric", "wrong", "right"), [("great-circle", "X,Y", "Y,X"), ("sky", "Y,X", "X,Y")]
)
def test_x_taken_as_the_latitude(metric, wrong, right):
    data = table(RANDOM[:4, :2], header="X,Y")
    assert_refused(data, f"--columns {right}", arguments=["--metric", metric, "--columns", wrong])
    places = RANDOM[:4, 1::-1]
    scale = 180 / np.pi if metric == "sky" else 6_371_008.8
    outcome = all_pairs("--metric", metric, "--columns", right, "-", data=data)
    assert_distances(outcome, great_circle(places, places) * scale)
    outcome = all_pairs(
        "--metric", metric, "--columns", "2,1" if metric == "sky" else "1,2", "-", data=data
    )
    assert_distances(outcome, great_circle(places[:, ::-1], places[:, ::-1]) * scale)


def test_angles_that_are_measured_as_flat():
    data = table(RANDOM[:4, :2], header="u,v\ndeg,deg")
    assert_refused(data, "--metric sky", "--metric euclidean")
    assert_reads(data, RANDOM[:4, :2], "--metric", "euclidean")
    assert_refused(table(POINTS, header="lat,lon,alt"), "angles", arguments=["--columns", "1-3"])


@pytest.mark.parametrize(
    "extras",
    [
        np.round(RANDOM[:, 3:] * 255),
        RANDOM[:, 3:],
        RANDOM[:, 3:] / np.linalg.norm(RANDOM[:, 3:], axis=1, keepdims=True),
        np.c_[RANDOM[:, 3] - 9, np.round(RANDOM[:, 3:] * 65535)],
        np.round(RANDOM[:, 3] * 900),
    ],
    ids=["bytes", "fractions", "normals", "intensity and colours", "intensity"],
)
def test_attributes_taken_as_coordinates(extras):
    points = np.c_[RANDOM[:, :3] * 40, extras]
    data = table(points, " ")
    assert_refused(data, "--columns 1-3", f"--columns 1-{points.shape[1]}")
    assert_reads(data, points[:, :3], "--columns", "1-3")
    assert_reads(data, points, "--columns", f"1-{points.shape[1]}")


def test_six_columns_of_one_kind_are_coordinates():
    for points in (RANDOM, RANDOM * 40, np.round(RANDOM * 255)):
        assert_reads(table(points), points)


@pytest.mark.parametrize(
    "data",
    [
        "2\n2\n0 0 0\n" + table(RANDOM[:, :4], " "),
        "4 2 0\n" + table(POINTS, " ") + "3 0 1 2\n3 1 2 3\n",
        "1,oops\n" + table(RANDOM[:, :2]),
        "x,y\nfirst,second\n" + table(RANDOM[:, :2]),
        "x,y\n" + "1 m,2\n" * 5,
    ],
    ids=["a heading", "faces", "a title", "more names", "a whole column"],
)
def test_skipping_is_not_advised_where_the_layout_is_in_doubt(data):
    assert "--skip-invalid" not in all_pairs("-", data=data, status=1).errors


@pytest.mark.parametrize("row", ["1,\n", "1,2,3\n", "NaN,1\n"])
@pytest.mark.parametrize("header", ["x,y", None])
def test_skipping_is_advised_for_one_bad_row(header, row):
    data = table(RANDOM[:, :2], header=header) + row + "5,5\n"
    assert "--skip-invalid" in all_pairs("-", data=data, status=1).errors
