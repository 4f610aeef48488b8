"""Unpacks a column that holds a whole point in each row, as embeddings are usually stored."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray


def unpack_vectors(column: Any, name: str) -> Any:
    """A column of vectors as an (n, d) array or a list of n rows. Anything else, as it is."""
    # Neither library is imported here: a column of theirs shows that the caller has done so.
    arrow, polars = sys.modules.get("pyarrow"), sys.modules.get("polars")
    dtype = getattr(column, "dtype", None)
    if polars and isinstance(column, polars.Series):
        if isinstance(dtype, polars.List | polars.Array):
            return _from_polars(polars, column, name)
    elif arrow and isinstance(column, arrow.Array | arrow.ChunkedArray):
        if _is_arrow_list(column.type):
            return _from_arrow(arrow, column, name)
    elif arrow and _is_arrow_list(getattr(dtype, "pyarrow_dtype", None)):
        stored = getattr(column, "array", column)
        if not hasattr(stored, "__arrow_array__"):  # Dask has pandas' types, but no storage.
            return _from_objects(column, name)
        return _from_arrow(arrow, arrow.array(stored), name)
    if isinstance(dtype, np.dtype) and dtype.kind == "O" and getattr(column, "ndim", 0) == 1:
        return _from_objects(column, name)
    return column


def _is_arrow_list(kind: Any) -> bool:
    # An extension type, such as a tensor, is stored as a plain one. Older versions lack the views.
    lists = "ListType", "LargeListType", "FixedSizeListType", "ListViewType", "LargeListViewType"
    return type(getattr(kind, "storage_type", kind)).__name__ in lists


def _from_arrow(arrow: Any, column: Any, name: str) -> NDArray[Any]:
    chunks = [getattr(chunk, "storage", chunk) for chunk in getattr(column, "chunks", [column])]
    if column.null_count:
        _refuse_missing(np.asarray(column.is_null()), name)
    if len(column) == 0:
        kind = getattr(column.type, "storage_type", column.type)
        return np.empty((0, getattr(kind, "list_size", 1)))
    lengths = arrow.chunked_array([chunk.value_lengths() for chunk in chunks])
    width = common_length(np.asarray(lengths), name)
    # Unlike `values`, flatten() leaves out what a slice has cut off.
    values = arrow.chunked_array([chunk.flatten() for chunk in chunks])
    if values.null_count:
        _refuse_missing(np.asarray(values.is_null()).reshape(len(column), width), name)
    return np.asarray(values).reshape(len(column), width)


def _from_polars(polars: Any, column: Any, name: str) -> NDArray[Any]:
    if column.null_count():
        _refuse_missing(column.is_null().to_numpy(), name)
    if isinstance(column.dtype, polars.List):
        column = column.list.to_array(common_length(column.list.len().to_numpy(), name))
    if len(column) == 0 or column.dtype.size == 0:
        return np.empty((len(column), column.dtype.size))
    values = column.reshape((-1,))
    if values.null_count():
        _refuse_missing(values.is_null().to_numpy().reshape(len(column), -1), name)
    return np.asarray(values).reshape(len(column), *column.dtype.shape)


def _from_objects(column: Any, name: str) -> Any:
    """Python objects, as pandas keeps lists and arrays. NumPy can stack a list of them."""
    rows = np.asarray(column)
    kinds = set(map(type, rows))
    if not any(map(_is_vector, kinds)):
        return rows
    if not all(map(_is_vector, kinds)):
        row = next(row for row, value in enumerate(rows) if not _is_vector(type(value)))
        raise ValueError(f"{name} has {rows[row]!r:.40} in row {row}, in place of a vector")
    try:
        lengths = np.fromiter(map(len, rows), np.intp, len(rows))
    except TypeError:  # An array of no dimensions has no length, and is refused later by its type.
        return rows
    common_length(lengths, name)
    return list(rows)


def _is_vector(kind: type) -> bool:
    """A quantity is not one: stacking would drop its unit, which may differ from row to row."""
    return issubclass(kind, list | tuple | np.ndarray) and not hasattr(kind, "unit")


def common_length(lengths: NDArray[Any], name: str) -> int:
    if len(lengths) == 0:
        return 1  # As for an empty list, which suits any dimension.
    row = int(np.argmax(lengths != lengths[0]))
    if row:
        raise ValueError(
            f"{name} must have rows of one length, but row {row} has length {lengths[row]} "
            f"and row 0 has length {lengths[0]}"
        )
    return int(lengths[0])


def _refuse_missing(is_null: NDArray[np.bool_], name: str) -> None:
    raise ValueError(f"{name} has a missing value (null) in row {np.nonzero(is_null)[0][0]}")
