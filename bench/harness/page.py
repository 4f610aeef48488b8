"""The lines of docs/performance.md and the bars of the README's chart, each a range of rows."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .rows import Row

Sections = Mapping[str, list[Row]]


class Line(NamedTuple):
    label: str
    section: str  # a pattern too
    pattern: str = ""  # of its rows' names. A row belongs to the first line that it fits.
    bar: str = ""  # in the chart, if the line is against the fastest peer


_CLOSEST, _WITHIN, _COUNT = "Closest pairs", "Pairs within a radius", "Counting pairs"
_NEIGHBORS, _GROUPS, _TREES = "Neighbours of every point", "Groups and DBSCAN", "Spanning trees"
_MIDDLE, _RANKS, _TINY = "8 to 128 dimensions", "Median and farthest pair", "Calls on few points"
_ATOMS, _COMMAND, _KDTREE = "Atoms' contacts", "The command", "In place of SciPy's KDTree"
_ONE, _MANY, _OUTSIDE = "Index: one point", "Index: many points", "Index: points from outside"
_CHANGING = "A set that changes"
_DUPLICATES, _FEW = "Embeddings: near-duplicates", "Embeddings: 1 to 500 queries"

# By each table's marker in the page.
TABLES = {
    "memory": [
        Line("closest pairs, 10 and 100 million points", "scaling|huge", "memory"),
        Line("pairs within a radius", "within", "memory"),
        Line("an index", "index", "memory"),
        Line("neighbours of embeddings", "embeddings", "memory"),
        Line("the command, less 16 MiB of buffers", "command", "memory"),
    ],
    "serial": [
        Line("building an index", "serial", "index"),
        Line("1,000 closest pairs", "serial", "closest"),
        Line("pairs within a radius, sorted or not", "serial", "radius|sorted"),
        Line("their count", "serial", "count"),
        Line("groups", "serial", "groups"),
        Line("neighbours", "serial", "neighbours"),
        Line("spanning tree", "serial", "tree"),
    ],
    "costs": [
        Line("closest pairs", "scaling", "in copies"),
        Line("closest pairs, 10 million points", "scaling", "points$"),
        Line("closest pairs, 100 million points", "huge"),
        Line("100,000 calls on 2 to 20 points", "shapes", "calls"),
        Line("the same in one call, with `by=`", "many_sets", "closest"),
        Line("the same with shuffled rows", "many_sets", "shuffled"),
        Line("neighbours and trees of 10,000 sets of 100", "many_sets"),
        Line("closest pairs of awkward shapes", "shapes"),
        Line("their neighbours", "other_shapes", "neighbours"),
        Line("their spanning trees", "other_shapes", "spanning"),
        Line("their farthest pairs", "other_shapes"),
        Line("neighbours of zero-padded vectors", "zero_padding"),
        Line("the sphere and periodic cells", "spaces"),
        Line("`earth`, in towns: near pairs, neighbours, `thin` and `match`", "earth", "^near"),
        Line("a count at 1,000 km, the farthest pair, queries from mid-ocean", "earth", "^far"),
        Line("pairs within a radius, sorted", "within_options", "sorted"),
        Line("the same, p = 3", "within_options", "p = 3"),
        Line("the same, p = 1.5", "within_options"),
        Line("touching balls, against as many plain pairs", "conditions", "balls"),
        Line("the nearest of another label, labels mixed", "conditions", "mixed"),
        Line("the same, labels in 10 or 1,000 patches", "conditions"),
        Line("weighted counts", "kdtree", "weights"),
        Line("`thin`", "cleaning", "thin"),
        Line("`match`", "cleaning", "match"),
        Line("10 queries with no index", "index", "in passes"),
    ],
    "tables": [
        Line("1,000 closest pairs of a frame", "tables", "closest"),
        Line("its neighbours", "tables", "neighbours"),
        Line("`join` of a million pairs", "tables", "join"),
        Line("`read`", "tables", "read"),
        Line("`thin --rows`", "tables"),
    ],
    "low": [
        Line("1 or 1,000 closest pairs", "closest", ": k = (1|1,000)$", _CLOSEST),
        Line("a million closest pairs", "closest", ": k =", _CLOSEST),
        Line("closest pairs of two public files", "closest", ", k =", _CLOSEST),
        Line("closest pairs, on two threads", "scaling", "second thread"),
        Line("10 million pairs within a radius", "within", "", _WITHIN),
        Line("the same in a periodic cell", "spaces_within", "cell", _WITHIN),
        Line("a million pairs on the sphere", "spaces_within", "", _WITHIN),
        Line("a join of towns' places on the ellipsoid", "earth", "", _WITHIN),
        Line("counting at 1 or 20 radii", "count", "", _COUNT),
        Line("each point's count, of 10 or 1,000", "partner_counts", "", _COUNT),
        Line("samples of 10,000 and 100,000", "samples", "", "Farthest-point samples"),
        Line("1 or 10 neighbours of each", "neighbors", "", _NEIGHBORS),
        Line(
            "the same, 1,000 points", "more_neighbors", "^1,000 points in 3-D, k = 10?$", _NEIGHBORS
        ),
        Line(
            "30 to 200 neighbours, 100,000 points or a scan",
            "more_neighbors",
            r"k = \d\d",
            _NEIGHBORS,
        ),
        Line("5 neighbours, 100,000 points in 4-D to 8-D", "more_neighbors", "k = 5", _NEIGHBORS),
        Line("the nearest of 256 centres", "more_neighbors", "", _NEIGHBORS),
        Line("spanning tree", "mst", "", _TREES),
        Line("median distance, 20,000 points", "select", "^(?!1,000,000)", _RANKS),
        Line("the same, a million points", "select"),
        Line("farthest pair, in a cube or a ball", "farthest", "cube|ball", _RANKS),
        Line("the same, on a circle", "farthest"),
        Line("one call on 100 points", "closest", "", _TINY),
        Line("one call on 10 points", "plain_calls", "Python", _TINY),
    ],
    "clusters": [
        Line("groups", "groups", "", _GROUPS),
        Line("DBSCAN", "cleaning", "DBSCAN", _GROUPS),
        Line("the same, against scikit-learn", "clusters", " DBSCAN"),
        Line("the reachability tree", "cleaning", "", _TREES),
        Line("HDBSCAN", "clusters", "to labels", "HDBSCAN"),
        Line("the same, 20,000 points", "clusters", "", "HDBSCAN"),
    ],
    "atoms": [
        Line("10,000 crystals of 8 to 64 atoms", "atoms", "crystals", _ATOMS),
        Line("five frames of 1,000 to 100,000 atoms", "atoms", "trajectory", _ATOMS),
        Line("one of 8 to a million atoms", "atoms", "", _ATOMS),
    ],
    "embeddings": [
        Line("1,000 closest pairs", "embeddings", "closest", _DUPLICATES),
        Line("near-duplicates within a radius", "embeddings", "radius", _DUPLICATES),
        Line("10 neighbours of each, `words`", "embeddings", "words", "Embeddings: all neighbours"),
        Line("the same, `sentences`", "embeddings", "sentences", "Embeddings: all neighbours"),
        Line("the same, `fashion`", "embeddings", "", "Embeddings: all neighbours"),
        Line("10 neighbours of 1 or 20 queries", "embedding_queries", ": (1|20), no", _FEW),
        Line("the same, with an index", "embedding_queries", ": (1|20), with", _FEW),
        Line("10 neighbours of 500 queries", "embedding_queries", "no index", _FEW),
        Line("the same, with an index", "embedding_queries", "", _FEW),
        Line("closest pairs and neighbours, uniform in 256-D", "product_rate"),
        Line("10 neighbours, two groups that lie far apart", "awkward_vectors", "far_groups"),
        Line("the same, other awkward shapes", "awkward_vectors", ": 10 neigh"),
        Line("100 to 1,000 neighbours, 128-D and 384-D", "awkward_vectors"),
        Line("a histogram of all distances, 384-D", "far_pairs", "histogram"),
        Line("one count, the median or the farthest pair, 384-D", "far_pairs"),
        Line("closest pairs, 8-D to 128-D", "dimensions", "closest", _MIDDLE),
        Line("neighbours, 8-D to 128-D", "dimensions", "", _MIDDLE),
    ],
    "bits": [
        Line(
            "a million codes of 64 bits, pairs within 4 or 8", "bits", "of 64", "Hashes: near pairs"
        ),
        Line("200,000 of 256 bits, pairs within 31", "bits", "of 256", "Hashes: near pairs"),
        Line(
            "hashes of 60,000 pictures, pairs within 2 to 6",
            "bits",
            "pictures",
            "Hashes: near pairs",
        ),
        Line(
            "10 neighbours of 100,000 codes of 1,024 bits", "bits", "", "Fingerprints: neighbours"
        ),
    ],
    "missed_pairs": [
        Line("faiss, `words`", "missed_pairs", "words.*faiss"),
        Line("faiss, `sentences`", "missed_pairs", "sentences.*faiss"),
        Line("faiss, `fashion`", "missed_pairs", "faiss"),
        Line("NumPy, `words`", "missed_pairs", "words"),
        Line("NumPy, `sentences`", "missed_pairs", "sentences"),
        Line("NumPy, `fashion`", "missed_pairs"),
    ],
    "index": [
        Line("building", "index", "building", "Index: building"),
        Line("one point from Python, against SciPy", "index", "against SciPy"),
        Line("outside 2-D clustered points", "index", "2-D clustered.*outside", _OUTSIDE),
        Line("outside the other sets", "index", "outside", _OUTSIDE),
        Line("one point from C", "index", "from C", _ONE),
        Line("one point from Python", "index", "from Python", _ONE),
        Line("30 or 1,000 points a call", "index", ": (30|1,000) a call", _MANY),
        Line("100,000 a call", "index", ": 100,000 a call", _MANY),
        Line("a million a call", "index", "a call", _MANY),
        Line("10 queries with no index", "index"),
    ],
    "changing": [
        Line(
            "one insertion, one removal and 5 neighbours, from C",
            "changing",
            "one change",
            _CHANGING,
        ),
        Line("the same, 10,000 at a time", "changing", "at a time"),
        Line(
            "merging the closest pair of 100,000 until one is left, from C",
            "changing",
            "",
            _CHANGING,
        ),
    ],
    "kdtree": [
        Line("100 points", "kdtree", "^100 points", _KDTREE),
        Line("a million, to Python's lists and sets", "kdtree", "ball|a set|DOK", _KDTREE),
        Line("a million, otherwise", "kdtree", "", _KDTREE),
    ],
    "command": [
        Line("`closest -k 1000`, against only reading", "command", "only reading", _COMMAND),
        Line("`closest -k 1000`", "command", "closest", _COMMAND),
        Line("`within`, writing 10 million rows", "command", "within", _COMMAND),
        Line("`neighbors` of one point in 100,000 x 768", "command", "", _COMMAND),
    ],
}


def filled_lines(sections: Sections) -> Iterator[tuple[str, Line, list[Row]]]:
    """Each table's marker, a line and its rows. No row may be left out, least of all a loss."""
    left = [(name, row) for name, rows in sections.items() for row in rows if row.in_docs]
    for table, lines in TABLES.items():
        for line in lines:
            taken = [
                (name, row)
                for name, row in left
                if re.fullmatch(line.section, name) and re.search(line.pattern, row.name)
            ]
            left = [entry for entry in left if entry not in taken]
            if taken:
                yield table, line, [row for _, row in taken]
    if left:
        raise ValueError(f"no line of the page takes {left[0][0]}'s row {left[0][1].name}")


def bars(sections: Sections) -> dict[str, tuple[float, float]]:
    """The weakest and the strongest ratio of each bar."""
    ratios: dict[str, list[float]] = {}
    for _, line, rows in filled_lines(sections):
        if line.bar:
            ratios.setdefault(line.bar, []).extend(row.ratio for row in rows)
    return {bar: (min(own), max(own)) for bar, own in ratios.items()}
