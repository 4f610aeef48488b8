"""No row is dropped or shifted: a file is read whole, or refused at the place of the damage."""

import base64
import io
import json
import struct
import subprocess

import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio.raw
import pytest
import shapely

from .command import (
    COMMAND,
    POINTS,
    all_pairs,
    assert_reads,
    assert_refused,
    not_on_windows,
    run,
    table,
)


def test_a_line_that_fits_is_a_row_whatever_it_starts_with():
    points = np.random.default_rng(2).random((9, 4))
    words = ["#", "the", ",", '"', "%", "//", "1990", "---", "of"]
    data = "".join(
        f"{word} {line}\n"
        for word, line in zip(words, table(points, " ").splitlines(), strict=True)
    )
    assert_reads(data + "# the end\n", points)
    assert run("thin", "-r", 0, "--id", 1, "-", data=data).column("name")[:6] == words[:6]
    assert_reads("name,x,y\na,0,0\n# b,1,1\n# a remark, no more\nc,2,3\n", [[0, 0], [1, 1], [2, 3]])
    assert_reads("0 0\n# 1 1\n#5 5\n2 3\n", [[0, 0], [2, 3]])


def test_a_total_is_dropped_only_if_every_column_sums():
    assert_reads("name,x,y\na,1,50\nb,2,70\nTotal,3,5\n", [[1, 50], [2, 70], [3, 5]])
    assert_reads("name,x,y\na,1,50\nb,2,70\nTotal,3,120\n", [[1, 50], [2, 70]])


def test_text_after_a_frame():
    frame = "2\n\nH 0 0 0\nH 3 4 0\n"
    assert_reads(frame + "Done.\n", [[0, 0], [3, 4]])
    assert_refused(frame + "Energy: 5\n" + frame, "line 5", "more atoms")


def feature(x):
    return {
        "type": "Feature",
        "properties": {"geometry": "a"},
        "geometry": {"type": "Point", "coordinates": [x, 0]},
    }


@pytest.mark.slow
def test_features_that_gdal_would_pass_over():
    lines = [json.dumps(feature(x)) + "\n" for x in range(4)]
    assert len(all_pairs("-", data="".join(lines)).rows) == 6
    assert_refused("".join(lines)[:-20], "line 4")
    assert_refused("".join([*lines[:2], lines[2][:30] + "\n", lines[3]]), "line 3")
    features = [feature(x) for x in range(4)]
    assert (
        len(
            all_pairs(
                "-", data=json.dumps({"type": "FeatureCollection", "features": features})
            ).rows
        )
        == 6
    )
    del features[2]["type"]
    assert_refused(json.dumps({"type": "FeatureCollection", "features": features}), "feature 2")


@pytest.mark.slow
def test_a_shapefile_with_other_text_or_too_few_rows(tmp_path):
    shapes, names = (
        shapely.to_wkb(shapely.points([[0, 0], [0, 1]])),
        np.array(["Bale", "Genf"], object),
    )
    pyogrio.raw.write(
        path := tmp_path / "a.shp",
        shapes,
        [names],
        ["name"],
        crs="EPSG:4326",
        geometry_type="Point",
    )
    rows = (tmp_path / "a.dbf").read_bytes().replace(b"Bale", b"B\xe2le")
    (tmp_path / "a.dbf").write_bytes(rows)
    assert len(all_pairs(path).rows) == 1
    assert all_pairs("--id", "name", "--encoding", "cp1252", path).rows[0][3] == "Bâle"
    (tmp_path / "a.dbf").write_bytes(rows[:4] + struct.pack("<I", 1) + rows[8:])
    assert "2 shapes" in all_pairs(path, status=1).errors


@pytest.mark.slow
def test_a_folder_of_parquet_parts(tmp_path):
    frame = pd.DataFrame(POINTS, columns=[*"xyz"]).assign(site=[*"aabb"])
    frame.to_parquet(folder := tmp_path / "points.parquet", partition_cols=["site"])
    (folder / "_SUCCESS").touch()
    assert all_pairs(folder).text == all_pairs("-", data=table(POINTS)).text
    assert run("closest", "--by", "site", folder).column("site") == ["a", "b"]
    (folder / "notes.txt").write_text("1,2\n")
    assert "notes.txt" in all_pairs(folder, status=1).errors


@pytest.mark.slow
def test_columns_that_nobody_asked_for_and_lists_of_decimals():
    never = pa.array([2**62] * 4, pa.timestamp("s"))
    exact = pa.array(POINTS.tolist()).cast(pa.list_(pa.decimal128(12, 3)))
    notes = pa.array([[2**62]] * 4, pa.list_(pa.timestamp("ms")))
    rows = pa.table({"seen": never, "notes": notes, "size": [9.0, 1, 5, 2], "v": exact})
    with pa.ipc.new_file(file := io.BytesIO(), rows.schema) as writer:
        writer.write_table(rows)
    assert_reads(file.getvalue(), POINTS)


@pytest.mark.slow
def test_pcd_planes_padding_and_gaps():
    points = np.r_[POINTS, [[np.nan] * 3]].astype("<f4")
    normals = np.arange(15, dtype="<f4").reshape(5, 3) ** 2
    header = "FIELDS normal _ x y z\nSIZE 4 1 4 4 4\nTYPE F U F F F\n"
    header += "COUNT 3 0 1 1 1\nWIDTH 5\nHEIGHT 1\nPOINTS 5\nDATA {}\n"
    planes = normals.tobytes() + points.T.tobytes()
    packed = b"".join(
        bytes([len(run) - 1]) + run
        for run in (planes[at : at + 32] for at in range(0, len(planes), 32))
    )
    for data in (
        header.format("binary").encode() + np.c_[normals, points].tobytes(),
        header.format("binary_compressed").encode()
        + struct.pack("<2I", len(packed), len(planes))
        + packed,
    ):
        assert_reads(data, POINTS)
        assert_reads(data, normals, "--columns", "1-3")


@pytest.mark.slow
def test_a_skinned_mesh_ignores_its_nodes_transforms():
    uri = (
        "data:application/octet-stream;base64,"
        + base64.b64encode(POINTS.astype("<f4").tobytes()).decode()
    )
    tree = {
        "asset": {"version": "2.0"},
        "buffers": [{"uri": uri, "byteLength": 48}],
        "bufferViews": [{"buffer": 0, "byteLength": 48}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "nodes": [{"children": [1], "scale": [2, 2, 2]}, {"mesh": 0, "scale": [3, 3, 3]}],
        "scenes": [{"nodes": [0]}],
    }
    assert_reads(json.dumps(tree), POINTS * 6)
    tree["nodes"][1]["skin"], tree["skins"] = 0, [{"joints": [0]}]
    assert_reads(json.dumps(tree), POINTS)


@not_on_windows("it needs a shell")
def test_messages_stay_out_of_the_results_when_standard_error_is_closed(tmp_path):
    (tmp_path / "a.csv").write_text("0\n5\n")
    subprocess.run(
        ["sh", "-c", '"$0" closest a.csv -o b.csv 2>&-', COMMAND], cwd=tmp_path, check=True
    )
    assert (tmp_path / "b.csv").read_text() == "i,j,distance\n0,1,5.0\n"
