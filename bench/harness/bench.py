"""What a section of the benchmark works with: it makes contenders and records rows."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

import nearpair

from .inputs import Points
from .peers import Peer
from .process import in_child
from .rows import Figure, Row, Target
from .timing import LIMIT_SECONDS, Contender, contender, race, time_once

_AVX2_ALLOWANCE = 1.0


def close(ours: Any, theirs: Any, tolerance: float = 1e-7) -> bool:
    """Integers must be equal. Peers round distances in their own ways."""
    if np.shape(ours) != np.shape(theirs):
        return False
    if np.asarray(ours).dtype.kind in "iu":
        return np.array_equal(ours, theirs)
    return np.allclose(ours, theirs, rtol=tolerance, atol=0)


def _slab(points: Points) -> Points:
    """A sixteenth of the points at their full density, on which to choose a peer's options."""
    count = min(max(len(points) // 16, 4000), len(points))
    return points[np.sort(np.argpartition(points[:, 0], count - 1)[:count])]


def _quickest_options(peer: Peer, points: Points) -> dict[str, Any]:
    if len(peer.variants) == 1:
        return peer.variants[0]
    call = partial(peer.call, peer.prepare(_slab(points)))
    runs = 2 if points.shape[1] <= 3 else 1

    def seconds(options: dict[str, Any]) -> float:
        trial = partial(time_once, partial(call, **options), LIMIT_SECONDS)
        try:
            return in_child(lambda: min(trial()[0] for _ in range(runs)))
        except (RuntimeError, TimeoutError):  # Corrfunc runs out of memory on its finest grid
            return np.inf

    return min(peer.variants, key=seconds)


def _figure(timed: Contender) -> Figure:
    return Figure(timed.name, timed.times, timed.stopped)


def _finished_avx2(ours: Contender) -> Contender | None:
    if ours.avx2 is None or ours.stopped or ours.avx2.stopped:
        return None
    if not np.array_equal(ours.answer, ours.avx2.answer):
        raise AssertionError("AVX2 and AVX-512 disagree")
    return ours.avx2


@dataclass
class Bench:
    scale: float = 1.0
    pattern: str = ""  # only rows whose names match it
    alone: bool = False  # no peers
    rows: list[Row] = field(default_factory=list)

    def size(self, full: int) -> int:
        return max(round(full * self.scale), 2)

    def wants(self, *names: str) -> bool:
        return any(re.search(self.pattern, name) for name in names)

    def ours(
        self,
        call: Callable[[], Any],
        digest: Callable[[Any], Any] | None = None,
        name: str = "nearpair",
    ) -> Contender:
        """A call of nearpair, which also runs with AVX2 only if the machine has more."""
        ours = contender(name, call, digest)
        if nearpair.simd() == "avx512":
            ours.avx2 = contender(name, call, digest, simd="avx2", allowance=_AVX2_ALLOWANCE)
        return ours

    def peers(self, points: Points, peers: Iterable[Peer]) -> list[Contender]:
        """Each peer with its quickest options."""

        def tuned(peer: Peer) -> Contender:
            call = partial(peer.call, peer.prepare(points), **_quickest_options(peer, points))
            return contender(peer.name, call, peer.digest)

        return [] if self.alone else [tuned(peer) for peer in peers]

    def compare(
        self,
        name: str,
        ours: Contender,
        peers: Sequence[Contender],
        at_least: float | Mapping[str, float] | None = None,
    ) -> None:
        """Races, and records the row. Targets given by peer make rows for the printed report."""
        race([ours], peers)
        if not isinstance(at_least, Mapping):
            self.faster(name, ours, peers, at_least)
            return
        self.faster(name, ours, peers)
        for peer in peers:
            if target := at_least.get(peer.name):
                self.faster(f"{name}, against {peer.name}", ours, [peer], target, in_docs=False)

    def faster(
        self,
        name: str,
        ours: Contender,
        peers: Sequence[Contender],
        at_least: float | None = None,
        agree: Callable[[Any, Any], bool] = close,
        *,
        aim: float | None = None,
        in_docs: bool = True,
    ) -> None:
        """After a race, records how many times faster we are than the fastest peer."""
        for peer in peers:
            if not (ours.stopped or peer.stopped or agree(ours.answer, peer.answer)):
                raise AssertionError(f"{name}: {peer.name} has {peer.answer}, not {ours.answer}")
        against = sorted(map(_figure, peers), key=lambda figure: figure.median)
        row = Row(name, _figure(ours), against, target=Target(at_least, aim), in_docs=in_docs)
        if (avx2 := _finished_avx2(ours)) and against:
            row.avx2_ratio = against[0].median / avx2.seconds
        self.record(row)

    def slower(
        self, name: str, ours: Contender, base: Contender, at_most: float | None = None
    ) -> None:
        """After a race, records nearpair's time as a multiple of another time."""
        row = Row(name, _figure(ours), [_figure(base)], is_cost=True, target=Target(at_most))
        if avx2 := _finished_avx2(ours):
            row.avx2_ratio = avx2.seconds / (_finished_avx2(base) or base).seconds
        self.record(row)

    def memory(self, name: str, used: int, base_name: str, base: float, at_most: float) -> None:
        ours, against = Figure("nearpair", [used]), [Figure(base_name, [base])]
        self.record(Row(name, ours, against, is_cost=True, unit="bytes", target=Target(at_most)))

    def record(self, row: Row) -> None:
        self.rows.append(row)
        print(f"  {row}", flush=True)
