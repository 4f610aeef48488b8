"""E57, through pye57: every scan, each moved by its pose."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pye57
from pye57.utils import convert_spherical_to_cartesian

from .channel import GAPS
from .columns import Values, position_columns
from .contents import send_table
from .source import Source

CARTESIAN = ["cartesianX", "cartesianY", "cartesianZ"]
SPHERICAL = ["sphericalRange", "sphericalAzimuth", "sphericalElevation"]


def _pose(header: Any, part: str, members: str, default: list[float]) -> Any:
    """By name, as writers differ in the members' order."""
    if not header.node.isDefined(f"pose/{part}"):
        return np.array(default)
    return np.array([header.node["pose"][part][member].value() for member in members])


def _batches(file: Any, header: Any, step: int) -> Iterator[Any]:
    is_cartesian = CARTESIAN[0] in header.point_fields
    axes = CARTESIAN if is_cartesian else SPHERICAL
    state = "cartesianInvalidState" if is_cartesian else "sphericalInvalidState"
    arrays, buffers = file.make_buffers(axes + [state] * (state in header.point_fields), step)
    rotation = _pose(header, "rotation", "wxyz", [1.0, 0, 0, 0])
    translation = _pose(header, "translation", "xyz", [0.0, 0, 0])
    reader = header.points.reader(buffers)
    try:
        while count := reader.read():
            points = np.column_stack([arrays[axis][:count] for axis in axes])
            points = points if is_cartesian else convert_spherical_to_cartesian(points)
            points = file.to_global(points, rotation, translation)
            if state in arrays:
                points[arrays[state][:count] != 0] = np.nan
            yield points
    finally:
        reader.close()


def read_e57(source: Source) -> None:
    file = pye57.E57(source.library_path())
    scans = [file.get_header(at) for at in range(file.scan_count)]
    if source.options.get("layer"):
        names = [scan["name"].value() if scan.node.isDefined("name") else "" for scan in scans]
        scans = [scans[source.choose_layer("scan", names, lambda _: True)]]
    elif len(scans) > 1:
        source.channel.note(f"its {len(scans)} scans are joined; `layer` picks one")

    def read(wanted: list[int], step: int) -> Iterator[list[Values]]:
        for scan in scans:
            for points in _batches(file, scan, step) if scan.point_count else ():
                yield [points[:, axis] for axis in wanted]

    send_table(
        source, position_columns("m"), read, sum(scan.point_count for scan in scans), traits=GAPS
    )
