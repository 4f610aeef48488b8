"""The pipes to and from the command. cli/read/converter/answer.h describes the records."""

import functools
import os
import struct
import sys

from .system import answer_descriptor

ERROR, WARNING, NOTE, METRIC_WARNING, ROUNDED = b"E", b"W", b"N", b"M", b"I"
SHEET, LAS, BYTES = b"H", b"A", b"B"
COLUMN, CELL, ROWS, GAPS, SAMPLE, TEXTS, POINTS = b"C", b"L", b"R", b"G", b"S", b"T", b"P"
END = b"Z"


def send(tag: bytes, body: bytes | memoryview = b"") -> None:
    view = memoryview(body).cast("B")
    for rest in (memoryview(struct.pack("=cQ", tag, len(view))), view):
        while rest:
            rest = rest[os.write(answer_descriptor(), rest) :]


def encode(text: str) -> bytes:
    """Bytes that were not UTF-8 go back as they came, for the command to judge."""
    return text.encode(errors="surrogateescape")


def say(tag: bytes, text: str) -> None:
    send(tag, encode(text))


@functools.cache
def say_once(tag: bytes, text: str) -> None:
    """For what each frame of a trajectory would repeat."""
    say(tag, text)


def send_texts(tag: bytes, texts: list[str]) -> None:
    joined = "\0".join([*texts, ""])
    if joined.count("\0") > len(texts):
        joined = "".join(text.replace("\0", "\ufffd") + "\0" for text in texts)
    say(tag, joined)


def receive_numbers(count: int) -> list[int]:
    return list(struct.unpack(f"={count}q", sys.stdin.buffer.read(8 * count)))
