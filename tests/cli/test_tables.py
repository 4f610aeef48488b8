"""Tables as people have them: separators, quotes, encodings, titles and ways to write numbers."""

import csv
import gzip
import io
import random
from itertools import pairwise

import numpy as np
import pytest

from .command import POINTS, all_pairs, assert_reads, assert_refused, run, table

CSV = table(POINTS, header="x,y,z")
BARE = table(POINTS)
EUROPEAN = table(POINTS, ";", "x;y;z").replace(".", ",")


def named(names, delimiter=",", header="name,x,y,z"):
    rows = zip(names, table(POINTS, delimiter).splitlines(), strict=True)
    top = header.replace(",", delimiter) + "\n" if header else ""
    return top + "".join(f"{name}{delimiter}{row}\n" for name, row in rows)


SAME_POINTS = {
    "commas": CSV,
    "no header": BARE,
    "tabs": CSV.replace(",", "\t"),
    "semicolons": CSV.replace(",", ";"),
    "pipes": CSV.replace(",", "|"),
    "blanks": CSV.replace(",", "   "),
    "spaces and tabs": table(POINTS, "@").replace("@", " \t "),
    "a space, then a tab": "".join(f"{x} {y}\t{z}\n" for x, y, z in POINTS),
    "indented": "".join(f"   {line}  \n" for line in table(POINTS, " ").splitlines()),
    "space after commas": CSV.replace(",", ", "),
    "trailing commas": CSV.replace("\n", ",\n"),
    "trailing commas below the header": "x,y,z\n" + BARE.replace("\n", ",\n"),
    "CRLF": CSV.replace("\n", "\r\n"),
    "CR": CSV.replace("\n", "\r"),
    "no last line end": CSV.rstrip(),
    "DOS end mark": CSV + "\x1a",
    "empty rows": "\n\n" + CSV.replace("\n", "\n\n  \n") + ",,\n,,\n",
    "comments": '# one, "two\n% three\n' + CSV.replace("\n", "\n# 1,2,3\n"),
    "comments after rows": table(POINTS, " ").replace("\n", " # a point\n"),
    "titles": "Survey of 2024\nMade by: A, B\n\n" + CSV,
    "padded title": "Survey,,\n,,\n" + CSV,
    "title and no header": "My points\n" + BARE,
    "title as wide as blank rows": "Survey of 2024\n" + CSV.replace(",", " "),
    "settings above": "Points,4\nVersion,2\n" + CSV,
    "units row": "x,y,z\nm,m,m\n" + BARE,
    "units of other columns": "v,x,y,z\nkm/s,m,m,m\n" + named([7, 3, 9, 4], header=None),
    "VizieR": "#Title\n\nx\ty\tz\npix\tpix\t \n----\t----\t---\n" + table(POINTS, "\t"),
    "RDB": "x\ty\tz\n16n\tN\t8s\n" + table(POINTS, "\t"),
    "IPAC": "\\fixlen = T\n| mag| x | y | z |\n|real|real|real|real|\n"
    + named([7, 3, 9, 4], " ", header=None),
    "names twice": "POSITION_X,POSITION_Y,POSITION_Z\nX,Y,Z\n(um),(um),(um)\n" + BARE,
    "psql": CSV.replace(",", " | ").replace("\n", "\n---+---+---\n", 1) + "(4 rows)\n",
    "units in names": "x (m) y (m) z (m)\n" + table(POINTS, " "),
    "two header rows": "Position,,\nx,y,z\n" + BARE,
    "commented header": "# id x y z\n" + named([7, 3, 9, 4], " ", header=None),
    "count of rows": "4\n" + table(POINTS, " "),
    "CloudCompare": "//X,Y,Z,R\n4\n" + BARE.replace("\n", ",255\n"),
    "Excel's sep line": "sep=;\n" + CSV.replace(",", ";"),
    "Markdown": "| x | y | z |\n|---|---|---|\n"
    + "".join(f"| {x} | {y} | {z} |\n" for x, y, z in POINTS),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CSV.splitlines()),
    "quoted separators": named(['"a, b"', '"c\nd,1,2,3"', '"e ""f"", g"', '""']),
    "backslash quotes": named([r'"a \"b\", c"', "d", "e", "f"]),
    "stray quotes in tabs": named(['"Big Apple', 'disk 5"', '"Quoted" first', '"'], "\t"),
    "names like comments": named(["#1", "b", "#ff0000", "%c"]),
    "all names like comments": named(["#1", "#2", "#3", "#4"]),
    "names with blanks": named(["New York 1", "a b", "c", "d e f"], "\t", header=None),
    "free text last": "".join(f"{x} {y} {z} {'a ' * n}b\n" for n, (x, y, z) in enumerate(POINTS)),
    "short rows": "x,y,z,note\n" + BARE.replace("\n", ",seen\n", 2),
    "totals": named("abcd") + "Total," + table([POINTS.sum(axis=0)]),
    "a place called Total": named(["a", "b", "c", "Total"]),
    "R's row names": '"a" "b" "c"\n' + named(['"1"', '"2"', '"3"', '"4"'], " ", header=None),
    "decimal commas": EUROPEAN,
    "decimal commas, no header": EUROPEAN.split("\n", 1)[1],
    "decimal commas and blanks": EUROPEAN.replace(";", " "),
    "quoted decimal commas": "".join(
        '"' + line.replace(";", '","') + '"\n' for line in EUROPEAN.splitlines()
    ),
    "thousands commas": CSV.replace("1200.5", '"1,200.5"'),
    "thousands points": EUROPEAN.replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("1200", "1\u202f200"),
    "thousands apostrophes": CSV.replace("1200", "1'200"),
    "Unicode minus": CSV.replace("-", "\u2212"),
    "full-width digits": CSV.replace("-2.25", "－２．２５"),
    "plus signs": CSV.replace("1.5", "+1.5").replace("0.25", ".25").replace("4.0", "4."),
    "Fortran": CSV.replace("1200.5", "1.2005D+03").replace("0.25", "2.5d-1"),
    "UTF-8 mark": CSV.encode("utf-8-sig"),
    "UTF-16": named(["é", "𝄞", "水", "d"]).encode("utf-16"),
    "UTF-16 big-endian": b"\xfe\xff" + CSV.encode("utf-16-be"),
    "Windows-1252": named(["Zürich", "Š", "€", "d"]).encode("cp1252"),
    "gzip": gzip.compress(CSV.encode()),
    "gzip members": gzip.compress(CSV[:20].encode()) + gzip.compress(CSV[20:].encode()),
    "gzip padding": b"\0\0".join(gzip.compress(part.encode()) for part in CSV.partition("z"))
    + b"\r\n",
    "gzipped UTF-16": gzip.compress(CSV.encode("utf-16")),
}


@pytest.mark.parametrize("name", SAME_POINTS)
def test_same_points(name):
    assert_reads(SAME_POINTS[name], POINTS)


@pytest.mark.parametrize(
    ("data", "points", "arguments"),
    [
        ("0\n4\n1\n20\n", [0, 4, 1, 20], []),
        ("value\n0.5\n4\n", [0.5, 4], []),
        ("1,5\n2,7\n", [[1, 5], [2, 7]], []),
        ("1,5\n2,7\n", [1.5, 2.7], ["--delimiter", ";"]),
        ("1:5\n2:7\n", [[1, 5], [2, 7]], ["--delimiter", ":"]),
        ("1,2,3\n4,5,6\n", [[1, 2, 3], [4, 5, 6]], []),
        ("7,8\n1,2\n3,5\n", [[1, 2], [3, 5]], ["--header"]),
        ("0,1,2\n.5,.5,.5\n.1,.2,.3\n", [[0, 1, 2], [0.5] * 3, [0.1, 0.2, 0.3]], ["--no-header"]),
        ("9,9\n8\n1,2\n3,5\n", [[1, 2], [3, 5]], ["--skip-lines", "2"]),
        ("48,857;2,352\n51,507;0,128\n", [[48.857, 2.352], [51.507, 0.128]], []),
        ("1,234\t5\n7\t8\n", [[1234, 5], [7, 8]], ["--decimal", "point"]),
        ("1,234\t5\n7\t8\n", [[1.234, 5], [7, 8]], ["--decimal", "comma"]),
        ("1,234,567\t5\n1,200\t8\n", [[1234567, 5], [1200, 8]], []),
        ('x,y,tags\n1.234,5,"1,2"\n7,8,"3,4"\n', [[1.234, 5], [7, 8]], []),
        ("x;y;mass\n1.234;5;1,2\n7;8;3,4\n", [[1234, 5], [7, 8]], []),
        ("1e-400,0\n3,4\n", [[0, 0], [3, 4]], []),
        ("a 1 2 x y\nb 3 5\nc 4 4 z\n", [[1, 2], [3, 5], [4, 4]], ["--columns", "2,3"]),
    ],
)
def test_other_tables(data, points, arguments):
    assert_reads(data, points, *arguments)


@pytest.mark.parametrize(
    ("data", "parts"),
    [
        ("x,y\n1,2\n3,\n5,6\n", ["line 3", "column 2 (y) is empty", "--skip-invalid"]),
        ("x,y\r\n\r\n1,2\r\nabc,4\r\n", ["line 4", "column 1 (x)", '"abc"']),
        ('name,x,y\n"a\nb",1,2\nc,3,NaN\n', ["line 4", '"NaN"']),
        ("0,0\nNaN,1\n0.5,0\n7,7\n", ["line 2"]),
        ("NA,NA\n1,2\n3,4\n", ["line 1"]),
        ("1,oops\n1,2\n3,4\n", ["line 1", "--header"]),
        ("x,y\nfoo,bar\n1,2\n3,4\n", ["line 2"]),
        ("x,y\n#DIV/0!,1\n1,2\n", ["line 2", "#DIV/0!"]),
        ("x,y\n1,1e999\n1,2\n", ["line 2", "finite"]),
        ("x,y\n1,0x10\n1,2\n", ["line 2"]),
        ("1,2\n3,4,5\n6,7\n", ["line 2", "3 fields, not 2"]),
        ("1,2\n3,4,5\n6,7,8\n", ["line 1"]),
        ("5\n1 2\n3 4\n", ["line 1", "--skip-lines 1"]),
        ("name,x,y\na,1,2\nParis, 3,4,5\nb,6,7\n", ["line 3"]),
        ("a 1 2\nRio de Janeiro 3 4\nb 5 6\n", ["line 2", "quote"]),
        ("Rio de Janeiro 3 4\na 1 2\nb 5 6\n", ["line 1"]),
        ("x,y\n1,5,2,5\n3,5,4,5\n", ["header names 2 columns", "have 4"]),
        ("1,234\t5\n7\t8\n", ["1,234", "--decimal"]),
        ("1.5;2.5\n3,5;4\n", ["line 2", "--decimal"]),
        ("0,1,2\n.5,.5,.5\n.1,.2,.3\n", ["--header or --no-header"]),
        ("just some words\nand some more\n", ["no columns of numbers"]),
        (gzip.compress(CSV.encode(), mtime=0)[:-6], ["gzip"]),
        (CSV.encode("utf-16")[:-1], ["UTF-16"]),
    ],
)
def test_refusals_name_the_cause(data, parts):
    assert_refused(data, "standard input", *parts)


def test_a_refusal_counts_the_skipped_rows():
    data = "lat,lon\n1,2\n" + "4,\n" * 10 + "95,0\n"
    errors = run("closest", "--skip-invalid", "-", data=data, status=1).errors
    assert "standard input: row 11 has latitude 95," in errors
    data = "x,set\n,7\n1,7\n2,8\n3,8\n"
    errors = run("neighbors", "--by", "set", "--skip-invalid", "-", data=data, status=1).errors
    assert 'standard input: in the set labelled "7": ' in errors


def test_skipped_rows_keep_the_indices_of_the_others():
    data = "name,x,y\na,,1\nb,0,0\nc,n/a,2\nd,9\ne,3,4\nf,3,4.5\n"
    outcome = all_pairs("--skip-invalid", "--id", "name", "-", data=data)
    assert [(row[:2], row[3:]) for row in outcome.rows] == [
        (["1", "4"], ["b", "e"]),
        (["1", "5"], ["b", "f"]),
        (["4", "5"], ["e", "f"]),
    ]
    assert "skipped 3 invalid rows" in outcome.errors
    groups = run("groups", "-r", 1, "--skip-invalid", "-", data=data)
    assert groups.rows == [["1", "1"], ["4", "4"], ["5", "4"]]


@pytest.mark.parametrize("data", ["", "\n", "x,y\n", "# nothing\n", "x,y\n1,2\n", "a,b\n"])
def test_too_few_points_have_no_pairs(data):
    assert run("within", "-r", 1, "-", data=data).text == "i,j,distance\n"
    assert run("closest", "-k", 3, "-", data=data).text == "i,j,distance\n"
    run("closest", "-", data=data, status=1)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("delimiter", "ending"), [(",", "\r\n"), ("\t", "\n"), (";", "\r")])
def test_awkward_records_across_many_blocks(tmp_path, threads, delimiter, ending):
    rng = random.Random(2)
    pieces = ["a", "é", " b", '"', ",", ";", "\n", "\r\n", "x" * 40]
    names = ["n" + "".join(rng.choices(pieces, k=rng.randrange(6))) for _ in range(50_000)]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\r\n")
    writer.writerow(["x", "name", "y"])
    for index, name in enumerate(names):
        writer.writerow([index * index, name, "" if index % 1000 == 999 else 0.5])
        text.seek(text.tell() - 2)
        text.truncate()
        text.write(ending)
    path = tmp_path / "awkward.csv"
    path.write_bytes(text.getvalue().encode())
    outcome = run("mst", "--id", "name", "--skip-invalid", "--threads", threads, path)
    kept = [index for index in range(len(names)) if index % 1000 != 999]
    assert sorted(outcome.rows, key=lambda row: int(row[0])) == [
        [str(i), str(j), f"{j * j - i * i}.0", names[i], names[j]] for i, j in pairwise(kept)
    ]


def test_an_empty_file_is_pointed_out_even_when_quiet():
    assert "no points" in run("mst", "--quiet", "-").errors


def test_an_empty_file_takes_a_radius_in_any_unit():
    assert run("count", "-r", "2km", "-").rows == [["2000.0", "0"]]
    assert run("within", "-r", "1arcsec", "-").text == "i,j,distance\n"


def test_a_late_fault_has_its_line_number():
    data = "x,y\r\n" + "0.123456,0.654321\r\n" * 200_000 + "1,oops\r\n" + "1,2\r\n" * 200_000
    assert_refused(data, "line 200002", "oops", arguments=["--threads", 4])


def test_a_late_decimal_comma_is_never_skipped():
    data = "x;y\n" + "1;2\n" * 5000 + "1,5;2\n"
    assert_refused(data, "line 5002", "--decimal", arguments=["--skip-invalid"])


def test_wide_rows():
    points = np.random.default_rng(3).random((5, 30_000))
    assert_reads(table(points), points)


def test_limits_are_named():
    assert_refused("0," * (1 << 20) + "0\n", "limit of 1048576")
    assert_refused(b"1" * (65 << 20), "line 1", "limit of 64 MiB")
    assert_refused(b"1,2\n" * 99_999 + b"1" * (130 << 20), "line 100000", "limit of 64 MiB")


def test_a_first_line_that_may_be_the_size_is_questioned():
    points = [[0.5, 1], [2, 3.5], [4, 9], [7, 7]]
    data = "4 2\n" + table(points, " ")
    assert_refused(data, "line 1", "--skip-lines 1", "--no-header")
    assert_reads(data, points, "--skip-lines", 1)
    assert_reads(data, [[4, 2], *points], "--no-header")
    assert_refused("3 2\n0 0\n1 5\n9 9\n", "--skip-lines 1")
    assert_reads("4 3\n" + table(POINTS, " "), POINTS)
    words = "".join(f"w{at} {line}\n" for at, line in enumerate(table(points, " ").splitlines()))
    assert_reads("4 2\n" + words, points)
    assert_refused("5 2\n" + words, "line 1", "number of rows")


def test_a_row_of_dashes_is_no_row_of_units():
    assert_refused("name,x,y\nOslo,-,-\na,0,0\nb,3,4\n", "line 2")
    assert_reads("name,x,y\n,-,-\na,0,0\nb,3,4\n", [[0, 0], [3, 4]])


def test_json_after_a_comment_is_no_empty_table():
    assert_refused('// places\n{"type": "Point", "coordinates": [1, 2]}\n', "JSON")


def test_rows_that_may_be_the_axes():
    points = np.random.default_rng(4).random((3, 50))
    assert_refused(table(points), "transposing", "--columns 1-50")
    assert_reads(table(points), points, "--columns", "1-50")


@pytest.mark.parametrize(
    ("data", "line"),
    [
        ("x,y\n0,0\n,\n3,4\n", 3),
        ("x,y\n,\n0,0\n3,4\n", 2),
        ('x\n0\n""\n5\n', 3),
        ("x,y\n0,0\n" + "\n" * 600_000 + ",\n3,4\n", 600_003),
    ],
    ids=["between", "first", "one column", "in a later block"],
)
def test_a_row_of_missing_values_is_not_dropped_in_silence(data, line):
    outcome = run("closest", "-", data=data)
    assert outcome.rows == [["0", "1", "5.0"]]
    assert f"line {line} " in outcome.errors
    assert "no index" in outcome.errors


def test_blank_lines_and_trailing_delimiters_need_no_warning():
    assert run("closest", "--quiet", "-", data="x,y\n0,0\n\n3,4\n,\n,\n").errors == ""


def test_two_numbered_columns_get_a_note():
    data = "0,1\n" + "".join(f"{n * n % 11},{n * 7 % 13}\n" for n in range(2, 12))
    assert "line 1 is taken as a point" in run("closest", "-", data=data).errors
