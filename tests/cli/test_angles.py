"""Angles as people write them, units as files declare them, and headers in a field's own style."""

import io
import itertools

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Angle
from astropy.table import Column, MaskedColumn, Table

from .command import (
    POINTS,
    all_pairs,
    assert_distances,
    assert_reads,
    assert_refused,
    geodesic,
    great_circle,
    table,
)

# Latitude and longitude, in whole seconds of arc and of time. One is just south of zero degrees.
PLACES = np.array([[48.85, 2.35], [-33.875, 151.2125], [-0.5, 338.0625], [1.35, 0.0125]])
DEC, RA = PLACES.T
METRES = geodesic(PLACES, PLACES)
DEGREES = np.degrees(great_circle(PLACES, PLACES))


def assert_sky(data, *arguments):
    outcome = all_pairs("--quiet", *arguments, "-", data=data)
    assert_distances(outcome, DEGREES)
    assert outcome.errors == ""


def written(catalogue, style, **options):
    text = io.StringIO()
    catalogue.write(text, format=f"ascii.{style}", **options)
    return text.getvalue()


def in_unit(degrees, unit):
    return (degrees * u.deg).to(unit)


@pytest.mark.parametrize("style", ["ipac", "ecsv"])
@pytest.mark.parametrize(
    "unit",
    ["deg", "rad", "hourangle", "arcmin", "arcsec", "mas", "uas", "mrad", "cycle", "0.1 deg"],
)
def test_declared_units(style, unit):
    assert_sky(written(Table({"dec": in_unit(DEC, unit), "ra": in_unit(RA, unit)}), style))


@pytest.mark.parametrize("delimiter", " ,")
@pytest.mark.parametrize(
    "extras",
    [
        {"meta": {"unit": "deg", "list": [{"unit": "deg"}]}},
        {"description": "it's not {unit: deg}, " + "which wraps, unit: deg, " * 9},
        {"description": 'a "b"\nunit: deg', "format": "{:.17g}", "meta": {"a": 1}},
    ],
)
def test_ecsv_units_among_other_keys(extras, delimiter):
    columns = [Column(in_unit(v, "rad"), name, **extras) for name, v in [("ra", RA), ("dec", DEC)]]
    catalogue = Table([Column(list("abcd"), "a: b"), *columns], meta={"k": [{"unit": "h"}]})
    assert_sky(written(catalogue, "ecsv", delimiter=delimiter))


def test_ecsv_ucds_name_the_position():
    columns = [
        Column(values, name, meta={"ucd": f"pos.eq.{word};meta.main"})
        for name, word, values in [("a", "dec", DEC), ("b", "ra", RA)]
    ]
    assert_sky(written(Table([*columns, Column(RA, "mag")]), "ecsv"))


@pytest.mark.parametrize(
    "header",
    [
        "ra_arcsec,dec_arcsec",
        "RA (arcsec),Dec [arcsec]",
        "ra,dec\narcsec,arcsec",
        "ra,dec\n10**3 mas,10+3mas",
        "# ra,dec\n# arcsec,arcsec",
        "# ra (arcsec) dec (arcsec)",
        "# Column 1: RA [arcsec,f64,] Right ascension\n# Column 2: DEC [arcsec,f64,] Declination",
    ],
)
def test_units_in_other_places(header):
    assert_sky(table(np.c_[RA, DEC] * 3600, header=header))


def test_units_of_columns_that_a_flag_makes_angles():
    assert_sky(table(np.radians(np.c_[RA, DEC]), header="l,b\nrad,rad"), "--metric", "sky")


@pytest.mark.parametrize("style", ["ipac", "ecsv"])
@pytest.mark.parametrize("unit", ["km", "Jy"])
def test_an_unknown_unit_is_not_degrees(style, unit):
    data = written(Table({"ra": RA * u.Unit(unit), "dec": DEC * u.deg}), style)
    assert_refused(data, f'"{unit}"', "--metric euclidean")
    assert_reads(data, PLACES, "--metric", "euclidean")


def test_unknown_units_in_rows_and_names():
    assert_refused(table(PLACES, header="lat,lon\ndeg,furlong"), "furlong")
    data = table(PLACES, header="lat,lon\nfurlong,furlong")
    assert "--skip-invalid" not in all_pairs("-", data=data, status=1).errors
    data = table(PLACES, header="lat (furlong),lon")
    assert_refused(data, "furlong", "--unit deg")
    assert_distances(all_pairs("--unit", "deg", "-", data=data), METRES)
    assert_sky(table(PLACES, header="Dec (J2000),RA (ICRS)"))
    assert_sky(table(PLACES, header="Dec,RA\n(J2000),(J2000)"))


@pytest.mark.parametrize(
    ("has_names", "has_gaps", "has_keywords"), list(itertools.product([0, 1], repeat=3))
)
def test_ipac_by_its_bars(has_names, has_gaps, has_keywords):
    names = ["NGC 1, 2", 'é "b"', "#3", ""]
    catalogue = Table({"name": names} if has_names else {})
    catalogue["m"] = MaskedColumn([1.5, 2, 3, 4], mask=[has_gaps, 0, 0, 0])
    catalogue["ra"], catalogue["dec"] = RA, DEC
    catalogue.meta = (
        {"keywords": {"n": {"value": 4}}, "comments": ["a | b"]} if has_keywords else {}
    )
    data = written(catalogue, "ipac")
    assert_sky(data)
    assert_sky(data.replace("null ", "     ").replace("\n", "\r\n"))
    if has_names:
        assert [row[4] for row in all_pairs("--id", "name", "-", data=data).rows[:3]] == names[1:]


def test_ipac_nulls_and_short_rows():
    head = "|--x--|--y--|--m--|\n|real |real |real |\n|     |     |     |\n| -99 | -99 | -99 |\n"
    data = head + "     0     0     1\n   -99     1     1\n     3     4      \n"
    assert_refused(data, "line 6", "column 1 (x)", "--skip-invalid")
    assert all_pairs("--skip-invalid", "-", data=data).rows == [["0", "2", "5.0"]]
    assert_refused(head + "0 0 1\n12345.678 1\n", "line 6", "2 fields")


def sextractor(*columns):
    lines, number = [], 1
    for name, unit, values in columns:
        lines.append(f"# {number:3} {name:22} Measured [a] thus {unit}\n")
        number += np.size(values) // 4
    return "".join(lines) + table(np.column_stack([values for *_, values in columns]), "  ")


@pytest.mark.parametrize(
    "names",
    [
        "ALPHA_J2000 DELTA_J2000",
        "ALPHAPEAK_SKY DELTAPEAK_SKY",
        "ALPHAWIN_B1950 DELTAWIN_B1950",
        "X_WORLD Y_WORLD",
    ],
)
def test_sextractor(names):
    ra, dec = names.split()
    pixels = [("XWIN_IMAGE", "[pixel]", POINTS[:, 0]), ("YWIN_IMAGE", "[pixel]", POINTS[:, 1])]
    others = [("NUMBER", "", np.arange(4)), ("FLUX_APER", "[count]", POINTS), ("X2_IMAGE", "", RA)]
    last = ("VIGNET", "[count]", POINTS)
    data = sextractor(*others, *pixels, (ra, "[deg]", RA), (dec, "[deg]", DEC), last)
    assert_sky(data)
    assert_reads(data, POINTS[:, :2], "--metric", "euclidean")
    assert_reads(data, POINTS[:, 1:], "--columns", "FLUX_APER_1,VIGNET_2")
    assert_reads(sextractor(*others, *pixels), POINTS[:, :2])


@pytest.mark.parametrize(
    ("header", "before", "after"),
    [
        ("//X Y Z Scalar field", 0, 1),
        ("//X Y Z Return Number Scan Angle Rank", 0, 2),
        ("X Y Z Original cloud index here", 0, 1),
        ("# Point ID X Y Z", 1, 0),
        ("# Columns: x y z mass", 0, 1),
        ("# X coord Y coord Z coord mass", 0, 1),
        ("# time step  x  y  z  heat flow  mass flow", 1, 2),
    ],
)
def test_names_that_hold_blanks(header, before, after):
    other = np.tile([[7.5], [90], [3], [41]], 2)
    assert_reads(table(np.c_[other[:, :before], POINTS, other[:, :after]], " ", header), POINTS)


@pytest.mark.parametrize("header", ["# x y z", "# a b c x y z p q r"])
def test_names_that_do_not_fit_are_refused(header):
    points = np.c_[POINTS, POINTS]
    assert_refused(table(points, " ", header), "--columns", "one by one")
    assert_reads(table(points, " ", header), POINTS, "--columns", "4-6")


def rows(first, second, delimiter=","):
    return "".join(f"{a}{delimiter}{b}\n" for a, b in zip(first, second, strict=True))


@pytest.mark.parametrize("delimiter", [",", "\t", " ", " | "])
@pytest.mark.parametrize(
    "style", [{"sep": ":"}, {"sep": " "}, {}, {"sep": ":", "pad": True}, {"format": "unicode"}]
)
@pytest.mark.parametrize(
    "header", ["RA@Dec", "# ra@dec", 'Stars\n\nRAJ2000@DEJ2000\n"h:m:s"@"d:m:s"']
)
def test_sexagesimal_stars(header, style, delimiter):
    if delimiter == " " == style.get("sep") and "h:m:s" in header:
        header = header.rpartition("\n")[0]
    ra = Angle(RA, u.deg).to_string(u.hourangle, **style)
    dec = Angle(DEC, u.deg).to_string(alwayssign=True, **style)
    assert_sky(header.replace("@", delimiter) + "\n" + rows(ra, dec, delimiter))


def test_whether_a_right_ascension_is_in_hours():
    ra, dec = (Angle(values, u.deg).to_string(sep=":") for values in (RA, DEC))
    assert_sky("ra (deg),dec\n" + rows(ra, dec))
    assert_sky("GLON,GLAT\n" + rows(ra, dec))
    outcome = all_pairs("-", data="ra,dec\n" + rows(ra, dec))
    assert_distances(outcome, DEGREES)
    assert "is read as degrees" in outcome.errors
    assert_refused("ra,dec\n1:00:00,0:00\n25:00:00,0:00\n2:00:00,0:00\n", "line 3", "24 hours")
    assert_sky(rows(Angle(RA / 15, u.deg).to_string(sep=":"), dec), "--metric", "sky")
    assert_sky(rows(Angle(RA / 15, u.deg).to_string(sep=":"), dec, " ").replace("\n", " 9.5\n"))
    assert_sky(rows(Angle(DEC, u.deg).to_string(), Angle(RA, u.deg).to_string(u.hourangle)))


def spelled(pattern, degrees, letters):
    degrees = (degrees + 180) % 360 - 180
    whole, rest = divmod(round(abs(degrees) * 3600), 3600)
    values = {"d": whole, "m": rest // 60, "s": rest % 60, "dm": rest / 60, "dd": abs(degrees)}
    return pattern.format(h=letters[int(degrees < 0)], sign="+−"[int(degrees < 0)], **values)


def places(pattern, delimiter=","):
    north = [spelled(pattern, degrees, "NS") for degrees in DEC]
    return rows(north, [spelled(pattern, degrees, "EW") for degrees in RA], delimiter)


@pytest.mark.parametrize(
    "pattern",
    [
        "{d}°{m}′{s}″{h}",
        "{d}° {m}' {s}\" {h}",
        '"{d}°{m}\'{s}""{h}"',
        "{d}º{m}’{s}''{h}",
        "{h} {d}° {dm}'",
        "{h}{d} {m} {s}",
        "{d}:{m}:{s}{h}",
        "{d}d{m}m{s}s{h}",
        "{d}d{m}m{s}{h}",
        "{d} deg {m}' {s}\" {h}",
        "{dd}{h}",
        "{dd}° {h}",
        "{sign}{d}°{m}′{s}″",
    ],
)
def test_places(pattern):
    assert_distances(all_pairs("-", data="lat,lon\n" + places(pattern)), METRES)


@pytest.mark.parametrize(
    "data",
    [
        places("{d}°{m}′{s}″{h}"),
        ("lat;lon\n" + places("{d}°{dm}'{h}", ";").replace(".", ",")).encode("utf-16"),
        "lat lon\n" + places("{d} {m} {s} {h}", " "),
        "lat lon\n" + places("{dd} {h}", " "),
        "lat,ns,lon,ew\n" + places("{dd},{h}"),
        "LatRef,Lat,LonRef,Lon\n" + places("{h},{dd}"),
        "lat_d,lat_m,lat_s,ns,lon_d,lon_m,lon_s,ew\n" + places("{d},{m},{s},{h}"),
        "lat_deg,lat_min,lon_deg,lon_min\n" + places("{sign}{d},{dm}"),
    ],
    ids=range(8),
)
def test_places_in_other_layouts(data):
    assert_distances(all_pairs("-", data=data), METRES)


def test_a_catalogue_with_a_column_for_each_part():
    ra = Angle(RA, u.deg).to_string(u.hourangle, sep=",", fields=3)
    dec = [spelled("{sign},{d},{m},{s}", degrees, "NS").replace("−", "-") for degrees in DEC]
    assert_sky("RAh,RAm,RAs,DE-,DEd,DEm,DEs\n" + rows(ra, dec))


@pytest.mark.parametrize(
    "angle", ["10:60:00", "10:00:61", "10.5:30", "10°30′E", "N10S", "1h30m", "10:-5", "10D05M06S"]
)
def test_what_is_no_latitude(angle):
    assert_refused(f"lat,lon\n1:30,2:30\n{angle},0\n3:30,4:30\n", "line 3", angle)


def test_times_are_not_angles():
    data = rows(["12:30:00", "1:00", "23:59:59", "0:00"], table(PLACES).split())
    assert_distances(all_pairs("-", data="time,lat,lon\n" + data), METRES)
    assert_distances(all_pairs("--metric", "earth", "-", data=data), METRES)
