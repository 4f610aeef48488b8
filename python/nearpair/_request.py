"""The options that every query takes, checked and packed for the C extension."""

import itertools
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import as_choice, as_count, as_doubles, as_metric, as_radii, as_real, counts_bits
from ._distances import in_own_unit, ratio_of_radii
from ._labels import Labels, read_labels
from ._placement import (
    TABLE_OPTIONS,
    IndexedPoints,
    Placement,
    columns_of_sides,
    is_column_name,
    label_sides,
    needs_placing,
    place,
    values_for_rows,
)
from ._points import READ_IN_PLACE, Points, as_searched
from ._progress import ProgressBar
from ._table import Table

_PLOT_OPTIONS = TABLE_OPTIONS | {"metric", "box"}
_ROW_OPTIONS = frozenset(
    f"{side}{name}" for side in ("", "other_") for name in ("by", "different", "radii")
)
_EMPTY_LIST = 0, 1  # The shape that as_points gives it.
_BITS = _core.HAMMING, _core.JACCARD
_SPHERES = _core.EARTH, _core.GREAT_CIRCLE, _core.SKY
# To the library, EUCLIDEAN beside an index means "the index's".
_EUCLIDEAN_FOR_AN_INDEX: dict[str, Any] = {"metric": _core.MINKOWSKI, "p": 2.0}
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

    columns, other_columns: a table's coordinates, by name, where their names do not settle it.
    unit: of coordinates that state none, such as "m" or "rad". "none" ignores units and systems.
    skip_invalid: leave out the rows that lack a number or a label. The others keep their indices.
    metric: what a table implies, or else "euclidean". Also "manhattan", "chebyshev", or a
        number p >= 1 or infinity; "earth" (latitude, longitude in degrees; metres on WGS 84);
        "great-circle" (the same on a sphere); "sky" (right ascension, declination in degrees;
        degrees); "cosine" (1 - cos, from 0 to 2); "hamming" and "jaccard" (packed bits: integers,
        Booleans or hexadecimal text).
    box: periodic lengths, one for all axes or one for each (0 leaves an axis open), or a 2x2 or
        3x3 cell with its vectors as rows. Distances are to the nearest image. With `by`, an array
        of shape (sets, d, d) is a cell for each set, in ascending order of label.
    by, other_by: a label, an integer or text, for each of `points` and of `other`; a column's name;
        or a list of several columns. Points with one label form a set, which is solved as if it
        were alone. Indices stay rows of the whole input, lists follow one another in ascending
        order of label, and counts are totals.
    different, other_different: labels likewise. Only pairs whose labels differ count, in closest
        pairs, pairs within a radius, counts and neighbours.
    radii, other_radii: a radius for each point, one for all, or a column's name. A pair's distance
        is then the gap between two balls, d - (r_i + r_j), in closest pairs, pairs within a radius,
        counts and groups.
    threads: at most this many. The default is `default_threads()`.
    algorithm: "auto" (the default), "brute", "sweep", "sweep-adjacent", "bentley-shamos",
        "divide-and-conquer", "lenhof-smid" or "signature", which may be wrong.
    memory_budget: bytes for the work and its result together, past which the query raises
        MemoryError. The default is `default_memory_budget()`.
    progress: True for a tqdm bar, or a function of (phase, fraction), which cancels by raising.
    stats: a `Stats` to fill in.
    """

    columns: str | Sequence[str | int] | None
    other_columns: str | Sequence[str | int] | None
    unit: str | Sequence[str] | None
    skip_invalid: bool
    metric: str | float
    box: ArrayLike | None
    by: ArrayLike | None
    other_by: ArrayLike | None
    different: ArrayLike | None
    other_different: ArrayLike | None
    radii: ArrayLike | None
    other_radii: ArrayLike | None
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
    for_plots: dict[str, Any] | None = None  # The options that say where the points lie.
    placement: Placement | None = None  # Unless the sets are plain arrays, or indexes of such.
    different: Labels | None = None
    radii: tuple[NDArray[np.float64] | None, ...] | None = None  # For each set's points.


PointSet: TypeAlias = ArrayLike | IndexedPoints | Table
Radius: TypeAlias = float | str | NDArray[Any]  # A number, a text with a unit, or a quantity.

# (points, other, settings, handles_signals()). A named tuple would slow a small query.
Request: TypeAlias = tuple[Points | _core.Index, Points | _core.Index | None, Settings, bool]


def make_request(
    points: PointSet, other: PointSet | None, options: Options, *hints: Any
) -> Request:
    """`hints` are the later arguments of `place`."""
    is_array = type(points) is np.ndarray and points.dtype in READ_IN_PLACE
    if is_array and not options and other is None:  # For tiny sets' sake.
        array: Any = points
        if len(strides := array.strides) == 2 and 0 not in strides and array.size:
            return array, None, _DEFAULT_SETTINGS, handles_signals()
    settings = _read_options(options) if options else _DEFAULT_SETTINGS
    if (
        (not is_array and needs_placing(points))
        or (other is not None and needs_placing(other))
        or (options and (settings.metric in _BITS or not TABLE_OPTIONS.isdisjoint(options)))
    ):
        given = [points] if other is None else [points, other]
        return _with_radii(_placed(place(given, options, *hints), settings), given, options)
    if (
        "metric" in options
        and settings.metric == _core.EUCLIDEAN
        and (isinstance(points, IndexedPoints) or isinstance(other, IndexedPoints))
    ):
        settings = settings._replace(**_EUCLIDEAN_FOR_AN_INDEX)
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
    request = first, second, settings, handles_signals()
    if _ROW_OPTIONS.isdisjoint(options):
        return request
    given, labels = [points] if other is None else [points, other], list[Labels | None]()
    for option in "by", "different":
        columns = columns_of_sides(given, label_sides(given, options, option), option)
        labels.append(
            read_labels(columns, set_sizes(request), option=option) if any(columns) else None
        )
    settings = settings._replace(labels=labels[0], different=labels[1])
    return _with_radii((first, second, settings, request[3]), given, options)


def _radii_of(
    request: Request, given: Sequence[Any], options: Mapping[str, Any], side: int
) -> NDArray[np.float64] | None:
    _, _, settings, _ = request
    name = ("radii", "other_radii")[side]
    radii = options.get(name)
    if radii is None or is_column_name(given[side], radii):
        table = settings.placement.tables[side] if settings.placement else None
        if settings.placement is None or table is None or table.radii is None:
            return None if radii is None else np.empty(0)
        return table.radii * ratio_of_radii(
            table.radii_unit, settings.metric, settings.placement.unit
        )
    radii = radii if isinstance(radii, str) else values_for_rows(given[side], radii, name)
    values, size = (
        as_doubles(_in_own_unit(radii, name, request, given), name),
        set_sizes(request)[side],
    )
    if values.shape not in ((), (size,)):
        raise ValueError(
            f"{name} must be one number, or one for each of the {size} points, not of shape "
            f"{values.shape}"
        )
    return for_points(request, values if values.ndim else np.full(size, values), side)


def _with_radii(request: Request, given: Sequence[Any], options: Mapping[str, Any]) -> Request:
    if len(given) == 1 and options.get("other_radii") is not None:
        raise ValueError("other_radii needs a second set, in other=")
    radii = tuple(_radii_of(request, given, options, side) for side in range(len(given)))
    if all(own is None for own in radii):
        return request
    return request[0], request[1], request[2]._replace(radii=radii), request[3]


def for_points(request: Request, values: NDArray[Any], side: int) -> NDArray[Any]:
    """From one for each row, one for each point that is not left out."""
    rows = placement.tables[side].rows if (placement := request[2].placement) else None
    return values if rows is None else values[rows]


def reach_of(request: Request) -> float:
    """The most by which a gap is less than the distance of its centres."""
    radii = request[2].radii
    if radii is None:
        return 0.0
    return sum(float(own.max(initial=0)) for own in (radii[0], radii[-1]) if own is not None)


def make_kept_request(points: PointSet, options: Options) -> Request:
    """For an index, whose packed bits will meet those of other sets."""
    if counts_bits(options.get("metric")):
        found = place([points], options | {"has_partner": True})
        return _with_radii(_placed(found, _read_options(options)), [points], options)
    return make_request(points, None, options)


def _placed(found: Placement, settings: Settings) -> Request:
    (metric, p), (first, *second) = as_metric(found.metric), found.sets
    settings = settings._replace(
        metric=metric,
        p=p,
        box=_as_box(found.box),
        labels=found.labels,
        placement=found,
        different=found.different,
    )
    if spoken_for := set().union(*found.spoken_for):
        settings = settings._replace(
            for_plots=(settings.for_plots or {}) | {"spoken_for": spoken_for}
        )
    if metric == _core.EUCLIDEAN and any(isinstance(own, _core.Index) for own in found.sets):
        settings = settings._replace(**_EUCLIDEAN_FOR_AN_INDEX)
    return first, second[0] if second else None, settings, handles_signals()


def as_distance(radius: Any, name: str, request: Request, *sets: object) -> float:
    """In the unit of the distances."""
    if type(radius) is float:
        return radius
    return as_real(
        radius if type(radius) is int else _in_own_unit(radius, name, request, sets), name
    )


def as_distances(radius: Any, request: Request, *sets: object) -> NDArray[np.float64]:
    return as_radii(
        radius if type(radius) in (float, int) else _in_own_unit(radius, "radius", request, sets)
    )


def _in_own_unit(radius: Any, name: str, request: Request, sets: Sequence[object]) -> Any:
    _, _, settings, _ = request
    if settings.placement:
        return in_own_unit(radius, name, settings.metric, settings.placement.unit)
    own = [as_metric(given._metric)[0] for given in sets if isinstance(given, IndexedPoints)]
    return in_own_unit(radius, name, own[0] if own else settings.metric, "")


def set_sizes(request: Request) -> tuple[int, ...]:
    """In rows, any that are left out included."""
    points, other, settings, _ = request
    if settings.placement:
        return tuple(own.size for own in settings.placement.tables)
    return (points.shape[0],) if other is None else (points.shape[0], other.shape[0])


def _as_box(box: Any) -> NDArray[np.float64] | None:
    return None if box is None else np.atleast_1d(as_doubles(box, "box"))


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
        _as_box(box),
        as_choice(options.get("algorithm", "auto"), ALGORITHMS, "algorithm"),
        0 if threads is None else as_count(threads, "threads"),
        0 if budget is None else as_count(budget, "memory_budget"),
        _progress_callback(options.get("progress")),
        None if stats is None else stats._record,
        None,
        None if _PLOT_OPTIONS.isdisjoint(options) else _for_plots(options),
    )


def _for_plots(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in _PLOT_OPTIONS.intersection(options)}


def _as_set(given: Any, name: str) -> Points | _core.Index:
    return given._handle if isinstance(given, IndexedPoints) else as_searched(given, name)


def _refuse_bare_point(given: Any) -> None:
    if not isinstance(given, IndexedPoints | None) and np.ndim(given) == 1:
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
