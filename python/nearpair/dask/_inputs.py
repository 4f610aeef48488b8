"""Turns a query's tables into arrays, by the rules that hold on one machine."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

import dask
import dask.array
import numpy as np

from .._arguments import as_metric, counts_bits
from .._distances import in_own_unit
from .._located import Located, as_list
from .._placement import TABLE_OPTIONS, needs_placing, place
from ._space import Space

_HEAD_ROWS = 1000


class Inputs(NamedTuple):
    given: list[Any]  # One or two arrays, with NaN in any row that is left out.
    space: Space
    unit: str
    skips_invalid: bool

    def in_own_unit(self, radius: Any, name: str = "radius") -> Any:
        return in_own_unit(radius, name, as_metric(self.space.metric)[0], self.unit)


def _is_lazy_frame(given: Any) -> bool:
    return bool(dask.is_dask_collection(given)) and hasattr(type(given), "map_partitions")


def _head(given: Any) -> Any:
    """Enough of it to settle the columns and the space by."""
    if _is_lazy_frame(given):
        return given.map_partitions(_first_rows, meta=given._meta).compute()
    return np.ones((1, *given.shape[1:])) if dask.is_dask_collection(given) else given


def _first_rows(partition: Any) -> Any:
    return partition.head(_HEAD_ROWS)


def _points_in(partition: Any, model: Located, options: Mapping[str, Any]) -> Any:
    own, found = place([model, partition], options).tables
    if own.is_transformed:
        raise ValueError(
            f"the plane of {model.name} is true to scale at the start of each partition, but not "
            'at all its points: give metric="earth"'
        )
    return _with_gaps(found).astype(model.points.dtype, copy=False)


def _as_lazy_array(frame: Any, table: Located, options: Mapping[str, Any]) -> Any:
    """Each partition is brought to the space that the first rows settled."""
    model = dataclasses.replace(table, points=_with_gaps(table)[:0].copy(), size=0, rows=None)
    own = {
        **options,
        "other_columns": options["other_columns"] or table.fact("names") or None,
        "columns": None,
    }
    shared = dask.delayed(model, traverse=False)
    lengths = frame.map_partitions(len).compute()
    parts = [
        dask.array.from_delayed(
            dask.delayed(_points_in)(part, shared, own),
            (length, model.points.shape[1]),
            model.points.dtype,
        )
        for part, length in zip(frame.to_delayed(), lengths, strict=True)
    ]
    return dask.array.concatenate(parts)


def _bit_rows(chunk: Any, options: Mapping[str, Any]) -> Any:
    (found,) = place([chunk], options).tables
    return _with_gaps(found) if options["skip_invalid"] else found.points


def _as_bit_rows(given: Any, metric: str, skip_invalid: bool) -> Any:
    """An array's or a series's packed bits, as bytes."""
    options = {"metric": metric, "skip_invalid": skip_invalid, "has_partner": True}
    if not dask.is_dask_collection(given):
        return _bit_rows(given, options)
    array = given if isinstance(given, dask.array.Array) else given.to_dask_array(lengths=True)
    array = array.copy().compute_chunk_sizes() if np.isnan(array.shape).any() else array
    array = array.rechunk({1: -1}) if array.ndim == 2 else array
    model = _bit_rows(array[:_HEAD_ROWS].compute(), options)
    return array.map_blocks(
        _bit_rows,
        options,
        new_axis=[1] if array.ndim == 1 else None,
        chunks=(array.chunks[0], model.shape[1:]),
        meta=model[:0],
    )


def _with_gaps(table: Located) -> Any:
    """Its points as floats, with NaN for the rows that are left out."""
    points = table.points
    return table.spread(points.astype(np.float16) if points.dtype == np.uint8 else points, np.nan)


def read_inputs(points: Any, other: Any, threads: int | None, **options: Any) -> Inputs:
    given = [points] if other is None else [points, other]
    skips_invalid, metric, box, unit = (
        bool(options["skip_invalid"]),
        options["metric"],
        options["box"],
        "",
    )
    has_options = any(options.get(name) is not None for name in TABLE_OPTIONS - {"skip_invalid"})
    if counts_bits(metric):
        given = [
            own if needs_placing(own) else _as_bit_rows(own, metric, skips_invalid) for own in given
        ]
    if has_options or any(_is_lazy_frame(own) or needs_placing(own) for own in given):
        found = place(list(map(_head, given)), options)
        if found.labels or found.is_crystal:
            raise ValueError(
                "nearpair.dask serves no labels, frames or crystals: pass the table's points"
            )
        for side, (own, table) in enumerate(zip(given, found.tables, strict=True)):
            columns = options.get("other_columns") if side else None
            columns = options["columns"] if columns is None else columns
            if _is_lazy_frame(own):
                given[side] = _as_lazy_array(own, table, options | {"other_columns": columns})
            elif not dask.is_dask_collection(own):
                given[side] = _with_gaps(table)
                skips_invalid |= table.rows is not None
            elif table.is_transformed or (table.points != 1).any():
                raise ValueError(
                    f"{table.name} is a Dask array, which is not converted: pass a Dask frame"
                )
            elif (
                columns is not None
                and (side or other is None or not (_is_lazy_frame(other) or needs_placing(other)))
                and all(isinstance(at, int | np.integer) for at in as_list(columns))
            ):
                given[side] = own[:, as_list(columns)]
        metric, box, unit = found.metric, found.box, found.unit
    return Inputs(
        given,
        Space.of("euclidean" if metric is None else metric, box, threads),
        unit,
        skips_invalid,
    )
