"""A CIF's symmetry in the file's own setting, through gemmi, and the atoms that it makes."""

import re
from typing import Any

import gemmi
import numpy as np

from .channel import FormatError

SAME_PLACE = 0.4  # In Å. A site's images that are nearer lie on one special position.


def stated(block: Any, *tags: str) -> list[str]:
    """The values of the first tag that has some, in the old spelling or the new."""
    for tag in tags:
        for spelled in (tag, tag.replace(".", "_")):
            values = [gemmi.cif.as_string(value).strip() for value in block.find_values(spelled)]
            if any(values):
                return values
    return []


def _plain_symbol(symbol: str) -> str:
    """Without blanks, and without the 1s that only place a monoclinic axis."""
    words = symbol.split()
    return "".join(
        [words[0], *(word for word in words[1:] if word != "1")] if len(words) == 4 else words
    )


def _settings(block: Any, cell: Any) -> list[Any]:
    """The settings that its name or number may mean, less those that do not suit its cell."""
    name = "".join(
        stated(
            block,
            "_space_group.name_H-M_alt",
            "_symmetry.space_group_name_H-M",
            "_space_group.name_H-M_full",
        )[:1]
    )
    number = "".join(stated(block, "_space_group.IT_number", "_symmetry.Int_Tables_number")[:1])
    code = "".join(stated(block, "_space_group.IT_coordinate_system_code")[:1])
    name = re.sub(r"\((?:no\.?|#)[^)]*\)", "", name, flags=re.IGNORECASE)
    if origin := re.search(r"\(?\s*origin\D*([12]).*|\s*([SZ])\s*$", name):
        name = f"{name[: origin.start()]}:{origin[1] or ' SZ'.index(origin[2])}"
    name = re.sub(r"[()_]|(?<=[HR])R\s*$", "", name).strip()
    if not name and not number:
        return [gemmi.SpaceGroup("P 1")]
    table = list(gemmi.spacegroup_table_itb())
    named = gemmi.find_spacegroup_by_name(name, cell.alpha, cell.gamma) if name else None
    if (
        named
        and not (named.ext in "12" and ":" not in name)
        and cell.is_compatible_with_spacegroup(named)
    ):
        return [named]
    if name:
        wanted = _plain_symbol(named.hm if named else name).lower()
        found = [group for group in table if _plain_symbol(group.hm).lower() == wanted]
    else:
        found = [group for group in table if str(group.number) == number]
    fitting = [group for group in found if cell.is_compatible_with_spacegroup(group)] or found
    if not fitting:
        raise FormatError(
            f'its space group "{name or number}" is not known, and it lists no operations'
        )
    origins = [group for group in fitting if group.hm == fitting[0].hm and group.ext in "12"]
    return [group for group in origins if code.startswith(group.ext)] or origins or fitting[:1]


def candidate_operations(block: Any, cell: Any) -> dict[str, list[Any]]:
    """By the setting's name. Listed operations outrank Hall's symbol, and that a name."""
    if listed := stated(block, "_space_group_symop.operation_xyz", "_symmetry_equiv.pos_as_xyz"):
        return {"": [gemmi.Op(text) for text in listed]}
    if hall := stated(block, "_space_group.name_Hall", "_symmetry.space_group_name_Hall"):
        return {"": list(gemmi.symops_from_hall(hall[0].replace("_", " ")))}
    return {group.xhm(): list(group.operations()) for group in _settings(block, cell)}


def expand(sites: Any, operations: list[Any], vectors: Any) -> tuple[Any, Any]:
    """The fractional positions in the whole cell, and the row that each comes from."""
    if len(operations) == 1:
        return sites, np.arange(len(sites))
    turns = np.array([own.rot for own in operations]) / gemmi.Op.DEN
    shifts = np.array([own.tran for own in operations]) / gemmi.Op.DEN
    places, rows = [np.empty((0, 3))], []
    for row, site in enumerate(sites):
        if np.isnan(site).any():
            continue
        images = turns @ site + shifts
        apart = images[None] - images[:, None]
        apart -= np.round(apart)
        is_same = np.linalg.norm(apart @ vectors, axis=2) < SAME_PLACE
        is_first = is_same.argmax(axis=1) == np.arange(len(images))
        # A rounded 1/3 has images all round the special position, so their middle is that.
        middles = images + (apart * is_same[..., None]).sum(axis=1) / is_same.sum(axis=1)[:, None]
        places.append(np.round(middles[is_first], 14) % 1)
        rows += [row] * int(is_first.sum())
    return np.concatenate(places), np.array(rows, int)
