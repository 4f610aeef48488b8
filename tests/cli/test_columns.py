"""Which columns are the coordinates, and the metric that their names imply."""

import numpy as np
import pytest

from .command import (
    EARTH_RADIUS,
    POINTS,
    all_pairs,
    assert_distances,
    assert_reads,
    assert_refused,
    euclidean,
    geodesic,
    great_circle,
    run,
    table,
)

PLACES = np.array([[48.85, 2.35], [-33.87, 151.21], [64.15, -21.94], [1.35, 103.82]])
METRES = geodesic(PLACES, PLACES)
DEGREES = np.degrees(great_circle(PLACES, PLACES))
OTHER = np.array([17.0, 5, 11, 40])


def with_first(values, header, points=POINTS):
    rows = zip(values, table(points).splitlines(), strict=True)
    return (f"{header}\n" if header else "") + "".join(f"{a},{row}\n" for a, row in rows)


@pytest.mark.parametrize(
    "header",
    [
        "mass,x,y,z",
        "vx,Z,X,Y",
        "x_err,pos_x,pos_y,pos_z",
        "t,X (m),Y (m),Z [m]",
        "id,a,b,c",
        "Station ID,a,b,c",
        "index,x1,x2,x3",
        "Unnamed: 0,a,b,c",
        ",a,b,c",
        "#,a,b,c",
        "...1,a,b,c",
        "pressure,Points:0,Points:1,Points:2",
    ],
)
def test_other_numbers_are_left_out(header):
    assert_reads(with_first(OTHER, header), POINTS)


def test_a_data_frame_with_numbered_columns():
    assert_reads(with_first(range(4), ",0,1,2"), POINTS)
    points = np.random.default_rng(1).random((20, 3))
    assert "--no-header" in assert_reads(table(points, header="0,1,2"), points).errors


def test_text_and_dates_are_left_out():
    assert_reads(with_first("abcd", None), POINTS)
    assert_reads(with_first(["2024-01-02", "2024-01-03", "12:30", "3/4/2024"], "t,a,b,c"), POINTS)


def test_points_on_a_line_are_not_an_id():
    points = np.outer(np.arange(9), [1, 0, 2])
    assert_reads(table(points), points)


@pytest.mark.parametrize(
    "names",
    [
        "lat,lon",
        "LATITUDE,Longitude",
        "Lat,Lng",
        "lat,long",
        "latitude_deg,longitude_deg",
        "decimalLatitude,decimalLongitude",
        "stop_lat,stop_lon",
        "Latitude (°N),Longitude (°E)",
        "Breite,Länge",
        "Широта,Долгота",
        "纬度,经度",
        "INTPTLAT,INTPTLONG",
        "reclat,reclong",
        "dec_lat_va,dec_long_va",
    ],
)
def test_latitude_and_longitude_imply_earth(names):
    north, east = names.split(",")
    data = table(np.c_[PLACES[:, 1], OTHER, PLACES[:, 0]], header=f"{east},height,{north}")
    outcome = all_pairs("-", data=data)
    assert_distances(outcome, METRES)
    assert f"columns {north}, {east}; metric earth, in metres" in outcome.errors


@pytest.mark.parametrize(
    "names",
    ["ra,dec", "RAJ2000,DEJ2000", "RA_ICRS,DE_ICRS", "RAdeg,Decl", "ALPHA_J2000,DELTA_J2000"],
)
def test_ra_and_dec_imply_sky(names):
    data = table(np.c_[PLACES[:, ::-1], OTHER, OTHER], header=f"{names},pmRA,pm_dec")
    assert_distances(all_pairs("-", data=data), DEGREES)


def test_named_units_are_converted():
    assert_distances(
        all_pairs("-", data=table(np.radians(PLACES), header="lat_rad,lon_rad")), METRES
    )
    assert_refused("lat_rad,lon_rad\n0,1e308\n", "1e+308 is too large")
    hours = table(PLACES[:, ::-1] / [15, 1], header="RA (h),Dec")
    assert_distances(all_pairs("-", data=hours), DEGREES)


@pytest.mark.parametrize(
    "header",
    [
        "ra,dec\nrad,deg",
        "ra,dec\n[rad],[deg]",
        "# %ECSV 1.0\n# - {name: ra, unit: rad, datatype: float64}\n# - {name: dec}\nra,dec",
    ],
)
def test_units_apart_from_the_names_are_converted(header):
    data = table(np.c_[np.radians(PLACES[:, 1]), PLACES[:, 0]], header=header)
    assert_distances(all_pairs("-", data=data), DEGREES)


def test_galactic_coordinates_imply_sky():
    assert_distances(all_pairs("-", data=table(PLACES, header="GLAT,GLON")), DEGREES)


@pytest.mark.parametrize(
    "data",
    [
        "lat,ns,lon,ew\n10,N,20,E\n10,S,20,E\n",
        "lat,lat_dir,lon\n10,N,20\n10,S,20\n",
        "lon,lat_dir,lat\n20,N,1e1\n20,S,1e1\n",
        "lat,lon,hemisphere\n10,20,North\n10,20,South\n",
        "lat,lon,lon_ref\n0,10,E\n0,10,W\n",
    ],
)
def test_hemispheres_in_their_own_column(data):
    outcome = all_pairs("--metric", "great-circle", "-", data=data)
    assert outcome.numbers[0, 2] == pytest.approx(EARTH_RADIUS * np.radians(20))
    assert "warning" not in outcome.errors


def test_letters_that_may_be_hemispheres():
    data = "lat,lon,wind\n10,20,E\n10,20,W\n"
    assert_refused(data, "column 3 may give the hemispheres", "--id")
    assert all_pairs("--id", "wind", "-", data=data).rows == [["0", "1", "0.0", "E", "W"]]


def test_angles_may_have_a_degree_sign():
    assert_distances(all_pairs("-", data="lat,lon\n" + table(PLACES, "°,")), METRES)


def test_flags_win_over_names():
    data = table(np.c_[PLACES, POINTS], header="lat,lon,x,y,z")
    assert_reads(data, POINTS, "--metric", "euclidean")
    assert_reads(data, POINTS, "--columns", "3-5")
    assert_reads(data, POINTS[:, ::2], "--columns", "Z, 3")
    assert_reads(data, PLACES, "--columns", "1,2", "--metric", "2")
    assert_distances(all_pairs("--metric", "earth", "-", data=data), METRES)
    assert_distances(all_pairs("--columns", "lon,lat", "-", data=data), METRES)
    assert_distances(all_pairs("--metric", "earth", "-", data=table(PLACES)), METRES)


def test_the_id_is_not_a_coordinate():
    outcome = all_pairs("--id", 1, "-", data=with_first([70, 80, 90, 99], None))
    np.testing.assert_allclose(outcome.numbers[0], [0, 1, euclidean(POINTS, POINTS)[0, 1], 70, 80])


@pytest.mark.parametrize(
    ("data", "listed"),
    [
        (table(np.c_[PLACES, PLACES], header="x,y,lat,lon"), "1 x, 2 y, 3 lat, 4 lon"),
        (table(np.c_[PLACES, PLACES], header="from_lat,from_lon,to_lat,to_lon"), "4 to_lon"),
        (table(np.c_[PLACES, PLACES], header="x1,y1,x2,y2"), "3 x2"),
        (table(POINTS, header="x,y,X"), "3 X"),
        (table(POINTS, header="easting,northing,population"), "3 population"),
        (table(POINTS, header="a,b,label"), "3 label"),
        (table(PLACES, header="lat,lno"), "2 lno"),
        (with_first(range(1, 5), None), "1 (1), 2 (1.5)"),
        (with_first([71, 72, 75, 80, 93], None, np.r_[POINTS, POINTS[:1]]), "1 (71)"),
        (with_first(["1 m", "2 m", "3 m", "4 m"], "a,b,c,d"), "1 a"),
        ("(1, 2, 3)\n(4, 5, 7)\n", "2 (2)"),
        (
            "mass,geometry\n5,LINESTRING (1 2)\n9,POLYGON Z ((3 4 5))\n",
            "column 2 holds places or shapes",
        ),
        ('place,mass\n"(1.5, -2.5)",5\n"3.5,4.5",9\n', "column 1 holds places or shapes"),
        ("5,a,1.5,2\n9,b,3,4\n", "2 (a)"),
    ],
)
def test_a_guess_stops_and_lists_the_columns(data, listed):
    assert_refused(data, "--columns", listed)


def test_x_and_y_are_not_assumed_to_be_latitude_first():
    assert_refused(table(PLACES, header="x,y"), "latitude", arguments=["--metric", "earth"])


def test_six_columns_of_a_point_cloud_are_a_guess(tmp_path):
    data = table(np.c_[POINTS, POINTS], " ")
    (tmp_path / "scan.xyz").write_text(data)
    assert "--columns 1,2,3" in run("closest", tmp_path / "scan.xyz", status=1).errors
    assert_reads(data, np.c_[POINTS, POINTS])


@pytest.mark.parametrize("wanted", ["w", "0", "4", "2-9"])
def test_a_missing_column_is_named(wanted):
    data = table(POINTS, header="x,y,z")
    assert_refused(data, f'no column "{wanted}"', "3 z", arguments=["--columns", wanted])


def test_swapped_angles_are_pointed_out():
    assert_refused(table(PLACES[:, ::-1], header="lat,lon"), "row 1", "swapped")


def test_each_file_has_its_own_columns(tmp_path):
    other = tmp_path / "other.csv"
    other.write_text("a,site,b\n0,near,1\n50,far,50\n")
    data = "name,p,q,r\nhome,9,0,0\n"
    flags = ["--columns", "q,r", "--id", "name", "--other-id", "site"]
    assert "--other-columns" in run("closest", *flags, "-", other, data=data, status=1).errors
    outcome = run("closest", *flags, "--other-columns", "1,3", "-", other, data=data)
    assert outcome.text == "i,j,distance,name_i,name_j\n0,0,1.0,home,near\n"


def test_two_files_must_agree(tmp_path):
    other = tmp_path / "other.csv"
    other.write_text(table(PLACES, header="lat,lon"))
    assert "--metric" in run("closest", "-", other, data="x,y\n1,2\n", status=1).errors
    flat = run("closest", "--metric", "2", "-", other, data=table(POINTS), status=1)
    assert "3 coordinates" in flat.errors


def test_two_files_with_the_same_names_in_another_order(tmp_path):
    other = tmp_path / "other.csv"
    other.write_text("b,a\n5,0\n")
    assert "--columns" in run("closest", "-", other, data="a,b\n0,5\n", status=1).errors
    outcome = run("closest", "--columns", "a,b", "-", other, data="a,b\n0,5\n")
    assert outcome.rows == [["0", "0", "0.0"]]


def test_a_file_with_no_header_beside_one_that_is_reordered(tmp_path):
    (other := tmp_path / "other.csv").write_text("10,60\n")
    assert run("closest", "-", other, data="x,y\n10,60\n").rows == [["0", "0", "0.0"]]
    assert "--other-columns" in run("closest", "-", other, data="y,x\n10,60\n", status=1).errors
    places = {"data": "lon,lat\n10,60\n"}
    for flags in ([], ["--columns", "1,2"]):
        outcome = run("closest", "--metric", "earth", *flags, "-", other, status=1, **places)
        assert "no header" in outcome.errors
    outcome = run("closest", "--metric", "earth", "--other-columns", "2,1", "-", other, **places)
    assert outcome.rows == [["0", "0", "0.0"]]
