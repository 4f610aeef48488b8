"""Runs the job that a request names, and words any failure as one line."""

import errno
import importlib
import sys
from collections.abc import Callable
from typing import Any

from .channel import FormatError

# The module that has each job's function, and what that module needs installed.
JOBS = {
    **dict.fromkeys(["parquet", "parquet_folder", "feather"], ("parquet", "pyarrow")),
    "workbook": ("workbooks", "python-calamine"),
    "fits": ("fits", "astropy"),
    **dict.fromkeys(["votable", "cds", "daophot"], ("catalogues", "astropy")),
    **dict.fromkeys(
        ["geojson", "geopackage", "shapefile", "gpx"], ("maps", "pyogrio pyarrow shapely")
    ),
    "las": ("las", "laspy lazrs"),
    "e57": ("e57", "pye57"),
    "pcd": ("pcd", "pypcd4"),
    **dict.fromkeys(["stl", "off", "gltf"], ("meshes", "trimesh")),
    **dict.fromkeys(["poscar", "lammps"], ("simulations", "ase")),
    "gro": ("gro", "numpy"),
    "pdb": ("proteins", "gemmi"),
    "cif": ("cif", "gemmi"),
    "systems": ("transforms", "pyproj"),
    "sky_frames": ("sky", "astropy"),
}
TRANSFORMATIONS = {"systems", "sky_frames"}


def find_job(name: str) -> Callable[..., Any]:
    module = importlib.import_module(f".{JOBS[name][0]}", __package__)
    job: Callable[..., Any] = getattr(
        module, f"settle_{name}" if name in TRANSFORMATIONS else f"read_{name}"
    )
    return job


def describe(error: BaseException, options: dict[str, str]) -> str:
    text = " ".join(str(error).split("\n****")[0].split())  # libE57 appends a report.
    if isinstance(error, FormatError):
        return text
    if (
        isinstance(error, MemoryError)
        or getattr(error, "errno", None) == errno.ENOMEM
        or any(sign in text.lower() for sign in ("bad_alloc", "out of memory", "cannot allocate"))
    ):
        budget = f"{int(options['budget']) / 2**20:.4g} MiB"
        return f"reading it needs more than the memory budget of {budget} (`memory-budget`)"
    if isinstance(error, ImportError):
        libraries = JOBS[options["job"]][1].split()
        libraries += (
            [error.name]
            if error.name in ("shapely", "pyproj") and error.name not in libraries
            else []
        )
        return (
            f"{options['need']}, which needs {' and '.join(libraries)} ({text}): run "
            f"{sys.executable} -m pip install {' '.join(libraries)}, or install nearpair[formats]"
        )
    cause = text[:300] if " " in text else f"{type(error).__name__} {text}".strip()
    if options["job"] in TRANSFORMATIONS:
        return f"{options['need']}, and the transformation failed: {cause}"
    return f"it cannot be read as {options['title']}, and may be damaged: {cause}"
