"""A column that holds a whole point in each row, in pandas, Polars and Arrow."""

import sys
import tracemalloc

import astropy.table
import astropy.units
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import nearpair

ROWS = [[0, 0], [9, 9], [3, 4]]
JUNK = [[7], None, [None, 1, 2]]  # What a slice cuts off must not matter.


def arrow_chunks(rows):
    kind = pa.array(rows).type
    return pa.chunked_array([rows[:1], [], pa.array(JUNK + rows[1:], kind)[len(JUNK) :]], kind)


def polars_chunks(rows):
    whole = pl.Series(JUNK + rows)
    return pl.concat([whole[len(JUNK) : -1], whole[-1:]], rechunk=False)


def pandas_arrow(array):
    return pd.Series(pd.arrays.ArrowExtensionArray(array))


def fixed(rows):
    return pa.array([[5, None], *rows, None], pa.list_(pa.int64(), 2))[1:-1]


ANY_LENGTH = {
    "pandas lists": lambda rows: pd.Series(rows, index=range(9, 9 - len(rows), -1)),
    "pandas tuples": lambda rows: pd.Series([row and tuple(row) for row in rows]),
    "pandas arrays": lambda rows: pd.Series([row and np.array(row) for row in rows]),
    "pandas frame": lambda rows: pd.DataFrame({"v": rows}),
    "pandas values": lambda rows: pd.Series(rows).to_numpy(),
    "pandas over arrow": lambda rows: pandas_arrow(arrow_chunks(rows)),
    "pandas frame over arrow": lambda rows: pandas_arrow(pa.array(rows)).to_frame(),
    "polars": pl.Series,
    "polars chunks": polars_chunks,
    "polars frame": lambda rows: pl.DataFrame({"v": rows}),
    "arrow": pa.array,
    "arrow large": lambda rows: pa.array(rows, pa.large_list(pa.int64())),
    "arrow view": lambda rows: pa.array(rows, pa.list_view(pa.int64())),
    "arrow slice": lambda rows: pa.array(JUNK + rows + JUNK)[len(JUNK) : -len(JUNK)],
    "arrow chunks": arrow_chunks,
    "arrow table": lambda rows: pa.table({"v": arrow_chunks(rows)}),
    "arrow batch": lambda rows: pa.record_batch({"v": rows}),
}
FIXED_LENGTH = {
    "arrow fixed": fixed,
    "arrow fixed chunks": lambda rows: pa.chunked_array([fixed(rows[:2]), fixed(rows[2:])]),
    "arrow tensor": lambda rows: pa.ExtensionArray.from_storage(
        pa.fixed_shape_tensor(pa.int64(), [2]), fixed(rows)
    ),
    "pandas over fixed": lambda rows: pandas_arrow(fixed(rows)),
    "polars fixed": lambda rows: pl.Series([None, *rows], dtype=pl.Array(pl.Int64, 2))[1:],
}
FORMS = ANY_LENGTH | FIXED_LENGTH
every_form = pytest.mark.parametrize("make", FORMS.values(), ids=FORMS)


@every_form
def test_each_row_is_a_point(make):
    assert nearpair.closest_pair(make(ROWS)) == (0, 2, 5)
    assert nearpair.closest_pair([[9, 7]], other=make(ROWS)) == (0, 1, 2)


@every_form
def test_an_empty_column_has_no_points(make):
    assert nearpair.count_pairs(ROWS, 99, other=make(ROWS)[:0]) == 0


@every_form
@pytest.mark.parametrize("missing", [None, [3, None]], ids=["vector", "number"])
def test_a_null_is_refused_by_its_row(make, missing):
    with pytest.raises(
        (ValueError, TypeError), match=r"(null\)|None|NoneType) in row 2|row 2 .* NaN"
    ):
        nearpair.closest_pair(make([[0, 0], [9, 9], missing, [3, 4]]))


@pytest.mark.parametrize("make", ANY_LENGTH.values(), ids=ANY_LENGTH)
def test_ragged_rows_are_refused_even_if_they_add_up(make):
    with pytest.raises(
        ValueError, match="row 2 (has length 1 and row 0 has length 2|.* usual length)"
    ):
        nearpair.closest_pair(make([[0, 0], [9, 9], [3], [4, 5, 6], [1, 1]]))


@every_form
def test_integers_that_would_be_rounded_are_refused(make):
    with pytest.raises(
        ValueError, match="row 1 that a double cannot hold exactly|a double would round"
    ):
        nearpair.closest_pair(make([[0, 0], [0, 2**53 + 1], [3, 4]]))


@pytest.mark.parametrize("make", [pd.Series, pl.Series, pa.array])
@pytest.mark.parametrize(
    ("rows", "error", "cause"),
    [
        ([["1", "2"], ["3", "4"]], TypeError, "text"),
        ([[0.0, 0.0], [np.nan, 1.0]], ValueError, "row 1"),
        ([[[1, 2]], [[3, 4]]], (TypeError, ValueError), "shape|real numbers"),
        ([[], []], ValueError, "dimension|coordinate"),
    ],
    ids=["text", "NaN", "matrices", "no coordinates"],
)
def test_vectors_that_are_not_points_are_refused(make, rows, error, cause):
    with pytest.raises(error, match=cause):
        nearpair.closest_pair(make(rows))


@pytest.mark.parametrize(
    ("rows", "error", "cause"),
    [
        ([[0, 0], np.nan], ValueError, "nan in row 1, in place of a vector"),
        ([7, [0, 0]], ValueError, "7 in row 0, in place of a vector"),
        ([[0, 0], "12"], ValueError, "'12' in row 1, in place of a vector"),
        ([[0, 0], np.ma.masked_equal([1, 2], 2)], ValueError, "masked value in row 1"),
        ([[0.5, 0], np.array([2**53 + 1, 0])], ValueError, "row 1 that a double"),
        ([[0, 0] * astropy.units.m, [0, 1] * astropy.units.km], TypeError, "Quantity"),
    ],
)
def test_python_objects_are_checked_row_by_row(rows, error, cause):
    with pytest.raises(error, match=cause):
        nearpair.closest_pair(pd.Series(np.fromiter(rows, object)))


def test_a_masked_vector_is_refused():
    column = astropy.table.MaskedColumn(np.fromiter(ROWS, object), mask=[False, True, False])
    with pytest.raises(ValueError, match="row 1 .* no vector"):
        nearpair.closest_pair(astropy.table.Table([column]))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_vectors_join_other_columns_when_asked(make):
    table = make({"v": ROWS, "z": [0.0, 50.0, 12.0]})
    assert nearpair.closest_pair(table, columns=["v", "z"]) == (0, 2, 13)
    with pytest.raises(ValueError, match="may be the points, or may be tags"):
        nearpair.closest_pair(table)


def test_a_dask_frame_is_computed():
    frame = dd.from_pandas(pandas_arrow(pa.array(ROWS)).to_frame("v"), npartitions=2)
    assert nearpair.closest_pair(frame) == nearpair.closest_pair(frame["v"]) == (0, 2, 5)


@pytest.mark.parametrize("kind", [pa.list_(pa.float32()), pa.list_(pa.float32(), 8)])
@pytest.mark.parametrize("wrap", [lambda array: array, pandas_arrow, pl.Series])
def test_no_python_object_is_made_for_a_row(kind, wrap):
    points = np.random.default_rng(0).random((20_000, 8), np.float32)
    column = wrap(pa.FixedSizeListArray.from_arrays(points.ravel(), 8).cast(kind))
    expected = nearpair.closest_pair([[0.5] * 8], other=points)
    nearpair.closest_pair(column[:2])  # Anything that is imported on first use.
    tracemalloc.start()
    try:
        assert nearpair.closest_pair([[0.5] * 8], other=column) == expected
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < points.nbytes / 2


def test_polars_needs_no_pyarrow(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert nearpair.closest_pair(pl.Series(ROWS)) == (0, 2, 5)
