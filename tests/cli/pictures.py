"""Reads back what an SVG plot shows."""

import re
from collections import Counter
from xml.etree import ElementTree

PAIR_COLOUR = "#d55e00"


def marks(path):
    """How many dots there are of each colour."""
    styles = (dot.get("style", "") for dot in ElementTree.parse(path).iterfind(".//{*}use"))
    return Counter(found[1] for style in styles if (found := re.match(r"fill: (#\w+)", style)))


def lines(path):
    """The two ends of each line between points."""
    drawn = ElementTree.parse(path).iterfind(".//{*}path[@style]")
    return [
        [float(number) for number in re.findall(r"-?[\d.]+", line.get("d"))]
        for line in drawn
        if f"stroke: {PAIR_COLOUR}" in line.get("style")
    ]


def texts(path):
    return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]
