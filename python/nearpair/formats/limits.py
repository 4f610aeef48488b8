"""Keeps the libraries within the memory budget, and from acting on what a file names."""

import os
import platform
import sys
from typing import Any

from . import system
from .channel import FormatError

# For the libraries' own buffers and late imports, which no file's size decides.
ALLOWANCE = 64 << 20

FORBIDDEN_EVENTS = {
    "os.exec",
    "os.posix_spawn",
    "os.spawn",
    "os.startfile",
    "os.system",
    "pickle.find_class",
    "socket.connect",
    "socket.getaddrinfo",
    "subprocess.Popen",
    "urllib.Request",
}


def configure_libraries(threads: int) -> None:
    """Call it before they are imported. Pools of threads and memory would count as used."""
    os.environ.update(
        ARROW_DEFAULT_MEMORY_POOL="system",
        OMP_NUM_THREADS="1",
        OPENBLAS_NUM_THREADS="1",
        RAYON_NUM_THREADS=str(min(threads, 8)),
    )
    # GDAL is out of reach of the audit hook. It loses the drivers that follow references, and its
    # requests go to a proxy whose scheme does not exist, so they fail before they connect.
    os.environ.update(
        GDAL_SKIP="OGR_VRT VRT GDALG GTI WFS OAPIF OGCAPI CSW GML GMLAS NAS HTTP",
        GDAL_DRIVER_PATH="disable",
        GDAL_PYTHON_DRIVER_PATH="disable",
        GDAL_HTTP_PROXY="none://none",
        GDAL_HTTPS_PROXY="none://none",
        no_proxy="",
        NO_PROXY="",
        PROJ_NETWORK="OFF",
        OGR_GEOJSON_MAX_OBJ_SIZE="0",
        OGR_GEOJSON_DATE_AS_STRING="YES",
    )


def forbid_outside_access() -> None:
    def check(event: str, arguments: tuple[Any, ...]) -> None:
        if event in FORBIDDEN_EVENTS:
            raise FormatError(
                f"it refers to {str(arguments[0])[:200]}, and nothing that a file names is "
                "fetched or run: save it with its data inside"
            )

    # On Windows its first call may run a program, and a late import of pandas would make that call.
    platform.uname()
    sys.addaudithook(check)


def limit_memory(budget: int) -> None:
    """Makes allocations fail past `budget` more than was in use at the first call."""
    system.limit_growth(ALLOWANCE + budget)


def lift_memory_limit() -> None:
    system.limit_growth(None)
