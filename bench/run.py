"""Measures nearpair and its peers.

Only one whole run, of every default section at full scale, rewrites the docs' tables and chart.
"""

import argparse
import importlib
import importlib.util
import sys
import time
import traceback
from pathlib import Path

from harness import WORK, report
from harness.bench import Bench
from harness.results import DOCS, Results
from support import datasets

# A section's name, and the module that holds a function of that name.
SECTIONS = {
    "closest": "sections.closest",
    "scaling": "sections.scaling",
    "shapes": "sections.scaling",
    "within": "sections.radius",
    "within_options": "sections.variants",
    "count": "sections.radius",
    "groups": "sections.radius",
    "neighbors": "sections.neighbors",
    "more_neighbors": "sections.variants",
    "index": "sections.index",
    "changing": "sections.changing",
    "conditions": "sections.conditions",
    "partner_counts": "sections.conditions",
    "samples": "sections.conditions",
    "kdtree": "sections.kdtree",
    "mst": "sections.neighbors",
    "dimensions": "sections.neighbors",
    "embeddings": "sections.embeddings",
    "embedding_queries": "sections.embeddings",
    "product_rate": "sections.embeddings",
    "zero_padding": "sections.embeddings",
    "awkward_vectors": "sections.embeddings",
    "far_pairs": "sections.embeddings",
    "bits": "sections.bits",
    "many_sets": "sections.many_sets",
    "plain_calls": "sections.many_sets",
    "atoms": "sections.atoms",
    "cleaning": "sections.cleaning",
    "clusters": "sections.clusters",
    "spaces": "sections.spaces",
    "spaces_within": "sections.spaces",
    "earth": "sections.earth",
    "select": "sections.ranks",
    "farthest": "sections.ranks",
    "command": "command",
    "tables": "sections.tables",
}
ON_REQUEST = {
    "huge": "sections.scaling",
    "other_shapes": "sections.scaling",
    "serial": "sections.serial",
    "missed_pairs": "sections.embeddings",
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    names = f"by default {', '.join(SECTIONS)}; on request {', '.join(ON_REQUEST)}"
    parser.add_argument("sections", nargs="*", help=names)
    parser.add_argument("--all", action="store_true", help="every section, on request or not")
    parser.add_argument("--rows", default="", metavar="REGEX", help="such as '3-D uniform'")
    parser.add_argument("--alone", action="store_true", help="time nearpair without its peers")
    parser.add_argument("--scale", type=float, default=1.0, help="multiply the sizes by this")
    parser.add_argument("--save", type=Path, metavar="FILE", help="save there, and write no docs")
    parser.add_argument("--publish", type=Path, metavar="FILE", help="write a saved run's docs")
    parser.add_argument("--docs", type=Path, default=DOCS, help="a copy of docs/, for any scale")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - {*SECTIONS, *ON_REQUEST}:
        parser.error(f"no section is called {', '.join(sorted(unknown))}")
    chosen = arguments.sections or arguments.all
    if arguments.publish and (chosen or arguments.rows or arguments.alone or arguments.save):
        parser.error("--publish runs nothing, and takes only --docs")
    named = [*SECTIONS, *ON_REQUEST] if arguments.all else arguments.sections or SECTIONS
    arguments.sections = list(dict.fromkeys(named))
    return arguments


def gaps(arguments: argparse.Namespace) -> list[str]:
    found = {
        "--rows leaves out rows": arguments.rows,
        "--alone leaves out the peers": arguments.alone,
        "NEARPAIR_TEST_DATA is unset": datasets.folder() is None,
        "Corrfunc is not installed": importlib.util.find_spec("Corrfunc") is None,
    }
    return [gap for gap, holds in found.items() if holds]


def may_publish(results: Results, sections: list[str], docs: Path) -> bool:
    obstacles = results.obstacles(docs, [name for name in SECTIONS if name not in sections])
    if obstacles:
        print(f"The docs are left alone: {'; '.join(obstacles)}.")
    return not obstacles


def measure(arguments: argparse.Namespace, results: Results) -> None:
    for section in arguments.sections:
        print(section, flush=True)
        start = time.perf_counter()
        bench = Bench(arguments.scale, arguments.rows, arguments.alone)
        try:
            getattr(importlib.import_module((SECTIONS | ON_REQUEST)[section]), section)(bench)
        except Exception:
            traceback.print_exc()
            results.gaps.append(f"{section} failed")
        results.sections[section] = bench.rows
        print(f"  ({time.perf_counter() - start:.0f} s)")
    named = [(name, row) for name, rows in results.sections.items() for row in rows]
    missed = [f"{name} | {row.name} | {row.show_ratio()}" for name, row in named if row.missed()]
    print(f"{len(named)} rows, {len(missed)} missed", *missed, sep="\n  ")


def main() -> int:
    arguments = parse_arguments()
    if arguments.publish:
        results = Results.load(arguments.publish)
        if not may_publish(results, list(results.sections), arguments.docs):
            return 1
        results.publish(arguments.docs)
        return 0

    known_gaps = gaps(arguments)
    results = Results(report.hardware(), report.versions(), arguments.scale, list(known_gaps))
    print(results.hardware)
    whole = may_publish(results, arguments.sections, arguments.docs)
    measure(arguments, results)
    if path := arguments.save or (
        WORK / f"run-{time.strftime('%Y%m%d-%H%M%S')}.json" if whole else None
    ):
        results.save(path)
        print(f"Saved in {path}")
    if failures := results.gaps[len(known_gaps) :]:
        print(f"The docs are left alone: {'; '.join(failures)}.", file=sys.stderr)
        return 1
    if whole and not arguments.save:
        results.publish(arguments.docs)
    return 0


if __name__ == "__main__":
    sys.exit(main())
