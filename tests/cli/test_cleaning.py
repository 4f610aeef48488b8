"""thin, match and --min-points, against their definitions."""

from xml.etree import ElementTree

import numpy as np
import pytest

from .command import euclidean, run, table
from .pictures import marks

generator = np.random.default_rng(18)
A, B = generator.integers(0, 14, (90, 2)) * 1.0, generator.integers(0, 14, (50, 2)) * 1.0
APART = euclidean(A, A)


def words_in(path):
    return " | ".join(ElementTree.parse(path).getroot().itertext())


def test_thin(tmp_path):
    kept = []
    for row in range(len(A)):
        kept += [row] * all(APART[row, kept] > 2)
    plot = tmp_path / "a.svg"
    outcome = run("thin", "-r", 2, "--with", "all", "--plot", plot, "-", data=table(A, ",", "x,y"))
    np.testing.assert_array_equal(outcome.numbers, np.c_[kept, A[kept]])
    assert f"kept {len(kept)} of 90 rows, and dropped {90 - len(kept)}" in outcome.errors
    assert f"{90 - len(kept)} dropped in" in words_in(plot)
    assert marks(plot)["#d55e00"] == 90 - len(kept) + 1  # One is in the key.
    assert run("thin", "-r", 2, "-", data=outcome.text).numbers.size == len(kept)


def test_match(tmp_path):
    (a := tmp_path / "a.csv").write_text(table(A, ",", "x,y"))
    np.save(b := tmp_path / "b.npy", B)
    matched = []
    for distance, i, j in sorted((d, *at) for at, d in np.ndenumerate(euclidean(A, B)) if d <= 1):
        if all(i != pair[0] and j != pair[1] for pair in matched):
            matched.append([i, j, distance, *A[i], *B[j]])
    outcome = run("match", "-r", 1, "--with", "all", "--plot", tmp_path / "a.svg", a, b)
    assert outcome.numbers.tolist() == matched
    left = 90 - len(matched), 50 - len(matched)
    assert f"unmatched: {left[0]} rows of {a} and {left[1]} rows of {b}" in outcome.errors
    assert f"{left[1]} unmatched in b.npy" in words_in(tmp_path / "a.svg")


@pytest.mark.parametrize("kind", ["csv", "table"])
def test_groups_with_noise(tmp_path, kind):
    near = APART <= 1.5
    is_core = near.sum(axis=1) >= 6
    labels = np.where(is_core, np.arange(90), 90)
    for _ in range(90):
        labels = np.where(near & is_core, labels, 90).min(axis=1)
    expected = np.where(labels < 90, labels + 1, -1)  # The first row is skipped.
    flags = "--min-points", 6, "--skip-invalid", "--format", kind, "--plot", tmp_path / "a.svg"
    outcome = run("groups", "-r", 1.5, *flags, "-", data="x,y\n1,\n" + table(A))
    lines = outcome.text.replace(",", " ").splitlines()[1:]
    assert [int(line.split()[1]) for line in lines] == expected.tolist()
    noise = (expected < 0).sum()
    assert 0 < noise < 90 and f"{noise} of 90 rows are noise" in outcome.errors
    assert f"{noise} as noise" in words_in(tmp_path / "a.svg")


def test_the_reachability_tree():
    core = np.sort(APART, axis=1)[:, 4]
    weights = np.maximum(APART, np.maximum.outer(core, core))
    part, edges = np.arange(90), []
    for weight, _, i, j in sorted((w, APART[at], *at) for at, w in np.ndenumerate(weights)):
        if part[i] != part[j]:
            part[part == part[j]] = part[i]
            edges.append([i, j, weight])
    assert run("mst", "--min-points", 5, "-", data=table(A)).numbers.tolist() == edges


def test_no_points(tmp_path):
    (empty := tmp_path / "a.csv").write_text("")
    assert run("thin", "-r", 1, "--with", "all", "--by", "k", empty).text == "i\n"
    assert run("match", "-r", 1, "-", empty, data="1,2\n").text == "i,j,distance\n"
