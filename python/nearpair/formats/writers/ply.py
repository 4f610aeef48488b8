"""Writes a cloud's kept vertices as PLY, through plyfile."""

import plyfile

from ..channel import FormatError
from ..source import Source
from .received import receive_kept

# Elements that refer to no vertex, as scanners and PCL write them.
INDEPENDENT = ("vertex", "camera", "material")


def write_ply_rows(source: Source) -> None:
    with source.open() as file:
        cloud = plyfile.PlyData.read(file, mmap="r")
    for element in cloud.elements:
        if element.count and element.name not in INDEPENDENT:
            raise FormatError(
                f'the input is a mesh, whose "{element.name}" elements would lose their vertices: '
                "`with all` gives the kept vertices as a table"
            )
    vertices = cloud["vertex"]
    vertices.data = vertices.data[receive_kept(source, vertices.count)]
    with open(source.options["path"], "wb") as file:
        cloud.write(file)
