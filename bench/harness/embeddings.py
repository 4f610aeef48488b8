"""Public sets of embeddings, and the peers that multiply matrices of floats."""

import gzip
import importlib.util
import json
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import faiss
import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from . import WORK
from .peers import THREADS
from .process import in_child

Rows = NDArray[np.float32]
Found = tuple[NDArray[Any], NDArray[Any], Rows]  # i, j and the squared distance
BLOCK = 1024
MINI_LM = "Xenova/all-MiniLM-L6-v2"
NOUNS = Path("/usr/share/wordnet/data.noun")
FASHION = Path("/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz")


def words() -> Rows | None:
    """The 32,000 x 256 token vectors of PyPI's wordllama."""
    package = importlib.util.find_spec("wordllama")
    if package is None or package.origin is None:
        return None
    stored = (Path(package.origin).parent / "weights/l2_supercat_256.safetensors").read_bytes()
    start = 8 + int.from_bytes(stored[:8], "little")
    (shape,) = (
        entry["shape"] for entry in json.loads(stored[8:start]).values() if "shape" in entry
    )
    return np.frombuffer(stored, np.float16, offset=start).reshape(shape).astype(np.float32)


def fashion_pictures() -> NDArray[np.uint8]:
    pixels = np.frombuffer(gzip.decompress(FASHION.read_bytes()), np.uint8, offset=16)
    return pixels.reshape(-1, 784)


def fashion() -> Rows | None:
    """The first 20,000 pictures of Zalando's Fashion-MNIST, from Debian's dataset-fashion-mnist."""
    if not FASHION.exists():
        return None
    return fashion_pictures()[:20_000].astype(np.float32)


def _embed(texts: list[str]) -> Rows:
    """By all-MiniLM-L6-v2: the mean of a text's tokens' vectors."""
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_file(hf_hub_download(MINI_LM, "tokenizer.json")).compile()
    model = onnxruntime.InferenceSession(hf_hub_download(MINI_LM, "onnx/model.onnx"))
    tokens = [[own for own in tokenizer.encode(text).ids if own] for text in texts]  # 0 pads.
    lengths, rows = np.array(list(map(len, tokens))), np.empty((len(texts), 384), np.float32)
    for length in np.unique(lengths):
        (alike,) = np.nonzero(lengths == length)
        for batch in np.array_split(alike, len(alike) // 64 + 1):
            ids = np.array([tokens[at] for at in batch])
            given = {"input_ids": ids, "attention_mask": ids * 0 + 1, "token_type_ids": ids * 0}
            rows[batch] = model.run(None, given)[0].mean(axis=1)
    return np.divide(rows, np.linalg.norm(rows, axis=1, keepdims=True))


def sentences() -> Rows | None:
    """30,000 definitions of nouns from Princeton's WordNet, in Debian's wordnet-base, embedded."""
    if not NOUNS.exists():
        return None
    if not (saved := WORK / "sentences.npy").exists():
        lines = [line for line in NOUNS.read_text().splitlines() if " | " in line]
        chosen = np.random.default_rng(0).choice(len(lines), 30_000, replace=False)
        texts = [lines[at].partition(" | ")[2].partition(";")[0].strip() for at in chosen]
        WORK.mkdir(parents=True, exist_ok=True)
        np.save(saved, in_child(lambda: _embed(texts)))
    rows: Rows = np.load(saved)
    return rows


def with_near_duplicates(rows: Rows, count: int) -> Rows:
    """Some rows become copies of others, moved by a ten-thousandth to a hundredth of their size."""
    rng = np.random.default_rng(0)
    originals, copies = rng.permutation(len(rows))[: 2 * count].reshape(2, count)
    sizes = rows[originals].std(axis=1, keepdims=True) * 10 ** rng.uniform(-4, -2, (count, 1))
    planted = rows.copy()
    planted[copies] = rows[originals] + sizes * rng.standard_normal((count, rows.shape[1]))
    return planted


def for_metric(rows: Rows, metric: str) -> Rows:
    """The peers work in Euclidean space, where cosine is half the square between unit rows."""
    if metric == "cosine":
        rows = rows.copy()
        faiss.normalize_L2(rows)
    return rows


def _over_triangle(rows: Rows, visit: Callable[[int, int, Rows], None]) -> None:
    """Gives blocks of squared distances, diagonal ones first. The lengths ride in the product."""
    squares = np.einsum("ij,ij->i", rows, rows)[:, None]
    left = np.hstack([-2 * rows, squares, np.ones_like(squares)])
    right = np.hstack([rows, np.ones_like(squares), squares])

    def blocks(pairs: list[tuple[int, int]]) -> None:
        room = np.empty(BLOCK * BLOCK, np.float32)
        for i, j in pairs:
            a, b = left[i : i + BLOCK], right[j : j + BLOCK]
            block = np.matmul(a, b.T, out=room[: len(a) * len(b)].reshape(len(a), len(b)))
            if i == j:
                np.fill_diagonal(block, np.inf)
            visit(i, j, block)

    starts = range(0, len(rows), BLOCK)
    stages = [(i, i) for i in starts], [(i, j) for i in starts for j in starts if i < j]
    with threadpool_limits(1), ThreadPoolExecutor(THREADS) as pool:
        for stage in stages:
            list(pool.map(blocks, [stage[thread::THREADS] for thread in range(THREADS)]))


def _listed(i: int, j: int, block: Rows, wanted: NDArray[np.bool_]) -> Found:
    places = np.flatnonzero(wanted)
    rows, columns = np.divmod(places, block.shape[1])
    return i + rows, j + columns, block.ravel()[places]


def _joined(parts: list[Found]) -> Found:
    i, j, squares = map(np.concatenate, zip(*parts, strict=True))
    return i[i < j], j[i < j], squares[i < j]


def _least(found: Found, k: int) -> Found:
    order = np.argsort(found[2], kind="stable")[:k]
    return found[0][order], found[1][order], found[2][order]


def numpy_within(rows: Rows, square: float) -> Found:
    parts: list[Found] = []
    _over_triangle(rows, lambda i, j, block: parts.append(_listed(i, j, block, block <= square)))
    return _joined(parts)


def numpy_reduce(rows: Rows, reduce: Callable[[Rows], Any]) -> list[Any]:
    """Reduces each block of the squared distances, which between them hold every pair once."""
    parts: list[Any] = []

    def visit(i: int, j: int, block: Rows) -> None:
        parts.append(
            reduce(block[np.tri(len(block), k=-1, dtype=bool)] if i == j else block.ravel())
        )

    _over_triangle(rows, visit)
    return parts


def numpy_closest(rows: Rows, k: int) -> Found:
    parts: list[Found] = []
    limit = np.inf

    def visit(i: int, j: int, block: Rows) -> None:
        nonlocal limit
        if np.isinf(limit) and block.size > 2 * k:
            limit = np.partition(block.ravel(), 2 * k)[2 * k]
        parts.append(_listed(i, j, block, block <= limit))
        if len(parts) % 8 == 0 and len(squares := _joined(parts[:])[2]) > k:
            limit = min(limit, np.partition(squares, k)[k])

    _over_triangle(rows, visit)
    return _least(_joined(parts), k)


def numpy_neighbors(rows: Rows, k: int) -> Rows:
    """Each row's k least squares. A block serves both of its sides."""
    best = np.full((THREADS, len(rows), k), np.inf, np.float32)
    limits = np.full(len(rows), np.inf, np.float32)
    idle = list(range(THREADS))

    def merge(mine: Rows, points: NDArray[Any], squares: Rows) -> None:
        order = np.argsort(points, kind="stable")
        served, firsts, counts = np.unique(points[order], return_index=True, return_counts=True)
        lists = np.full((len(served), k + counts.max(initial=0)), np.inf, np.float32)
        lists[:, :k] = mine[served]
        owners = np.repeat(np.arange(len(served)), counts)
        lists[owners, k + np.arange(len(points)) - firsts[owners]] = squares[order]
        mine[served] = np.sort(lists)[:, :k]

    def visit(i: int, j: int, block: Rows) -> None:
        mine = best[thread := idle.pop()]
        if i == j:
            count = min(k, len(block))
            mine[i : i + BLOCK, :count] = np.sort(np.partition(block, count - 1)[:, :count])
        else:
            row_limits, column_limits = limits[i : i + BLOCK], limits[j : j + BLOCK]
            merge(mine, *_listed(i, j, block, block < row_limits[:, None])[::2])
            merge(mine, *_listed(i, j, block, block < column_limits)[1:])
        for side in slice(i, i + BLOCK), slice(j, j + BLOCK):
            limits[side] = np.minimum(limits[side], mine[side, -1])
        idle.append(thread)

    _over_triangle(rows, visit)
    return np.sort(np.hstack(best))[:, :k]


def numpy_nearest(
    queries: Rows, rows: Rows, k: int, metric: str, squares: Rows | None = None
) -> Rows:
    """A few queries' k least squares. `squares` are the rows' own, if they are kept."""
    squares = np.einsum("ij,ij->i", rows, rows) if squares is None else squares
    queries = for_metric(queries, metric)
    scores = (-2 * queries) @ rows.T
    if metric == "cosine":
        scores /= np.sqrt(squares)
    else:
        scores += squares
    nearest = np.take_along_axis(scores, np.argpartition(scores, k)[:, :k], axis=1)
    rest = 2 if metric == "cosine" else np.einsum("ij,ij->i", queries, queries)[:, None]
    return np.sort(nearest) + rest


def faiss_index(rows: Rows) -> Any:
    index = faiss.IndexFlatL2(rows.shape[1])
    index.add(rows)
    return index


def faiss_within(rows: Rows, square: float) -> Found:
    ends, squares, j = faiss_index(rows).range_search(rows, square)
    return _joined([(np.repeat(np.arange(len(rows)), np.diff(ends).astype(int)), j, squares)])


def faiss_closest(rows: Rows, k: int, listed: int = 10) -> Found:
    """From each row's few nearest, as its users do. That would miss pairs in a larger clump."""
    squares, j = faiss.knn(rows, rows, listed + 1)
    return _least(
        _joined([(np.repeat(np.arange(len(rows)), listed + 1), j.ravel(), squares.ravel())]), k
    )


def product_rate_peer(count: int, dimension: int) -> Callable[[], None]:
    """Takes as long as one triangle's products would at the rate of one large product."""
    side, products = min(count, 4096), count * (count - 1) / 2 * dimension
    repeats = max(round(products / (side * side * 1024)), 1)
    a, b = np.random.default_rng(0).random((2, side, round(products / repeats / side**2)), "f")
    product = np.zeros((side, side), np.float32)

    def multiply() -> None:
        for _ in range(repeats):
            np.matmul(a, b.T, out=product)

    return multiply


def sets(scale: float) -> Iterator[tuple[str, Rows]]:
    for load in words, sentences, fashion:
        if (rows := load()) is None:
            raise FileNotFoundError(f"the set {load.__name__} is missing: {load.__doc__}")
        yield load.__name__, rows[: max(round(len(rows) * scale), 2400)]
