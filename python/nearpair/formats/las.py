"""LAS and LAZ, through laspy."""

from collections.abc import Iterator
from typing import Any

import laspy
import numpy as np

from .channel import GAPS, SCAN, FormatError
from .columns import Column, Values, column_for
from .contents import send_table
from .source import Source
from .systems import NO_SYSTEM, scan_columns

FIELDS = [
    "intensity", "return_number", "number_of_returns", "classification", "scan_angle_rank",
    "scan_angle", "user_data", "point_source_id", "gps_time", "red", "green", "blue", "nir",
]  # fmt: skip
AT_LEGACY_COUNT = 107
WKT, GEO_KEYS, GEO_NUMBERS = 2112, 34735, 34736


def stated_system(header: Any) -> Any:
    """As WKT, or NO_SYSTEM if it states none but its scales suggest degrees, or else None."""
    records = {
        record.record_id: record.record_data_bytes()
        for record in [*header.vlrs, *(header.evlrs or [])]
        if record.user_id == "LASF_Projection"
    }
    text = records.get(WKT, b"").decode(errors="replace").strip("\0 \r\n'")
    found = None
    if GEO_KEYS in records and not (text and header.global_encoding.wkt):
        from .geo_keys import system_from_keys

        found = system_from_keys(records[GEO_KEYS], records.get(GEO_NUMBERS, b""))
    is_finer_across = max(header.scales[:2]) <= min(1e-5, header.scales[2] / 100)
    return found or text or (NO_SYSTEM if is_finer_across else None)


def _check_count(source: Source, header: Any, legacy: int) -> None:
    count = header.point_count
    if legacy and count and legacy != count:
        raise FormatError(f"it is damaged: its header counts both {legacy} and {count} points")
    header.point_count = count = count or legacy
    later = [header.start_of_first_evlr, header.start_of_waveform_data_packet_record]
    end = min(
        place
        for place in [*later, source.size()]
        if place >= header.offset_to_point_data or place == source.size()
    )
    held = max(0, end - header.offset_to_point_data) // header.point_format.size
    if not header.are_points_compressed and held != count:
        state = "truncated" if held < count else "damaged"
        raise FormatError(f"it is {state}: the header promises {count} points, but it holds {held}")
    if not np.isfinite([*header.scales, *header.offsets]).all() or not header.scales.all():
        raise FormatError("the LAS header has an unusable scale or offset")


def open_scan(source: Source) -> Any:
    with source.open() as file:
        legacy = int.from_bytes(file.read(AT_LEGACY_COUNT + 4)[AT_LEGACY_COUNT:], "little")
    reader = laspy.open(source.open())
    if reader.header.are_points_compressed:
        import lazrs  # noqa: F401 (so that its absence is reported as such)
    _check_count(source, reader.header, legacy)
    return reader


def read_las(source: Source) -> None:
    header = open_scan(source).header
    crs = None if source.options.get("ignores_system") else stated_system(header)
    # The last digits of a scaled integer would be the product's error.
    columns: list[Column] = [own._replace(style="%.15g") for own in scan_columns(source, crs)]
    empty = laspy.ScaleAwarePointRecord.zeros(0, header=header)
    names = set(header.point_format.dimension_names)
    columns += [column_for(name, np.asarray(empty[name])) for name in FIELDS if name in names]

    def read(wanted: list[int], step: int) -> Iterator[list[Values]]:
        with open_scan(source) as reader:
            for points in reader.chunk_iterator(step):
                is_withheld = np.asarray(points.withheld, bool) & (header.version.minor > 0)
                values = [np.asarray(points[columns[at].name]) for at in wanted]
                yield (
                    [np.ma.array(own, mask=is_withheld) for own in values]
                    if is_withheld.any()
                    else values
                )

    send_table(source, columns, read, header.point_count, traits=GAPS + SCAN)
