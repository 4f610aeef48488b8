"""GROMACS's GRO, whose numbers may have any one width, and may touch."""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from .channel import FormatError
from .source import Source
from .trajectory import Frame, lines_of, send_frames, take_atoms

FIRST_NUMBER = 20
BOX_ORDER = [0, 4, 8, 1, 2, 3, 5, 6, 7]  # The diagonal comes first.


def _frame(count: int, lines: Iterator[str]) -> Frame:
    atoms = take_atoms(lines, count)
    points = [
        at
        for at, letter in enumerate(atoms[0] if atoms else "")
        if letter == "." and at > FIRST_NUMBER
    ]
    width = points[1] - points[0] if atoms else 0

    def field(place: int) -> list[str]:
        start = FIRST_NUMBER + place * width
        return [line[start : start + width].strip() for line in atoms]

    for number, line in enumerate(atoms, 1):
        if line[points[0] : points[0] + 2 * width + 1 : width] != "...":
            raise FormatError(
                f"the position of atom {number} is not three numbers of {width} characters"
            )
    last = next(lines, "").strip() or "0 0 0"
    box = last.split() if len(last.split()) in (3, 9) else re.findall(r"-?\d+\.\d{5}", last)
    if len(box) not in (3, 9):
        raise FormatError(f"line {count + 3} is not the box, so the count of atoms is wrong")
    cell = np.zeros(9)
    cell[BOX_ORDER[: len(box)]] = [float(number) for number in box]
    labels = {
        "name": [line[10:15].strip() for line in atoms],
        "residue": [line[5:10].strip() for line in atoms],
        "residue_number": [line[:5].strip() for line in atoms],
        "serial": [line[15:20].strip() for line in atoms],
    }
    if len(points) > 3:
        labels |= {f"velocity_{axis}": field(3 + at) for at, axis in enumerate("xyz")}
    return Frame(np.array([field(axis) for axis in range(3)], float).T, labels, cell, "nm")


def _frames(lines: Iterator[str]) -> Iterator[Frame]:
    while "".join(head := list(itertools.islice(lines, 2))).strip():
        yield _frame(int(head[1]), lines)


def read_gro(source: Source) -> None:
    send_frames(source, _frames(lines_of(source)))
