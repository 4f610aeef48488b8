"""Takes rows of any kind of table, and puts two tables' rows side by side."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import as_choice
from ._frames import count_rows, is_frame, named_columns
from ._located import Indices
from ._points import is_pandas
from ._table import Table

_KEEPS_UNPAIRED = {"inner": False, "left": True}


def _narwhals() -> Any:
    import narwhals.stable.v2

    return narwhals.stable.v2


def _is_records(table: Any) -> bool:
    """A record array or an astropy table, which narwhals does not serve."""
    return isinstance(table, np.ndarray) or hasattr(type(table), "itercols")


def take_rows(table: Any, rows: Indices) -> Any:
    if isinstance(table, Table):
        return table._take(rows)
    if isinstance(table, list | tuple):
        return type(table)(table[row] for row in rows.tolist())
    if type(table).__module__.startswith("pyarrow"):
        return table.take(rows)
    wrapped = _narwhals().from_native(table, eager_only=True, allow_series=True, pass_through=True)
    if wrapped is not table:
        return wrapped[rows].to_native()
    return (table if hasattr(table, "shape") or is_frame(table) else np.asarray(table))[rows]


def _distinct_names(left: Sequence[Any], right: Sequence[Any]) -> list[list[str]]:
    """As the command has them: a name that clashes takes _i or _j, and then _2, _3 and so on."""
    sides = [list(map(str, left)), list(map(str, right))]
    for side, (names, others) in enumerate([(sides[0], {*sides[1]}), (sides[1], {*sides[0]})]):
        sides[side] = [
            f"{own}_{'ij'[side]}" if own in others or own == "distance" else own for own in names
        ]
    wanted, taken = {*sides[0], *sides[1]}, {"distance"}
    for names in sides:
        for at, name in enumerate(names):
            number = 1
            while names[at] in taken or (number > 1 and names[at] in wanted):
                number += 1
                names[at] = f"{name}_{number}"
            taken.add(names[at])
    return sides


def _as_frame(table: Any, name: str) -> Any:
    """A pandas index that has a name holds data, and so becomes a column."""
    if isinstance(table, Table):
        return table.to_pandas()
    if hasattr(table, "to_frame") and not is_frame(table):
        table = table.to_frame()
    if not is_frame(table):
        raise TypeError(f"{name} must be a frame or a table, not {type(table).__name__}")
    if type(table).__name__ == "RecordBatch":
        return sys.modules["pyarrow"].table(table)
    named = (
        [own for own in table.index.names if own is not None and own not in table]
        if is_pandas(table)
        else []
    )
    return table.reset_index(named) if named else table


def _like(model: Any, table: Any) -> Any:
    """The table as a narwhals frame of the model's kind."""
    nw = _narwhals()
    if _is_records(table):
        columns = {str(name): np.asanyarray(own) for name, own in named_columns(table)}
        native = {
            name: own.tolist()
            if own.ndim > 1 or np.ma.is_masked(own)
            else np.asarray(own, own.dtype.newbyteorder("="))
            for name, own in columns.items()
        }
        return nw.from_dict(native, backend=model.implementation)
    frame = nw.from_native(table, eager_only=True)
    if frame.implementation is model.implementation:
        return frame
    if hasattr(table, "to_wkb"):  # Only pandas has a type for geometry.
        frame = nw.from_native(table.to_wkb(), eager_only=True)
    return nw.from_arrow(nw.maybe_reset_index(frame).to_arrow(), backend=model.implementation)


def _gather(frame: Any, rows: Indices, names: list[str]) -> Any:
    """-1 gives a row of nulls."""
    nw, native = _narwhals(), frame.to_native()
    has_gaps = rows.min(initial=0) < 0
    if frame.implementation.is_pandas_like():
        native = native.set_axis(names, axis=1).reset_index(drop=True)
        if has_gaps:  # Plain integers would turn into floats, and the long ones be rounded.
            for name, kind in native.dtypes.items():
                if isinstance(kind, np.dtype) and kind.kind in "iub":
                    native[name] = native[name].convert_dtypes()
        taken = native.reindex(rows) if has_gaps else native.take(rows)
        return nw.from_native(taken.reset_index(drop=True), eager_only=True)
    frame = frame.rename(dict(zip(frame.columns, names, strict=True)))
    if has_gaps:
        nulls = nw.from_dict(
            {names[0]: [None]}, {names[0]: frame.schema[names[0]]}, backend=frame.implementation
        )
        frame, rows = (
            nw.concat([frame, nulls], how="diagonal"),
            np.where(rows < 0, len(frame), rows),
        )
    return frame[rows]


def _join_frames(
    left: Any, right: Any, i: Indices, j: Indices, distance: NDArray[np.float64]
) -> Any:
    nw = _narwhals()
    first = nw.from_native(left, eager_only=True)
    second = _like(first, right)
    names = _distinct_names(first.columns, second.columns)
    last = nw.from_dict({"distance": distance}, backend=first.implementation).with_columns(
        nw.col("distance").fill_nan(None)
    )
    joined = nw.concat(
        [_gather(first, i, names[0]), _gather(second, j, names[1]), last], how="horizontal"
    ).to_native()
    if (shapes := getattr(left, "active_geometry_name", None)) is not None:
        return type(left)(joined, geometry=names[0][first.columns.index(shapes)], copy=False)
    return sys.modules["pandas"].DataFrame(joined) if hasattr(joined, "set_geometry") else joined


def _join_records(
    left: Any, right: Any, i: Indices, j: Indices, distance: NDArray[np.float64]
) -> Any:
    """A row with no partner is masked in the columns that it lacks."""
    sides, is_alone = [named_columns(left), named_columns(right)], j < 0
    names = _distinct_names(*([name for name, _ in side] for side in sides))
    others = [own if _is_records(right) else np.asarray(own) for _, own in sides[1]]
    if not count_rows(right):
        others = [np.zeros_like(own, shape=(1, *own.shape[1:])) for own in others]
    columns = (
        [own[i] for _, own in sides[0]] + [own[np.maximum(j, 0)] for own in others] + [distance]
    )
    titles = [*names[0], *names[1], "distance"]
    if isinstance(left, np.ndarray):
        joined = np.ma.empty(
            len(i),
            [(name, own.dtype, own.shape[1:]) for name, own in zip(titles, columns, strict=True)],
        )
        for at, (name, own) in enumerate(zip(titles, columns, strict=True)):
            joined[name] = own
            if at >= len(names[0]):
                joined[name][is_alone] = np.ma.masked
        has_mask = is_alone.any() or any(map(np.ma.is_masked, columns))
        return (
            joined
            if has_mask
            else joined.data.view(np.recarray if isinstance(left, np.recarray) else np.ndarray)
        )
    table = type(left)(columns, names=titles, meta=left.meta, copy=False)
    if not is_alone.any():
        return table
    # astropy's own join knows how to mask each kind of column.
    key = max(titles, key=len) + "_"
    table[key] = np.arange(len(table))
    found = table[[*titles[len(names[0]) :], key]][~is_alone]
    whole = (
        sys.modules["astropy.table"].join(
            table[[*names[0], key]], found, key, "left", metadata_conflicts="silent"
        )
        if len(found)
        else _all_masked(table, titles[len(names[0]) :])
    )
    return whole[titles]


def _all_masked(table: Any, names: list[str]) -> Any:
    for name in names:
        table[name] = np.ma.array(
            np.zeros(len(table), getattr(table[name], "dtype", float)), mask=True
        )
    return table


def join_rows(
    i: Indices,
    j: Indices,
    distance: NDArray[np.float64],
    sizes: tuple[int, ...],
    left: Any,
    right: Any,
    how: str,
    is_mutual: bool,
) -> Any:
    """With `is_mutual`, a row has a partner also if it is some pair's j."""
    keeps_unpaired = as_choice(how, _KEEPS_UNPAIRED, "how")
    if right is None and len(sizes) == 2:
        raise ValueError("these pairs are between two sets, so join needs both: join(left, right)")
    left = _as_frame(left, "left")
    right = left if right is None else _as_frame(right, "right")
    for name, table, size, rows in ("left", left, sizes[:1], i), ("right", right, sizes[-1:], j):
        if (len(table) != size[0]) if size else (rows.max(initial=-1) >= len(table)):
            wanted = size[0] if size else f"at least {rows.max() + 1}"
            raise ValueError(
                f"{name} has {len(table)} rows, but the set that was searched had {wanted}"
            )
    if keeps_unpaired:
        is_alone = np.ones(len(left), bool)
        is_alone[np.concatenate([i, j]) if is_mutual else i] = False
        alone = np.flatnonzero(is_alone)
        order = np.argsort(i := np.concatenate([i, alone]), kind="stable")
        i, j = i[order], np.append(j, np.full(len(alone), -1))[order]
        distance = np.append(distance, np.full(len(alone), np.nan))[order]
    return (_join_records if _is_records(left) else _join_frames)(left, right, i, j, distance)
