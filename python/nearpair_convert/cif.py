"""Crystals in CIF, expanded by their symmetry, and macromolecules in mmCIF, through ASE."""

import warnings
from typing import Any

import numpy as np
from ase.cell import Cell
from ase.io.cif import CIFBlock, parse_cif
from ase.spacegroup.spacegroup import spacegroup_from_data

from . import channel
from .atoms import ANGSTROM, protein_cell
from .source import FormatError, Source
from .trajectory import Frame, send_frames

LABELS = {
    "species": "type_symbol",
    "label": "label",
    "name": "label_atom_id",
    "residue": "label_comp_id",
    "residue_number": "auth_seq_id",
    "chain": "auth_asym_id",
    "serial": "id",
    "occupancy": "occupancy",
    "b_factor": "b_iso_or_equiv",
}


def _listed(block: Any, *tags: str) -> list[Any]:
    """The values of the first tag that it has. Outside a loop there is just one."""
    values: Any = next((block[tag] for tag in tags if tag in block), [])
    return values if isinstance(values, list) else [values]


def _sites(block: Any, kind: str) -> Any:
    axes = [_listed(block, f"_atom_site_{kind}_{axis}") for axis in "xyz"]
    return np.array(
        [[np.nan if value in ("?", ".") else value for value in axis] for axis in axes], float
    ).T


def _space_group(block: Any) -> Any:
    """The operations that the file lists outrank the group's name, which has several settings."""
    operations = _listed(block, "_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz")
    if operations:
        return spacegroup_from_data(no=1, setting=1, sitesym=operations, subtrans=[(0, 0, 0)])
    return block.get_spacegroup(subtrans_included=True)


def _expand(block: Any, sites: Any) -> tuple[Any, Any]:
    """The sites of the whole cell, and the row that each comes from."""
    group = _space_group(block)
    if len(group.get_symop()) == 1:
        return sites, range(len(sites))
    if np.isnan(sites).any():
        raise FormatError("a site has no position")
    expanded, rows = group.equivalent_sites(sites, onduplicates="keep")
    channel.say(channel.NOTE, f"symmetry makes {len(expanded)} atoms of its {len(sites)} sites")
    if shared := len(sites) - len(set(rows)):
        channel.say(
            channel.WARNING, f"{shared} of its sites repeat another's place, and are left out"
        )
    return expanded, rows


def read_cif(source: Source) -> None:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        blocks = [
            CIFBlock(block.name, {tag.replace(".", "_"): block[tag] for tag in block})
            for block in parse_cif(source.open())
        ]
    for warning in [warning for warning in caught if "Wrong number" in str(warning.message)][:1]:
        channel.say(channel.WARNING, f"a row of a loop is left out: {str(warning.message)[:200]}")
    blocks = [block for block in blocks if {"_atom_site_fract_x", "_atom_site_cartn_x"} & {*block}]
    if not blocks:
        raise FormatError("it has no atom sites with positions")
    block = blocks[source.choose_layer("block", [block.name for block in blocks], lambda _: True)]

    lengths = block.get_cellpar()
    cell = Cell.new(lengths) if lengths and not {"?", "."} & {*lengths} else None
    if "_atom_site_fract_x" in block:
        if cell is None:
            raise FormatError("it has fractional positions, but not a whole cell")
        sites, rows = _expand(block, _sites(block, "fract"))
        models, vectors = [(sites @ cell.array, rows)], cell.array
    else:
        positions = _sites(block, "cartn")
        numbers = _listed(block, "_atom_site_pdbx_pdb_model_num") or [1] * len(positions)
        rows_of: dict[Any, list[int]] = {}
        for row, number in enumerate(numbers):
            rows_of.setdefault(number, []).append(row)
        models = [(positions[rows], rows) for rows in rows_of.values()] or [(positions, [])]
        group = "".join(map(str, _listed(block, "_symmetry_space_group_name_h-m")))
        vectors = None if cell is None else protein_cell(cell, group)
    labels = {
        name: values
        for name, tag in LABELS.items()
        if (values := _listed(block, f"_atom_site_{tag}"))
    }
    frames = (
        Frame(
            places,
            {name: [values[row] for row in rows] for name, values in labels.items()},
            vectors,
            has_more=len(models) > 1,
        )
        for places, rows in models
    )
    send_frames(source, frames, ANGSTROM)
