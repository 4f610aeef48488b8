"""A frame means what the same table means in a file."""

import pickle

import astropy.table
import astropy.units as u
import dask.dataframe as dd
import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely
from astropy.coordinates import SkyCoord
from pyproj import Geod

import nearpair
import nearpair.dask

KINDS = {
    "pandas": pd.DataFrame,
    "pandas over arrow": lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.DataFrame,
    "arrow": pa.table,
    "astropy": astropy.table.Table,
    "records": lambda columns: np.rec.fromarrays(list(columns.values()), names=list(columns)),
}
every_kind = pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
PLACES = {
    "name": list("abcd"),
    "lon": [10.0, 11, 30, 30.7],
    "lat": [60.0, 60, 0, 0],
    "pop": [5, 1, 9, 2],
}
RANDOM = np.random.default_rng(26).random((200, 3))


def apart(a, b):
    return np.linalg.norm(a[:, None] - b[None], axis=2)


def metres_apart(a, b):
    ends = np.broadcast_arrays(*np.transpose(a)[::-1, :, None], *np.transpose(b)[::-1, None])
    return Geod(ellps="WGS84").inv(*ends)[2]


def layer(places, crs=4326, **columns):
    shapes = geopandas.points_from_xy(*np.transpose(places)[::-1])
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326).to_crs(crs)


@every_kind
def test_an_id_is_no_coordinate(make):
    assert nearpair.closest_pair(make({"id": [1, 2, 500], "x": [0, 30, 0], "y": [0, 40, 1]})) == (
        0,
        2,
        1,
    )


@every_kind
def test_latitude_and_longitude_are_on_the_earth(make):
    assert nearpair.closest_pair(make(PLACES)) == (0, 1, pytest.approx(55_799, abs=1))
    assert nearpair.closest_pair(make(PLACES), metric="euclidean", columns=["lon", "lat"])[:2] == (
        2,
        3,
    )
    assert nearpair.count_pairs(
        make(PLACES), ["55km", 56_000, 50 * u.imperial.mi, "1deg"]
    ).tolist() == [0, 1, 2, 2]


@every_kind
@pytest.mark.parametrize("axes", ["xy", "xyz"])
def test_numbers_beside_x_and_y_have_two_readings(make, axes):
    columns = dict(zip(axes, RANDOM.T, strict=False)) | {"t": RANDOM[::-1, 0] * 9}
    with pytest.raises(ValueError, match="columns="):
        nearpair.closest_pair(make(columns))
    for chosen in list(axes), [*axes, "t"], ["t"]:
        expected = nearpair.closest_pair(np.column_stack([columns[name] for name in chosen]))
        assert nearpair.closest_pair(make(columns), columns=chosen) == expected
        assert nearpair.closest_pair(make(columns), columns=",".join(chosen)) == expected


def test_any_label_can_name_a_column():
    frame = pd.DataFrame(RANDOM, columns=["a,b", "1", 0])
    for chosen, places in [(["a,b"], [0]), (["1", "a,b"], [1, 0]), ([0, "1"], [2, 1])]:
        assert nearpair.closest_pair(frame, columns=chosen) == nearpair.closest_pair(
            RANDOM[:, places]
        )
    assert nearpair.closest_pair(RANDOM, columns=[1, 2]) == nearpair.closest_pair(RANDOM[:, 1:])
    with pytest.raises(ValueError, match="from 0 or from 1"):
        nearpair.closest_pair(frame, columns=[1, 2])


@every_kind
def test_booleans_are_features(make):
    frame = make({"a": [0.0, 0.1, 0.5], "is_red": [True, False, True]})
    assert nearpair.closest_pair(frame) == (0, 2, 0.5)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table, astropy.table.Table])
def test_a_column_of_vectors_is_the_points(make):
    vectors = np.random.default_rng(1).random((50, 20), np.float32)
    frame = make({"id": np.arange(50) * 7, "year": np.arange(50) % 3, "embedding": list(vectors)})
    assert nearpair.closest_pairs(frame, 9, metric="cosine") == nearpair.closest_pairs(
        vectors, 9, metric="cosine"
    )


@every_kind
def test_angles_written_as_text(make):
    stars = make(
        {"RA": ["12:00:00", "12:00:00", "01:00:00"], "Dec": ["-00:00:01", "+00:00:01", "+10:00:00"]}
    )
    assert nearpair.closest_pair(stars) == (0, 1, pytest.approx(2 / 3600))


@every_kind
def test_rows_that_are_left_out_keep_their_places(make):
    points = RANDOM[:, :2].copy()
    points[[0, 7, 8, 199], [0, 1, 1, 0]] = np.nan
    frame, rows = (
        make(dict(zip("xy", points.T, strict=True))),
        np.flatnonzero(~np.isnan(points).any(axis=1)),
    )
    with pytest.raises(ValueError, match="row 0 .* skip_invalid=True"):
        nearpair.closest_pair(frame)
    distances = np.nan_to_num(apart(points, points), nan=np.inf) + np.diag(np.full(200, np.inf))
    i, j = np.nonzero(np.triu(distances <= 0.05))
    for given in frame, points, nearpair.Index(frame, skip_invalid=True):
        skip = {"skip_invalid": True}
        found = nearpair.pairs_within(given, 0.05, "index", **skip)
        assert (found.i.tolist(), found.j.tolist()) == (i.tolist(), j.tolist())
        assert nearpair.closest_pair(given, **skip)[:2] == divmod(distances.argmin(), 200)
        nearest = nearpair.nearest_neighbors(given, **skip)
        assert (
            nearest.index[:, 0].tolist()
            == np.where(distances.min(axis=1) < 9, distances.argmin(axis=1), -1).tolist()
        )
        for query in nearpair.thin, nearpair.groups:
            labels = query(given, 0.05, **skip)
            assert labels[rows].tolist() == rows[query(points[rows], 0.05)].tolist()
            assert np.delete(labels, rows).tolist() == [-1] * 4
        assert nearpair.count_pairs(given, 0.05, weights=np.arange(200), **skip) == (i * j).sum()


def test_the_librarys_own_refusal_names_the_frames_row():
    frame = pd.DataFrame({"lat": [None, 1, 95], "lon": [0, 1, 2]})
    with pytest.raises(ValueError, match="row 2 has latitude 95"):
        nearpair.closest_pair(frame, skip_invalid=True)


@every_kind
def test_several_columns_of_labels(make):
    floor, wing = np.arange(200) % 3, np.array(list("ab"))[np.arange(200) // 100]
    frame = make({"x": RANDOM[:, 0], "y": RANDOM[:, 1], "floor": floor, "wing": wing.tolist()})
    expected = nearpair.closest_pairs(RANDOM[:, :2], 2, by=2 * floor + (wing == "b"))
    assert len(expected) == 12
    for by in ["floor", "wing"], [frame["floor"], wing]:
        assert nearpair.closest_pairs(frame, 2, by=by, columns="x,y") == expected
    assert nearpair.closest_pairs(frame, 2, by=("floor", "wing")) == expected
    assert (
        nearpair.count_pairs(frame, 9, other=frame, by=["floor", "wing"])
        == (np.bincount(2 * floor + (wing == "b")) ** 2).sum()
    )


def test_labels_by_name_may_be_dates_or_missing():
    days = pd.to_datetime(["2020-01-01", "2020-01-02", None, "2020-01-01"])
    frame = pd.DataFrame({"x": [0, 1, 2, 9], "y": 0, "day": days})
    with pytest.raises(ValueError, match="missing label in row 2"):
        nearpair.closest_pairs(frame, 1, by="day")
    assert [*nearpair.closest_pairs(frame, 1, by="day", skip_invalid=True)] == [(0, 3, 9)]


@pytest.mark.parametrize("option", ["by", "weights"])
def test_a_series_in_another_order_is_refused(option):
    frame = pd.DataFrame({"x": [0, 1, 5, 6], "y": 0, "g": [1, 1, 2, 2]})
    assert (
        nearpair.count_pairs(frame, 2, **{option: frame["g"]})
        == nearpair.count_pairs(frame, 2, **{option: "g"})
        == {"by": 2, "weights": 5}[option]
    )
    with pytest.raises(ValueError, match="another order"):
        nearpair.count_pairs(frame, 2, **{option: frame["g"][::-1]})


AIRPORTS, CITIES = RANDOM[:60, :2] * [1, 2] + [60, 23], RANDOM[60:90, :2] * [1, 2] + [60, 23]


@pytest.mark.parametrize("systems", [(4326, 3857), (32634, 32635), (3857, 32635), (3067, 4326)])
def test_layers_in_different_systems(systems):
    airports, cities = layer(AIRPORTS, systems[0], size=np.arange(60)), layer(CITIES, systems[1])
    expected = metres_apart(AIRPORTS, CITIES)
    for other in cities, cities.geometry, nearpair.Index(cities), pa.table(cities.to_arrow()):
        distance, index = nearpair.nearest_neighbors(airports, other=other)
        np.testing.assert_allclose(distance[:, 0], expected.min(axis=1), rtol=0.006)
        np.testing.assert_allclose(
            expected[np.arange(60), index[:, 0]], expected.min(axis=1), rtol=0.006
        )


def test_an_index_whose_plane_does_not_reach_the_queries():
    far = np.array([[10.0, 80.0], [-30.0, -20.0]])
    distance, _ = nearpair.Index(layer(CITIES, 32635)).nearest(layer(far))
    np.testing.assert_allclose(distance[:, 0], metres_apart(far, CITIES).min(axis=1), rtol=1e-6)


def test_what_a_layer_cannot_be():
    areas = layer(CITIES, 32635, a=CITIES[:, 0], b=CITIES[:, 1])
    areas.geometry = areas.buffer(9)
    with pytest.raises(ValueError, match="a polygon"):
        nearpair.closest_pair(areas)
    assert nearpair.closest_pair(areas, columns=["a", "b"]) == nearpair.closest_pair(CITIES)
    with pytest.raises(ValueError, match="explode"):
        nearpair.closest_pair(geopandas.GeoSeries([shapely.MultiPoint(CITIES)], crs=4326))
    with pytest.raises(ValueError, match='no coordinate system.* unit="deg"'):
        nearpair.closest_pair(layer(CITIES).set_crs(None, allow_override=True))


@pytest.mark.parametrize(
    "frame",
    [
        "icrs",
        "galactic",
        "fk4",
        "supergalactic",
        "barycentricmeanecliptic",
        "geocentrictrueecliptic",
    ],
)
def test_places_on_the_sky(frame):
    stars = SkyCoord(RANDOM[:, 0] * 360, RANDOM[:, 1] * 160 - 80, unit="deg")
    moved = stars[::-1].transform_to(frame)
    table = astropy.table.Table({"mag": RANDOM[:, 2], "place": moved})
    for first, second in (
        (stars, moved),
        (moved, stars),
        (stars, table),
        (stars, nearpair.Index(moved)),
    ):
        pairs = nearpair.match(first, second, 0.1 * u.arcsec)
        assert (len(pairs), set(pairs.i + pairs.j)) == (200, {199})
    assert nearpair.Index(moved).nearest(stars[3]).index == 196


def test_a_plain_array_beside_a_table():
    frame = pd.DataFrame(PLACES)
    for given in frame[["lat", "lon"]], nearpair.Index(frame[["lat", "lon"]]):
        assert nearpair.nearest_neighbors([[60, 11]], other=given).index == 1
    for given in frame, layer(CITIES), layer(CITIES, 3857):
        with pytest.raises(ValueError, match='metric="earth"'):
            nearpair.Index(given).nearest([60, 11])
    assert nearpair.Index(frame, metric="earth").nearest([60, 11]).index == 1
    assert nearpair.Index(layer(CITIES, 3857)).nearest(CITIES[4], metric="earth").index == 4
    assert (
        nearpair.nearest_neighbors(CITIES[4:5], other=layer(CITIES, 32635), metric="earth").index
        == 4
    )


def test_an_index_remembers_its_table():
    frame = pd.DataFrame({"a": [0, 3, None, 9], "b": [0, 4, 0, 9], "c": [7, 0, 0, 1]})
    index = pickle.loads(
        pickle.dumps(nearpair.Index(frame, columns=["a", "b"], unit="km", skip_invalid=True))
    )
    assert index.nearest(frame.iloc[[3, 1]][["c", "b", "a"]]).index.tolist() == [[3], [1]]
    assert index.nearest([9, 8]).index == 3
    assert index.within([0, 0], "5000m", sort="index").j.tolist() == [0, 1]
    assert index.within([[0, 0], [9, 9]], [1, 9] * u.km, sort="index").j.tolist() == [0, 1, 3]


@pytest.mark.parametrize(
    ("radius", "options", "error", "words"),
    [
        ("2km", {}, ValueError, 'unit="m"'),
        ("2 parsnips", {"unit": "m"}, ValueError, "unknown unit"),
        ("2", {}, TypeError, "with a unit"),
        (2 * u.s, {"unit": "m"}, ValueError, "unknown unit"),
        ("-2km", {"unit": "m"}, ValueError, "radius"),
    ],
)
def test_a_radius_whose_unit_does_not_fit(radius, options, error, words):
    with pytest.raises(error, match=words):
        nearpair.pairs_within(RANDOM, radius, **options)


def test_a_radius_with_a_unit_on_plain_arrays():
    assert (
        nearpair.count_pairs(CITIES, "20km", metric="earth")
        == np.triu(metres_apart(CITIES, CITIES) <= 20_000, 1).sum()
    )
    assert nearpair.Index(CITIES, metric="earth").within(CITIES[0], "1m").j.tolist() == [0]
    assert nearpair.count_pairs(RANDOM, "10cm", unit="m") == nearpair.count_pairs(RANDOM, 0.1)


def test_dask_frames():
    places = pd.DataFrame({"id": np.arange(200), "lon": RANDOM[:, 0], "lat": RANDOM[:, 1] + 50})
    places.loc[[3, 70, 199], "lat"] = None
    lazy, others, skip = (
        dd.from_pandas(places, npartitions=3),
        layer(RANDOM[:40, 1:] + np.array([50, 0]), 3857),
        {"skip_invalid": True},
    )
    with pytest.raises(ValueError, match="skip_invalid"):
        nearpair.dask.closest_pairs(lazy, 5)
    for given in lazy, places:
        assert nearpair.dask.closest_pairs(given, 5, **skip) == nearpair.closest_pairs(
            places, 5, **skip
        )
        assert nearpair.dask.count_pairs(
            given, "9km", other=others, **skip
        ) == nearpair.count_pairs(places, 9000, other=others, **skip)
        np.testing.assert_array_equal(
            nearpair.dask.groups(given, "4km", **skip), nearpair.groups(places, 4000, **skip)
        )
        np.testing.assert_array_equal(
            nearpair.dask.nearest_neighbors(given, 2, **skip).index,
            nearpair.nearest_neighbors(places, 2, **skip).index,
        )


def test_a_dask_frame_is_brought_to_the_firsts_unit():
    first = pd.DataFrame(RANDOM[:, :2], columns=["x (km)", "y (km)"])
    second = dd.from_pandas(
        pd.DataFrame(RANDOM[::-1, :2] * 1000, columns=["x (m)", "y (m)"]), npartitions=4
    )
    pairs = nearpair.dask.pairs_within(
        dd.from_pandas(first, npartitions=2), "1mm", other=second
    ).compute()
    assert (len(pairs), set(pairs.i + pairs.j)) == (200, {199})


def test_the_sphere_takes_places_as_the_ellipsoid_does():
    due = nearpair.pairs_within(CITIES, 3e6, "index", metric="great-circle")
    assert len(due)
    assert due != nearpair.pairs_within(CITIES, 3e6, "index", metric="earth")
    frame = pd.DataFrame({"lon": CITIES[:, 1], "lat": CITIES[:, 0]})
    assert nearpair.pairs_within(frame, "3000km", "index", metric="great-circle") == due
    index = nearpair.Index(frame, metric="great-circle")
    assert nearpair.pairs_within(index, "3000km", "index") == due
    assert index.nearest(CITIES, 2).distance[:, 1].min() == due.distance.min()
