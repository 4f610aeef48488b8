"""Maps and scans in coordinate systems, against distances that PROJ measures."""

import io
import json
import os
import struct
import sys

import geopandas as gpd
import laspy
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

from .command import all_pairs, assert_refused, euclidean, not_on_windows, run, table

pytestmark = pytest.mark.slow

RANDOM = np.random.default_rng(8).random((6, 3))
HELSINKI = RANDOM[:, :2] * 0.05 + [24, 60.1]  # Longitude and latitude.
PARIS = RANDOM[:, :2] * 0.05 + [2.3, 48.8]
NEW_YORK = RANDOM[:, :2] * 0.001 + [-73.9, 40.7]
HEIGHTS = RANDOM[:, 2] * 80
UPPER = np.triu_indices(6, 1)


def projected(places, crs):
    return np.column_stack(
        pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*places.T)
    )


def geodesics(places):
    first, second = np.repeat(places, len(places), axis=0), np.tile(places, (len(places), 1))
    return pyproj.Geod(ellps="WGS84").inv(*first.T, *second.T)[2].reshape(len(places), -1)


def in_space(places):
    return np.hypot(geodesics(places), HEIGHTS[:, None] - HEIGHTS)


def layer(path, places, crs, heights=None):
    points = shapely.points(*projected(places, crs).T, heights)
    frame = gpd.GeoDataFrame({"name": [*"abcdef"]}, geometry=points, crs=crs)
    (frame.to_parquet if path.suffix == ".parquet" else frame.to_file)(path)
    return path


def scan(path, points, crs=None, keys=None, numbers=(), scales=(1e-4, 1e-4, 1e-4)):
    header = laspy.LasHeader(point_format=6 if crs else 1, version="1.4" if crs else "1.2")
    header.scales, header.offsets = scales, points.mean(axis=0).round()
    if crs:
        header.add_crs(pyproj.CRS(crs))
    if keys:
        entries = [
            (key, *(value if isinstance(value, tuple) else (0, 1, value)))
            for key, value in keys.items()
        ]
        directory = b"".join(struct.pack("<4H", *own) for own in [(1, 1, 0, len(keys)), *entries])
        header.vlrs.append(laspy.VLR("LASF_Projection", 34735, record_data=directory))
        header.vlrs.append(
            laspy.VLR("LASF_Projection", 34736, record_data=np.array(numbers, "<f8").tobytes())
        )
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = points.T
    cloud.write(path)
    return path


def assert_near(outcome, expected, tolerance=0.005):
    """The tolerance is that of the sphere, or of a projection's scale."""
    expected = expected[UPPER] if len(outcome.rows) < expected.size else expected.ravel()
    np.testing.assert_allclose(outcome.numbers[:, 2], expected, rtol=tolerance, atol=0.02)
    assert "warning" not in outcome.errors


@pytest.mark.parametrize("ending", ["geojson", "gpkg", "shp", "parquet"])
def test_a_true_plane_is_kept_and_web_mercator_is_not(tmp_path, ending):
    outcome = all_pairs(layer(tmp_path / f"a.{ending}", HELSINKI, 32635))
    assert_near(outcome, euclidean(*[projected(HELSINKI, 32635)] * 2), 1e-9)
    assert "euclidean, in m;" in outcome.errors
    outcome = all_pairs(layer(tmp_path / f"b.{ending}", HELSINKI, 3857))
    assert_near(outcome, geodesics(HELSINKI))
    assert "metric earth" in outcome.errors


def test_the_scale_is_judged_over_the_points(tmp_path):
    far = HELSINKI.copy()
    far[3] = [45, 40]
    assert "metric earth" in all_pairs(layer(tmp_path / "a.gpkg", far, 32635)).errors
    equal_area = all_pairs(layer(tmp_path / "b.gpkg", HELSINKI, 6933))
    assert_near(equal_area, geodesics(HELSINKI))


def test_options_choose_the_plane_or_the_earth(tmp_path):
    path = layer(tmp_path / "a.gpkg", HELSINKI, 3857)
    for flags in ("--metric euclidean", "--unit none"):
        assert_near(
            all_pairs(*flags.split(), path), euclidean(*[projected(HELSINKI, 3857)] * 2), 1e-9
        )
    carried = run("thin", "-r", 0, "--with", "x,y", path)
    assert carried.header == ["i", "x (m)", "y (m)"]
    np.testing.assert_allclose(carried.numbers[:, 1:], projected(HELSINKI, 3857))
    outcome = all_pairs("--metric", "earth", layer(tmp_path / "b.gpkg", HELSINKI, 32635, HEIGHTS))
    assert_near(outcome, geodesics(HELSINKI))


@pytest.mark.parametrize(
    ("places", "first", "second", "unit"),
    [
        (HELSINKI, 32634, 32635, 1),
        (HELSINKI, 4326, 3067, 1),
        (HELSINKI, 3857, 32635, 1),
        (HELSINKI, 2393, 4326, 1),  # Another datum, with the northing first.
        (PARIS, 4326, 4807, 1),  # In grads from Paris.
        (PARIS, 4807, 2154, 1),
        (PARIS, 27572, 4326, 1),
        (NEW_YORK, 2263, 32618, 1200 / 3937),
    ],
)
def test_two_systems(tmp_path, places, first, second, unit):
    outcome = all_pairs(
        layer(tmp_path / "a.gpkg", places, first), layer(tmp_path / "b.parquet", places, second)
    )
    assert_near(outcome, geodesics(places) / unit)


def test_a_layer_beside_a_table(tmp_path):
    path = layer(tmp_path / "a.gpkg", HELSINKI, 32635, HEIGHTS)
    places = table(HELSINKI, header="lon,lat")
    assert_near(all_pairs(path, "-", data=places), geodesics(HELSINKI))
    assert_near(all_pairs("-", path, data=places), geodesics(HELSINKI))
    path = layer(tmp_path / "b.gpkg", HELSINKI, 3857)
    assert_near(
        all_pairs(path, "-", data=table(projected(HELSINKI, 3857), header="x,y")),
        geodesics(HELSINKI),
    )
    assert (
        "look like degrees"
        in all_pairs(path, "-", data=table(HELSINKI, header="x,y"), status=1).errors
    )


def test_a_radius_in_metres_on_a_plane_in_feet(tmp_path):
    apart = np.sort(geodesics(NEW_YORK)[UPPER])
    outcome = run(
        "count", "-r", f"{apart[7:9].mean()}m", layer(tmp_path / "a.gpkg", NEW_YORK, 2263)
    )
    assert outcome.rows[0][1] == "8"


def test_systems_that_are_refused(tmp_path):
    guessed = layer(tmp_path / "a.gpkg", HELSINKI, "+proj=longlat +ellps=intl")
    assert (
        "guess" in all_pairs(guessed, layer(tmp_path / "b.gpkg", HELSINKI, 32635), status=1).errors
    )
    mars = gpd.GeoDataFrame(geometry=shapely.points(HELSINKI), crs="IAU_2015:49900")
    mars.to_file(tmp_path / "mars.gpkg")
    assert "not on the Earth" in all_pairs(tmp_path / "mars.gpkg", status=1).errors
    crs = {"type": "name", "properties": {"name": "EPSG:999999"}}
    assert_refused(json.dumps({"type": "Point", "crs": crs, "coordinates": [1, 2]}), "not known")


@not_on_windows("it needs a shell script")
def test_without_pyproj(tmp_path):
    (tmp_path / "pyproj.py").write_text("raise ModuleNotFoundError('absent', name='pyproj')")
    options = {
        "env": {**os.environ, "PYTHONPATH": str(tmp_path), "NEARPAIR_PYTHON": sys.executable}
    }
    files = [layer(tmp_path / f"{crs}.geojson", HELSINKI, crs) for crs in (32634, 32635, 4326)]
    errors = all_pairs(*files[:2], status=1, **options).errors
    assert all(part in errors for part in ("34", "35", "pyproj", "nearpair[formats]"))
    assert_near(all_pairs(files[2], **options), geodesics(HELSINKI))


def test_scans_in_degrees_or_out_of_their_plane(tmp_path):
    points, fine = np.c_[NEW_YORK, HEIGHTS], (1e-9, 1e-9, 1e-4)
    paths = [
        scan(tmp_path / "a.las", points, "EPSG:4326", scales=fine),
        scan(tmp_path / "b.laz", points, keys={1024: 2, 2048: 4326}, scales=fine),
        scan(
            tmp_path / "c.las",
            points / [1, 1, 0.3048],
            keys={1024: 2, 2048: 4326, 4099: 9002},
            scales=fine,
        ),
        scan(tmp_path / "d.las", np.c_[projected(NEW_YORK, 3857), HEIGHTS], "EPSG:3857"),
    ]
    for path in paths:
        assert_near(all_pairs(path), in_space(NEW_YORK), 1e-4)
    assert_near(all_pairs(paths[3], paths[0]), in_space(NEW_YORK), 1e-4)
    for flags in ("--columns y,x --metric earth", "--columns x,y", "--metric earth"):
        assert_near(all_pairs(*flags.split(), paths[0]), geodesics(NEW_YORK))
    bare = scan(tmp_path / "e.las", points, scales=fine)
    assert "--unit deg" in all_pairs(bare, status=1).errors
    assert_near(all_pairs("--unit", "deg", bare), in_space(NEW_YORK), 1e-4)


def test_vertical_units_and_geotiff_keys(tmp_path):
    feet, metres = projected(NEW_YORK, 2263), projected(NEW_YORK, 26918)
    own = {1024: 1, 2048: 4269, 3072: 32767, 3075: 1, 3076: 9001}
    own |= {key: (34736, 1, at) for at, key in enumerate([3080, 3082, 3092])}
    scans = [
        (scan(tmp_path / "a.las", np.c_[feet, HEIGHTS], "EPSG:2263+5703"), 1200 / 3937),
        (
            scan(tmp_path / "b.las", np.c_[feet, HEIGHTS], keys={1024: 1, 3072: 2263, 4099: 9001}),
            1200 / 3937,
        ),
        (
            scan(
                tmp_path / "c.las",
                np.c_[metres, HEIGHTS] / 0.3048,
                keys={1024: 1, 3072: 26918, 3076: 9002},
            ),
            0.3048,
        ),
        (scan(tmp_path / "d.las", np.c_[metres, HEIGHTS], keys=own, numbers=[-75, 5e5, 0.9996]), 1),
        (scan(tmp_path / "e.las", np.c_[metres, HEIGHTS * 3937 / 1200], "EPSG:26918+6360"), 1),
    ]
    for path, unit in scans:
        assert_near(all_pairs(path, scans[0][0]), in_space(NEW_YORK) / unit, 5e-4)
    ellipsoidal = scan(
        tmp_path / "f.las", np.c_[NEW_YORK, HEIGHTS], "EPSG:4979", scales=(1e-9, 1e-9, 1e-4)
    )
    assert "guess" in all_pairs(scans[0][0], ellipsoidal, status=1).errors


def test_earth_centred_scans(tmp_path):
    way = pyproj.Transformer.from_crs(4979, 4978, always_xy=True)
    centred = scan(
        tmp_path / "a.las", np.column_stack(way.transform(*NEW_YORK.T, HEIGHTS)), "EPSG:4978"
    )
    flat = scan(tmp_path / "b.las", np.c_[projected(NEW_YORK, 32618), HEIGHTS], "EPSG:32618")
    for files in ([centred], [centred, flat], [flat, centred]):
        assert_near(all_pairs(*files), in_space(NEW_YORK), 5e-4)


def geoarrow(values, kind, crs):
    marks = {
        "ARROW:extension:name": f"geoarrow.{kind}",
        "ARROW:extension:metadata": json.dumps({"crs": crs}),
    }
    values = pa.array(values)
    rows = pa.table(
        [values, pa.array(range(len(values)))],
        pa.schema([pa.field("g", values.type, metadata=marks), ("n", pa.int64())]),
    )
    pq.write_table(rows, file := io.BytesIO())
    return file.getvalue()


def test_the_forms_of_geoarrow():
    places = projected(HELSINKI, 3857)
    points, parts = shapely.points(places), [places[:1], places[1:4], places[4:]]
    native = [[{"x": x, "y": y} for x, y in part] for part in parts]
    for data in (
        geoarrow(shapely.to_wkt(points, -1), "wkt", "EPSG:3857"),
        geoarrow(shapely.to_wkb(points), "wkb", "srid:3857"),
        geoarrow(shapely.to_wkb(shapely.set_srid(points, 3857), include_srid=True), "wkb", None),
        geoarrow(native, "multipoint", pyproj.CRS(3857).to_json_dict()),
        geoarrow(
            shapely.to_wkb([*map(shapely.multipoints, parts)]), "wkb", pyproj.CRS(3857).to_wkt()
        ),
    ):
        assert_near(all_pairs("-", data=data), geodesics(HELSINKI))
    assert run("thin", "-r", 0, "--with", "n", "-", data=data).column("n") == [*"011122"]
    assert_refused(geoarrow(native, "linestring", None), "only points")


def test_a_height_that_first_comes_late():
    points = [shapely.Point(1000 * at, 5000) for at in range(300)] + [shapely.Point(0, 5000, 7)]
    assert_refused(geoarrow(shapely.to_wkb(points), "wkb", None), "row 0", "(z)")


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_well_known_text_in_a_table(delimiter):
    def rows(places, start=""):
        return "".join(
            f"{start}POINT ({x!r} {y!r}){delimiter}{at / 3}\n"
            for at, (x, y) in enumerate(places.tolist())
        )

    header = f"the_geom{delimiter}size\n"
    assert_refused(header + rows(HELSINKI), "--unit deg")
    assert_near(
        all_pairs("--metric", "earth", "-", data=header + rows(HELSINKI)), geodesics(HELSINKI)
    )
    assert_near(all_pairs("-", data=rows(HELSINKI, "SRID=4326;")), geodesics(HELSINKI))
    assert_near(
        all_pairs("-", data=header + rows(projected(HELSINKI, 3857), "SRID=3857;")),
        geodesics(HELSINKI),
    )
    assert all_pairs("-", data="wkt\nPOINT Z (0 500 0)\nPOINT Z (1 502 2)\n").rows == [
        ["0", "1", "3.0"]
    ]
    data = f"n{delimiter}g\n" + "".join(
        f"a{delimiter}SRID=4326;POINT({x} {y})\n" for x, y in HELSINKI
    )
    assert_near(all_pairs("-", data=data), geodesics(HELSINKI))
    assert_refused(
        header + rows(HELSINKI, "SRID=4326;") + rows(HELSINKI[:1], "SRID=3857;"), "line 8"
    )


def test_a_projected_layer_on_the_sphere(tmp_path):
    outcome = all_pairs("--metric", "great-circle", layer(tmp_path / "a.gpkg", HELSINKI, 32635))
    assert "metric great-circle, in metres" in outcome.errors
    share = (
        outcome.numbers[:, 2] / all_pairs("--metric", "earth", tmp_path / "a.gpkg").numbers[:, 2]
    )
    assert ((share > 0.995) & (share < 0.9995)).all()
