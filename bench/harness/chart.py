"""Draws the README's chart: for each kind of work, its weakest and its strongest row."""

from pathlib import Path

from .page import Sections, bars
from .rows import show_number

_INK, _GAIN, _BEST, _LOSS = "#24292f", "#1f6feb", "#b6d4fb", "#cf222e"


def draw(path: Path, sections: Sections, caption: str) -> None:
    import matplotlib as mpl
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    spans = bars(sections)
    least, most = min(low for low, _ in spans.values()), max(high for _, high in spans.values())
    style = {"svg.hashsalt": "nearpair", "svg.fonttype": "none", "font.size": 10.5}
    with mpl.rc_context({**style, "text.color": _INK, "font.family": "sans-serif"}):
        figure = Figure(figsize=(8, 7.4), layout="constrained")
        figure.suptitle("Times faster than the fastest peer", x=0.01, ha="left", weight="bold")
        figure.supxlabel(caption, x=0.01, ha="left", size=8.5)
        axes = figure.subplots()
        for label, (low, high) in spans.items():
            axes.barh(label, max(high, 1) - 1, 0.66, left=1, color=_BEST)
            axes.barh(label, low - 1, 0.66, left=1, color=_GAIN if low >= 1 else _LOSS)
            note = " to ".join(dict.fromkeys(f"{show_number(ratio, 2)}x" for ratio in (low, high)))
            axes.annotate(
                note, (max(high, 1), label), (5, 0), textcoords="offset points", va="center"
            )
        keys = {"weakest row": _GAIN, "strongest row": _BEST} | (
            {"loss": _LOSS} if least < 1 else {}
        )
        handles = [Patch(color=colour, label=key) for key, colour in keys.items()]
        axes.legend(
            handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False
        )
        axes.axvline(1, color=_INK, linewidth=0.8)
        axes.set_xscale("log")
        ticks = [
            tick for tick in (0.01, 0.1, 0.3, 1, 3, 10, 30, 100) if min(least, 1) <= tick <= most
        ]
        axes.set_xticks(ticks, [f"{tick:g}x" for tick in ticks])
        left, right = 0.9 * min(least, 1), max(most, 2)
        axes.set_xlim(left, right * (right / left) ** 0.3)
        axes.set_ylim(len(spans) - 0.5, -0.5)
        axes.minorticks_off()
        axes.tick_params(length=0, labelcolor=_INK)
        axes.spines[:].set_visible(False)
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, metadata={"Date": None, "Creator": None})
