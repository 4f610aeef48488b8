"""The atoms that CIF, PDB and GRO mean, against structures whose distances are known."""

import numpy as np
import pytest

from .command import all_pairs, assert_reads, assert_refused, run

pytestmark = pytest.mark.slow


def cif(cell, symmetry, sites, tags=""):
    names = ["length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma"]
    head = "".join(f"_cell_{name} {value}\n" for name, value in zip(names, cell, strict=True))
    loop = "".join(f"_atom_site_{tag}\n" for tag in f"label fract_x fract_y fract_z {tags}".split())
    return f"data_a\n{head}{symmetry}\nloop_\n{loop}{sites}\n"


def named(symbol):
    return f"_symmetry_space_group_name_H-M '{symbol}'"


def assert_crystal(data, atoms, shortest):
    outcome = run("closest", "-", data=data)
    assert f": {atoms} point" in outcome.errors
    assert "warning" not in outcome.errors
    assert outcome.numbers[0, 2] == pytest.approx(shortest, rel=1e-9)


@pytest.mark.parametrize(
    ("symmetry", "site"),
    [
        (named("F d -3 m :2"), 0.125),
        (named("F d -3 m :1"), 0),
        (named("Fd-3m Z"), 0.125),
        (named("F d -3 m S"), 0),
        (named("Fd-3m") + "\n_space_group_IT_coordinate_system_code 2", 0.125),
        (named("Fd-3m"), 0.125),
        ("_space_group_IT_number 227", 0),
        ("_space_group_name_Hall '-F 4vw 2vw 3'", 0.125),
    ],
)
def test_silicon_in_either_origin(symmetry, site):
    assert_crystal(
        cif([5.431] * 3 + [90] * 3, symmetry, f"Si1 {site} {site} {site}"), 8, 5.431 * 3**0.5 / 4
    )


def test_an_origin_that_nothing_settles():
    data = cif([20] * 3 + [90] * 3, named("Fd-3m"), "Si1 0 0 0")
    assert_refused(data, "F d -3 m:1 or F d -3 m:2")
    assert_crystal(
        cif([20] * 3 + [90] * 3, named("Fd-3m"), "Si1 0 0 0 16", "symmetry_multiplicity"),
        16,
        50**0.5,
    )


@pytest.mark.parametrize(
    ("symbol", "angles", "operations"),
    [
        ("P2(1)/c", [90, 104, 90], ["-x,y+1/2,-z+1/2", "-x,-y,-z", "x,-y+1/2,z+1/2"]),
        ("P 2_1/n", [90, 104, 90], ["-x+1/2,y+1/2,-z+1/2", "-x,-y,-z", "x+1/2,-y+1/2,z+1/2"]),
        ("P 21/b", [90, 90, 104], ["-x,-y+1/2,z+1/2", "-x,-y,-z", "x,y+1/2,-z+1/2"]),
        ("P 21", [90, 90, 104], ["-x,-y,z+0.5"]),
    ],
)
def test_a_name_means_the_operations_of_its_setting(symbol, angles, operations):
    listed = "loop_\n_space_group_symop_operation_xyz\n" + "\n".join(["x,y,z", *operations])
    outcomes = [
        run("closest", "-k", 30, "-", data=cif([5.8, 7.1, 8.3, *angles], own, "C1 0.11 0.23 0.37"))
        for own in (named(symbol), listed)
    ]
    assert all(f": {1 + len(operations)} points" in own.errors for own in outcomes)
    np.testing.assert_allclose(*(own.numbers[:, 2] for own in outcomes))


def test_rhombohedral_and_hexagonal_axes():
    assert_crystal(cif([4] * 3 + [70] * 3, named("R -3 m"), "Hg1 0 0 0"), 1, 4)
    assert_crystal(cif([4, 4, 15, 90, 90, 120], named("R -3 m"), "Hg1 0 0 0"), 3, 4)
    data = cif([3.21, 3.21, 5.21, 90, 90, 120], named("P 63/m m c"), "Mg1 0.333 0.667 0.25")
    assert_crystal(data, 2, np.hypot(3.21 / 3**0.5, 5.21 / 2))


def test_shared_sites_and_disordered_parts():
    cell = [10] * 3 + [90] * 3
    data = cif(cell, "", "Fe1 0 0 0 0.3\nMg1 1.0 0 0 0.7\nO1 0.2 0 0 1", "occupancy")
    assert run("closest", "--id", "label", "-", data=data).rows == [["1", "2", "2.0", "Mg1", "O1"]]
    assert_crystal(data.replace("loop_", named("P -1") + "\nloop_"), 3, 2)
    sites = "C1 0 0 0 1 .\nO1 0.15 0 0 0.4 1\nO2 0.14 0 0 0.6 2"
    assert_crystal(cif(cell, "", sites, "occupancy disorder_group"), 2, 1.4)


def test_cifs_that_are_refused():
    cell = [10] * 3 + [90] * 3
    assert_refused(cif(cell, "", "C1 0 0 0\nC2 0.5 0.5\nC3 0.1 0.1 0.1"), "loop")
    assert_refused(cif(cell, named("Q 7"), "C1 0 0 0"), "not known")
    data = cif(cell, "", "C1 0 0 0")
    assert_refused(data + data.replace("data_a", "data_b"), "--layer", "1 a, 2 b")


def atom(number, place, name="CA", alternate=" ", residue="GLY", occupancy=1, sequence=None):
    x, y, z = place
    start = f"ATOM  {number:5}  {name:3}{alternate}{residue} A{sequence or number:4}"
    return f"{start}    {x:8.3f}{y:8.3f}{z:8.3f}{occupancy:6.2f} 10.00           C\n"


PLACES = np.array([[0.5, 1, 1], [9.5, 1, 1], [4, -100.25, 1], [5, 1, 3]])
ATOMS = "".join(atom(at + 1, place, sequence=at % 2 + 1) for at, place in enumerate(PLACES))
CELL = "CRYST1   10.000  300.000   10.000  90.00  90.00  90.00 {:11}   1\n"


@pytest.mark.parametrize(
    "data",
    [
        ATOMS,
        "Written by my program\n" + ATOMS,
        ATOMS.replace(" A  ", " A   "),
        ATOMS.replace("\nATOM", "\n ATOM"),
        "".join(" ".join(line.replace("-", " -").split()) + "\n" for line in ATOMS.splitlines()),
        "CRYST1" + "    0.000" * 3 + "   0.00" * 3 + " P 1           1\n" + ATOMS,
        CELL.format("P 21 21 21") + ATOMS,
        "EXPDTA    ELECTRON MICROSCOPY\n" + CELL.format("P 1") + ATOMS,
    ],
    ids=["bare", "titled", "shifted", "indented", "words", "zeros", "mates absent", "no crystal"],
)
def test_pdb_files_with_no_box(data):
    assert_reads(data, PLACES)
    assert run("thin", "-r", 0, "--with", "name,residue,chain", "-", data=data).rows[3] == [
        "3",
        "CA",
        "GLY",
        "A",
    ]


def test_scale_records_turn_the_cell():
    assert run("closest", "-", data=CELL.format("P 1") + ATOMS).rows == [["0", "1", "1.0"]]
    scale = np.linalg.inv(np.array([[0, 10, 0], [-300, 0, 0], [0, 0, 10]]).T)
    records = "".join(
        f"SCALE{at + 1}    {a:10.6f}{b:10.6f}{c:10.6f}{0:15.5f}\n"
        for at, (a, b, c) in enumerate(scale)
    )
    outcome = run("closest", "-", data=CELL.format("P 1") + records + ATOMS)
    assert outcome.numbers[0] == pytest.approx([2, 3, np.linalg.norm([1, 1.25, 2])])


def test_the_fullest_alternate_location():
    rows = [
        ("CB", " ", "SER", 1, 0),
        ("OG", "A", "SER", 0.4, 1.3),
        ("OG", "B", "SER", 0.6, 1.42),
        ("OG1", "C", "THR", 0.1, 1),
    ]
    pdb = "".join(atom(at + 1, [x, 0, 0], *own, sequence=1) for at, (*own, x) in enumerate(rows))
    tags = "label_atom_id label_alt_id label_comp_id occupancy Cartn_x Cartn_y Cartn_z auth_seq_id"
    mmcif = "data_a\nloop_\n" + "".join(f"_atom_site.{tag}\n" for tag in tags.split())
    mmcif += "".join(
        f"{name} {own.strip() or '.'} {residue} {share} {x} 0 0 1\n"
        for name, own, residue, share, x in rows
    )
    for data in (pdb, mmcif):
        assert all_pairs("-", data=data).rows == [["0", "2", "1.42"]]


@pytest.mark.parametrize(("width", "decimals"), [(8, 3), (10, 5)])
def test_gro_numbers_of_any_width_that_touch(width, decimals):
    places = PLACES * [1, 1, -100]
    lines = [
        f"{1:5}{'SOL':5}{'OW':>5}{at:5}" + "".join(f"{x:{width}.{decimals}f}" for x in place)
        for at, place in enumerate(places, 1)
    ]
    assert_reads("\n".join(["water", "4", *lines, "1000.00000" * 3, ""]), places, "--nearest-image")
