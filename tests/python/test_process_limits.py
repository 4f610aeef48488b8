"""The default memory budget follows `ulimit -v` and `ulimit -d`. Cgroups are in test_cgroups.c."""

import subprocess
import sys

import pytest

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
