"""Lengths in different units, within a table, between two, and in a radius."""

import io

import numpy as np
import pytest

from .command import POINTS, all_pairs, assert_reads, assert_refused, euclidean, run, table


@pytest.mark.parametrize(
    ("header", "factors", "unit"),
    [
        ("x (km),y (m),z (m)", [1, 1e-3, 1e-3], "km"),
        ("x_m,y_m,z_ft", [1, 1, 0.3048], "m"),
        ("x,y,z\nmm,cm,in", [1, 10, 25.4], "mm"),
        ("a [nm],b [Å],c [pm]", [1, 0.1, 1e-3], "nm"),
        ("x,y,z\nftUS,ft,m", [1, 0.3048 * 3937 / 1200, 3937 / 1200], "ftUS"),
        ("x,y,z\nkpc,pc,Mpc", [1, 1e-3, 1e3], "kpc"),
        ("x,y,z\nkm,Mm,mm", [1, 1e3, 1e-6], "km"),
    ],
)
def test_axes_take_the_first_unit(header, factors, unit):
    assert (
        f"euclidean, in {unit};"
        in assert_reads(table(POINTS, header=header), POINTS * factors).errors
    )
    assert_reads(table(POINTS, header=header), POINTS, "--unit", "none")


@pytest.mark.parametrize(
    "header", ["x (km),y (m),z", "x (m),y (m),z (fathom)", "x (px),y (px),z (um)", "x,y,z\nm,m,s"]
)
def test_units_that_cannot_be_made_one(header):
    assert_refused(table(POINTS, header=header), "column 3", "--unit none")
    assert_reads(table(POINTS, header=header), POINTS, "--unit", "none")


def test_the_option_is_for_what_states_no_unit():
    assert_reads(table(POINTS, header="x (km),y (m),z"), POINTS * [1, 1e-3, 1e-5], "--unit", "cm")
    assert_reads(table(POINTS), POINTS * [1, 1, 0.01], "--unit", "m,m,cm")
    assert_reads(table(POINTS, header="x (east),y (north),z"), POINTS)
    assert "--unit" in all_pairs("--unit", "m", "-", data="x (km),y (km)\n1,2\n", status=2).errors
    assert "did you mean km" in all_pairs("--unit", "kn", "-", status=2).errors


def test_a_second_table_takes_the_first_unit(tmp_path):
    (feet := tmp_path / "feet.csv").write_text(table(POINTS, header="x (ft),y (ft),z (m)"))
    (plain := tmp_path / "plain.csv").write_text(table(POINTS))
    data = table(POINTS, header="x (m),y (m),z (m)")
    for other, flags, factors in [
        (feet, [], [0.3048, 0.3048, 1]),
        (plain, [], 1),
        (plain, ["--unit", "km"], 1000),
    ]:
        outcome = all_pairs(*flags, "-", other, data=data)
        np.testing.assert_allclose(outcome.numbers[:, 2], euclidean(POINTS, POINTS * factors).flat)
    assert "--unit none" in all_pairs("-", feet, data=data.replace("(m)", "(px)"), status=1).errors


def test_a_radius_takes_any_unit_of_length():
    def radii(text, data, *flags):
        return run("count", "-r", text, *flags, "-", data=data).numbers[:, 0].tolist()

    assert radii("2,500m,1mi", "x (km),y (km)\n0,0\n") == [2, 0.5, 1.609344]
    assert radii("1m", "0,0\n", "--unit", "mm") == [1000]
    assert radii("0.3nm,2A,150pm,1Å", "1\n\nH 0 0 0\n") == pytest.approx([3, 2, 1.5, 1])
    assert radii("1nm", "1\n\nH 0 0 0\n", "--unit", "bohr") == pytest.approx([18.897261])
    assert "--unit" in run("count", "-r", "1m", "-", data="0,0\n", status=2).errors
    assert "nmi" in run("count", "-r", "1nm", "-", data="lat,lon\n0,0\n", status=2).errors


def test_carried_columns_keep_their_values_and_units():
    stars = "ra,dec\nrad,rad\n1,0.5\n2,0.5\n"
    carried = run("thin", "-r", "1arcsec", "--with", "all", "-", data=stars).text
    assert carried == "i,ra (rad),dec (rad)\n0,1,0.5\n1,2,0.5\n"
    assert all_pairs("-", data=carried).text == all_pairs("-", data=stars).text

    array = io.BytesIO()
    np.save(array, np.rec.fromarrays(POINTS.T.astype("f4"), names="x_km,y_km,z_m"))
    outcome = run("neighbors", "--with", "z_m", "-", data=array.getvalue())
    assert outcome.numbers[:, 3].tolist() == POINTS[:, 2].tolist()
    apart = euclidean(*[POINTS * [1, 1, 1e-3]] * 2) + np.diag([np.inf] * 4)
    np.testing.assert_allclose(outcome.numbers[:, 2], apart.min(axis=1))


@pytest.mark.slow
def test_formats_have_units_of_their_own(tmp_path):
    (gro := tmp_path / "a.gro").write_text(
        "a\n1\n    1SOL     OW    1   0.100   0.200   0.300\n   3.0 3.0 3.0\n"
    )
    (pdb := tmp_path / "a.pdb").write_text(
        "CRYST1   30.000   30.000   30.000  90.00  90.00  90.00 P 1           1\n"
        "ATOM      1  O   HOH A   1      29.000   2.000   3.000  1.00  0.00           O\n"
    )
    assert run("closest", gro, pdb).numbers[0, 2] == pytest.approx(0.2)
    assert run("closest", pdb, gro).numbers[0, 2] == pytest.approx(2)
