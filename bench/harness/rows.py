"""One row of results, and how its figures are written."""

from dataclasses import dataclass, field
from itertools import cycle, islice
from statistics import median_low
from typing import Any, Literal, NamedTuple, Self


class Figure(NamedTuple):
    """A contender's seconds in each round, or one count."""

    name: str
    values: list[float]
    stopped: bool = False  # at its time limit

    @property
    def median(self) -> float:
        return median_low(self.values)


class Target(NamedTuple):
    limit: float | None = None  # the least gain, or the most cost
    aim: float | None = None


def round_ratios(above: list[float], below: list[float]) -> list[float]:
    """The ratio in each round. The side that ran fewer rounds has its times used again."""
    pairs = zip(cycle(above), cycle(below))
    return [a / b for a, b in islice(pairs, max(len(above), len(below)))]


@dataclass
class Row:
    """A row named "COLUMN: LINE" is a cell of a grid in the docs."""

    name: str
    ours: Figure
    against: list[Figure] = field(default_factory=list)  # the ratio is to the first
    is_cost: bool = False  # the ratio is ours over theirs, and less is better
    unit: Literal["seconds", "bytes", "pairs"] = "seconds"
    target: Target = Target()  # noqa: RUF009 (immutable)
    avx2_ratio: float | None = None
    in_docs: bool = True

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        row = cls(**fields)
        row.ours, row.target = Figure(*row.ours), Target(*row.target)
        row.against = [Figure(*figure) for figure in row.against]
        return row

    def _fraction(self) -> tuple[Figure, Figure]:
        return (self.ours, self.against[0]) if self.is_cost else (self.against[0], self.ours)

    @property
    def ratio(self) -> float:
        above, below = self._fraction()
        return above.median / below.median

    @property
    def spread(self) -> float | None:
        """Half the range of the rounds' ratios, as a share of the ratio."""
        above, below = self._fraction()
        ratios = sorted(round_ratios(above.values, below.values))
        if len(ratios) >= 5:  # one disturbed round moves no median, so it is left out here too
            ratios = ratios[1:-1]
        return (ratios[-1] - ratios[0]) / 2 / self.ratio if len(ratios) > 1 else None

    def show_ratio(self) -> str:
        """With its spread. A time limit gives a bound."""
        if not self.against:
            return ""
        above, below = self._fraction()
        if above.stopped and below.stopped:
            return "unknown"
        text = f"{show_number(self.ratio, 2)}x"
        if above.stopped or below.stopped:
            return f"{'>' if above.stopped else '<'} {text}"
        return text if self.spread is None else f"{text} ±{self.spread:.0%}"

    def show(self, figure: Figure) -> str:
        writers = {"seconds": show_time, "bytes": show_bytes, "pairs": "{:,.0f}".format}
        text = writers[self.unit](figure.median)
        return f"> {text}" if figure.stopped else text

    def missed(self) -> bool:
        """A bound that does not prove the target counts as a miss."""
        limit = self.target.limit
        if limit is None or not self.against:
            return False
        return self.ours.stopped or (self.ratio > limit if self.is_cost else self.ratio < limit)

    def __str__(self) -> str:
        """Everything, for the printed report."""

        def timed(figure: Figure) -> str:
            rounds = f" [{len(figure.values)}]" if self.unit == "seconds" else ""
            return f"{self.show(figure)}{rounds}"

        parts = [self.name, timed(self.ours)]
        parts += [", ".join(f"{figure.name} {timed(figure)}" for figure in self.against)]
        parts += [self.show_ratio()]
        if self.avx2_ratio:
            parts.append(f"AVX2 {show_number(self.avx2_ratio, 2)}x")
        limit, aim = self.target
        if limit is not None and self.against:
            wanted = f"{'≤' if self.is_cost else '≥'} {limit:g}x"
            verdict = f"{wanted}: {'MISSED' if self.missed() else 'met'}"
            parts.append(f"{verdict}, aim {aim:g}x" if aim else verdict)
        return " | ".join(filter(None, parts))


def show_number(value: float, digits: int = 3) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{value:,.0f}" if rounded >= 10 ** (digits - 1) else f"{value:#.{digits}g}"


def show_time(seconds: float) -> str:
    seconds = float(f"{seconds:.3g}")
    unit, factor = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{show_number(seconds * factor)} {unit}"


def show_bytes(count: float) -> str:
    return f"{show_number(count / 1e6)} MB"
