"""Points together with what their table says of them, as the C library in tables/ finds both."""

import dataclasses
import operator
import os
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import as_count, as_metric
from ._bits import TEXT_COLUMN, as_bit_rows
from ._frames import count_rows, is_frame, named_columns, send_held, unit_of
from ._host import Host, spell
from ._labels import LabelColumn
from ._points import Points, as_points
from .formats.channel import PICKED, FormatError
from .formats.columns import Column, column_for
from .formats.contents import Contents, send_arrays
from .formats.source import Source

_TYPES = {1: np.uint8, 2: np.float16, 4: np.float32, 8: np.float64}  # By size.

Indices = NDArray[np.int64]
Facts = dict[str, Any]  # python/extension/facts.c has the keys.


@dataclasses.dataclass(frozen=True)
class Located:
    name: str
    facts: Facts | None  # None for a plain array.
    points: Points
    size: int  # In rows, those left out included.
    rows: Indices | None = None  # Each point's, if some are left out.
    labels: LabelColumn | None = None
    weights: NDArray[np.float64] | None = None
    radii: NDArray[np.float64] | None = None
    radii_unit: str = ""
    is_transformed: bool = False  # Out of its own unit, system or frame.

    def fact(self, key: str) -> Any:
        return (self.facts or {}).get(key, "")

    def with_facts(self, **facts: Any) -> "Located":
        return dataclasses.replace(self, facts=(self.facts or {}) | facts)

    def keep(self, is_kept: NDArray[np.bool_]) -> "Located":
        """Leaves out the points that are not flagged. The others keep their rows."""
        if is_kept.all():
            return self
        kept = np.flatnonzero(is_kept)
        return dataclasses.replace(
            self,
            facts=self.facts and self.facts | {"frames": _frames_among(self.fact("frames"), kept)},
            points=self.points[kept],
            rows=kept if self.rows is None else self.rows[kept],
            labels=self.labels and self.labels._replace(codes=self.labels.codes[kept]),
            weights=None if self.weights is None else self.weights[kept],
            radii=None if self.radii is None else self.radii[kept],
        )

    def take(self, rows: Indices) -> "Located":
        """A table of just these rows, which ascend."""
        is_taken = np.zeros(self.size, bool)
        is_taken[rows] = True
        kept = self.keep(is_taken if self.rows is None else is_taken[self.rows])
        is_whole = len(kept.points) == len(rows)
        places = None if is_whole or kept.rows is None else np.searchsorted(rows, kept.rows)
        return dataclasses.replace(kept, size=len(rows), rows=places)

    def spread(self, values: NDArray[Any], filler: float) -> NDArray[Any]:
        """From one for each point, one for each row."""
        if self.rows is None:
            return values
        whole = np.full((self.size, *values.shape[1:]), filler, values.dtype)
        whole[self.rows] = values
        return whole


def _frames_among(frames: Sequence[tuple[int, Any]], rows: Indices) -> list[tuple[int, Any]]:
    return [(int(np.searchsorted(rows, first)), cell) for first, cell in frames]


def host_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that reading and settling share, as python/extension/host.c takes them."""
    shared = {name: options.get(name) for name in ("unit", "skip_invalid")}
    shared["skip_invalid"] = bool(shared["skip_invalid"])
    if shared["unit"] is not None:
        shared["unit"] = ",".join(map(str, as_list(shared["unit"])))
    for name in "threads", "memory_budget":
        if options.get(name) is not None:
            shared[name] = as_count(options[name], name)
    for name in "frame", "skip_lines":
        if options.get(name) is not None:
            shared[name] = count = operator.index(options[name])
            if count < 0:
                raise ValueError(f"{name} must be at least 0, not {shared[name]}")
    if options.get("metric") is not None:
        shared["metric"] = as_metric(options["metric"])[0]
    return shared


def as_list(given: Any) -> list[Any]:
    is_one = isinstance(given, str) or not isinstance(given, Collection)
    return [given] if is_one else list(given)


def _points_of(answer: Mapping[str, Any], lent: Any) -> Points:
    if answer["points"] is not None:
        return np.ndarray(answer["shape"], _TYPES[answer["size"]], answer["points"])
    return lent if lent is not None else np.empty(answer["shape"])


def _label_values(names: list[str]) -> list[Any]:
    """Numbers, if all are, in the one spelling that the library gives each."""
    try:
        values = [int(name) if name.lstrip("-").isdigit() else float(name) for name in names]
    except ValueError:
        return names
    return values if list(map(str, values)) == names else names


def read_points(host: Host, name: str, is_file: bool) -> tuple[Located, dict[str, Any]]:
    """Also gives the library's whole answer."""
    answer, names = _core.read_table(host, os.fsencode(name), is_file)
    points, facts = _points_of(answer, host.lent), answer["facts"]
    skips, rows = np.frombuffer(answer["skips"], np.uintp).astype(np.int64), None
    if len(skips):
        rows = np.delete(np.arange(len(points) + len(skips)), skips + np.arange(len(skips)))
        facts["frames"] = _frames_among(facts["frames"], rows)
    labels, weights = answer["labels"], answer["weights"]
    return Located(
        name,
        facts,
        points,
        len(points) + len(skips),
        rows,
        None
        if labels is None
        else LabelColumn(np.frombuffer(labels, np.int64), _label_values(names)),
        None if weights is None else np.frombuffer(weights),
        None if answer["radii"] is None else np.frombuffer(answer["radii"]),
        answer["radii_unit"],
    ), answer


def spell_columns(wanted: Any, known: Sequence[Column] = (), labels: Sequence[Any] = ()) -> str:
    """As the command's list. A name that it would misread becomes its number, if that is known."""
    names = [column.name for column in known]
    ends = np.cumsum([column.width or 1 for column in known]).tolist()
    entries = as_list(wanted)
    if not entries:
        raise ValueError("columns must name at least one column")
    places = [own for own in entries if isinstance(own, int | np.integer) and own not in labels]
    if places and 0 not in places:
        raise ValueError(
            f"the numbers in columns={wanted!r} may count from 0 or from 1: give names, or numbers "
            'from 1 in one text, as in columns="2,3"'
        )

    def spelled(entry: Any) -> str:
        text = str(entry)
        if entry in places:
            at = int(entry)
        elif text in names and (not text.replace(" ", "_").isidentifier() or text != text.strip()):
            at = names.index(text)
        else:
            return text
        if not 0 <= at < len(known):
            return str(at + 1)
        return f"{ends[at] - (known[at].width or 1) + 1}-{ends[at]}"

    return ",".join(map(spelled, entries))


def locate_held(
    given: Any,
    name: str,
    columns: Any,
    spoken_for: Collection[str],
    options: Mapping[str, Any],
    radii: str | None = None,
) -> Located:
    """Of a frame, a map, places on the sky, or an array in a unit. `radii` names a column."""
    shared = host_options(options) | {"radii": radii}
    is_array = not is_frame(given) and isinstance(given, np.ndarray | list | tuple)
    with Host(shared, name == "other") as host:
        source = Source(
            host, -1, {"ignores_system": "1" * (shared["unit"] == "none")}, lambda _: None, []
        )
        try:
            if is_array:
                _send_array(source, given, name)
            else:
                send_held(source, given, columns is not None)
        except FormatError as error:
            raise ValueError(f"{name}: {spell(str(error), name == 'other')}") from None
        contents = host.job
        assert isinstance(contents, Contents)
        if contents.rows != count_rows(given):
            raise ValueError(f"{name}: some rows hold several points: give each a row of its own")
        contents.columns = [
            own._replace(ucd="meta.id")
            if own.name in spoken_for and own.name != radii and columns is None and not own.ucd
            else own
            for own in contents.columns
        ]
        if is_array:
            host.options["columns"] = f"1-{contents.columns[0].width or 1}".encode()
        elif columns is not None:
            labels = [label for label, _ in named_columns(given)]
            text = spell_columns(columns, contents.columns, labels)
            host.options["columns"] = text.encode(errors="surrogateescape")
        try:
            found = read_points(host, name, False)[0]
        except ValueError:
            if contents.rows:
                raise
            return Located(name, None, np.empty((0, 1)), 0)  # With no rows, its types may be lost.
    return found.with_facts(names=[], first_axis="", second_axis="") if is_array else found


def _send_array(source: Source, given: Any, name: str) -> None:
    unit = unit_of(given)
    if isinstance(given, list | tuple):
        given = [own.to_value(unit) for own in given]
    points = np.asarray(as_points(given, name))
    send_arrays(source, [column_for("axis", points, str(unit or ""))], [points], traits=PICKED)


def locate_plain(given: Any, name: str, columns: Any, options: Mapping[str, Any]) -> Located:
    """Its axes go by position, and `columns` picks among them as NumPy would."""
    if options.get("skip_invalid"):
        if hasattr(given, "to_frame") or hasattr(given, "null_count"):
            frame = (
                given.to_frame("point") if hasattr(given, "to_frame") else _as_arrow_table(given)
            )
            return dataclasses.replace(locate_held(frame, name, "point", (), options), facts=None)
        if isinstance(given, np.ma.MaskedArray):
            given = np.where(given.mask, np.nan, as_points(given.data, name).reshape(given.shape))
    points = as_points(given, name)
    if columns is not None:
        if not all(isinstance(own, int | np.integer) for own in as_list(columns)):
            raise ValueError(
                f"{name} is a plain array, so columns= takes its places, counted from 0"
            )
        points = points[:, as_list(columns)]
    if options.get("unit") not in (None, "none"):
        return locate_held(np.asarray(points), name, None, (), options)
    found = Located(name, None, points, len(points))
    return (
        found.keep(np.asarray(np.isfinite(points).all(axis=1)))
        if options.get("skip_invalid")
        else found
    )


def locate_bits(
    given: Any, name: str, columns: Any, options: Mapping[str, Any], has_partner: bool
) -> Located:
    """Of an array or a list of packed bits."""
    if columns is not None:
        given = np.asarray(given)[:, as_list(columns)]
    found = as_bit_rows(
        given, name, has_partner, lambda texts: locate_held(texts, name, TEXT_COLUMN, (), options)
    )
    if isinstance(found, Located):
        return dataclasses.replace(found, facts=None)
    return (
        Located(name, None, found, len(found))
        if found.dtype == np.uint8
        else locate_plain(found, name, None, options)
    )


def _as_arrow_table(column: Any) -> Any:
    import pyarrow

    return pyarrow.table({"point": column})


@dataclasses.dataclass(frozen=True)
class Settled:
    """One or two tables in one space."""

    tables: list[Located]
    metric: str | None  # None for Minkowski's.
    unit: str  # Of the distances, if it is known.
    box: (
        NDArray[np.float64] | None
    )  # From the tables' cells: lengths, a cell, or one for each frame.
    frames: list[Indices] | None  # Each point's, if they are solved alone.
    notes: list[str]


def settle(
    tables: Sequence[Located],
    options: Mapping[str, Any],
    has_order: bool = False,
    keeps_vectors: bool = False,
) -> Settled:
    """Brings them to one unit, system and frame. `has_order` vouches that their axes correspond."""
    first, *second = ((os.fsencode(own.name), own.facts or {}, own.points) for own in tables)
    with Host(host_options(options)) as host:
        space, *answers = _core.settle_tables(
            host, first, second[0] if second else None, has_order, keeps_vectors
        )
    found = [answer for answer in answers if answer]
    box = np.frombuffer(space["box"]).copy() if space["is_crystal"] else None
    if box is not None and space["is_cell"]:
        box = box.reshape((3, 3) if box.size == 9 else (-1, 3, 3))
    moved = [
        dataclasses.replace(
            own,
            facts=answer["facts"],
            points=_points_of(answer, own.points if own.points.shape[1] else None),
            is_transformed=answer["points"] is not None,
        )
        for own, answer in zip(tables, found, strict=True)
    ]
    frames = (
        None
        if found[0]["labels"] is None
        else [np.frombuffer(own["labels"], np.int64) for own in found]
    )
    return Settled(moved, space["metric"], space["unit"], box, frames, host.notes)
