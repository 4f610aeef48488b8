"""Optimizes the input's graph once, and keeps Dask from changing any task after that.

A query submits its graph more than once, and Dask would fuse it differently each time. The
scheduler may still hold the earlier tasks, and can fail or hang if one key has two definitions.
"""

import uuid
from collections.abc import Sequence
from typing import Any

import dask
from dask.blockwise import optimize_blockwise
from dask.core import flatten
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task


class FixedTask(Task):  # type: ignore[misc]
    """A task that Dask does not fuse with its neighbours."""

    __slots__ = ()
    block_fusion = True


class _OptimizedTasks(dict[Any, Any]):
    """Optimizing turns futures into bare keys. Holding the source keeps persisted data alive."""

    source: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)  # The scheduler has no use for the source.


def optimized_graph(arrays: Sequence[Any]) -> Any:
    """The arrays' graph as dask.compute would run it, so that a slice of a file reads only that."""
    source = HighLevelGraph.merge(*(array.__dask_graph__() for array in arrays))
    keys = list(flatten([array.__dask_keys__() for array in arrays]))
    if dask.config.get("optimization.fuse.active") is False:
        return optimize_blockwise(source, keys)  # Layers stay: they carry the user's annotations.
    optimized = arrays[0].__dask_optimize__(source, keys)
    tasks = _OptimizedTasks((key, _fixed(node)) for key, node in optimized.items())
    tasks.source = source
    return HighLevelGraph.from_collections(f"input-{uuid.uuid4().hex}", tasks)


def _fixed(node: Any) -> Any:
    if type(node) is not Task:
        return node
    return FixedTask(
        node.key, node.func, *node.args, _data_producer=node.data_producer, **node.kwargs
    )
