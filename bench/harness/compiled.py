"""Compiles and loads the benchmark's C and C++."""

import ctypes
import subprocess
from functools import cache
from pathlib import Path

from . import COMMAND, ROOT, WORK

_FLAGS = ["-O3", "-march=native", "-DNDEBUG", "-shared", "-fPIC", "-pthread"]
_FLAGS += [f"-I{ROOT / 'include'}"]
_ARCHIVE = COMMAND.with_name("libnearpair.a")


def _load(compiler: list[str], source: str, linked: list[Path], advice: str) -> ctypes.CDLL:
    inputs = [Path(__file__).with_name(source), *linked]
    library = (WORK / source).with_suffix(".so")
    # What is linked may be another build's, whatever its age.
    if linked or not library.exists() or library.stat().st_mtime < inputs[0].stat().st_mtime:
        WORK.mkdir(parents=True, exist_ok=True)
        if subprocess.run([*compiler, *_FLAGS, *inputs, "-lm", "-o", library]).returncode != 0:
            raise RuntimeError(f"{source} did not compile: {advice}")
    return ctypes.CDLL(str(library))


@cache
def nanoflann() -> ctypes.CDLL:
    advice = "is libnanoflann-dev installed?"
    library = _load(["c++", "-std=c++17"], "nanoflann_peer.cpp", [], advice)
    pointer, size = ctypes.c_void_p, ctypes.c_size_t
    library.tree_create.restype = pointer
    library.tree_create.argtypes = [pointer, size, size, size, size]
    library.tree_free.argtypes = [pointer]
    library.tree_nearest.argtypes = [pointer, pointer, size, size, size, pointer, pointer]
    library.tree_within.argtypes = [pointer, pointer, size, ctypes.c_double, size, size, pointer]
    return library


@cache
def index_loop() -> ctypes.CDLL:
    library = _load(["cc", "-std=c11"], "index_loop.c", [_ARCHIVE], "has `make` built the library?")
    pointer, size = ctypes.c_void_p, ctypes.c_size_t
    library.loop_create.restype = pointer
    library.loop_create.argtypes = [pointer, size, size]
    library.loop_nearest.argtypes = [pointer, pointer, size, size, size, pointer, pointer]
    library.loop_within.argtypes = [pointer, pointer, size, size, ctypes.c_double, pointer]
    return library


@cache
def changing_loops() -> ctypes.CDLL:
    advice = "is libnanoflann-dev installed?"
    library = _load(["c++", "-std=c++17"], "changing_loops.cpp", [_ARCHIVE], advice)
    pointer, size = ctypes.c_void_p, ctypes.c_size_t
    library.turnover_create.restype = pointer
    library.turnover_run.restype = library.merge_closest.restype = ctypes.c_double
    library.turnover_create.argtypes = library.merge_closest.argtypes = [pointer, size, size]
    library.turnover_run.argtypes = [pointer, pointer, pointer, size]
    library.turnover_free.argtypes = [pointer]
    return library
