"""What the package accepts as points, and what it refuses rather than misread."""

import ctypes
import tracemalloc
from collections import deque
from decimal import Decimal
from fractions import Fraction

import astropy.table
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.lib.recfunctions import unstructured_to_structured

import nearpair

ROWS = [[0, 0], [30, 40], [3, 4], [30, 52]]
ARRAY = np.array(ROWS, float)
COLUMNS = {"x": ARRAY[:, 0], "y": ARRAY[:, 1]}
CLOSEST = [(0, 2, 5.0), (1, 3, 12.0), (1, 2, 45.0)]


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


def swapped_twice(array):
    """Its type spells out the machine's byte order."""
    return array.astype(array.dtype.newbyteorder().newbyteorder())


FORMS = {
    "lists": ROWS,
    "tuples": tuple(map(tuple, ROWS)),
    "list of arrays": list(ARRAY),
    "fortran order": np.asfortranarray(ARRAY),
    "strided": np.repeat(np.repeat(ARRAY, 2, axis=0), 3, axis=1)[::2, ::3],
    "negative strides": ARRAY[::-1, ::-1].copy()[::-1, ::-1],
    "unaligned and read-only": unaligned(ARRAY),
    "unaligned float32": unaligned(ARRAY.astype("f4")),
    "unaligned long double": unaligned(ARRAY.astype("g")),
    "ctypes": (ctypes.c_double * 2 * 4).from_buffer_copy(ARRAY),
    "stated byte order": swapped_twice(ARRAY),
    "stated byte order, float32": swapped_twice(ARRAY.astype("f4")),
    "stated byte order, float16": swapped_twice(ARRAY.astype("f2")),
    "memoryview": memoryview(ARRAY),
    "nothing masked": np.ma.array(ARRAY, mask=False),
    "records": unstructured_to_structured(ARRAY, np.dtype([("x", "i2"), ("y", "f8")])),
    "decimals": [[Decimal(x), Fraction(y)] for x, y in ROWS],
    "pandas": pd.DataFrame(ARRAY, index=[9, 8, 7, 6]),
    "pandas, mixed": pd.DataFrame(COLUMNS).astype({"x": "int32"}),
    "pandas, nullable": pd.DataFrame(COLUMNS).astype({"x": "Int64", "y": "Float64"}),
    "polars": pl.DataFrame(COLUMNS),
    "polars, array column": pl.DataFrame({"position": ARRAY}),
    "arrow": pa.table(COLUMNS),
    "astropy": astropy.table.Table(COLUMNS),
    "dask frame": dd.from_pandas(pd.DataFrame(COLUMNS), npartitions=2),
} | {code: ARRAY.astype(code) for code in ("f2", "f4", ">f8", "g", "u1", "i8", "u8", "O")}


@pytest.mark.parametrize("points", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_answer(points):
    assert list(nearpair.closest_pairs(points, 3)) == CLOSEST
    assert nearpair.closest_pair([[30, 49]], other=points) == (0, 3, 3.0)


@pytest.mark.parametrize("make", [swapped_twice, lambda array: array.astype("g")])
def test_a_box_and_a_kept_tree_take_doubles_by_any_name(make):
    assert nearpair.closest_pair(ARRAY, box=make(np.array([31.0, 52]))) == (0, 3, 1.0)
    assert nearpair.Index(make(ARRAY)).nearest(make(ARRAY)[2]).index.item() == 2
    assert nearpair.KDTree(make(ARRAY)).query(make(np.array([30.0, 49]))) == (3.0, 3)


def test_memory_map(tmp_path):
    np.save(tmp_path / "points.npy", ARRAY)
    assert nearpair.closest_pair(np.load(tmp_path / "points.npy", mmap_mode="r")) == CLOSEST[0]


@pytest.mark.parametrize("make", [list, np.array, pd.Series, pl.Series])
def test_one_dimension_is_points_on_a_line(make):
    assert nearpair.closest_pair(make([0, 9, 4, 11])) == (1, 3, 2.0)


@pytest.mark.parametrize("kind", [np.float64, np.int32])
def test_too_many_points_are_refused_before_any_copy(kind):
    with pytest.raises(ValueError, match="over the limit of 4294967294"):
        nearpair.closest_pair(np.broadcast_to(kind(0), (2**32 - 1, 1000)))


def test_broadcast_arrays_repeat_their_values():
    same_rows = np.broadcast_to(ARRAY[1], (1000, 2))
    assert nearpair.count_pairs(same_rows, 0) == 1000 * 999 // 2
    same_columns = np.broadcast_to(np.array([[0.0], [5.0], [7.0]]), (3, 4))
    assert nearpair.closest_pair(same_columns) == (1, 2, 4.0)


@pytest.mark.parametrize(
    "view",
    [lambda a: a, lambda a: a[::2, 1:], lambda a: a.astype("f4"), np.asfortranarray, pd.DataFrame],
)
def test_neither_points_nor_results_are_copied(view):
    points = view(np.random.default_rng(0).random((200_000, 3)))
    tracemalloc.start()  # It sees NumPy's allocations, and not the library's.
    try:
        neighbors = nearpair.nearest_neighbors(points)
        pairs = nearpair.closest_pairs(points, 100_000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < min(neighbors.index.nbytes, pairs.i.nbytes) / 2


@pytest.mark.parametrize(
    "options", [{}, {"metric": "earth"}, {"box": [1, 2]}, {"box": np.eye(3)}, {"other": ROWS}]
)
def test_an_empty_list_suits_any_dimension(options):
    assert len(nearpair.pairs_within([], 1, **options)) == 0


def test_an_empty_list_as_the_second_set():
    assert nearpair.count_pairs(ROWS, 100, other=[]) == 0


MASKED = np.ma.array(ARRAY, mask=[[0, 0], [0, 0], [0, 1], [0, 0]])
REFUSED = [
    (MASKED, ValueError, "masked value in row 2"),
    (list(MASKED), ValueError, "masked value in row 2"),
    (astropy.table.Table(MASKED), ValueError, "row 2 .* no value in column 2"),
    (ARRAY + 0j, TypeError, "complex"),
    (np.array([1, 2j], object), TypeError, "complex in row 1"),
    ([["1", "2"], ["3", "4"]], TypeError, "text"),
    (np.array([[1, 2], [3, "4"]], object), TypeError, "text in row 1"),
    ("points.csv", TypeError, "text"),
    ([[1, 2], [None, 4]], TypeError, "None.* in row 1"),
    (np.array([1, 2], "datetime64[s]"), TypeError, "dates"),
    (pd.DataFrame({"x": [1, 2], "name": ["1", "2"]}), ValueError, "column 2 is partly numbers"),
    (pl.DataFrame({"x": [1, 2], "name": ["1", "2"]}), ValueError, "column 2 is partly numbers"),
    (pl.DataFrame({"day": pl.Series([1, 2], dtype=pl.Date)}), ValueError, "no column of coord"),
    (pd.DataFrame({"a": [1, 2], "b": [1j, 2]}), ValueError, "column 2"),
    (pl.DataFrame({"x": [1, None, 3]}), ValueError, "row 1"),
    (pd.DataFrame({"x": pd.array([1, None, 3], "Int64")}), (ValueError, TypeError), "row 1"),
    ([[0, 0], [np.nan, 1], [0.5, 0]], ValueError, "row 1"),
    ([[1, 2], [3]], ValueError, "rows of one length, but row 1 has length 1"),
    ([[1, 2], [3, [4]]], ValueError, "rows of one length"),
    (np.zeros((2, 2, 2)), ValueError, r"\(2, 2, 2\)"),
    (np.zeros((3, 4), "f8, f8"), ValueError, r"records.*\(3, 4\)"),
    (np.zeros((3, 0)), ValueError, "dimension|coordinate"),
    (3.0, ValueError, "shape"),
    (None, TypeError, "NoneType"),
    ({1, 2, 3}, TypeError, "set"),
    ([1, 10**400], ValueError, "too large"),
]


@pytest.mark.parametrize(("points", "error", "cause"), REFUSED)
def test_refusals_name_the_cause(points, error, cause):
    with pytest.raises(error, match=cause):
        nearpair.closest_pair(points)


ODD = 2**53 + 1


@pytest.mark.parametrize(
    "points",
    [
        np.array([0, ODD]),
        np.array([0, -ODD]),
        np.array([0, 2**63 - 1]),
        np.array([0, 2**64 - 1], np.uint64),
        [0.5, ODD],
        deque([0.5, ODD]),
        [-1, 2**63 + 1],
        [0, 2**70 + 1],
    ],
)
def test_integers_that_would_be_rounded_are_refused(points):
    with pytest.raises(ValueError, match="row 1 that a double cannot hold exactly"):
        nearpair.closest_pair(points)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frames_integers_that_would_be_rounded_are_refused(make):
    with pytest.raises(ValueError, match="a double would round some of its whole numbers"):
        nearpair.closest_pair(make({"x": [0.5, 0.5], "t": [0, ODD]}))


@pytest.mark.parametrize("points", [np.array([2**60, 2**60 + 256]), [2.0**60, 2**60 + 256]])
def test_large_integers_that_a_double_holds_are_read(points):
    assert nearpair.closest_pair(points).distance == 256


@pytest.mark.skipif(np.finfo(np.longdouble).nmant <= 52, reason="long double is double here")
def test_long_doubles_that_would_be_rounded_are_refused():
    with pytest.raises(ValueError, match="row 1 that a double cannot hold exactly"):
        nearpair.closest_pair(np.array([0, 1], np.longdouble) / 3)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table, astropy.table.Table])
@pytest.mark.parametrize(
    ("metric", "names"),
    [
        ("earth", ["lat", "lon"]),
        ("earth", ["decimalLatitude", "stop_lng"]),
        ("sky", ["RA_ICRS", "Dec"]),
    ],
)
def test_named_angles_may_come_in_either_order(make, metric, names):
    columns, expected = (
        dict(zip(names, ARRAY.T, strict=True)),
        nearpair.closest_pair(ROWS, metric=metric),
    )
    for table in make(columns), make(dict(reversed(columns.items()))):
        assert (
            nearpair.closest_pair(table) == nearpair.closest_pair(table, metric=metric) == expected
        )
        assert nearpair.closest_pair(ROWS, other=table, metric=metric) == (0, 0, 0)


PLACES = [24.94, 24.9416, 24.94], [60.17, 60.17, 60.171]


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table, astropy.table.Table])
@pytest.mark.parametrize(
    "names", ["X Y", "x y", "POINT_X POINT_Y", "xcoord ycoord", "x1 y1", "posX posY"]
)
def test_x_before_y_on_the_earth_has_two_readings(make, names):
    table = make(dict(zip(names.split(), PLACES, strict=True)))
    with pytest.raises(ValueError, match="points: x is usually the longitude.* columns="):
        nearpair.closest_pair(table, metric="earth")
    with pytest.raises(ValueError, match="other: x is usually the longitude.* other_columns="):
        nearpair.closest_pair(ROWS, other=table, metric="earth")
    assert nearpair.closest_pair(table, metric="earth", columns=names.split()[::-1])[:2] == (0, 1)
    assert nearpair.closest_pair(table, metric="earth", columns="1,2")[:2] == (0, 2)


def test_y_before_x_on_the_sky_has_two_readings():
    with pytest.raises(ValueError, match="x is usually the right ascension"):
        nearpair.closest_pair(pd.DataFrame(ARRAY, columns=["y", "x"]), metric="sky")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("metric", "names"),
    [
        ("earth", "Y X"),
        ("earth", "lat_x lon_y"),
        ("earth", "max day"),
        ("earth", "a_x b_x"),
        ("sky", "x y"),
        ("euclidean", "x y"),
    ],
)
def test_names_that_show_no_mistake_get_no_warning(metric, names):
    frame = pd.DataFrame(ARRAY, columns=names.split())
    assert nearpair.closest_pair(frame, metric=metric) == nearpair.closest_pair(ROWS, metric=metric)


def test_two_tables_with_the_same_names_in_another_order():
    frame = pd.DataFrame(ARRAY + np.array([0, 99]), columns=["x", "y"])
    assert nearpair.closest_pair(frame, other=frame[["y", "x"]]).distance == 0
    frame.columns = ["a", "b"]
    with pytest.raises(ValueError, match="same name in different places"):
        nearpair.closest_pair(frame, other=frame[["b", "a"]])
    assert nearpair.closest_pair(frame, other=frame[["b", "a"]], columns=["a", "b"]).distance == 0


def test_a_bare_point_is_told_how_to_be_written():
    with pytest.raises(ValueError, match=r"one point as \[\[x, y\]\]"):
        nearpair.nearest_neighbors([1, 2], other=ARRAY)
