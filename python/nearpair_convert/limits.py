"""Keeps the libraries within the memory budget, and from acting on what a file names."""

import contextlib
import functools
import os
import resource
import sys
from typing import Any

from .source import FormatError

# For the libraries' own buffers and late imports, which no file's size decides.
ALLOWANCE = 64 << 20

FORBIDDEN_EVENTS = {
    "os.exec",
    "os.posix_spawn",
    "os.system",
    "pickle.find_class",
    "socket.connect",
    "socket.getaddrinfo",
    "subprocess.Popen",
    "urllib.Request",
}

_INHERITED_LIMIT = resource.getrlimit(resource.RLIMIT_DATA)


def configure_libraries(threads: int) -> None:
    """Call it before they are imported. Pools of threads and memory would count as used."""
    os.environ.update(
        ARROW_DEFAULT_MEMORY_POOL="system",
        OMP_NUM_THREADS="1",
        OPENBLAS_NUM_THREADS="1",
        RAYON_NUM_THREADS=str(min(threads, 8)),
    )


def forbid_outside_access() -> None:
    def check(event: str, arguments: tuple[Any, ...]) -> None:
        if event in FORBIDDEN_EVENTS:
            raise FormatError(
                f"it refers to {str(arguments[0])[:200]}, and nothing that a file names is "
                "fetched or run: save it with its data inside"
            )

    sys.addaudithook(check)


@functools.cache
def _memory_before_reading() -> int | None:
    with contextlib.suppress(OSError), open("/proc/self/status", "rb") as status:
        for line in status:
            if line.startswith(b"VmData:"):
                return int(line.split()[1]) << 10
    return None


def limit_memory(budget: int) -> None:
    """Makes allocations fail past `budget` more than was in use at the first call."""
    used = _memory_before_reading()
    if used is None:
        return
    soft, hard = _INHERITED_LIMIT
    most = sys.maxsize if soft == resource.RLIM_INFINITY else soft
    resource.setrlimit(resource.RLIMIT_DATA, (min(used + ALLOWANCE + budget, most), hard))


def lift_memory_limit() -> None:
    resource.setrlimit(resource.RLIMIT_DATA, _INHERITED_LIMIT)
