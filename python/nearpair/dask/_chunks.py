"""Turns a Dask array into tables of numbered rows, one for each chunk of rows."""

import itertools
from typing import Any

import dask.array
import numpy as np

from .._points import as_points, check_dtype
from ._graph import Graph, Ref
from ._table import Table

# Each chunk's place in the array's grid of chunks, and the shape that the array states for it.
_Stated = dict[tuple[int, ...], tuple[int, ...]]


def as_array(points: Any, name: str) -> Any:
    """A Dask array of shape (n, d) or (n,), whose chunks have known lengths."""
    if not dask.is_dask_collection(points):
        return dask.array.from_array(as_points(points, name, keeps_bytes=True), chunks=("auto", -1))
    if not isinstance(points, dask.array.Array):
        raise TypeError(f"{name} must be a Dask array or frame, not {type(points).__name__}")
    check_dtype(points.dtype, name)
    if points.ndim not in (1, 2):
        raise ValueError(f"{name} must have shape (n, d) or (n,), not {points.shape}")
    return points.copy().compute_chunk_sizes() if np.isnan(points.shape).any() else points


def dimension_of(array: Any) -> int:
    return int(array.shape[1]) if array.ndim == 2 else 1


def load(graph: Graph, array: Any, name: str) -> list[Ref]:
    """Chunks side by side are joined here: a rechunk would trust their shapes unchecked."""
    row_type = np.uint32 if len(array) <= np.iinfo(np.uint32).max else np.int64
    starts = itertools.accumulate(array.chunks[0][:-1], initial=0)
    tables = []
    for row, start in enumerate(starts):
        stated = {
            place: tuple(sizes[at] for sizes, at in zip(array.chunks, place, strict=True))
            for place in itertools.product([row], *map(range, array.numblocks[1:]))
        }
        chunks = (graph.chunk(array, place) for place in stated)
        tables.append(graph.add(_number_rows, name, start, row_type, stated, *chunks))
    return tables


def _number_rows(name: str, start: int, row_type: type, stated: _Stated, *chunks: Any) -> Table:
    blocks = []
    for (place, shape), chunk in zip(stated.items(), chunks, strict=True):
        if np.shape(chunk) != shape:
            raise ValueError(
                f"chunk {place if any(place[1:]) else place[0]} of {name} has shape "
                f"{np.shape(chunk)}, but the array states {shape}: after a map_blocks that "
                "changes lengths, call compute_chunk_sizes()"
            )
        blocks.append(as_points(chunk, f"{name}[{start}:]", keeps_bytes=True))
        if len(shape) == 1 and blocks[-1].shape[1] != 1:
            raise TypeError(f"{name} holds a vector in each row: stack them into an (n, d) array")
    points = blocks[0] if len(blocks) == 1 else np.hstack(blocks)
    return Table(np.arange(start, start + len(points), dtype=row_type), points)
