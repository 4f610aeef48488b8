"""Brings a query's tables, arrays and indexes into one space, and its answer back to their rows."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import counts_bits, latitude_axis_of
from ._frames import computed, is_frame, named_columns, says_what_it_holds
from ._labels import LabelColumn, Labels, NamedLabels, find_missing, read_labels
from ._located import (
    Facts,
    Indices,
    Located,
    Settled,
    as_list,
    locate_bits,
    locate_held,
    locate_plain,
    settle,
)
from ._points import is_pandas
from ._table import Table

TABLE_OPTIONS = frozenset(["columns", "other_columns", "skip_invalid", "unit"])
_NAMES = "points", "other"
_ORDERS = {"earth": "latitude, longitude", "sky": "right ascension, declination"}
_ROW_IN_A_MESSAGE = re.compile(r"\brow (\d+)( of the other set|)")


class IndexedPoints:
    """What a query needs of an `Index`, which is built on the queries."""

    _handle: _core.Index
    _metric: str | float
    _box: NDArray[np.float64] | None
    _facts: Facts | None = None  # If it was built from a table.
    _rows: Indices | None = None  # Each point's, if some of `_size` were left out.
    _size = 0
    _columns: list[str] | None = None  # If they were chosen, and so are in queries too.
    _has_own_metric = True  # False if its table implied the metric.
    _is_crystal = False

    def copy_points(self) -> NDArray[Any]:
        """The points, in their order. In a periodic space they may be other images of the same."""
        points = np.empty(self._handle.shape)
        self._handle.copy_points(points)
        return points.astype(np.uint8) if counts_bits(self._metric) else points


class Placement(NamedTuple):
    tables: list[Located]
    sets: list[Any]  # For the library: each an array or an index's handle.
    metric: str | float
    unit: str  # Of the distances, if it is known.
    box: Any
    is_crystal: bool  # Every image counts.
    labels: Labels | None
    spoken_for: list[set[str]]  # The columns of labels, weights and radii.
    different: Labels | None = None

    def rows_of(self, points: Indices, side: int) -> Indices:
        """-1 stays."""
        rows = self.tables[side].rows
        return points if rows is None else np.append(rows, -1)[points]

    def restore_row(self, error: Exception) -> None:
        """The library's count omits the rows that were left out."""

        def restored(found: re.Match[str]) -> str:
            return f"row {self.rows_of(np.array(int(found[1])), -bool(found[2]))}{found[2]}"

        error.args = (_ROW_IN_A_MESSAGE.sub(restored, str(error)),)


def needs_placing(given: Any) -> bool:
    if isinstance(given, IndexedPoints):
        return given._facts is not None or given._rows is not None or counts_bits(given._metric)
    return given is not None and (isinstance(given, Table | Located) or says_what_it_holds(given))


def _is_spherical(metric: Any) -> bool:
    return latitude_axis_of(metric) is not None


def column_of(table: Any, name: Any) -> Any:
    """The column of that name, or None."""
    if isinstance(table, Table):
        table = table.to_pandas()
    found = next((column for label, column in named_columns(table) if label == name), None)
    if found is None and is_pandas(table) and name in table.index.names:
        return table.index.get_level_values(name)
    return found


def values_for_rows(table: Any, given: Any, option: str) -> Any:
    """What an option holds for each of the table's rows. It may be the name of a column."""
    if isinstance(given, str) and (is_frame(table) or isinstance(table, Table)):
        if (column := column_of(table, given)) is None:
            raise ValueError(f'{option} names "{given}", but there is no such column')
        return column
    if is_pandas(given) and is_pandas(table) and _is_shuffled(given.index, table.index):
        raise ValueError(
            f"the index of {option} is in another order than the frame's: align it with "
            ".loc[frame.index], or to go by position, pass .to_numpy()"
        )
    return given


def is_column_name(table: Any, given: Any) -> bool:
    """As against a length, such as "2mm"."""
    if not isinstance(given, str) or not (is_frame(table) or isinstance(table, Table)):
        return False
    return _core.split_quantity(given) is None or any(
        label == given for label, _ in named_columns(table)
    )


def _is_shuffled(index: Any, model: Any) -> bool:
    if len(index) != len(model) or index.equals(model):
        return False
    return bool(index.isin(model).all() and model.isin(index).all())


def _are_names(table: Any, by: Any) -> bool:
    """A list may also hold a text for each point."""
    if (
        isinstance(by, str)
        or not isinstance(by, list | tuple)
        or not by
        or not isinstance(by[0], str)
    ):
        return isinstance(by, str)
    if not (is_frame(table) or isinstance(table, Table)):
        return False
    return len(by) != len(table) or (
        len(by) < 9
        and len(set(by)) == len(by)
        and all(column_of(table, own) is not None for own in by)
    )


def label_columns(table: Any, by: Any, option: str) -> list[Any]:
    """`by` is one column or several, each by its name or its values."""
    if by is None:
        return []
    if is_frame(by):
        given = [column for _, column in named_columns(by)]
    elif (
        isinstance(by, list | tuple)
        and by
        and (_are_names(table, by) or (np.ndim(by[0]) == 1 and not isinstance(by[0], tuple)))
    ):
        given = list(by)
    else:
        given = [by]
    found = [values_for_rows(table, own, option) for own in given]
    return [
        column if column is own else NamedLabels(column)
        for own, column in zip(given, found, strict=True)
    ]


def label_sides(given: Sequence[Any], options: Mapping[str, Any], option: str) -> list[Any]:
    """What `by` or `different` is for each set. The first's names serve a second table too."""
    first, second = options.get(option), options.get(f"other_{option}")
    if len(given) == 1 and second is not None:
        raise ValueError(f"other_{option} needs a second set, in other=")
    if (
        second is None
        and first is not None
        and _are_names(given[0], first)
        and needs_placing(given[-1])
    ):
        second = first
    return [first, second][: len(given)]


def columns_of_sides(given: Sequence[Any], sides: Sequence[Any], option: str) -> list[list[Any]]:
    return [
        label_columns(*own) for own in zip(given, sides, (option, f"other_{option}"), strict=False)
    ]


def _names_in(table: Any, *options: Any) -> set[str]:
    """The columns that have another job than that of a coordinate."""
    names: set[str] = set()
    for given in options:
        if _are_names(table, given):
            names.update(as_list(given))
        elif is_frame(given):
            names.update(str(label) for label, _ in named_columns(given))
        else:
            parts = given[:8] if isinstance(given, list | tuple) else [given]
            names.update(
                name for own in parts if isinstance(name := getattr(own, "name", None), str)
            )
    return names


def _locate_table(
    table: Table, columns: Any, radii: str | None, options: Mapping[str, Any]
) -> Located:
    changes = {
        name: options[name]
        for name in ("unit", "skip_invalid")
        if options.get(name) and options[name] != table._options[name]
    }
    if columns is not None:
        changes["columns"] = columns
    if radii is not None and radii != table._options["radii"]:
        changes["radii"] = radii
    metric = options.get("metric")
    if (
        metric is not None
        and metric != table.metric
        and any(_is_spherical(own) or counts_bits(own) for own in (metric, table.metric))
    ):
        changes["metric"] = metric  # It decides which columns are taken, and in what order.
    return table._locate(changes)


def _locate(
    given: Sequence[Any], side: int, spoken_for: set[str], options: Mapping[str, Any]
) -> Located:
    own, name, partner = given[side], _NAMES[side], given[-1 - side]
    if isinstance(own, Located):
        return own
    if isinstance(own, IndexedPoints):
        size = own._handle.shape[0] if own._rows is None else own._size
        return Located(name, own._facts, np.empty((0, own._handle.shape[1])), size, own._rows)
    columns = options.get("other_columns") if side else None
    if columns is None and (needs_placing(own) or not needs_placing(partner)):
        columns = options.get("columns")
    radii = options.get("other_radii") if side else None
    radii = options.get("radii") if radii is None else radii
    radii = radii if is_column_name(own, radii) else None
    if isinstance(own, Table):
        return _locate_table(own, columns, radii, options)
    if columns is None and isinstance(partner, IndexedPoints) and partner._columns:
        is_alike = {str(label) for label, _ in named_columns(own)}.issuperset(partner._columns)
        columns = partner._columns if is_alike else None
    if says_what_it_holds(own):
        return locate_held(own, name, columns, spoken_for, options, radii)
    if counts_bits(options.get("metric")):
        return locate_bits(own, name, columns, options, len(given) > 1 or "has_partner" in options)
    return locate_plain(own, name, columns, options)


def _beside(plain: Located, table: Located, metric: Any) -> Located:
    """A plain array is taken to be like the table, where that has one reading."""
    implied = table.fact("metric")
    if table.fact("is_reordered") and metric is None and (len(plain.points) or plain.size):
        order = _ORDERS.get(
            implied, "Earth-centred x, y and z" if table.fact("system") else table.fact("columns")
        )
        raise ValueError(
            f"{plain.name} is a plain array, so it may be in the order and system of "
            f"{table.name}'s own columns, or "
            f'else hold {order}: for the second give metric="{implied}", or pass a table'
        )
    if _is_spherical(implied) or (_is_spherical(metric) and not table.fact("system")):
        return plain.with_facts(
            **(table.facts or {})
            | {"names": [], "frames": [], "columns": "", "is_reordered": False}
        )
    if latitude_axis_of(metric) == 0:
        return plain.with_facts(metric="earth", is_geographic=True, is_north_first=True)
    return plain


def _settle(
    given: Sequence[Any], tables: list[Located], options: Mapping[str, Any], keeps_vectors: bool
) -> tuple[Settled, list[Any]]:
    """An index comes first, so that the other set is brought to it."""
    has_order = options.get("other_columns") is not None or any(own.facts is None for own in tables)
    for side in range(len(tables)):
        if tables[side].facts is None and tables[side].points.shape == (0, 1):
            suited = np.empty((0, tables[-1 - side].points.shape[1]))  # It has no dimension.
            tables[side] = dataclasses.replace(tables[side], points=suited)
        if tables[side].facts is None and tables[-1 - side].facts is not None:
            tables[side] = _beside(tables[side], tables[-1 - side], options.get("metric"))
    if options.get("box") is not None:
        tables = [
            own.with_facts(frames=[(first, (0,) * 9) for first, _ in own.fact("frames")])
            for own in tables
        ]
    handles = [own._handle if isinstance(own, IndexedPoints) else None for own in given]
    step = -1 if handles[-1] and not handles[0] else 1
    if options.get("columns") is not None:
        has_order |= not any(own.fact("is_reordered") for own in tables)

    def attempt() -> Settled:
        found = settle(tables[::step], options, has_order, keeps_vectors)
        return dataclasses.replace(
            found, tables=found.tables[::step], frames=found.frames and found.frames[::step]
        )

    settled = attempt()
    moved = [
        side
        for side, handle in enumerate(handles)
        if handle and settled.tables[side].is_transformed
    ]
    for side in moved:  # No one space suits both, but for another than the index's.
        tables[side], handles[side] = (
            dataclasses.replace(tables[side], points=given[side].copy_points()),
            None,
        )
    settled = attempt() if moved else settled
    return settled, [
        handle or own.points for handle, own in zip(handles, settled.tables, strict=True)
    ]


def _labels(
    tables: list[Located], columns: list[list[Any]], frames: list[Indices] | None, is_dense: bool
) -> Labels | None:
    """A table's frames come first, and then its own labels."""
    sides = []
    for side, (table, own) in enumerate(zip(tables, columns, strict=True)):
        ready = [LabelColumn(frames[side])] if frames else []
        sides.append(ready + ([table.labels] if table.labels and not own else []) + own)
    if not any(sides):
        return None
    return read_labels(sides, [own.size for own in tables], [own.rows for own in tables], is_dense)


def place(
    given: Sequence[Any],
    options: Mapping[str, Any],
    weights: Sequence[Any] = (None, None),
    keeps_vectors: bool = False,
) -> Placement:
    """`given` has one set or two."""
    if len(given) == 1 and options.get("other_columns") is not None:
        raise ValueError("other_columns needs a second set, in other=")
    given = list(map(computed, given))
    indexes = [own for own in given if isinstance(own, IndexedPoints)]
    files = [own for own in given if isinstance(own, Table)]
    stated = [own._metric for own in indexes if own._has_own_metric] + [
        own._options["metric"] for own in files
    ]
    metric = next((own for own in [options.get("metric"), *stated] if own is not None), None)
    box = next(
        (
            own
            for own in [options.get("box"), *(own._given_box() for own in files)]
            if own is not None
        ),
        None,
    )
    options = {**options, "metric": metric, "box": box}

    by, different = label_sides(given, options, "by"), label_sides(given, options, "different")
    different = [
        table._options["different"] if own is None and isinstance(table, Table) else own
        for table, own in zip(given, different, strict=True)
    ]
    columns, colors = (
        columns_of_sides(given, by, "by"),
        columns_of_sides(given, different, "different"),
    )
    radii = [options.get("radii"), options.get("other_radii")]
    spoken_for = [
        _names_in(own, by[side], different[side], weights[side], radii[side])
        | options.get("spoken_for", set())
        for side, own in enumerate(given)
    ]
    tables = [_locate(given, side, names, options) for side, names in enumerate(spoken_for)]
    for side, table in enumerate(tables):
        for column in columns[side] + colors[side] if options.get("skip_invalid") else ():
            is_labelled = ~find_missing(column, table.size)
            table = tables[side] = table.keep(
                is_labelled if table.rows is None else is_labelled[table.rows]
            )

    settled, sets = _settle(given, tables, options, keeps_vectors)
    labels = _labels(settled.tables, columns, settled.frames, settled.box is not None)
    is_crystal = box is None and (
        settled.box is not None or any(own._is_crystal for own in indexes)
    )
    if box is None:
        box = next((own._box for own in indexes if own._box is not None), settled.box)
    if labels and settled.frames and box is settled.box and box is not None and box.ndim == 3:
        frame_of = np.zeros(len(labels.names or ()), np.int64)
        for codes, frames in zip(labels[:2], settled.frames, strict=False):
            frame_of[codes] = frames
        box = box[frame_of]
    is_crystal = is_crystal and not any(own._options["nearest_image"] for own in files)
    metric = (settled.metric or "euclidean") if metric is None else metric
    sizes, rows = [own.size for own in settled.tables], [own.rows for own in settled.tables]
    differing = read_labels(colors, sizes, rows, option="different") if any(colors) else None
    return Placement(
        settled.tables, sets, metric, settled.unit, box, is_crystal, labels, spoken_for, differing
    )
