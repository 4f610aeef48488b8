"""`different=`, `radii=`, each point's count, samples and thinning against a set."""

import itertools

import astropy.units as u
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import nearpair


def listed(pairs):
    return list(zip(pairs.i.tolist(), pairs.j.tolist(), pairs.distance.tolist(), strict=True))


def ranked(matrix, radius=np.inf):
    """The pairs that are not NaN, by (distance, i, j)."""
    i, j = np.nonzero(matrix <= radius)
    return sorted(
        zip(i.tolist(), j.tolist(), matrix[i, j].tolist(), strict=True),
        key=lambda own: (own[2], *own),
    )


def upper(matrix):
    return np.where(np.triu(np.ones(matrix.shape, bool), 1), matrix, np.nan)


@pytest.fixture(params=[(3, "euclidean"), (2, "cityblock"), (48, "euclidean")], ids=str)
def scene(request):
    """Whole coordinates, so that SciPy's distances have the same bits, and many tie."""
    dimension, metric = request.param
    rng = np.random.default_rng(dimension)
    points = rng.integers(0, 30 if dimension < 9 else 3, (700, dimension)).astype(float)
    options = {"metric": "manhattan" if metric == "cityblock" else metric}
    matrix = cdist(points, points, metric)
    return points, matrix, float(np.quantile(matrix, 0.02)), rng, options


def test_labels_that_must_differ(scene):
    points, matrix, radius, rng, options = scene
    labels = rng.choice(["ours", "theirs", "nobody's"], len(points))
    matrix = np.where(labels[:, None] == labels, np.nan, matrix)
    options["different"] = labels
    assert listed(nearpair.closest_pairs(points, 50, **options)) == ranked(upper(matrix))[:50]
    assert listed(nearpair.pairs_within(points, radius, "distance", **options)) == ranked(
        upper(matrix), radius
    )
    assert nearpair.count_pairs(points, radius, **options) == (upper(matrix) <= radius).sum()
    assert np.array_equal(
        nearpair.neighbor_counts(points, radius, **options), (matrix <= radius).sum(axis=1)
    )
    assert np.array_equal(
        nearpair.nearest_neighbors(points, 3, **options).index,
        np.argsort(matrix, kind="stable")[:, :3],
    )


def test_gaps_between_balls(scene):
    points, matrix, radius, rng, options = scene
    radii = radius * rng.choice([0, 0.25, 0.5, 3], len(points), p=[0.3, 0.4, 0.29, 0.01])
    gaps = matrix - (radii[:, None] + radii)
    assert (
        listed(nearpair.closest_pairs(points, 50, radii=radii, **options))
        == ranked(upper(gaps))[:50]
    )
    touching = nearpair.pairs_within(points, 0, "distance", radii=radii, **options)
    assert listed(touching) == ranked(upper(gaps), 0)
    assert sum(map(len, nearpair.iter_pairs_within(points, 0, radii=radii, **options))) == len(
        touching
    )
    labels = nearpair.groups(points, 0, radii=radii, **options)
    assert np.array_equal(labels[touching.i], labels[touching.j])
    index = nearpair.Index(points[100:], **options)
    found = index.within(points[:100], 0, "distance", radii=radii[:100], other_radii=radii[100:])
    assert listed(found) == ranked(gaps[:100, 100:], 0)


def test_each_points_count(scene):
    points, matrix, radius, _, options = scene
    is_near = matrix <= radius
    assert np.array_equal(
        nearpair.neighbor_counts(points, radius, **options), is_near.sum(axis=1) - 1
    )
    counts = nearpair.neighbor_counts(points[:9], radius, other=points, **options)
    assert np.array_equal(counts, is_near[:9].sum(axis=1))


def test_return_length_lists_no_pairs():
    points = np.random.default_rng(0).random((3000, 2))
    counts = nearpair.KDTree(points).query_ball_point(points, 0.4, return_length=True)
    assert np.array_equal(counts, KDTree(points).query_ball_point(points, 0.4, return_length=True))


def test_a_sample_takes_the_farthest_each_time(scene):
    points, matrix, _, _, options = scene
    chosen, nearest = [5], matrix[5].copy()
    while len(chosen) < len(points):
        nearest[chosen] = -1
        chosen.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, matrix[chosen[-1]])
    assert nearpair.sample(points, len(points), start=5, **options).tolist() == chosen
    assert nearpair.sample(points, 0).shape == (0,)


def test_thinning_against_rows_that_are_kept(scene):
    points, matrix, radius, _, options = scene
    due = np.full(690, -1)
    for row in np.flatnonzero((matrix[:690, 690:] > radius).all(axis=1)):
        earlier = np.flatnonzero((due == np.arange(690)) & (matrix[row, :690] <= radius))
        due[row] = earlier[0] if len(earlier) else row
    assert (due == -1).any()
    assert np.array_equal(nearpair.thin(points[:690], radius, other=points[690:], **options), due)
    kept = nearpair.deduplicate(points[:690], radius, other=nearpair.Index(points[690:], **options))
    assert np.array_equal(kept, points[:690][due == np.arange(690)])


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_columns_by_name_are_no_coordinates(kind):
    frame = kind(
        {"x": [0.0, 1, 3, 9], "y": [0.0, 0, 0, 0], "size": [0.5, 1, 1, 4], "body": [7, 7, 8, 7]}
    )
    found = nearpair.closest_pairs(frame, 9, radii="size", different="body")
    assert listed(found) == [(1, 2, 0), (2, 3, 1), (0, 2, 1.5)]
    assert nearpair.closest_pair(frame[:2], other=frame[2:], radii="size", different="body") == (
        1,
        0,
        0,
    )


def test_radii_are_brought_to_the_unit_of_the_distances(tmp_path):
    frame = pd.DataFrame({"x (m)": [0.0, 10], "y (m)": [0.0, 0], "r (cm)": [100.0, 200]})
    frame.to_csv(path := tmp_path / "balls.csv", index=False)
    assert nearpair.closest_pair(frame, radii="r (cm)").distance == 7
    assert nearpair.closest_pair(nearpair.read(path, radii="r (cm)")).distance == 7
    assert nearpair.closest_pair(nearpair.read(path), radii="r (cm)").distance == 7
    assert nearpair.closest_pair(frame.iloc[:, :2], radii=[1, 2] * u.mm).distance == 9.997
    assert nearpair.closest_pair(frame.iloc[:, :2], radii="50cm").distance == 9
    in_km = pd.DataFrame({"x (km)": [1.0], "y (km)": [0.0], "r": [0.5]})
    assert (
        nearpair.closest_pair(frame, other=in_km, radii="r (cm)", other_radii="r").distance == 488
    )


def test_rows_that_are_left_out_keep_their_places():
    frame = pd.DataFrame(
        {
            "x": [np.nan, 0, 1, 2, 7],
            "y": 0.0,
            "r": [1, 1, np.nan, 1, 1],
            "owner": ["a", "a", "b", "b", None],
        }
    )
    options = {"columns": ["x", "y"], "skip_invalid": True}
    assert listed(nearpair.closest_pairs(frame, 9, radii="r", different="owner", **options)) == [
        (1, 3, 0)
    ]
    assert nearpair.neighbor_counts(frame, 1, **options).tolist() == [0, 1, 2, 1, 0]
    assert nearpair.sample(frame, 3, **options).tolist() == [1, 4, 3]
    assert nearpair.sample(frame, 2, start=4, **options).tolist() == [4, 1]
    with pytest.raises(ValueError, match="start is 0, but that row holds no point"):
        nearpair.sample(frame, 2, start=0, **options)
    with pytest.raises(ValueError, match="row 3 has a radius that is negative"):
        nearpair.closest_pair(frame, radii=[1, 1, 1, -1, 1], **options)


def test_a_crystal_takes_every_image(tmp_path):
    atoms, radii = np.array([[0, 0, 0], [1, 1, 1], [0.25, 0, 1]]), np.array([0.5, 1.25, 0.25])
    lines = [
        f"{name} {x} {y} {z}" for name, (x, y, z) in zip(["Cs", "Cl", "Cs"], atoms, strict=True)
    ]
    (path := tmp_path / "salt.xyz").write_text(
        "\n".join(["3", 'Lattice="2 0 0 0 2 0 0 0 2"', *lines, ""])
    )
    shifts = 2 * np.array([*itertools.product(range(-3, 4), repeat=3)])
    gaps = (
        np.linalg.norm(atoms[:, None, None] - atoms[None, :, None] + shifts, axis=3)
        - (radii[:, None] + radii)[..., None]
    )
    unlike = np.sort(np.concatenate([gaps[0, 1], gaps[1, 2]]))
    table, options = nearpair.read(path), {"radii": radii, "different": "species"}
    assert nearpair.count_pairs(table, 0.1, **options) == (unlike <= 0.1).sum()
    assert nearpair.closest_pairs(table, 30, **options).distance == pytest.approx(unlike[:30])
    assert len(nearpair.periodic_pairs(table, 0.1, **options)) == (unlike <= 0.1).sum()
    assert (
        nearpair.neighbor_counts(table, 0.1, radii=radii).tolist()
        == ((gaps <= 0.1).sum(axis=(1, 2)) - 1).tolist()
    )
    assert nearpair.nearest_neighbors(table, 8, different="species").index[0].tolist() == [1] * 8
    assert len(nearpair.closest_pairs(table, 5, different=[1, 1, 1])) == 0


@pytest.mark.parametrize(
    ("query", "arguments", "options", "words"),
    [
        (nearpair.closest_pair, (), {"radii": [1, np.nan, 1]}, "row 1 has a radius that is NaN"),
        (nearpair.closest_pair, (), {"radii": [1, 1]}, "one for each of the 3 points"),
        (nearpair.closest_pair, (), {"other_radii": 1}, "needs a second set"),
        (
            nearpair.closest_pair,
            (),
            {"different": ["a", None, "b"]},
            "different has a missing label in row 1",
        ),
        (nearpair.closest_pair, (), {"different": [4, 4, 4]}, "two points whose labels differ"),
        (
            nearpair.closest_pair,
            (),
            {"different": [1, 2, 3], "other": [[1, 1]]},
            "other_different is missing",
        ),
        (nearpair.closest_pair, (), {"radii": 1, "algorithm": "sweep"}, "does not serve"),
        (
            nearpair.nearest_neighbors,
            (2,),
            {"different": [1, 2, 2]},
            "row 1 has only 1 neighbour with another label",
        ),
        (nearpair.nearest_neighbors, (), {"radii": 1}, "but not nearest neighbours"),
        (nearpair.thin, (1,), {"different": [1, 2, 3]}, "but not thinning"),
        (nearpair.Index, (), {"radii": 1}, "give them to each query"),
        (nearpair.sample, (4,), {}, "there are only 3"),
        (nearpair.sample, (2, 3), {}, "the last row is 2"),
        (nearpair.sample, (2,), {"by": [1, 1, 2]}, "takes no labels"),
    ],
)
def test_refusals(query, arguments, options, words):
    with pytest.raises(ValueError, match=words):
        query([[0, 0], [1, 0], [0, 2]], *arguments, **options)
