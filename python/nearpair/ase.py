"""`neighbor_list`, in place of the function of that name in `ase.neighborlist`."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import as_doubles
from ._contacts import Contacts
from ._periodic import periodic_pairs
from ._request import Options

__all__ = ["neighbor_list"]

_QUANTITIES = {"i": "i", "j": "j", "d": "distance", "D": "vector", "S": "shift"}
_SET_BY_THE_ATOMS = {"metric", "box", "other", "by", "other_by", "radii", "full"}

# The cutoffs between the atoms of two arrays of indices.
_Limits: TypeAlias = Callable[[NDArray[np.int64], NDArray[np.int64]], Any]


def neighbor_list(
    quantities: str,
    atoms: Any = None,
    cutoff: ArrayLike | Mapping[Any, float] | None = None,
    self_interaction: bool = False,
    max_nbins: float = 1e6,
    *,
    a: Any = None,
    **options: Unpack[Options],
) -> Any:
    """The contacts of an `ase.Atoms` that are closer than the cutoff, both ways and sorted by i.

    `quantities` picks the arrays, which come as a tuple unless there is only one: "i" and "j" are
    the atoms, "d" the distance, "D" the vector and "S" the shift. `cutoff` is one distance, a
    radius for each atom, or a dictionary such as `{("C", "H"): 1.3, (6, 6): 1.85}`, outside which
    no pair counts. With `self_interaction`, each atom is also its own neighbour at shift 0.

    `a` is ASE's name for `atoms`, and `max_nbins` is ignored. Of the `Options`, those that do not
    describe the space apply.
    """
    if (atoms is None) == (a is None) or cutoff is None:
        raise TypeError("neighbor_list needs the quantities, one Atoms and a cutoff")
    atoms = a if atoms is None else atoms
    if not hasattr(atoms, "get_cell"):
        raise TypeError(f"atoms must be an ase.Atoms, not {type(atoms).__name__}")
    if unknown := [letter for letter in quantities if letter not in _QUANTITIES]:
        raise ValueError(f"quantities must be letters from 'ijdDS', not {unknown[0]!r}")
    if misplaced := _SET_BY_THE_ATOMS & options.keys():
        raise TypeError(f"neighbor_list does not take {min(misplaced)!r}: see periodic_pairs")

    largest, limits = _read_cutoff(cutoff, atoms.numbers)
    contacts, kept = _find(atoms, largest, limits, options)
    arrays = [getattr(contacts, _QUANTITIES[letter]) for letter in quantities]
    if not kept.all():
        arrays = [array.compress(kept, axis=0) for array in arrays]
    if self_interaction:
        rows = np.arange(len(atoms))
        rows = rows[np.broadcast_to(limits(rows, rows) > 0, rows.shape)]
        places = np.searchsorted(contacts.i[kept], rows)
        arrays = [
            np.insert(array, places, rows if letter in "ij" else 0, axis=0)
            for array, letter in zip(arrays, quantities, strict=True)
        ]
    return arrays[0] if len(arrays) == 1 else tuple(arrays)


def _find(
    atoms: Any, largest: float, limits: _Limits, options: Any
) -> tuple[Contacts, NDArray[np.bool_]]:
    """A few more contacts than are wanted, and which of them are.

    In a perfect crystal whole shells lie at a round cutoff, and rounding decides. So those at the
    cutoff are measured again by ASE's formula, from the positions as they are.
    """
    cell, positions = np.asarray(atoms.cell), atoms.positions
    if not np.all(cell[atoms.pbc].any(axis=1)):  # ASE gives a missing periodic vector the length 1.
        cell = np.asarray(atoms.get_cell(complete=True))
    cell = cell * atoms.pbc[:, None]
    periodic = np.abs(positions[:, cell.any(axis=0)])
    size = largest + np.abs(cell).max() + periodic.max(initial=0)
    margin = 1e-12 * size if size < np.inf else 0.0
    contacts = periodic_pairs(positions, largest + margin, cell, True, **options)
    limit = limits(contacts.i, contacts.j)
    kept = contacts.distance < limit - margin
    edge = np.flatnonzero(~kept & (contacts.distance <= limit + margin))
    if len(edge):
        i, j = contacts.i[edge], contacts.j[edge]
        vector = positions[j] - positions[i] + contacts.shift[edge].dot(cell)
        contacts.vector[edge] = vector
        contacts.distance[edge] = np.sqrt((vector * vector).sum(axis=1))
        kept[edge] = contacts.distance[edge] < limits(i, j)
    return contacts, kept


def _read_cutoff(cutoff: Any, numbers: NDArray[Any]) -> tuple[float, _Limits]:
    """The largest cutoff between any two of the atoms, and that of each two."""
    if isinstance(cutoff, Mapping):
        elements, kinds = np.unique(numbers, return_inverse=True)
        table = np.zeros((len(elements), len(elements)))
        for pair, value in zip(cutoff, _as_lengths(list(cutoff.values())), strict=True):
            first, second = (elements == number for number in _atomic_numbers(pair))
            table[np.outer(first, second) | np.outer(second, first)] = value
        return float(table.max(initial=0)), lambda i, j: table[kinds[i], kinds[j]]
    lengths = _as_lengths(cutoff)
    if lengths.ndim == 0:
        return float(lengths), lambda i, j: lengths
    if lengths.shape != numbers.shape:
        raise ValueError(
            f"cutoff must be one number, a dictionary, or a radius for each of the {len(numbers)} "
            f"atoms, not of shape {lengths.shape}"
        )
    return 2 * float(lengths.max(initial=0)), lambda i, j: lengths[i] + lengths[j]


def _as_lengths(values: ArrayLike) -> NDArray[np.float64]:
    lengths = as_doubles(values, "cutoff")
    if not (lengths >= 0).all():
        raise ValueError(f"cutoff must not be negative or NaN, but holds {lengths.min()}")
    return lengths


def _atomic_numbers(pair: object) -> list[Any]:
    from ase.data import atomic_numbers  # Whoever has an Atoms has ASE.

    if isinstance(pair, tuple | frozenset | str) and len(pair) == 2:
        numbers = [atomic_numbers.get(element, element) for element in pair]
        if all(isinstance(number, int | np.integer) for number in numbers):
            return numbers
    raise ValueError(f"a key of cutoff must be two symbols or atomic numbers, not {pair!r}")
