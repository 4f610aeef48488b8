"""The points of a column of geometry, through shapely."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from .channel import FormatError

SHAPES = {1: "a line", 2: "a line", 3: "a polygon", 5: "lines", 6: "polygons", 7: "several shapes"}


class Geometry(NamedTuple):
    places: NDArray[np.float64]  # x, y and z, with NaN for what is absent.
    counts: NDArray[np.int64]  # How many places each feature has, which is at least one.
    srid: int = 0


def read_shapes(shapes: Any, first_row: int = 0) -> Geometry:
    kinds, counts = shapely.get_type_id(shapes), shapely.get_num_coordinates(shapes)
    is_other = (kinds > 0) & (kinds != 4) & (counts > 0)
    for row in np.flatnonzero(is_other):
        if kinds[row] != 7 or counts[row] != shapely.get_num_geometries(shapes[row]):
            raise FormatError(
                f"feature {first_row + row} (counting from 0) holds "
                f"{SHAPES.get(kinds[row], 'a shape')}, and only points are read: make a layer of "
                "their centroids or vertices"
            )
    places = shapely.get_coordinates(shapes, include_z=True)
    if not counts.all():
        places = np.insert(places, np.cumsum(counts)[counts == 0], np.nan, axis=0)
    srids = shapely.get_srid(shapes)[counts > 0]
    if (srids != (srid := int(srids.max(initial=0)))).any():
        raise FormatError(f"its features are in different systems, SRID {srids.min()} and {srid}")
    return Geometry(places, np.maximum(counts, 1).astype(np.int64), srid)


def read_encoded(cells: list[Any], first_row: int) -> Geometry:
    """From well-known binary or text."""
    is_text = not any(isinstance(cell, bytes) for cell in cells)
    try:
        shapes = (shapely.from_wkt if is_text else shapely.from_wkb)(np.array(cells, object))
    except NotImplementedError:
        raise FormatError("a feature holds a curve, and only points are read") from None
    return read_shapes(shapes, first_row)
