"""count --weights, in each kind of reader, against sums over all pairs."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest

from .command import euclidean, geodesic, run, table

generator = np.random.default_rng(15)
X, Y = generator.random((60, 3)), generator.random((40, 3))
W, V = generator.normal(size=60), generator.random(40)
ROWS = np.c_[X[:, 0], W, X[:, 1:]]


def assert_counts(arguments, distances, products, radii=(0.6, 0.2)):
    outcome = run("count", "-r", ",".join(map(str, radii)), *arguments)
    expected = [(radius, products[distances <= radius].sum()) for radius in radii]
    np.testing.assert_allclose(outcome.numbers, expected, rtol=1e-10)
    return outcome


def write_ply(path):
    properties = "".join(f"property double {name}\n" for name in "xwyz")
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex 60\n{properties}end_header\n"
    path.write_bytes(header.encode() + ROWS.astype("<f8").tobytes())


FILES = {
    "named.csv": lambda path: path.write_text(table(ROWS, header="x,w,y,z")),
    "other_names.csv": lambda path: path.write_text(table(ROWS, header="p,w,q,s")),
    "bare.txt": lambda path: path.write_text(table(ROWS, " ")),
    "commas.csv": lambda path: path.write_text(table(ROWS, ";", "x;w;y;z").replace(".", ",")),
    "matrix.npy": lambda path: np.save(path, ROWS),
    "by_columns.npy": lambda path: np.save(path, np.asfortranarray(ROWS)),
    "cloud.ply": write_ply,
    "table.parquet": lambda path: pyarrow.parquet.write_table(
        pa.table(list(ROWS.T), names=list("xwyz")), path
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_one_file(tmp_path, name):
    FILES[name](tmp_path / name)
    arguments = "--weights", 2, tmp_path / name
    outcome = assert_counts(arguments, euclidean(X, X), np.triu(np.outer(W, W), 1))
    assert "in 3-D" in outcome.errors and "weights in column" in outcome.errors


@pytest.mark.parametrize(
    ("flags", "first", "second"),
    [
        ("--weights w", W, V),
        ("--weights w --other-weights u", W, -V),
        ("--weights w --other-weights none", W, np.ones(40)),
        ("--other-weights w", np.ones(60), V),
    ],
)
def test_two_files(tmp_path, flags, first, second):
    (a := tmp_path / "a.csv").write_text(table(ROWS, header="x,w,y,z"))
    (b := tmp_path / "b.csv").write_text(table(np.c_[Y, V, -V], header="x,y,z,w,u"))
    assert_counts([*flags.split(), a, b], euclidean(X, Y), np.outer(first, second))


def test_angles_are_converted_and_weights_are_not(tmp_path):
    (path := tmp_path / "a.csv").write_text(table(ROWS[:, :3], header="lon (rad),w,lat (rad)"))
    places = np.degrees(X[:, 1::-1])
    distances = geodesic(places, places)
    assert_counts(["--weights", "w", path], distances, np.triu(np.outer(W, W), 1), [2e6])


@pytest.mark.parametrize("weight", ["", "nan", "inf", "heavy", "12:30:00"])
def test_a_row_without_a_weight_is_invalid(weight):
    data = f"x,w\n0,2\n1,3\n2,{weight}\n3,5\n"
    arguments = "count", "-r", 2, "--weights", "w", "-"
    assert "column 2 (w)" in run(*arguments, data=data, status=1).errors
    assert run(*arguments, "--skip-invalid", data=data).rows == [["2.0", "21.0"]]


def test_no_points():
    assert run("count", "-r", 1, "--weights", "w", "-", data="x,w\n").rows == [["1.0", "0.0"]]


@pytest.mark.parametrize(
    ("flags", "status", "part"),
    [
        ("--weights mass", 1, 'no column "mass": choose with --weights'),
        ("--weights w --columns x,w", 1, "which is a coordinate"),
        ("--weights 1-2", 2, "takes one column"),
        ("--other-weights w", 2, "second file"),
        ("--weights w", 1, "overflows"),
    ],
)
def test_mistakes(flags, status, part):
    data = "x,w\n0,1e200\n1,1e200\n"
    assert part in run("count", "-r", 1, *flags.split(), "-", data=data, status=status).errors
