"""Reads `by` and `different`, columns of integers or text, as the library's 64-bit labels."""

import itertools
import numbers
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

_EXACT_INTEGERS = 2**53
_LARGEST_LABEL = np.iinfo(np.int64).max
_SET_IN_A_MESSAGE = re.compile(r"in the set labelled (\d+)")

Label: TypeAlias = int | str


class Labels(NamedTuple):
    """As call_convert reads them. With `names`, which ascend, each label is a place among those."""

    by: NDArray[np.int64]
    other_by: NDArray[np.int64] | None
    names: Sequence[Any] | None

    def restore_name(self, error: Exception) -> None:
        """Has a message of the library's name a set as the user did."""
        found = _SET_IN_A_MESSAGE.match(str(error))
        if found and self.names is not None:
            name = self.names[int(found[1])]
            error.args = (f"in the set labelled {name!r}{str(error)[found.end() :]}",)


class _MissingLabelError(ValueError):
    pass


class LabelColumn(NamedTuple):
    """Row r has the label `values[codes[r]]`, or `codes[r]` if there are no values."""

    codes: NDArray[Any]
    values: list[Any] | None = None


class NamedLabels(NamedTuple):
    """A table's column that was asked for by name. As in a file, it may hold any values."""

    column: Any


class _Combinations(Sequence[Any]):
    """The labels of two columns together, each made only when a message names it."""

    def __init__(self, first: Sequence[Any], second: Sequence[Any], keys: NDArray[Any]) -> None:
        self.first, self.second, self.keys = first, second, keys

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, place: Any) -> Any:
        first, second = divmod(int(self.keys[place]), len(self.second))
        start = self.first[first]
        return (*(start if isinstance(start, tuple) else [start]), self.second[second])


def read_labels(
    sides: list[list[Any]],
    sizes: Sequence[int],
    rows: Sequence[NDArray[np.int64] | None] = (None, None),
    is_dense: bool = False,
    option: str = "by",
) -> Labels:
    """Each of the one or two sets has its columns, its size and any rows that it is cut down to.

    With `is_dense` the labels count from 0, with no gaps.
    """
    if not all(sides):
        raise ValueError(
            f"with two sets, both need labels: {'other_' * bool(sides[0])}{option} is missing"
        )
    if len(sides[0]) != len(sides[-1]):
        raise ValueError(
            f"{option} has {len(sides[0])} columns, but other_{option} has {len(sides[1])}"
        )
    names: Sequence[Any] | None = None
    codes: list[NDArray[Any]] = []
    for given in zip(*sides, strict=True):
        columns = [
            _read_rows(*own)
            for own in zip(given, sizes, rows, (option, f"other_{option}"), strict=False)
        ]
        own_names = None
        if is_dense or len(sides[0]) > 1 or any(column.values is not None for column in columns):
            own_names, columns = _rank(columns)
        if names is None or own_names is None:
            names, codes = own_names, [column.codes for column in columns]
            continue
        keys = [old * len(own_names) + new.codes for old, new in zip(codes, columns, strict=True)]
        distinct, places = np.unique(np.concatenate(keys), return_inverse=True)
        names, codes = (
            _Combinations(names, own_names, distinct),
            np.split(places, [len(keys[0])])[: len(keys)],
        )
    first, *second = (np.require(own, np.int64, ("C", "A")) for own in codes)
    return Labels(first, second[0] if second else None, names)


def _as_objects(given: Any) -> list[Any]:
    given = given.column if isinstance(given, NamedLabels) else given
    for method in "to_pylist", "tolist", "to_list":
        if hasattr(given, method):
            return list(getattr(given, method)())
    return list(given)


def _is_missing(value: Any) -> bool:
    return (
        value is None
        or (isinstance(value, float | np.floating) and value != value)
        or (not isinstance(value, str) and str(value) in ("<NA>", "NaT"))
    )


def find_missing(given: Any, count: int) -> NDArray[np.bool_]:
    try:
        _read_column(given, count, "by")
    except _MissingLabelError:
        return np.array([*map(_is_missing, _as_objects(given))], bool)
    return np.zeros(count, bool)


def _read_rows(given: Any, count: int, rows: NDArray[np.int64] | None, name: str) -> LabelColumn:
    if isinstance(given, LabelColumn):
        return given
    try:
        column = _read_column(given, count, name)
    except _MissingLabelError:
        if rows is None or not len(rows):
            raise
        objects = _as_objects(given)  # A row that is left out needs no label.
        filled = [objects[rows[0]]] * count
        for row in rows.tolist():
            filled[row] = objects[row]
        column = _read_column(
            NamedLabels(filled) if isinstance(given, NamedLabels) else filled, count, name
        )
    return column if rows is None else column._replace(codes=column.codes[rows])


def _read_named(column: Any, count: int, name: str) -> LabelColumn:
    try:
        return _read_column(column, count, name)
    except TypeError:
        codes, values = _encode_objects(_as_objects(column), name)
    _refuse_missing(np.array([*map(_is_missing, values or ())], bool)[codes], name)
    return LabelColumn(codes, values)


def _read_column(given: Any, count: int, name: str) -> LabelColumn:
    if isinstance(given, NamedLabels):
        return _read_named(given.column, count, name)
    if isinstance(given, str | bytes):
        raise TypeError(f"{name} must be a label for each point, not one text: pass the column")
    shape = (len(given),) if isinstance(given, list | tuple) else getattr(given, "shape", None)
    if shape is None:
        shape = (len(given),) if hasattr(given, "null_count") else np.shape(given)
    if tuple(shape) != (count,):
        raise ValueError(
            f"{name} must be one label for each of the {count} points, not of shape {tuple(shape)}"
        )
    if count == 0:
        return LabelColumn(np.empty(0, np.int64))
    codes, values = _encode(given, name)
    if values is None:
        return LabelColumn(codes)
    if set(map(type, values)) != {str}:
        values = [_as_label(value, codes, code, name) for code, value in enumerate(values)]
    return LabelColumn(codes, values)


def _encode(given: Any, name: str) -> LabelColumn:
    """Uses what each library has for text, which spares making an object of every row."""
    if isinstance(given, list | tuple):
        return _encode_objects(given, name)
    if hasattr(given, "factorize") and not isinstance(given.dtype, np.dtype):  # pandas
        if given.dtype.kind not in "iu" and getattr(given.dtype, "storage", "") != "python":
            codes, values = given.factorize()
            _refuse_missing(codes < 0, name)
            return LabelColumn(codes, values.tolist())
        _refuse_missing(np.asarray(given.isna()), name)
    elif hasattr(given, "dictionary_encode"):  # Arrow
        if hasattr(given.type, "value_type") and hasattr(given.type, "index_type"):
            given = given.cast(given.type.value_type)
        _refuse_missing(np.asarray(given.is_null()), name)
        if str(given.type) in ("string", "large_string", "string_view"):
            coded = given.dictionary_encode()
            coded = coded.combine_chunks() if hasattr(coded, "chunks") else coded
            return LabelColumn(np.asarray(coded.indices), coded.dictionary.to_pylist())
    elif hasattr(given, "ne_missing"):  # Polars
        _refuse_missing(given.is_null().to_numpy(), name)
        if not given.dtype.is_numeric() or str(given.dtype).endswith("128"):
            starts = given.ne_missing(given.shift()).arg_true()
            return _encode_runs(given.gather(starts).to_list(), starts.to_numpy(), len(given), name)
    elif isinstance(given, np.ndarray):
        _refuse_missing(np.asarray(getattr(given, "mask", False)), name)
    return _encode_array(np.asarray(given), name)


def _encode_array(array: NDArray[Any], name: str) -> LabelColumn:
    kind = array.dtype.kind
    if kind in "ib" or (kind == "u" and array.max() <= _LARGEST_LABEL):
        return LabelColumn(array)
    if kind == "f" and float(np.abs(array).max()) < _EXACT_INTEGERS and not (array % 1).any():
        return LabelColumn(array)
    if kind in "OT":
        return _encode_objects(array.tolist(), name)
    if kind not in "USuf":
        raise TypeError(f"{name} must hold integers or text, not {array.dtype}")
    starts = np.flatnonzero(np.concatenate([[True], array[1:] != array[:-1]]))
    return _encode_runs(array[starts].tolist(), starts, len(array), name)


def _encode_runs(heads: list[Any], starts: NDArray[Any], count: int, name: str) -> LabelColumn:
    codes, values = _encode_objects(heads, name)
    bounds = np.append(starts.astype(np.int64), count)
    return LabelColumn(np.repeat(codes, bounds[1:] - bounds[:-1]), values)


def _encode_objects(objects: Sequence[Any], name: str) -> LabelColumn:
    try:
        places = {value: place for place, value in enumerate(dict.fromkeys(objects))}
    except TypeError as error:
        raise TypeError(f"{name} must hold integers or text: {error}") from None
    return LabelColumn(np.fromiter(map(places.__getitem__, objects), np.int64), list(places))


def _as_label(value: Any, codes: NDArray[Any], code: int, name: str) -> Label:
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    if isinstance(value, numbers.Integral | np.bool_) and not isinstance(value, np.timedelta64):
        return int(value)
    is_float = isinstance(value, float | np.floating)
    if is_float and abs(float(value)) < _EXACT_INTEGERS and value % 1 == 0:
        return int(value)
    rows = codes == code
    if _is_missing(value):
        _refuse_missing(rows, name)
    raise TypeError(f"{name} must hold integers or text, but has {value!r} in row {rows.argmax()}")


def _refuse_missing(missing: NDArray[np.bool_], name: str) -> None:
    if missing.any():
        raise _MissingLabelError(f"{name} has a missing label in row {missing.argmax()}")


def _rank(columns: list[LabelColumn]) -> tuple[list[Label], list[LabelColumn]]:
    """The labels of all columns in ascending order, and the columns as places among them."""
    coded = []
    for codes, values in columns:
        if values is None:
            distinct, codes = np.unique(codes.astype(np.int64), return_inverse=True)
            values = distinct.tolist()
        elif not (is_used := np.bincount(codes, minlength=len(values)) > 0).all():
            codes, values = (
                (np.cumsum(is_used) - 1)[codes],
                list(itertools.compress(values, is_used)),
            )
        coded.append((codes, values))
    try:
        names = sorted(dict.fromkeys(value for _, values in coded for value in values))
    except TypeError:
        raise TypeError("the labels must be all integers or all text, but are both") from None
    rank_of = {label: rank for rank, label in enumerate(names)}.__getitem__
    return names, [LabelColumn(np.fromiter(map(rank_of, v), np.int64)[codes]) for codes, v in coded]
