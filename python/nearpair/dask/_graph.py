"""Builds one Dask task graph a task at a time, in linear time, which `dask.delayed` does not."""

import operator
import uuid
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from dask.array.core import Array
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, Task, TaskRef

from ._optimize import optimized_graph, unfusable

Ref: TypeAlias = Any  # A TaskRef: passed as an argument, it stands for that task's result.

_MERGED_AT_ONCE = 8


class Graph:
    def __init__(self, arrays: Sequence[Any]) -> None:
        self._token = uuid.uuid4().hex
        self._tasks: dict[tuple[str, int], Any] = {}
        self._anchor = self.share(None).key
        self._inputs, self._renamed = optimized_graph(arrays, self._anchor)

    def chunk(self, array: Any, place: tuple[int, ...]) -> Ref:
        key = array.name, *place
        return TaskRef(self._renamed.get(key, key))

    def add(self, function: Callable[..., object], *arguments: object) -> Ref:
        key = self._next_key(function.__name__)
        self._tasks[key] = unfusable(Task(key, function, *arguments), self._anchor)
        return TaskRef(key)

    def pick(self, whole: Ref, position: int) -> Ref:
        return self.add(operator.getitem, whole, position)

    def share(self, value: object) -> Ref:
        """A value that many tasks need, held once rather than copied into each."""
        key = self._next_key(type(value).__name__)
        self._tasks[key] = DataNode(key, value)
        return TaskRef(key)

    def reduce(self, merge: Callable[..., object], results: Sequence[Ref], *first: object) -> Ref:
        """merge(*first, *results), computed a few results at a time."""
        while len(results) > _MERGED_AT_ONCE:
            starts = range(0, len(results), _MERGED_AT_ONCE)
            results = [self.add(merge, *first, *results[s : s + _MERGED_AT_ONCE]) for s in starts]
        return self.add(merge, *first, *results)

    def delayed(self, results: Sequence[Ref]) -> list[Any]:
        name = f"nearpair-{uuid.uuid4().hex}"
        graph = self._finish(name, {})
        return [Delayed(result.key, graph, layer=name) for result in results]

    def compute(self, results: Sequence[Ref]) -> list[Any]:
        computed: list[Any] = self.delayed([self.add(_collect, *results)])[0].compute()
        return computed

    def array(
        self,
        block_of: Callable[..., object],
        results: Sequence[Ref],
        lengths: Sequence[int],
        empty: Any,
    ) -> Any:
        """A lazy array of each block_of(result), with the type and any columns of `empty`."""
        name = f"nearpair-{uuid.uuid4().hex}"
        keys = ((name, b, 0)[: empty.ndim + 1] for b in range(len(results)))
        blocks = [
            unfusable(Task(key, block_of, each), self._anchor)
            for key, each in zip(keys, results, strict=True)
        ]
        graph = self._finish(name, {block.key: block for block in blocks})
        chunks = (tuple(lengths), empty.shape[1:])[: empty.ndim]
        # Under array.query-planning, dask.array.Array is a class that no graph can make.
        return Array(graph, name, chunks, meta=empty)

    def _next_key(self, label: str) -> tuple[str, int]:
        return f"{label.strip('_').lower()}-{self._token}", len(self._tasks)

    def _finish(self, name: str, outputs: dict[Any, Any]) -> Any:
        layers = {**self._inputs.layers, name: self._tasks | outputs}
        return HighLevelGraph(layers, {**self._inputs.dependencies, name: set(self._inputs.layers)})


def _collect(*results: object) -> list[object]:
    return list(results)
