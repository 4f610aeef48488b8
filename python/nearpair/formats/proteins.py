"""Macromolecules in PDB and mmCIF, through gemmi."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import gemmi
import numpy as np

from .channel import FormatError
from .source import Source
from .trajectory import Frame, lines_of, send_frames

POSITION = re.compile(r"(?<=\s)" + r"\s*".join([r"(-?\d+\.\d+(?=[\s-]|$)|-?\d+\.\d{3})"] * 3))
MMCIF_LABELS = {
    "species": "type_symbol",
    "label": "label",
    "name": "label_atom_id",
    "residue": "label_comp_id",
    "residue_number": "auth_seq_id label_seq_id",
    "chain": "auth_asym_id label_asym_id",
    "serial": "id",
    "occupancy": "occupancy",
    "b_factor": "B_iso_or_equiv",
}


def site_values(block: Any, tags: str) -> list[str]:
    """The atoms' column of the first tag that has one, with an empty text for what is unknown."""
    spellings = [f"_atom_site{joint}{tag}" for tag in tags.split() for joint in "_."]
    column: Any = next(filter(None, map(block.find_values, spellings)), [])
    return [gemmi.cif.as_string(value) for value in column]


def site_positions(block: Any, kind: str) -> Any:
    axes = [site_values(block, f"{kind}_{axis}") for axis in "xyz"]
    return np.array([[gemmi.cif.as_number(value) for value in axis] for axis in axes], float).T


def occupancy_of(text: str) -> float:
    value = gemmi.cif.as_number(text)
    return 1.0 if np.isnan(value) else float(value)


def _whole_cell(source: Source, structure: Any) -> Any:
    """The cell's vectors, if the atoms fill it. A structure from no crystal has a placeholder."""
    cell, group = structure.cell, structure.spacegroup_hm.strip()
    method = (
        structure.info["_exptl.method"].upper() if "_exptl.method" in structure.info else "CRYSTAL"
    )
    if (
        max(cell.a, cell.b, cell.c) <= 1
        or not cell.volume > 0
        or not re.search("DIFFRACTION|CRYSTAL", method)
    ):
        return None
    if group.replace(" ", "") not in ("", "P1") or any(not step.given for step in structure.ncs):
        source.channel.note(
            f"its cell is no box, as the copies that its symmetry ({group}) implies are absent"
        )
        return None
    vectors = np.array(cell.orth.mat.tolist()).T  # SCALE may turn them, unless it is a placeholder.
    is_sound = np.allclose(np.linalg.norm(vectors, axis=1), [cell.a, cell.b, cell.c], rtol=0.01)
    return vectors if is_sound else np.array(gemmi.UnitCell(*cell.parameters).orth.mat.tolist()).T


def _keep_fullest(source: Source, frame: Frame, alternates: list[str]) -> Frame:
    """Of each atom's alternate locations, and of the residues that share a place in a chain."""
    labels = frame.labels
    if not any(alternates):
        return frame
    rows_of: dict[tuple[str, str], list[int]] = defaultdict(list)
    chains, numbers, names, residues, shares = (
        labels.get(name) or [""] * len(alternates)
        for name in ("chain", "residue_number", "name", "residue", "occupancy")
    )
    for row, alternate in enumerate(alternates):
        if alternate:
            rows_of[chains[row], numbers[row]].append(row)
    for rows in rows_of.values():
        ranked = sorted(rows, key=lambda row: -occupancy_of(shares[row]))
        best: dict[str, str] = {}
        for row in ranked:
            if (
                residues[row] != residues[ranked[0]]
                or best.setdefault(names[row], alternates[row]) != alternates[row]
            ):
                frame.positions[row] = np.nan
                source.channel.note("of an atom's alternate locations, only the fullest is a point")
    return frame


def _straightened(line: str) -> tuple[str, list[float] | None]:
    """An atom's line in the standard columns, and its position if they cannot hold that."""
    line = line.rstrip("\n")
    if line[34:51:8] == "..." and len(line) >= 54:
        return line.ljust(80), None
    if not (found := POSITION.search(line)) or (
        found.start(1) in range(30, 34) and line[34:43:8] == ".." and len(line) < 54
    ):
        raise FormatError(
            f'it is truncated or damaged: the atom "{line[:26].strip()}" lacks its position'
        )
    serial, name, residue, *chain, number = line[6 if line[0] == "H" else 4 : found.start()].split()
    occupancy, b_factor, *rest = [*line[found.end() :].split(), "", ""]
    element = next((word for word in reversed(rest) if word), "")
    name = f"{name:4}" if len(name) > 3 else f" {name:3}"
    place = f"{residue[:4]:>4} {''.join(chain)[:1]:1}{number[:5]:>4}"
    start = f"ATOM  {serial[-5:]:>5} {name[:4]}{place}".ljust(30)
    element = element if element.isalpha() and len(element) < 3 else ""
    end = f"{occupancy[:6]:>6}{b_factor[:6]:>6}{element:>12}"
    return f"{start}{'   0.000' * 3}{end}".ljust(80), [float(number) for number in found.groups()]


def _pdb_frame(source: Source, heading: list[str], lines: list[str]) -> Frame:
    atoms, overrides = zip(*map(_straightened, lines), strict=True) if lines else ((), ())
    # gemmi would gather each residue's atoms, so it is shown just one, and they keep their order.
    shown = [
        f"ATOM      1 {line[12:16]} UNK A   1    {line[30:54]}{'':22}{line[76:78]}\n"
        for line in atoms
    ]
    structure = gemmi.read_pdb_string("".join([*heading, *shown]).encode("ascii", "replace"))
    found = [place.atom for place in structure[0].all()] if atoms else []
    labels = {
        "species": [
            atom.element.name if atom.element.atomic_number else atom.name for atom in found
        ],
        "name": [atom.name for atom in found],
        "residue": [line[17:21].strip() for line in atoms],
        "residue_number": [line[22:27].strip() for line in atoms],
        "chain": [line[21].strip() for line in atoms],
        "serial": [line[6:11].strip() for line in atoms],
        "occupancy": [line[54:60].strip() for line in atoms],
        "b_factor": [line[60:66].strip() for line in atoms],
    }
    positions = np.array(
        [own or atom.pos.tolist() for own, atom in zip(overrides, found, strict=True)]
    )
    frame = Frame(positions, labels, _whole_cell(source, structure))
    return _keep_fullest(source, frame, [line[16].strip() for line in atoms])


def _pdb_frames(source: Source) -> Iterator[Frame]:
    """Trajectories end their frames in several ways, and a cell holds until the next."""
    heading: dict[str, str] = {}
    atoms: list[str] = []
    is_empty = True
    for line in lines_of(source):
        record = line[:6].strip()
        if line.lstrip(" ").startswith(("ATOM", "HETATM")):
            atoms.append(line.lstrip(" "))
        elif (
            not line[:1].isupper()
            and line[:1] != "#"
            and re.search(r"(ATOM  |HETATM) *\d", line[:20])
        ):
            raise FormatError(f'it is damaged: something stands before the atom "{line[:30]}"')
        elif atoms and record in ("END", "ENDMDL", "MODEL"):
            yield _pdb_frame(source, list(heading.values()), atoms)
            atoms, is_empty = [], False
        elif record.startswith(("CRYST1", "SCALE", "MTRIX", "EXPDTA")):
            if record == "CRYST1":
                heading = {key: own for key, own in heading.items() if not key.startswith("SCALE")}
            is_cell = record != "CRYST1" or all(
                gemmi.cif.as_number(word) > 0 for word in line[6:54].split()
            )
            heading[line[:10] if record.startswith("MTRIX") else record] = (
                line.rstrip().ljust(80) + "\n" if is_cell else ""
            )
    if atoms or is_empty:
        yield _pdb_frame(source, list(heading.values()), atoms)


def read_pdb(source: Source) -> None:
    send_frames(source, _pdb_frames(source), has_gaps=True)


def send_mmcif(source: Source, block: Any) -> None:
    positions = site_positions(block, "Cartn")
    labels = {
        name: values for name, tag in MMCIF_LABELS.items() if (values := site_values(block, tag))
    }
    alternates = site_values(block, "label_alt_id") or [""] * len(positions)
    insertions = site_values(block, "pdbx_PDB_ins_code")
    if insertions and "residue_number" in labels:
        labels["residue_number"] = [*map(str.__add__, labels["residue_number"], insertions)]
    cell = _whole_cell(source, gemmi.make_structure_from_block(block))
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, model in enumerate(site_values(block, "pdbx_PDB_model_num") or [""] * len(positions)):
        rows_of[model].append(row)
    frames = (
        _keep_fullest(
            source,
            Frame(
                positions[rows],
                {name: [own[row] for row in rows] for name, own in labels.items()},
                cell,
            ),
            [alternates[row] for row in rows],
        )
        for rows in rows_of.values()
    )
    send_frames(source, frames, has_gaps=True)
