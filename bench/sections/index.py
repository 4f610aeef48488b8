"""An index that is built once and queried many times, against peers that keep their trees."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cached_property, partial
from typing import Any, NamedTuple

import nearpair
from harness import compiled, inputs, kept_trees
from harness.bench import Bench, close
from harness.inputs import MILLION, Points
from harness.keeper import Keeper, Scene, Work
from harness.kept_trees import KeptTree, Nearpair, NearpairLoop
from harness.peers import LEAF_SIZES, THREADS, Peer
from harness.process import Process
from harness.timing import Contender, contender, race

_PEERS: list[type[KeptTree]] = [
    kept_trees.Flannrust,
    kept_trees.Nanoflann,
    kept_trees.Pykdtree,
    kept_trees.Napf,
    kept_trees.SciPy,
]
_SEARCHES = {"k = 1": 1, "k = 10": 10, "radius": None}
_IN_REACH = 10
_FEW = 10
_agree = partial(close, tolerance=1e-12)


class Call(NamedTuple):
    label: str
    size: int
    at_least: float
    aim: float
    from_outside: tuple[str, ...] = ("k = 1",)  # the searches that are also made from there
    finalists: int = 0  # if set, only so many peers run, as a race of shorter calls ranks them


_FROM_C = Call("one from C", 1, 1.5, 3)
_FROM_PYTHON = Call("one from Python", 1, 1.5, 3)
_CALLS = [
    _FROM_C,
    _FROM_PYTHON,
    Call("30 a call", 30, 2, 5),
    Call("1,000 a call", 1000, 2, 5, from_outside=("k = 1", "k = 10")),
    Call("100,000 a call", 100_000, 2, 5, finalists=2),
    Call("1,000,000 a call", MILLION, 6, 12, from_outside=(), finalists=1),
]


class Rows:
    """The rows for one set of points, which share their contenders' processes and trees."""

    def __init__(
        self, bench: Bench, label: str, make: Callable[[int], Points], cleanup: ExitStack
    ) -> None:
        self.bench, self.label, self._make, self._cleanup = bench, label, make, cleanup
        self._processes: dict[type[KeptTree], Process] = {}
        self._rankings: dict[Work, list[type[KeptTree]]] = {}

    @cached_property
    def scene(self) -> Scene:
        count = self.bench.size(MILLION)
        queries = max(2 * count, 50_000)
        drawn = self._make(count + queries)
        points = drawn[:count].copy()
        radius = inputs.radius_for(points, _IN_REACH * count // 2)
        return Scene(points, radius, drawn[count:], inputs.outside(points, queries // 5))

    def _contender(self, kind: type[KeptTree], work: Work) -> Contender:
        if kind not in self._processes:
            if issubclass(kind, kept_trees.Nanoflann):
                compiled.nanoflann()
            self._processes[kind] = Process(Keeper(kind, self.scene).take_turn)
            self._cleanup.callback(self._processes[kind].close)
        return Contender(kind.name, self._processes[kind], (work,), keep_process=True, allowance=3)

    def _ranked(self, kinds: list[type[KeptTree]], work: Work) -> list[type[KeptTree]]:
        trial = work._replace(size=10 * work.stretch)
        if trial not in self._rankings:
            trials = {kind: self._contender(kind, trial) for kind in kinds}
            race([], list(trials.values()), spare_seconds=0)
            self._rankings[trial] = sorted(trials, key=lambda kind: trials[kind].seconds)
        return self._rankings[trial]

    def _peers(self, call: Call, work: Work) -> list[type[KeptTree]]:
        if self.bench.alone:
            return []
        if call is _FROM_C:
            return [kept_trees.NanoflannLoop]
        kinds = [kind for kind in _PEERS if work.k or kind.has_radius]
        if call is _FROM_PYTHON:  # where napf stands for nanoflann
            kinds.remove(kept_trees.Nanoflann)
        return self._ranked(kinds, work)[: call.finalists] if call.finalists else kinds

    def query(self, call: Call, search: str, outside: bool) -> None:
        name = f"{self.label}: {call.label}, {search}{', outside' if outside else ''}"
        scipy_name = f"{name}, against SciPy"
        against_scipy = call is _FROM_PYTHON and self.bench.wants(scipy_name)
        if not (against_scipy or self.bench.wants(name)):
            return
        size = self.bench.size(call.size) if call.finalists else call.size
        work = Work(size, _SEARCHES[search], outside)
        ours = self._contender(NearpairLoop if call is _FROM_C else Nearpair, work)
        peers = [self._contender(kind, work) for kind in self._peers(call, work)]
        scipy = [peer for peer in peers if against_scipy and peer.name == "SciPy"]
        others = [peer for peer in peers if peer not in scipy]
        race([ours, *scipy], others, rounds=3 if call.finalists else 5, spare_seconds=0)
        self.bench.faster(name, ours, peers, call.at_least, _agree, aim=call.aim)
        if scipy:
            self.bench.faster(scipy_name, ours, scipy, 10, _agree, in_docs=not outside)

    def _answer_of_tree(self, k: int | None, tree: Any) -> Any:
        search = tree.nearest(k, 1) if k else tree.within(self.scene.radius, 1)
        queries = self.scene.inside[:_FEW]
        return self.scene.answer(
            k, search.read, search.function(queries, *search.arguments), queries
        )

    def _building(self, name: str, k: int | None) -> Contender:
        build = partial(Nearpair, self.scene.points)
        return contender(name, build, partial(self._answer_of_tree, k))

    def build(self) -> None:
        if not self.bench.wants(name := f"{self.label}: building"):
            return
        compiled.nanoflann()

        def peer(kind: type[KeptTree]) -> Peer:
            counts = {1, THREADS} if kind.builds_on_threads else {1}
            variants = [{"leaf_size": size, "threads": n} for size in LEAF_SIZES for n in counts]
            return Peer(kind.name, kind, partial(self._answer_of_tree, 1), variants)

        ours = self._building("nearpair", 1)
        peers = self.bench.peers(self.scene.points, map(peer, _PEERS))
        race([ours], peers)
        self.bench.faster(name, ours, peers, 8, _agree, aim=15)

    def without_index(self, search: str) -> None:
        name = f"{self.label}: {_FEW} with no index, {search}"
        passes_name = f"{name}, in passes"
        in_passes = search == "k = 1" and self.bench.wants(passes_name)
        if not (in_passes or self.bench.wants(name)):
            return
        points, radius, inside, _ = self.scene
        k, queries = _SEARCHES[search], inside[:_FEW]
        query = nearpair.nearest_neighbors if k else nearpair.pairs_within
        read = kept_trees.read_kth(k) if k else kept_trees.read_pairs
        ours = contender(
            "nearpair",
            partial(query, queries, k or radius, other=points),
            lambda result: self.scene.answer(k, read, result, queries),
        )
        building = self._building("building", k)
        one_pass = [contender("NumPy's `max`", points.max)] if in_passes else []
        race([ours, building, *one_pass], spare_seconds=0)
        self.bench.faster(name, ours, [building], 5, _agree)
        if in_passes:
            self.bench.slower(passes_name, ours, one_pass[0])

    def memory(self) -> None:
        if self.bench.wants(name := f"{self.label}: memory"):
            points = self.scene.points
            self.bench.memory(name, nearpair.Index(points).nbytes, "the points", points.nbytes, 1.5)


def _sets() -> Iterator[tuple[str, Callable[[int], Points]]]:
    for dimension, thin in [(2, "curve"), (3, "surface")]:
        shapes = {"uniform": inputs.uniform, "clustered": inputs.clustered, thin: inputs.surface}
        for shape, make in shapes.items():
            yield f"{dimension}-D {shape}", partial(make, dimension=dimension)


def index(bench: Bench) -> None:
    for label, make in _sets():
        with ExitStack() as cleanup:
            rows = Rows(bench, label, make, cleanup)
            rows.build()
            for call in _CALLS:
                for search in _SEARCHES:
                    rows.query(call, search, outside=False)
                for search in call.from_outside:
                    rows.query(call, search, outside=True)
            for search in _SEARCHES:
                rows.without_index(search)
            rows.memory()
