"""within --images, open directions, and the warning that a radius reaches a second image."""

import io
import itertools

import numpy as np
import pytest

from .command import run, table

SITES = np.random.default_rng(6).uniform(-3, 5, (3, 3)).round(3)
SKEWED = np.array([[3.0, 0, 0], [1, 3, 0], [0.5, -1, 4]])
TURNED = np.array([[0, -3.0, 0], [4, 0, 0], [0, 0, 3.5]])


def frame(cell, pbc="T T T"):
    atoms = "".join(f"Si {row}\n" for row in table(SITES, " ").splitlines())
    return f'3\nLattice="{" ".join(map(str, cell.ravel()))}" pbc="{pbc}"\n{atoms}'


def contacts(cell, radius, start=0):
    """By (i, j, shift), trying every likely shift."""
    shifts = np.array([*itertools.product(*(range(-6, 7) if row.any() else [0] for row in cell))])
    found = []
    for i, j in itertools.combinations_with_replacement(range(3), 2):
        vectors = SITES[j] + shifts @ cell - SITES[i]
        lengths = np.linalg.norm(vectors, axis=1)
        for at in np.flatnonzero(lengths <= radius):
            if i < j or shifts[at].tolist() > [0, 0, 0]:
                found.append([start + i, start + j, lengths[at], *shifts[at], *vectors[at]])
    return np.array(found)


def images(*arguments, **options):
    return run("within", "-r", 4.9, "--images", *arguments, "-", **options)


@pytest.mark.parametrize("cell", [SKEWED, TURNED])
@pytest.mark.parametrize("pbc", ["T T T", "T F T"])
def test_shifts_count_the_files_own_vectors(tmp_path, cell, pbc):
    expected = contacts(cell * [[flag == "T"] for flag in pbc.split()], 4.9)
    outcome = images("--sort", "index", "--plot", tmp_path / "a.svg", data=frame(cell, pbc))
    assert ",".join(outcome.header[3:]) == "shift_a,shift_b,shift_c,vector_x,vector_y,vector_z"
    np.testing.assert_allclose(outcome.numbers, expected, atol=1e-12)
    assert "warning" not in outcome.errors
    found = np.load(io.BytesIO(images("--format", "npy", data=frame(cell, pbc)).raw))
    assert sorted(found["shift_a"].tolist()) == sorted(expected[:, 3])


def test_each_frame_has_its_own_images():
    data = frame(SKEWED) + frame(TURNED)
    parts = [contacts(SKEWED, 4.9), contacts(TURNED, 4.9, 3)]
    expected = np.vstack([np.c_[part, [at] * len(part)] for at, part in enumerate(parts)])
    by_index = images("--by", "frame", "--sort", "index", data=data).numbers
    np.testing.assert_allclose(by_index, expected, atol=1e-12)
    by_distance = images("--by", "frame", "--sort", "distance", data=data).numbers
    assert by_distance.tolist() == sorted(by_index.tolist(), key=lambda row: (row[-1], row[2]))


def test_a_radius_over_half_the_cell():
    arguments, data = ("--box", 4, "-"), "0,0\n1,0\n"
    outcome = run("within", "-r", 3, *arguments, data=data)
    assert outcome.rows == [["0", "1", "1.0"]] and outcome.errors.count("--images") == 1
    assert run("within", "-r", 3, "--images", "--sort", "distance", *arguments, data=data).text == (
        "i,j,distance,shift_a,shift_b,vector_x,vector_y\n0,1,1.0,0,0,1.0,0.0\n0,1,3.0,-1,0,-3.0,0.0\n"
    )
    for query in ("count -r 1,2,3", "groups -r 2", "thin -r 2"):
        assert run(*query.split(), *arguments, data=data).errors.count("--images") == 1
    assert "image" not in run("within", "-r", 1.9, *arguments, data=data).errors


def test_a_zero_vector_is_an_open_direction():
    rows = ["0.1 0 0", "2.9 0 0", "1.5 0 9"]
    slab = '3\nLattice="3 0 0 1 3 0 0 0 0"\n' + "".join(f"C {row}\n" for row in rows)
    for arguments, data in [([], slab), (["--box", "3,0,0;1,3,0;0,0,0"], "\n".join(rows))]:
        outcome = run("closest", *arguments, "-", data=data)
        np.testing.assert_allclose(outcome.numbers, [[0, 1, 0.2]])
        assert "(open)" in outcome.errors
