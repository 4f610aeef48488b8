"""The results of queries, and their conversions to pandas and SciPy."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, Self, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._extras import require
from ._joining import join_rows
from ._linkage import single_linkage
from ._plotting import plot_pairs

_ROWS_SHOWN_AT_EACH_END = 5
_ITERATION_BLOCK = 4096


class Pair(NamedTuple):
    """Two points, by their rows, and the distance between them."""

    i: int
    j: int
    distance: float


class Pairs:
    """A list of pairs, held as the arrays `i`, `j` (int64) and `distance` (float64).

    It has a length and yields `Pair`s. An integer index gives a `Pair`; a slice, a mask or an array
    of indices gives `Pairs`.
    """

    # Of the one or two sets that were searched. Unknown for pairs that the caller has put together.
    _set_sizes: tuple[int, ...] = ()
    _plot_options: Mapping[str, Any] = MappingProxyType({})  # The query's, that place the points.

    def __init__(self, i: ArrayLike, j: ArrayLike, distance: ArrayLike) -> None:
        self.i: NDArray[np.int64] = np.asarray(i, np.int64)
        self.j: NDArray[np.int64] = np.asarray(j, np.int64)
        self.distance: NDArray[np.float64] = np.asarray(distance, np.float64)
        if self.i.ndim != 1 or not self.i.shape == self.j.shape == self.distance.shape:
            raise ValueError("i, j and distance must be 1-D arrays of one length")

    @classmethod
    def _of_sets(cls, sizes: tuple[int, ...], i: Any, j: Any, distance: Any) -> Self:
        """Takes the arrays unchecked."""
        pairs = object.__new__(cls)
        pairs.i, pairs.j, pairs.distance, pairs._set_sizes = i, j, distance, sizes
        return pairs

    def __len__(self) -> int:
        return len(self.i)

    def __iter__(self) -> Iterator[Pair]:
        for start in range(0, len(self), _ITERATION_BLOCK):
            block = self[start : start + _ITERATION_BLOCK]
            yield from map(Pair, block.i.tolist(), block.j.tolist(), block.distance.tolist())

    def __contains__(self, pair: object) -> bool:
        """Whether `(i, j)`, in that order, or `(i, j, distance)` is listed."""
        if not isinstance(pair, tuple) or len(pair) not in (2, 3):
            return False
        columns = zip((self.i, self.j, self.distance), pair, strict=False)
        return bool(np.all([column == value for column, value in columns], axis=0).any())

    @overload
    def __getitem__(self, which: int | np.integer[Any]) -> Pair: ...
    @overload
    def __getitem__(self, which: slice | list[int] | NDArray[Any]) -> "Pairs": ...
    def __getitem__(self, which: Any) -> "Pair | Pairs":
        i, j, distance = self.i[which], self.j[which], self.distance[which]
        if np.ndim(i) == 0:
            return Pair(int(i), int(j), float(distance))
        if np.ndim(i) > 1:
            raise IndexError("a list of pairs has one dimension")
        some = self._of_sets(self._set_sizes, i, j, distance)
        if self._plot_options:
            some._plot_options = self._plot_options
        return some

    def __eq__(self, other: object) -> bool:
        """Whether both list the same pairs in the same order."""
        if not isinstance(other, Pairs):
            return NotImplemented
        return (
            np.array_equal(self.i, other.i)
            and np.array_equal(self.j, other.j)
            and np.array_equal(self.distance, other.distance)
        )

    def __repr__(self) -> str:
        title = f"Pairs: {len(self):,} {'pair' if len(self) == 1 else 'pairs'}"
        if len(self) == 0:
            return title
        end = _ROWS_SHOWN_AT_EACH_END
        shown: list[tuple[object, object, object]] = [("i", "j", "distance")]
        shown += self if len(self) <= 2 * end else [*self[:end], ("...",) * 3, *self[-end:]]
        i_width, j_width = (max(len(str(row[column])) for row in shown) for column in (0, 1))
        rows = (f"{i!s:>{i_width}}  {j!s:>{j_width}}  {distance}" for i, j, distance in shown)
        return "\n".join([title, *rows])

    def to_pandas(self) -> Any:
        """A pandas DataFrame with the columns i, j and distance."""
        return pairs_frame(self.i, self.j, self.distance)

    def join(self, left: Any, right: Any = None, how: Literal["inner", "left"] = "inner") -> Any:
        """Each pair's row i of `left`, row j of `right` and distance, as `left`'s kind of frame.

        Within one set, `right` is `left`. Names that clash end with _i and _j. `how="left"` also
        keeps the rows of `left` that are in no pair, and puts all in the order of those rows.
        """
        is_one_set = len(self._set_sizes) == 1 or (not self._set_sizes and right is None)
        return join_rows(
            self.i, self.j, self.distance, self._set_sizes, left, right, how, is_one_set
        )

    def plot(self, points: Any, other: Any = None, ax: Any = None) -> Any:
        """Draws the searched points and these pairs on matplotlib axes, which it returns."""
        options = {"subject": "pair", **self._plot_options}
        return plot_pairs(self.i, self.j, self._set_sizes, points, other, ax, options)

    def to_sparse(self, *, symmetric: bool = False) -> Any:
        """A SciPy `csr_array` with each distance at [i, j], zeros stored as entries.

        The pairs of one set fill the upper triangle, and with `symmetric` the lower one too.
        """
        sparse = require("scipy.sparse", "to_sparse")
        i, j, distance, sizes = self.i, self.j, self.distance, self._sizes()
        if symmetric:
            if len(sizes) == 2:
                raise ValueError("the pairs between two sets have no symmetric matrix")
            i, j, distance = np.concatenate([i, j]), np.concatenate([j, i]), np.tile(distance, 2)
        index = sparse_index_type(len(i), *sizes)
        entries = distance, (i.astype(index), j.astype(index))
        return sparse.csr_array(entries, shape=(sizes[0], sizes[-1]))

    def to_linkage(self) -> NDArray[np.float64]:
        """A spanning tree as the single-linkage matrix of `scipy.cluster.hierarchy`."""
        sizes = self._sizes()
        if len(sizes) == 2 or len(self) != max(sizes[0] - 1, 0):
            raise ValueError("to_linkage needs a spanning tree, as minimum_spanning_tree gives")
        return single_linkage(self.i, self.j, self.distance)

    def _sizes(self) -> tuple[int, ...]:
        return self._set_sizes or (int(np.maximum(self.i, self.j).max(initial=-1)) + 1,)


class _NeighborArrays(NamedTuple):
    distance: NDArray[np.float64]
    index: NDArray[np.int64]  # type: ignore[assignment]  # It hides tuple.index.


class Neighbors(_NeighborArrays):
    """The named tuple (distance, index) of two (n, k) arrays, each row nearest first.

    A place with no neighbour within `max_distance` holds infinity and -1. The conversions skip it.
    """

    # As in Pairs. It is no field, so that the tuple unpacks in two.
    _set_sizes: tuple[int, ...] = ()
    _plot_options: Mapping[str, Any] = MappingProxyType({})

    @classmethod
    def _of_sets(cls, sizes: tuple[int, ...], distance: Any, index: Any) -> Self:
        neighbors = tuple.__new__(cls, (distance, index))
        neighbors._set_sizes = sizes
        return neighbors

    def to_pandas(self) -> Any:
        """A pandas DataFrame with a row of i, j and distance for each neighbour j of each i."""
        return pairs_frame(*self._as_pairs())

    def join(self, left: Any, right: Any = None, how: Literal["inner", "left"] = "inner") -> Any:
        """As `Pairs.join`, with a row for each neighbour j of each i."""
        return join_rows(*self._as_pairs(), self._set_sizes, left, right, how, False)

    def plot(self, points: Any, other: Any = None, ax: Any = None) -> Any:
        """As `Pairs.plot`."""
        options = {"subject": "nearest neighbour", **self._plot_options}
        return plot_pairs(*self._as_pairs()[:2], self._set_sizes, points, other, ax, options)

    def _as_pairs(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
        distance, index = np.asarray(self.distance), np.asarray(self.index)
        if index.min(initial=0) >= 0:
            return (
                np.arange(len(index), dtype=np.int64).repeat(index.shape[1]),
                index.ravel(),
                distance.ravel(),
            )
        found = index >= 0
        return np.nonzero(found)[0], index[found], distance[found]

    def to_sparse(self) -> Any:
        """A SciPy `csr_array` with a row for each point, nearest first, zeros stored as entries."""
        sparse = require("scipy.sparse", "to_sparse")
        count, k = self.index.shape
        *_, columns = self._set_sizes or [max(count, int(self.index.max(initial=-1)) + 1)]
        index = sparse_index_type(count * k, columns)
        found = np.asarray(self.index) >= 0
        starts = np.concatenate([[0], found.sum(axis=1).cumsum()]).astype(index)
        # These are copies, as they must be: SciPy reorders a matrix's rows in place.
        entries = np.asarray(self.distance)[found], np.asarray(self.index, index)[found], starts
        return sparse.csr_array(entries, shape=(count, columns))


def as_counts(counts: NDArray[Any]) -> int | NDArray[np.int64]:
    """An int for one radius, and for several a signed array, whose differences cannot wrap."""
    if counts.ndim == 0:
        return int(counts)
    if int(counts.max(initial=0)) > np.iinfo(np.int64).max:
        raise ValueError("a count is too large for int64: ask for one radius at a time")
    return counts.astype(np.int64)


def sparse_index_type(*sizes: int) -> type[np.int32 | np.int64]:
    """32 bits where they are enough: parts of SciPy and scikit-learn take nothing else."""
    return np.int32 if max(sizes) <= np.iinfo(np.int32).max else np.int64


def pairs_frame(*columns: NDArray[Any]) -> Any:
    return require("pandas", "to_pandas").DataFrame(dict(zip(Pair._fields, columns, strict=True)))
