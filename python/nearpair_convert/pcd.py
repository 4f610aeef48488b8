"""The Point Cloud Library's PCD, in its three encodings, through pypcd4."""

import io

import numpy as np
from pypcd4 import PointCloud

from .source import FormatError, Source
from .table import column_for, send_arrays


def read_pcd(source: Source) -> None:
    header: dict[bytes, list[bytes]] = {}
    with source.open() as file:
        while b"DATA" not in header and (line := file.readline()):
            if (words := line.split()) and not line.startswith(b"#"):
                header[words[0]] = words[1:]
        body = file.read()
    if not {b"FIELDS", b"SIZE", b"TYPE", b"DATA"} <= set(header):
        raise FormatError("the PCD header lacks one of FIELDS, SIZE, TYPE and DATA")

    # pypcd4 needs what the format leaves optional, and exactly one blank between values.
    header = {b"COUNT": [b"1"] * len(header[b"FIELDS"]), **header}
    header[b"VERSION"] = [b"0.7"]
    header[b"DATA"] = header.pop(b"DATA")
    if header[b"DATA"] == [b"ascii"]:
        body = b"\n".join(b" ".join(line.split()) for line in body.splitlines())
        # Doubles keep every digit of the text.
        kinds = zip(header[b"TYPE"], header[b"SIZE"], strict=True)
        header[b"SIZE"] = [b"8" if kind == b"F" else size for kind, size in kinds]
    start = b"".join(b" ".join([key, *words]) + b"\n" for key, words in header.items())

    cloud = PointCloud.from_fileobj(io.BytesIO(start + body))
    records = np.atleast_1d(cloud.pc_data)
    if len(records) != cloud.metadata.points:
        raise FormatError(
            f"its header promises {cloud.metadata.points} points, but it has {len(records)}"
        )
    names = [name for name in records.dtype.names or () if not name.startswith("#")]  # Padding.
    send_arrays(
        source,
        [column_for(name, records[name]) for name in names],
        [records[name] for name in names],
    )
