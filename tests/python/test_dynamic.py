"""A DynamicIndex against an Index of its live points, which other tests hold to brute force."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import nearpair

SPACES = {
    "3-D": (lambda rng, count: rng.random((count, 3)), {}),
    "ties": (
        lambda rng, count: rng.integers(0, 40, (count, 2)).astype(float),
        {"metric": "manhattan"},
    ),
    "box": (lambda rng, count: rng.normal(size=(count, 2)), {"box": 1.0}),
    "earth": (lambda rng, count: rng.uniform(-80, 80, (count, 2)), {"metric": "earth"}),
    "embeddings": (
        lambda rng, count: rng.standard_normal((count, 96), np.float32),
        {"metric": "cosine"},
    ),
    "hashes": (lambda rng, count: rng.integers(0, 2**63, count, np.uint64), {"metric": "hamming"}),
}


def check_answers(dynamic, points, queries, space):
    ids = dynamic.ids
    index = nearpair.Index(points[ids], **space)
    for asked in queries, queries[:2]:
        found, due = dynamic.nearest(asked, 4), index.nearest(asked, 4)
        assert np.array_equal(found.index, ids[due.index])
        assert np.array_equal(found.distance, due.distance)
    for radius in np.median(due.distance), np.linspace(0, due.distance.max(), len(queries)):
        found, due_pairs = (
            dynamic.within(queries, radius, "distance"),
            index.within(queries, radius, "distance"),
        )
        assert found == nearpair.Pairs(due_pairs.i, ids[due_pairs.j], due_pairs.distance)
    i, j, distance = nearpair.closest_pair(index)
    assert dynamic.closest_pair() == (ids[i], ids[j], distance)


@pytest.mark.parametrize("name", SPACES)
def test_answers_are_those_of_an_index(name):
    draw, space = SPACES[name]
    rng = np.random.default_rng(0)
    points = draw(rng, 0)
    dynamic = nearpair.DynamicIndex(points, **space)
    for count in 300, 1, 6000, 40, 500, 3, 200:
        added = draw(rng, count)
        assert dynamic.add(added).tolist() == list(range(len(points), len(points) + count))
        points = np.concatenate([points, added])
        dynamic.remove(rng.choice(dynamic.ids, len(dynamic) // 5, replace=False))
        dynamic.remove(dynamic.closest_pair().i)
        check_answers(dynamic, points, draw(rng, 150), space)
    copy = pickle.loads(pickle.dumps(dynamic))
    assert np.array_equal(copy.ids, dynamic.ids)
    check_answers(copy, points, draw(rng, 20), space)
    assert copy.add(draw(rng, 1)).tolist() == [len(points)]


def test_one_point_at_a_time():
    dynamic = nearpair.DynamicIndex([[0, 0], [9, 9]])
    assert dynamic.add([3, 4]).tolist() == [2]
    dynamic.remove(0)
    assert dynamic.nearest([0, 0]).index.tolist() == [[2]]
    assert list(dynamic.within((0, 0), 5)) == [(0, 2, 5)]
    assert (len(dynamic), dynamic.shape, dynamic.copy_points().tolist()) == (
        2,
        (2, 2),
        [[9, 9], [3, 4]],
    )
    assert repr(dynamic) == "DynamicIndex: 2 points in 2-D, metric='euclidean'"
    assert dynamic.nearest([0, 0], 3, max_distance=np.inf).index.tolist() == [[2, 1, -1]]
    with pytest.raises(ValueError, match="k is 3, but the index has only 2 points"):
        dynamic.nearest([0, 0], 3)


def test_a_change_that_fails_changes_nothing():
    dynamic = nearpair.DynamicIndex(np.random.default_rng(0).random((1000, 2)))
    dynamic.remove([3])
    before = dynamic.ids

    def cancel(phase, fraction):
        raise KeyboardInterrupt

    for change, error, words in [
        (lambda: dynamic.remove([5, 3]), ValueError, "the id 3, in row 1, has been removed"),
        (lambda: dynamic.remove([5, 6, 5]), ValueError, "the id 5, in row 2, is listed twice"),
        (lambda: dynamic.remove([5, 1000]), ValueError, "the id 1000, in row 1, is unknown"),
        (lambda: dynamic.remove([5.0]), TypeError, "integers"),
        (
            lambda: dynamic.add([[1, 1], [np.nan, 1]]),
            ValueError,
            "row 1 has a coordinate that is NaN",
        ),
        (lambda: dynamic.add([[1, 1, 1]]), ValueError, "dimension"),
        (lambda: dynamic.add(np.ones((9000, 2)), memory_budget=1000), MemoryError, "budget"),
        (lambda: dynamic.add(np.ones((9000, 2)), progress=cancel), KeyboardInterrupt, None),
        (
            lambda: dynamic.add([[1, 1]], progress=lambda *_: len(dynamic)),
            RuntimeError,
            "its own calls",
        ),
    ]:
        with pytest.raises(error, match=words):
            change()
        assert np.array_equal(dynamic.ids, before)
    assert dynamic.add([0, 0]).tolist() == [1000]


def test_tables_are_brought_to_the_first():
    first = pd.DataFrame(
        {"name": ["a", "b", "c"], "lon": [2.35, np.nan, -0.13], "lat": [48.86, 0, 51.51]}
    )
    dynamic = nearpair.DynamicIndex(first, skip_invalid=True)
    assert (dynamic.metric, dynamic.ids.tolist()) == ("earth", [0, 2])
    later = pd.DataFrame({"latitude": [np.nan, 51.5], "longitude": [0, -0.12]})
    assert dynamic.add(later, skip_invalid=True).tolist() == [-1, 3]
    dynamic = pickle.loads(pickle.dumps(dynamic))
    assert dynamic.closest_pair()[:2] == (2, 3)
    assert dynamic.within(first[2:], "2km", "index").j.tolist() == [2, 3]


def test_threads_share_it():
    """Points come and go in pairs at one place, so a query that saw half a change would show."""
    rng = np.random.default_rng(0)
    dynamic = nearpair.DynamicIndex(np.repeat(rng.random((3000, 2)), 2, axis=0))

    def work(seed):
        own = np.random.default_rng(seed)
        for _ in range(60):
            ids = dynamic.add(np.repeat(own.random((own.choice([1, 400]), 2)), 2, axis=0))
            for count in 1, 300:
                found = dynamic.nearest(own.random((count, 2)), 2)
                assert np.array_equal(found.index[:, 0] + 1, found.index[:, 1])
            assert dynamic.closest_pair() == (0, 1, 0)
            dynamic.remove(ids)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert len(dynamic) == 6000
