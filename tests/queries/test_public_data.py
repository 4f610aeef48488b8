"""Real point sets, against answers that were worked out elsewhere."""

import json

import numpy as np
import pytest

import nearpair
from support import datasets


def _file_names():
    """Without the data, one case is left to be reported as skipped."""
    folder = datasets.folder()
    return list(json.loads((folder / "answers.json").read_text())) if folder else ["answers.json"]


def close_to(value):
    return pytest.approx(value, rel=1e-7, abs=0)


@pytest.mark.parametrize("name", _file_names())
def test_brute_force_answers(name, data_folder):
    due = json.loads((data_folder / "answers.json").read_text())[name]
    if "wgs84" in due:
        check_answers(name, due | {"metric": "great-circle"})
    check_answers(name, due | due.get("wgs84", {}))


def check_answers(name, due):
    space = {key: due[key] for key in ("metric", "box") if key in due}
    points = datasets.load(name)
    assert points.shape == (due["n"], due["dim"])

    # Pairs that tie to the precision of the answers are equally right.
    *pair, distance = due["closest"]
    closest = nearpair.closest_pairs(points, 1000, **space)
    assert closest.distance[0] == close_to(distance)
    assert nearpair.closest_pair(points[[closest.i[0], closest.j[0]]], **space)[2] == close_to(
        distance
    )
    if distance == 0 or closest.distance[1] != close_to(distance):
        assert [closest.i[0], closest.j[0]] == pair
    if due["distance_1000"] is not None:
        assert closest.distance[999] == close_to(due["distance_1000"])
        assert nearpair.kth_distance(points, 1000, **space) == closest.distance[999]

    assert nearpair.count_pairs(points, due["radius"], **space) == due["count"]
    assert len(nearpair.pairs_within(points, due["radius"], **space)) == due["count"]
    neighbors = nearpair.nearest_neighbors(points, **space)
    assert neighbors.distance.sum() == close_to(due["nearest_sum"])
    tree = nearpair.minimum_spanning_tree(points, **space)
    assert tree.distance.sum() == close_to(due["mst_weight"])
    labels = nearpair.groups(points, due["radius"], **space)
    assert len(np.unique(labels)) == 1 + (tree.distance > due["radius"]).sum()
    assert nearpair.farthest_pairs(points, **space).distance[0] == close_to(due["farthest"])


def test_the_published_closest_pairs_of_bright_stars(data_folder):
    def lines(name):
        return (data_folder / name).read_text(encoding="utf-8").splitlines()

    catalogue = [line.split() for line in lines("os-bright-star-catalog-hip.utf8")]
    numbers = [int(star[0]) for star in catalogue]
    stars = np.degrees([[float(star[3]), float(star[4])] for star in catalogue])
    published = [
        (line[:6].strip(), int(line[12:19]), int(line[33:40])) for line in lines("close-pairs.utf8")
    ]
    assert len(published) == 24
    assert published == [
        (f"{3600 * degrees:.2f}", numbers[i], numbers[j])
        for i, j, degrees in nearpair.closest_pairs(stars, 24, metric="sky")
    ]
