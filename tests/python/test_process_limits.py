"""The default memory budget under `ulimit`, and the memory kept between calls."""

import subprocess
import sys

import numpy as np
import pytest

import nearpair

LIMIT = 2**30
SCRIPT = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # The buffers of its threads count against the limit.
import nearpair

kind = getattr(resource, sys.argv[1])
resource.setrlimit(kind, (int(sys.argv[2]), resource.getrlimit(kind)[1]))
print(nearpair.default_memory_budget())
try:
    nearpair.pairs_within(range(12_000), 1e6, threads=1)  # 1.7 GB of pairs
except MemoryError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems may refuse these limits")
@pytest.mark.parametrize("kind", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_a_result_past_the_limit_is_refused_by_the_budget(kind):
    command = [sys.executable, "-c", SCRIPT, kind, str(LIMIT)]
    budget, message = subprocess.check_output(command, text=True, timeout=120).splitlines()
    assert int(budget) == int(0.8 * LIMIT)
    assert "budget" in message


def test_only_repeated_calls_keep_memory_and_results_stay_their_own():
    line = np.arange(4000.0)
    nearpair.release_memory()
    first = nearpair.pairs_within(line, 300)
    assert nearpair.release_memory() < first.i.nbytes
    for step in 2, 3, 4:
        later = nearpair.pairs_within(line * step, 300 * step)
        assert np.array_equal(later.distance, step * (later.j - later.i))
        del later
    assert nearpair.release_memory() >= 3 * first.i.nbytes
    assert np.array_equal(first.distance, first.j - first.i)
