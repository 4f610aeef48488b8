"""thin --rows writes the kept rows as the input had them."""

import gzip
import io
import json
import sqlite3
import zipfile

import geopandas
import laspy
import numpy as np
import pandas as pd
import plyfile
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely
from astropy.io import fits
from pyarrow import feather

from .command import assert_leaves, euclidean, run

POINTS = np.random.default_rng(4).integers(0, 900, (60, 3)) / 100
KEPT = []
for _row in range(60):
    KEPT += [_row] * all(euclidean(POINTS[_row, None], POINTS[KEPT])[0] > 2.005)


def thinned(path, ending=None, *flags):
    target = path.with_name(f"kept{ending or path.suffix}")
    run("thin", "-r", 2.005, "--rows", path, "-o", target, *flags)
    return target


# In each, the lines that are dropped are between braces.
TEXTS = {
    "quotes": (
        'name,x,y\r\n"=1+1",0.50,0\r\n{"two\r\nlines",0.5,1e-1\r\n}"b\nc", 9 ,9\r\n{last,9,9}'
    ),
    "comments": "# by hand\n\n0 0  # a\n{0 1\n}# b\n\n7   7\n{7 7\n}# end",
    "old Mac": "x;y\r0,5;0\r{0,5;1\r}8;8\r",
    "Excel": "sep=;\nx;y;Größe\n0;0;é\n{1;0;ü\n}9;9;水\n",
    "total": "name,x,y\na,0,0\n{b,1,1\n}c,9,9\n{Total,10,10\n}",
    "IPAC": (
        "\\key = 1\n|   x  |   y  |\n|double|double|\n   0.0    0.0  \n{   0.5    0.0  \n}   "
        "9.0    9.0  \n"
    ),
    "no rows": "x,y\n",
}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_text_is_copied_byte_for_byte(text, encoding):
    whole, kept = (
        text.replace("{", "").replace("}", ""),
        "".join(text.replace("}", "{").split("{")[::2]),
    )
    assert run("thin", "-r", 2, "--rows", "-", data=whole.encode(encoding)).raw == kept.encode(
        encoding
    )


@pytest.mark.parametrize(
    ("encoding", "flags"),
    [
        ("cp1251", []),
        ("cp1251", ["--encoding", "cp1251"]),
        ("utf-16-be", ["--encoding", "utf-16be"]),
    ],
)
def test_an_encoding_with_no_mark(encoding, flags):
    data = gzip.compress("x,y,name\n0,0,Ня\n0,1,б\n9,9,Њ\n".encode(encoding))
    assert run(
        "thin", "-r", 2, "--rows", *flags, "-", data=data
    ).raw == "x,y,name\n0,0,Ня\n9,9,Њ\n".encode(encoding)


def test_a_long_table_with_skipped_rows(tmp_path):
    lines = [f"{at // 2 * 9},0,r{at}\n" if at % 1001 else "?,0,bad\n" for at in range(1, 80_000)]
    seen, kept = {"?"}, []
    for line in lines:
        kept += [line] * (line.split(",")[0] not in seen)
        seen.add(line.split(",")[0])
    (path := tmp_path / "a.csv").write_text("x,y,name\n" + "".join(lines))
    assert thinned(path, None, "--skip-invalid").read_text() == "x,y,name\n" + "".join(kept)


def test_a_stated_count_is_restated():
    data = "10\n" + "".join(f"{at // 5 * 9} 0.5 0.25\n" for at in range(10))
    assert run("thin", "-r", 1, "--rows", "-", data=data).text == "2\n0 0.5 0.25\n9 0.5 0.25\n"


@pytest.mark.parametrize(
    "array",
    [
        POINTS,
        np.asfortranarray(POINTS, ">f4"),
        np.rec.fromarrays([*POINTS.T, POINTS[:, 0].astype("U4")], names="x,y,z,shape"),
    ],
)
def test_npy(array):
    np.save(file := io.BytesIO(), array)
    kept = np.load(io.BytesIO(run("thin", "-r", 2.005, "--rows", "-", data=file.getvalue()).raw))
    assert (kept.dtype, kept.tolist()) == (array.dtype, array[KEPT].tolist())


def arrow_table():
    return pa.table(
        {
            "embedding": pa.FixedSizeListArray.from_arrays(POINTS.astype("f4").ravel(), 3),
            "kind": pa.array(["=a", None, "c"] * 20).dictionary_encode(),
            "at": pa.array(range(60), pa.timestamp("ns", "Europe/Oslo")),
            "tags": [[{"k": str(at)}] * (at % 3) for at in range(60)],
        },
        metadata={"from": "here"},
    )


def test_parquet(tmp_path):
    pq.write_table(
        arrow_table(), path := tmp_path / "a.parquet", row_group_size=7, compression="zstd"
    )
    kept = pq.ParquetFile(thinned(path))
    assert kept.read().to_pylist() == arrow_table().take(KEPT).to_pylist()
    assert kept.schema_arrow.equals(pq.read_schema(path), check_metadata=True)
    assert kept.metadata.row_group(0).column(0).compression == "ZSTD"
    piped = run("thin", "-r", 2.005, "--rows", "-", data=path.read_bytes()).raw
    assert pq.read_table(io.BytesIO(piped)).to_pylist() == kept.read().to_pylist()


@pytest.mark.slow
def test_feather(tmp_path):
    feather.write_feather(arrow_table(), path := tmp_path / "a.feather", chunksize=9)
    assert feather.read_table(thinned(path)).equals(arrow_table().take(KEPT), check_metadata=True)


@pytest.mark.slow
def test_an_index_that_pandas_stores_as_a_range(tmp_path):
    frame = pd.DataFrame(POINTS, columns=list("xyz"), index=pd.RangeIndex(100, 220, 2, name="key"))
    frame.to_parquet(path := tmp_path / "a.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(thinned(path)), frame.take(KEPT))


@pytest.mark.slow
def test_a_folder_of_parquet(tmp_path):
    frame = pd.DataFrame(POINTS, columns=list("xyz")).assign(part=np.arange(60) // 30)
    frame.to_parquet(path := tmp_path / "parts", partition_cols=["part"], index=False)
    assert pq.read_table(thinned(path, ".parquet")).to_pylist() == frame.take(KEPT).to_dict(
        "records"
    )


@pytest.mark.slow
def test_fits(tmp_path):
    columns = [
        fits.Column(name, "D", "m", array=own) for name, own in zip("xyz", POINTS.T, strict=True)
    ]
    columns += [
        fits.Column("count", "I", bzero=32768, array=np.arange(60, dtype="u2") * 1000),
        fits.Column("ragged", "PJ()", array=[np.arange(at % 4) + at for at in range(60)]),
    ]
    table = fits.BinTableHDU.from_columns(columns, fits.Header({"OBSERVER": "none"}))
    fits.HDUList([fits.PrimaryHDU(np.eye(2)), table, fits.ImageHDU(np.eye(3))]).writeto(
        path := tmp_path / "a.fits", checksum=True
    )
    with fits.open(thinned(path), checksum=True) as kept:
        kept.verify("exception")
        assert (kept[0].data.shape, kept[2].data.tolist(), kept[1].header["OBSERVER"]) == (
            (2, 2),
            np.eye(3).tolist(),
            "none",
        )
        assert (kept[1].data["count"].tolist(), kept[1].columns["x"].unit) == (
            [at * 1000 for at in KEPT],
            "m",
        )
        assert [own.tolist() for own in kept[1].data["ragged"]] == [
            list(range(at, at + at % 4)) for at in KEPT
        ]


@pytest.mark.parametrize("endings", [(".las", ".las"), (".las", ".laz"), (".laz", ".las")])
@pytest.mark.slow
def test_las(tmp_path, endings):
    header = laspy.LasHeader(point_format=7, version="1.4")
    header.add_extra_dim(laspy.ExtraBytesParams("echo", "f4"))
    header.add_crs(pyproj.CRS(32633))
    header.offsets = [500_000, 6_000_000, 0]
    scan = laspy.LasData(header, laspy.ScaleAwarePointRecord.zeros(60, header=header))
    scan.xyz, scan.echo, scan.red = POINTS + header.offsets, np.arange(60) / 2, np.arange(60)
    scan.evlrs = laspy.vlrs.vlrlist.VLRList([laspy.VLR("own", 1, record_data=b"kept")])
    scan.write(path := tmp_path / f"a{endings[0]}")
    kept = laspy.read(thinned(path, endings[1]))
    assert kept.points.array.tobytes() == scan.points.array[KEPT].tobytes()
    assert (kept.header.parse_crs().to_epsg(), kept.evlrs[0].record_data) == (32633, b"kept")
    assert kept.header.are_points_compressed == (endings[1] == ".laz")
    np.testing.assert_allclose(kept.header.maxs, POINTS[KEPT].max(axis=0) + header.offsets)


@pytest.mark.parametrize(("is_text", "order"), [(True, "="), (False, "<"), (False, ">")])
def test_ply(tmp_path, is_text, order):
    vertices = np.rec.fromarrays([*POINTS.T, np.arange(60, dtype="u1")], names="x,y,z,red")
    elements = [plyfile.PlyElement.describe(vertices, "vertex")]
    plyfile.PlyData(elements, is_text, order, ["scanned"]).write(path := tmp_path / "a.ply")
    kept = plyfile.PlyData.read(thinned(path))
    assert (kept.text, kept.comments, kept["vertex"].data.tolist()) == (
        is_text,
        ["scanned"],
        vertices[KEPT].tolist(),
    )
    elements.append(plyfile.PlyElement.describe(np.zeros(1, [("vertex_indices", "i4", 3)]), "face"))
    plyfile.PlyData(elements, is_text, order).write(path)
    assert (
        "a mesh" in run("thin", "-r", 1, "--rows", path, "-o", tmp_path / "b.ply", status=1).errors
    )
    assert not (tmp_path / "b.ply").exists()


def wells():
    columns = {"name": [f"Brønn {at}" for at in range(60)], "depth": np.arange(60, dtype="i4")}
    return geopandas.GeoDataFrame(
        columns, geometry=shapely.points(POINTS + np.array([500_000, 6_000_000, 0])), crs=32633
    )


@pytest.mark.parametrize("ending", [".gpkg", ".geojson", ".shp", ".parquet"])
@pytest.mark.slow
def test_maps(tmp_path, ending):
    path, read = (
        tmp_path / f"a{ending}",
        geopandas.read_parquet if ending == ".parquet" else geopandas.read_file,
    )
    wells().to_parquet(path) if ending == ".parquet" else wells().to_file(path)
    kept = read(thinned(path))
    pd.testing.assert_frame_equal(kept, read(path).take(KEPT).reset_index(drop=True))
    assert kept.crs == wells().crs


@pytest.mark.slow
def test_a_geopackages_other_layers_stay(tmp_path):
    wells().to_file(path := tmp_path / "a.gpkg", layer='the "wells"')
    wells().to_file(path, layer="spare")
    target = thinned(path, None, "--layer", 1)
    assert geopandas.read_file(target, layer='the "wells"', fid_as_index=True).index.tolist() == [
        at + 1 for at in KEPT
    ]
    assert len(geopandas.read_file(target, layer="spare")) == 60
    with sqlite3.connect(target) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@pytest.mark.slow
def test_a_shapefile_leaves_no_stale_part(tmp_path):
    wells().to_file(path := tmp_path / "a.shp")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for part in "shp", "shx", "dbf", "prj", "cpg":
            archive.write(tmp_path / f"a.{part}", f"in/a.{part}")
    assert geopandas.read_file(thinned(tmp_path / "a.zip"))["depth"].tolist() == KEPT
    (tmp_path / "kept.qix").write_text("old")
    thinned(path)
    (tmp_path / "a.prj").unlink()
    thinned(path)
    assert sorted(own.suffix for own in tmp_path.glob("kept.*")) == [
        ".cpg",
        ".dbf",
        ".shp",
        ".shx",
        ".zip",
    ]
    assert "several files" in run("thin", "-r", 1, "--rows", path, status=1).errors


@pytest.mark.slow
def test_geojson_keeps_its_spelling():
    def feature(east):
        return (
            f'{{"type":"Feature", "id": "é]", "properties":{{"n":1.10}},'
            f'"geometry":{{"type":"Point","coordinates":[{east},0]}}}}'
        )

    def thin(text, status=0):
        return run("thin", "-r", "1km", "--rows", "-", data=text, status=status)

    whole = '{{"name": ["features"], "type":"FeatureCollection", "features": [\n{}\n], "own": 1e0}}'
    features = [*map(feature, [0, 0.001, 5, 5])]
    assert thin(whole.format(",\n".join(features))).text == whole.format(",\n".join(features[::2]))
    assert thin("\n".join(features)).text == "\n".join([*features[::2], ""])
    several = json.loads(feature(0)) | {
        "geometry": {"type": "MultiPoint", "coordinates": [[0, 0], [0, 0]]}
    }
    assert "several" in thin(whole.format(json.dumps(several)), 1).errors


@pytest.mark.parametrize(
    ("data", "flags", "status", "words"),
    [
        ("2\n\nH 0 0 0\nH 0 0 1\n", [], 1, "--with all"),
        ("0,0\n", ["-o", "b.parquet"], 2, "should end with .csv"),
        ("0\t0\n", ["-o", "b.csv"], 2, "should end with .tsv"),
        ("0,0\n", ["--with", "all"], 2, "takes no --with"),
        ("0,0\n", ["--format", "json"], 2, "takes no --format"),
    ],
)
def test_refusals(tmp_path, data, flags, status, words):
    assert (
        words
        in run(
            "thin", "-r", 1, "--rows", *flags, "-", data=data, status=status, cwd=tmp_path
        ).errors
    )
    assert_leaves(tmp_path, [])
