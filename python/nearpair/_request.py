"""The options that every query takes, checked and packed for the C extension."""

import itertools
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import as_choice, as_count, as_doubles, as_metric
from ._column_order import check_angle_order, check_same_order, labels_of, latitude_axis_of
from ._labels import Labels, read_labels
from ._points import Points, as_points, columns_of
from ._progress import ProgressBar
from ._units import compare_units, units_of

_EMPTY_LIST = 0, 1  # The shape that as_points gives it.
_SPHERES = {_core.EARTH: 0, _core.SKY: 1}  # The axis of the latitude.
_ALGORITHM_NAMES = itertools.takewhile(bool, map(_core.algorithm_name, itertools.count()))
ALGORITHMS = {name: number for number, name in enumerate(_ALGORITHM_NAMES)}


@dataclass
class Stats:
    """What a query did. Pass one as `stats=`: the search overwrites it, even if it fails."""

    distances: int = 0
    """Distances computed between points."""
    table_steps: int = 0
    """The sweeps: steps in the y-table. The two recursions: points projected onto a cut."""
    rounds: int = 0
    """lenhof-smid: rounds of the search for delta."""
    sigma: int = 0
    """lenhof-smid: pairs that share a cube of the delta-covering."""
    delta: float = 0.0
    """lenhof-smid: the side of those cubes."""
    peak_bytes: int = 0
    """The most memory held at once, the result included."""
    phases: dict[str, float] = field(default_factory=dict)
    """Seconds spent in each phase, in order."""
    path: str | None = None
    """How the answer was found: the algorithm, or a word such as "tree", "tiny" or "sets"."""
    nodes: int = 0
    """Nodes, or pairs of nodes, that the tree's walks stopped at."""

    def _record(
        self,
        distances: int,
        table_steps: int,
        rounds: int,
        sigma: int,
        delta: float,
        peak_bytes: int,
        phases: list[tuple[str, float]],
        path: str | None,
        nodes: int,
    ) -> None:
        self.distances, self.table_steps, self.peak_bytes = distances, table_steps, peak_bytes
        self.rounds, self.sigma, self.delta = rounds, sigma, delta
        totals: dict[str, float] = {}
        for name, seconds in phases:
            totals[name] = totals.get(name, 0.0) + seconds
        self.phases, self.path, self.nodes = totals, path, nodes


class Options(TypedDict, total=False):
    """The keyword options of every query.

    metric: "euclidean" (the default), "manhattan", "chebyshev", or a number p >= 1 or infinity;
        "earth" (latitude, longitude in degrees; metres); "sky" (right ascension, declination in
        degrees; degrees); "cosine" (1 - cos, from 0 to 2).
    box: periodic lengths, one for all axes or one for each (0 leaves an axis open), or a 2x2 or
        3x3 cell with its vectors as rows. Distances are to the nearest image. With `by`, an array
        of shape (sets, d, d) is a cell for each set, in ascending order of label.
    by, other_by: a label, an integer or text, for each of `points` and of `other`. Points with one
        label form a set, which is solved as if it were alone. Indices stay rows of the whole input,
        lists follow one another in ascending order of label, and counts are totals.
    threads: at most this many. The default is `default_threads()`.
    algorithm: "auto" (the default), "brute", "sweep", "sweep-adjacent", "bentley-shamos",
        "divide-and-conquer", "lenhof-smid" or "signature", which may be wrong.
    memory_budget: bytes for the work and its result together, past which the query raises
        MemoryError. The default is `default_memory_budget()`.
    progress: True for a tqdm bar, or a function of (phase, fraction), which cancels by raising.
    stats: a `Stats` to fill in.
    """

    metric: str | float
    box: ArrayLike | None
    by: ArrayLike | None
    other_by: ArrayLike | None
    threads: int | None
    algorithm: str
    memory_budget: int | None
    progress: bool | Callable[[str, float], object] | None
    stats: Stats | None


_OPTION_NAMES = Options.__optional_keys__


class Settings(NamedTuple):
    """The options as call_convert reads them."""

    metric: int
    p: float
    box: NDArray[np.float64] | None
    algorithm: int
    threads: int
    memory_budget: int
    on_progress: Callable[[str, float], object] | None
    on_stats: Callable[..., None] | None
    labels: Labels | None = None


class IndexedPoints:
    """What a query needs of an `Index`, which is built on the queries."""

    _handle: _core.Index
    _metric: str | float
    _labels: list[str]  # These two are of the points as they were given.
    _units: set[str]


PointSet: TypeAlias = ArrayLike | IndexedPoints

# (points, other, settings, handles_signals()). A named tuple would slow a small query.
Request: TypeAlias = tuple[Points | _core.Index, Points | _core.Index | None, Settings, bool]


def make_request(points: PointSet, other: PointSet | None, options: Options) -> Request:
    if not options and other is None and type(points) is np.ndarray and points.size:
        return as_points(points), None, _DEFAULT_SETTINGS, handles_signals()  # For tiny sets' sake.
    settings = _read_options(options) if options else _DEFAULT_SETTINGS
    latitude_axis = _SPHERES.get(settings.metric)
    index = points if isinstance(points, IndexedPoints) else other
    if isinstance(index, IndexedPoints):
        if "metric" not in options:
            latitude_axis = latitude_axis_of(index._metric)
        elif settings.metric == _core.EUCLIDEAN:  # To the library that means "the index's".
            settings = settings._replace(metric=_core.MINKOWSKI, p=2.0)
    if other is not None or latitude_axis is not None:
        check_names_and_units(points, other, latitude_axis)
    first = _as_set(points, "points")
    second = None if other is None else _as_set(other, "other")
    if first.shape == _EMPTY_LIST and not isinstance(first, _core.Index):
        first = np.empty((0, _implied_dimension(second, settings)))
    if isinstance(second, np.ndarray) and second.shape == _EMPTY_LIST:
        second = np.empty((0, first.shape[1]))
    if second is not None and first.shape[1] != second.shape[1]:
        _refuse_bare_point(
            points if first.shape[1] == 1 else other if second.shape[1] == 1 else None
        )
    by, other_by = options.get("by"), options.get("other_by")
    if by is not None or other_by is not None:
        sizes = set_sizes((first, second, settings, False))
        settings = settings._replace(labels=read_labels(by, other_by, sizes))
    return first, second, settings, handles_signals()


def check_names_and_units(points: object, other: object, latitude_axis: int | None) -> None:
    """Refuse sets whose plain numbers, taken by position, would give wrong distances."""
    (labels, units), (other_labels, other_units) = _marks(points, "points"), _marks(other, "other")
    if units or other_units:
        compare_units(units, other_units, ("points", "other"), latitude_axis is not None)
    if labels or other_labels:
        check_same_order(labels, other_labels, "points and other")
        for given, names, name in (points, labels, "points"), (other, other_labels, "other"):
            if not isinstance(given, IndexedPoints):  # An index was checked when it was built.
                check_angle_order(names, name, latitude_axis)


def set_sizes(request: Request) -> tuple[int, ...]:
    points, other, _, _ = request
    return (points.shape[0],) if other is None else (points.shape[0], other.shape[0])


def handles_signals() -> bool:
    """Whether Ctrl-C is delivered to this thread. Queries on the others never wait for the GIL."""
    return threading.get_ident() == threading.main_thread().ident


def _read_options(options: Options) -> Settings:
    if not _OPTION_NAMES.issuperset(options):
        unknown, known = min(options.keys() - _OPTION_NAMES), ", ".join(Options.__annotations__)
        raise TypeError(f"unexpected keyword argument {unknown!r}: the options are {known}")
    metric, p = as_metric(options.get("metric", "euclidean"))
    box, stats = options.get("box"), options.get("stats")
    threads, budget = options.get("threads"), options.get("memory_budget")
    if stats is not None and not isinstance(stats, Stats):
        raise TypeError(f"stats must be a nearpair.Stats to fill in, not {type(stats).__name__}")
    return Settings(
        metric,
        p,
        None if box is None else np.atleast_1d(as_doubles(box, "box")),
        as_choice(options.get("algorithm", "auto"), ALGORITHMS, "algorithm"),
        0 if threads is None else as_count(threads, "threads"),
        0 if budget is None else as_count(budget, "memory_budget"),
        _progress_callback(options.get("progress")),
        None if stats is None else stats._record,
    )


def _marks(given: object, name: str) -> tuple[list[str], set[str]]:
    if isinstance(given, IndexedPoints):
        return given._labels, given._units
    if given is None or (type(given) is np.ndarray and not given.dtype.names):
        return [], set()
    return (labels_of(given, name), units_of(given))


def _as_set(given: PointSet, name: str) -> Points | _core.Index:
    return given._handle if isinstance(given, IndexedPoints) else as_points(given, name)


def _refuse_bare_point(given: PointSet | None) -> None:
    if (
        not isinstance(given, IndexedPoints | None)
        and np.ndim(given) == 1
        and not columns_of(given, "")
    ):
        raise ValueError(
            "the two sets differ in dimension: a flat list is points on a line, so write one "
            "point as [[x, y]]"
        )


def _implied_dimension(other: Points | _core.Index | None, settings: Settings) -> int:
    """An empty list has no dimension of its own, so it takes the one that suits the call."""
    if other is not None and other.shape != _EMPTY_LIST:
        return int(other.shape[1])
    if settings.metric in _SPHERES:
        return 2
    return 1 if settings.box is None else max(settings.box.shape[-1], 1)


def _progress_callback(progress: object) -> Callable[[str, float], object] | None:
    if progress is None or progress is False:
        return None
    if progress is True:
        return ProgressBar()
    if callable(progress):
        return progress
    raise TypeError(f"progress must be True, False or a function, not {type(progress).__name__}")


_DEFAULT_SETTINGS = _read_options({})
