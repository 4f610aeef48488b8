"""POSCAR and XDATCAR, PDB, GRO and LAMMPS dumps, through ASE.

ASE gets one frame at a time, with every atom's element hidden: it refuses labels that are no
elements, and would look for them in other files.
"""

import io
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from ase.io.gromacs import read_gromacs
from ase.io.lammpsrun import read_lammps_dump_text
from ase.io.proteindatabank import read_atom_line, read_proteindatabank
from ase.io.vasp import read_vasp

from . import channel
from .source import FormatError, Source
from .trajectory import Frame, send_frames

ANGSTROM = "angstrom"
PDB_POSITION_END = 54


def _lines(source: Source) -> Iterator[str]:
    return io.TextIOWrapper(source.open(), "utf-8", "surrogateescape")


def _file_of(lines: Iterable[str]) -> io.StringIO:
    return io.StringIO("".join(line.rstrip("\n") + "\n" for line in lines))


def _take_atoms(lines: Iterator[str], count: int) -> list[str]:
    atoms = list(itertools.islice(lines, count))
    if (found := sum(bool(line.strip()) for line in atoms)) < count:
        raise FormatError(f"it is truncated: it promises {count} atoms, but ends after {found}")
    return atoms


def _next_filled(lines: Iterator[str]) -> str:
    return next((line for line in lines if line.strip()), "")


def _cell_of(atoms: Any) -> Any:
    return atoms.cell.array * atoms.pbc[:, None]


def protein_cell(cell: Any, space_group: str) -> Any:
    """A structure that is not from a crystal has a cube of 1 Å in place of a cell."""
    if cell.lengths().max() <= 1:
        return None
    if space_group.replace(" ", "") not in ("", "P1"):
        channel.say_once(
            channel.NOTE, f"the copies that space group {space_group} implies are not added"
        )
    return cell.array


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
        atoms = _take_atoms(lines, sum(counts))
        hidden = ["X " * len(counts), " ".join(map(str, counts))]
        found = read_vasp(_file_of([*head[:5], *hidden, mode, *atoms]))
        start = _next_filled(lines) if "configuration" in mode else ""
        labels = {"species": np.repeat(names, counts).tolist()}
        yield Frame(found.positions, labels, _cell_of(found), bool(start))


def read_poscar(source: Source) -> None:
    send_frames(source, _poscar_frames(_lines(source)), ANGSTROM)


def _pdb_models(lines: Iterator[str]) -> Iterator[Frame]:
    """A cell holds until the next. A model waits until it is known whether another follows."""
    atoms: list[str] = []
    cell = own_cell = None
    has_ended = False
    for line in lines:
        if line.startswith(("ATOM", "HETATM")):
            if has_ended:
                yield _pdb_frame(atoms, own_cell, has_more=True)
                atoms, has_ended = [], False
            if len(line.rstrip()) < PDB_POSITION_END:
                raise FormatError(
                    f"it is truncated or damaged: atom {len(atoms) + 1} lacks its position"
                )
            atoms.append(line.rstrip("\n").ljust(80))
        elif line.startswith("CRYST1"):
            cell = protein_cell(read_proteindatabank(_file_of([line])).cell, line[55:66].strip())
        elif atoms and line[:6].strip() in ("END", "ENDMDL", "MODEL"):
            has_ended = True
        own_cell = own_cell if has_ended else cell
    yield _pdb_frame(atoms, own_cell, has_more=False)


def _pdb_frame(atoms: list[str], cell: Any, has_more: bool) -> Frame:
    # Large systems overflow the columns of the atom's and the residue's number.
    fields = [read_atom_line(f"{'ATOM':12}{line[12:22]}{'':8}{line[30:]}") for line in atoms]
    if any(field[2].strip() for field in fields):
        channel.say_once(
            channel.WARNING, "some atoms have alternate locations, and each is a point"
        )
    labels = {
        "species": [field[0].capitalize() or field[1] for field in fields],
        "name": [field[1] for field in fields],
        "residue": [field[3] for field in fields],
        "residue_number": [line[22:27].strip() for line in atoms],
        "chain": [line[21].strip() for line in atoms],
        "serial": [line[6:11].strip() for line in atoms],
        "occupancy": [line[54:60].strip() for line in atoms],
        "b_factor": [line[60:66].strip() for line in atoms],
    }
    return Frame(np.array([field[4] for field in fields]), labels, cell, has_more)


def read_pdb(source: Source) -> None:
    send_frames(source, _pdb_models(_lines(source)), ANGSTROM)


def _gro_frame(head: list[str], lines: Iterator[str]) -> Frame:
    atoms = _take_atoms(lines, int(head[1]))
    if any(line[24:41:8] != "..." for line in atoms):
        raise FormatError("an atom's position is not three numbers of 8 characters, as GRO has")
    box = next(lines, "").strip() or "0 0 0"
    if len(box.split()) not in (3, 9):
        raise FormatError(f"line {len(atoms) + 3} is not the box, so the count of atoms is wrong")
    box = " ".join(str(float(word)) for word in box.split())
    found = read_gromacs(
        _file_of([*head, *(f"{1:5}{'X':>10}{'':5}{line[20:44]}" for line in atoms), box])
    )
    labels = {
        "name": [line[10:15].strip() for line in atoms],
        "residue": [line[5:10].strip() for line in atoms],
        "residue_number": [line[:5].strip() for line in atoms],
        "serial": [line[15:20].strip() for line in atoms],
    }
    if atoms and atoms[0][44:].strip():
        for axis, start in zip("xyz", (44, 52, 60), strict=True):
            labels[f"velocity_{axis}"] = [line[start : start + 8].strip() for line in atoms]
    # ASE turns the file's nanometres into ångströms.
    positions, cell = (np.round(values / 10, 10) for values in (found.positions, _cell_of(found)))
    return Frame(positions, labels, cell)


def _gro_frames(lines: Iterator[str]) -> Iterator[Frame]:
    head = list(itertools.islice(lines, 2))
    while "".join(head).strip():
        frame = _gro_frame(head, lines)
        head = list(itertools.islice(lines, 2))
        channel.say_once(channel.NOTE, "its coordinates are in nanometres")
        yield frame._replace(has_more=bool("".join(head).strip()))


def read_gro(source: Source) -> None:
    send_frames(source, _gro_frames(_lines(source)), "nm")


def _lammps_frame(lines: Iterator[str]) -> Frame:
    """It also takes the next frame's first line, which is never one that is needed."""
    head = []
    for line in lines:
        head.append(line.strip())
        if line.startswith("ITEM: ATOMS"):
            break
    box = next((at for at, line in enumerate(head) if line.startswith("ITEM: BOX BOUNDS")), None)
    if box is None or "ITEM: NUMBER OF ATOMS" not in head or not head[-1].startswith("ITEM: ATOMS"):
        raise FormatError("it lacks one of the items NUMBER OF ATOMS, BOX BOUNDS and ATOMS")
    if head[box].split()[-1] in ("BOUNDS", "yz"):
        channel.say_once(channel.WARNING, "its box has no boundary flags, and is taken as periodic")
        head[box] += " pp pp pp"
    names = head[-1].split()[2:]
    count = int(head[head.index("ITEM: NUMBER OF ATOMS") + 1])
    rows = [line.split() for line in _take_atoms(lines, count)]
    following = next((line for line in lines if line.strip()), "ITEM: none")
    if any(len(row) != len(names) for row in rows) or not following.startswith("ITEM:"):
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
    return Frame(found.positions + origin, values, _cell_of(found), following != "ITEM: none")


def _lammps_frames(lines: Iterator[str]) -> Iterator[Frame]:
    while (frame := _lammps_frame(lines)).has_more:
        yield frame
    yield frame


def read_lammps(source: Source) -> None:
    send_frames(source, _lammps_frames(_lines(source)))
