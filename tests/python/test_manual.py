"""Runs the examples in README.md and docs/, and follows their links.

The blocks of a page run in order, in an empty folder that holds only examples/. Python's share
their variables. One with `>>>` is a doctest, and a `console` block is run by the shell: their
output must match. C blocks are compiled.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import nearpair

ROOT = Path(__file__).parents[2]
COMMAND = Path(os.environ.get("NEARPAIR_COMMAND", ROOT / "build" / "nearpair")).resolve()
BLOCK = re.compile(r"^( *)```(python|pycon|console)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
MANUAL = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/*.md")])
PAGES = [page for page in MANUAL if BLOCK.search(page.read_text("utf-8"))]

# What the C blocks take as given.
C_SURROUNDINGS = """#include <math.h>
#include <nearpair.h>
#include <stdio.h>
extern const double *xy;
extern size_t count;
extern nearpair_points points;
extern nearpair_pairs pairs;
extern nearpair_error error;
extern int64_t *labels, *frame_of_point;
extern double *probabilities;
"""


def run_python(code, variables, page, line):
    if not re.search("^>>>", code, re.MULTILINE):
        exec(compile("\n" * line + code, page, "exec"), variables)
        return
    example = doctest.DocTestParser().get_doctest(code, variables, page.name, str(page), line)
    flags, report = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE, []
    runner = doctest.DocTestRunner(verbose=False, optionflags=flags)
    runner.run(example, out=report.append, clear_globs=False)
    assert not report, "".join(report)
    variables.update(example.globs)


def shortened(output):
    """The last digits of a geodesic depend on the C library's sines."""
    return re.sub(r"(\.\d{4})\d+ *", r"\1", output)


def run_console(code):
    if not shutil.which("sh"):
        pytest.skip("there is no sh")
    path = os.pathsep.join([str(COMMAND.parent), os.environ["PATH"]])
    settings = {**os.environ, "PATH": path, "NEARPAIR_PYTHON": sys.executable}
    for line, shown in re.findall(r"^\$ (.+)\n((?:[^$].*\n)*)", code, re.MULTILINE):
        done = subprocess.run(
            ["sh", "-c", f"{line} 2>&1"], env=settings, capture_output=True, encoding="utf-8"
        )
        assert (done.returncode, shortened(done.stdout)) == (0, shortened(shown)), line


def run_page(page):
    text, variables = page.read_text("utf-8"), {"__name__": "manual"}
    for block in BLOCK.finditer(text):
        code = textwrap.dedent(block[3])
        if block[2] == "console":
            run_console(code)
        else:
            run_python(code, variables, page, text.count("\n", 0, block.start(3)))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    run_page(page)


def test_a_wrong_output_is_caught(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nx = 1\n```\n\n```python\n>>> x + 1\n3\n```\n")
    with pytest.raises(AssertionError, match=r"Expected:\s+3\s+Got:\s+2"):
        run_page(page)


def test_a_wrong_output_of_a_command_is_caught():
    with pytest.raises(AssertionError, match="echo 2"):
        run_console("$ echo 1\n1\n$ echo 2\n3\n")


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_c_blocks_compile():
    text = "".join(page.read_text("utf-8") for page in MANUAL)
    blocks = re.findall(r"^```c\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert blocks
    functions = [
        f"int block_{at}(void) {{\n{code}return 0;\n}}\n" for at, code in enumerate(blocks)
    ]
    line = ["cc", "-std=c99", "-Werror", "-fsyntax-only", f"-I{ROOT / 'include'}", "-xc", "-"]
    subprocess.run(line, input=C_SURROUNDINGS + "".join(functions), text=True, check=True)


def test_every_function_is_in_the_reference():
    text = (ROOT / "docs/python.md").read_text("utf-8")
    assert not [name for name in nearpair.__all__ if name.islower() and f"`{name}(" not in text]


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def links_of(page):
    """The file and the anchor of each link within the project."""
    found = re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", prose_of(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for target, anchor in links_of(page):
        assert target.exists()
        assert not anchor or anchor in anchors_of(target), f"{target.name}#{anchor}"


def test_the_readme_lists_every_page():
    linked = {target for target, _ in links_of(ROOT / "README.md")}
    assert {page.resolve() for page in MANUAL if page != ROOT / "README.md"} <= linked
