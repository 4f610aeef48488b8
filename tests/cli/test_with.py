"""--with: the input's columns in the results, from each kind of reader and in each format."""

import csv
import io
import json

import laspy
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from .command import POINTS, all_pairs, csv_text, run

HEADER = ["zip", "x", "y", "long id", "note, 'é'\\"]
ROWS = [
    ["00501", "-1.50", "+2", "12345678901234567890", 'say "hi",\nthen go'],
    ["1e5", "4.0", "-5e-1", "9007199254740993", ""],
    ["007", "7", "8.25", "-3", " 東京 "],
]


def carry(*arguments, **options):
    """Every row, as none is within 0 of another."""
    return run("thin", "-r", 0, "--with", "all", *arguments, **options)


def load(outcome):
    return np.load(io.BytesIO(outcome.raw))


@pytest.mark.parametrize("delimiter", ",;\t")
def test_values_keep_their_text_in_every_format(delimiter):
    data = csv_text([HEADER, *ROWS], delimiter=delimiter, quoting=csv.QUOTE_ALL)
    outcome = carry("-", data=data)
    assert [outcome.header, *outcome.rows] == [
        ["i", *HEADER],
        *([str(at), *row] for at, row in enumerate(ROWS)),
    ]
    records = [{"i": at, **dict(zip(HEADER, row, strict=True))} for at, row in enumerate(ROWS)]
    assert json.loads(carry("--format", "json", "-", data=data).text) == records
    array = load(carry("--format", "npy", "-", data=data))
    assert [dict(zip(array.dtype.names, row, strict=True)) for row in array.tolist()] == records
    lines = carry("--format", "table", "-", data=data).text.splitlines()
    assert lines[3].split() == ["2", "007", "7", "8.25", "-3", "東京"]
    assert lines[0].index("long id") == lines[2].index("9007")


def test_formulas_are_disarmed_but_signed_values_are_not():
    runnable = ["=1+1", "+cmd|x", "-2+3", "@SUM(A1)", "-1e3*A1"]
    harmless = ["-33.9", "+1e3", "-0,5", "-00:30:15.2", "-", "+"]
    rows = [[at, 0, text] for at, text in enumerate(runnable + harmless)]
    data = csv_text([["x", "y", "=title"], *rows])
    assert carry("-", data=data).column("'=title") == [f"'{text}" for text in runnable] + harmless
    found = json.loads(carry("--format", "json", "-", data=data).text)
    assert [row["=title"] for row in found] == runnable + harmless


@pytest.mark.parametrize(
    "query", ["closest -k 3", "within -r 99", "neighbors", "neighbors -r 99", "mst", "farthest"]
)
def test_pairs_show_both_rows(query):
    data = csv_text([HEADER, ROWS[0], ["", "", "", "", "skipped"], *ROWS[1:]])
    outcome = run(*query.split(), "--with", "4,zip", "--skip-invalid", "-", data=data)
    assert outcome.header[3:] == ["long id_i", "zip_i", "long id_j", "zip_j"]
    of = {"0": ROWS[0], "2": ROWS[1], "3": ROWS[2]}
    assert outcome.rows
    for i, j, _, *carried in outcome.rows:
        assert carried == [of[i][3], of[i][0], of[j][3], of[j][0]]


def test_repeated_names_are_told_apart(tmp_path):
    (a := tmp_path / "a.csv").write_text("x,y,a,a,a_2,,i,name,own\n0,0,A,B,C,D,E,F,G\n")
    (b := tmp_path / "b.csv").write_text("x,y,distance,name,far\n3,4,H,I,J\n")
    assert carry(a).text == "i,x,y,a,a_3,a_2,column_6,i_2,name,own\n0,0,0,A,B,C,D,E,F,G\n"
    assert run("closest", "--id", "name", "--with", "all", a, b).text == (
        "i,j,distance,name_i,name_j,x_i,y_i,a,a_3,a_2,column_6,i_i,name_i_2,own,"
        "x_j,y_j,distance_j,name_j_2,far\n0,0,5.0,F,I,0,0,A,B,C,D,E,F,G,3,4,H,I,J\n"
    )
    assert run("closest", "--with", "far,own", a, b).header[3:] == ["own", "far"]
    assert run("closest", "--with", "x", "--other-with", "none", a, b).header[3:] == ["x"]
    assert "neither" in run("closest", "--with", "own,lost", a, b, status=1).errors
    assert "--other-with" in run("closest", "--other-with", "own", a, b, status=1).errors
    assert "more than one" in run("closest", "--with", "a", a, status=1).errors


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("x,y,\n1,2,\n3,4,\n", "i,x,y\n0,1,2\n1,3,4\n"),
        ("x,y,n\n1,2\n3,4,b\n", "i,x,y,n\n0,1,2,\n1,3,4,b\n"),
        ("1 2\n3 5\n", "i,column_1,column_2\n0,1,2\n1,3,5\n"),
        ("x;y\n-1,5;2\n3;4,25\n", 'i,x,y\n0,"-1,5",2\n1,3,"4,25"\n'),
        ("x y n\n1 2 a\n3 4 New  York\n5 6 c\n", "i,x,y,n\n0,1,2,a\n1,3,4,New  York\n2,5,6,c\n"),
        ("x,y,v\nkm,km,m/s\n1,2,3\n", "i,x (km),y (km),v (m/s)\n0,1,2,3\n"),
        ("x,y\n", "i,x,y\n"),
        ("i,a,b\n0,1.5,2\n1,7,3\n2,0.5,9\n", "i,i_2,a,b\n0,0,1.5,2\n1,1,7,3\n2,2,0.5,9\n"),
        ("v 1 2 3\nv 4 5 6.50\n", "i,x,y,z\n0,1,2,3\n1,4,5,6.50\n"),
        ("1\nwater\nO 1 2 3 -0.80\n", "i,x,y,z,species,column_5\n0,1,2,3,O,-0.80\n"),
        (
            "1\nProperties=tag:S:1:pos:R:3:f:R:2:Z:I:1\n07 1 2 3 0.10 -4 8\n",
            "i,x,y,z,species,tag,f_x,f_y,Z\n0,1,2,3,8,07,0.10,-4,8\n",
        ),
    ],
)
def test_layouts(data, expected):
    assert carry("-", data=data).text == expected


def test_many_blocks_on_several_threads():
    rows = [[f"{at:07}", str(at), "0", "x" * (at % 40)] for at in range(40_000)]
    outcome = carry("--threads", 3, "-", data=csv_text([["id", "x", "y", "pad"], *rows]))
    assert [row[1:] for row in outcome.rows] == rows


def test_the_texts_count_against_the_budget():
    data = "x,y,n\n" + f"1,2,{'n' * 1000}\n" * 2000
    run("closest", "--memory-budget", "1M", "-", data=data)
    assert "budget" in carry("--memory-budget", "1M", "-", data=data, status=1).errors


TYPED = np.array(
    [(0.1, 2, -7, 2**53 + 1, "007", 0.3), (3, 4.5, 8, 1, "1e5", np.nan)],
    [("x", "f4"), ("y", "f4"), ("n", "i2"), ("id", "i8"), ("zip", "U3"), ("mass", "f4")],
)


@pytest.mark.parametrize("kind", ["npy", "parquet"])
def test_a_declared_type_is_kept(tmp_path, kind):
    path = tmp_path / f"a.{kind}"
    if kind == "npy":
        np.save(path, TYPED)
    else:
        pq.write_table(pa.table({name: TYPED[name].copy() for name in TYPED.dtype.names}), path)
    assert carry(path).rows[0] == ["0", "0.1", "2.0", "-7", "9007199254740993", "007", "0.3"]
    assert json.loads(carry("--format", "json", path).text) == [
        {"i": 0, "x": 0.1, "y": 2, "n": -7, "id": str(2**53 + 1), "zip": "007", "mass": 0.3},
        {"i": 1, "x": 3, "y": 4.5, "n": 8, "id": "1", "zip": "1e5", "mass": None},
    ]
    found = load(carry("--format", "npy", path))
    for name in TYPED.dtype.names:
        assert found[name].dtype.kind == TYPED[name].dtype.kind
        np.testing.assert_array_equal(found[name].astype(TYPED[name].dtype), TYPED[name])


def test_times_and_booleans_in_a_record_array(tmp_path):
    times = np.array(["1969-12-31T23:59:58.012345678", "2024-02-29T07:08:09", "NaT"], "M8[ns]")
    units = ["D", "h", "m", "s", "ms", "us", "ns"]
    fields = [np.arange(3.0), np.arange(3) == 1, *(times.astype(f"M8[{unit}]") for unit in units)]
    np.save(tmp_path / "a.npy", np.rec.fromarrays(fields, names=["a", "flag", *units]))
    outcome = carry(tmp_path / "a.npy")
    assert outcome.column("flag") == ["False", "True", "False"]
    for unit, values in zip(units, fields[2:], strict=True):
        np.testing.assert_array_equal(np.array(outcome.column(unit), "M8"), values)


@pytest.mark.slow
def test_lists_and_bytes_in_a_data_frame(tmp_path):
    columns = {"x": [1.0], "y": [2.0], "tags": [["a", "é"]], "blob": [b"\0\xff"], "word": [b"hi"]}
    pq.write_table(pa.table(columns), tmp_path / "a.parquet")
    assert carry(tmp_path / "a.parquet").rows[0][3:] == ['["a", "é"]', "00ff", "hi"]


@pytest.mark.parametrize("point_format", range(11))
def test_the_fields_of_las(tmp_path, point_format):
    scan = laspy.create(point_format=point_format, file_version="1.4")
    scan.header.scales = [0.001] * 3
    scan.x, scan.y, scan.z = POINTS.T
    generator = np.random.default_rng(point_format)
    for field in list(scan.point_format.dimensions)[3:]:
        if field.name != "withheld":
            scan[field.name] = generator.integers(
                max(field.min, -99), min(field.max, 60_000) + 1, 4
            )
    scan.write(tmp_path / "a.las")
    outcome = carry(tmp_path / "a.las")
    expected = {"intensity", "classification", "gps_time", "red", "nir", "point_source_id"}
    assert expected & {*scan.point_format.dimension_names} <= {*outcome.header}
    for place, name in enumerate(outcome.header[1:], 1):
        np.testing.assert_allclose(outcome.numbers[:, place], np.array(scan[name]), rtol=1e-14)


def write_fits(path):
    from astropy.table import Table

    Table({"x": [1.5, 3], "y": [2.0, 4], "zip": ["007", "b"], "v": [1.234, 5]}).write(path)


def write_sheet(path):
    import pandas as pd

    frame = pd.DataFrame({"x": [1.5, 3], "y": [2, 4], "zip": ["007", "b"], "v": [1.234, 5]})
    frame.to_excel(path, index=False)


def write_geojson(path):
    properties = {"zip": "007", "v": 1.234, "seen": "2024-01-02T03:04:05Z"}
    point = {"type": "Point", "coordinates": [1.5, 2]}
    features = [{"type": "Feature", "geometry": point, "properties": properties}]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.mark.parametrize(
    ("name", "write"), [("a.fits", write_fits), ("a.xlsx", write_sheet), ("a.json", write_geojson)]
)
@pytest.mark.slow
def test_converted_files(tmp_path, name, write):
    write(tmp_path / name)
    outcome = carry(tmp_path / name)
    assert (outcome.column("zip")[0], outcome.column("v")[0]) == ("007", "1.234")
    assert "1.5" in outcome.rows[0]
    if write is write_geojson:
        assert outcome.column("seen") == ["2024-01-02T03:04:05Z"]


def test_angles_are_carried_as_they_were_written():
    outcome = all_pairs("--with", "all", "-", data="ra,dec\n12:30:00,-00:30:00\n1h,+10d\n")
    assert outcome.rows[0][3:] == ["12:30:00", "-00:30:00", "1h", "+10d"]
