"""A file's cell is a crystal, in which every image counts. The oracle tries each image."""

import io
import itertools

import numpy as np
import pytest

from .command import all_pairs, run, table

CELLS = {
    "upright": np.diag([3.0, 4, 9]),
    "skewed": np.array([[3, 0.5, 0.2], [2, 3.5, 0.4], [-1, 1, 4]]),
    "slab": np.array([[3, 0.5, 0.2], [2, 3.5, 0.4], [0, 0, 0]]),
    "wire": np.array([[0, 0, 0], [0, 0, 0], [0.5, 0, 6]]),
}
SITES = np.random.default_rng(6).uniform(-2, 2, (5, 3))


def frame(sites, cell):
    atoms = "".join(
        f"{'CO'[at % 2]} {line} {at + 1}\n"
        for at, line in enumerate(table(sites, " ").splitlines())
    )
    lattice = " ".join(map(str, cell.flat))
    return f'{len(sites)}\nLattice="{lattice}" Properties=species:S:1:pos:R:3:w:R:1\n{atoms}'


def images(sites, cell, other=None, both_ways=False):
    """Rows of distance, i and j, in order."""
    steps = [*itertools.product(*(range(-6, 7) if row.any() else [0] for row in cell))]
    partners = sites if other is None else other
    lengths = np.linalg.norm(
        partners[None, :, None] + np.array(steps) @ cell - sites[:, None, None], axis=3
    )
    return np.array(
        sorted(
            (lengths[i, j, at], i, j)
            for i, j in np.ndindex(lengths.shape[:2])
            for at, step in enumerate(steps)
            if other is not None
            or ((j, step) != (i, (0, 0, 0)) if both_ways else (j, step) > (i, (0, 0, 0)))
        )
    )


def assert_pairs(found, expected):
    """A point's own images tie with every other's, to a rounding."""
    found, expected = (
        own[np.lexsort([own[:, 2], own[:, 1], own[:, 0].round(9)])]
        for own in (found[:, [2, 0, 1]], expected)
    )
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize("kind", CELLS)
@pytest.mark.parametrize("is_paired", [False, True])
def test_every_image_counts(tmp_path, kind, is_paired):
    cell, other = CELLS[kind], SITES[:3] * 0.7 + 0.3 if is_paired else None
    (path := tmp_path / "a.xyz").write_text(frame(SITES, cell))
    (tmp_path / "b.csv").write_text(table(SITES[:3] * 0.7 + 0.3))
    files, expected = [path, tmp_path / "b.csv"][: 1 + is_paired], images(SITES, cell, other)
    near = expected[expected[:, 0] <= 7]
    for order in ("none", "index", "distance"):
        outcome = run("within", "-r", 7, "--sort", order, *files)
        assert outcome.header == ["i", "j", "distance"]
        assert_pairs(outcome.numbers, near)
        keys = outcome.numbers[
            :, {"none": [], "index": [0, 1, 2], "distance": [2, 0, 1]}[order]
        ].tolist()
        assert keys == sorted(keys)
    assert len(np.load(io.BytesIO(run("within", "-r", 7, "--format", "npy", *files).raw))) == len(
        near
    )
    counts = run("count", "-r", "7,1,5.5", *files).numbers[:, 1]
    assert counts.tolist() == [(expected[:, 0] <= radius).sum() for radius in (7, 1, 5.5)]
    weights = (near[:, 1] + 1) * (1 if is_paired else near[:, 2] + 1)
    flags = ["--weights", "w", *["--other-weights", "none"] * is_paired]
    assert run("count", "-r", 7, *flags, *files).numbers[0, 1] == weights.sum()
    for k in (1, len(near)):
        assert_pairs(run("closest", "-k", k, *files).numbers, expected[:k])

    full = images(SITES, cell, other, both_ways=True)
    for limit in (np.inf, 4.2):
        wanted = [own for i in range(5) for own in full[full[:, 1] == i][:14, 0] if own <= limit]
        outcome = run("neighbors", "-k", 14, *["-r", limit] * (limit < 9), *files)
        np.testing.assert_allclose(outcome.numbers[:, 2], wanted, rtol=1e-12)
    last = outcome.rows[-1]
    assert sorted(last[:2]) + last[2:] in [
        sorted(row[:2]) + row[2:] for row in run("within", "-r", last[2], *files).rows
    ]


def test_frames_and_labels_are_crystals_of_their_own():
    cells = [CELLS["skewed"], np.zeros((3, 3)), CELLS["upright"] * 9, CELLS["slab"]]
    data = "".join(frame(SITES, cell) for cell in cells)
    outcome = run("closest", "-k", 8, "-", data=data)
    expected = [images(SITES, cell)[:8, 0] for cell in cells]
    np.testing.assert_allclose(outcome.numbers[:, 2], np.concatenate(expected))
    assert outcome.column("frame") == sorted("0123" * 8)
    total = sum(
        (images(SITES[start::2], cell)[:, 0] <= 6).sum() for cell in cells for start in (0, 1)
    )
    assert run("count", "-r", 6, "--by", "species", "-", data=data).numbers[0, 1] == total


def test_the_nearest_image_alone():
    data = frame(SITES, CELLS["upright"])
    for flags in (["--nearest-image"], ["--box", "3,4,9"]):
        assert run("count", "-r", 20, *flags, "-", data=data).rows == [["20.0", "10"]]
    assert "--nearest-image" in all_pairs("-", data=data, status=1).errors
    assert "budget" in run("closest", "-k", "1e15", "-", data=data, status=1).errors


def test_counting_needs_no_list():
    sites = np.random.default_rng(1).random((400, 3)) * 5
    data = frame(sites, np.eye(3) * 5)
    count = run("count", "-r", 9, "--memory-budget", "20M", "-", data=data).numbers[0, 1]
    assert count == pytest.approx(
        400**2 / 2 * 4 / 3 * np.pi * 9**3 / 125, rel=0.01
    )  # 140 MB as a list.


def test_frames_of_two_files(tmp_path):
    cell = np.zeros((3, 3))
    (moving := tmp_path / "a.xyz").write_text(
        frame(SITES, cell) + frame(np.add(SITES, [0, 0, 50]), cell)
    )
    (still := tmp_path / "b.xyz").write_text(frame(np.add(SITES, [0, 0, 50]), cell))
    assert "--frame" in run("closest", moving, still, status=1).errors
    assert run("closest", "--frame", 1, moving, still).rows == [["0", "0", "0.0"]]
    assert run("closest", moving, moving).column("frame") == ["0", "1"]
    assert "2 frames" in run("closest", "--frame", 2, moving, status=1).errors
    assert "--frame" in run("select", "--rank", 1, moving, status=2).errors
    assert "trajectory" in run("closest", "--frame", 0, "-", data="frame,x\n0,1\n", status=2).errors
