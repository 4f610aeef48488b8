"""The command line itself: its flags, its mistakes and its help."""

import os
import re
import shutil
import subprocess

import pytest

from .command import COMMAND, ROOT, run

EVERYWHERE = """--metric --box --columns --delimiter --decimal --header --no-header --skip-lines
    --skip-invalid -o --output --format -q --quiet --algorithm --threads --memory-budget --stats
    --layer --frame --unit --encoding --nearest-image -h --help --version"""

# Released names stay for ever: add to this table, but never remove or rename.
POINTS = "--id --with --by --plot"
OTHER = "--other-columns --other-layer"
OTHER_POINTS = f"{OTHER} --other-id --other-with --other-by"
DIFFERENT = "--different --other-different"
BALLS = f"{DIFFERENT} --radii --other-radii"
FLAGS = {
    "closest": f"-k --sort {BALLS} {POINTS} {OTHER_POINTS}",
    "within": f"-r --radius --sort --images {BALLS} {POINTS} {OTHER_POINTS}",
    "count": (
        f"-r --radius --each --id --with --weights --by {BALLS} {OTHER} --other-weights --other-by"
    ),
    "neighbors": f"-k -r --radius {DIFFERENT} {POINTS} {OTHER_POINTS}",
    "thin": f"-r --radius --rows {POINTS} {OTHER} --other-by",
    "sample": "-n --start --rows --id --with --plot",
    "match": f"-r --radius {POINTS} {OTHER_POINTS}",
    "groups": f"-r --radius --radii --min-points {POINTS}",
    "mst": f"--min-points {POINTS}",
    "farthest": f"-k {POINTS} {OTHER_POINTS}",
    "select": f"--rank --quantile {OTHER}",
}


def flags_of(query):
    return {*EVERYWHERE.split(), *FLAGS[query].split()}


@pytest.mark.parametrize("query", FLAGS)
def test_the_flags_are_pinned(query):
    text = run(query, "--help").text
    assert not re.search("[A-Z]{4}[a-z]", text), "a flag's value runs into its description"
    listed = re.findall(r"^ {2,6}(-[a-z])?(?:, )?(--[a-z-]+)? ", text, re.MULTILINE)
    assert {flag for pair in listed for flag in pair if flag} == flags_of(query)
    assert f"Examples:\n  nearpair {query} " in text
    assert f"\n  nearpair {query} " in run("--help").text


@pytest.mark.parametrize("page", ["cli/nearpair.1", "docs/command.md"])
def test_the_manuals_have_every_flag(page):
    text = (ROOT / page).read_text().replace("\\-", "-")
    words = set(re.findall(r"[a-z-]+", text))
    assert {flag for query in FLAGS for flag in flags_of(query)} | set(FLAGS) <= words


def complete(*words):
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _nearpair "$1"; printf '%s\\n' "${COMPREPLY[@]}" """
    arguments = ["bash", "-c", script, ROOT / "cli" / "nearpair.bash", COMMAND, *words]
    return set(subprocess.run(arguments, capture_output=True, text=True, check=True).stdout.split())


@pytest.mark.skipif(not shutil.which("bash"), reason="there is no bash")
def test_completion():
    assert complete("") == set(FLAGS)
    assert complete("groups", "-") == flags_of("groups")
    assert complete("mst", "--metric", "=", "e") == {"euclidean", "earth"}
    assert complete("mst", "poi") == set()
    for flag in ["--algorithm", "--format", "--metric", "--sort", "--delimiter", "--decimal"]:
        for value in complete("within", flag, ""):
            run("within", flag, value, "--help")


def test_version():
    version = re.search(r'NEARPAIR_VERSION "(.+)"', (ROOT / "include/nearpair.h").read_text())[1]
    outcome = run("--version", env={**os.environ, "NEARPAIR_SIMD": "portable"})
    assert outcome.text == f"nearpair {version} (portable)\n"


@pytest.mark.parametrize(
    ("line", "part"),
    [
        ("", "nearpair QUERY"),
        ("closets -", "did you mean closest?"),
        ("neighbours -", "did you mean neighbors?"),
        ("points.csv", "start with closest"),
        ("closest --metirc earth -", "did you mean --metric?"),
        ("closest --col x -", "did you mean --columns?"),
        ("closest -output a -", "did you mean --output?"),
        ("closest --metric euclidian -", "did you mean euclidean?"),
        ("closest --algorithm lenhof -", "did you mean lenhof-smid?"),
        ("closest --frobnicate -", "--help"),
        ("closest", "needs a file"),
        ("closest - -", "only one"),
        ("closest - -k", "needs a value"),
        ("closest -k 0 -", "at least 1"),
        ("closest -k -3 -", "at least 1"),
        ("closest -k 1.5 -", "whole number"),
        ("closest -r 1 -", "does not take --radius"),
        ("closest --quiet=1 -", "takes no value"),
        ("closest --metric 0.5 -", "at least 1"),
        ("closest --threads 0 -", "at least 1"),
        ("closest --memory-budget lots -", "such as 500M"),
        ("closest --format xml -", "csv"),
        ("closest -o a.ods -", "--format"),
        ("closest --plot a.jpg -", ".svg"),
        ("closest --plot a.svg -o a.svg -", "different files"),
        ("closest --header --no-header -", "contradict"),
        ("closest --columns 1 --columns 2 -", "--other-columns"),
        ("closest --columns 1,1 -", "twice"),
        ("closest --other-id 1 -", "second file"),
        ("closest --box 1,2,3 -", "2-D"),
        ("closest --box -1 -", "negative"),
        ("closest --box 1,1,2,2 -", "singular"),
        ("closest --box big -", "numbers"),
        ("within -", "needs a radius"),
        ("within -r -5 -", "at least 0"),
        ("within -r nan -", "at least 0"),
        ("within -r 1,5 -", "one radius"),
        ("within -r 2kn -", "did you mean km?"),
        ("within -r 1 --sort size -", "distance or index"),
        ("count -r 1,,2 -", "radius"),
        ("count -r 25,000 -", "thousands"),
        ("groups -r 1 a b", "one file"),
        ("mst a b", "one file"),
        ("mst --min-points 0 -", "at least 1"),
        ("thin -", "needs a radius"),
        ("match -r 1 -", "two files"),
        ("closest --with a --with b -", "a,b,c"),
        ("closest --other-with all -", "second file"),
        ("closest --other-by 1 a b", "needs --by"),
        ("count -r 1 --with all -", "does not take --with"),
        ("select --rank 1 --by 1 -", "does not take --by"),
        ("select -", "--rank"),
        ("select --rank 1 --quantile 0 -", "one of"),
        ("select --quantile 50 -", "0 to 1"),
    ],
)
def test_bad_usage(tmp_path, line, part):
    outcome = run(*line.split(), data="1,2\n3,5\n", status=2, cwd=tmp_path)
    assert part in outcome.errors
    assert outcome.raw == b""
    assert list(tmp_path.iterdir()) == []


def test_flags_go_anywhere_and_two_dashes_end_them(tmp_path):
    (tmp_path / "-k").write_text("1\n3\n")
    assert run("-q", "closest", "--", "-k", cwd=tmp_path).rows == [["0", "1", "2.0"]]


@pytest.mark.parametrize(("radii", "status"), [("1,2,5km", 2), ("0,2km,5km", 0), ("1,2,5m", 0)])
def test_a_unit_on_the_last_radius_alone(radii, status):
    errors = run("count", "-r", radii, "-", data="lat,lon\n1,2\n3,4\n", status=status).errors
    assert ("give each its own" in errors) == bool(status)
