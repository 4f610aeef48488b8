"""Writes results into a Markdown page, between marker comments."""

import os
import platform
import re
import subprocess
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path
from statistics import median

import nearpair

from .rows import Row, show_number

_PACKAGES = (
    "numpy",
    "scipy",
    "scikit-learn",
    "pykdtree",
    "napf",
    "flannrust",
    "quitefastmst",
    "dbscan",
    "vesin",
    "matscipy",
    "matscipy-neighbours",
    "faiss-cpu",
    "fpsample",
    "numkong",
    "fpsim2",
    "pyproj",
    "fast-hdbscan",
    "astropy",
    "corrfunc",
    "pandas",
    "pyarrow",
)


_TOO_NOISY = "too noisy to tell"
_RATIO_MEANS = {"costs": "times as long", "tables": "times as long", "memory": "times as much"}


def replace_block(page: Path, name: str, text: str) -> None:
    """Puts `text` between <!-- bench:NAME --> and <!-- /bench:NAME -->."""
    opening, closing = f"<!-- bench:{name} -->", f"<!-- /bench:{name} -->"
    before, found_opening, rest = page.read_text().partition(opening)
    _, found_closing, after = rest.partition(closing)
    if not (found_opening and found_closing):
        raise ValueError(f"{page} lacks {opening} or {closing}")
    page.write_text(f"{before}{opening}\n{text}\n{closing}{after}")


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _filled_table(headings: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    """Without the columns that no line fills."""
    used = [column for column in range(len(headings)) if any(line[column] for line in lines)]
    headings, *body = ([line[column] for column in used] for line in [headings, *lines])
    return markdown_table(headings, body)


def _span(least: str, most: str) -> str:
    """A range, with a shared unit written once."""
    number, _, unit = least.rpartition(" ")
    if least == most:
        return least
    return f"{number if most.endswith(f' {unit}') else least}\N{EN DASH}{most}"


def _avx2_ratios(rows: Sequence[Row]) -> str:
    ratios = [row.avx2_ratio for row in rows if row.avx2_ratio]
    return f"{_span(show_number(min(ratios), 2), show_number(max(ratios), 2))}x" if ratios else ""


def _sum_up(rows: Sequence[Row]) -> list[str]:
    """The range of nearpair's figures, the peers that were fastest, and the ratios on AVX2."""
    by_ours = sorted(rows, key=lambda row: row.ours.median)
    ours = _span(*(row.show(row.ours) for row in (by_ours[0], by_ours[-1])))
    names = dict.fromkeys(row.against[0].name for row in rows if row.against)
    return [ours, ", ".join(names), _avx2_ratios(rows)]


def _list(rows: Sequence[Row]) -> str:
    def line(row: Row) -> list[str]:
        against = "".join(f"{figure.name} {row.show(figure)}" for figure in row.against[:1])
        return [row.name, row.show_ratio(), row.show(row.ours), against, _avx2_ratios([row])]

    return _filled_table(["work", "ratio", "nearpair", "against", "AVX2"], list(map(line, rows)))


def _grid(rows: Sequence[Row]) -> str:
    """A ratio in each cell. The last columns sum up the line."""
    grid: dict[str, dict[str, Row]] = {}
    for row in rows:
        column, work = row.name.split(": ")
        grid.setdefault(work, {})[column] = row
    columns = list(dict.fromkeys(column for cells in grid.values() for column in cells))

    def line(work: str, cells: dict[str, Row]) -> list[str]:
        ratios = [cells[column].show_ratio() if column in cells else "" for column in columns]
        return [work, *ratios, *_sum_up(list(cells.values()))]

    lines = [line(work, cells) for work, cells in grid.items()]
    return _filled_table(["work", *columns, "nearpair", "against", "AVX2"], lines)


def table(rows: Sequence[Row]) -> str:
    """A grid of the rows named "COLUMN: LINE", and a list of the others. Neither shows targets."""
    cells = [row for row in rows if row.in_docs and ": " in row.name]
    others = [row for row in rows if row.in_docs and ": " not in row.name]
    return "\n\n".join(write(part) for write, part in [(_grid, cells), (_list, others)] if part)


def _ratios(rows: Sequence[Row], as_shares: bool) -> str:
    """Their range, and the middle one of their spreads."""
    if not (ratios := [row.ratio for row in rows if row.against]):
        return ""
    ends = (show_number(100 * end if as_shares else end, 2) for end in (min(ratios), max(ratios)))
    text = _span(*ends) + ("%" if as_shares else "x")
    if any(figure.stopped for row in rows for figure in (row.ours, *row.against[:1])):
        return f"{text}, cut short"
    spreads = [row.spread for row in rows if row.against and row.spread is not None]
    if spreads and median(spreads) >= 1 and not as_shares:
        return _TOO_NOISY
    return f"{text} ±{median(spreads):.0%}" if spreads and not as_shares else text


def summary(name: str, lines: Iterable[tuple[str, Sequence[Row]]]) -> str:
    """A table of the page, in which each line gives the range of several rows."""

    def line(label: str, rows: Sequence[Row]) -> list[str]:
        ratios, (ours, against, avx2) = _ratios(rows, name == "serial"), _sum_up(rows)
        return [label, ratios, ours, against, "" if ratios == _TOO_NOISY else avx2]

    headings = {
        "serial": ["work", "serial share"],
        "missed_pairs": ["peer", "", "pairs missed"],
    }.get(name, ["work", _RATIO_MEANS.get(name, "times faster"), "nearpair", "against", "AVX2"])
    return _filled_table(headings, [line(*each)[: len(headings)] for each in lines])


def hardware() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{models[0] if models else platform.machine()}, {nearpair.default_threads()} cores, "
        f"{nearpair.simd()}, {memory:.0f} GiB"
    )


def _output(command: list[str], text: str = "") -> str:
    return subprocess.run(command, input=text, capture_output=True, text=True).stdout


def versions() -> str:
    installed = {
        package.name.lower().replace("_", "-"): package for package in metadata.distributions()
    }
    names = [
        f"nearpair {nearpair.__version__}",
        _output(["cc", "--version"]).partition("\n")[0],
        f"Python {platform.python_version()}",
        *(f"{name} {installed[name].version}" for name in _PACKAGES if name in installed),
    ]
    macros = _output(["c++", "-xc++", "-E", "-dM", "-"], "#include <nanoflann.hpp>")
    for digits in re.findall(r"NANOFLANN_VERSION 0x(\w+)", macros):
        names.append(f"nanoflann {'.'.join(digits)} (by its header)")
    return ", ".join(names)
