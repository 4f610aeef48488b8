"""nearpair.ase.neighbor_list against ASE's own."""

import numpy as np
import pytest
from ase import Atoms, build, neighborlist

from nearpair.ase import neighbor_list


def scattered(seed, pbc):
    rng = np.random.default_rng(seed)
    cell = np.diag([3.0, 4, 5]) + rng.uniform(-1, 1, (3, 3))
    return Atoms("C2H3O", rng.uniform(-9, 9, (6, 3)) * np.where(pbc, 1, 0.2), cell=cell, pbc=pbc)


STRUCTURES = {
    "silicon": build.bulk("Si", cubic=True),
    "one atom": build.bulk("Cu", a=3.6),
    "shells at the cutoff": build.bulk("Cu", a=3.6).repeat((3, 2, 1)),
    "salt": build.bulk("NaCl", "rocksalt", a=3.6, cubic=True),
    "a slab with no third vector": build.fcc111("Al", (2, 2, 3)),
    "a molecule with no cell": build.molecule("CH3CH2OH"),
    "a periodic vector of zero": Atoms("H2", [[0, 0, 0], [0, 1, 0.3]], cell=[3, 3, 0], pbc=True),
    "skewed": scattered(0, True),
    "a wire": scattered(1, [False, True, False]),
    "a cell that is not periodic": scattered(2, False),
}


def assert_same(atoms, cutoff, self_interaction):
    ours = neighbor_list("ijSdD", atoms, cutoff, self_interaction)
    theirs = neighborlist.neighbor_list("ijSdD", atoms, cutoff, self_interaction)
    assert np.all(np.diff(ours[0]) >= 0)
    orders = [np.lexsort(np.column_stack(found[:3]).T) for found in (ours, theirs)]
    for our, their in zip(ours, theirs, strict=True):
        assert (our.dtype, our.shape) == (their.dtype, their.shape)
        np.testing.assert_allclose(our[orders[0]], their[orders[1]], rtol=0, atol=1e-12)


@pytest.mark.parametrize("self_interaction", [False, True])
@pytest.mark.parametrize("atoms", STRUCTURES.values(), ids=STRUCTURES)
def test_the_same_contacts(atoms, self_interaction):
    first, last = atoms[0], atoms[-1]
    by_elements = {("Xe", "Xe"): 1, (last.number, last.symbol): 2, (last.symbol, first.number): 3.6}
    for cutoff in 0.0, 3.6, np.linspace(0, 1.8, len(atoms) + 1)[:0:-1].tolist(), by_elements:
        assert_same(atoms, cutoff, self_interaction)


def test_the_arguments_are_as_in_ase():
    atoms = STRUCTURES["silicon"]
    assert neighbor_list("i", atoms, 2.5).tolist() == sorted([*range(8)] * 4)
    shift, again = neighbor_list(quantities="SS", a=atoms, cutoff=2.5, max_nbins=10, threads=1)
    assert shift.shape == again.shape == (32, 3)
    for cutoff in 2, [], {(1, 1): 2}:
        i, vector = neighbor_list("iD", Atoms(), cutoff, self_interaction=True)
        assert (i.shape, vector.shape) == ((0,), (0, 3))


@pytest.mark.parametrize(
    ("quantities", "cutoff", "words"),
    [
        ("ix", 3, "'x'"),
        ("i", -1, "negative"),
        ("i", [1, 1], "each of the 8 atoms"),
        ("i", {("Si", "SI"): 3}, "two symbols"),
        ("i", {("Si", "Si"): np.nan}, "NaN"),
    ],
)
def test_errors(quantities, cutoff, words):
    with pytest.raises(ValueError, match=words):
        neighbor_list(quantities, STRUCTURES["silicon"], cutoff)
