"""The median distance and the farthest pair."""

from functools import partial

from scipy.spatial import ConvexHull
from scipy.spatial.distance import pdist

import nearpair
from harness import inputs
from harness.bench import Bench
from harness.inputs import MILLION, Points
from harness.peers import Peer
from harness.timing import contender
from support import shapes


def _median_by_pdist(points: Points) -> float:
    """The lower median, which takes one partition and so favours the peer."""
    distances = pdist(points)
    middle = (len(distances) - 1) // 2
    distances.partition(middle)
    return float(distances[middle])


def _lower_median(points: Points) -> float:
    return nearpair.kth_distance(points, (len(points) * (len(points) - 1) // 2 + 1) // 2)


def select(bench: Bench) -> None:
    peer = Peer("SciPy", _median_by_pdist, float)
    for dimension in (2, 3):
        few, many = bench.size(20_000), bench.size(MILLION)
        if bench.wants(name := f"{few:,} points in {dimension}-D"):
            points = inputs.uniform(few, dimension)
            ours = bench.ours(partial(_lower_median, points), float)
            bench.compare(name, ours, bench.peers(points, [peer]), 20)
        if bench.wants(name := f"{many:,} points in {dimension}-D"):
            call = partial(_lower_median, inputs.uniform(many, dimension))
            bench.compare(name, contender("nearpair", call, limit=180), [])


def _farthest_by_hull(points: Points) -> float:
    return float(pdist(points[ConvexHull(points).vertices]).max())


def farthest(bench: Bench) -> None:
    count, hull = bench.size(MILLION), [Peer("SciPy", _farthest_by_hull, float)]
    # Every point of a circle is on its hull, and `pdist` of them all does not fit in memory.
    for name, make, peers in [
        ("a cube", partial(inputs.uniform, dimension=3), hull),
        ("a ball", inputs.ball, hull),
        ("a circle", shapes.circle, []),
    ]:
        if bench.wants(name):
            points = make(count)
            ours = bench.ours(partial(nearpair.farthest_pairs, points), lambda far: far.distance[0])
            bench.compare(name, ours, bench.peers(points, peers), 1)
