"""Times queries on kept trees, in the child process that holds one contender's trees."""

from collections import deque
from collections.abc import Iterable
from functools import partial
from itertools import repeat
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np

from .inputs import Points
from .kept_trees import KeptTree, Reader, Search
from .peers import LEAF_SIZES, THREADS
from .timing import LIMIT_SECONDS, Turn, time_once

_TURN_SECONDS = 0.02
_MOST_CHECKED = 1000  # queries of one call


class Work(NamedTuple):
    size: int  # points in each call
    k: int | None  # None for the radius
    outside: bool = False

    @property
    def stretch(self) -> int:
        """Queries between readings of the clock. Those from outside can be many times slower."""
        return 100 if self.outside else 1000


class Scene(NamedTuple):
    points: Points
    radius: float
    inside: Points  # queries drawn like the points
    outside: Points

    def answer(self, k: int | None, read: Reader, result: Any, queries: Points) -> Any:
        """Neighbours are compared by their distances, since near ties may go either way."""
        rows = np.arange(0, len(queries), -(-len(queries) // _MOST_CHECKED))
        found = np.asarray(read(result, rows), np.int64)
        return np.linalg.norm(self.points[found] - queries[rows], axis=1) if k else found


class Keeper:
    """Builds each tree when it is first needed. Every call gets the next queries of the scene."""

    def __init__(self, kind: type[KeptTree], scene: Scene) -> None:
        self._kind, self._scene = kind, scene
        self._trees: dict[int, Any] = {}
        self._options: dict[Work, tuple[int, int]] = {}
        self._next_query = 0

    def _search(self, work: Work, leaf_size: int, threads: int) -> Search:
        if leaf_size not in self._trees:
            self._trees[leaf_size] = self._kind(self._scene.points, leaf_size, THREADS)
        tree = self._trees[leaf_size]
        return tree.nearest(work.k, threads) if work.k else tree.within(self._scene.radius, threads)

    def _take(self, work: Work) -> Points:
        """The queries for one stretch, as an array for each call."""
        pool = self._scene.outside if work.outside else self._scene.inside
        calls = max(work.stretch // work.size, 1)
        if self._kind.loops_in_c:
            calls *= 10  # or entering the loop from Python would count
        if self._next_query + calls * work.size > len(pool):
            self._next_query = 0
        start, self._next_query = self._next_query, self._next_query + calls * work.size
        return pool[start : self._next_query].reshape(calls, work.size, -1)

    def _time_stretch(
        self, work: Work, search: Search, limit: float, check: bool = False
    ) -> tuple[float, int, Any]:
        """The seconds, the number of calls and, if asked for, the answer."""
        batches: Any = self._take(work)
        calls = len(batches)
        if self._kind.loops_in_c:
            batches = batches.reshape(1, calls, -1)
        bare = work.size == 1 and self._kind.takes_one_point and not self._kind.loops_in_c
        arguments = [list(batches[:, 0] if bare else batches), *map(repeat, search.arguments)]
        run = partial(deque, map(search.function, *arguments), None if check else 1)
        seconds, results = time_once(run, limit)
        if not check:
            return seconds, calls, None
        answer = partial(self._scene.answer, work.k, search.read)
        return seconds, calls, np.concatenate(list(map(answer, results, batches)))

    def _quickest(self, work: Work, choices: Iterable[tuple[int, int]]) -> tuple[int, int]:
        times: dict[tuple[int, int], list[float]] = {options: [] for options in choices}
        for options in [*times, *times] if len(times) > 1 else []:
            search = self._search(work, *options)
            times[options].append(self._time_stretch(work, search, LIMIT_SECONDS)[0])
        return min(times, key=lambda options: min(times[options], default=0))

    def _tuned(self, work: Work) -> Search:
        """With the thread count, and then the leaf size, that prove quickest for such calls."""
        trial = work._replace(size=min(work.size, 2 * work.stretch))
        if trial not in self._options:
            options = LEAF_SIZES[1], 1
            if self._kind.has_options:
                counts = {1, max(THREADS // 2, 1), THREADS} if work.size > 1 else {1}
                threads = self._quickest(trial, [(options[0], count) for count in counts])[1]
                options = self._quickest(trial, [(size, threads) for size in LEAF_SIZES])
            self._options[trial] = options
        return self._search(work, *self._options[trial])

    def take_turn(self, first: bool, limit: float, work: Work) -> Turn:
        search = self._tuned(work)
        if first:
            self._next_query = 0  # so that everyone answers the same queries
        seconds, calls, answer = self._time_stretch(work, search, limit, check=first)
        times = [seconds] if seconds >= _TURN_SECONDS else []  # a short one only warms up
        while sum(times) < _TURN_SECONDS:
            times.append(self._time_stretch(work, search, limit)[0])
        return median_low(times) / calls, answer
