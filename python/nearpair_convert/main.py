"""Takes the command's request, runs the format's reader, and words any failure as one line."""

import contextlib
import errno
import importlib
import os
import sys
import warnings

from . import channel, limits
from .source import FormatError, Source

PROTOCOL = "2"

# The module whose read_NAME reads each format, and what that module needs installed.
FORMATS = {
    "parquet": ("frames", "pyarrow"),
    "feather": ("frames", "pyarrow"),
    "workbook": ("workbooks", "python-calamine"),
    "fits": ("fits", "astropy"),
    "votable": ("votable", "astropy"),
    **dict.fromkeys(["geojson", "geopackage", "shapefile", "gpx"], ("maps", "pyogrio pyarrow")),
    "laz": ("laz", "laspy lazrs"),
    "e57": ("e57", "pye57"),
    "pcd": ("pcd", "pypcd4"),
    **dict.fromkeys(["stl", "off", "gltf"], ("meshes", "trimesh")),
    **dict.fromkeys(["poscar", "pdb", "gro", "lammps"], ("atoms", "ase")),
    "cif": ("cif", "ase"),
}


def describe(error: BaseException, source: Source, libraries: str) -> str:
    text = " ".join(str(error).split("\n****")[0].split())  # libE57 appends a report.
    if isinstance(error, FormatError):
        return text
    if (
        isinstance(error, MemoryError)
        or getattr(error, "errno", None) == errno.ENOMEM
        or any(sign in text.lower() for sign in ("bad_alloc", "out of memory", "cannot allocate"))
    ):
        budget = f"{source.memory_budget / 2**20:.4g} MiB"
        return f"reading it needs more than the memory budget of {budget} (--memory-budget)"
    if isinstance(error, ImportError):
        return (
            f"it is {source.title}, which needs {' and '.join(libraries.split())} ({text}): "
            f"run {sys.executable} -m pip install {libraries}, or name a Python that has "
            "nearpair[formats] in NEARPAIR_PYTHON"
        )
    cause = text[:300] if " " in text else f"{type(error).__name__} {text}".strip()
    return f"it cannot be read as {source.title}, and may be damaged: {cause}"


def main() -> None:
    if len(sys.argv) != 11 or sys.argv[1] != PROTOCOL:
        sys.exit("nearpair-convert is run by the nearpair command of the same version")
    name, title, path, layer, layer_flag, decimal_mark, frames, budget, threads = sys.argv[2:]
    source = Source(title, path, layer, layer_flag, decimal_mark, frames == "all", int(budget))
    module, libraries = FORMATS[name]
    warnings.simplefilter("ignore")
    limits.configure_libraries(int(threads))
    try:
        read = getattr(importlib.import_module(f".{module}", __package__), f"read_{name}")
        limits.forbid_outside_access()
        limits.limit_memory(source.memory_budget)
        read(source)
        channel.send(channel.END)
    except BaseException as error:  # A panic in a Rust library is no Exception.
        limits.lift_memory_limit()
        with contextlib.suppress(BrokenPipeError):
            channel.say(channel.ERROR, describe(error, source, libraries))
    os._exit(0)
