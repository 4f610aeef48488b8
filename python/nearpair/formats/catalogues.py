"""VOTables in any of their encodings, CDS's tables and DAOPHOT's, through astropy."""

import re
from typing import Any

import numpy as np
from astropy.io import ascii, votable

from .channel import FormatError
from .columns import column_for
from .contents import send_arrays
from .source import Source


def _check_status(document: Any) -> None:
    for info in document.iter_info():
        if info.name == "QUERY_STATUS" and str(info.value).upper() in ("OVERFLOW", "ERROR"):
            detail = f" ({' '.join(info.content.split())[:200]})" if info.content else ""
            raise FormatError(
                f"its QUERY_STATUS is {info.value}{detail}, so it lacks rows: run the query again, "
                "with a higher limit"
            )


def read_votable(source: Source) -> None:
    if re.search(rb"<(\w+:)?STREAM\b[^>]*\bhref", source.read()):
        raise FormatError(
            "its data is a link, and nothing that a file names is fetched: save it with its data "
            "inside"
        )
    document = votable.parse(source.open(), verify="ignore")
    _check_status(document)
    tables = list(document.iter_tables())
    names = [table.name or table.ID or "" for table in tables]

    def has_points(place: int) -> bool:
        fields = tables[place].fields
        return len(tables[place].array) > 0 and any(
            own.datatype != "char" or "pos" in (own.ucd or "").lower() for own in fields
        )

    table = tables[source.choose_layer("table", names, has_points)]
    frames = {
        own.ID: f"RADESYS {own.system or ''}\nEQUINOX {own.equinox or ''}"
        for own in document.iter_coosys()
    }
    arrays = [table.array[name] for name in table.array.dtype.names or ()]
    columns = [
        column_for(field.name, values, str(field.unit or ""), field.ucd or "")._replace(
            header=frames.get(field.ref, "")
        )
        for field, values in zip(table.fields, arrays, strict=True)
    ]
    # A lone COOSYS is for all, unless some column claims it.
    is_for_all = len(frames) == 1 and not any(column.header for column in columns)
    send_arrays(source, columns, arrays, header=min(frames.values()) if is_for_all else "")


def _send_ascii(source: Source, style: str, ucds: dict[str, str]) -> None:
    lines = source.read().decode(errors="surrogateescape").splitlines()
    table = ascii.read(lines, format=style, guess=False)
    arrays = [
        np.ma.array(np.asarray(own), mask=np.ma.getmaskarray(own)) for own in table.itercols()
    ]
    columns = []
    for own, values in zip(table.itercols(), arrays, strict=True):
        # CDS gives a position's frame in its description.
        frame = (
            re.search(r"\b(ICRS|FK[45]|[BJ][12]\d{3})\b", own.description or "")
            if re.match("RA|DE", own.name)
            else None
        )
        header = (
            f"RADESYS {frame[1]}\nEQUINOX {frame[1]}"
            if frame and not re.search(r"[Ee]p", own.description[: frame.start()])
            else ""
        )
        columns.append(
            column_for(own.name, values, str(own.unit or ""), ucds.get(own.name, ""))._replace(
                header=header
            )
        )
    send_arrays(source, columns, arrays)


def read_cds(source: Source) -> None:
    if len(re.findall(rb"(?m)^Byte-by-byte Description", source.read())) > 1:
        raise FormatError(
            "it is a ReadMe, which only describes its tables: convert one with astropy's Table.read"
        )
    _send_ascii(source, "cds", {})


def read_daophot(source: Source) -> None:
    _send_ascii(
        source,
        "daophot",
        {f"{axis}CENTER": f"pos.cartesian.{axis.lower()};meta.main" for axis in "XY"},
    )
