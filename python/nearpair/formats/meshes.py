"""The vertices of STL, OFF and glTF, through trimesh."""

import io
import json
import os
import re
import struct
from pathlib import PurePath
from typing import Any
from urllib.parse import unquote

import numpy as np
import trimesh
from trimesh.exchange.off import load_off
from trimesh.exchange.stl import load_stl

from .channel import FormatError
from .contents import send_positions
from .source import Source

GLB_CHUNK = "binary chunk"
POINTS_MODE = 0


def _ascii(text: bytes) -> io.BytesIO:
    """Names and comments are in any encoding, and trimesh would need a package to guess it."""
    return io.BytesIO(re.sub(rb"[^\0-\x7f]", b"?", text))


def read_stl(source: Source) -> None:
    data = source.read()
    is_binary = len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
    if not is_binary and b"endsolid" not in data.rstrip().rsplit(b"\n", 1)[-1].lower():
        raise FormatError(
            "it is truncated or damaged: it has no endsolid, and is not the size of binary STL"
        )
    loaded = load_stl(io.BytesIO(data) if is_binary else _ascii(data))
    solids = loaded["geometry"].values() if "geometry" in loaded else [loaded]
    corners = np.concatenate([np.empty((0, 3)), *(solid["vertices"] for solid in solids)])
    # Each facet has its own copy of its corners, which would all be pairs at distance 0.
    first = np.sort(np.unique(corners + 0.0, axis=0, return_index=True)[1])
    source.channel.note(f"its {len(corners)} corners are {len(first)} distinct vertices")
    send_positions(source, corners[first])


def read_off(source: Source) -> None:
    send_positions(source, load_off(_ascii(source.read()))["vertices"])


class Buffers(dict[str, bytes]):
    """A glTF file's buffers. One that it names must be a plain file in its folder, or below."""

    def __init__(self, source: Source) -> None:
        self.source = source

    def __missing__(self, uri: str) -> bytes:
        folder = os.path.realpath(os.path.dirname(self.source.name))
        path = os.path.join(folder, unquote(uri))
        # On Windows, even to resolve a path on another drive could reach another machine.
        is_near = PurePath(path).drive == PurePath(folder).drive
        path = os.path.realpath(path) if is_near else ""
        is_beside = PurePath(path).is_relative_to(folder) and os.path.isfile(path)
        if not is_beside or not os.path.isfile(self.source.name):
            raise FormatError(
                f'its buffer "{uri[:200]}" is not a file in its folder, and nothing else that a '
                "file names is read: export it as .glb"
            )
        with open(path, "rb") as file:
            return file.read()


def _keep_positions(tree: Any) -> None:
    """Makes each primitive a set of points, so that none is dropped or has its vertices changed."""
    if "EXT_mesh_gpu_instancing" in tree.get("extensionsUsed", []) or any(
        "compression" in name
        for name in tree.get("extensionsRequired", [])
        if "texture" not in name
    ):
        raise FormatError(
            "its meshes are compressed or instanced by an extension: export it without"
        )
    for mesh in tree.get("meshes", []):
        places = dict.fromkeys(part["attributes"].get("POSITION") for part in mesh["primitives"])
        places.pop(None, None)
        for accessor in (tree["accessors"][place] for place in places):
            if "sparse" in accessor or accessor.get("normalized") or "bufferView" not in accessor:
                raise FormatError(
                    "its positions are sparse or quantised: export it with plain floats"
                )
        mesh["primitives"] = [
            {"mode": POINTS_MODE, "attributes": {"POSITION": at}} for at in places
        ]
    for node in list(tree.get("nodes", [])):
        node.pop("camera", None)
        if (
            "skin" in node and "mesh" in node
        ):  # glTF ignores such a mesh's transform, and its parents'.
            for scene in tree.get("scenes", []):
                scene.setdefault("nodes", []).append(len(tree["nodes"]))
            tree["nodes"].append({"mesh": node.pop("mesh")})
    children = {child for node in tree.get("nodes", []) for child in node.get("children", [])}
    roots = [at for at in range(len(tree.get("nodes", []))) if at not in children]
    tree.setdefault("scenes", [{"nodes": roots}])


def read_gltf(source: Source) -> None:
    data, buffers = source.read(), Buffers(source)
    if data.startswith(b"glTF"):
        version, total, size = struct.unpack_from("<3I", data, 4)
        if version != 2 or total > len(data):
            raise FormatError("it is truncated" if version == 2 else "only glTF 2 is read")
        data, buffers[GLB_CHUNK] = data[20 : 20 + size], data[28 + size : total]
    tree = json.loads(data)
    for buffer in tree.get("buffers", []):
        buffer.setdefault("uri", GLB_CHUNK)
    _keep_positions(tree)
    text = io.BytesIO(json.dumps(tree).encode())
    scene = trimesh.load_scene(text, "gltf", resolver=buffers, skip_materials=True, process=False)
    placed = [
        scene.geometry[name].vertices @ matrix[:3, :3].T + matrix[:3, 3]
        for name in scene.geometry
        for node in scene.graph.geometry_nodes.get(name, [])
        for matrix in [scene.graph[node][0]]
    ]
    send_positions(source, np.concatenate([np.empty((0, 3)), *placed]), "m")
