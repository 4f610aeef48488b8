"""The formats other than tables: .npy, PLY, OBJ, TSPLIB, LAS, XYZ, and those not read."""

import bz2
import gzip
import io
import itertools
import lzma
import struct
import tarfile
import zipfile

import numpy as np
import pytest

from .command import (
    POINTS,
    all_pairs,
    assert_distances,
    assert_reads,
    assert_refused,
    euclidean,
    geodesic,
    nearest_pairs,
    periodic,
    run,
    table,
)

WHOLE = np.array([[1, 20, 3], [40, 5, 60], [7, 80, 9], [100, 0, 120]])
ROWS = table(POINTS, " ").splitlines()


def npy(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, array, version)
    return file.getvalue()


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", ">f4", "<f2", "i1", ">i2", "<i4", ">i8"])
def test_npy_types(dtype, order):
    assert_reads(npy(np.array(WHOLE - 50, dtype, order=order)), WHOLE)


@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u4", "<u8"])
def test_npy_unsigned_types_use_their_top_bit(dtype):
    values = np.array([1, np.iinfo(dtype).max // 4 * 3 + 3], dtype)
    assert_reads(npy(values), values)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_npy_versions(version):
    assert_reads(npy(POINTS, version), POINTS)


def test_npy_columns_and_records():
    assert_reads(npy(np.asfortranarray(POINTS)), POINTS[:, ::2], "--columns", "3,1")
    records = np.zeros(4, [("shape", "U3"), ("id", "<i8"), ("y", ">f4"), ("x", "<f8")])
    records["x"], records["y"], records["id"] = *POINTS.T[:2], 2**62 + np.arange(4)
    assert_reads(npy(records), POINTS[:, :2])
    assert all_pairs("--id", "id", "-", data=npy(records)).rows[0][4] == str(2**62 + 1)


def records(fields, **values):
    array = np.zeros(4, fields)
    for name, value in values.items():
        array[name] = value
    return npy(array)


AXES = [(axis, "f8") for axis in "xyz"]
BY_AXIS = dict(zip("xyz", POINTS.T, strict=True))
ARRAYS = {
    "(n, 1, d)": npy(POINTS[:, None]),
    "(1, n, d) in Fortran order": npy(np.asfortranarray(POINTS[None])),
    "vector fields": records([("vel", "f4", 3), ("pos", ">f8", 3), ("m", "f8", 5)], pos=POINTS),
    "nested fields": records([("a", [("b", "u1")]), ("pos", AXES)], pos=[*map(tuple, POINTS)]),
    "padding": records(np.dtype([("flag", "?"), *AXES], align=True), **BY_AXIS),
    "titles": records([((f"the {axis}", axis), "f8") for axis in "xyz"], **BY_AXIS),
    "quotes in names": records([("a'\"b", "i2"), *AXES], **BY_AXIS),
    "other types": records(
        [("t", "M8[s]"), ("ok", "?"), ("p", "f8", 3)], ok=[1, 0, 1, 0], p=POINTS
    ),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_npy_layouts(name):
    assert_reads(ARRAYS[name], POINTS)


def test_dates_of_any_century(tmp_path):
    turns = np.array([f"{year:04}-02-27" for year in range(0, 2500, 100)], "M8[D]").astype(int)
    days = np.r_[(turns[:, None] + np.arange(4)).ravel(), -1500:1500, -719_000:9_000_000:9973]
    dates = days.astype("M8[D]")
    np.save(tmp_path / "a.npy", np.rec.fromarrays([np.arange(len(days)), dates], names="x,day"))
    outcome = run("thin", "-r", 0, "--with", "day", tmp_path / "a.npy")
    assert outcome.column("day") == [str(date) for date in dates]


def test_npy_booleans():
    assert_reads(npy(POINTS > 1), POINTS > 1)


@pytest.mark.parametrize(("dtype", "name"), [("<U2", "é𝄞"), (">U3", "水"), ("S2", "ab")])
def test_npy_text_fields_are_columns(dtype, name):
    data = records([("name", dtype), *AXES, ("mass", "f8")], name=["a", name, "", ""], **BY_AXIS)
    assert_reads(data, POINTS, "--columns", "2-4")
    assert all_pairs("--id", "name", "-", data=data).rows[0][3:] == ["a", name]
    assert_refused(data, "field name", arguments=["--columns", "1,2"])


def test_npy_with_several_arrays():
    for first in (POINTS, np.asfortranarray(POINTS)):
        data = npy(first) + npy(WHOLE)
        assert_refused(data, "2 arrays", "--layer")
        assert_reads(data, POINTS, "--layer", 1)
        assert_reads(data, WHOLE, "--layer", 2)
        assert_refused(data, "2 arrays", arguments=["--layer", 3])


def test_npy_refusals():
    assert_refused(npy(np.zeros((2, 2, 2))), "shape (2, 2, 2)")
    assert_refused(npy(np.zeros((2, 2), complex)), "<c16")
    assert_refused(npy(np.array([[None]])), "|O")
    assert_refused(records([*AXES[:2], ("z", "c16")]), "field z")
    assert_refused(records([*AXES, ("name", "O")]), "Python objects")
    assert_refused(records([("wide", "u1", 20_000)]), "limit of 16384")
    assert_refused(npy(POINTS)[:-1], "promises 4 points", "after 3")
    assert_refused(npy(POINTS)[:40], "damaged")
    with_nan = npy(np.array([[0, 0], [np.nan, 1], [3, 4]]))
    assert_refused(with_nan, "row 1", "NaN")
    assert all_pairs("--skip-invalid", "-", data=with_nan).rows == [["0", "2", "5.0"]]


def ply(kind, *lines):
    return "\n".join(["ply", f"format {kind} 1.0", *lines, "end_header", ""]).encode()


XYZ_PROPERTIES = [f"property double {axis}" for axis in "xyz"]
FACES = ["element face 2", "property list uchar int vertex_indices"]


@pytest.mark.parametrize(("kind", "order"), [("little", "<"), ("big", ">")])
@pytest.mark.parametrize("has_list", [False, True])
def test_binary_ply(kind, order, has_list):
    properties = ["property float z", "property uchar red", "property double x"]
    properties += ["property list ushort short seen"] * has_list + ["property float32 y"]
    data = ply(f"binary_{kind}_endian", "comment hi", *FACES, "element vertex 4", *properties)
    data += struct.pack(f"{order}B3iB", 3, 0, 1, 2, 0)
    for count, (x, y, z) in enumerate(POINTS):
        data += struct.pack(f"{order}fBd", z, 10, x)
        data += struct.pack(f"{order}H{count}h", count, *range(count)) * has_list
        data += struct.pack(f"{order}f", y)
    assert_reads(data, POINTS)
    assert_reads(gzip.compress(data), POINTS)
    assert_refused(data[:-2], "truncated")


def test_ascii_ply():
    header = ply("ascii", "element vertex 4", *XYZ_PROPERTIES, "property float nx", *FACES)
    data = header + "".join(f"{row} 0.5\n" for row in ROWS).encode()
    assert_reads(data + b"3 0 1 2\n3 1 2 3\n", POINTS)
    assert_reads(data.replace(b"\n", b"\r\n"), POINTS)
    assert_refused(data.replace(b"5.5", b"five"), "line 12", "five")
    assert_refused(data.replace(b"vertex 4", b"vertex 5") + b"4 0 1 2 3\n", "line 15")
    assert_refused(data.replace(b"double", b"real"), "line 4", "real")
    assert_refused(header[:-11], "end_header")


def test_binary_ply_with_carriage_returns():
    header = ply("binary_big_endian", "element vertex 3", "property uchar x")
    for ending in (b"\r", b"\r\n"):
        assert_reads(header.replace(b"\n", ending) + b"\n\r\0", [10, 13, 0])


def test_ply_with_vertices_left_over():
    bodies = {"ascii": table(POINTS, " ").encode(), "binary_big_endian": POINTS.astype(">f8").data}
    for kind, body in bodies.items():
        face = b"3 0 1 2\n" if kind == "ascii" else struct.pack(">B3i", 3, 0, 1, 2)
        faces = "element face 1", "property list uchar int vertex_indices"
        for later, end in [((), b"\r\n"), (faces, face)]:
            whole, short = (
                ply(kind, f"element vertex {count}", *XYZ_PROPERTIES, *later) + body + end
                for count in (4, 3)
            )
            assert_reads(whole, POINTS)
            assert_refused(short, "count of vertices")


VERTICES = "".join(f"v {row}\n" for row in ROWS)


@pytest.mark.parametrize("rest", ["mg 1 2 3\n", "lod 4\nsurf 0 1 0\n", "vn 0 0 1\nown 1 2 3\n"])
def test_obj_with_rare_statements_is_not_a_table(rest):
    assert_reads(VERTICES + rest, POINTS)


def test_obj_and_table_options(tmp_path):
    data = VERTICES + "vn 0 0 1\n"
    assert_refused(data.replace(".", ","), "line 1", "--decimal")
    assert_reads(data.replace(".", ","), POINTS, "--decimal", "comma")
    assert_refused("call other.obj\n" + data, "line 1", "calls another file")
    assert_reads(data, [*POINTS, [0, 0, 1]], "--delimiter", " ")
    (tmp_path / "mesh.obj").write_text(data)
    outcome = all_pairs("--delimiter", " ", tmp_path / "mesh.obj")
    assert_distances(outcome, euclidean(POINTS, POINTS))


def test_obj():
    data = f"""# a mesh
mtllib a.mtl
o thing
v {ROWS[0]}
vn 0 0 1
vt 0.5 0.5
v {ROWS[1]} 1.0
f 1 2 3
  v\t{ROWS[2]} 0.1 0.2 0.3 # a colour
v {ROWS[3].replace(" ", " @", 1)}
""".replace("@", "\\\n")
    assert_reads(data, POINTS)
    assert_refused(data + "v 1 2\n", "line 12", "column 3")


def tsplib(weights, points, count=4):
    nodes = "".join(f"{n + 1} {row}\n" for n, row in enumerate(table(points, " ").splitlines()))
    head = f"NAME: t\nCOMMENT : a: b\nDIMENSION : {count}\nEDGE_WEIGHT_TYPE:{weights}\n"
    return f"{head}NODE_COORD_SECTION\n{nodes}"


def test_tsplib():
    flat = POINTS[:, :2]
    assert "warning" not in assert_reads(tsplib("EUC_2D", flat) + "EOF\n", flat).errors
    assert_reads(tsplib("EUC_3D", POINTS) + "DEMAND_SECTION\n1 0\n", POINTS)
    assert "ATT" in assert_reads(tsplib("ATT", flat), flat).errors
    manhattan = np.abs(flat[:, None] - flat).sum(axis=2)
    assert_distances(all_pairs("-", data=tsplib("MAN_2D", flat)), manhattan)
    assert_refused(tsplib("EUC_2D", flat, count=5), "DIMENSION is 5", "4 nodes")
    explicit = "NAME: t\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n1 2 3\nEOF\n"
    assert_refused(explicit, "EXPLICIT")


def test_tsplib_parts_in_any_order():
    flat = POINTS[:, :2]
    data = tsplib("EUC_2D", flat)
    assert_reads(data + "-1\nEOF\n", flat)
    assert_reads(data.replace("NODE_", "DISPLAY_DATA_SECTION\n1 0 0\nNODE_"), flat)
    display = tsplib("EXPLICIT", flat).replace("NODE_COORD", "DISPLAY_DATA")
    assert_refused(display, "EXPLICIT", "--metric euclidean")
    assert_reads(display, flat, "--metric", "euclidean")
    outcome = all_pairs("-", data=data + "EDGE_WEIGHT_TYPE: MAX_2D\n")
    assert_distances(outcome, np.abs(flat[:, None] - flat).max(axis=2))
    assert_refused(tsplib("EUC_2D", POINTS), "line 6", "--columns x,y")
    assert_reads(tsplib("EUC_2D", POINTS), flat, "--columns", "x,y")


def test_tsplib_geo_is_degrees_and_minutes():
    outcome = all_pairs("-", data=tsplib("GEO", [[10.30, -20.45], [-5.15, 7.0]], count=2))
    places = np.array([[10.5, -20.75], [-5.25, 7]])
    assert_distances(outcome, geodesic(places, places))
    assert "GEO" in outcome.errors


SCANNED = WHOLE * [0.5, 0.25, 2]


def las(minor, record_format=0, count=4, legacy_count=0, flags=(0, 0, 0, 0), vlr=(0, b"")):
    size, scales = {2: 227, 3: 235, 4: 375, 5: 393}[minor], [0.5, 0.25, 2]
    header = bytearray(size) + struct.pack("<2x16sHH32x", b"LASF_Projection", vlr[0], len(vlr[1]))
    header += vlr[1] + b"\xdd\xcc"
    struct.pack_into("<4s20xBB", header, 0, b"LASF", 1, minor)
    struct.pack_into("<HIIBHI", header, 94, size, len(header), 1, record_format, 31, legacy_count)
    struct.pack_into("<Q" if minor >= 4 else "<I", header, 247 if minor >= 4 else 107, count)
    struct.pack_into("<6d", header, 131, *scales, 1000, 2000, -3000)
    rows = zip(WHOLE - 50, flags, strict=True)
    return bytes(header) + b"".join(struct.pack("<3i3xB15x", *r, f) for r, f in rows) + b"EVLR"


@pytest.mark.parametrize("minor", [2, 3, 4, 5])
def test_las(minor):
    assert "warning" not in assert_reads(las(minor), SCANNED).errors
    assert_refused(las(minor, count=5), "truncated")


def test_las_counts_that_disagree():
    assert_refused(las(4, count=2, legacy_count=4), "both 4 and 2")
    assert_refused(las(2, count=3), "promises 3 points, but it holds 4")
    assert_reads(las(4, count=0, legacy_count=4), SCANNED)
    data = bytearray(las(4, count=5) + bytes(60))
    struct.pack_into("<Q", data, 235, data.index(b"EVLR"))
    assert_refused(bytes(data), "promises 5")


@pytest.mark.parametrize(("record_format", "bit"), [(1, 0x80), (6, 0x04)])
def test_las_withheld_points(record_format, bit):
    data = las(4, record_format, flags=[0xFF ^ bit, bit, 0, 0])
    rows = all_pairs("-", data=data).rows
    assert [row[:2] for row in rows] == [["0", "2"], ["0", "3"], ["2", "3"]]


def xyz(comment, points=POINTS):
    atoms = "".join(f"Si {row}\n" for row in table(points, " ").splitlines())
    return f"{len(points)}\n{comment}\n{atoms}"


@pytest.mark.parametrize(
    "comment",
    ["", "water, step 3", "-76.4", "E = 1 'unclosed", "# a", "15 15 15 90 90 90", "cell 9 9 9"],
)
def test_xyz(comment):
    assert "frames" not in assert_reads(xyz(comment), POINTS).errors
    data = xyz(comment) + xyz(comment, -WHOLE)
    assert_reads(data, POINTS, "--frame", 0)
    assert_reads(data, -WHOLE, "--frame", 1)
    assert run("closest", "-", data=data).column("frame") == ["0", "1"]


def test_xyz_properties_and_refusals():
    atoms = "".join(f"7 1 2 3 {row} O\n" for row in ROWS)
    data = f"4\nProperties=id:I:1:force:R:3:pos:R:3:species:S:1\n{atoms}"
    assert_reads(data, POINTS)
    assert all_pairs("--id", "species", "-", data=data).rows[0][3:] == ["O", "O"]
    assert_refused(xyz("").replace("4", "5", 1), "promises 5")
    assert_refused(xyz("").replace("4", "3", 1), "line 6", "more atoms")
    assert_refused(xyz('Lattice="1 2"'), "line 2", "Lattice")
    assert_refused(xyz('Lattice="1 1 0 2 2 0 0 0 1"'), "singular", "--box none")


@pytest.mark.parametrize("pbc", ["".join(flags) for flags in itertools.product("TF", repeat=3)])
@pytest.mark.parametrize(
    "cell",
    [np.diag([4.0, 5, 6]), np.array([[4, 1, 0.5], [2, 5, 1], [-1, 2, 6]]), np.eye(3)[::-1] * 5],
)
def test_xyz_lattice_with_open_axes(cell, pbc):
    points = np.random.default_rng(1).uniform(-6, 6, (12, 3))
    data = xyz(
        f'a = "b c" Lattice = "{" ".join(map(str, cell.flat))}" pbc="{" ".join(pbc)}"', points
    )
    steps = itertools.product(*(range(-7, 8) if flag == "T" else [0] for flag in pbc))
    nearest = np.min([euclidean(points, points + step @ cell) for step in np.array([*steps])], 0)
    assert_distances(nearest_pairs("-", data=data), nearest)
    assert_reads(data, points, "--box", "none")


def test_xyz_lattice_in_brackets_is_periodic_by_default():
    data = xyz("Lattice=[[10, 0, 0], [0, 10, 0], [0, 0, 10]]", [[0.5, 0, 0], [9.5, 0, 0]])
    outcome = run("closest", "-", data=data)
    assert outcome.rows == [["0", "1", "1.0"]]
    assert "box 10 x 10 x 10" in outcome.errors


@pytest.mark.parametrize("is_counted", [False, True])
@pytest.mark.parametrize("labels", ["VEC1 VEC2 VEC3", "VEC1 VEC2", "VEC1", "Tv Tv Tv"])
def test_xyz_cell_after_the_atoms(labels, is_counted):
    points = np.random.default_rng(2).uniform(-6, 6, (12, 3))
    cell = np.array([[4, 1, 0.5], [2, 5, 1], [-1, 2, 6]])[: len(labels.split())]
    vectors = zip(labels.split(), table(cell, " ").splitlines(), strict=True)
    data = xyz("", points) + "".join(f"{label} {row}\n" for label, row in vectors)
    data = data.replace("12", str(12 + is_counted * len(cell)), 1)
    outcome = nearest_pairs("--quiet", "--frame", 1, "-", data=data * 2)
    assert_distances(outcome, periodic(points, cell))
    assert outcome.errors == ""
    assert_reads(data, points, "--box", "none")
    assert_refused(data, "--box none", arguments=["--columns", "x,y"])


def zipped(name):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, "")
    return file.getvalue()


@pytest.mark.parametrize(
    ("data", "parts"),
    [
        (zipped("points.npy"), ["npz", "numpy.save"]),
        (bz2.compress(b"1,2\n"), ["bzip2 -dc"]),
        (lzma.compress(b"1,2\n"), ["xz -dc"]),
        ("[[1, 2],\n [3, 4]]", ["JSON"]),
        ("1\n2\n0 0 0\n" + table(np.eye(3), " ") + table(np.eye(4), " ") * 2, ["PTX", "E57"]),
        ("water\n\n\n  3  2  0  0  0  0            999 V2000\n", ["SDF"]),
        ("data\n\n2 atoms\n1 atom types\n0 5 xlo xhi\n", ["LAMMPS data"]),
        ("ncols 2\nnrows 1\ncellsize 1\n1 2\n", ["raster"]),
        ('<?xml version="1.0"?><kml/>', ["KML", "ogr2ogr"]),
        (gzip.compress(tarfile.TarInfo("points.csv").tobuf()), ["tar -x"]),
        (gzip.compress(gzip.compress(b"1,2\n")), ["gzipped twice"]),
        (POINTS.tobytes(), ["binary"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_other_formats_are_named(data, parts):
    assert_refused(data, *parts)


@pytest.mark.parametrize(
    "data",
    [
        npy(POINTS).replace(b"(4, 3), }" + b" " * 8, b"(200000000, 3), }"),
        npy(np.asfortranarray(POINTS)).replace(b"(4, 3), }" + b" " * 8, b"(200000000, 3), }"),
        ply("binary_little_endian", "element vertex 200000000", *XYZ_PROPERTIES),
        ply("ascii", "element vertex 200000000", *XYZ_PROPERTIES),
        las(4, count=200_000_000),
        xyz("").replace("4", "200000000", 1).encode(),
    ],
    ids=["npy", "Fortran npy", "binary PLY", "ASCII PLY", "LAS", "XYZ"],
)
def test_a_false_count_allocates_nothing(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    for source in ("-", tmp_path / "file"):
        outcome = run("closest", "--memory-budget", "1T", source, data=data, status=1, memory=256)
        assert "truncated" in outcome.errors
