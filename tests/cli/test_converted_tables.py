"""Data frames, workbooks, sky catalogues and maps, each as its usual writer saves it."""

import decimal
import gzip
import io
import json
import shutil
import struct

import astropy.units as u
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio.raw
import pytest
from astropy.coordinates import Angle
from astropy.io import fits
from astropy.table import Column, MaskedColumn, Table

from .command import (
    POINTS,
    all_pairs,
    assert_distances,
    assert_reads,
    assert_refused,
    euclidean,
    geodesic,
    great_circle,
    run,
)

PLACES = np.array([[48.75, 2.25], [-33.875, 151.25], [-0.5, -21.5], [1.25, 103.75]])
NORTH, EAST = PLACES.T
METRES = geodesic(PLACES, PLACES)
DEGREES = np.degrees(great_circle(PLACES, PLACES))
NAMES = ["a", 'é, "b"', "#c\nd", "e"]


def saved(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def parquet(**columns):
    return saved(lambda file: pq.write_table(pa.table(columns), file, row_group_size=3))


def assert_named(outcome, matrix, names):
    i, j = np.triu_indices(len(matrix), 1)
    np.testing.assert_allclose([float(row[2]) for row in outcome.rows], matrix[i, j], rtol=1e-9)
    assert [row[3:] for row in outcome.rows] == [
        [names[a], names[b]] for a, b in zip(i, j, strict=True)
    ]


@pytest.mark.parametrize("write", ["to_parquet", "to_feather", "to_excel"])
def test_flags_act_as_on_a_csv(write):
    frame = pd.DataFrame({"name": [*NAMES, "f"], "q": [1, 5, None, 2.5, 9], "p": [3, 1, 4, 1, 5]})
    data = saved(getattr(frame, write), **({"index": False} if write == "to_excel" else {}))
    flags = ["--columns", "p,2", "--id", "name", "--skip-invalid", "--quiet", "-"]
    assert all_pairs(*flags, data=data) == all_pairs(*flags, data=frame.to_csv(index=False))


@pytest.mark.slow
def test_a_missing_value_is_named():
    assert_refused(parquet(x=[1, 2, 3, None], y=[0.5] * 4), "row 3", "(x)", "--skip-invalid")


@pytest.mark.slow
def test_a_pandas_index_is_no_coordinate():
    frame = pd.DataFrame(POINTS, [70, 3, 12, 5]).rename(columns=str)
    frame["when"], frame["ok"] = pd.date_range("2024", periods=4), True
    assert_reads(saved(frame.to_parquet), POINTS)
    frame.index = pd.RangeIndex(10, 18, 2, name="site")
    outcome = all_pairs("--id", "site", "-", data=gzip.compress(saved(frame.to_feather)))
    assert_named(outcome, euclidean(POINTS, POINTS), ["10", "12", "14", "16"])


@pytest.mark.slow
def test_columns_of_vectors():
    vectors = np.random.default_rng(1).random((4, 40), np.float32)
    frame = pl.DataFrame({"year": [1999, 2020, 1980, 2001], "text": NAMES, "e": vectors})
    outcome = assert_reads(saved(frame.write_ipc_stream), vectors)
    assert "vectors in e" in outcome.errors
    data = parquet(a=[[1, 2], None, [4, 6], [7], [1, 3]], b=[[0.5] * 9] * 5)
    assert_refused(data, "--columns", "1-2 a, 3-11 b")
    outcome = all_pairs("--columns", "a", "--skip-invalid", "-", data=data)
    np.testing.assert_allclose(outcome.numbers, [[0, 2, 5], [0, 4, 1], [2, 4, 18**0.5]])


@pytest.mark.slow
def test_arrow_types():
    members = [{"x": decimal.Decimal(x), "y": str(y)} for x, y, _ in POINTS]
    data = parquet(pos=members, z=POINTS[:, 2].astype("f2"), key=[2**62 + n for n in range(4)])
    outcome = all_pairs("--id", "key", "-", data=data)
    assert_named(outcome, euclidean(POINTS, POINTS), [str(2**62 + n) for n in range(4)])
    assert_refused(data, "round", arguments=["--columns", "key"])


@pytest.mark.slow
def test_many_batches(tmp_path):
    count = 150_000
    x = np.arange(count) * 2.0
    x[[5, 70_000]], x[-1] = np.nan, x[-2] + 1
    pq.write_table(pa.table({"x": x, "name": np.arange(count).astype(str)}), tmp_path / "a")
    outcome = run("closest", "--skip-invalid", "--id", "name", tmp_path / "a")
    assert outcome.rows == [["149998", "149999", "1.0", "149998", "149999"]]


def test_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.ods") as book:
        pd.DataFrame({"about": ["Sites of 2024"]}).to_excel(book, sheet_name="Notes", index=False)
        sites = pd.DataFrame({"name": NAMES, "Lon": EAST, "Lat": NORTH})
        sites.to_excel(book, sheet_name="Sites", startrow=2, startcol=1, index=False)
        pd.DataFrame(POINTS, columns=[*"abc"]).to_excel(book, sheet_name="More")
    outcome = all_pairs("--id", "2", "--layer", "sites", tmp_path / "book.ods")
    assert_named(outcome, METRES, NAMES)
    data = (tmp_path / "book.ods").read_bytes()
    assert_refused(data, "--layer, by name or number: 2 Sites, 3 More")
    assert_reads(data, POINTS, "--layer", "more")
    assert_refused(data, 'no sheet "4"', "1 Notes", arguments=["--layer", 4])


@pytest.mark.parametrize("style", ["fits", "votable", "parquet"])
@pytest.mark.slow
def test_catalogues_with_units(tmp_path, style):
    ra = MaskedColumn(np.radians([*EAST, 0]), unit="rad", mask=[0, 0, 0, 0, 1])
    stars = Table({"name": [*"abcde"], "flux": np.ones((5, 3)), "RA": ra})
    stars["DEC"] = MaskedColumn(np.int32([*NORTH * 3600, 0]), unit="arcsec")
    stars.write(tmp_path / "stars", format=style)
    assert_named(all_pairs("--id", "name", "--skip-invalid", tmp_path / "stars"), DEGREES, "abcd")


def test_fits_extensions_scaling_and_nulls():
    stored = [
        fits.Column(axis, "J", null=-1, array=[*POINTS[:, at] * 8, -1])
        for at, axis in enumerate("xy")
    ]
    scaled = fits.BinTableHDU.from_columns(stored, name="SCALED")
    scaled.header.update(TSCAL1=0.125, TSCAL2=0.125, TZERO1=100)
    ra = Angle(EAST % 360, u.deg).to_string(u.hourangle, sep=" ")
    dec = Angle(NORTH, u.deg).to_string(sep=":")
    text = [fits.Column("RAJ2000", "A20", array=ra), fits.Column("DEJ2000", "A20", array=dec)]
    units = [fits.PrimaryHDU(), fits.ImageHDU(POINTS), fits.TableHDU.from_columns(text), scaled]
    data = saved(fits.HDUList(units).writeto)
    assert_refused(data, "--layer", "2, 3 SCALED")
    assert_distances(all_pairs("--layer", 2, "-", data=data), DEGREES)
    assert_reads(data, POINTS[:, :2], "--layer", "scaled", "--skip-invalid")


@pytest.mark.slow
def test_a_votable_says_which_position_is_the_main_one():
    columns = [
        Column(values, name, unit="deg", meta={"ucd": ucd})
        for name, values, ucd in [
            ("ra", NORTH, "pos.eq.ra"),
            ("dec", NORTH, "pos.eq.dec"),
            ("x", NORTH, "instr.pixel"),
            ("y", NORTH, "instr.pixel"),
            ("delta", NORTH, "pos.eq.dec;meta.main"),
            ("alpha", EAST, "pos.eq.ra;meta.main"),
        ]
    ]
    data = saved(Table(columns).write, format="votable", tabledata_format="binary2")
    assert_distances(all_pairs("-", data=data), DEGREES)


def wkb(points):
    kind = 1 if points.shape[1] == 2 else 1001
    return np.array([struct.pack(f"<BI{len(p)}d", 1, kind, *p) for p in points], object)


def write_layer(path, points, crs, **options):
    kind = "Point" if points.shape[1] == 2 else "Point Z"
    names = [np.array([*"abcd"], object)]
    pyogrio.raw.write(path, wkb(points), names, ["name"], geometry_type=kind, crs=crs, **options)
    return path


@pytest.mark.parametrize(
    ("name", "crs", "per_degree"),
    [
        ("a.geojson", "EPSG:4326", 1),
        ("a.geojsonl", "EPSG:4326", 1),
        ("a.gpx", "EPSG:4326", 1),
        ("a.shp", "EPSG:4269", 1),
        ("a!b.gpkg", "EPSG:4807", 1 / 0.9),
    ],
)
@pytest.mark.slow
def test_geographic_layers(tmp_path, name, crs, per_degree):
    points = np.c_[PLACES[:, ::-1] * per_degree, POINTS[:, 0]]
    path = write_layer(
        tmp_path / f"b{name[name.index('.') :]}",
        points,
        crs,
        driver="GPX" if "gpx" in name else None,
    )
    for part in list(tmp_path.iterdir()):
        part.rename(tmp_path / (name.split(".")[0] + part.suffix))
    outcome = all_pairs("--quiet", "--id", "name", path.with_name(name))
    assert_named(outcome, METRES, "abcd")
    assert outcome.errors == ""


def test_projected_layers(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", POINTS, "EPSG:32635", layer="high")
    write_layer(path, POINTS[:, 1:], "EPSG:32635", layer="flat")
    assert_refused(path.read_bytes(), "--layer", "1 high, 2 flat")
    assert_reads(path.read_bytes(), POINTS, "--layer", 1)
    assert_distances(all_pairs("--layer", "flat", path), euclidean(POINTS[:, 1:], POINTS[:, 1:]))


@pytest.mark.slow
def test_a_zipped_shapefile_with_no_system(tmp_path):
    (tmp_path / "in").mkdir()
    write_layer(tmp_path / "in" / "a.shp", PLACES[:, ::-1], "EPSG:4326")
    (tmp_path / "in" / "a.prj").unlink()
    path = shutil.make_archive(tmp_path / "a", "zip", tmp_path / "in")
    assert "--unit deg" in all_pairs(path, status=1).errors
    assert_distances(all_pairs("--unit", "m", path), euclidean(PLACES, PLACES))
    for flags in ("--unit deg", "--metric earth", "--columns y,x --metric earth"):
        assert_distances(all_pairs(*flags.split(), path), METRES)


@pytest.mark.slow
def test_geometry_outranks_properties_and_must_be_points():
    def collection(*shapes):
        properties = {"x": 1, "y": 2, "latitude": 3, "longitude": 4}
        features = [
            {"type": "Feature", "id": 7 * at + 3, "properties": properties, "geometry": shape}
            for at, shape in enumerate(shapes)
        ]
        return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)

    points = [{"type": "Point", "coordinates": [east, north]} for north, east in PLACES]
    outcome = all_pairs("--skip-invalid", "--id", "id", "-", data=collection(*points, None))
    assert_named(outcome, METRES, ["3", "10", "17", "24"])
    several = {"type": "MultiPoint", "coordinates": PLACES[1:, ::-1].tolist()}
    outcome = all_pairs("--id", "id", "-", data=collection(points[0], several))
    assert_named(outcome, METRES, ["3", "10", "10", "10"])
    line = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}
    assert_refused(collection(*points, line), "a line")


@pytest.mark.slow
def test_geoparquet():
    geo = {"primary_column": "g", "columns": {"g": {"encoding": "WKB"}}}
    layer = pa.table({"size": NORTH, "g": wkb(PLACES[:, ::-1])}, metadata={"geo": json.dumps(geo)})
    assert_distances(all_pairs("-", data=saved(lambda f: pq.write_table(layer, f))), METRES)
