"""Measures the published methods, and rewrites the figures of docs/internals/published.md."""

import argparse
import itertools
import math
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np

import nearpair
from harness import ROOT, answers, inputs, report
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.peers import scipy_neighbors
from harness.timing import Contender, contender, race

METHODS = (
    "auto",
    "sweep",
    "sweep-adjacent",
    "signature",
    "divide-and-conquer",
    "bentley-shamos",
    "lenhof-smid",
    "brute",
)
TARGETS = {
    "sweep": 2,
    "sweep-adjacent": 2,
    "signature": 2,
    "divide-and-conquer": 2,
    "bentley-shamos": 1,
}
LONGEST_SECONDS = 5
# For each number of points, how many sets the heuristic is tried on.
TRIALS = {1000: 1000, 10_000: 1000, 100_000: 200, MILLION: 50, 10 * MILLION: 5}

Curves = dict[str, dict[int, float]]  # for each method, the seconds at each size


def method(points: Points, algorithm: str, k: int = 1, threads: int | None = None) -> Contender:
    call = partial(nearpair.closest_pairs, points, k, algorithm=algorithm, threads=threads)
    return contender(algorithm, call, answers.implied_neighbor_distances)


def speed(bench: Bench, _: Path) -> str:
    for dimension in (2, 3):
        points = inputs.uniform(bench.size(MILLION), dimension)
        scipy = bench.peers(points, [scipy_neighbors(1)])
        serial = [method(points, algorithm) for algorithm in TARGETS if dimension == 2]
        parallel = {k: [method(points, "lenhof-smid", k, t) for t in (1, 2)] for k in (1, 1000)}
        race([*serial, *parallel[1], *parallel[1000]], scipy)
        for ours in serial:
            bench.faster(f"`{ours.name}`, 2-D", ours, scipy, TARGETS[ours.name], answers.begins)
        for k, (one, two) in parallel.items():
            name = f"`lenhof-smid`, {dimension}-D, k = {k:,}"
            one.name = "one thread"
            bench.faster(f"{name}, two threads", two, scipy, 0.5, answers.begins)
            bench.faster(f"{name}, gain from the second", two, [one], 1.4)
    return f"{report.table(bench.rows)}\n\n{report.hardware()}."


def many_pairs(bench: Bench, _: Path) -> str:
    """How the time for the k closest pairs grows with k, with and without their sort."""
    points = inputs.uniform(bench.size(100_000), 2)
    sorts: dict[str, Literal["distance"] | None] = {"unsorted": None, "sorted": "distance"}
    calls = {
        f"`{name}`, {label}": partial(nearpair.closest_pairs, points, sort=sort, algorithm=name)
        for name in ("auto", "lenhof-smid")
        for label, sort in sorts.items()
    }
    rows = []
    for k in map(bench.size, (10_000, 100_000, MILLION, 3 * MILLION, 10 * MILLION)):
        timings = [
            contender(name, partial(call, k), answers.pairs_answer) for name, call in calls.items()
        ]
        race(timings, spare_seconds=1)
        if any(not np.array_equal(timing.answer, timings[0].answer) for timing in timings):
            raise AssertionError(f"the {k:,} closest pairs differ")
        cells = [f"{1e3 * t.seconds:,.1f} ms, {1e9 * t.seconds / k:,.0f} ns" for t in timings]
        rows.append([f"{k:,}", *cells])
        print(" ", " | ".join(rows[-1]), flush=True)
    return f"{report.markdown_table(['k', *calls], rows)}\n\n{report.hardware()}."


def cross(count: int, dimension: int) -> Points:
    """An arm along each axis, with its points one apart."""
    along, arm = np.divmod(np.arange(count), dimension)
    return np.random.default_rng(0).permutation(np.eye(dimension)[arm] * (1 + along[:, None]))


def projections_for_each_point(points: Points, algorithm: str) -> str:
    stats = nearpair.Stats()
    nearpair.closest_pair(points, algorithm=algorithm, stats=stats)
    return f"{stats.table_steps / len(points):.3f}"


def cuts(bench: Bench, _: Path) -> str:
    """Counts, which do not depend on the machine."""
    counts = [bench.size(count) for count in (10_000, 100_000, MILLION)]
    shapes: dict[str, Callable[[int, int], Points]] = {"uniform": inputs.uniform, "a cross": cross}
    rows = []
    for (shape, make), dimension in itertools.product(shapes.items(), (2, 3)):
        sets = [make(count, dimension) for count in counts]
        for name in ("divide-and-conquer", "bentley-shamos"):
            cells = [projections_for_each_point(points, name) for points in sets]
            rows.append([f"{shape}, {dimension}-D", f"`{name}`", *cells])
            print(" ", " | ".join(rows[-1]), flush=True)
    return report.markdown_table(["points", "algorithm", *(f"{n:,}" for n in counts)], rows)


def measure_curves(sizes: list[int], dimension: int) -> Curves:
    curves: Curves = {name: {} for name in METHODS if dimension == 2 or name != "sweep-adjacent"}
    for count in sizes:
        points = inputs.uniform(count, dimension)
        truth = nearpair.closest_pair(points).distance
        timings = {}
        for name, curve in curves.items():
            if curve:
                last, seconds = max(curve.items())
                if seconds * (count / last) ** (2 if name == "brute" else 1.1) > LONGEST_SECONDS:
                    continue
            timings[name] = method(points, name)
        race(list(timings.values()), rounds=2, spare_seconds=1)
        for name, timing in timings.items():
            if timing.stopped:
                continue
            if name != "signature" and timing.answer[0] != truth:
                raise AssertionError(f"{name} has {timing.answer[0]}, not {truth}")
            curves[name][count] = timing.seconds
            print(f"  {dimension}-D, {count:,} points, {name}: {timing.seconds:.3g} s", flush=True)
    return curves


def draw(path: Path, panels: dict[int, Curves]) -> None:
    import matplotlib as mpl
    from matplotlib.figure import Figure

    with mpl.rc_context({"svg.hashsalt": "algorithms", "svg.fonttype": "none"}):
        figure = Figure(figsize=(9, 4.4), layout="constrained")
        both = figure.subplots(1, 2, sharex=True, sharey=True)
        for axes, (dimension, curves) in zip(both, panels.items(), strict=True):
            for name, curve in curves.items():
                rank = METHODS.index(name)
                look = {"color": f"C{rank}", "marker": "os+^*Dvx"[rank], "markersize": 4}
                axes.loglog(list(curve), list(curve.values()), label=name, linewidth=1.2, **look)
            axes.set(title=f"{dimension}-D", xlabel="points")
            axes.grid(alpha=0.3)
            axes.spines[["top", "right"]].set_visible(False)
        both[0].set_ylabel("seconds for the closest pair")
        figure.legend(handles=both[0].lines, loc="outside right center", frameon=False)
        path.parent.mkdir(exist_ok=True)
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def growth(bench: Bench, docs: Path) -> str:
    largest = bench.size(10 * MILLION)
    sizes = [size for half in range(6, 15) if (size := round(10 ** (half / 2))) <= largest]
    panels = {dimension: measure_curves(sizes, dimension) for dimension in (2, 3)}
    draw(docs / "images" / "algorithms.svg", panels)
    return (
        "![Time against the number of points, on logarithmic axes](../images/algorithms.svg)\n\n"
        f"A curve stops where the next size would take over {LONGEST_SECONDS} s. "
        f"{report.hardware()}."
    )


def random_cube(count: int, dimension: int, rng: np.random.Generator) -> Points:
    return rng.random((count, dimension))


def jittered_lattice(count: int, dimension: int, rng: np.random.Generator) -> Points:
    side = math.ceil(count ** (1 / dimension))
    sites = np.indices((side,) * dimension).reshape(dimension, -1).T[:count]
    return sites + rng.uniform(0, 0.1, sites.shape)


def miss_rate(make: Callable[..., Points], count: int, dimension: int, trials: int) -> str:
    missed = 0
    for trial in range(trials):
        points = make(count, dimension, np.random.default_rng([count, dimension, trial]))
        guess = nearpair.closest_pair(points, algorithm="signature")
        missed += guess.distance > nearpair.closest_pair(points).distance
    return f"{missed:,} of {trials:,} ({missed / trials:.1%})"


def misses(bench: Bench, _: Path) -> str:
    cases = [("uniform", random_cube, count, trials) for count, trials in TRIALS.items()]
    cases.append(("on a lattice, jittered by a tenth", jittered_lattice, 100_000, 100))
    rows = []
    for label, make, count, trials in cases:
        if count <= bench.size(10 * MILLION):
            rates = [miss_rate(make, count, dimension, trials) for dimension in (2, 3)]
            rows.append([f"{count:,}, {label}", *rates])
            print(" ", " | ".join(rows[-1]), flush=True)
    return report.markdown_table(["points", "sets missed in 2-D", "sets missed in 3-D"], rows)


PARTS = {part.__name__: part for part in (speed, many_pairs, growth, cuts, misses)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--scale", type=float, default=1.0, help="multiply the sizes by this")
    parser.add_argument("--docs", type=Path, default=ROOT / "docs", help="a copy of docs/ to write")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(sorted(unknown))}")
    if arguments.scale != 1 and arguments.docs == ROOT / "docs":
        parser.error("the docs show full-scale figures only: give --docs with --scale")
    warnings.simplefilter("ignore", nearpair.InexactWarning)
    for name in arguments.parts:
        print(name, flush=True)
        text = PARTS[name](Bench(arguments.scale), arguments.docs)
        report.replace_block(arguments.docs / "internals/published.md", name, text)


if __name__ == "__main__":
    main()
