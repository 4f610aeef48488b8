"""Draws the command's plot. cli/write/plot.c describes what it sends."""

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ..plots import draw, figure_size
from ..scene import Layer, Scene
from ..source import Source

SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "nearpair"}  # Names stay text, and runs alike.
UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
DOTS_PER_INCH = 150


def _receive_layer(source: Source, title: str, axes: int) -> Layer:
    points, texts, ends = (source.channel.receive()[1] for _ in range(3))
    bounds = np.append(0, np.frombuffer(ends, np.uintp).astype(np.int64))
    places = np.frombuffer(points).reshape(-1, axes)
    step = (len(bounds) - 1) // max(len(places), 1)

    def name_of(point: int) -> str:
        return texts[bounds[point * step] : bounds[point * step + 1]].decode(errors="replace")

    return Layer(places, title, name_of if ends else None)


def write_plot(source: Source) -> None:
    options = source.options
    dimension = int(options["dimension"])
    axes = min(dimension, 3)
    layers = [
        _receive_layer(source, options[key], axes) for key in ("first", "second") if key in options
    ]
    pairs, vectors, labels, box, sets = (source.channel.receive()[1] for _ in range(5))
    numbers = np.frombuffer(box)
    scene = Scene(
        layers,
        options["subject"],
        options["metric"],
        dimension,
        (options["first_axis"], options["second_axis"]),
        np.frombuffer(pairs, np.int64).reshape(-1, 2),
        int(options["pairs"]),
        np.frombuffer(vectors).reshape(-1, axes) if vectors else None,
        np.frombuffer(labels, np.int64) if options["subject"] in ("group", "dropped row") else None,
        (numbers.reshape(-1, axes, axes) if options["is_cell"] else numbers) if box else None,
        np.frombuffer(sets, np.int64) if sets else None,
    )
    kind = options["target"].lower().rpartition(".")[2]
    kind = kind if kind in ("png", "pdf") else "svg"
    matplotlib.rcdefaults()
    with matplotlib.rc_context(SETTINGS), open(options["path"], "wb") as file:
        figure = Figure(figure_size(scene), layout="constrained")
        draw(figure.add_subplot(), scene)
        figure.savefig(file, format=kind, dpi=DOTS_PER_INCH, metadata=UNDATED.get(kind))
