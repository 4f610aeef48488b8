"""Writes a scan's kept points as LAS or LAZ, through laspy."""

import copy

import laspy

from ..channel import FormatError
from ..las import open_scan
from ..source import Source
from .received import receive_kept

BATCH_POINTS = 1 << 19


def write_las_rows(source: Source) -> None:
    with open_scan(source) as reader:
        header = copy.deepcopy(reader.header)
        if header.global_encoding.waveform_data_packets_internal:
            raise FormatError("the input holds waveforms, which would be lost")
        if any(record.user_id == "copc" for record in header.vlrs):
            source.channel.note(
                "the input's COPC index no longer fits, so this is plain LAS or LAZ"
            )
        header.vlrs = [record for record in header.vlrs if record.user_id != "copc"]
        later = [record for record in header.evlrs or [] if record.user_id != "copc"]
        is_kept, done = receive_kept(source, header.point_count), 0
        ending = source.options["target"].lower()[-4:]
        is_packed = ending == ".laz" if ending in (".las", ".laz") else header.are_points_compressed
        with (
            open(source.options["path"], "w+b") as file,
            laspy.LasWriter(file, header, is_packed, closefd=False) as writer,
        ):
            for points in reader.chunk_iterator(BATCH_POINTS):
                # Records as plain bytes are picked several times as fast.
                records = points.array.view(f"V{points.array.itemsize}")[
                    is_kept[done : done + len(points)]
                ]
                writer.write_points(
                    laspy.PackedPointRecord(records.view(points.array.dtype), header.point_format)
                )
                done += len(points)
            if later:
                writer.write_evlrs(laspy.vlrs.vlrlist.VLRList(later))
