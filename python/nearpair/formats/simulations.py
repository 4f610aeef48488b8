"""POSCAR, XDATCAR and LAMMPS dumps, through ASE.

ASE gets one frame at a time, with every atom's element hidden: it refuses labels that are no
elements, and would look for them in other files.
"""

import io
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from ase.io.lammpsrun import read_lammps_dump_text
from ase.io.vasp import read_vasp

from .channel import FormatError
from .source import Source
from .trajectory import Frame, lines_of, send_frames, take_atoms

LAMMPS_UNITS = {
    "real": "angstrom",
    "metal": "angstrom",
    "si": "m",
    "cgs": "cm",
    "electron": "bohr",
    "micro": "um",
    "nano": "nm",
}


def _file_of(lines: Iterable[str]) -> io.StringIO:
    return io.StringIO("".join(line.rstrip("\n") + "\n" for line in lines))


def _next_filled(lines: Iterator[str]) -> str:
    return next((line for line in lines if line.strip()), "")


def _cell_of(atoms: Any) -> Any:
    return atoms.cell.array * atoms.pbc[:, None]


def _poscar_frames(lines: Iterator[str]) -> Iterator[Frame]:
    """XDATCAR repeats the heading before each frame only if the cell changes."""
    start = next(lines)
    head: list[str] = []
    while start:
        mode = start.strip()
        if not head or "configuration=" not in mode:
            head = [start, *itertools.islice(lines, 5)]
            has_species = not head[5].split()[0].isdigit()
            species = (head[5] if has_species else head[0]).split()
            words = (next(lines) if has_species else head[5]).split()
            counts = [int(word) for word in itertools.takewhile(str.isdigit, words)]
            if len(species) < len(counts) or not (has_species or len(species) == len(counts)):
                species = [str(kind + 1) for kind in range(len(counts))]
            names = [name.split("/")[0].split("_")[0] for name in species[: len(counts)]]
            mode = next(lines).strip()
            if mode[0] in "sS":
                mode = next(lines).strip()
        atoms = take_atoms(lines, sum(counts))
        hidden = ["X " * len(counts), " ".join(map(str, counts))]
        found = read_vasp(_file_of([*head[:5], *hidden, mode, *atoms]))
        start = _next_filled(lines) if "configuration" in mode else ""
        labels = {"species": np.repeat(names, counts).tolist()}
        yield Frame(found.positions, labels, _cell_of(found))


def read_poscar(source: Source) -> None:
    send_frames(source, _poscar_frames(lines_of(source)))


def _lammps_frame(source: Source, lines: Iterator[str]) -> Frame:
    head = []
    for line in lines:
        head.append(line.strip())
        if line.startswith("ITEM: ATOMS"):
            break
    box = next((at for at, line in enumerate(head) if line.startswith("ITEM: BOX BOUNDS")), None)
    if box is None or "ITEM: NUMBER OF ATOMS" not in head or not head[-1].startswith("ITEM: ATOMS"):
        raise FormatError("it lacks one of the items NUMBER OF ATOMS, BOX BOUNDS and ATOMS")
    if head[box].split()[-1] in ("BOUNDS", "yz"):
        if not source.options.get("ignores_cell"):
            raise FormatError(
                "its box has no boundary flags, so it may or may not be periodic: give `box` its "
                "lengths, or `box none`"
            )
        head[box] += " pp pp pp"
    names = head[-1].split()[2:]
    count = int(head[head.index("ITEM: NUMBER OF ATOMS") + 1])
    rows = [line.split() for line in take_atoms(lines, count)]
    if any(len(row) != len(names) for row in rows):
        raise FormatError(f"the frame is not {count} rows of {len(names)} values")

    style = next((end for end in ("", "u", "s", "su") if {f"x{end}", f"y{end}"} <= {*names}), None)
    if style is None:
        raise FormatError("it has no positions: x y z, xs ys zs, xu yu zu or xsu ysu zsu")
    axes = [axis + style for axis in "xyz"]
    values = {name: [row[at] for row in rows] for at, name in enumerate(names)}
    places = zip(*(values.pop(axis, ["0"] * count) for axis in axes), strict=True)
    frame = ["ITEM: TIMESTEP", "0", "ITEM: NUMBER OF ATOMS", str(count), *head[box : box + 4]]
    frame += [f"ITEM: ATOMS type {' '.join(axes)}", *(f"1 {' '.join(place)}" for place in places)]
    found = read_lammps_dump_text(_file_of(frame), index=0)
    origin = found.get_celldisp().ravel() if "s" in style else 0
    units = head[head.index("ITEM: UNITS") + 1] if "ITEM: UNITS" in head else ""
    return Frame(found.positions + origin, values, _cell_of(found), LAMMPS_UNITS.get(units, ""))


def _lammps_frames(source: Source, lines: Iterator[str]) -> Iterator[Frame]:
    start, unit = next(lines), ""
    while start:
        frame = _lammps_frame(source, itertools.chain([start], lines))
        start, unit = _next_filled(lines), unit or frame.unit  # Only the first states it.
        if start and not start.startswith("ITEM:"):
            raise FormatError(f"the frame is not {len(frame.positions)} rows: more follow")
        yield frame._replace(unit=unit)


def read_lammps(source: Source) -> None:
    send_frames(source, _lammps_frames(source, lines_of(source)))
