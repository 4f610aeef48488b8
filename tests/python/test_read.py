"""nearpair.read gives what the command gives, and its tables can be written back."""

import gzip
import io
import itertools
import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import ase.build
import astropy.table
import geopandas
import laspy
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import nearpair

COMMAND = os.environ.get("NEARPAIR_COMMAND", Path(__file__).parents[2] / "build" / "nearpair")
RANDOM = np.random.default_rng(3).random((40, 3))
FRAME = pd.DataFrame(
    {
        "name": [f"p{at}" for at in range(40)],
        "lon": RANDOM[:, 0],
        "lat": RANDOM[:, 1],
        "pop": np.arange(40) % 7,
    }
)
LAYER = geopandas.GeoDataFrame(
    FRAME[["name", "pop"]], geometry=geopandas.points_from_xy(FRAME.lon, FRAME.lat + 60), crs=4326
)
pytestmark = pytest.mark.filterwarnings("error")


def write_scan(path):
    scan = laspy.create(point_format=3)
    scan.xyz, scan.intensity, scan.withheld = RANDOM * 9, np.arange(40), np.arange(40) == 2
    scan.write(path)


WRITERS = {
    "a.csv": lambda path: FRAME.to_csv(path, index=False),
    "a.csv.gz": lambda path: FRAME.to_csv(path, sep=";", decimal=",", index=False),
    "a.parquet": FRAME.to_parquet,
    "a.parquet.gz": lambda path: path.write_bytes(gzip.compress(FRAME.to_parquet())),
    "a.feather": FRAME.to_feather,
    "a.xlsx": lambda path: FRAME.to_excel(path, index=False),
    "a.fits": astropy.table.Table.from_pandas(FRAME).write,
    "a.gpkg": LAYER.to_crs(3857).to_file,
    "a.geojson": LAYER.to_file,
    "a.shp": LAYER.to_crs(32631).to_file,
    "a.npy": lambda path: np.save(path, RANDOM.astype("f4")),
    "a.laz": write_scan,
}


@pytest.fixture
def made(tmp_path):
    def make(name, text=None):
        path = tmp_path / name
        WRITERS[name](path) if text is None else path.write_text(text)
        return path

    return make


def commanded(*arguments):
    settings = os.environ | {"NEARPAIR_PYTHON": sys.executable}
    done = subprocess.run(
        [COMMAND, *map(str, arguments), "--format", "npy"],
        capture_output=True,
        check=True,
        env=settings,
    )
    rows = np.load(io.BytesIO(done.stdout))
    return nearpair.Pairs(rows["i"], rows["j"], rows["distance"])


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_commands_answer(made, name):
    table = nearpair.read(path := made(name))
    pairs = nearpair.closest_pairs(table, 5)
    assert (
        pairs
        == commanded("closest", "-k", 5, path)
        == nearpair.closest_pairs(pickle.loads(pickle.dumps(table)), 5)
    )
    assert pairs == nearpair.closest_pairs(table.points, 5, metric=table.metric, skip_invalid=True)
    frame = table.to_pandas()
    assert len(frame) == len(table) == len(table.points) == 40
    if "name" in frame:
        assert (frame["name"].tolist(), frame["pop"].tolist()) == (
            FRAME["name"].tolist(),
            FRAME["pop"].tolist(),
        )
    if "lat" in frame:
        np.testing.assert_allclose(frame["lat"], FRAME["lat"], rtol=1e-15)


@pytest.mark.parametrize("name", sorted(WRITERS.keys() - {"a.xlsx"}))
def test_the_kept_rows_are_written_back(made, tmp_path, name):
    table, target = (
        nearpair.read(made(name)),
        tmp_path / f"kept{Path(name.removesuffix('.gz')).suffix}",
    )
    radius = nearpair.distance_quantile(table, 0.05)
    rows = np.flatnonzero(nearpair.thin(table, radius) == np.arange(40))
    kept = nearpair.deduplicate(table, radius)
    kept.write(target)
    again = nearpair.read(target)
    assert 3 < len(rows) < 39
    for each in kept, again:
        np.testing.assert_array_equal(each.points, table.points[rows])
        assert (each.metric, each.unit, nearpair.count_pairs(each, radius)) == (
            table.metric,
            table.unit,
            0,
        )
        # Features that have no ids are numbered, and a withheld point makes a column nullable.
        found, expected = (
            own.drop(columns=["id"] * (name == "a.geojson")).reset_index(drop=True)
            for own in (each.to_pandas(), table.to_pandas().take(rows))
        )
        pd.testing.assert_frame_equal(found, expected, check_dtype=name != "a.laz")
    assert not list(tmp_path.glob(".*"))


def test_what_a_table_says_of_itself(made):
    table = nearpair.read(made("a.gpkg"))
    assert (table.metric, table.unit, table.box) == ("earth", "m", None)
    np.testing.assert_allclose(table.points, np.c_[FRAME.lat + 60, FRAME.lon])
    assert "transformed" in table.notes[-1]
    assert "40 points in 2-D" in repr(table)
    assert np.isnan(nearpair.read(made("a.laz")).points).any(axis=1).nonzero()[0].tolist() == [2]


def test_two_files_and_a_frame(made):
    first, second = made("a.shp"), made("a.gpkg")
    pairs = nearpair.pairs_within(nearpair.read(first), "9km", "index", other=nearpair.read(second))
    assert pairs == commanded("within", "-r", "9km", "--sort", "index", first, second)
    assert (
        nearpair.nearest_neighbors(nearpair.read(first), other=LAYER).index[:, 0] == np.arange(40)
    ).all()


def test_options_when_reading_and_when_asking(made):
    path = made("b.txt", "title\n1|0,5|2|a|2\n2|3,5|6|a|3\n3|0,5|3|b|4\n4||1|b|5\n")
    options = {
        "skip_lines": 1,
        "delimiter": "pipe",
        "decimal": "comma",
        "header": False,
        "skip_invalid": True,
    }
    table = nearpair.read(path, columns="2,3", by="4", weights="5", unit="km", **options)
    assert [*nearpair.closest_pairs(table, 1)] == [(0, 1, 5)]
    assert nearpair.count_pairs(table, "5000m") == 6
    table = nearpair.read(path, columns="2,3", **options)
    assert nearpair.closest_pair(table) == (0, 2, 1)
    assert nearpair.closest_pair(table, columns="2") == (0, 2, 0)
    assert next(iter(nearpair.closest_pairs(table, 1, by="column_4"))) == (0, 1, 5)
    assert table.to_pandas()["column_1"].tolist() == [1, 2, 3, pd.NA]


def test_columns_keep_their_types(made, tmp_path):
    frame = nearpair.read(
        made("b.csv", "x,y,zip,n,w\n0,1,01234,9007199254740993,NA\n2,3,99999,1,2.5\n")
    ).to_pandas()
    assert frame.iloc[0].tolist()[:4] == [0, 1, "01234", 9007199254740993]
    assert frame["w"].isna().tolist() == [True, False]
    stored = pa.table(
        {"v": [[0.5, 1], [2, 3]], "at": pa.array([1, 2], pa.timestamp("s")), "n": [2**60 + 1, None]}
    )
    pq.write_table(stored, tmp_path / "b.parquet")
    frame = nearpair.read(tmp_path / "b.parquet").to_pandas()
    assert (frame["v"][1].tolist(), frame["at"][0].second, frame["n"][0]) == ([2, 3], 1, 2**60 + 1)


@pytest.mark.parametrize(
    ("text", "options", "error", "words"),
    [
        ("x,y\n0,0\n1,a\n2,2\n", {}, ValueError, "b.csv, line 3: .* skip_invalid=True"),
        ("ra,dec\n1,-40\n6,0\n13,40\n23,9\n", {}, ValueError, 'unit="h" or unit="deg"'),
        ("x,y\n0,0\n", {"columns": ["x", "z"]}, ValueError, 'no column "z"'),
        ("x,y\n0,0\n", {"delimiter": "7"}, ValueError, "delimiter= takes"),
        ("x,y\n0,0\n", {"frame": 1}, ValueError, "for a trajectory"),
        ("x,y\n" + "0,0\n" * 99, {"memory_budget": 100}, MemoryError, "memory_budget="),
        ("PAR1" + "\0" * 40, {}, ValueError, "cannot be read as Parquet"),
    ],
)
def test_the_commands_messages_are_exceptions(made, text, options, error, words):
    with pytest.raises(error, match=words):
        nearpair.read(made("b.csv", text), **options)


def test_a_missing_file_or_library(made, tmp_path, monkeypatch):
    with pytest.raises(FileNotFoundError):
        nearpair.read(tmp_path / "none.csv")
    path = made("a.laz")
    monkeypatch.delitem(sys.modules, "nearpair.formats.las", raising=False)
    monkeypatch.setitem(sys.modules, "laspy", None)
    with pytest.raises(ModuleNotFoundError, match=r"nearpair\[formats\]"):
        nearpair.read(path)


def test_a_file_that_has_changed_is_not_read_again(made):
    table = nearpair.read(made("b.csv", "0,0\n3,4\n"))
    made("b.csv", "0,0\n")
    assert nearpair.closest_pair(table).distance == 5
    with pytest.raises(ValueError, match="has changed"):
        table.to_pandas()


def test_a_failed_write_leaves_the_old_file(made, tmp_path):
    (target := tmp_path / "old.las").write_text("old")
    with pytest.raises(ValueError, match="should end with .parquet"):
        nearpair.read(made("a.parquet")).write(target)
    assert (target.read_text(), len(list(tmp_path.iterdir()))) == ("old", 2)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs a named pipe")
def test_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[FRAME.to_parquet()]).start()
    assert nearpair.read(pipe).to_pandas()["name"].tolist() == FRAME["name"].tolist()


def test_reading_leaves_the_process_as_it_was(made):
    before, opened = dict(os.environ), len(os.listdir("/dev/fd"))
    for name in "a.gpkg", "a.geojson", "a.fits", "a.laz", "a.parquet.gz":
        nearpair.read(made(name))
    assert dict(os.environ) == before
    assert len(os.listdir("/dev/fd")) <= opened + 1  # PROJ keeps its database open.


def test_a_crystal_counts_every_image(tmp_path):
    atoms = ase.build.bulk("Mg")
    atoms.write(path := tmp_path / "POSCAR")
    shifts = np.array([*itertools.product(range(-4, 5), repeat=3)]) @ atoms.cell[:]
    spans = np.linalg.norm(atoms.positions[:, None] + shifts - atoms.positions[0], axis=2).ravel()
    spans, table = np.sort(spans)[1:], nearpair.read(path)
    np.testing.assert_allclose(table.box, atoms.cell[:], atol=1e-12)
    for given in table, nearpair.Index(table):
        np.testing.assert_allclose(nearpair.nearest_neighbors(given, 20).distance[0], spans[:20])
        assert (
            nearpair.count_pairs(given, "0.6nm")
            == len(nearpair.pairs_within(given, 6))
            == (spans <= 6).sum()
        )
        assert (
            sum(map(len, nearpair.iter_pairs_within(given, 6)))
            == len(nearpair.periodic_pairs(table, 6))
            == (spans <= 6).sum()
        )
        assert nearpair.closest_pairs(given, 9) == commanded("closest", "-k", 9, path)
    assert len(nearpair.Index(table).within(atoms.positions, [6, 1])) == (spans <= 6).sum() + 2
    assert len(nearpair.closest_pairs(nearpair.read(path, nearest_image=True), 9)) == 1
    assert nearpair.read(path, box="none").box is None


def test_each_frame_is_solved_alone(made):
    frame = '3\nLattice="{0} 0 0 0 {0} 0 0 0 {0}"\nH 0 0 0\nH 9 0 0\nO 0 2 0\n'
    path = made("b.xyz", frame.format(10) + frame.format(30))
    assert list(nearpair.closest_pairs(nearpair.read(path), 1)) == [(0, 1, 1), (3, 5, 2)]
    assert nearpair.pairs_within(nearpair.read(path), 9.5, "index", by="species")[-1] == (3, 4, 9)
    assert nearpair.closest_pair(nearpair.read(path, frame=1)) == (0, 2, 2)
