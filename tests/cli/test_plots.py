"""--plot, which the converter draws with matplotlib."""

import io
import re

import numpy as np
import pytest

from .command import run, table
from .pictures import lines, marks, texts

pytestmark = pytest.mark.slow


@pytest.fixture
def plot(tmp_path):
    def draw(*arguments, data, name="plot.svg"):
        run(*arguments, "--plot", tmp_path / name, "-o", tmp_path / "out.npy", "-", data=data)
        return tmp_path / name

    return draw


def test_a_plot_shows_every_point_and_edge(plot):
    path = plot("mst", data=table(np.random.default_rng(1).random((50, 2))))
    assert (marks(path).total(), len(lines(path))) == (50, 49)
    assert sorted(marks(plot("groups", "-r", 1, data="0\n1\n5\n6\n7\n20\n")).values()) == [1, 2, 3]


@pytest.mark.parametrize(
    ("flags", "data"),
    [
        ([], "lat,lon\n0,179\n0,-179\n50,0\n50,-90\n50,90\n"),
        (["--box", 10], "0.1,5\n9.9,5\n5,0\n"),
        (["--box", "10,0,3,10"], "0.1,0.1\n3.1,9.9\n8,5\n"),
    ],
)
def test_a_pair_that_wraps_round_is_two_short_lines(plot, flags, data):
    ends = np.array(lines(plot("closest", *flags, data=data)))
    assert len(ends) == 2
    assert np.hypot(*(ends[:, 2:] - ends[:, :2]).T).max() < 30


def test_a_small_field_on_the_date_line_is_not_cut(plot):
    path = plot("closest", data="lat,lon\n0,179.5\n0,-179.5\n5,175\n5,-175\n")
    assert len(lines(path)) == 1
    assert {"178", "-178"} <= set(texts(path))


def test_names_are_text(plot):
    names = ["</text>&é水", "$x^2$ \\bad{", "a\x07b"]
    rows = "".join(f"{name},{at},{at * at}\n" for at, name in enumerate(names))
    shown = texts(plot("mst", "--id", "name", data="name,x,y\n" + rows))
    assert {*names[:2], "a\ufffdb"} <= set(shown)


@pytest.mark.parametrize("data", ["", "1,1\n1,1\n", "-1e308,0\n1e308,1\n", "0\n5e-324\n"])
def test_degenerate_plots_have_finite_numbers(plot, data):
    path = plot("mst", data=data)
    assert not re.search(r"\b(nan|inf)\b", path.read_text())
    assert marks(path).total() >= data.count("\n")


@pytest.mark.parametrize("query", [["mst"], ["groups", "-r", 0.002], ["within", "-r", 0.005]])
def test_a_plot_of_many_points_is_small(plot, query):
    np.save(file := io.BytesIO(), np.random.default_rng(1).random((200_000, 2)))
    assert plot(*query, data=file.getvalue()).stat().st_size < 500_000


@pytest.mark.parametrize(
    ("name", "mark"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a", b"<?xml")]
)
def test_the_ending_chooses_the_format(plot, name, mark):
    assert plot("closest", data="0,0\n1,1\n", name=name).read_bytes().startswith(mark)
