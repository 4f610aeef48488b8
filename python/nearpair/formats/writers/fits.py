"""Writes FITS tables, through astropy."""

import io
import itertools
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits

from ..channel import FormatError
from ..fits import open_table
from ..source import Source
from .received import Field, receive_kept, receive_results

BLOCK_BYTES, MOST_COLUMNS, LONGEST_NAME = 2880, 999, 68


def _column(field: Field, parts: list[Any]) -> Any:
    if not field.type:
        return np.array([text.encode() for text in itertools.chain(*parts)], bytes)
    empty = np.empty((0, field.width) if field.width else 0, field.type)
    return np.concatenate([empty, *parts], dtype="f4" if field.type == "f2" else field.type)


def write_fits(source: Source) -> None:
    fields, batches = receive_results(source)
    if len(fields) > MOST_COLUMNS:
        raise FormatError(f"FITS holds at most {MOST_COLUMNS} columns, not {len(fields)}")
    for name, *_ in fields:
        if not (name.isascii() and name.isprintable()) or len(name) > LONGEST_NAME:
            raise FormatError(
                f"a name in FITS is at most {LONGEST_NAME} characters of ASCII, unlike "
                f'"{name}": write Parquet, or rename it'
            )
    held = list(batches)
    columns = [_column(field, [own[at] for own in held]) for at, field in enumerate(fields)]
    layout = [
        (field.name, own.dtype, own.shape[1:]) for field, own in zip(fields, columns, strict=True)
    ]
    table = fits.BinTableHDU(np.rec.fromarrays(columns, layout), character_as_bytes=True)
    for column, field in zip(table.columns, fields, strict=True):
        column.unit = field.unit if field.unit.isascii() else None
    table.writeto(whole := io.BytesIO())  # On a file, astropy hides the cause of a failure.
    Path(source.options["path"]).write_bytes(whole.getbuffer())


def write_fits_rows(source: Source) -> None:
    """The rows are copied as bytes, so scales, nulls, the heap and other extensions all stay."""
    _, table = open_table(source)
    places, whole = table.fileinfo(), np.memmap(source.open(), np.uint8, "r")
    start, end = places["datLoc"], places["datLoc"] + places["datSpan"]
    header = fits.Header.fromstring(whole[places["hdrLoc"] : start].tobytes())
    width, count = header["NAXIS1"], header["NAXIS2"]
    is_kept, after = receive_kept(source, count), start + width * count
    header["NAXIS2"] = kept = int(is_kept.sum())
    if "THEAP" in header:
        header["THEAP"] -= width * (count - kept)
    for stale in "CHECKSUM", "DATASUM":
        header.remove(stale, ignore_missing=True)
    with open(source.options["path"], "wb") as file:
        file.write(whole[: places["hdrLoc"]].data)
        file.write(header.tostring().encode())
        rows, step = whole[start:after].reshape(count, width), (1 << 22) // max(width, 1) + 1
        for first in range(0, count, step):
            file.write(rows[first : first + step][is_kept[first : first + step]].tobytes())
        file.write(whole[after : after + header.get("PCOUNT", 0)].data)
        file.write(
            (b" " if header["XTENSION"] == "TABLE" else b"\0") * (-file.tell() % BLOCK_BYTES)
        )
        file.write(whole[end:].data)
