"""The interface and conventions of `scipy.spatial.KDTree`, over an `Index`.

It calls the extension directly: on a few points, the checks of the public queries would take longer
than the search.
"""

import math
import sys
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._extras import require
from ._index import Index
from ._kdtree_arguments import (
    as_box,
    as_queries,
    as_ranks,
    as_real_array,
    as_threads,
    check_finite,
    settings_for,
)
from ._queries import as_weights
from ._request import Request, handles_signals
from ._results import Neighbors, Pairs, sparse_index_type

_Doubles = NDArray[np.float64]
_Indices = NDArray[np.int64]

_ENTRY = np.dtype([("i", np.intp), ("j", np.intp), ("v", np.float64)], align=True)
_MATRIX_TYPES = "dok_matrix", "coo_matrix", "dok_array", "coo_array"
_BYTES_FOR_LENGTHS = 2**29  # The most that pairs may take when they are listed only to be counted.


class _Position(int):
    """The index of one neighbour: an int, as from cKDTree, with the methods of KDTree's intp."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(np.intp(self), name)

    def __reduce__(self) -> tuple[type[int], tuple[int]]:
        return int, (int(self),)


class KDTree:
    """Stands in for `scipy.spatial.KDTree` and `cKDTree`, with their arguments and results.

    `data` has shape (n, m). `boxsize` is one periodic length or one for each axis, where 0 leaves
    an axis open; the data must lie in that box. Every answer is exact, whatever `eps` is, and
    `leafsize`, `compact_nodes` and `balanced_tree` change nothing. The tree searches its own copy
    of the points, so `copy_data` affects only the attribute `data`.

    `p` chooses the Minkowski distance. As in SciPy, a call uses one thread unless it is given
    `workers`, of which -1 means every CPU.
    """

    # Private names are mangled, to stay clear of those of subclasses written for SciPy.

    def __init__(
        self,
        data: ArrayLike,
        leafsize: int = 10,
        compact_nodes: bool = True,
        copy_data: bool = False,
        balanced_tree: bool = True,
        boxsize: ArrayLike | None = None,
    ) -> None:
        self.data = as_real_array(data, bool(copy_data))
        if self.data.ndim != 2:
            raise ValueError(f"data must be of shape (n, m), not {self.data.shape}")
        self.n: int = self.data.shape[0]
        self.m: int = self.data.shape[1]
        self.leafsize = int(leafsize)
        if self.leafsize < 1:
            raise ValueError("leafsize must be at least 1")
        self.boxsize: _Doubles | None = None
        box = None
        if boxsize is not None:
            self.boxsize = np.broadcast_to(as_real_array(boxsize), self.m).copy()
            box = as_box(self.boxsize, self.data)
        self.__lengths = None if box is None else box.tolist()
        try:
            self.__index = Index(self.data, box=box, threads=1)
        except ValueError:
            check_finite(self.data, "data")
            raise

    @cached_property
    def mins(self) -> _Doubles:
        """The least value on each axis."""
        return self.data.min(axis=0) if self.n else np.zeros(self.m)

    @cached_property
    def maxes(self) -> _Doubles:
        """The greatest value on each axis."""
        return self.data.max(axis=0) if self.n else np.zeros(self.m)

    @cached_property
    def indices(self) -> _Indices:
        """The rows of `data`, in an order that keeps each of the tree's leaves together."""
        request = self.__request(np.zeros((1, self.m)), 2.0, 1)
        return np.frombuffer(_core.pairs_within(request, math.inf, _core.UNSORTED)[1], np.int64)

    def query(
        self,
        x: ArrayLike,
        k: ArrayLike = 1,
        eps: float = 0.0,
        p: float = 2.0,
        distance_upper_bound: float = math.inf,
        workers: int | None = 1,
    ) -> tuple[Any, Any]:
        """The distances and indices of the k nearest points to each of x, nearest first.

        The results have the shape of x with k as its last axis, which k=1 leaves out. A list as k
        picks neighbours by rank, from 1. Only those closer than `distance_upper_bound` are found,
        and a missing one has distance infinity and index n.
        """
        count, columns = as_ranks(k)
        points, shape = as_queries(x, self.m)
        bound, found = float(distance_upper_bound), min(count, self.n + 1)
        distance, index = self.__nearest(points, found, float(p), bound, as_threads(workers))
        if bound == 0:
            distance[:], index[:] = math.inf, self.n
        elif bound < math.inf or count > self.n:
            index[index < 0] = self.n
        if columns is not None or count > found:
            # The last column then holds no neighbour, and stands for all those after it.
            kept = np.minimum(np.arange(count) if columns is None else columns, found - 1)
            distance, index, count = distance.take(kept, 1), index.take(kept, 1), len(kept)
        if count > 1 or columns is not None:
            shape = (*shape, count)
        if not shape:
            return distance.item(), _Position(index.item())
        return distance.reshape(shape), index.reshape(shape)

    def query_ball_point(
        self,
        x: ArrayLike,
        r: ArrayLike,
        p: float = 2.0,
        eps: float = 0.0,
        workers: int | None = 1,
        return_sorted: bool | None = None,
        return_length: bool = False,
    ) -> Any:
        """The indices of the points at distance <= r from each of x. r is broadcast against them.

        One point gives a list, and several an array of lists, which are always sorted. With
        `return_length`, each list is replaced by its length.
        """
        points, shape = as_queries(x, self.m)
        radii, threads = as_real_array(r), as_threads(workers)
        if radii.ndim:
            radii = np.broadcast_to(radii, shape).flatten()
        if not shape and p == 2:
            pairs = self.__index._handle.within(Pairs, points, float(radii))
            if pairs is not None:
                return np.intp(len(pairs.j)) if return_length else sorted(pairs.j.tolist())
        try:
            if return_length:
                return self.__count_each(points, radii, float(p), threads).reshape(shape)[()]
            i, j, _ = _within(self.__request(points, float(p), threads), radii)
        except ValueError:
            check_finite(points, "x")
            raise
        lists = _core.partner_lists(i, j, self.n, len(points))
        return np.fromiter(lists, object, len(lists)).reshape(shape) if shape else lists[0]

    def query_ball_tree(
        self, other: "KDTree", r: float, p: float = 2.0, eps: float = 0.0
    ) -> list[list[int]]:
        """For each point of this tree, the sorted indices of `other`'s at distance <= r."""
        i, j, _ = _core.pairs_within(self.__request_with(other, p), float(r), _core.UNSORTED)
        return _core.partner_lists(i, j, other.n, self.n)

    def query_pairs(
        self, r: float, p: float = 2.0, eps: float = 0.0, output_type: str = "set"
    ) -> Any:
        """The pairs i < j at distance <= r: a "set" of tuples, or an "ndarray" with two columns."""
        _check_output_type(output_type, ("set", "ndarray"))
        i, j, _ = _core.pairs_within(self.__request_alone(p), float(r), _core.UNSORTED)
        if output_type == "set":
            return set(_core.pair_tuples(i, j, self.n))
        first = np.frombuffer(i, np.int64)
        pairs = np.empty((len(first), 2), np.intp)
        pairs[:, 0], pairs[:, 1] = first, np.frombuffer(j, np.int64)
        return pairs

    def count_neighbors(
        self,
        other: "KDTree",
        r: ArrayLike,
        p: float = 2.0,
        weights: ArrayLike | tuple[ArrayLike | None, ArrayLike | None] | None = None,
        cumulative: bool = True,
    ) -> Any:
        """How many pairs of a point of this tree and one of `other` are at distance <= r.

        A tree against itself counts each pair both ways, and each point with itself. r is a number
        or a list; unless `cumulative`, it must not decrease, and each count leaves out the one
        before. `weights` is a tuple with an array or None for each tree, or one array if they are
        the same tree. A pair then counts as the product of its two weights.
        """
        radii = as_real_array(r)
        if radii.ndim > 1:
            raise ValueError(f"r must be a number or a list of them, not of shape {radii.shape}")
        if not cumulative and radii.ndim and (radii[1:] < radii[:-1]).any():
            raise ValueError("r must be non-decreasing for non-cumulative counting")
        if not (weights is None or isinstance(weights, tuple) or other is self):
            raise ValueError("two trees need a tuple of weights, with an entry for each")
        own, others = weights if isinstance(weights, tuple) else (weights, weights)
        mirrored = other is self and own is others  # Then half of the pairs tell the rest.
        request = self.__request_alone(p) if mirrored else self.__request_with(other, p)
        counts: NDArray[Any]
        if own is None and others is None:
            counts, with_themselves = np.zeros(radii.shape, np.intp), self.n
            _core.count_pairs(request, radii, counts)
        else:
            counts, first = np.zeros(radii.shape), as_weights(own, self.n, "weights")
            second = as_weights(None if mirrored else others, other.n, "the other tree's weights")
            _core.count_weighted_pairs(request, first, second, radii, counts)
            with_themselves = np.square(first).sum() if mirrored else 0
        if not radii.ndim:
            count = 2 * counts.item() + with_themselves if mirrored else counts.item()
            return count if counts.dtype.kind == "i" else np.float64(count)
        if not cumulative:
            counts[1:] = np.diff(counts)
        if mirrored:
            counts *= 2
            counts[: None if cumulative else 1] += with_themselves
        return counts

    def sparse_distance_matrix(
        self, other: "KDTree", max_distance: float, p: float = 2.0, output_type: str = "dok_matrix"
    ) -> Any:
        """The distances up to `max_distance` from this tree's points to `other`'s, zeros included.

        `output_type` is "dok_matrix", "coo_matrix", "dok_array" or "coo_array", which need SciPy;
        "dict", keyed by (i, j); or "ndarray", of records with the fields i, j and v.
        """
        _check_output_type(output_type, (*_MATRIX_TYPES, "dict", "ndarray"))
        is_dok = output_type.startswith("dok")
        i, j, buffer = _core.pairs_within(
            self.__request_with(other, p),
            float(max_distance),
            _core.BY_INDEX if is_dok else _core.UNSORTED,
        )
        distance, shape = np.frombuffer(buffer), (self.n, other.n)
        if output_type == "dict":
            return dict(zip(_core.pair_tuples(i, j, max(shape)), distance.tolist(), strict=True))
        rows, columns = np.frombuffer(i, np.int64), np.frombuffer(j, np.int64)
        if output_type == "ndarray":
            entries = np.empty(len(distance), _ENTRY)
            entries["i"], entries["j"], entries["v"] = rows, columns, distance
            return entries
        sparse = require("scipy.sparse", "sparse_distance_matrix")
        index = sparse_index_type(*shape)
        places = rows.astype(index), columns.astype(index)
        matrix = getattr(sparse, output_type.replace("dok", "coo"))((distance, places), shape=shape)
        if not is_dok:
            return matrix
        matrix.has_canonical_format = True  # Or SciPy would sort it again.
        return matrix.todok()

    def __request(
        self, points: _Doubles, p: float, threads: int, budget: int | None = None
    ) -> Request:
        return points, self.__index._handle, settings_for(p, threads, budget), handles_signals()

    def __request_alone(self, p: float) -> Request:
        return self.__index._handle, None, settings_for(float(p), 1), handles_signals()

    def __request_with(self, other: Any, p: float) -> Request:
        """As in SciPy, it is this tree's box that counts."""
        second: _Doubles | _core.Index
        if isinstance(other, KDTree) and other.__lengths == self.__lengths:
            second = other.__index._handle
        elif isinstance(other, KDTree) or _is_scipys(other):
            second = other.data
        else:
            raise TypeError(f"other must be a KDTree, not {type(other).__name__}")
        return self.__index._handle, second, settings_for(float(p), 1), handles_signals()

    def __nearest(
        self, points: _Doubles, k: int, p: float, bound: float, threads: int
    ) -> tuple[_Doubles, _Indices]:
        # SciPy's bound is strict, and the library's inclusive.
        limit = math.nextafter(bound, 0) if 0 < bound < math.inf else bound
        if p == 2 and (found := self.__index._handle.nearest(Neighbors, points, k, limit)):
            return found
        try:
            distance, index = _core.nearest_neighbors_within(
                self.__request(points, p, threads), k, limit
            )
        except ValueError:
            check_finite(points, "x")
            raise
        return np.frombuffer(distance).reshape(-1, k), np.frombuffer(index, np.int64).reshape(-1, k)

    def __count_each(self, points: _Doubles, radii: _Doubles, p: float, threads: int) -> _Indices:
        """With a radius for each, halves the points until their pairs fit in a fixed memory."""
        if not radii.ndim:
            counts = np.empty(len(points), np.int64)
            _core.neighbor_counts(self.__request(points, p, threads), float(radii), counts)
            return counts
        budget = _BYTES_FOR_LENGTHS if len(points) > 1 else None
        try:
            i, _, _ = _within(self.__request(points, p, threads, budget), radii)
        except MemoryError:
            if budget is None:
                raise
            parts = zip(np.array_split(points, 2), np.array_split(radii, 2), strict=True)
            return np.concatenate([self.__count_each(*part, p, threads) for part in parts])
        return np.bincount(np.frombuffer(i, np.int64), minlength=len(points))


def _within(request: Request, radii: _Doubles) -> "_core.PairBuffers":
    if radii.ndim:
        return _core.pairs_within_radii(request, radii, _core.UNSORTED)
    return _core.pairs_within(request, float(radii), _core.UNSORTED)


def _is_scipys(tree: object) -> bool:
    spatial = sys.modules.get("scipy.spatial")
    return spatial is not None and isinstance(tree, spatial.cKDTree)


def _check_output_type(output_type: str, choices: tuple[str, ...]) -> None:
    if output_type not in choices:
        raise ValueError(f"output_type must be one of {', '.join(choices)}, not {output_type!r}")
