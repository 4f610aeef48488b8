"""Times the installed nearpair against another build of it, in paired, interleaved runs.

The other build's interpreter needs only nearpair and NumPy. Both must give the same answers.
"""

import argparse
import os
import re
import shutil
import sys
from collections.abc import Callable
from contextlib import closing
from functools import lru_cache, partial
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

import nearpair
from harness import answers, inputs
from harness.inputs import MILLION, Points
from harness.process import Process, answer_requests
from harness.rows import round_ratios, show_time
from harness.timing import Contender, Turn, race, time_turn
from support import shapes

ROUNDS = 7
SLOWER = 1.03  # A row is marked from this ratio on, if it also lost all rounds but one.

Job = Callable[[], Any]


def _closest(points: Points, k: int = 1000, **options: Any) -> Job:
    return partial(nearpair.closest_pairs, points, k, **options)


def _neighbors(points: Points, k: int = 1, **options: Any) -> Job:
    return partial(nearpair.nearest_neighbors, points, k, **options)


def _with_radius(query: Callable[..., Any], points: Points, **space: Any) -> Job:
    return partial(query, points, inputs.radius_for(points, 5 * len(points), **space), **space)


def _two_sets(job: Callable[..., Job], points: Points) -> Job:
    return job(points[: len(points) // 2], other=points[len(points) // 2 :])


def _tiny(query: Callable[[Points], Any], sets: list[Points]) -> Job:
    return lambda: [query(points) for points in sets]


def cases(scale: float) -> dict[str, Callable[[], Job]]:
    """For each row, a function that makes its input and returns the call to time."""

    def size(full: int) -> int:
        return max(round(full * scale), 200)

    def uniform(dimension: int, full: int = MILLION) -> Points:
        return inputs.uniform(size(full), dimension)

    def clustered(dimension: int) -> Points:
        return inputs.clustered(size(MILLION), dimension)

    within = partial(_with_radius, nearpair.pairs_within)
    half, tenth = MILLION // 2, MILLION // 10
    return {
        "closest, k = 1, 2-D": lambda: _closest(uniform(2), 1),
        "closest, k = 1, 3-D clustered": lambda: _closest(clustered(3), 1),
        "closest, k = 1,000, 2-D clustered": lambda: _closest(clustered(2)),
        "closest, k = 1,000, 3-D": lambda: _closest(uniform(3)),
        "closest, k = 1,000, a lattice": lambda: _closest(shapes.lattice(size(MILLION))),
        "within, 2-D clustered": lambda: within(clustered(2)),
        "within, 3-D": lambda: within(uniform(3)),
        "count, 3-D": lambda: _with_radius(nearpair.count_pairs, uniform(3)),
        "groups, 3-D": lambda: _with_radius(nearpair.groups, uniform(3)),
        "neighbours, k = 1, 2-D clustered": lambda: _neighbors(clustered(2)),
        "neighbours, k = 1, 3-D": lambda: _neighbors(uniform(3)),
        "neighbours, k = 10, 3-D": lambda: _neighbors(uniform(3, half), 10),
        "neighbours, k = 100, 3-D": lambda: _neighbors(uniform(3, tenth // 2), 100),
        "two sets, closest": lambda: _two_sets(_closest, uniform(3)),
        "two sets, neighbours": lambda: _two_sets(_neighbors, uniform(3)),
        "spanning tree, 3-D": lambda: partial(nearpair.minimum_spanning_tree, uniform(3, half)),
        "farthest, a ball": lambda: partial(nearpair.farthest_pairs, inputs.ball(size(MILLION))),
        "select, 3-D": lambda: partial(nearpair.distance_quantile, uniform(3, 20_000), 0.5),
        "sky, closest": lambda: _closest(inputs.sky(size(MILLION)), metric="sky"),
        "sky, within": lambda: within(inputs.sky(size(half)), metric="sky"),
        "periodic box, within": lambda: within(uniform(3, half), box=1),
        "periodic box, neighbours": lambda: _neighbors(uniform(3, half), box=1),
        "8-D, closest": lambda: _closest(uniform(8, tenth)),
        "8-D, neighbours": lambda: _neighbors(uniform(8, tenth // 2)),
        "128-D, closest": lambda: _closest(uniform(128, 6000)),
        "128-D, neighbours": lambda: _neighbors(uniform(128, 6000)),
        "tiny calls, closest": lambda: _tiny(nearpair.closest_pair, shapes.tiny_sets(2000)),
        "tiny calls, neighbours": lambda: _tiny(nearpair.nearest_neighbors, shapes.tiny_sets(2000)),
        "calls on 1,000 points": lambda: _tiny(
            nearpair.closest_pair, [inputs.uniform(1000, 3)] * 100
        ),
    }


def _digest(result: Any) -> list[int]:
    """Sums of the result's bits. The order of unsorted pairs may differ between builds."""
    if isinstance(result, list):
        return [number for each in result for number in _digest(each)]
    if isinstance(result, nearpair.Pairs):
        return [*answers.pairs_answer(result).tolist(), *_digest(np.sort(result.distance))]
    if isinstance(result, tuple):
        return _digest(list(result))
    bits = np.asarray(result, np.float64).ravel().view(np.uint64)
    return [int((bits * np.arange(1, 2 * len(bits), 2, dtype=np.uint64)).sum())]


@lru_cache(maxsize=1)
def _job(name: str, scale: float) -> Job:
    return cases(scale)[name]()


def _serve(*request: Any) -> Turn | str:
    if not request:
        return os.path.dirname(nearpair.__file__)
    first, limit, name, scale = request
    return time_turn(_job(name, scale), _digest, first, limit)


class Interpreter(Process):
    """Runs this script afresh under a given Python."""

    def __init__(self, python: str) -> None:
        super().__init__(_serve)
        self._python = python

    def run_child(self, connection: Connection) -> None:
        os.set_inheritable(connection.fileno(), True)
        os.execvp(self._python, [self._python, __file__, "--serve", str(connection.fileno())])


def compare(name: str, processes: list[Process], scale: float, rounds: int) -> tuple[bool, bool]:
    """Prints a row. Returns whether this build is slower, and whether its answer differs."""
    this, other = (
        Contender(name, process, (name, scale), keep_process=True, allowance=np.inf)
        for process in processes
    )
    race([this, other], rounds=rounds)
    ratio, ratios = this.seconds / other.seconds, round_ratios(this.times, other.times)
    lost = sum(each > 1 for each in ratios)
    slower, differs = ratio >= SLOWER and lost >= len(ratios) - 1, this.answer != other.answer
    print(
        f"{name:35}{show_time(this.seconds):>9}{show_time(other.seconds):>9}{ratio:7.2f}",
        f" {min(ratios):.2f} to {max(ratios):.2f}  {lost} of {len(ratios)}",
        *["SLOWER"] * slower,
        *["ANSWERS DIFFER"] * differs,
        flush=True,
    )
    return slower, differs


def main() -> int:
    if sys.argv[1:2] == ["--serve"]:
        answer_requests(Connection(int(sys.argv[2])), _serve)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter that has the other build")
    parser.add_argument("--rows", default="", metavar="REGEX", help="such as 'neighbours'")
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="at least this many")
    parser.add_argument("--scale", type=float, default=1.0, help="multiply the sizes by this")
    arguments = parser.parse_args()
    names = [name for name in cases(arguments.scale) if re.search(arguments.rows, name)]
    if not names:
        parser.error(f"no row matches {arguments.rows}")
    if shutil.which(arguments.python) is None:
        parser.error(f"{arguments.python} is not a program")

    with (
        closing(Interpreter(sys.executable)) as this,
        closing(Interpreter(arguments.python)) as other,
    ):
        print(f"this:  {this.ask()}\nother: {other.ask()}")
        print(f"{'work':35}{'this':>9}{'other':>9}{'ratio':>7}  {'by round':12}  lost")
        marks = [compare(name, [this, other], arguments.scale, arguments.rounds) for name in names]
    slower, differing = map(sum, zip(*marks, strict=True))
    print(f"{slower} slower, {differing} with other answers")
    return 1 if slower or differing else 0


if __name__ == "__main__":
    sys.exit(main())
