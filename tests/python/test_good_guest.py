"""Ctrl-C, fork and Python's threads, each in a process of its own so that a hang is a failure."""

import subprocess
import sys
import textwrap

HANG_SECONDS = 120


def run(script):
    prelude = "import os, signal, threading, numpy as np, nearpair\n"
    command = [sys.executable, "-c", prelude + textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=HANG_SECONDS)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_ctrl_c_stops_every_query_and_the_next_call_works():
    # Nothing prunes in 40 dimensions, and this p is slow: left alone, each call would take hours.
    # The timer is a Python thread, so it also shows that the GIL is released.
    printed = run("""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        points = np.random.default_rng(0).random((200_000, 40), np.float32)

        def stream(*arguments, **options):
            return list(nearpair.iter_pairs_within(*arguments, **options))

        queries = [
            (nearpair.closest_pair, ()), (nearpair.closest_pairs, (9,)),
            (nearpair.farthest_pairs, ()), (nearpair.pairs_within, (1,)), (stream, (1,)),
            (nearpair.count_pairs, (1,)), (nearpair.nearest_neighbors, ()), (nearpair.groups, (1,)),
            (nearpair.minimum_spanning_tree, ()), (nearpair.kth_distance, (10**9,)),
            (nearpair.distance_quantile, (0.5,)),
        ]
        calls = [(*query, algorithm) for query in queries for algorithm in ("auto", "brute")]
        calls += [(*queries[0], name) for name in ("sweep", "bentley-shamos", "lenhof-smid")]
        calls += [(*queries[at], "bentley-shamos") for at in (3, 6)]
        calls += [(*queries[at], "divide-and-conquer") for at in (0, 3)]
        for query, arguments, algorithm in calls:
            threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
            try:
                query(points, *arguments, metric=2.5, algorithm=algorithm, threads=2)
            except KeyboardInterrupt:
                print(nearpair.closest_pair([0, 9, 7]).distance)
    """)
    assert printed == ["2.0"] * 29


def test_ctrl_c_stops_the_methods_that_no_input_makes_slow():
    # The timer counts this process's own work, so a busy machine cannot make it late.
    printed = run("""
        signal.signal(signal.SIGVTALRM, signal.default_int_handler)
        points, stats = np.random.default_rng(0).random((4_000_000, 2)), nearpair.Stats()
        for algorithm in ("sweep-adjacent", "signature"):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.005)
            try:
                nearpair.closest_pair(points, algorithm=algorithm, threads=1, stats=stats)
            except KeyboardInterrupt:
                print(list(stats.phases)[-1], nearpair.closest_pair([0, 9, 7]).distance)
    """)
    assert printed == ["presort", "2.0"] * 2


def test_a_signal_that_raises_nothing_lets_the_query_finish():
    printed = run("""
        signal.signal(signal.SIGALRM, lambda *_: nearpair.closest_pair([1, 2]))
        signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
        print(nearpair.count_pairs(np.arange(10_000), 1, algorithm="brute"))
        signal.setitimer(signal.ITIMER_REAL, 0)
    """)
    assert printed == ["9999"]


def test_a_forked_child_can_use_threads_after_its_parent_did():
    printed = run("""
        points = np.random.default_rng(0).random((200_000, 2))
        before = nearpair.closest_pairs(points, 100, threads=4)
        child = os.fork()
        if child == 0:
            signal.alarm(60)
            os._exit(int(nearpair.closest_pairs(points, 100, threads=4) != before))
        print(os.waitpid(child, 0)[1], nearpair.closest_pairs(points, 100, threads=4) == before)
    """)
    assert printed == ["0", "True"]


def test_python_can_exit_while_a_daemon_thread_is_in_a_query():
    printed = run("""
        points = np.random.default_rng(0).random((300_000, 8))
        options = {"algorithm": "brute", "metric": 2.5, "threads": 2}
        thread = threading.Thread(
            target=nearpair.closest_pair, args=[points], kwargs=options, daemon=True
        )
        thread.start()
        thread.join(0.1)
        print(thread.is_alive())
    """)
    assert printed == ["True"]
