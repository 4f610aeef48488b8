"""What a peer is, and the peers that find the nearest neighbours of every point."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pykdtree.kdtree
import quitefastmst
from scipy.spatial import cKDTree
from sklearn.neighbors import NearestNeighbors

import nearpair

from . import compiled
from .inputs import Points

THREADS = nearpair.default_threads()
LEAF_SIZES = (16, 32, 64)


class Peer(NamedTuple):
    """Only `call(prepare(points), **variant)` is timed, with the variant that proved quickest.

    Only `call` and `digest` run in a child process, so `prepare` must not use OpenMP.
    """

    name: str
    call: Callable[..., Any]
    digest: Callable[[Any], Any]  # from the call's result to what is compared with nearpair's
    variants: Sequence[dict[str, Any]] = ({},)
    prepare: Callable[[Points], Any] = lambda points: points


def choices(option: str, *values: Any) -> list[dict[str, Any]]:
    return [{option: value} for value in values]


SCIPY_VARIANTS = [
    {"leafsize": size, "compact_nodes": compact, "balanced_tree": False}
    for size, compact in [(16, False), (32, False), (64, False), (32, True)]
]


def _share(queries: Points, parts: int) -> Points:
    return queries[: max(len(queries) // parts, 1)]


def scipy_neighbors(k: int, parts: int = 1) -> Peer:
    def call(points: Points, **options: Any) -> Any:
        tree = cKDTree(points, **options)
        return tree.query(points.take(_share(tree.indices, parts), axis=0), k + 1, workers=THREADS)

    return Peer("SciPy", call, _farthest_of_each, SCIPY_VARIANTS)


def _farthest_of_each(result: Any) -> Points:
    return np.sort(result[0][:, -1])


def _with_tree_order(points: Points) -> tuple[Points, Points]:
    """A peer that does not reveal its own order is given SciPy's, free of charge."""
    return points, points[cKDTree(points, balanced_tree=False).indices]


def _pykdtree(k: int, parts: int) -> Peer:
    def call(prepared: tuple[Points, Points], leafsize: int) -> Any:
        tree = pykdtree.kdtree.KDTree(prepared[0], leafsize)
        return tree.query(_share(prepared[1], parts), k + 1)

    variants = choices("leafsize", *LEAF_SIZES)
    return Peer("pykdtree", call, _farthest_of_each, variants, _with_tree_order)


def _quitefastmst(k: int, parts: int) -> Peer:
    def call(points: Points, **options: Any) -> Any:
        return quitefastmst.knn_euclid(points, k, **options)

    def call_on_share(prepared: tuple[Points, Points], **options: Any) -> Any:
        return quitefastmst.knn_euclid(prepared[0], k + 1, _share(prepared[1], parts), **options)

    peer = Peer("quitefastmst", call, _farthest_of_each, choices("max_leaf_size", *LEAF_SIZES))
    return peer if parts == 1 else peer._replace(call=call_on_share, prepare=_with_tree_order)


def _nanoflann(k: int, parts: int) -> Peer:
    library = compiled.nanoflann()

    def call(points: Points, leaf_size: int) -> Points:
        squares = np.empty((len(_share(points, parts)), k + 1))
        found = np.empty(squares.shape, np.uint32)
        tree = library.tree_create(points.ctypes, *points.shape, leaf_size, THREADS)
        library.tree_nearest(tree, None, *squares.shape, THREADS, found.ctypes, squares.ctypes)
        library.tree_free(tree)
        return squares

    variants = choices("leaf_size", *LEAF_SIZES)
    return Peer("nanoflann", call, lambda squares: np.sort(np.sqrt(squares[:, -1])), variants)


def _scikit_learn(k: int, parts: int) -> Peer:
    def call(points: Points) -> Any:
        search = NearestNeighbors(n_neighbors=k + 1, algorithm="brute").fit(points)
        return search.kneighbors(_share(points, parts))

    return Peer("scikit-learn", call, _farthest_of_each)


def neighbor_peers(k: int, dimension: int = 3, parts: int = 1) -> list[Peer]:
    """Each one's answer is the distance from every point to its k-th neighbour, sorted.

    With `parts`, each searches the whole set for only one such part of the points, as a trial.
    """
    peers = [_nanoflann(k, parts), _quitefastmst(k, parts), scipy_neighbors(k, parts)]
    if dimension < 128:  # its limit
        peers.append(_pykdtree(k, parts))
    if dimension > 3:  # the likely winner goes first, to set the time limit of the rest
        peers.insert(0 if dimension > 8 else len(peers), _scikit_learn(k, parts))
    return peers
