"""`Neighbors` of Dask arrays, which still know the sizes of their sets once computed."""

from typing import Any

import dask

from .._results import Neighbors


def lazy_neighbors(sizes: tuple[int, ...], distance: Any, index: Any) -> Neighbors:
    """Dask's compute, persist and delayed rebuild a named tuple by calling its class on the new
    fields. Only the class can carry anything else across, so each result has one of its own.
    """

    class LazyNeighbors(Neighbors):
        _set_sizes = sizes

        def __new__(cls, distance: Any, index: Any) -> Any:
            if dask.is_dask_collection(index):
                return super().__new__(cls, distance, index)
            return Neighbors._of_sets(sizes, distance, index)

        def __reduce__(self) -> tuple[Any, ...]:
            return lazy_neighbors, (sizes, *self)

    lazy: Neighbors = LazyNeighbors(distance, index)
    return lazy
