"""Many Python threads share an index, a stream and their inputs, with or without a GIL."""

import gc
import pickle
import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import nearpair

THREADS = 8
POINTS = np.random.default_rng(0).random((3000, 2))


def together(job):
    """The results of job(number) on threads that start at once and switch often."""
    start, interval = threading.Barrier(THREADS), sys.getswitchinterval()

    def run(number):
        start.wait()
        return job(number)

    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(THREADS) as pool:
            return list(pool.map(run, range(THREADS)))
    finally:
        sys.setswitchinterval(interval)


def distances_to(point):
    return np.sqrt(((POINTS - point) ** 2).sum(axis=1))


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_importing_leaves_the_gil_off():
    script = "import sys, nearpair; sys.exit(sys._is_gil_enabled())"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_shared_index_and_shared_arrays():
    index, queries = nearpair.Index(POINTS), POINTS[:60] + 0.001
    matrix = np.array([distances_to(point) for point in queries])
    nearest = np.argsort(matrix)[:, :3]

    def ask(_):
        for point, row, due in zip(queries, matrix, nearest, strict=True):
            for spelling in (point, point.tolist()):
                assert index.nearest(spelling, 3).index.tolist() == [due.tolist()]
                assert sorted(index.within(spelling, 0.05).j) == list(np.flatnonzero(row <= 0.05))
        for searched in (index, POINTS, pickle.loads(pickle.dumps(index))):
            found = nearpair.nearest_neighbors(queries, 3, other=searched, threads=2)
            assert np.array_equal(found.index, nearest)
            assert nearpair.count_pairs(queries, 0.1, other=searched) == (matrix <= 0.1).sum()

    together(ask)


def test_a_list_that_changes_while_it_is_read():
    """Each write frees the float that a reader may be looking at."""
    index, point = nearpair.Index([[0.0, 0], [100, 0], [200, 0]]), [100.0, 0.0]

    def write_or_read(number):
        for turn in range(20_000):
            if number % 2:
                point[0] = 100 + turn / 1e4
                _ = turn + 1e3  # It takes the freed memory.
            elif turn % 4 == 0:
                assert index.nearest(point).index.item() == 1

    together(write_or_read)


def test_threads_divide_a_streams_chunks_among_them():
    points = np.arange(4000.0)
    stream = nearpair.iter_pairs_within(points, 500)
    shares = together(lambda _: [chunk.i * len(points) + chunk.j for chunk in stream])
    chunks = [chunk for share in shares for chunk in share]
    assert len(chunks) > 1
    gaps = points - points[:, None]
    due = np.flatnonzero((gaps > 0) & (gaps <= 500))
    assert np.array_equal(np.sort(np.concatenate(chunks)), due)


def test_closing_a_stream_waits_for_the_thread_that_is_in_it():
    inside, closing, stats = threading.Event(), threading.Event(), nearpair.Stats()

    def hold(*_):
        if threading.current_thread() is not threading.main_thread() and not inside.is_set():
            inside.set()
            closing.wait()

    # No pair is so close, so that the one step lasts until progress is reported.
    points = np.random.default_rng(1).random((700, 40))
    options = {"metric": 2.5, "algorithm": "brute", "threads": 1, "stats": stats}
    stream = nearpair.iter_pairs_within(points, 0.1, progress=hold, **options)
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(list, stream)
        assert inside.wait(60)
        threading.Timer(0.02, closing.set).start()
        stream.close()
        assert closing.is_set()
        assert reading.result() == []
    assert stats.distances >= 700 * 699 // 2


def test_a_callback_that_reenters_its_stream_gets_an_error():
    streams = []
    points = np.random.default_rng(1).random((20_000, 40))
    options = {"metric": 2.5, "progress": lambda *_: [next(stream) for stream in streams]}
    streams.append(nearpair.iter_pairs_within(points, 1, **options))
    with pytest.raises(ValueError, match="already executing"):
        list(streams[0])


def test_a_shared_kdtree_leaves_the_collector_on():
    tree = nearpair.KDTree(POINTS)
    due = [np.flatnonzero(distances_to(point) <= 0.05).tolist() for point in POINTS[:200]]
    found = together(lambda _: tree.query_ball_point(POINTS[:200], 0.05).tolist())
    assert found == [due] * THREADS
    assert gc.isenabled()


def test_a_small_answer_is_a_whole_tuple():
    """It is put together in C, and from Python 3.14 a tuple has a place for its hash."""
    with pytest.raises(TypeError, match="unhashable"):
        hash(nearpair.Index(POINTS).nearest([0.5, 0.5]))
