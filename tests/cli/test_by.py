"""--by: each label's rows are solved alone, and a trajectory's frames each in their own cell."""

import io
import json

import ase.io
import numpy as np
import pytest
from ase import Atoms

from .command import all_pairs, csv_text, euclidean, nearest_pairs, periodic, run, table

generator = np.random.default_rng(17)
PLACES = generator.random((40, 2))


def labelled(labels, title="site"):
    rows = [[label, *place] for label, place in zip(labels, PLACES.tolist(), strict=False)]
    return csv_text([[title, "a", "b"], *rows])


@pytest.mark.parametrize(
    "ascending",
    [
        ["-10", "-9", "2", "10"],
        ["10", "9", "Zug", "a, b", "Łódź"],
        ["-0.5", "1e1", "11"],
        ["9007199254740992", "9007199254740993", "10000000000000000001"],
    ],
)
def test_each_sets_closest_pair_in_order(ascending):
    labels = generator.permutation(np.resize(ascending, 40))
    expected = []
    for label in ascending:
        rows = np.flatnonzero(labels == label)
        apart = euclidean(PLACES[rows], PLACES[rows]) + 9 * np.eye(len(rows))
        expected.append([*map(str, rows[[*np.unravel_index(apart.argmin(), apart.shape)]]), label])
    outcome = run("closest", "--by", "site", "-", data=labelled(labels))
    assert outcome.header == ["i", "j", "distance", "site"]
    assert [[i, j, label] for i, j, _, label in outcome.rows] == expected
    assert "in 2-D" in outcome.errors and f"{len(ascending)} sets" in outcome.errors


@pytest.mark.parametrize(("labels", "expected"), [("7 7", 7), ("07 07", "07"), ("x x", "x")])
def test_only_plain_integers_become_numbers(labels, expected):
    arguments, data = ("closest", "--by", 1, "-", "--format"), labelled(labels.split())
    assert json.loads(run(*arguments, "json", data=data).text)[0]["site"] == expected
    assert np.load(io.BytesIO(run(*arguments, "npy", data=data).raw))["site"].tolist() == [expected]


def test_two_files(tmp_path):
    first, second = ["é", "b", "c"] * 4, ["d", "c", "é", "é"] * 2
    (a := tmp_path / "a.csv").write_text(labelled(first), "utf-8")
    (b := tmp_path / "b.csv").write_text(labelled(second, "town"), "cp1252")
    flags = "--by", "site", "--other-by", "town", a, b
    assert "--encoding" in all_pairs(*flags, status=1).errors
    flags += "--encoding", "utf-8,cp1252"
    expected = sorted(
        (own, i, j) for i, own in enumerate(first) for j, other in enumerate(second) if own == other
    )
    assert [(row[3], int(row[0]), int(row[1])) for row in all_pairs(*flags).rows] == expected
    assert run("count", "-r", 9, *flags).rows == [["9.0", str(len(expected))]]
    assert "--other-by" in all_pairs("--by", "site", a, b, status=1).errors
    b.write_text(labelled(["B", "B"]))
    assert "no label in common" in all_pairs("--by", "site", a, b).errors


def test_the_label_is_shown_once():
    arguments, data = ("--by", "site", "--with", "all", "-"), "x,y,site\n0,0,p\n0,0,q\n0,0,p\n"
    assert run("thin", "-r", 0, *arguments, data=data).text == "i,x,y,site\n0,0,0,p\n1,0,0,q\n"
    assert all_pairs(*arguments, data=data).header[3:] == ["site", "x_i", "y_i", "x_j", "y_j"]
    groups = run("groups", "-r", 0, "--by", "site", "-", data=data)
    assert groups.text == "i,group,site\n0,0,p\n1,1,q\n2,0,p\n"


def test_an_error_names_the_label_as_written():
    data = labelled(["100", "100", "007", "100"])
    assert '"007"' in run("neighbors", "--by", "site", "-", data=data, status=1).errors
    assert len(run("neighbors", "-r", 9, "--by", "site", "-", data=data).rows) == 3


@pytest.mark.parametrize("missing", ["", "NA"])
def test_a_row_without_a_label_is_invalid(missing):
    data = f"x,y,k,n\n0,0,1,a\n,0,1,b\n1,0,{missing},c\n,0,1,d\n3,4,1,e\n,0,1,f\n"
    arguments = "--by", "k", "--id", "n", "-"
    errors = all_pairs(*arguments, data=data.replace("\n,", "\n9,"), status=1).errors
    assert "row 2 (counting from 0) has no label in column 3 (k)" in errors
    outcome = all_pairs("--skip-invalid", *arguments, data=data)
    assert outcome.rows == [["0", "4", "5.0", "a", "e", "1"]] and "skipped 4" in outcome.errors


def test_na_is_a_label_among_texts_and_spellings_differ():
    assert len(all_pairs("--by", 1, "-", data=labelled(["NA", "ZA", "NA"])).rows) == 1
    labels = ["7", "07", "7.0", "+7e0", "-0", "0.0", str(2**62), str(2**62 + 1), f"{2**62}.0"]
    outcome = all_pairs("--by", 1, "-", data=labelled(labels))
    assert [row[:2] for row in outcome.rows] == [[*pair] for pair in ("45", "02", "03", "23", "68")]


@pytest.mark.parametrize("slip", ["züRICH", "Zür ich"])
def test_labels_that_are_nearly_alike_are_pointed_out(slip):
    outcome = all_pairs("--by", 1, "-", data=labelled(["Zürich", "Bern", slip]))
    assert outcome.rows == [] and '"Zürich"' in outcome.errors and f'"{slip}"' in outcome.errors


def test_labels_that_are_plainly_unlike_get_none():
    data = labelled(["a1.1", "a11", "a-11", "Łódź", "東京", "京都", "."])
    assert all_pairs("-q", "--by", 1, "-", data=data).errors == ""


CELLS = [np.array([[5.0 + at, 0, 0], [at, 6, 0], [0, 0, 7 - at]]) for at in range(3)]
SITES = [np.round(generator.random((4, 3)) @ cell, 2) for cell in CELLS]
FRAMES = [Atoms("Si2O2", own, cell=cell, pbc=True) for own, cell in zip(SITES, CELLS, strict=True)]


def assert_frames(outcome, cells, sites=SITES, scale=1.0, tolerance=1e-9):
    expected, start = [], 0
    for frame, (points, cell) in enumerate(zip(sites, cells, strict=True)):
        apart = periodic(points, cell) if len(cell) else euclidean(points, points)
        i, j = np.triu_indices(len(points), 1)
        expected += zip(start + i, start + j, apart[i, j] * scale, [frame] * len(i), strict=True)
        start += len(points)
    assert outcome.header == ["i", "j", "distance", "frame"]
    np.testing.assert_allclose(outcome.numbers, expected, atol=tolerance)


def test_frames_of_xyz_differ_in_size_properties_and_cell(tmp_path):
    frames = [frame.copy() for frame in (*FRAMES, FRAMES[0])]
    frames[1] = frames[1][:0]
    frames[2].pbc = True, True, False
    frames[2].new_array("charge", np.arange(4.0))
    frames[3].pbc = False
    ase.io.write(path := tmp_path / "a.xyz", frames)
    sites, cells = [SITES[0], SITES[1][:0], SITES[2], SITES[0]], [CELLS[0], [], CELLS[2][:2], []]
    assert_frames(nearest_pairs("--by", "frame", path), cells, sites)
    assert_frames(all_pairs("--by", "frame", "--box", "none", path), [[]] * 4, sites)
    run("mst", "--by", "frame", "--plot", tmp_path / "a.svg", path)
    assert_frames(nearest_pairs(path), cells, sites)
    both = nearest_pairs("--by", "species", path)
    assert [row[3:] for row in both.rows] == [
        [frame, own] for frame in "023" for own in ("O", "Si")
    ]
    cut = "\n".join(path.read_text().splitlines()[:-1])
    assert "frame 3 promises 4" in nearest_pairs("--by", "frame", "-", data=cut, status=1).errors

    assert len(nearest_pairs("--by", "frame", path, path).rows) == 3 * 16
    ase.io.write(tmp_path / "b.xyz", [FRAMES[0]] * 3)
    errors = nearest_pairs("--by", "frame", path, tmp_path / "b.xyz", status=1).errors
    assert "different lattices in frame 2" in errors


def write_lammps(path):
    frames = [
        f"ITEM: TIMESTEP\n{at}\nITEM: NUMBER OF ATOMS\n4\nITEM: BOX BOUNDS xy xz yz pp pp pp\n"
        f"0 {cell[0, 0] + at} {at}\n0 6 0\n0 {cell[2, 2]} 0\nITEM: ATOMS x y z\n{table(own, ' ')}"
        for at, (own, cell) in enumerate(zip(SITES, CELLS, strict=True))
    ]
    path.write_text("".join(frames))


def write_in_turn(path, style):
    texts = []
    for frame in FRAMES:
        ase.io.write(path, frame, style)
        texts.append(path.read_text())
    path.write_text("".join(texts))


@pytest.mark.parametrize(
    "style", ["lammps", "gromacs", "proteindatabank", "vasp-xdatcar", "fixed", "mmcif"]
)
@pytest.mark.slow
def test_frames_through_the_converter(tmp_path, style):
    path, cells = tmp_path / "a", CELLS
    if style == "lammps":
        write_lammps(path)
    elif style == "fixed":
        cells = [CELLS[0]] * 3
        frames = [Atoms("Si2O2", own, cell=CELLS[0], pbc=True) for own in SITES]
        ase.io.write(path, frames, "vasp-xdatcar")
    elif style == "mmcif":
        tags = ("Cartn_x", "Cartn_y", "Cartn_z", "pdbx_PDB_model_num")
        rows = [table(own, " ").replace("\n", f" {at + 1}\n") for at, own in enumerate(SITES)]
        path.write_text("".join(["data_1\nloop_\n", *(f"_atom_site.{t}\n" for t in tags), *rows]))
        cells = [[]] * 3
    else:
        write_in_turn(path, style)
    outcome = nearest_pairs("--by", "frame", path)
    assert_frames(outcome, cells, scale=0.1 if style == "gromacs" else 1, tolerance=2e-3)
    if style in ("lammps", "gromacs", "fixed"):
        cut = "\n".join(path.read_text().splitlines()[:-2])
        assert "in frame 2" in nearest_pairs("--by", "frame", "-", data=cut, status=1).errors
