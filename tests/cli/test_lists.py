"""Tables that hold a whole vector in each cell of one column."""

import numpy as np
import pandas as pd
import pytest

from .command import all_pairs, assert_distances, assert_reads, assert_refused, euclidean, run

VECTORS = np.random.default_rng(20).normal(size=(9, 40)).round(6)
TITLES = [f"Part {at}, of nine" for at in range(9)]
STYLES = {
    "python": lambda row: str(row.tolist()),
    "numpy": str,  # with blanks between the numbers, and over several lines
    "tuple": lambda row: str(tuple(row.tolist())),
    "pgvector": lambda row: "[" + ",".join(map(str, row)) + "]",
    "postgres": lambda row: "{" + ",".join(map(str, row)) + "}",
}


def written(style="python", vectors=VECTORS, sep=",", **others):
    cells = [STYLES[style](row) for row in vectors]
    return pd.DataFrame({**others, "embedding": cells}).to_csv(index=False, sep=sep)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("sep", ",\t;")
@pytest.mark.parametrize("others", [{"title": TITLES}, {"id": range(9)}], ids=["text", "id"])
def test_lists_are_the_points(style, sep, others):
    outcome = assert_reads(written(style, sep=sep, **others), VECTORS)
    assert "9 points in 40-D, columns embedding;" in outcome.errors
    assert "warning" not in outcome.errors


@pytest.mark.parametrize("style", STYLES)
def test_lists_alone(style):
    assert_reads(written(style), VECTORS)


@pytest.mark.parametrize("style", ["python", "numpy"])
def test_wide_lists_over_many_blocks(style):
    vectors = np.random.default_rng(1).normal(size=(150, 768)).round(6)
    assert_reads(written(style, vectors, title=["a b"] * 150), vectors)
    assert_reads(written(style, vectors), vectors)


def test_lists_beside_other_numbers():
    scores = np.linspace(0, 1, 9)
    data = written(score=scores)
    assert "the other numbers are left out" in assert_reads(data, VECTORS).errors
    assert_reads(data, scores, "--columns", "score")
    assert_refused('size,tags\n1.5,"[1, 2, 3]"\n2.5,"[4, 5, 6]"\n', "tags", "--columns")
    assert "warning" not in assert_reads(data, VECTORS, "--columns", "embedding").errors
    assert_reads(data, np.c_[VECTORS, scores], "--columns", "2,1")
    outcome = all_pairs("--metric", "cosine", "-", data=data)
    units = VECTORS / np.linalg.norm(VECTORS, axis=1, keepdims=True)
    assert_distances(outcome, euclidean(units, units) ** 2 / 2)
    assert "the other numbers are left out" in outcome.errors


def test_named_coordinates_come_first():
    assert_reads(written(x=VECTORS[:, 0], y=VECTORS[:, 1]), VECTORS[:, :2])


def test_a_list_is_carried_as_it_was_written():
    data = 'name,e\na,"[1.0, 2, 3]"\nb,"[1, 2, 3.00]"\nc,"[4, 5, 6e0]"\n'
    outcome = run("thin", "-r", 0, "--with", "all", "-", data=data)
    assert outcome.rows == [["0", "a", "[1.0, 2, 3]"], ["2", "c", "[4, 5, 6e0]"]]


def test_weights_beside_lists():
    data = 'e,w\n"[0,0,0]",2\n"[0,3,4]",0.5\n"[9,9,9]",7\n'
    assert run("count", "-r", 5, "--weights", "w", "-", data=data).rows == [["5.0", "1.0"]]
    errors = run("count", "-r", 5, "--weights", "e", "-", data=data, status=1).errors
    assert "not a finite number" in errors


@pytest.mark.parametrize(
    "bad", ["", "7", "[1, 2]", "[1, 2, 3, 4]", "[1, nan, 3]", "[1,5 2]", "[1, 2, 3", "[1-2-3]"]
)
def test_a_bad_list_is_an_invalid_row(bad):
    data = f'name,e\na,"[0, 0, 0]"\nb,"{bad}"\nc,"[0, 3, 4]"\n'
    assert_refused(data, "line 3", "not a list of 3 finite numbers", "--skip-invalid")
    assert all_pairs("--skip-invalid", "-", data=data).rows == [["0", "2", "5.0"]]


def test_two_columns_of_lists_need_a_choice():
    data = written(other=["[1, 2, 3]"] * 9)
    assert_refused(data, "more than one column holds vectors", "--columns")


def test_vectors_that_numpy_abridged_are_refused():
    vectors = np.random.default_rng(2).normal(size=(9, 1536))
    assert_refused(written("numpy", vectors, score=VECTORS[:, 0]), "column 2", '"..."', "Parquet")
