"""Each argument and option reaches the library, and a bad one is named."""

import math
import subprocess
import sys
from decimal import Decimal

import astropy.table
import astropy.units
import numpy as np
import pytest

import nearpair

LINE = [0, 1, 4, 9, 11]
CLOUD = np.random.default_rng(0).random((3000, 2))


@pytest.mark.parametrize(
    ("options", "distance"),
    [
        ({}, 5),
        ({"metric": "manhattan"}, 7),
        ({"metric": "chebyshev"}, 4),
        ({"metric": math.inf}, 4),
        ({"metric": np.int8(3)}, 91 ** (1 / 3)),
        ({"box": 5}, math.sqrt(5)),
        ({"box": [0, 4]}, 3),
        ({"box": np.array([[3, 0], [3, 9]]).T}, 1),
        ({"algorithm": "brute", "threads": 3, "memory_budget": 10**30}, 5),
    ],
)
def test_spaces(options, distance):
    assert nearpair.closest_pair([[0, 0], [3, 4]], **options).distance == pytest.approx(distance)


def test_the_sphere():
    points = [[60, 0], [60, 90]]
    metres = math.acos(0.75) * nearpair.EARTH_RADIUS
    assert nearpair.closest_pair(points, metric="great-circle").distance == pytest.approx(metres)
    assert nearpair.closest_pair(points, metric="sky").distance == pytest.approx(90)
    in_degrees = points * astropy.units.deg
    assert nearpair.closest_pair(in_degrees, metric="sky").distance == pytest.approx(90)
    radians = in_degrees.to("rad")
    for other in (radians, list(radians), astropy.table.Table(list(radians.T))):
        found = nearpair.nearest_neighbors(points, other=other, metric="sky")
        assert (found.index.tolist(), found.distance.max()) == (
            [[0], [1]],
            pytest.approx(0, abs=1e-13),
        )


def test_the_second_set_takes_the_firsts_unit():
    metres = LINE * astropy.units.m
    assert nearpair.closest_pair(metres[:2], other=metres[2:]).distance == 3
    assert nearpair.closest_pair(metres[:2], other=metres[2:].to("km")).distance == pytest.approx(3)
    with pytest.raises(ValueError, match="in m but other is in s"):
        nearpair.closest_pair(metres, other=LINE * astropy.units.s)


@pytest.mark.parametrize("kind", [astropy.table.Table, astropy.table.QTable])
def test_axes_take_the_first_ones_unit(kind):
    x, y = [0, 3000] * astropy.units.m, [0, 4] * astropy.units.km
    assert nearpair.closest_pair(kind([x, y])) == (0, 1, 5000)
    assert nearpair.closest_pair(kind([y, x])) == (0, 1, 5)
    assert nearpair.closest_pair(kind([x / 1000, y]), unit="none") == (0, 1, 5)


@pytest.mark.parametrize("large", [sys.maxsize, 10**30, np.longdouble(100) / 3, Decimal("99.9")])
def test_an_argument_is_rounded_to_a_double(large):
    assert len(nearpair.pairs_within(LINE, large)) == nearpair.count_pairs(LINE, [large])[0] == 10
    assert nearpair.closest_pair(LINE, box=large, metric=large) == (0, 1, 1)


def test_each_query_passes_its_arguments():
    assert list(nearpair.closest_pairs(LINE, 2)) == [(0, 1, 1), (3, 4, 2)]
    assert len(nearpair.closest_pairs(LINE, 10**30)) == 10
    assert list(nearpair.farthest_pairs(LINE)) == [(0, 4, 11)]
    assert nearpair.pairs_within(LINE, 3, "distance").i.tolist() == [0, 3, 1]
    assert nearpair.pairs_within(LINE, 3, "index").i.tolist() == [0, 1, 3]
    assert nearpair.nearest_neighbors(LINE).index.tolist() == [[1], [0], [1], [4], [3]]
    assert nearpair.groups(LINE, 2).tolist() == [0, 0, 2, 3, 3]
    assert nearpair.minimum_spanning_tree(LINE).distance.tolist() == [1, 2, 3, 5]
    assert nearpair.kth_distance(LINE, 5) == 5
    assert nearpair.distance_quantile(LINE, 0.5) == 6


def test_counts_take_the_shape_of_the_radii():
    assert type(nearpair.count_pairs(LINE, np.float32(3))) is int
    counts = nearpair.count_pairs(LINE, np.array([3, 0, 0, 0, 99])[::2])
    assert (counts.dtype, counts.tolist()) == (np.int64, [3, 0, 10])
    assert nearpair.count_pairs(LINE, []).shape == (0,)


BAD_OPTIONS = [
    ({"metric": "mahalanobis"}, ValueError, "'euclidean', 'manhattan'.*not 'mahalanobis'"),
    ({"metric": 0.5}, ValueError, "at least 1"),
    ({"metric": math.nan}, ValueError, "at least 1"),
    ({"metric": 10**400}, ValueError, "too large"),
    ({"metric": 2j}, TypeError, "complex"),
    ({"box": True}, TypeError, "box"),
    ({"metric": True}, TypeError, "metric"),
    ({"algorithm": "kd_tree"}, ValueError, "'auto', 'brute'"),
    ({"box": []}, ValueError, "box"),
    ({"box": np.eye(3)}, ValueError, "box"),
    ({"box": "5"}, TypeError, "box"),
    ({"threads": 0}, ValueError, "threads"),
    ({"threads": 1.5}, TypeError, "threads"),
    ({"memory_budget": -1}, ValueError, "memory_budget"),
    ({"progress": "yes"}, TypeError, "progress"),
    ({"stats": True}, TypeError, "nearpair.Stats"),
    ({"workers": 2}, TypeError, "'workers'.*threads"),
    ({"other": [1, 2]}, ValueError, "dimension"),
]


@pytest.mark.parametrize("query", [nearpair.pairs_within, nearpair.iter_pairs_within])
@pytest.mark.parametrize(("options", "error", "cause"), BAD_OPTIONS)
def test_bad_options_are_named_at_the_call(query, options, error, cause):
    with pytest.raises(error, match=cause):
        query([[0, 0], [3, 4]], 1, **options)


@pytest.mark.parametrize(
    ("query", "arguments", "error", "cause"),
    [
        (nearpair.closest_pairs, [-1], ValueError, "k must be at least 1"),
        (nearpair.closest_pairs, [2.0], TypeError, "k must be an integer"),
        (nearpair.nearest_neighbors, [2**64 + 1], ValueError, "only 4 neighbours"),
        (nearpair.kth_distance, [2**64 + 1], ValueError, "only 10 pairs"),
        (nearpair.iter_pairs_within, [-5], ValueError, "radius"),
        (nearpair.count_pairs, [True], TypeError, "radius"),
        (nearpair.count_pairs, [[[1, 2], [3, 4]]], ValueError, "other="),
        (nearpair.pairs_within, ["1"], TypeError, "radius"),
        (nearpair.pairs_within, [[1, 2]], TypeError, "radius"),
        (nearpair.pairs_within, [1, "i"], ValueError, "sort"),
        (nearpair.count_pairs, [2 * astropy.units.arcsec], ValueError, 'needs metric="sky"'),
    ],
)
def test_bad_arguments(query, arguments, error, cause):
    with pytest.raises(error, match=cause):
        query(LINE, *arguments)


def test_groups_and_trees_take_no_second_set():
    with pytest.raises(TypeError, match="other"):
        nearpair.groups(LINE, 1, other=LINE)
    with pytest.raises(TypeError, match="other"):
        nearpair.minimum_spanning_tree(LINE, other=LINE)


def test_a_list_past_the_budget_is_refused_but_can_be_counted():
    budget = 10_000_000
    with pytest.raises(MemoryError, match="budget"):
        nearpair.pairs_within(CLOUD, 2, memory_budget=budget)
    assert nearpair.count_pairs(CLOUD, 2, memory_budget=budget) == 3000 * 2999 // 2


def test_stats_are_overwritten_by_each_query():
    stats = nearpair.Stats()
    nearpair.closest_pairs(CLOUD, 10, algorithm="lenhof-smid", stats=stats)
    assert min(stats.rounds, stats.sigma, stats.delta, stats.peak_bytes) > 0
    nearpair.closest_pair(CLOUD, algorithm="sweep", stats=stats)
    assert stats.table_steps > 0 == stats.rounds
    nearpair.closest_pair(CLOUD, algorithm="brute", stats=stats)
    assert stats.distances == 3000 * 2999 // 2
    assert sum(stats.phases.values()) > 0


def test_stats_say_what_a_failed_query_did():
    stats = nearpair.Stats()
    with pytest.raises(MemoryError):
        nearpair.pairs_within(CLOUD, 2, algorithm="brute", memory_budget=10**7, stats=stats)
    assert 0 < stats.distances < 3000 * 2999 // 2


def test_the_heuristic_warns_at_the_callers_line():
    with pytest.warns(nearpair.InexactWarning, match="may be wrong") as caught:
        nearpair.closest_pair(CLOUD, algorithm="signature")
    assert [warning.filename for warning in caught] == [__file__]


def test_a_progress_function_hears_phases_and_cancels_by_raising():
    heard = []
    nearpair.closest_pair(CLOUD, progress=lambda *report: heard.append(report))
    assert heard
    assert all(phase.isalpha() and 0 <= fraction <= 1 for phase, fraction in heard)
    with pytest.raises(ZeroDivisionError):
        nearpair.closest_pair(CLOUD, progress=lambda *_: 1 / 0)


def test_the_progress_bar_goes_to_standard_error(capsys):
    for run in (nearpair.count_pairs, lambda *a, **k: list(nearpair.iter_pairs_within(*a, **k))):
        run(CLOUD, 0.01, progress=True)
        printed = capsys.readouterr()
        assert "100%" in printed.err
        assert not printed.out


@pytest.mark.parametrize(
    ("module", "use", "extra"),
    [
        ("tqdm.auto", lambda: nearpair.closest_pair(LINE, progress=True), "progress"),
        ("pandas", lambda: nearpair.closest_pairs(LINE, 1).to_pandas(), "pandas"),
        ("scipy.sparse", lambda: nearpair.nearest_neighbors(LINE).to_sparse(), "scipy"),
        ("sklearn", lambda: __import__("nearpair.sklearn"), "sklearn"),
        ("dask.array", lambda: __import__("nearpair.dask"), "dask"),
    ],
)
def test_a_missing_extra_is_named(monkeypatch, module, use, extra):
    monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.delitem(sys.modules, f"nearpair.{extra}", raising=False)
    with pytest.raises(ImportError, match=rf"pip install 'nearpair\[{extra}\]'"):
        use()


def test_a_query_imports_nothing_but_numpy():
    script = """if True:
        import sys
        before = set(sys.modules)
        import nearpair
        nearpair.closest_pair([1, 2])
        added = {name.partition(".")[0] for name in set(sys.modules) - before}
        print(*sorted(added - sys.stdlib_module_names))
    """
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [
        b"nearpair",
        b"numpy",
    ]
