"""Optimizes the input's graph once, and leaves Dask nothing to change after that.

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
from dask.task_spec import Alias, Task, TaskRef


def unfusable(node: Any, anchor: Any) -> Any:
    """Dask fuses a task only with its one dependency, so such a task gets a second."""
    return Task(node.key, _first, node, TaskRef(anchor)) if len(node.dependencies) == 1 else node


def _first(value: Any, _: None) -> Any:
    return value


class _OptimizedTasks(dict[Any, Any]):
    """Optimizing turns futures into bare keys. Holding the source keeps persisted data alive."""

    source: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)  # The scheduler has no use for the source.


def optimized_graph(arrays: Sequence[Any], anchor: Any) -> tuple[Any, dict[Any, Any]]:
    """The arrays' graph as dask.compute would run it, so that a slice of a file reads only that.

    Its tasks get new keys, as the caller may compute the arrays too. The second result maps them.
    """
    source = HighLevelGraph.merge(*(array.__dask_graph__() for array in arrays))
    keys = list(flatten([array.__dask_keys__() for array in arrays]))
    if dask.config.get("optimization.fuse.active") is False:
        return optimize_blockwise(source, keys), {}  # Layers stay: they carry the annotations.
    token = uuid.uuid4().hex
    tasks = _OptimizedTasks(arrays[0].__dask_optimize__(source, keys))
    tasks.source = source
    renamed = {
        key: (f"{key[0]}-{token}", *key[1:]) if isinstance(key, tuple) else f"{key}-{token}"
        for key, node in tasks.items()
        if isinstance(node, Task | Alias) and key not in node.dependencies
    }
    for key, new_key in renamed.items():
        node = tasks.pop(key)
        changes = {own: renamed[own] for own in node.dependencies if own in renamed}
        tasks[new_key] = unfusable(node.substitute(changes, key=new_key), anchor)
    return HighLevelGraph.from_collections(f"input-{token}", tasks), renamed
