"""Scans, meshes and atoms, each as its usual writer saves it."""

import gzip
import io
import json

import ase.io
import laspy
import numpy as np
import pye57
import pytest
import trimesh
from ase import Atoms
from pypcd4 import Encoding, PointCloud

from .command import (
    POINTS,
    all_pairs,
    assert_distances,
    assert_reads,
    assert_refused,
    euclidean,
    nearest_pairs,
    periodic,
    run,
    table,
)


def test_laz_is_read_as_its_las_is(tmp_path):
    scan = laspy.create(point_format=7, file_version="1.4")
    scan.header.scales = [0.125] * 3
    scan.x, scan.y, scan.z = POINTS.T
    scan.withheld = [0, 1, 0, 0]
    outcomes = []
    for name in ("a.las", "a.laz"):
        scan.write(tmp_path / name)
        outcomes.append(all_pairs("-", data=(tmp_path / name).read_bytes()))
    assert outcomes[0] == outcomes[1]
    expected = [[i, j, np.linalg.norm(POINTS[i] - POINTS[j])] for i, j in [(0, 2), (0, 3), (2, 3)]]
    np.testing.assert_allclose(outcomes[0].numbers, expected)


def test_e57_scans_are_posed_and_joined(tmp_path):
    def scan(points, **others):
        return dict(zip(["cartesianX", "cartesianY", "cartesianZ"], points.T, strict=True)) | others

    with pye57.E57(str(tmp_path / "a.e57"), "w") as file:
        file.write_scan_raw(scan(POINTS[:2]))
        turned = (POINTS[[2, 3, 0]] - [1, 2, 3]) * [-1, -1, 1]
        file.write_scan_raw(
            scan(turned, cartesianInvalidState=np.int8([0, 0, 2])),
            rotation=np.array([0.0, 0, 0, 1]),
            translation=np.array([1.0, 2, 3]),
        )
    assert "left out 1" in assert_reads((tmp_path / "a.e57").read_bytes(), POINTS).errors


@pytest.mark.parametrize("encoding", ["ascii", "binary", "binary_compressed"])
@pytest.mark.slow
def test_pcd(tmp_path, encoding):
    points = np.tile(POINTS, (9, 1))  # Enough to compress.
    PointCloud.from_xyzi_points(np.c_[points, points[:, 0]]).save(
        tmp_path / "a", Encoding(encoding)
    )
    data = (tmp_path / "a").read_bytes()
    assert f"DATA {encoding}".encode() in data
    assert_reads(data.replace(b"\n", b" \r\n") if encoding == "ascii" else data, points)


MESH = trimesh.Trimesh(POINTS, [[0, 1, 2], [0, 1, 3], [1, 2, 3]], process=False)


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "off"])
@pytest.mark.slow
def test_meshes_have_each_vertex_once(kind):
    assert_reads(MESH.export(file_type=kind), POINTS)


@pytest.mark.slow
def test_gltf_nodes_are_placed(tmp_path):
    scene = trimesh.Scene()
    scene.add_geometry(MESH, node_name="first", geom_name="mesh")
    scene.graph.update("second", "first", matrix=np.diag([2, 2, 2, 1]), geometry="mesh")
    for name, data in scene.export(file_type="gltf").items():
        (tmp_path / name).write_bytes(data)
    points = np.r_[POINTS, 2 * POINTS]
    assert_distances(all_pairs(tmp_path / "model.gltf"), euclidean(points, points))
    assert_reads(scene.export(file_type="glb"), points)

    (tmp_path / "inner").mkdir()
    tree = json.loads((tmp_path / "model.gltf").read_text())
    for buffer in tree["buffers"]:
        buffer["uri"] = f"../{buffer['uri']}"
    (tmp_path / "inner" / "model.gltf").write_text(json.dumps(tree))
    assert "in its folder" in run("closest", tmp_path / "inner" / "model.gltf", status=1).errors


CELL = np.array([[5.0, 0, 0], [1, 6, 0], [-2, 1.5, 7]])
SITES = np.round(np.random.default_rng(3).random((6, 3)) @ CELL, 2)
CRYSTAL = Atoms("Si2O4", SITES, cell=CELL, pbc=True)


@pytest.mark.parametrize(
    ("style", "options", "scale"),
    [
        ("vasp", {"direct": True}, 1),
        ("cif", {}, 1),
        ("proteindatabank", {}, 1),
        ("gromacs", {}, 0.1),
    ],
)
@pytest.mark.slow
def test_structures_with_their_cells(tmp_path, style, options, scale):
    ase.io.write(tmp_path / "a", CRYSTAL, style, **options)
    outcome = nearest_pairs("--id", 4, tmp_path / "a")
    expected = periodic(SITES, CELL)[np.triu_indices(6, 1)] * scale
    tolerance = 2e-3 if style == "proteindatabank" else 1e-9  # It rounds the cell.
    np.testing.assert_allclose([float(row[2]) for row in outcome.rows], expected, atol=tolerance)
    assert outcome.rows[1][3:] == ["Si", "O"]


def test_an_old_poscar_with_a_scale_and_flags():
    atoms = table(SITES / 2, " ").replace("\n", " T T F\n")
    data = f"my slab\n2.0\n{table(CELL / 2, ' ')}2 4\nSelective dynamics\nCartesian\n{atoms}\n"
    assert_distances(nearest_pairs("-", data=data + table(SITES * 0, " ")), periodic(SITES, CELL))


@pytest.mark.slow
def test_cif_symmetry_is_applied():
    lengths = "".join(f"_cell_length_{axis} 4.0(1)\n" for axis in "abc")
    angles = "".join(f"_cell_angle_{angle} 90\n" for angle in ("alpha", "beta", "gamma"))
    tags = "".join(f"_atom_site_{tag}\n" for tag in ("label", "fract_x", "fract_y", "fract_z"))
    group = "_symmetry_space_group_name_H-M 'F m -3 m'\n"
    data = f"# salt\ndata_a\n{lengths}{angles}{group}loop_\n{tags}Na1 0 0 0\nCl1 .5 .5 .5\n"
    outcome = run("count", "-r", "1.9,2.1,2.9,3.5", "-", data=data)
    assert outcome.numbers[:, 1].tolist() == [
        0,
        24,
        72,
        104,
    ]  # Shells of 6, 12 and 8 round each of 8 atoms.


@pytest.mark.slow
def test_models_of_a_protein_that_is_no_crystal():
    text = io.StringIO()
    atoms = Atoms("C4", POINTS / 5, cell=[1, 1, 1], pbc=True)
    ase.io.write(text, [atoms, atoms[::-1]], "proteindatabank")
    assert_reads(gzip.compress(text.getvalue().encode()), POINTS[::-1] / 5, "--frame", 1)
    lines = "".join(line for line in text.getvalue().splitlines(True) if "ATOM" in line)
    assert_reads(lines, np.r_[POINTS, POINTS[::-1]] / 5, "--columns", "6-8")

    tags = "".join(
        f"_atom_site.{tag}\n" for tag in ("Cartn_x", "Cartn_y", "Cartn_z", "pdbx_PDB_model_num")
    )
    rows = table(POINTS, " ")
    data = f"data_1ABC\n#\nloop_\n{tags}" + rows.replace("\n", " 1\n") + rows.replace("\n", " 2\n")
    assert_reads(data, POINTS, "--frame", 0)


@pytest.mark.parametrize(("names", "flags"), [("x y z", "pp pp pp"), ("xs ys zs", "pp pp fs")])
@pytest.mark.slow
def test_lammps_dumps(names, flags):
    values = SITES if names == "x y z" else SITES @ np.linalg.inv(CELL)
    rows = "".join(
        f"{9 - at} 200 {row}\n" for at, row in enumerate(table(values, " ").splitlines())
    )
    frame = (
        f"ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n6\nITEM: BOX BOUNDS xy xz yz {flags}\n"
        f"-2 6 1\n0 7.5 -2\n0 7 1.5\nITEM: ATOMS id type {names}\n{rows}"
    )
    outcome = nearest_pairs("--id", "id", "--frame", 1, "-", data=frame.replace(".", "1.") + frame)
    expected = periodic(SITES, CELL[: flags.count("pp")])[np.triu_indices(6, 1)]
    np.testing.assert_allclose(outcome.numbers[:, 2], expected, rtol=1e-9)
    assert outcome.rows[0][3:] == ["9", "8"]
    if names == "x y z":
        assert_refused(frame.replace("\n6\n", "\n7\n"), "truncated", "7 atoms")
