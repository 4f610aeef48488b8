"""The results of one run, which can be saved and, if the run was whole, written to the docs."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from . import ROOT, chart, page, report
from .rows import Row

DOCS = ROOT / "docs"


@dataclass
class Results:
    hardware: str
    versions: str
    scale: float
    gaps: list[str]  # whatever made the run less than whole, other than missing sections
    sections: dict[str, list[Row]] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(asdict(self)))

    @classmethod
    def load(cls, path: Path) -> Self:
        results = cls(**json.loads(path.read_text()))
        for rows in results.sections.values():
            rows[:] = map(Row.from_json, rows)
        return results

    def obstacles(self, docs: Path, missing: Collection[str]) -> list[str]:
        """Why these results may not be written there. A copy of the docs takes any scale."""
        reasons = list(self.gaps)
        if missing:
            reasons.append(f"the run lacks {', '.join(missing)}")
        if self.scale != 1 and docs.resolve() == DOCS.resolve():
            reasons.append(f"the scale is {self.scale:g}")
        return reasons

    def publish(self, docs: Path) -> None:
        """Rewrites every table, so that the page never mixes two runs."""
        tables: dict[str, list[tuple[str, list[Row]]]] = {}
        for name, line, rows in page.filled_lines(self.sections):
            tables.setdefault(name, []).append((line.label, rows))
        blocks = dict.fromkeys(page.TABLES, "Not measured in this run: `--all` includes it.")
        blocks |= {name: report.summary(name, lines) for name, lines in tables.items()}
        blocks["machine"] = f"{self.hardware}.\n\n{self.versions}."
        for name, text in blocks.items():
            report.replace_block(docs / "performance.md", name, text)
        caption = f"{self.hardware}. docs/performance.md has the sizes and the peers."
        chart.draw(docs / "images" / "speed.svg", self.sections, caption)
