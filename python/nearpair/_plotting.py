"""Hands a result to the plotting code that the command also uses."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._extras import require
from ._frames import named_columns
from ._located import Indices
from ._placement import IndexedPoints, column_of, place
from ._points import is_pandas
from ._table import Table

_MOST_PAIRS = 1 << 20


def _names_of(table: Any) -> Callable[[int], str] | None:
    """From `read`'s id, or else a frame's column called name, or an index of texts."""
    if isinstance(table, Table):
        wanted = table._options["id"]
        return wanted and _lazy_names(lambda: column_of(table, wanted))
    found = [column for label, column in named_columns(table) if str(label).lower() == "name"]
    if not found and is_pandas(table) and len(table) and isinstance(table.index[0], str):
        found = [table.index]
    return _lazy_names(lambda: found[0]) if found else None


def _lazy_names(get_column: Callable[[], Any]) -> Callable[[int], str]:
    held: list[Any] = []

    def name_of(row: int) -> str:
        held[:] = held or [get_column()]
        name = "" if held[0] is None else getattr(held[0], "iloc", held[0])[row]
        return name.decode(errors="replace") if isinstance(name, bytes) else str(name)

    return name_of


def plot_pairs(
    i: Indices,
    j: Indices,
    sizes: tuple[int, ...],
    points: Any,
    other: Any,
    ax: Any,
    options: Mapping[str, Any],
) -> Any:
    require("matplotlib", "plot")
    from .formats.plots import draw, figure_size
    from .formats.scene import Layer, Scene

    given = [points] if other is None else [points, other]
    if sizes and len(sizes) != len(given):
        raise ValueError(f"this result is of {len(sizes)} sets, but plot was given {len(given)}")
    found, layers = place(given, options), []
    for side, (own, table) in enumerate(zip(given, found.tables, strict=True)):
        if sizes and table.size != sizes[side]:
            raise ValueError(
                f"{table.name} has {table.size} rows, but the set that was searched had "
                f"{sizes[side]}"
            )
        places = (
            own.copy_points()
            if isinstance(own, IndexedPoints) and not len(table.points)
            else table.points
        )
        layers.append(
            Layer(table.spread(places[:, :3], np.nan), os.path.basename(table.name), _names_of(own))
        )
    first, step = (
        found.tables[0],
        1 if options["subject"] == "matched pair" else len(i) // _MOST_PAIRS + 1,
    )
    scene = Scene(
        layers,
        options["subject"],
        str(found.metric),
        first.points.shape[1],
        (first.fact("first_axis"), first.fact("second_axis")),
        np.column_stack([i[::step], j[::step]]),
        len(i),
        box=None if found.box is None else np.array(found.box, float, ndmin=1),
        sets=found.labels and first.spread(found.labels.by, 0),
    )
    if ax is None:
        ax = require("matplotlib.pyplot", "plot").subplots(
            figsize=figure_size(scene), layout="constrained"
        )[1]
    draw(ax, scene)
    return ax
