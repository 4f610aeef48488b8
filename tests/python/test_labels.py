"""The kinds of column that `by=` reads, and what it refuses."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import nearpair

POINTS = [0.0, 10.0, 20.0, 1.0, 12.0, 23.0]
NUMBERS = [30, -4, 7, 30, -4, 7]
TEXT = ["é", "10", "9", "é", "10", "9"]
DUE = [(1, 4, 2.0), (2, 5, 3.0), (0, 3, 1.0)]  # Both kinds of label ascend in this order.

FOR_BOTH = [
    list,
    tuple,
    np.array,
    lambda labels: np.array(labels, object),
    lambda labels: np.repeat(labels, 2)[::2],
    np.ma.array,
    pd.Series,
    pd.Index,
    pd.array,
    lambda labels: pd.Series(labels, index=range(9, 3, -1), dtype=object),
    lambda labels: pd.Series(labels).convert_dtypes(dtype_backend="pyarrow"),
    lambda labels: pd.Categorical(labels, categories=labels[:3]),
    lambda labels: pd.Series(labels, dtype="category"),
    pl.Series,
    pa.array,
    lambda labels: pa.chunked_array([labels[:2], labels[2:]]),
    lambda labels: pa.array(labels).dictionary_encode(),
]
COLUMNS = [make(labels) for make in FOR_BOTH for labels in (NUMBERS, TEXT)] + [
    np.array(NUMBERS, ">i2"),
    np.array(NUMBERS, float),
    np.array([2**64 - 1, 5, 2**63] * 2, np.uint64),
    [10**30, -(10**30), 10**30 - 1] * 2,
    ["a\0\0", "a", "a\0"] * 2,
    ["b", "", "a"] * 2,
    np.char.encode(TEXT, "utf-8"),
    pl.Series(TEXT, dtype=pl.Categorical),
    pl.Series(TEXT, dtype=pl.Enum(TEXT[:3])),
]


@pytest.mark.parametrize("by", COLUMNS, ids=lambda column: type(column).__name__)
def test_every_kind_of_column(by):
    assert list(nearpair.closest_pairs(POINTS, 1, by=by)) == DUE


def test_the_two_sides_share_their_labels():
    options = {"other": [11.0, 5.0, 99.0], "by": pd.Categorical(TEXT)}
    found = nearpair.closest_pairs(POINTS, 1, other_by=pa.array(["é", "9", "0"]), **options)
    assert list(found) == [(2, 1, 15.0), (3, 0, 10.0)]
    found = nearpair.closest_pairs(POINTS, 1, other=[5.0], by=NUMBERS, other_by=np.array([7]))
    assert list(found) == [(2, 0, 15.0)]
    with pytest.raises(TypeError, match="all integers or all text"):
        nearpair.closest_pairs(POINTS, 1, other_by=np.arange(3), **options)


@pytest.mark.parametrize(
    "by",
    [
        *(
            make([label, label, None, label, None, label])
            for make in (list, np.array, pd.Series, pd.array, pd.Categorical, pl.Series, pa.array)
            for label in (1, "a")
        ),
        np.array([1, 1, np.nan, 1, np.nan, 1]),
        pl.Series([1.0, 1, np.nan, 1, 1, 1]),
        ["a", "a", np.nan, "a", "a", "a"],
        ["a", "a", pd.NA, "a", "a", "a"],
        np.ma.array(NUMBERS, mask=[0, 0, 1, 0, 0, 0]),
        pa.DictionaryArray.from_arrays([0, 0, 1, 0, 0, 0], ["a", None]),
    ],
)
def test_a_missing_label(by):
    with pytest.raises(ValueError, match="by has a missing label in row 2"):
        nearpair.closest_pairs(POINTS, 1, by=by)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"by": NUMBERS[1:]}, ValueError, r"each of the 6 points, not of shape \(5,\)"),
        ({"by": np.zeros((6, 1), int)}, ValueError, "one label for each"),
        ({"by": 3}, ValueError, "one label for each"),
        ({"by": "frames"}, TypeError, "pass the column"),
        ({"by": [1, 1, "1", 1, 1, 1]}, TypeError, "all integers or all text"),
        ({"by": np.arange(6) / 2}, TypeError, "integers or text, but has 0.5 in row 1"),
        ({"by": np.arange(6).astype("M8[D]")}, TypeError, "integers or text"),
        ({"by": [[1]] * 6}, ValueError, "one label for each"),
        ({"by": pa.array([["a"]] * 6)}, TypeError, "integers or text"),
        ({"other_by": NUMBERS}, ValueError, "needs a second set"),
        ({"by": NUMBERS, "other": POINTS}, ValueError, "other_by is missing"),
        ({"other_by": NUMBERS, "other": POINTS}, ValueError, ": by is missing"),
        ({"by": NUMBERS, "other": [1], "other_by": NUMBERS}, ValueError, "other_by must be one"),
    ],
)
def test_wrong_labels(options, error, message):
    with pytest.raises(error, match=message):
        nearpair.closest_pairs(POINTS, 1, **options)


def test_errors_name_the_label_as_given_or_the_row_in_the_whole():
    for by, name in (["b", "b", "a", "a", "Oslo", "a"], "'Oslo'"), ([2, 2, 1, 1, -9, 1], "-9"):
        with pytest.raises(ValueError, match=f"^in the set labelled {name}: k is 1, but"):
            nearpair.nearest_neighbors(POINTS, by=by)
        assert nearpair.nearest_neighbors(POINTS, by=by, max_distance=np.inf).index[4, 0] == -1
        with pytest.raises(ValueError, match=r"^row 4 has a coordinate that is NaN"):
            nearpair.closest_pairs([0, 1, 2, 3, np.nan, np.inf], 1, by=by)
    with pytest.raises(ValueError, match="labelled '10': min_points is 3"):
        nearpair.minimum_spanning_tree(POINTS, min_points=3, by=TEXT)
    plane, box = np.zeros((6, 2)), [np.ones((2, 2)), np.eye(2), np.eye(2)]
    for query in nearpair.pairs_within, nearpair.iter_pairs_within:
        with pytest.raises(ValueError, match="labelled '10': the cell is singular"):
            query(plane, 0.1, by=TEXT, box=box)
        with pytest.raises(ValueError, match="2 cells, but the labels make 3 sets"):
            query(plane, 0.1, by=TEXT, box=box[1:])


def test_what_has_one_answer_refuses_labels():
    for query in (
        nearpair.closest_pair,
        nearpair.Index,
        lambda points, by: nearpair.kth_distance(points, 1, by=by),
        lambda points, by: nearpair.distance_quantile(points, 0.5, by=by),
    ):
        with pytest.raises(ValueError, match="takes no labels"):
            query(POINTS, by=NUMBERS)


def test_no_points_and_lone_points():
    assert len(nearpair.closest_pairs([], 1, by=[])) == 0
    assert nearpair.nearest_neighbors([], by=[]).index.shape == (0, 1)
    assert nearpair.count_pairs(np.empty((0, 3)), 1, by=[], box=np.empty((0, 3, 3))) == 0
    assert nearpair.count_pairs(POINTS, 99, other=[], by=TEXT, other_by=[]) == 0
    assert list(nearpair.groups(POINTS, 99, by=range(6))) == list(range(6))
    assert list(nearpair.groups(POINTS, 99, min_points=2, by=range(6))) == [-1] * 6
