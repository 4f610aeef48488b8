"""Crystals in CIF, with every atom of their cell, through gemmi."""

import re
from typing import Any

import gemmi
import numpy as np

from .channel import FormatError
from .proteins import occupancy_of, send_mmcif, site_positions, site_values
from .source import Source
from .symmetry import candidate_operations, expand, stated
from .trajectory import Frame, send_frames

LABELS = {
    "species": "type_symbol",
    "label": "label",
    "occupancy": "occupancy",
    "b_factor": "B_iso_or_equiv",
}
SHARED_SITE = 0.1  # In Å.
SHORTEST_BOND = 0.88  # Of the sum of the covalent radii.


def _cell_of(block: Any) -> Any:
    tags = [f"length_{axis}" for axis in "abc"] + [
        f"angle_{name}" for name in ("alpha", "beta", "gamma")
    ]
    numbers = [gemmi.cif.as_number("".join(stated(block, f"_cell.{tag}")[:1])) for tag in tags]
    if not all(number > 0 for number in numbers):
        raise FormatError("it has fractional positions, but not a whole cell")
    return gemmi.UnitCell(*numbers)


def _is_plausible(places: Any, rows: Any, species: list[str], vectors: Any) -> bool:
    """Whether no two atoms are nearer than a bond, unless they share a site."""
    symbols = [re.match("[A-Za-z][a-z]?|", name)[0] for name in species]  # type: ignore[index]
    radii = np.array([gemmi.Element(symbol).covalent_r for symbol in symbols])[rows]
    for first in np.unique(rows, return_index=True)[1]:
        apart = places - places[first]
        lengths = np.linalg.norm((apart - np.round(apart)) @ vectors, axis=1)
        if ((lengths > SHARED_SITE) & (lengths < SHORTEST_BOND * (radii + radii[first]))).any():
            return False
    return True


def _fill_cell(source: Source, block: Any, sites: Any, cell: Any, vectors: Any) -> tuple[Any, Any]:
    """A group with two origins is settled by the sites' multiplicities, or else by their bonds."""
    filled = {
        name: expand(sites, own, vectors) for name, own in candidate_operations(block, cell).items()
    }
    names = list(filled)
    counts = site_values(block, "symmetry_multiplicity site_symmetry_multiplicity")
    species = site_values(block, "type_symbol label") or [""] * len(sites)
    if len(names) > 1:
        names = [
            name for name in names if [*map(str, np.bincount(filled[name][1]))] == counts
        ] or names
    if len(names) > 1:
        names = [name for name in names if _is_plausible(*filled[name], species, vectors)]
    if len(names) != 1:
        raise FormatError(
            f"its space group may be {' or '.join(filled)}: write which in its name, or list its "
            "operations"
        )
    if len(filled) > 1:
        source.channel.note(f"its sites suit only the origin of {names[0]}")
    return filled[names[0]]


def _lesser_parts(block: Any, shares: Any) -> Any:
    """Whether each site is in a disordered part that is not the fullest of its assembly."""
    groups = np.array(site_values(block, "disorder_group") or [""] * len(shares))
    assemblies = np.array(site_values(block, "disorder_assembly") or [""] * len(shares))
    is_part, is_lesser = ~np.isin(groups, ["", "0"]) & (shares < 1), np.zeros(len(shares), bool)
    for assembly in set(assemblies[is_part]):
        own = is_part & (assemblies == assembly)
        means = {
            group: shares[own & (groups == group)].mean() for group in dict.fromkeys(groups[own])
        }
        if (
            sum(means.values()) < 1.5
        ):  # Or they are parts of several places, and cannot be told apart.
            is_lesser |= own & (groups != max(means, key=means.__getitem__))
    return is_lesser


def _sharers(places: Any, shares: Any, vectors: Any) -> Any:
    """Whether each atom shares its site with a fuller one, or an earlier one that is as full. Two
    that are near enough fall in one square of at least one of four shifted grids."""
    squares = np.ceil(np.linalg.norm(vectors, axis=1) / SHARED_SITE)
    order = np.argsort(-shares, kind="stable")
    order = order[~np.isnan(places[order]).any(axis=1)]
    is_sharer = np.zeros(len(places), bool)
    for shift in (0.125, 0.375, 0.625, 0.875):
        keys = np.floor(places[order] * squares + shift) % squares
        is_sharer[np.delete(order, np.unique(keys, axis=0, return_index=True)[1])] = True
    return is_sharer


def _send_crystal(source: Source, block: Any) -> None:
    cell, sites = _cell_of(block), site_positions(block, "fract")
    vectors = np.array(cell.orth.mat.tolist()).T
    vectors[np.abs(vectors) < 1e-12 * np.abs(vectors).max()] = 0
    shares = np.array([*map(occupancy_of, site_values(block, "occupancy") or [""] * len(sites))])
    sites[np.array(site_values(block, "calc_flag") or [""] * len(sites)) == "dum"] = np.nan
    if (is_lesser := _lesser_parts(block, shares)).any():
        sites[is_lesser] = np.nan
        source.channel.note("of its disordered parts, only the fullest are points")
    places, rows = _fill_cell(source, block, sites, cell, vectors)
    if (is_sharer := _sharers(places, shares[rows], vectors)).any():
        source.channel.note("a site that several atoms share is one point")
    if places is sites:  # The others keep their rows.
        places[is_sharer] = np.nan
    else:
        places, rows = places[~is_sharer], rows[~is_sharer]
        source.channel.note(f"symmetry makes {len(places)} atoms of its {len(sites)} sites")
    labels = {
        name: [own[row] for row in rows]
        for name, tag in LABELS.items()
        if (own := site_values(block, tag))
    }
    send_frames(source, [Frame(places @ vectors, labels, vectors)], has_gaps=True)


def read_cif(source: Source) -> None:
    text = source.read().decode(errors="replace").encode()
    blocks = [
        block
        for block in gemmi.cif.read_string(text, check_level=0)
        if site_values(block, "fract_x") or site_values(block, "Cartn_x")
    ]
    if not blocks:
        raise FormatError("it has no atom sites with positions")
    block = blocks[source.choose_layer("block", [block.name for block in blocks], lambda _: True)]
    (_send_crystal if site_values(block, "fract_x") else send_mmcif)(source, block)
