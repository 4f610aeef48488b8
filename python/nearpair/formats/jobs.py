"""Runs the job that a request names, and words any failure as one line."""

import errno
import importlib
import importlib.util
import os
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
    **dict.fromkeys(
        ["write_parquet_rows", "write_parquet_folder_rows", "write_feather_rows"],
        ("writers.arrow", "pyarrow"),
    ),
    **dict.fromkeys(["write_parquet", "write_feather"], ("writers.arrow", "pyarrow")),
    **dict.fromkeys(["write_fits", "write_fits_rows"], ("writers.fits", "astropy")),
    **dict.fromkeys(
        ["write_geojson_rows", "write_geopackage_rows", "write_shapefile_rows"],
        ("writers.maps", "pyogrio pyarrow"),
    ),
    "write_las_rows": ("writers.las", "laspy lazrs"),
    "write_ply_rows": ("writers.ply", "plyfile"),
    "write_xlsx": ("writers.xlsx", "xlsxwriter"),
    "write_plot": ("writers.picture", "matplotlib"),
}
TRANSFORMATIONS = {"systems", "sky_frames"}


def is_writing(job: str) -> bool:
    return job.startswith("write_")


def find_job(name: str) -> Callable[..., Any]:
    module = importlib.import_module(f".{JOBS[name][0]}", __package__)
    prefix = "settle_" if name in TRANSFORMATIONS else "" if is_writing(name) else "read_"
    job: Callable[..., Any] = getattr(module, prefix + name)
    return job


def check_installed(job: str) -> None:
    """Far quicker than importing them. A writer's libraries have their modules' names."""
    for name in JOBS[job][1].split():
        if not importlib.util.find_spec(name):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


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
        work = "writing" if is_writing(options["job"]) else "reading"
        return f"{work} it needs more than the memory budget of {budget} (`memory-budget`)"
    if isinstance(error, ImportError):
        libraries = JOBS[options["job"]][1].split()
        libraries += (
            [error.name]
            if error.name in ("shapely", "pyproj") and error.name not in libraries
            else []
        )
        extra = "plot" if options["job"] == "write_plot" else "formats"
        return (
            f"{options['need']}, which needs {' and '.join(libraries)} ({text}): run "
            f"{sys.executable} -m pip install {' '.join(libraries)}, or install nearpair[{extra}]"
        )
    cause = text[:300] if " " in text else f"{type(error).__name__} {text}".strip()
    if is_writing(options["job"]):
        code = getattr(error, "errno", None)
        return f"cannot write it: {os.strerror(code) if code else cause}"
    if options["job"] in TRANSFORMATIONS:
        return f"{options['need']}, and the transformation failed: {cause}"
    return f"it cannot be read as {options['title']}, and may be damaged: {cause}"
