"""A k-d tree, grown from a sample, whose leaves are the parts."""

import numpy as np

from ._space import Box, Doubles, Space
from ._table import Indices, Table

# Points that descend the tree together. Larger temporaries would leave the cache, and a worker's
# allocator would fetch each of them from the system afresh.
_BLOCK = 4096


class Partition:
    """Cuts compare (coordinate, row), so even a mass of duplicates divides evenly.

    Nodes are numbered as in a binary heap. A leaf above the last level goes on through nodes that
    send everything left.
    """

    def __init__(self, space: Space, sample: Table, parts: int) -> None:
        positions = space.positions(sample.values)
        self._space = space
        self._depth = (parts - 1).bit_length()
        nodes = 2 << self._depth
        self._axis = np.zeros(nodes, np.intp)
        self._coordinate = np.full(nodes, np.inf)
        self._row = np.zeros(nodes, np.int64)
        self._part: Indices = np.zeros(nodes, np.min_scalar_type(parts))
        walls = np.tile(space.periods(positions.shape[1]) / 2, (parts, 1))
        self.cells = Box(-walls, walls)
        self._grow(1, range(parts), positions, sample.rows)

    def _grow(self, node: int, parts: range, positions: Doubles, rows: Indices) -> None:
        if len(parts) == 1:
            self._part[node << (self._depth + 1 - node.bit_length())] = parts[0]
            return
        axis = np.ptp(positions / 2, axis=0).argmax()  # Halved, lest a width overflow.
        order = np.lexsort((rows, positions[:, axis]))
        half = len(parts) // 2
        left, right = np.split(order, [len(order) * half // len(parts)])
        coordinate = positions[right[0], axis]
        self._axis[node], self._coordinate[node], self._row[node] = axis, coordinate, rows[right[0]]
        self.cells.high[parts[:half], axis] = self.cells.low[parts[half:], axis] = coordinate
        self._grow(2 * node, parts[:half], positions[left], rows[left])
        self._grow(2 * node + 1, parts[half:], positions[right], rows[right])

    def __call__(self, points: Table) -> Indices:
        """The part that owns each point."""
        parts: Indices = np.empty(len(points.rows), self._part.dtype)
        for start in range(0, len(parts), _BLOCK):
            block = slice(start, start + _BLOCK)
            positions = self._space.positions(points.values[block])
            parts[block] = self._descend(positions, points.rows[block])
        return parts

    def _descend(self, positions: Doubles, rows: Indices) -> Indices:
        offsets = np.arange(0, positions.size, positions.shape[1])
        node = np.ones(len(rows), np.intp)
        for _ in range(self._depth):
            # No index is out of range: "wrap" is only the quickest way to take.
            at = self._axis.take(node, mode="wrap")
            at += offsets
            coordinate = positions.take(at, mode="wrap")
            cut = self._coordinate.take(node, mode="wrap")
            right, tied = coordinate > cut, coordinate == cut
            if tied.any():
                right |= tied & (rows >= self._row.take(node))
            node += node
            node += right
        return self._part.take(node)
