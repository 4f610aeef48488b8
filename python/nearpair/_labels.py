"""Reads `by` and `other_by`, columns of integers or text, as the library's 64-bit labels."""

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
    names: Sequence[Label] | None

    def restore_name(self, error: Exception) -> None:
        """Has a message of the library's name a set as the user did."""
        found = _SET_IN_A_MESSAGE.match(str(error))
        if found and self.names is not None:
            name = self.names[int(found[1])]
            error.args = (f"in the set labelled {name!r}{str(error)[found.end() :]}",)


class _Column(NamedTuple):
    """Row r has the label `values[codes[r]]`, or `codes[r]` if there are no values."""

    codes: NDArray[Any]
    values: list[Any] | None = None


def read_labels(by: object, other_by: object, sizes: tuple[int, ...]) -> Labels:
    """`sizes` are those of the one or two sets."""
    if len(sizes) == 1 and other_by is not None:
        raise ValueError("other_by needs a second set, in other=")
    if len(sizes) == 2 and (by is None or other_by is None):
        missing = "by" if by is None else "other_by"
        raise ValueError(f"with two sets, both need labels: {missing} is missing")
    given = zip((by, other_by), sizes, ("by", "other_by"), strict=False)
    columns = [_read_column(*arguments) for arguments in given]
    names = None
    if any(column.values is not None for column in columns):
        names, columns = _rank(columns)
    first, *second = (np.require(column.codes, np.int64, ("C", "A")) for column in columns)
    return Labels(first, second[0] if second else None, names)


def _read_column(given: Any, count: int, name: str) -> _Column:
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
        return _Column(np.empty(0, np.int64))
    codes, values = _encode(given, name)
    if values is None:
        return _Column(codes)
    if set(map(type, values)) != {str}:
        values = [_as_label(value, codes, code, name) for code, value in enumerate(values)]
    return _Column(codes, values)


def _encode(given: Any, name: str) -> _Column:
    """Uses what each library has for text, which spares making an object of every row."""
    if isinstance(given, list | tuple):
        return _encode_objects(given, name)
    if hasattr(given, "factorize") and not isinstance(given.dtype, np.dtype):  # pandas
        if given.dtype.kind not in "iu" and getattr(given.dtype, "storage", "") != "python":
            codes, values = given.factorize()
            _refuse_missing(codes < 0, name)
            return _Column(codes, values.tolist())
        _refuse_missing(np.asarray(given.isna()), name)
    elif hasattr(given, "dictionary_encode"):  # Arrow
        if hasattr(given.type, "value_type") and hasattr(given.type, "index_type"):
            given = given.cast(given.type.value_type)
        _refuse_missing(np.asarray(given.is_null()), name)
        if str(given.type) in ("string", "large_string", "string_view"):
            coded = given.dictionary_encode()
            coded = coded.combine_chunks() if hasattr(coded, "chunks") else coded
            return _Column(np.asarray(coded.indices), coded.dictionary.to_pylist())
    elif hasattr(given, "ne_missing"):  # Polars
        _refuse_missing(given.is_null().to_numpy(), name)
        if not given.dtype.is_numeric() or str(given.dtype).endswith("128"):
            starts = given.ne_missing(given.shift()).arg_true()
            return _encode_runs(given.gather(starts).to_list(), starts.to_numpy(), len(given), name)
    elif isinstance(given, np.ndarray):
        _refuse_missing(np.asarray(getattr(given, "mask", False)), name)
    return _encode_array(np.asarray(given), name)


def _encode_array(array: NDArray[Any], name: str) -> _Column:
    kind = array.dtype.kind
    if kind in "ib" or (kind == "u" and array.max() <= _LARGEST_LABEL):
        return _Column(array)
    if kind == "f" and float(np.abs(array).max()) < _EXACT_INTEGERS and not (array % 1).any():
        return _Column(array)
    if kind in "OT":
        return _encode_objects(array.tolist(), name)
    if kind not in "USuf":
        raise TypeError(f"{name} must hold integers or text, not {array.dtype}")
    starts = np.flatnonzero(np.concatenate([[True], array[1:] != array[:-1]]))
    return _encode_runs(array[starts].tolist(), starts, len(array), name)


def _encode_runs(heads: list[Any], starts: NDArray[Any], count: int, name: str) -> _Column:
    codes, values = _encode_objects(heads, name)
    bounds = np.append(starts.astype(np.int64), count)
    return _Column(np.repeat(codes, bounds[1:] - bounds[:-1]), values)


def _encode_objects(objects: Sequence[Any], name: str) -> _Column:
    try:
        places = {value: place for place, value in enumerate(dict.fromkeys(objects))}
    except TypeError as error:
        raise TypeError(f"{name} must hold integers or text: {error}") from None
    return _Column(np.fromiter(map(places.__getitem__, objects), np.int64), list(places))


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
    if value is None or (is_float and value != value) or str(value) in ("<NA>", "NaT"):
        _refuse_missing(rows, name)
    raise TypeError(f"{name} must hold integers or text, but has {value!r} in row {rows.argmax()}")


def _refuse_missing(missing: NDArray[np.bool_], name: str) -> None:
    if missing.any():
        raise ValueError(f"{name} has a missing label in row {missing.argmax()}")


def _rank(columns: list[_Column]) -> tuple[list[Label], list[_Column]]:
    """The labels of all columns in ascending order, and the columns as places among them."""
    coded = []
    for codes, values in columns:
        if values is None:
            distinct, codes = np.unique(codes.astype(np.int64), return_inverse=True)
            values = distinct.tolist()
        coded.append((codes, values))
    try:
        names = sorted(dict.fromkeys(value for _, values in coded for value in values))
    except TypeError:
        raise TypeError("the labels must be all integers or all text, but are both") from None
    rank_of = {label: rank for rank, label in enumerate(names)}.__getitem__
    return names, [_Column(np.fromiter(map(rank_of, v), np.int64)[codes]) for codes, v in coded]
