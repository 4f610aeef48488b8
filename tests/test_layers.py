"""The library's includes follow the layers of docs/internals/architecture.md."""

import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
OPENING = (ROOT / "docs/internals/architecture.md").read_text("utf-8").partition("##")[0]
LAYERS = re.findall(r"^\| `src/(\w+)/`", OPENING, re.M)
INCLUDES = {
    path.relative_to(ROOT / "src").as_posix(): re.findall(r'#include "(\w+/.*)"', path.read_text())
    for path in (ROOT / "src").rglob("*.[ch]")
}


def layer_of(name):
    return LAYERS.index(name.partition("/")[0])


def test_includes_point_up_the_list():
    assert {layer_of(name) for name in INCLUDES} == set(range(len(LAYERS)))
    for name, included in INCLUDES.items():
        for other in included:
            assert layer_of(other) <= layer_of(name), (name, other)


def test_no_engine_includes_another():
    for name, included in INCLUDES.items():
        if own := re.match(r"engines/\w+/", name):
            engines = {
                found[0] for other in included if (found := re.match(r"engines/\w+/", other))
            }
            assert engines <= {own[0]}, name


def test_no_circle_among_files():
    """A source and its header count as one. Sorting raises CycleError at a circle."""
    uses = {}
    for name, included in INCLUDES.items():
        uses.setdefault(name[:-2], set()).update({other[:-2] for other in included} - {name[:-2]})
    assert len(list(graphlib.TopologicalSorter(uses).static_order())) == len(uses)
