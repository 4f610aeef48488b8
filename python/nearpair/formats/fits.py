"""FITS tables, binary or ASCII, through astropy."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from astropy.io import fits

from .channel import FormatError
from .columns import LISTS, Column, Values, column_for
from .contents import send_table
from .source import Source

FRAME_KEYS = [("RADESYS", "RADE"), ("EQUINOX", "EQUI")]  # And their forms for one column.


def _values(rows: Any, place: int) -> Values:
    """Scaled, and masked where the stored value is the column's null."""
    values, null = rows.field(place), rows.columns[place].null
    if values.dtype.kind in "SU":
        return np.char.rstrip(np.asarray(values))
    if null in (None, ""):
        return values
    stored = rows.view(np.ndarray)[rows.dtype.names[place]]
    if stored.dtype.kind == "S":
        stored, null = np.char.strip(stored), str(null).strip().encode()
    return np.ma.array(values, mask=stored == null)


def open_table(source: Source) -> tuple[Any, Any]:
    """All the file's units, and the chosen one."""
    # A mapping that could be written to would count against the memory budget.
    units = fits.open(source.library_path(), mode="denywrite", memmap=True, character_as_bytes=True)
    extensions = units[1:]
    if not any(type(unit) in (fits.BinTableHDU, fits.TableHDU) for unit in extensions):
        raise FormatError("it is FITS with no table: images are not read, or it is truncated")

    def is_table(place: int) -> bool:
        return type(extensions[place]) in (fits.BinTableHDU, fits.TableHDU)

    def is_catalogue(place: int) -> bool:
        return is_table(place) and extensions[place].name not in ("LDAC_IMHEAD", "VOTMETA")

    place = source.choose_layer("extension", [unit.name for unit in extensions], is_catalogue)
    table = extensions[place]
    if not is_table(place):
        raise FormatError(f"extension {place + 1} is not a table")
    return units, table


def read_fits(source: Source) -> None:
    units, table = open_table(source)
    header, count = table.header, table.header["NAXIS2"]
    if table.fileinfo()["datLoc"] + header["NAXIS1"] * count > source.size():
        raise FormatError(f"it is truncated: the header promises {count} rows")

    columns, first = [], table.data[:1]
    for at, column in enumerate(table.columns):
        ucd = next(
            (
                header[key]
                for word in ("TUCD", "TBUCD", "UCD")
                if (key := f"{word}{at + 1}") in header
            ),
            "",
        )
        if re.match(r"\d*[PQ]", column.format):  # Its arrays vary in length.
            columns.append(Column(column.name, LISTS))
            continue
        own = [
            f"{word} {header[key]}"
            for word, start in FRAME_KEYS
            if (key := f"{start}{at + 1}") in header
        ]
        described = column_for(column.name, first.field(at), column.unit or "", str(ucd))
        columns.append(described._replace(header="\n".join(own)))

    stored = table.data.view(np.ndarray)

    def is_plain(at: int) -> bool:
        own = table.columns[at]
        is_real = stored.dtype[at].base.kind == "f" and not own.dim
        return is_real and own.bscale in (None, 1) and not own.bzero

    def read(wanted: list[int], step: int) -> Iterator[list[Values]]:
        for start in range(0, count, step):
            if all(map(is_plain, wanted)):  # astropy's slices are slow.
                yield [stored[stored.dtype.names[at]][start : start + step] for at in wanted]
            else:
                rows = table.data[start : start + step]
                yield [_values(rows, at) for at in wanted]

    # astropy writes a SkyCoord's frame among the comments.
    cards = [*header.cards, *units[0].header.cards]
    lines = [
        f"{card.value}" if card.keyword == "COMMENT" else f"{card.keyword} {card.value}"
        for card in cards
    ]
    if (
        "EQUINOX" not in header
        and isinstance(header.get("EPOCH"), float)
        and header["EPOCH"] in (1900, 1950)
    ):
        lines.append(f"EQUINOX {header['EPOCH']}")  # Its old name.
    send_table(source, columns, read, count, header="\n".join(lines))
