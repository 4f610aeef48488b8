"""Runs the programs in examples/tables/, on files with a known answer."""

import runpy
from pathlib import Path

import geopandas
import laspy
import numpy as np
import pandas as pd
import pyproj
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(name):
    runpy.run_path(str(EXAMPLES / "tables" / name))


def test_nearest_city():
    cities = pd.read_csv(EXAMPLES / "cities.csv").query("abs(latitude) < 80")
    airports = pd.DataFrame(
        {"name": ["CDG", "NRT", "TVU"], "lon": [2.55, 140.39, -179.88], "lat": [49, 35.77, -16.69]}
    )
    for table, lon, lat, system, name in [
        (airports, "lon", "lat", 4326, "airports.gpkg"),
        (cities, "longitude", "latitude", 3857, "cities.gpkg"),
    ]:
        places = geopandas.points_from_xy(table[lon], table[lat], crs=4326)
        geopandas.GeoDataFrame(table[["name"]], geometry=places).to_crs(system).to_file(name)
    run("nearest_city.py")
    found = pd.read_csv("nearest.csv")
    assert found.values[:, :2].tolist() == [["CDG", "Paris"], ["NRT", "Tokyo"], ["TVU", "Fiji"]]
    theirs = cities.set_index("name").loc[found.name_j]
    *_, metres = pyproj.Geod(ellps="WGS84").inv(
        airports.lon, airports.lat, theirs.longitude, theirs.latitude
    )
    np.testing.assert_allclose(found.distance, metres, rtol=0.006)


def test_distinct_texts():
    vectors = np.random.default_rng(0).normal(size=(300, 96)).astype(np.float32)
    vectors[[40, 299]] = 3 * vectors[[7, 120]] + 0.3 * vectors[[40, 299]]
    texts = pd.DataFrame({"title": [f"text {row}" for row in range(300)], "year": 1999})
    texts.assign(embedding=list(vectors)).to_parquet("texts.parquet")
    run("distinct_texts.py")
    expected = pd.read_parquet("texts.parquet").drop([40, 299]).reset_index(drop=True)
    pd.testing.assert_frame_equal(pd.read_parquet("distinct.parquet"), expected)


def test_thin_scan():
    """In feet: 0.1 of one is within 5 cm, and 0.2 is not."""
    scan = laspy.create(point_format=6, file_version="1.4")
    scan.header.add_crs(system := pyproj.CRS(2994))
    scan.x = 1_300_000 + np.array([0, 0.1, 0.2, 5, 5.1])
    scan.y, scan.z, scan.intensity = np.full(5, 850_000), np.zeros(5), np.arange(5)
    scan.write("scan.las")
    run("thin_scan.py")
    thinned = laspy.read("thinned.las")
    assert thinned.header.parse_crs() == system
    assert thinned.points.array.tobytes() == scan.points.array[[0, 2, 3]].tobytes()
