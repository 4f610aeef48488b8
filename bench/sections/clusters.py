"""The estimators HDBSCAN and DBSCAN, from points to labels."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from sklearn import cluster
from sklearn.metrics import adjusted_rand_score

import nearpair.sklearn
from harness import WORK, inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.peers import THREADS
from harness.process import Process
from harness.timing import Contender, Turn, contender, race, time_turn

_MIN_SAMPLES = 10
_FEW = 20_000  # scikit-learn's HDBSCAN takes quadratic time, and so hours for a million


def _fast_hdbscan(points: Points) -> Any:
    os.environ.setdefault("NUMBA_CACHE_DIR", str(WORK / "numba"))
    import fast_hdbscan  # only in a child, since Numba's threads do not survive a fork

    # Its min_samples leaves out the point itself.
    estimator = fast_hdbscan.HDBSCAN(min_cluster_size=_MIN_SAMPLES, min_samples=_MIN_SAMPLES - 1)
    return estimator.fit_predict(points)


def _compiled_first(name: str, call: Callable[[Points], Any], points: Points) -> Contender:
    """An untimed call on a few points lets Numba compile, or load what it has compiled."""

    def serve(first: bool, limit: float) -> Turn:
        if first:
            call(points[:5000])
        return time_turn(partial(call, points), np.asarray, first, limit)

    return Contender(name, Process(serve))


def _same_but_for_ties(ours: Any, theirs: Any) -> bool:
    """A point that is noise has a cluster to itself."""
    alone = -1 - np.arange(len(ours))
    partitions = (np.where(labels < 0, alone, labels) for labels in (ours, theirs))
    return bool(adjusted_rand_score(*partitions) > 0.9)


def _cases(bench: Bench, count: int, work: str) -> Iterator[tuple[str, Points]]:
    for label, make in inputs.standard(count):
        if bench.wants(name := f"{label}: {work}"):
            yield name, make()


def _hdbscan(
    bench: Bench, name: str, points: Points, with_scikit_learn: bool, *target: float
) -> None:
    ours = bench.ours(
        partial(nearpair.sklearn.HDBSCAN(_MIN_SAMPLES).fit_predict, points), np.asarray
    )
    theirs = cluster.HDBSCAN(_MIN_SAMPLES, n_jobs=THREADS, copy=False)
    peers = [
        _compiled_first("fast_hdbscan", _fast_hdbscan, points),
        contender("scikit-learn", partial(theirs.fit_predict, points), np.asarray),
    ][: 0 if bench.alone else 1 + with_scikit_learn]
    race([ours], peers)
    at_least, aim = target or (None, None)
    bench.faster(name, ours, peers, at_least, _same_but_for_ties, aim=aim)


def clusters(bench: Bench) -> None:
    for name, points in _cases(bench, bench.size(MILLION), "HDBSCAN, points to labels"):
        _hdbscan(bench, name, points, False, 10, 30)
    for name, points in _cases(bench, _FEW, f"HDBSCAN of {_FEW:,} points"):
        _hdbscan(bench, name, points, True)
    for name, points in _cases(bench, bench.size(MILLION), "DBSCAN, the estimator"):
        radius = inputs.radius_for(points, len(points) * _MIN_SAMPLES // 2)
        ours, theirs = (
            partial(kind(radius, min_samples=_MIN_SAMPLES, n_jobs=THREADS).fit_predict, points)
            for kind in (nearpair.sklearn.DBSCAN, cluster.DBSCAN)
        )
        peers = [] if bench.alone else [contender("scikit-learn", theirs, np.asarray, allowance=2)]
        bench.compare(name, bench.ours(ours, np.asarray), peers)
