"""Embeddings in hundreds of dimensions, against faiss and NumPy's products."""

from collections.abc import Callable
from functools import partial
from typing import Any

import faiss
import numpy as np

import nearpair
from harness import embeddings as peers
from harness.awkward import SHAPES
from harness.bench import Bench
from harness.embeddings import Rows, for_metric
from harness.process import in_child, peak_memory
from harness.rows import Figure, Row
from harness.timing import contender, race

K, PAIRS = 10, 1000
METRICS = "euclidean", "cosine"
NEIGHBOR_TARGETS = {"words": (2.5, 5), "sentences": (2.5, 5), "fashion": (4, 10)}


def _squares(distances: Any, metric: str) -> Any:
    return 2 * distances if metric == "cosine" else distances**2


def _agree(rows: Rows, metric: str) -> Callable[[Any, Any], bool]:
    """The peers' squares are only good to a share of the rows' own."""
    error = 1e-5 * (1 if metric == "cosine" else float((rows**2).sum(axis=1).max()))
    return lambda ours, theirs: bool(
        np.allclose(ours[: len(theirs)], theirs, rtol=1e-4, atol=error)
    )


def _compare(
    bench: Bench,
    name: str,
    ours: Any,
    rivals: dict[str, Callable[[], Any]],
    digest: Any,
    agree: Any,
    target: tuple[float, float | None],
) -> None:
    against = (
        [] if bench.alone else [contender(peer, call, digest) for peer, call in rivals.items()]
    )
    race([ours], against)
    bench.faster(name, ours, against, target[0], agree, aim=target[1])


def _closest(bench: Bench, name: str, rows: Rows, metric: str) -> None:
    ours = bench.ours(
        partial(nearpair.closest_pairs, rows, PAIRS, metric=metric),
        lambda pairs: _squares(pairs.distance, metric),
    )
    rivals = {
        "NumPy": lambda: peers.numpy_closest(for_metric(rows, metric), PAIRS)[2],
        # It is timed for one neighbour of each, which is sure of only the closest pair.
        "faiss": lambda: peers.faiss_closest(for_metric(rows, metric), 1, listed=1)[2],
    }
    _compare(bench, name, ours, rivals, lambda squares: squares, _agree(rows, metric), (6, 25))


def _within(bench: Bench, name: str, rows: Rows, metric: str) -> None:
    """The radius holds the planted pairs, and as many of the set's own."""
    rows = peers.with_near_duplicates(rows, PAIRS)
    radius = nearpair.closest_pairs(rows, 2 * PAIRS, metric=metric).distance[-1]
    ours = bench.ours(partial(nearpair.pairs_within, rows, radius, metric=metric), len)
    square = float(_squares(radius, metric))
    rivals = {
        "NumPy": lambda: peers.numpy_within(for_metric(rows, metric), square),
        "faiss": lambda: peers.faiss_within(for_metric(rows, metric), square),
    }
    _compare(
        bench,
        name,
        ours,
        rivals,
        lambda found: len(found[0]),
        lambda a, b: abs(a - b) <= 20,
        (6, 25),
    )


def _neighbors(
    bench: Bench, name: str, rows: Rows, metric: str, target: tuple[float, float]
) -> None:
    call = partial(nearpair.nearest_neighbors, rows, K, metric=metric)
    ours = bench.ours(call, lambda found: _squares(found.distance[:, -1], metric))
    rivals = {
        "NumPy": lambda: peers.numpy_neighbors(for_metric(rows, metric), K),
        "faiss": lambda: faiss.knn(unit := for_metric(rows, metric), unit, K + 1)[0],
    }
    _compare(
        bench, name, ours, rivals, lambda squares: squares[:, -1], _agree(rows, metric), target
    )
    bench.memory(f"{name}, memory", peak_memory(call), "the input", rows.nbytes, 1.5)


def embeddings(bench: Bench) -> None:
    for label, rows in peers.sets(bench.scale):
        for metric in METRICS:
            column = f"{label}, {metric}"
            if bench.wants(name := f"{column}: 1,000 closest pairs"):
                _closest(bench, name, rows, metric)
            if bench.wants(name := f"{column}: near-duplicates within a radius"):
                _within(bench, name, rows, metric)
            if bench.wants(name := f"{column}: 10 neighbours of each"):
                _neighbors(bench, name, rows, metric, NEIGHBOR_TARGETS[label])


def _few(bench: Bench, column: str, all_rows: Rows, metric: str, count: int) -> None:
    queries, rows = all_rows[:count], all_rows[500:]
    agree = _agree(all_rows, metric)

    def compare(name: str, call: Any, rivals: dict[str, Any], aim: float | None) -> None:
        ours = bench.ours(call, lambda found: _squares(found.distance, metric))
        _compare(bench, name, ours, rivals, lambda squares: squares, agree, (1, aim))

    if bench.wants(name := f"{column}: {count}, no index"):
        rivals = {
            "NumPy": partial(peers.numpy_nearest, queries, rows, K, metric),
            "faiss": lambda: faiss.knn(for_metric(queries, metric), for_metric(rows, metric), K)[0],
        }
        compare(
            name,
            partial(nearpair.nearest_neighbors, queries, K, other=rows, metric=metric),
            rivals,
            None,
        )
    if bench.wants(name := f"{column}: {count}, with an index"):
        unit = rows / np.linalg.norm(rows, axis=1, keepdims=True) if metric == "cosine" else rows
        flat, squares = peers.faiss_index(unit), np.einsum("ij,ij->i", rows, rows)
        rivals = {
            "NumPy": partial(peers.numpy_nearest, queries, rows, K, metric, squares),
            "faiss": lambda: flat.search(for_metric(queries, metric), K)[0],
        }
        compare(name, partial(nearpair.Index(rows, metric=metric).nearest, queries, K), rivals, 3)


def embedding_queries(bench: Bench) -> None:
    for label, rows in peers.sets(bench.scale):
        for metric in METRICS:
            for count in 1, 20, 500:
                _few(bench, f"{label}, {metric}", rows, metric, count)


def product_rate(bench: Bench) -> None:
    """Nothing can be pruned among uniform points, so one triangle's products are the limit."""
    count = bench.size(24_576)
    rows = np.random.default_rng(256).random((count, 256), np.float32)
    for name, call in {
        "256-D uniform: 1,000 closest pairs": partial(nearpair.closest_pairs, rows, PAIRS),
        "256-D uniform: 10 neighbours of each": partial(nearpair.nearest_neighbors, rows, K),
    }.items():
        if bench.wants(name):
            limit = contender("float32 products alone", peers.product_rate_peer(count, 256))
            race([ours := bench.ours(call)], [limit])
            bench.faster(name, ours, [limit], 0.7, lambda *_: True, aim=0.9)


def zero_padding(bench: Bench) -> None:
    """Columns of zeros should cost no more than the same flat does when turned at random."""
    rng = np.random.default_rng(20)
    for rank in 12, 20:
        if bench.wants(name := f"{rank}-D padded to 256-D: 10 neighbours of each"):
            padded = np.zeros((bench.size(20_000), 256), np.float32)
            padded[:, :rank] = rng.normal(size=(len(padded), rank))
            rotated = padded @ np.linalg.qr(rng.normal(size=(256, 256)))[0].astype(np.float32)
            base = bench.ours(partial(nearpair.nearest_neighbors, rotated, K), name="rotated")
            race([base, ours := bench.ours(partial(nearpair.nearest_neighbors, padded, K))])
            bench.slower(name, ours, base, 1.5)


def missed_pairs(bench: Bench) -> None:
    """How many of the true closest pairs each peer misses."""
    for label, rows in peers.sets(bench.scale):
        rows = peers.with_near_duplicates(rows, len(rows) // 16)
        for metric in METRICS:
            true = nearpair.closest_pairs(rows, PAIRS, metric=metric)
            for peer, find in ("NumPy", peers.numpy_closest), ("faiss", peers.faiss_closest):
                i, j, squares = in_child(
                    lambda f=find, r=rows, m=metric: f(for_metric(r, m), PAIRS)
                )
                missed = PAIRS - np.isin(true.i * len(rows) + true.j, i * len(rows) + j).sum()
                name = f"{label}, {metric}, {peer}, with {(squares <= 0).sum()} at 0 or less"
                bench.record(Row(name, Figure(peer, [int(missed)]), unit="pairs"))


def _awkward(bench: Bench, shape: str, dimension: int) -> Rows:
    return SHAPES[shape](np.random.default_rng(0), bench.size(20_000), dimension).astype(np.float32)


def awkward_vectors(bench: Bench) -> None:
    narrow = "sparse_bits", "far_groups", "sentinels", "heavy_tails"
    for shape, dimension, k in [
        ("one_hot", 200, K),
        ("alike", 384, K),
        *((shape, 64, K) for shape in narrow),
        *(("gaussian", *own) for own in [(384, 100), (384, 300), (128, 100), (128, 1000)]),
    ]:
        if not bench.wants(name := f"{shape} in {dimension}-D: {k} neighbours of each"):
            continue
        rows = _awkward(bench, shape, dimension)
        call = partial(nearpair.nearest_neighbors, rows, k)
        ours = bench.ours(call, lambda found: found.distance[:, -1] ** 2)
        rivals: dict[str, Callable[[], Any]] = {
            "NumPy": partial(peers.numpy_neighbors, rows, k),
            "faiss": partial(lambda own, count: faiss.knn(own, own, count + 1)[0], rows, k),
        }
        agree = _agree(rows, "euclidean")
        _compare(bench, name, ours, rivals, lambda squares: squares[:, -1], agree, (1.5, 3))


def far_pairs(bench: Bench) -> None:
    rows, edges = _awkward(bench, "gaussian", 384), np.linspace(22, 33, 101)
    reduce = partial(peers.numpy_reduce, rows)

    def median() -> Any:
        squares = np.concatenate(reduce(np.copy))
        squares.partition(middle := len(squares) // 2)
        return np.sqrt(squares[middle])

    def histogram(squares: Rows) -> Any:
        return np.histogram(np.sqrt(squares), len(edges) - 1, (edges[0], edges[-1]))[0]

    jobs: dict[str, tuple[Callable[[], Any], Callable[[], Any]]] = {
        "a count at the median": (
            partial(nearpair.count_pairs, rows, 27.7),
            lambda: sum(reduce(lambda squares: np.count_nonzero(squares <= 27.7**2))),
        ),
        "the farthest pair": (
            lambda: nearpair.farthest_pairs(rows).distance[0],
            lambda: np.sqrt(max(reduce(np.max))),
        ),
        "the median": (partial(nearpair.distance_quantile, rows, 0.5), median),
        "a histogram": (
            lambda: np.diff(nearpair.count_pairs(rows, edges)),
            lambda: sum(reduce(histogram)),
        ),
    }
    for label, (call, rival) in jobs.items():
        if bench.wants(name := f"384-D: {label}"):
            agree = partial(np.allclose, rtol=1e-4, atol=50 * ("histogram" in label))
            _compare(
                bench,
                name,
                bench.ours(call, np.asarray),
                {"NumPy": rival},
                np.asarray,
                agree,
                (1, 3),
            )
