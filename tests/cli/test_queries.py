"""Every query and every option of the space, against brute force in NumPy."""

import itertools
import json

import numpy as np
import pytest

from .command import (
    EARTH_RADIUS,
    ROOT,
    all_pairs,
    assert_distances,
    euclidean,
    run,
    table,
)

# Whole coordinates give exact distances and plenty of ties.
RNG = np.random.default_rng(1)
POINTS, OTHER = RNG.integers(0, 30, (60, 2)), RNG.integers(0, 30, (25, 2))
DATA = table(POINTS)


@pytest.fixture(params=["one set", "two sets"])
def sets(request, tmp_path):
    """The files, the matrix of distances, and all pairs by (distance, i, j)."""
    (tmp_path / "a").write_text(DATA)
    (tmp_path / "b").write_text(table(OTHER))
    if request.param == "one set":
        files, matrix = [tmp_path / "a"], euclidean(POINTS, POINTS)
        i, j = np.triu_indices(len(POINTS), 1)
        np.fill_diagonal(matrix, np.inf)
    else:
        files, matrix = [tmp_path / "a", tmp_path / "b"], euclidean(POINTS, OTHER)
        i, j = np.indices(matrix.shape).reshape(2, -1)
    return files, matrix, sorted(zip(i, j, matrix[i, j], strict=True), key=lambda pair: pair[2])


def pairs_of(*arguments, **options):
    outcome = run(*arguments, **options)
    assert outcome.text.startswith("i,j,distance\n")
    return [tuple(row) for row in outcome.numbers]


def test_closest_and_farthest(sets):
    files, _, pairs = sets
    assert pairs_of("closest", *files) == pairs[:1]
    assert pairs_of("closest", "-k", 40, *files) == pairs[:40]
    assert pairs_of("closest", "-k1e30", *files) == pairs
    assert sorted(pairs_of("closest", "-k", 40, "--sort", "none", *files)) == sorted(pairs[:40])
    assert pairs_of("closest", "-k", 40, "--sort", "index", *files) == sorted(pairs[:40])
    farthest = sorted(pairs, key=lambda pair: -pair[2])
    assert pairs_of("farthest", *files) == farthest[:1]
    assert pairs_of("farthest", "-k", 9, *files) == farthest[:9]


@pytest.mark.parametrize("algorithm", ["auto", "brute"])
def test_within_and_count(sets, algorithm):
    files, _, pairs = sets
    near = [pair for pair in pairs if pair[2] <= 5]
    flags = ["--algorithm", algorithm, *files]
    assert sorted(pairs_of("within", "-r", 5, *flags)) == sorted(near)
    assert pairs_of("within", "--radius=5", "--sort", "distance", *flags) == near
    assert pairs_of("within", "-r5", "--sort=index", *flags) == sorted(near)
    counts = "".join(f"{r},{sum(pair[2] <= r for pair in pairs)}\n" for r in (5.0, 0.0, 12.5))
    assert run("count", "-r", "5,0,12.5", *flags).text == f"radius,count\n{counts}"


def test_neighbors(sets):
    files, matrix, _ = sets
    order = np.argsort(matrix, kind="stable")[:, :3]
    expected = [(i, j, matrix[i, j]) for i, row in enumerate(order) for j in row]
    assert pairs_of("neighbors", "-k", 3, *files) == expected
    assert pairs_of("neighbors", *files) == expected[::3]
    run("neighbors", "-k", 60, *files, status=1)


@pytest.mark.parametrize(("k", "radius"), [(1, 2), (3, 5), (1e30, 4), (2, 0.5)])
def test_neighbors_within_a_radius(sets, k, radius):
    files, matrix, _ = sets
    order = np.argsort(matrix, kind="stable")[:, : int(min(k, 99))]
    nearest = [(i, j, matrix[i, j]) for i, row in enumerate(order) for j in row]
    expected = [pair for pair in nearest if pair[2] <= radius]
    assert pairs_of("neighbors", f"-k{k:g}", "-r", radius, *files) == expected


def test_no_neighbors_within_a_radius():
    assert run("neighbors", "-r", 1, "-", data="0 0\n6 8\n").text == "i,j,distance\n"


def test_select(sets):
    files, _, pairs = sets
    assert run("select", "--rank", 100, *files).text == f"distance\n{pairs[99][2]}\n"
    quantile = run("select", "--quantile", 0.37, *files).numbers
    assert quantile[0, 0] == pytest.approx(np.quantile([pair[2] for pair in pairs], 0.37))
    run("select", "--rank", len(pairs) + 1, *files, status=1)


def kruskal(radius):
    """Each point's group and the forest's edges, from the pairs within a radius."""
    matrix, labels, edges = euclidean(POINTS, POINTS), np.arange(len(POINTS)), []
    for i, j in sorted(itertools.combinations(range(len(POINTS)), 2), key=lambda at: matrix[at]):
        if matrix[i, j] <= radius and labels[i] != labels[j]:
            labels[labels == max(labels[i], labels[j])] = min(labels[i], labels[j])
            edges.append((i, j, matrix[i, j]))
    return labels, edges


def test_groups_and_tree():
    assert pairs_of("mst", "-", data=DATA) == kruskal(np.inf)[1]
    rows = "".join(f"{i},{label}\n" for i, label in enumerate(kruskal(3)[0]))
    assert run("groups", "-r", 3, "-", data=DATA).text == f"i,group\n{rows}"


@pytest.mark.parametrize(
    ("metric", "p"), [("manhattan", 1), ("Chebyshev", np.inf), ("inf", np.inf), ("3.5", 3.5)]
)
def test_metrics(metric, p):
    matrix = np.linalg.norm(POINTS[:, None] - POINTS, p, axis=2)
    assert_distances(all_pairs("--metric", metric, "-", data=DATA), matrix)


@pytest.mark.parametrize(
    ("box", "cell"),
    [
        ("20", [[20, 0], [0, 20]]),
        ("20,0", [[20, 0], [0, 0]]),
        ("20,0;-7,15", [[20, 0], [-7, 15]]),
        ("20 0 -7 15", [[20, 0], [-7, 15]]),
    ],
)
def test_boxes(box, cell):
    shifts = np.array([*itertools.product(range(-4, 5), repeat=2)]) @ cell
    matrix = np.min([euclidean(POINTS, POINTS + shift) for shift in shifts], axis=0)
    assert_distances(all_pairs("--box", box, "-", data=DATA), matrix)


def test_radius_units():
    def radii(text, header):
        return run("count", "-r", text, "-", data=f"{header}\n0,0\n0,1\n").numbers[:, 0].tolist()

    expected = [50, 50, 2000, 1609.344, 1852, EARTH_RADIUS * np.pi / 180]
    assert radii("50,50m,2km,1mi,1 nmi,1deg", "lat,lon") == pytest.approx(expected, rel=1e-15)
    assert radii("2,3600arcsec,30arcmin,0.5deg,1e3mas", "ra,dec") == [2, 1, 0.5, 0.5, 1 / 3600]
    assert "earth" in run("within", "-r", "2km", "-", data=DATA, status=2).errors
    run("within", "-r", "2km", "-", data="ra,dec\n0,0\n", status=2)


SPREAD = RNG.random((300, 2))


@pytest.mark.parametrize(
    ("algorithm", "query", "statistic"),
    [
        ("sweep", ["closest"], "table steps"),
        ("sweep-adjacent", ["closest", "-k", 1], "table steps"),
        ("bentley-shamos", ["closest"], "distances"),
        ("bentley-shamos", ["within", "-r", 0.02], "distances"),
        ("bentley-shamos", ["neighbors"], "distances"),
        ("divide-and-conquer", ["closest"], "projected points"),
        ("divide-and-conquer", ["within", "-r", 0.02], "distances"),
        ("lenhof-smid", ["closest", "-k", 20], "sigma"),
    ],
)
def test_published_algorithms(algorithm, query, statistic):
    outcome = run(*query, "--algorithm", algorithm, "--stats", "-q", "-", data=table(SPREAD))
    brute = run(*query, "--algorithm", "brute", "-", data=table(SPREAD))
    assert sorted(outcome.rows) == sorted(brute.rows) != []
    stats = dict(line.split(": ") for line in outcome.errors.splitlines())
    assert stats["algorithm"] == algorithm
    assert int(stats[statistic]) > 0


def test_signature_warns_even_when_quiet():
    outcome = run("closest", "--algorithm", "signature", "--quiet", "-", data=table(SPREAD))
    assert "may be wrong" in outcome.errors
    assert len(outcome.rows) == 1


def test_an_algorithm_that_does_not_serve_lists_those_that_do():
    outcome = run("closest", "-k", 2, "--algorithm", "sweep", "-", data=DATA, status=2)
    assert "lenhof-smid" in outcome.errors


def test_the_example():
    outcome = run("closest", "--id", "name", ROOT / "examples" / "cities.csv")
    assert outcome.rows[0][3:] == ["Rome", "Vatican"]


FLAGS = {
    "water.xyz": ["--frame", 0],
    "airports.dat": ["--columns", "7,8", "--metric", "earth"],
    "kitten.xyz": ["--columns", "1,2,3"],
}


def test_the_answers_for_public_files(data_folder):
    for name, stated in json.loads((data_folder / "answers.json").read_text()).items():
        answer = stated | stated.get("wgs84", {})

        def ask(*query, name=name):
            outcome = run(*query, "--nearest-image", *FLAGS.get(name, []), data_folder / name)
            return np.loadtxt(outcome.text.splitlines()[1:], delimiter=",", ndmin=2)

        def near(value):
            return pytest.approx(value, rel=1e-7)

        summary = run("closest", *FLAGS.get(name, []), data_folder / name).errors
        assert f"{answer['n']} points in {answer['dim']}-D" in summary, name
        assert f"metric {answer.get('metric', 'euclidean')}" in summary, name
        assert ("periodic box" in summary) == ("box" in answer), name
        closest = ask("closest", "-k", 1000)
        assert closest[0, 2] == near(answer["closest"][2]), name
        tied = closest[closest[:, 2] <= closest[0, 2] * (1 + 1e-7), :2].tolist()
        assert answer["closest"][:2] in tied, name
        if answer["distance_1000"] is not None:
            assert closest[999, 2] == near(answer["distance_1000"]), name
            assert ask("select", "--rank", 1000)[0, 0] == closest[999, 2], name
        assert ask("count", "-r", answer["radius"])[0, 1] == answer["count"], name
        assert len(ask("within", "-r", answer["radius"])) == answer["count"], name
        assert ask("neighbors")[:, 2].sum() == near(answer["nearest_sum"]), name
        assert ask("mst")[:, 2].sum() == near(answer["mst_weight"]), name
        assert ask("farthest")[0, 2] == near(answer["farthest"]), name
