"""The serial share of each main query, which bounds the gain from more cores."""

import ctypes
import subprocess
from functools import cache, partial
from pathlib import Path

import numpy as np

from harness import COMMAND, ROOT, WORK, inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.process import in_child
from harness.rows import Figure, Row, Target

CORES = 64
_LOOPS = ("np_parallel", "np_parallel_ranges", "np_touch_all_pages")
_REPEATED_SECONDS = 2.0  # a quicker query is run three times


@cache
def _simulator() -> ctypes.CDLL:
    source = Path(__file__).with_name("simulated_cores.c")
    built = (WORK / source.name).with_suffix(".so")
    WORK.mkdir(parents=True, exist_ok=True)
    flags = ["-O2", "-shared", "-fPIC", "-pthread", f"-I{ROOT / 'include'}", f"-I{ROOT / 'src'}"]
    wraps = [f"-Wl,--wrap={name}" for name in _LOOPS]
    archive = COMMAND.with_name("libnearpair.a")
    subprocess.run(["cc", *flags, *wraps, source, archive, "-lm", "-o", built], check=True)
    library = ctypes.CDLL(str(built))
    pointer, size, real = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_double
    library.simulate.argtypes = [pointer, pointer, size, size, real, size, pointer, pointer]
    return library


def _measure(library: ctypes.CDLL, query: bytes, points: Points, argument: float) -> Points:
    """The seconds of all the work, and those that would be serial by Amdahl's law.

    Uneven tasks, and loops with too few of them, thus count as serial too.
    """
    labels, seconds = np.zeros(len(points), np.int64), np.empty(2)
    arguments = points.ctypes, *points.shape, argument, CORES, labels.ctypes, seconds.ctypes
    if status := library.simulate(query, *arguments):
        raise RuntimeError(f"{query!r} failed with status {status}")
    work, on_cores = seconds
    return np.array([work, (CORES * on_cores - work) / (CORES - 1)])


def serial(bench: Bench) -> None:
    count = bench.size(10 * MILLION)
    for make in (inputs.uniform, inputs.clustered):
        points = make(count, 3)
        radius = inputs.radius_for(points, 3 * count)
        for work, query, argument in [
            ("building an index", b"index", 0),
            ("1,000 closest pairs", b"closest", 1000),
            ("pairs within a radius", b"within", radius),
            ("the same, sorted", b"sorted", radius),
            ("their count", b"count", radius),
            ("groups", b"groups", radius),
            ("nearest neighbours", b"neighbors", 1),
            ("spanning tree", b"mst", 0),
        ]:
            if not bench.wants(name := f"3-D {make.__name__}: {work}"):
                continue
            measure = partial(_measure, _simulator(), query, points, argument)
            rounds = [in_child(measure)]
            if rounds[0][0] < _REPEATED_SECONDS:
                rounds += [in_child(measure) for _ in range(2)]
            whole, alone = np.transpose(rounds).tolist()
            figures = Figure("nearpair", alone), [Figure("all the work", whole)]
            bench.record(Row(name, *figures, is_cost=True, target=Target(0.05)))
