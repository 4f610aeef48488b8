"""LAZ, through laspy and lazrs. It is sent as LAS, which the command reads itself."""

import struct

import laspy
import lazrs  # noqa: F401 (so that its absence is reported as such)

from . import channel
from .source import Source

AT_RECORD_FORMAT, COMPRESSED_BITS, AT_FIRST_EVLR = 104, 0xC0, 235
BATCH_BYTES = 8 << 20


def read_laz(source: Source) -> None:
    with source.open() as file:
        reader = laspy.open(file, read_evlrs=False, closefd=False)
        header = reader.header
        place = file.tell()
        file.seek(0)
        start = bytearray(file.read(header.offset_to_point_data))
        file.seek(place)
        start[AT_RECORD_FORMAT] &= ~COMPRESSED_BITS
        size = header.point_format.size
        has_evlrs = header.version.minor >= 4 and header.number_of_evlrs > 0
        if header.version.minor >= 4:
            struct.pack_into("<Q", start, AT_FIRST_EVLR, len(start) + size * header.point_count)
        channel.send(channel.LAS)
        channel.send(channel.BYTES, bytes(start))
        for points in reader.chunk_iterator(BATCH_BYTES // size):
            channel.send(channel.BYTES, points.array.tobytes())
        if has_evlrs:
            file.seek(header.start_of_first_evlr)
            while block := file.read(BATCH_BYTES):
                channel.send(channel.BYTES, block)
