"""The output formats, names as text, and files that are replaced safely."""

import csv
import io
import json
import os
import subprocess

import numpy as np
import pytest

from .command import COMMAND, not_on_windows, run, table

LINE = "0\n4\n1\n20\n"
PAIRS = [(0, 2, 1.0), (1, 2, 3.0), (0, 1, 4.0)]
NAMES = ['a "b", c', "=1+1", "-2+3", "@x", "two\nlines", "tab\there", "\x1b[31m\x9b", "</text>&é水"]


def with_names(names):
    text = io.StringIO()
    csv.writer(text).writerows([("name", "x"), *zip(names, range(len(names)), strict=True)])
    return text.getvalue()


READERS = {
    "csv": lambda raw: [
        tuple(map(float, row)) for row in list(csv.reader(raw.decode().split()))[1:]
    ],
    "tsv": lambda raw: [tuple(map(float, row.split(b"\t"))) for row in raw.splitlines()[1:]],
    "json": lambda raw: [(row["i"], row["j"], row["distance"]) for row in json.loads(raw)],
    "npy": lambda raw: np.load(io.BytesIO(raw))[["i", "j", "distance"]].tolist(),
}


@pytest.mark.parametrize("name", READERS)
@pytest.mark.parametrize(("radius", "pairs"), [(4, PAIRS), (0.5, [])])
def test_formats(tmp_path, name, radius, pairs):
    path = tmp_path / f"pairs.{name}"
    assert run("within", "-r", radius, "--sort", "distance", "-o", path, "-", data=LINE).raw == b""
    assert READERS[name](path.read_bytes()) == pairs
    streamed = run("within", "-r", radius, "--format", name, "-", data=LINE)
    assert sorted(READERS[name](streamed.raw)) == sorted(pairs)


@pytest.mark.parametrize("name", READERS)
def test_long_streams_are_whole_and_the_same_on_any_threads(name):
    flags = ["within", "-r", "inf", "--format", name, "-"]
    data = table(np.arange(500)[:, None])
    raw = run(*flags, "--threads", 1, data=data).raw
    assert run(*flags, "--threads", 5, data=data).raw == raw
    assert sorted(READERS[name](raw)) == [
        (i, j, j - i) for i in range(500) for j in range(i + 1, 500)
    ]


def test_an_aligned_table():
    data = "name,x\n水,0\nabc,0.25\nd,100.25\n"
    assert run("closest", "-k", 2, "--id", 1, "--format", "table", "-", data=data).text == (
        "i  j  distance  name_i  name_j\n0  1    0.25    水      abc\n1  2  100.0     abc     d\n"
    )


def test_infinity_is_valid_json():
    outcome = run("count", "-r", "inf", "--format", "json", "-", data=LINE)
    rows = json.loads(outcome.raw, parse_constant=pytest.fail)
    assert rows == [{"radius": np.inf, "count": 6}]


def names_as(name):
    return run("groups", "-r", 0, "--id", "name", "--format", name, "-", data=with_names(NAMES))


@pytest.mark.parametrize(("name", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_names_are_never_formulas(name, delimiter):
    rows = list(csv.reader(io.StringIO(names_as(name).text), delimiter=delimiter))
    assert [row[2] for row in rows] == ["name", *("'" * (n[0] in "=-@") + n for n in NAMES)]


def test_names_survive_json_and_npy():
    assert [row["name"] for row in json.loads(names_as("json").raw)] == NAMES
    assert np.load(io.BytesIO(names_as("npy").raw))["name"].tolist() == NAMES


def test_a_table_has_no_control_characters():
    lines = names_as("table").text.split("\n")
    assert len(lines) == len(NAMES) + 2
    assert all(line.isprintable() for line in lines)


def test_messages_have_no_control_characters():
    errors = run("closest", "-", data="x,y\n1,2\n3,\x1b[2J\n", status=1).errors
    assert errors.rstrip("\n").isprintable()


@not_on_windows("Windows has no modes, and Wine hides links: see test_windows.py")
def test_a_file_is_replaced_only_when_complete(tmp_path):
    path, link = tmp_path / "out.csv", tmp_path / "link.csv"
    path.write_text("old")
    path.chmod(0o640)
    link.symlink_to(path)
    run("closest", "-o", link, "--plot", tmp_path / "plot.svg", "-", data="1\nbad\n2\n", status=1)
    assert path.read_text() == "old"
    run("closest", "-o", link, "-", data=LINE)
    assert path.read_text() == "i,j,distance\n0,2,1.0\n"
    assert path.stat().st_mode & 0o777 == 0o640
    assert link.is_symlink()
    assert sorted(tmp_path.iterdir()) == [link, path]


def test_an_input_is_never_overwritten(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text(LINE)
    os.link(path, tmp_path / "same.svg")
    assert "overwrite" in run("closest", path, "-o", path, status=2).errors
    assert "overwrite" in run("closest", path, "--plot", tmp_path / "same.svg", status=2).errors
    assert path.read_text() == LINE


@not_on_windows("Wine does not say which drive a POSIX descriptor is on: see test_windows.py")
def test_standard_input_is_never_overwritten(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text(LINE)
    with path.open() as source:
        assert subprocess.run([COMMAND, "closest", "-", "-o", path], stdin=source).returncode == 2
    assert path.read_text() == LINE


def test_write_failures_are_errors(tmp_path):
    assert (
        "No such file" in run("mst", "-o", tmp_path / "no" / "a", "-", data=LINE, status=1).errors
    )


@not_on_windows("Windows has no ulimit")
def test_a_write_that_fails_midway_keeps_the_old_file(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    script = 'ulimit -f 8 && exec "$0" within -r inf - -o "$1"'
    done = subprocess.run(
        ["sh", "-c", script, COMMAND, path], input="1\n" * 500, capture_output=True, text=True
    )
    assert (done.returncode, path.read_text(), len([*tmp_path.iterdir()])) == (1, "old", 1)
    assert "cannot write" in done.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [COMMAND, "closest", "-"], input=LINE, stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 1
    assert "No space left" in done.stderr


def test_negative_ids_are_written_as_they_were():
    outcome = run("closest", "--id", "id", "-", data="id,x,y\n-1,0,0\n-20,3,4\n")
    assert outcome.rows == [["0", "1", "5.0", "-1", "-20"]]
