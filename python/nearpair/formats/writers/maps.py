"""Writes a map's kept features. GDAL would change their types, so the files are edited."""

import contextlib
import json
import os
import pathlib
import re
import sqlite3
import struct
import zipfile

import numpy as np

from ..channel import FormatError
from ..maps import is_feature_sequence, read_layer, zipped_parts
from ..source import Source
from .received import receive_kept

SHAPEFILE_PARTS = ".shp", ".shx", ".dbf", ".prj", ".cpg"
SHAPE_HEADER_BYTES = 100
_BETWEEN = re.compile(r"[\s,:]*")
_DECODER = json.JSONDecoder(strict=False)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def write_geopackage_rows(source: Source) -> None:
    """Other layers stay as they are."""
    layer, table = read_layer(source, return_fids=True, columns=[], read_geometry=False)
    dropped = np.asarray(table.column(0))[~receive_kept(source, len(table))]
    path = source.path()
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        if path:  # Opening it by name takes in any log of changes beside it.
            with contextlib.closing(
                sqlite3.connect(f"{pathlib.Path(path).as_uri()}?mode=ro", uri=True)
            ) as own:
                own.backup(database)
        else:
            database.deserialize(_without_log(source.read()))
        database.execute("PRAGMA foreign_keys = ON")
        with database:
            key = _quoted(table.column_names[0])
            database.executemany(
                f"DELETE FROM {_quoted(layer)} WHERE {key} = ?", zip(dropped.tolist())
            )
        database.execute("VACUUM")
        pathlib.Path(source.options["path"]).write_bytes(_without_log(database.serialize()))


def _without_log(database: bytes) -> bytes:
    """Marks it as complete in one file."""
    return database[:18] + b"\1\1" + database[20:]


def _skip(text: str, at: int) -> int:
    return found.end() if (found := _BETWEEN.match(text, at)) else at


def _feature_places(text: str) -> list[tuple[int, int]]:
    """Where each feature of a collection starts and ends."""
    at = _skip(text, text.index("{") + 1)
    while text[at] != "}":
        key, at = _DECODER.raw_decode(text, at)
        at = _skip(text, at)
        if key == "features":
            places, at = [], _skip(text, at + 1)
            while text[at] != "]":
                places.append((at, _DECODER.raw_decode(text, at)[1]))
                at = _skip(text, places[-1][1])
            return places
        at = _skip(text, _DECODER.raw_decode(text, at)[1])
    return [(0, len(text))]


def write_geojson_rows(source: Source) -> None:
    whole = source.read()
    text = whole.decode("latin-1")  # Only the punctuation matters, and so every byte is kept.
    if is_feature_sequence(whole):
        record = rb"\x1e[^\x1e]*" if b"\x1e" in whole[:100] else rb"[^\n]*\n?"
        records = [own for own in re.findall(record, whole) if own.strip(b"\x1e \t\r\n")]
        kept = b"".join(
            own
            for own, stays in zip(records, receive_kept(source, len(records)), strict=True)
            if stays
        )
    elif places := _feature_places(text):
        joint = whole[places[0][1] : places[1][0]] if len(places) > 1 else b""
        features = (
            whole[slice(*places[at])] for at in np.flatnonzero(receive_kept(source, len(places)))
        )
        kept = whole[: places[0][0]] + joint.join(features) + whole[places[-1][1] :]
    else:
        kept = whole
    pathlib.Path(source.options["path"]).write_bytes(kept)


def _shapefile_parts(source: Source) -> dict[str, bytes]:
    if zipfile.is_zipfile(source.open()):
        archive, names = zipped_parts(source)
        return {own: archive.read(names[own]) for own in SHAPEFILE_PARTS if own in names}
    stem = os.path.splitext(source.path() or "")[0]
    paths = [
        (own, pathlib.Path(stem + form)) for own in SHAPEFILE_PARTS for form in (own.upper(), own)
    ]
    return {own: path.read_bytes() for own, path in paths if path.is_file()} | {
        ".shp": source.read()
    }


def _keep_shapes(source: Source, parts: dict[str, bytes]) -> None:
    """Places and sizes count 16-bit words. A row that the .dbf marks as deleted was never read."""
    index = (
        np.frombuffer(parts[".shx"], ">u4", offset=SHAPE_HEADER_BYTES)
        .reshape(-1, 2)
        .astype(np.int64)
    )
    rows = np.arange(len(index))
    if table := parts.get(".dbf"):
        start, width = struct.unpack_from("<HH", table, 8)
        records = np.frombuffer(table, np.uint8, len(rows) * width, start).reshape(-1, width)
        rows = rows[records[:, 0] != ord("*")]
    rows = rows[receive_kept(source, len(rows))]
    if table:
        parts[".dbf"] = (
            table[:4]
            + struct.pack("<I", len(rows))
            + table[8:start]
            + records[rows].tobytes()
            + b"\x1a"
        )
    shapes, entries = (bytearray(parts[own][:SHAPE_HEADER_BYTES]) for own in (".shp", ".shx"))
    for number, (place, size) in enumerate(index[rows].tolist(), 1):
        entries += struct.pack(">II", len(shapes) // 2, size)
        shapes += (
            struct.pack(">II", number, size) + parts[".shp"][2 * place + 8 : 2 * (place + size) + 8]
        )
    for ending, own in (".shp", shapes), (".shx", entries):
        struct.pack_into(">I", own, 24, len(own) // 2)
        parts[ending] = bytes(own)


def write_shapefile_rows(source: Source) -> None:
    """Each part but the first has its path in the option named by its ending."""
    options, parts = source.options, _shapefile_parts(source)
    stem, ending = os.path.splitext(os.path.basename(options["target"]))
    if ending.lower() not in (".shp", ".zip"):
        raise FormatError(
            "a shapefile is several files, so it needs a name that ends with .shp or .zip"
        )
    _keep_shapes(source, parts)
    if ending.lower() == ".shp":
        for own, body in parts.items():
            pathlib.Path(options.get(own, options["path"])).write_bytes(body)
        return
    with zipfile.ZipFile(options["path"], "w", zipfile.ZIP_DEFLATED) as archive:
        for own, body in parts.items():
            archive.writestr(stem.removesuffix(".shp") + own, body)
