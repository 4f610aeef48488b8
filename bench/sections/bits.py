"""Hashes and fingerprints, against faiss, NumKong and FPSim2.

The peers would take minutes, so each answers for a share of the points, and its time is scaled up.
Their indexes are built beforehand, and not timed.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import faiss
import numkong
import numpy as np
from FPSim2.FPSim2lib import GenericSearch
from numpy.typing import NDArray
from scipy.fft import dctn
from scipy.ndimage import zoom

import nearpair
from harness import embeddings
from harness.bench import Bench
from harness.inputs import MILLION
from harness.peers import THREADS
from harness.process import in_child
from harness.timing import LIMIT_SECONDS, contender, race, time_once

Codes = NDArray[np.uint8]
K, ASKED, TRIED = 10, 4096, 128


def _random(count: int, bits: int, density: float = 0.5) -> Codes:
    """A hundredth are near copies of others."""
    rng = np.random.default_rng(bits)
    codes = np.packbits(rng.random((count, bits), np.float32) < density, axis=1)
    flips = np.packbits(rng.random((count // 100, bits)) < density / 10, axis=1)
    codes[: len(flips)] = codes[len(codes) - len(flips) :] ^ flips
    return rng.permutation(codes)


def _hashes_of_pictures() -> Codes:
    """Whether each of a picture's 64 lowest frequencies is above their median."""
    pictures = embeddings.fashion_pictures().reshape(-1, 28, 28).astype(np.float32)
    scaling = zoom(np.eye(28), (32 / 28, 1), order=1)
    lowest = dctn(scaling @ pictures @ scaling.T, axes=(1, 2))[:, :8, :8].reshape(-1, 64)
    return np.packbits(lowest > np.median(lowest, axis=1, keepdims=True), axis=1)


def _compare(
    bench: Bench,
    name: str,
    ours: Any,
    rivals: dict[str, Callable[[], Any]],
    share: float,
    target: float,
) -> None:
    peers = [contender(peer, call, np.asarray) for peer, call in rivals.items()]
    race([ours], peers)
    for peer in peers:
        peer.times = [seconds / share for seconds in peer.times]
    bench.faster(name, ours, peers, target, partial(np.allclose, atol=1e-6))


def _best_index(codes: Codes, radius: int) -> Callable[[Codes], Any]:
    """Whichever index answers some queries soonest. It counts each one's partners."""
    bits = 8 * codes.shape[1]

    def searcher(tables: int) -> Callable[[Codes], Any]:
        index = faiss.IndexBinaryFlat(bits)
        if tables:
            index = faiss.IndexBinaryMultiHash(bits, tables, min(bits // tables, 32))
            index.nflip = radius // tables
        index.add(codes)
        return lambda queries: np.diff(index.range_search(queries, radius + 1)[0]) - 1

    def seconds(tables: int) -> float:
        search = searcher(tables)
        return min(time_once(partial(search, codes[:TRIED]), LIMIT_SECONDS)[0] for _ in range(2))

    choices = {0, *(max(-(-(radius + 1) // (flips + 1)), 2) for flips in range(3))}
    return searcher(min(choices, key=lambda tables: in_child(partial(seconds, tables))))


def _within(bench: Bench, name: str, codes: Codes, radius: int, target: float) -> None:
    asked = min(4 * ASKED, len(codes))

    def partners(pairs: nearpair.Pairs) -> Any:
        return np.bincount(np.r_[pairs.i, pairs.j], minlength=len(codes))[:asked]

    ours = bench.ours(partial(nearpair.pairs_within, codes, radius, metric="hamming"), partners)
    rivals: dict[str, Any] = {}
    if not bench.alone:
        rivals["faiss"] = partial(_best_index(codes, radius), codes[:asked])
    _compare(bench, name, ours, rivals, asked / len(codes), target)


def _in_threads(find: Callable[[Any], Any], blocks: Any) -> Any:
    with ThreadPoolExecutor(THREADS) as pool:
        return np.hstack(list(pool.map(find, blocks)))


def _neighbors(bench: Bench, name: str, codes: Codes, metric: str) -> None:
    """The peers find each point itself too."""
    asked = codes[:ASKED]
    call = partial(nearpair.nearest_neighbors, codes, K, metric=metric)
    ours = bench.ours(call, lambda found: found.distance[: len(asked), -1])
    packed = numkong.hammings_pack(codes, dtype="uint1")
    compare = numkong.hammings_packed if metric == "hamming" else numkong.jaccards_packed

    def by_numkong(block: Codes) -> Any:
        distances = np.asarray(compare(block, packed))
        distances.partition(K)
        return distances[:, K].copy()

    words = codes.view(np.uint64)
    ones = np.unpackbits(codes, axis=1).sum(axis=1)
    table = np.column_stack([np.arange(len(codes), dtype=np.uint64), words, ones])

    def by_fpsim(row: int) -> Any:
        return 1 - GenericSearch(table[row], table, 0.0, K + 1, 0, 0, len(table))["coeff"][K]

    blocks = np.array_split(asked, len(asked) // 32)
    rivals: dict[str, Any] = {"NumKong": partial(_in_threads, by_numkong, blocks)}
    if metric == "hamming":
        rivals["faiss"] = lambda: faiss.knn_hamming(asked, codes, K + 1)[0][:, K]
    else:
        rivals["FPSim2"] = partial(_in_threads, by_fpsim, range(len(asked)))
    _compare(bench, name, ours, {} if bench.alone else rivals, len(asked) / len(codes), 5)


def bits(bench: Bench) -> None:
    for radius in 4, 8:
        if bench.wants(name := f"1,000,000 codes of 64 bits: pairs within {radius}"):
            _within(bench, name, _random(bench.size(MILLION), 64), radius, 50)
    if bench.wants(name := "200,000 codes of 256 bits: pairs within 31"):
        _within(bench, name, _random(bench.size(200_000), 256), 31, 8)
    for radius in 2, 4, 6:
        if bench.wants(name := f"hashes of 60,000 pictures: pairs within {radius}"):
            _within(bench, name, _hashes_of_pictures()[: bench.size(60_000)], radius, 8)
    for metric, density in ("hamming", 0.5), ("jaccard", 0.05):
        if bench.wants(name := f"100,000 codes of 1,024 bits, {metric}: 10 neighbours of each"):
            _neighbors(bench, name, _random(bench.size(100_000), 1024, density), metric)
