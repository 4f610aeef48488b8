"""join and deduplicate give back the kind of frame that they were given."""

import astropy.table
import astropy.units as u
import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from astropy.coordinates import SkyCoord

import nearpair

KINDS = {
    "pandas": lambda columns: pd.DataFrame(columns, index=np.arange(len(columns["x"]))[::-1] // 2),
    "polars": pl.DataFrame,
    "arrow": pa.table,
    "astropy": astropy.table.Table,
    "records": lambda columns: np.rec.fromarrays(list(columns.values()), names=list(columns)),
}
every_kind = pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
LONG = 2**60 + 1
HOMES = {"name": ["a", "b", "c"], "x": [0.0, 50.0, 9.0], "y": [0.0, 50.0, 0.0]}
SHOPS = {"id": [LONG, 2], "x": [9.0, 0.0], "y": [1.0, 2.0]}


def listed(frame):
    """Its columns as lists, with None for no value."""
    if isinstance(frame, pd.DataFrame):
        return {
            name: [None if pd.isna(own) else own for own in frame[name].tolist()] for name in frame
        }
    if isinstance(frame, pl.DataFrame | pa.Table):
        return pa.table(frame).to_pydict()
    return {name: frame[name].tolist() for name in frame.dtype.names}


@every_kind
@pytest.mark.parametrize("make_other", KINDS.values(), ids=KINDS)
def test_a_row_with_no_neighbour_gets_none(make, make_other):
    homes, shops = make(HOMES), make_other(SHOPS)
    found = nearpair.nearest_neighbors(homes, other=shops, max_distance=5)
    inner = {
        "name": ["a", "c"],
        "x_i": [0, 9],
        "y_i": [0, 0],
        "id": [2, LONG],
        "x_j": [0, 9],
        "y_j": [2, 1],
        "distance": [2, 1],
    }
    assert type(found.join(homes, shops)) is type(homes)
    assert list(listed(found.join(homes, shops)).items()) == list(inner.items())
    alone = {"name": "b", "x_i": 50, "y_i": 50}
    whole = {name: [first, alone.get(name), last] for name, (first, last) in inner.items()}
    for result in found, nearpair.match(homes, shops, 5):
        assert listed(result.join(homes, shops, how="left")) == whole


@every_kind
def test_one_set_joins_itself(make):
    homes = make(HOMES)
    pairs = nearpair.pairs_within(homes, 10)
    joined = listed(pairs.join(homes))
    assert (joined["name_i"], joined["name_j"], joined["distance"]) == (["a"], ["c"], [9])
    assert listed(pairs.join(homes, how="left"))["name_j"] == ["c", None]
    assert listed(pairs[:0].join(homes))["name_j"] == []
    assert listed(pairs[:0].join(homes, how="left"))["name_j"] == [None] * 3


@every_kind
def test_no_name_is_lost(make):
    frame = make({"x": [0.0, 1], "x_i": [5, 6], "distance": [7, 8]})
    joined = listed(nearpair.Pairs([0], [1], [1]).join(frame, make({"x": [2.0, 3]})))
    assert joined == {"x_i": [0], "x_i_2": [5], "distance_i": [7], "x_j": [3], "distance": [1]}


def test_a_named_index_becomes_a_column():
    homes = pd.DataFrame(HOMES).set_index("name")
    assert listed(nearpair.closest_pairs(homes, 1).join(homes))["name_j"] == ["c"]


def test_layers_keep_their_geometry():
    homes = geopandas.GeoDataFrame(
        {"name": HOMES["name"]},
        geometry=geopandas.points_from_xy([24, 25, 30], [60, 60, 61]),
        crs=4326,
    )
    shops = homes[:2].to_crs(32635)
    joined = nearpair.nearest_neighbors(homes, other=shops, max_distance="1km").join(
        homes, shops, "left"
    )
    assert (type(joined), joined.crs, joined["geometry_j"].crs) == (
        type(homes),
        homes.crs,
        shops.crs,
    )
    assert joined.geometry.tolist() == homes.geometry.tolist()
    assert joined["geometry_j"].isna().tolist() == [False, False, True]
    plain = pd.DataFrame({"lat": [60], "lon": [25]})
    assert type(nearpair.nearest_neighbors(plain, other=shops).join(plain, shops)) is pd.DataFrame
    kept = nearpair.deduplicate(homes, "60km")
    assert (type(kept), kept.crs, kept.index.tolist()) == (type(homes), homes.crs, [0, 2])


def test_catalogues_keep_their_units():
    places = SkyCoord([1, 1, 9], [2, 2.0001, 3], unit="deg")
    stars = astropy.table.QTable({"place": places, "flux": [1, 2, 3] * u.Jy})
    joined = nearpair.nearest_neighbors(stars, max_distance="1arcsec").join(stars, how="left")
    assert (joined["flux_j"].unit, joined["flux_j"].mask.tolist()) == (u.Jy, [False, False, True])
    assert joined["place_j"].dec.deg[0] == 2.0001
    assert nearpair.deduplicate(places, "1arcsec").ra.deg.tolist() == [1, 9]


def test_mistakes():
    homes, shops = pd.DataFrame(HOMES), pd.DataFrame(SHOPS)
    found = nearpair.nearest_neighbors(homes, other=shops)
    for arguments, error, words in [
        ([homes], ValueError, "needs both"),
        ([shops, homes], ValueError, "left has 2 rows"),
        ([homes, shops, "outer"], ValueError, "how must be"),
        ([np.zeros((3, 2)), shops], TypeError, "must be a frame"),
    ]:
        with pytest.raises(error, match=words):
            found.join(*arguments)


@every_kind
def test_deduplicate(make):
    homes = make(HOMES)
    kept = nearpair.deduplicate(homes, 10)
    assert (type(kept), listed(kept)) == (
        type(homes),
        {name: own[:2] for name, own in HOMES.items()},
    )


@pytest.mark.parametrize("make", [list, np.array, pd.Series, pl.Series, pa.array])
def test_deduplicate_bare_points(make):
    points = make([[0, 0], [0, 1], [5, 5]])
    kept = nearpair.deduplicate(points, 1)
    assert (type(kept), nearpair.closest_pair(kept)) == (type(points), (0, 1, 50**0.5))
