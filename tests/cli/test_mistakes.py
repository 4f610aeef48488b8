"""Likely mistakes keep their answer and get a warning, and advice is safe to follow."""

import numpy as np
import pytest

from .command import POINTS, all_pairs, assert_reads, run, table

RANDOM = np.random.default_rng(5).random((30, 6))


def warnings_for(data, *arguments):
    return run("closest", "--quiet", *arguments, "-", data=data).errors


def test_right_ascensions_that_may_be_hours():
    stars = RANDOM[:, :2] * [24, 80]
    assert "hours" in warnings_for(table(stars, header="ra,dec"))
    assert "hours" in warnings_for(table(stars), "--metric", "sky")
    assert warnings_for(table(stars, header="RA (deg),dec")) == ""
    assert warnings_for(table(stars * [2, 1], header="ra,dec")) == ""
    assert warnings_for(table(stars[:3], header="ra,dec")) == ""


@pytest.mark.parametrize(
    ("metric", "wrong", "right"), [("earth", "X,Y", "Y,X"), ("sky", "Y,X", "X,Y")]
)
def test_x_taken_as_the_latitude(metric, wrong, right):
    data = table(RANDOM[:4, :2], header="X,Y")
    assert f"--columns {right}" in warnings_for(data, "--metric", metric, "--columns", wrong)
    assert warnings_for(data, "--metric", metric, "--columns", right) == ""


@pytest.mark.parametrize(
    "header", ["x (km),y (m),z (m)", "x_km,y_km,z_m", "x,y,z\nkm,m,m", "a [m],b [m],c [km]"]
)
def test_axes_in_different_units(header):
    assert "km" in assert_reads(table(POINTS, header=header), POINTS, "--quiet").errors
    assert warnings_for(table(POINTS, header=header.replace("km", "metres"))) == ""


def test_angles_that_are_measured_as_flat():
    data = table(RANDOM[:4, :2], header="l,b\ndeg,deg")
    assert "--metric sky" in warnings_for(data)
    assert warnings_for(data, "--metric", "euclidean") == ""


def test_files_in_different_units(tmp_path):
    (tmp_path / "feet.csv").write_text("x (ft),y (ft)\n1,2\n")
    assert "ft" in warnings_for("x (m),y (m)\n1,2\n", tmp_path / "feet.csv")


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
    assert "--columns 1-3" in assert_reads(data, points, "--quiet").errors
    assert warnings_for(data, "--columns", f"1-{points.shape[1]}") == ""


def test_six_columns_of_one_kind_need_no_warning():
    for points in (RANDOM, RANDOM * 40, np.round(RANDOM * 255)):
        assert warnings_for(table(points)) == ""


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
