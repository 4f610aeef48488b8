"""Runs the Python programs in examples/. tests/packaging builds and runs the C ones."""

import runpy
import textwrap
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
# Each is what its example plants, or what comparing every pair gives.
OUTPUTS = {
    "atom_contacts.py": """
        4 atoms at 2.352
        12 atoms at 3.840
        12 atoms at 4.503
        6 atoms at 5.431
    """,
    "clean_scan.py": """
        14050 points
        14000 without the strays
        10000 with no two within 5 mm
    """,
    "closest_pairs.py": """
        Rome and Vatican: 2.5 km
        Brazzaville and Kinshasa: 4.1 km
        Lower Princes and Marigot: 4.2 km
    """,
    "clusters.py": """
        DBSCAN at 0.3: clusters of [300, 200], and 100 points of noise
        DBSCAN at 4: clusters of [500, 100], and 0 points of noise
        HDBSCAN: clusters of [300, 200, 100], and 0 points of noise
    """,
    "daily_embeddings.py": """
        day 0: 300 of 320 are new, and 300 are kept
        day 1: 150 of 320 are new, and 450 are kept
        day 2: 150 of 320 are new, and 600 are kept
        day 3: 150 of 320 are new, and 450 are kept
        day 4: 300 of 320 are new, and 600 are kept
    """,
    "deduplicate_places.py": """
        The Harbour Cafe: kept
        Old Mill: kept
        Harbour Cafe: merged into The Harbour Cafe
        Ferry Kiosk: kept
        Old Mill (entrance): merged into Old Mill
    """,
    "kept_index.py": """
        Mont Blanc: Zurich at 215 km, 7 within 500 km
        Kilimanjaro: Nairobi at 207 km, 2 within 500 km
    """,
    "many_sets.py": """
        1000 frames, 185 with a pair closer than 0.5
        particles 8 and 14: 0.196 in frame 308
    """,
    "match_catalogues.py": """
        800 matched, 800 of them to the right star
        200 new, from row 800 on
        the widest match is 0.4 arcseconds
    """,
    "similar_embeddings.py": """
        document-17 and document-1998: similarity 0.996
        document-450 and document-1999: similarity 0.995
    """,
}


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*.py")))
def test_output(name, capsys):
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    assert capsys.readouterr().out == textwrap.dedent(OUTPUTS[name]).lstrip()


def test_the_readme_lists_every_program():
    readme = (EXAMPLES / "README.md").read_text("utf-8")
    programs = [*EXAMPLES.glob("*.py"), *EXAMPLES.glob("*.c")]
    assert [path.name for path in programs if f"]({path.name})" not in readme] == []
