"""Catalogues in different frames on the sky, known by name, UCD or header."""

import io
import os

import numpy as np
import pytest
from astropy.coordinates import FK4, FK5, SkyCoord
from astropy.table import Table

from .command import all_pairs, assert_distances, assert_refused, great_circle, run, table

RANDOM = np.random.default_rng(3).random((2, 12))
STARS = SkyCoord(RANDOM[0] * 360, RANDOM[1] * 170 - 85, unit="deg")
DEGREES = np.degrees(great_circle(*[np.c_[STARS.dec.deg, STARS.ra.deg]] * 2))
NAMES = {
    "GLON,GLAT": "galactic",
    "l,b": "galactic",
    "gal_l (deg),gal_b (deg)": "galactic",
    "Galactic Longitude,Galactic Latitude": "galactic",
    "LII,BII": "galactic",
    "SGL,SGB": "supergalactic",
    "ecl_lon,ecl_lat": "barycentricmeanecliptic",
    "ELON,ELAT": "barycentricmeanecliptic",
    "RAB1950,DEB1950": FK4(),
    "RA (B1950),Dec (B1950)": FK4(),
    "ra1900,dec1900": FK4(equinox="B1900"),
    "RAJ1975,DEJ1975": FK5(equinox="J1975"),
    "ALPHA_B1950,DELTA_B1950": FK4(),
    "RA_ICRS,DE_ICRS": "icrs",
    "ra_epoch2016,dec_epoch2016": "icrs",
}


def angles(frame):
    place = STARS.transform_to(frame).spherical
    return np.c_[place.lon.deg, place.lat.deg]


@pytest.fixture
def optical(tmp_path):
    (path := tmp_path / "optical.csv").write_text(table(angles("icrs"), header="RAJ2000,DEJ2000"))
    return path


def assert_all_match(*files, data=b""):
    outcome = run("match", "-r", "0.1arcsec", *files, data=data)
    assert sorted(outcome.numbers[:, :2].tolist()) == [[at, at] for at in range(12)]
    assert "warning" not in outcome.errors


@pytest.mark.parametrize("header", NAMES)
def test_a_frame_implies_the_sky(header):
    outcome = all_pairs("-", data=table(angles(NAMES[header]), header=header))
    np.testing.assert_allclose(outcome.numbers[:, 2], DEGREES[np.triu_indices(12, 1)], atol=1e-3)


@pytest.mark.parametrize("header", NAMES)
@pytest.mark.slow
def test_frames_by_name(header, optical):
    data = table(angles(NAMES[header]), header=header)
    assert_all_match(*[optical, "-"][:: 1 if len(header) % 2 else -1], data=data)


def written(style, catalogue, **meta):
    catalogue.meta.update(meta)
    file = io.StringIO() if "ascii" in style else io.BytesIO()
    catalogue.write(file, format=style)
    return file.getvalue()


def votable(coosys, first, second, frame):
    rows = "".join(f"<TR><TD>{a!r}</TD><TD>{b!r}</TD></TR>" for a, b in angles(frame).tolist())
    fields = "".join(
        f'<FIELD datatype="double" unit="Angle[deg]" {own}/>' for own in (first, second)
    )
    table = f"<TABLE>{fields}<DATA><TABLEDATA>{rows}</TABLEDATA></DATA></TABLE>"
    return f'<VOTABLE version="1.3"><RESOURCE>{coosys}{table}</RESOURCE></VOTABLE>'


def old(frame):
    return Table(angles(frame), names=["RA", "DEC"])


HEADERS = {
    "RADESYS": lambda: written("fits", old(FK4()), RADESYS="FK4"),
    "EQUINOX": lambda: written("fits", old(FK4()), EQUINOX=1950.0),
    "both": lambda: written("fits", old(FK5(equinox="J1975")), RADESYS="FK5", EQUINOX=1975.0),
    "comment": lambda: "# Equinox: B1950\n" + table(angles(FK4()), header="ra,dec"),
    "IPAC": lambda: "\\EQUINOX = 'B1950'\n" + written("ascii.ipac", old(FK4())),
    "SkyCoord in ECSV": lambda: written(
        "ascii.ecsv", Table({"c": STARS.transform_to(FK5(equinox="J1975"))})
    ),
    "SkyCoord in FITS": lambda: written("fits", Table({"c": STARS.fk4})),
    "galactic SkyCoord": lambda: written(
        "ascii.ecsv", Table({"mag": RANDOM[0], "c": STARS.galactic})
    ),
    "ecliptic SkyCoord": lambda: written("fits", Table({"c": STARS.barycentricmeanecliptic})),
    "COOSYS": lambda: votable(
        '<COOSYS ID="s" system="eq_FK4" equinox="B1900"/>',
        'name="ra" ref="s"',
        'name="dec" ref="s"',
        FK4(equinox="B1900"),
    ),
    "UCD": lambda: votable(
        "", 'name="lon" ucd="pos.galactic.lon"', 'name="lat" ucd="pos.galactic.lat"', "galactic"
    ),
}


@pytest.mark.parametrize("kind", HEADERS)
@pytest.mark.slow
def test_frames_by_header(kind, optical):
    assert_all_match(optical, "-", data=HEADERS[kind]())


def test_a_catalogue_with_several_frames():
    data = table(
        np.c_[angles(FK4()), angles("galactic"), angles("icrs")],
        header="RA (B1950),Dec (B1950),GLON,GLAT,ra,dec",
    )
    outcome = all_pairs("-", data=data)
    assert_distances(outcome, DEGREES)
    assert "columns ra, dec;" in outcome.errors
    assert_refused(data, "different frames", arguments=["--columns", "GLON,dec"])


def test_letters_that_are_no_angles():
    assert_refused("l,b,h\n1.5,2,3\n4,5,6.5\n", "angles on the sky", "--columns")
    for header in ("L,a,b", "l (m),b (m),h (m)"):
        assert all_pairs("-", data=f"{header}\n0,0,0\n1,2,2\n").rows == [["0", "1", "3.0"]]


def test_a_transformation_needs_the_converter(optical, tmp_path):
    nothing = {"env": {**os.environ, "NEARPAIR_PYTHON": str(tmp_path / "none")}}
    data = table(angles("icrs"), header="ra,dec")
    assert len(run("match", "-r", 0, optical, "-", data=data, **nothing).rows) == 12
    errors = run("closest", optical, "-", data="GLON,GLAT\n1,2\n", status=1, **nothing).errors
    assert all(part in errors for part in ("ICRS", "galactic", "nearpair[formats]"))


@pytest.mark.slow
def test_cds_and_daophot_tables():
    file = io.StringIO()
    Table({"Name": [*"abcdefghijkl"], "coord": STARS}).write(file, format="ascii.mrt")
    outcome = all_pairs("-", data=file.getvalue())
    np.testing.assert_allclose(outcome.numbers[:, 2], DEGREES[np.triu_indices(12, 1)], atol=1e-7)
    data = (
        "#K MERGERAD   = INDEF                   scaleunit  %-23.7g\n"
        "#N ID    XCENTER   YCENTER   MAG         \\\n#U ##    pixels    pixels    magnitudes  \\\n"
        "#F %-9d  %-10.3f   %-10.3f   %-12.3f\n#\n"
        "14       138.538   256.405   15.461\n18       141.538   260.405   INDEF\n"
    )
    assert all_pairs("-", data=data).numbers[0, 2] == pytest.approx(5)


@pytest.mark.parametrize("status", ["OVERFLOW", "ERROR"])
@pytest.mark.slow
def test_a_votable_that_lacks_rows(status):
    data = votable("", 'name="ra"', 'name="dec"', "icrs")
    assert_refused(
        data.replace("</TABLE>", f'</TABLE><INFO name="QUERY_STATUS" value="{status}"/>'), status
    )
    assert_distances(
        all_pairs(
            "-", data=data.replace("<TABLE>", '<INFO name="QUERY_STATUS" value="OK"/><TABLE>')
        ),
        DEGREES,
    )
