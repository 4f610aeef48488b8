"""Times contenders in interleaved rounds, so that a slow spell of the machine hits them all."""

import os
import signal
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import median_low
from typing import Any

from .process import Process

ROUNDS = 3
MOST_ROUNDS = 7
SPARE_SECONDS = 2.0  # rounds are added, up to MOST_ROUNDS, until a race has taken this long
TURN_SECONDS = 0.05  # a quicker call is repeated within its turn
WARM_UP_SECONDS = 0.25  # a quicker first call is not counted
LIMIT_SECONDS = 90.0
PATIENCE_SECONDS = 4.0  # no peer is stopped sooner, since a cold start can cost a second or two
# A peer sits out while its best time is over this many times the fastest peer's median.
FIRST_MARGIN, LATER_MARGIN = 1.5, 1.15

Turn = tuple[float, Any]  # the seconds for one call and, in the first round, the answer


@dataclass(eq=False)
class Contender:
    """Its process serves `(first, limit, *request)` with a Turn. A race fills in the results."""

    name: str
    process: Process
    request: tuple[Any, ...] = ()
    keep_process: bool = False  # for later races
    limit: float = LIMIT_SECONDS
    # It runs no more after this many seconds in all. It runs once only if that takes twice as long.
    allowance: float = 5.0
    avx2: "Contender | None" = None  # the same call without AVX-512, which runs beside it

    times: list[float] = field(default_factory=list)  # one for each round
    answer: Any = None
    stopped: bool = False  # then its last time is only the limit

    @property
    def seconds(self) -> float:
        return median_low(self.times)

    def take_turn(self, limit: float) -> None:
        first = not self.times
        try:
            seconds, answer = self.process.ask(first, limit, *self.request)
        except TimeoutError:
            seconds, answer, self.stopped = limit, None, True
        self.times.append(seconds)
        if first:
            self.answer = answer

    def is_done(self) -> bool:
        allowance = self.allowance if len(self.times) > 1 else 2 * self.allowance
        return self.stopped or sum(self.times) >= allowance


def time_once(call: Callable[[], Any], limit: float) -> tuple[float, Any]:
    """The seconds and the result. At the limit, an alarm ends this process."""
    signal.setitimer(signal.ITIMER_REAL, limit)
    try:
        start = time.perf_counter()
        result = call()
        return time.perf_counter() - start, result
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def time_turn(
    call: Callable[[], Any], digest: Callable[[Any], Any] | None, first: bool, limit: float
) -> Turn:
    """Neither the digest nor the freeing of a result is timed."""
    seconds, result = time_once(call, limit)
    answer = digest(result) if first and digest else None
    del result
    times = [] if first and seconds < WARM_UP_SECONDS else [seconds]
    while sum(times) < TURN_SECONDS:
        times.append(time_once(call, limit)[0])
    return median_low(times), answer


def contender(
    name: str,
    call: Callable[[], Any],
    digest: Callable[[Any], Any] | None = None,
    *,
    repeats: int = 1,
    simd: str | None = None,
    **settings: Any,
) -> Contender:
    """`digest` turns the call's result into an answer. The call does its work `repeats` times."""

    def serve(first: bool, limit: float) -> Turn:
        if simd:
            os.environ["NEARPAIR_SIMD"] = simd
        seconds, answer = time_turn(call, digest, first, limit)
        return seconds / repeats, answer

    return Contender(name, Process(serve), **settings)


def _fastest(peers: Sequence[Contender]) -> float:
    return min((peer.seconds for peer in peers if peer.times), default=float("inf"))


def race(
    contenders: Sequence[Contender],
    peers: Sequence[Contender] = (),
    rounds: int = ROUNDS,
    spare_seconds: float = SPARE_SECONDS,
) -> None:
    """Gives everyone a turn in each round, in alternating order.

    Only the fastest of `peers` matters, so those that lose clearly are stopped or sit out. List the
    likely winner first: its time limits the rest.
    """
    everyone = [each for one in (*contenders, *peers) for each in (one, one.avx2) if each]
    start = time.perf_counter()
    try:
        for each in everyone:
            limit = max(FIRST_MARGIN * _fastest(peers), PATIENCE_SECONDS)
            each.take_turn(min(limit, each.limit) if each in peers else each.limit)
        for number in range(1, max(rounds, MOST_ROUNDS)):
            if number >= rounds and time.perf_counter() - start >= spare_seconds:
                break
            too_slow = (FIRST_MARGIN if number == 1 else LATER_MARGIN) * _fastest(peers)
            for each in everyone[:: -1 if number % 2 else 1]:
                if not (each.is_done() or (each in peers and min(each.times) > too_slow)):
                    each.take_turn(each.limit)
    finally:
        for each in everyone:
            if not each.keep_process:
                each.process.close()
