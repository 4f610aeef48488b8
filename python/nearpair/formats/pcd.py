"""The Point Cloud Library's PCD, in its three encodings, through pypcd4."""

import io
from typing import Any

import numpy as np
from pypcd4 import PointCloud

from .channel import GAPS, FormatError
from .columns import column_for
from .contents import send_arrays
from .source import Source

LAYOUT = [b"FIELDS", b"SIZE", b"TYPE", b"COUNT"]


def _split(source: Source) -> tuple[dict[bytes, list[bytes]], bytes]:
    header: dict[bytes, list[bytes]] = {}
    with source.open() as file:
        while b"DATA" not in header and (line := file.readline()):
            if (words := line.split()) and not line.startswith(b"#"):
                header[words[0]] = words[1:]
        body = file.read()
    if not {b"FIELDS", b"SIZE", b"TYPE", b"DATA"} <= set(header):
        raise FormatError("the PCD header lacks one of FIELDS, SIZE, TYPE and DATA")
    return header, body


def _by_point(records: Any, counts: list[int]) -> list[Any]:
    """Compressed data has one plane for each field, with all of a point's values together. pypcd4
    takes it to have one for each value."""
    planes = iter(records[name] for name in records.dtype.names)
    fields = [
        np.concatenate([next(planes) for _ in range(count)]).reshape(-1, count) for count in counts
    ]
    return [part for field in fields for part in field.T]


def read_pcd(source: Source) -> None:
    header, body = _split(source)
    # pypcd4 needs what the format leaves optional, no empty field, and one blank between values.
    header.setdefault(b"COUNT", [b"1"] * len(header[b"FIELDS"]))
    fields = [own for own in zip(*(header[key] for key in LAYOUT), strict=True) if int(own[3])]
    header.update({key: [own[at] for own in fields] for at, key in enumerate(LAYOUT)})
    header[b"VERSION"] = [b"0.7"]
    encoding = header[b"DATA"] = header.pop(b"DATA")
    if encoding == [b"ascii"]:
        body = b"\n".join(b" ".join(line.split()) for line in body.splitlines())
        header[b"SIZE"] = [
            b"8" if kind == b"F" else size for _, size, kind, _ in fields
        ]  # For every digit.
    start = b"".join(b" ".join([key, *words]) + b"\n" for key, words in header.items())

    cloud = PointCloud.from_fileobj(io.BytesIO(start + body))
    records = np.atleast_1d(cloud.pc_data)
    if len(records) != cloud.metadata.points:
        raise FormatError(
            f"its header promises {cloud.metadata.points} points, but it has {len(records)}"
        )
    names = records.dtype.names or ()
    if encoding == [b"binary_compressed"]:
        arrays = _by_point(records, [int(own[3]) for own in fields])
    else:
        arrays = [records[name] for name in names]
    kept = [
        at for at, name in enumerate(names) if not name.startswith("#")
    ]  # The others are padding.
    columns = [column_for(names[at], arrays[at]) for at in kept]
    send_arrays(source, columns, [arrays[at] for at in kept], traits=GAPS)
