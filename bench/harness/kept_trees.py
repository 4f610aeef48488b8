"""nearpair's index and the peers' k-d trees, behind one interface."""

import weakref
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import flannrust
import napf
import numpy as np
import pykdtree.kdtree
from scipy.spatial import cKDTree
from threadpoolctl import ThreadpoolController

import nearpair

from . import compiled
from .inputs import Points

Reader = Callable[[Any, Any], Any]


class Search(NamedTuple):
    """Only `function(queries, *arguments)` is timed, so that no wrapper slows a short call.

    `read(result, rows)` gives, for those rows of the queries, the index of the k-th neighbour, or
    the sum of the indices within the radius, counted from 1.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    read: Reader


def read_kth(k: int, place: int = 1) -> Reader:
    return lambda result, rows: np.reshape(result[place], (-1, k))[rows, -1]


def read_pairs(pairs: nearpair.Pairs, rows: Any) -> Any:
    return np.bincount(pairs.i, pairs.j + 1, rows[-1] + 1)[rows]


def _read_lists(lists: Any, rows: Any) -> Any:
    return [sum(map(int, lists[row])) + len(lists[row]) for row in rows.tolist()]


def _read_first_lists(result: Any, rows: Any) -> Any:
    return _read_lists(result[0], rows)


def _read_sums(sums: Any, rows: Any) -> Any:
    return sums[rows]


class KeptTree:
    """Is made from (points, leaf size, threads), and has `nearest` and `within` give a Search."""

    name: str
    has_options = True  # a leaf size and a thread count
    has_radius = True
    takes_one_point = True  # as d numbers, and not only as one row of a matrix
    builds_on_threads = False
    loops_in_c = False  # its function makes one call for each of the queries


class Nearpair(KeptTree):
    name = "nearpair"
    has_options = False

    def __init__(self, points: Points, *_: int) -> None:
        self.index = nearpair.Index(points)

    def nearest(self, k: int, _: int) -> Search:
        return Search(self.index.nearest, (k,), read_kth(k))

    def within(self, radius: float, _: int) -> Search:
        return Search(self.index.within, (radius,), read_pairs)


class NearpairLoop(KeptTree):
    name = "nearpair"
    has_options = False
    loops_in_c = True

    def __init__(self, points: Points, *_: int) -> None:
        self.library = compiled.index_loop()
        self.index = self.library.loop_create(points.ctypes, *points.shape)
        if not self.index:
            raise RuntimeError("nearpair_index_create failed")

    def _run(self, loop: Any, queries: Points, *arguments: Any) -> None:
        if status := loop(self.index, queries.ctypes, *queries.shape, *arguments):
            raise RuntimeError(f"{loop.__name__} ended with status {status}")

    def nearest(self, k: int, _: int) -> Search:
        def search(queries: Points) -> Any:
            distance, found = np.empty((len(queries), k)), np.empty((len(queries), k), np.int64)
            self._run(self.library.loop_nearest, queries, k, found.ctypes, distance.ctypes)
            return distance, found

        return Search(search, (), read_kth(k))

    def within(self, radius: float, _: int) -> Search:
        def search(queries: Points) -> Any:
            sums = np.empty(len(queries), np.int64)
            self._run(self.library.loop_within, queries, radius, sums.ctypes)
            return sums

        return Search(search, (), _read_sums)


class Nanoflann(KeptTree):
    name = "nanoflann"
    builds_on_threads = True  # from its version 1.5

    def __init__(self, points: Points, leaf_size: int, threads: int) -> None:
        self.library, self.points = compiled.nanoflann(), points
        self.tree = self.library.tree_create(points.ctypes, *points.shape, leaf_size, threads)
        weakref.finalize(self, self.library.tree_free, self.tree)

    def nearest(self, k: int, threads: int) -> Search:
        def search(queries: Points) -> Any:
            squares, found = np.empty((len(queries), k)), np.empty((len(queries), k), np.uint32)
            arguments = len(queries), k, threads, found.ctypes, squares.ctypes
            self.library.tree_nearest(self.tree, queries.ctypes, *arguments)
            return squares, found

        return Search(search, (), read_kth(k))

    def within(self, radius: float, threads: int) -> Search:
        def search(queries: Points) -> Any:
            sums = np.empty(len(queries), np.int64)
            arguments = len(queries), radius, threads, not self.loops_in_c, sums.ctypes
            self.library.tree_within(self.tree, queries.ctypes, *arguments)
            return sums

        return Search(search, (), _read_sums)


class NanoflannLoop(Nanoflann):
    loops_in_c = True


class SciPy(KeptTree):
    name = "SciPy"

    def __init__(self, points: Points, leaf_size: int, threads: int) -> None:
        self.tree = cKDTree(points, leaf_size, compact_nodes=False, balanced_tree=False)

    def nearest(self, k: int, threads: int) -> Search:
        return Search(self.tree.query, (k, 0, 2, np.inf, threads), read_kth(k))

    def within(self, radius: float, threads: int) -> Search:
        def read(result: Any, rows: Any) -> Any:
            return _read_lists([result] if isinstance(result, list) else result, rows)

        return Search(self.tree.query_ball_point, (radius, 2, 0, threads, False), read)


@cache
def _openmp() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="openmp")


class Pykdtree(KeptTree):
    name = "pykdtree"
    has_radius = takes_one_point = False

    def __init__(self, points: Points, leaf_size: int, threads: int) -> None:
        self.tree = pykdtree.kdtree.KDTree(points, leaf_size)

    def nearest(self, k: int, threads: int) -> Search:
        _openmp().limit(limits=threads)
        return Search(self.tree.query, (k, 0, None, True), read_kth(k))  # squared distances


class Napf(KeptTree):
    """Through its compiled class, which skips a layer of Python."""

    name = "napf"
    takes_one_point = False
    builds_on_threads = True

    def __init__(self, points: Points, leaf_size: int, threads: int) -> None:
        self.tree = napf.KDT(points, 2, leaf_size, threads).core_tree

    def nearest(self, k: int, threads: int) -> Search:
        return Search(self.tree.knn_search, (k, threads), read_kth(k))

    def within(self, radius: float, threads: int) -> Search:
        return Search(self.tree.radius_search, (radius**2, False, threads), _read_first_lists)


class Flannrust(KeptTree):
    name = "flannrust"
    builds_on_threads = True

    def __init__(self, points: Points, leaf_size: int, threads: int) -> None:
        self.tree = flannrust.KDTree(points, leaf_size, "l2_simple", threads)

    def nearest(self, k: int, threads: int) -> Search:
        return Search(self.tree.query, (k, None, 0.0, threads), read_kth(k))

    def within(self, radius: float, threads: int) -> Search:
        return Search(self.tree.query_radius, (radius**2, False, 0.0, threads), _read_first_lists)
