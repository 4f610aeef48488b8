"""--different, --radii, count --each, sample, and thin with two files."""

import numpy as np
import pytest

from .command import euclidean, run

BALLS = """name,body,x,y,radius
a,arm,0,0,0.5
b,arm,1,0,1
c,leg,3,0,1
d,arm,9,0,4
"""
BOTH = "--radii", "radius", "--different", "body"


def test_gaps_between_different_bodies():
    outcome = run("closest", "-k", 9, *BOTH, "-", data=BALLS)
    assert outcome.numbers.tolist() == [[1, 2, 0], [2, 3, 1], [0, 2, 1.5]]
    assert (
        "columns x, y, radii in column radius, labels that must differ in column body"
        in outcome.errors
    )
    assert run(
        "within", "-r", 0, "--sort", "distance", "--radii", "radius", "-", data=BALLS
    ).numbers.tolist() == [[0, 1, -0.5], [1, 2, 0]]
    assert run("count", "-r", "0,1", *BOTH, "-", data=BALLS).column("count") == ["1", "2"]
    weighted = "x,y,radius,body,mass\n1,0,1,arm,2\n3,0,1,leg,3\n9,0,4,arm,5\n"
    assert run(
        "count", "-r", 1, *BOTH, "--weights", "mass", "-", data=weighted
    ).numbers.tolist() == [[1, 21]]
    assert run("groups", "-r", 0, "--radii", "radius", "-", data=BALLS).column("group") == [
        "0",
        "0",
        "0",
        "3",
    ]
    assert run("neighbors", "--different", "body", "-", data=BALLS).column("j") == [
        "2",
        "2",
        "1",
        "2",
    ]


def test_equal_numbers_are_one_label_in_both_files(tmp_path):
    (path := tmp_path / "other.csv").write_text("x,y,team\n0,1,1.0\n0,5,2\n")
    outcome = run(
        "closest",
        "--different",
        "owner",
        "--other-different",
        "team",
        "-",
        path,
        data="x,y,owner\n0,0,1\n",
    )
    assert outcome.numbers.tolist() == [[0, 1, 5]]


def test_radii_are_brought_to_the_unit_of_the_distances(tmp_path):
    data = "x (m),y (m),r (cm)\n0,0,100\n10,0,200\n"
    assert run("closest", "--radii", "r (cm)", "-", data=data).column("distance") == ["7.0"]
    (path := tmp_path / "far.csv").write_text("x (km),y (km),r\n1,0,0.5\n")
    for own, due in ("r", "488.0"), ("none", "988.0"):
        assert run(
            "closest", "--radii", "r (cm)", "--other-radii", own, "-", path, data=data
        ).column("distance") == [due]
    places = "lat,lon,range_km\n0,0,60\n0,1,50\n"
    assert run("closest", "--radii", "range_km", "-", data=places).numbers[0, 2] == pytest.approx(
        1319.49, abs=0.01
    )


def test_bonds_in_a_crystal():
    data = (
        '2\nLattice="2 0 0 0 2 0 0 0 2" Properties=species:S:1:pos:R:3:r:R:1\nCs 0 0 0 0.5\nCl '
        "1 1 1 1.25\n"
    )
    options = "-r", 0, "--radii", "r", "-"
    assert run("count", "--different", "species", *options, data=data).column("count") == ["8"]
    assert run("count", "--each", *options, data=data).column("count") == ["8", "14"]
    assert len(run("within", "--images", *options, data=data).rows) == 11


def test_each_points_count(tmp_path):
    outcome = run("count", "--each", "-r", 2, "--id", "name", "-", data=BALLS)
    assert (outcome.header, outcome.column("count")) == (
        ["i", "count", "name"],
        ["1", "2", "1", "0"],
    )
    (path := tmp_path / "shops.csv").write_text("x,y\n8,0\n9,1\n")
    assert run("count", "--each", "-r", 2, "--with", "body", "-", path, data=BALLS).column(
        "count"
    ) == ["0", "0", "0", "2"]


def test_a_sample(tmp_path):
    points = np.random.default_rng(0).random((300, 3))
    np.save(path := tmp_path / "points.npy", points)
    chosen, matrix = [7], euclidean(points, points)
    while len(chosen) < 20:
        chosen.append(int(matrix[chosen].min(axis=0).argmax()))
    assert run("sample", "-n", 20, "--start", 7, path).numbers[:, 0].tolist() == chosen
    run("sample", "-n", 20, "--start", 7, "--rows", path, "-o", tmp_path / "few.npy")
    assert np.array_equal(np.load(tmp_path / "few.npy"), points[sorted(chosen)])
    assert run(
        "sample", "-n", 2, "--start", 2, "--skip-invalid", "-", data="x,y\n0,0\n,1\n2,0\n9,0\n"
    ).column("i") == ["2", "3"]


def test_thinning_against_a_file(tmp_path):
    (path := tmp_path / "kept.csv").write_text("y,x\n0,8\n")
    arguments = "thin", "-r", 1, "--columns", "x,y", "-", path
    assert run(*arguments, "--id", "name", data=BALLS).column("name") == ["a", "c"]
    lines = BALLS.splitlines(keepends=True)
    assert run(*arguments, "--rows", data=BALLS).text == lines[0] + lines[1] + lines[3]


@pytest.mark.parametrize(
    ("arguments", "data", "status", "words"),
    [
        (
            "closest --radii radius",
            BALLS.replace(",4", ",-4"),
            1,
            "row 3 has a radius that is negative",
        ),
        (
            "closest --radii radius",
            BALLS.replace(",4", ","),
            1,
            "line 5: column 5 (radius) is empty",
        ),
        (
            "closest --different body",
            BALLS.replace("leg", ""),
            1,
            "row 2 (counting from 0) has no label",
        ),
        ("closest --different body", BALLS.replace("leg", "arm"), 1, "whose labels differ"),
        ("neighbors -k 2 --different body", BALLS, 1, "row 0 has only 1 neighbour"),
        ("closest --radii x --columns x,y", BALLS, 1, "which is a coordinate"),
        ("neighbors --radii radius", BALLS, 2, "does not take --radii"),
        ("count -r 1,2 --each", BALLS, 2, "one radius"),
        ("count -r 1 --id name", BALLS, 2, "except with --each"),
        ("count -r 1 --radii radius --weights radius", BALLS, 2, "a column each"),
        ("sample", BALLS, 2, "-n N"),
        ("sample -n 5", BALLS, 1, "there are only 4"),
        ("sample -n 2 --start 4", BALLS, 1, "holds no point"),
    ],
)
def test_refusals(arguments, data, status, words):
    assert words in run(*arguments.split(), "-", data=data, status=status).errors
