"""The way to and from the C library. tables/converter/answer.h describes the records."""

import struct
from collections.abc import Callable, Iterable
from typing import Any

REQUEST, CHOICE = b"Q", b"X"
ERROR, NOTE, ROUNDED = b"E", b"N", b"I"
SHEET, BYTES = b"H", b"B"
COLUMN, TRAITS, ROWS, HEADER, SAMPLE = b"C", b"G", b"R", b"K", b"S"
CELL, TEXTS, POINTS, PLAN, END = b"L", b"T", b"P", b"M", b"Z"
LENT = b"A"
GAPS, SCAN, FRAMES, PICKED = "g", "s", "f", "p"
HEADING = struct.Struct("=cQ")


class FormatError(Exception):
    """A failure that is already worded for the user. An option stands in backquotes."""


class Channel:
    is_local = False  # Whether the C library is in this process, and can borrow an array.
    lent: Any = None

    def __init__(self, read: Callable[[int], bytes], write: Callable[[memoryview], object]) -> None:
        """`read` gives as many bytes as it is asked for, and `write` takes all."""
        self._read, self._write = read, write
        self._noted: set[str] = set()

    def run(self, steps: Iterable[None]) -> None:
        """Carries out the rest of a job, which pauses wherever it may need the library's reply."""
        for _ in steps:
            pass

    def send(self, tag: bytes, body: bytes | memoryview = b"") -> None:
        view = memoryview(body).cast("B")
        self._write(memoryview(HEADING.pack(tag, len(view))))
        self._write(view)

    def say(self, tag: bytes, text: str) -> None:
        """Bytes that were not UTF-8 go back as they came."""
        self.send(tag, text.encode(errors="surrogateescape"))

    def note(self, text: str) -> None:
        """States a fact, but only once, however many frames it holds for."""
        if text not in self._noted:
            self._noted.add(text)
            self.say(NOTE, text)

    def send_texts(self, tag: bytes, texts: list[str]) -> None:
        joined = "\0".join([*texts, ""])
        if joined.count("\0") > len(texts):
            joined = "".join(text.replace("\0", "\ufffd") + "\0" for text in texts)
        self.say(tag, joined)

    def receive(self) -> tuple[bytes, bytes]:
        tag, size = HEADING.unpack(self._read(HEADING.size))
        return tag, self._read(size)

    def receive_request(self) -> list[tuple[str, str]]:
        entries = self.receive()[1].decode(errors="surrogateescape").split("\0")[:-1]
        return [(name, value) for entry in entries for name, _, value in [entry.partition("=")]]
