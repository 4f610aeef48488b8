"""Draws each point and pair while they are few, and their density when they are many."""

import unicodedata
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb, to_rgba_array
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox

from .scene import LARGEST_PLACE, Indices, Places, Scene

MOST_DOTS, MOST_LINES, MOST_MARKED, MOST_NAMES, LONGEST_NAME = 20_000, 20_000, 1000, 40, 24
GRID_CELLS, MOST_LINE_SAMPLES = 400, 1 << 22  # Along the longer side; and for all lines together.
LONG_SIDE, NAME_SIZE = 8, 8  # In inches, and in points.
PAIR_COLOUR, SET_COLOURS = "#d55e00", ("#5b6b7a", "#0072b2")
GROUP_COLOURS = (
    "#d55e00",
    "#0072b2",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#7b3fa0",
    "#8a6d1d",
)
PLAIN = {"parse_math": False, "usetex": False}  # Users' text is never markup.


def _visible(text: str) -> str:
    return "".join(
        " "
        if own.isspace()
        else "\ufffd"
        if unicodedata.category(own) in ("Cc", "Cs", "Cn")
        else own
        for own in text
    )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _bounds(places: list[Places]) -> Places:
    """The low and the high corner, with a margin. Neither side is very short."""
    both = np.concatenate(places)
    low, high = (
        own(both, axis=0) if np.isfinite(both).any() else np.zeros(2)
        for own in (np.nanmin, np.nanmax)
    )

    half = (high - low) / 2
    longer = (
        max(half.max(), 1e-12 * np.abs(high).max())
        if half.max() > 1 / LARGEST_PLACE
        else max(1, 1e-6 * np.abs(high).max())
    )
    half = np.maximum(half, longer * np.array([0.6, 0.2])) + 0.04 * longer
    return np.array([(low + high) / 2 - half, (low + high) / 2 + half])


def figure_size(scene: Scene) -> tuple[float, float]:
    sides = np.diff(_bounds(scene.in_range().places()), axis=0)[0]
    width, height = LONG_SIDE * sides / sides.max()
    return width + 0.8, height + 1.1


class _Painter:
    def __init__(self, ax: Any, scene: Scene) -> None:
        self.ax, self.scene, self.places = ax, scene, scene.places()
        self.low, self.high = _bounds(self.places)
        self.cell = (self.high - self.low).max() / GRID_CELLS
        self.grid = np.ceil((self.high - self.low) / self.cell).astype(int)
        self.count = sum(int(np.isfinite(own[:, 0]).sum()) for own in self.places)
        self.dot = float(np.clip(70 / np.sqrt(self.count + 1), 1.2, 4.5))
        # Whether the pairs pick out a few points, and do not join them all.
        self.is_selective = scene.pair_count <= min(MOST_MARKED, self.count / 2)

    def cells_of(self, places: Places) -> tuple[Indices, Any]:
        steps = (places - self.low) / self.cell
        is_inside = ((steps >= 0) & (steps < self.grid)).all(axis=1)
        across, up = steps[is_inside].astype(np.int64).T
        return up * self.grid[0] + across, is_inside

    def show(self, colours: Places, layer: float) -> None:
        (left, bottom), (right, top) = self.low, self.low + self.grid * self.cell
        image = colours.reshape(self.grid[1], self.grid[0], 4)
        self.ax.imshow(
            image,
            origin="lower",
            extent=(left, right, bottom, top),
            interpolation="none",
            zorder=layer,
        )

    def density(self, places: Places, colour: str, darkest: float, layer: float) -> None:
        counts = np.bincount(self.cells_of(places)[0], minlength=self.grid.prod())
        colours = np.tile([*to_rgb(colour), 0], (len(counts), 1))
        if counts.any():
            share = np.log1p(counts) / np.log1p(np.quantile(counts[counts > 0], 0.99))
            colours[:, 3] = np.where(counts > 0, darkest * np.clip(share, 0.35, 1), 0)
        self.show(colours, layer)

    def dots(self, places: Places, colour: str, size: float, layer: float, **options: Any) -> None:
        self.ax.plot(*places.T, "o", color=colour, ms=size, mew=0, zorder=layer, **options)

    def points(self, places: Places, colour: str, is_marked: bool = False, key: str = "") -> None:
        layer = 3 if is_marked else 1
        if self.count > MOST_DOTS and (not is_marked or len(places) > MOST_MARKED):
            self.density(places, colour, 0.9 if is_marked else 0.6, layer)
        else:
            self.dots(places, colour, max(self.dot * 1.4, 2.5) if is_marked else self.dot, layer)
        if key:
            self.dots(np.empty((0, 2)), colour, 5, layer, label=_visible(key))

    def groups(self, labels: Indices) -> int:
        """Colours those of two or more, and counts them."""
        places, sizes = self.places[0], np.bincount(labels[labels >= 0], minlength=len(labels))
        is_grouped = (labels >= 0) & (sizes[labels] > 1)
        colours = (np.cumsum(sizes > 1) - 1)[labels[is_grouped]] % len(GROUP_COLOURS)
        self.points(places[~is_grouped], SET_COLOURS[0])
        if self.count > MOST_DOTS and len(colours) > MOST_MARKED:
            image, (cells, is_inside) = (
                np.zeros((self.grid.prod(), 4)),
                self.cells_of(places[is_grouped]),
            )
            image[cells] = to_rgba_array(GROUP_COLOURS)[colours[is_inside]]
            self.show(image, 3)
        else:
            for at in np.unique(colours):
                self.points(places[is_grouped][colours == at], GROUP_COLOURS[at], True)
        return int((sizes > 1).sum())

    def dropped(self, labels: Indices) -> int:
        is_kept = labels == np.arange(len(labels))
        title = self.scene.layers[0].title
        kept, dropped = self.places[0][is_kept], self.places[0][~is_kept]
        # The rarer kind lies on top.
        is_rare = len(dropped) <= len(kept)
        self.points(kept, SET_COLOURS[0], not is_rare, key=f"{len(kept):,} kept in {title}")
        self.points(dropped, PAIR_COLOUR, is_rare, key=f"{len(dropped):,} dropped in {title}")
        return len(dropped)

    def sets(self) -> None:
        scene = self.scene
        for side, (places, layer) in enumerate(zip(self.places, scene.layers, strict=True)):
            self.points(places, SET_COLOURS[side], key=f" {layer.title}" * (len(scene.layers) > 1))
            if scene.subject == "matched pair":
                left = np.delete(places, scene.pairs[:, side], axis=0)
                key = f"{np.isfinite(left[:, 0]).sum():,} unmatched in {layer.title}"
                self.points(left, GROUP_COLOURS[2 + side], True, key)

    def pairs(self) -> None:
        lines = self.scene.lines(self.places)
        # Lines that join most of a few points would hide them.
        layer = 0.9 if not self.is_selective and self.count <= MOST_MARKED else 2
        if len(self.scene.pairs) > MOST_LINES:
            return self.density(self.along(lines), PAIR_COLOUR, 0.95, layer)
        width = 1.5 if self.count > MOST_DOTS else max(0.6, self.dot / 3)
        self.ax.add_collection(
            LineCollection(
                list(lines), colors=PAIR_COLOUR, lw=width, capstyle="round", zorder=layer
            )
        )
        if self.is_selective:  # A close pair is often shorter than a pixel, so its ends are marked.
            ends = np.concatenate(
                [self.places[side][self.scene.pairs[:, side]] for side in (0, -1)]
            )
            self.dots(ends, PAIR_COLOUR, max(self.dot + 1.5, 3 if len(ends) > 200 else 5), 4)

    def along(self, lines: Places) -> Places:
        """About one place for each cell that a line crosses, or fewer if that would be too many."""
        spans = lines[:, 1] - lines[:, 0]
        cells = np.minimum(np.abs(spans).max(axis=1) / self.cell, 4 * GRID_CELLS)
        counts = (cells * min(1, MOST_LINE_SAMPLES / max(cells.sum(), 1))).astype(np.int64) + 1
        line = np.repeat(np.arange(len(lines)), counts)
        offsets = np.random.default_rng(0).random(len(lines)) - (np.cumsum(counts) - counts)
        shares = (np.arange(len(line)) + offsets[line]) / counts[line]
        return np.asarray(lines[line, 0] + shares[:, None] * spans[line])

    def names(self) -> None:
        """Each takes the first free corner of its point, or is left out."""
        scene, ax, last = self.scene, self.ax, len(self.places) - 1
        pairs = (
            scene.pairs.tolist() if self.is_selective and 2 * scene.pair_count <= MOST_NAMES else []
        )
        wanted = [own for i, j in pairs for own in ((0, i), (last, j))]
        if self.count <= MOST_NAMES:
            wanted += [
                (side, at)
                for side, own in enumerate(self.places)
                for at in np.flatnonzero(np.isfinite(own[:, 0])).tolist()
            ]
        ax.apply_aspect()
        taken: list[Any] = []
        for side, point in dict.fromkeys(wanted):
            name_of, place = scene.layers[side].name_of, self.places[side][point]
            name = _visible(name_of(point)) if name_of else ""
            name = name[:LONGEST_NAME] + "…" * (len(name) > LONGEST_NAME)
            width = NAME_SIZE * sum(
                1 if unicodedata.east_asian_width(own) in "WF" else 0.6 for own in name
            )
            for across, up in ((1, 1), (1, -1), (-1, 1), (-1, -1)) if name else ():
                offsets = np.array([[3, 2], [3 + width, 2 + NAME_SIZE]]) * (across, up)
                box = Bbox(
                    np.sort(ax.transData.transform(place) + offsets * ax.figure.dpi / 72, axis=0)
                )
                if all(
                    ax.bbox.contains(*own) for own in box.get_points()
                ) and not box.count_overlaps(taken):
                    taken.append(box)
                    sides = {
                        "ha": "left" if across > 0 else "right",
                        "va": "bottom" if up > 0 else "top",
                    }
                    style = {"textcoords": "offset points", "size": NAME_SIZE, **sides, **PLAIN}
                    halo = {
                        "boxstyle": "square,pad=0.05",
                        "fc": "white",
                        "ec": "none",
                        "alpha": 0.7,
                    }
                    ax.annotate(
                        name, place, offsets[0], bbox=halo, zorder=5, in_layout=False, **style
                    )
                    break

    def frame(self) -> None:
        ax, scene = self.ax, self.scene
        across = self.low[0], self.high[0]
        # Right ascension grows to the left, as it does overhead.
        ax.set(
            xlim=across[:: -1 if scene.metric == "sky" else 1],
            ylim=(self.low[1], self.high[1]),
            aspect="equal",
            axisbelow=True,
        )
        ax.grid(color="#ececec")
        names = scene.axis_names[:: -1 if scene.is_on_earth else 1]
        ax.set_xlabel(_visible(names[0]), **PLAIN)
        ax.set_ylabel(_visible(names[1]), **PLAIN)
        ax.yaxis.set_visible(scene.dimension > 1)
        if scene.is_spherical:
            start = -180 * (scene.is_on_earth)
            for axis in ax.xaxis, ax.yaxis:
                axis.set_major_locator(
                    MaxNLocator(
                        "auto",
                        steps=[1, 1.5, 3, 6, 10] if across[1] - across[0] > 90 else [1, 2, 5, 10],
                    )
                )
            ax.xaxis.set_major_formatter(
                FuncFormatter(
                    lambda at, _: (
                        f"{at if start <= at <= start + 360 else (at - start) % 360 + start:.10g}"
                    )
                )
            )
        handles, keys = ax.get_legend_handles_labels()
        if handles:
            legend = ax.legend(
                handles,
                keys,
                loc="upper left",
                bbox_to_anchor=(0, 0),
                borderaxespad=3.2,
                ncols=2,
                frameon=False,
                fontsize=9,
            )
            for text in legend.get_texts():
                text.set(**PLAIN)


def draw(ax: Any, scene: Scene) -> None:
    scene = scene.in_range()
    painter, found, remarks = _Painter(ax, scene), scene.pair_count, ""
    if scene.labels is None:
        painter.sets()
        painter.pairs()
    elif scene.subject == "group":
        found = painter.groups(scene.labels)
        noise = int(((scene.labels < 0) & np.isfinite(painter.places[0][:, 0])).sum())
        remarks = f", with {noise:,} as noise" * (noise > 0)
    else:
        found = painter.dropped(scene.labels)
    remarks += f", on 2 of {scene.dimension} axes" * (scene.dimension > 2)
    remarks += f"; {len(scene.pairs):,} are drawn" * (len(scene.pairs) < scene.pair_count)
    subject = _counted(found, scene.subject) + " of two or more" * (scene.subject == "group")
    title = f"{subject} among {_counted(painter.count, 'point')}{remarks}"
    name = _visible(scene.layers[0].title)
    ax.set_title(
        f"{name}: {title}" if name and name != "points" else title, loc="left", size=10, **PLAIN
    )
    painter.frame()
    painter.names()
