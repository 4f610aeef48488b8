"""The file that the command hands over, and its options for reading it."""

import os
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

from . import channel
from .system import input_descriptor


class FormatError(Exception):
    """A failure that is already worded for the user."""


class Source(NamedTuple):
    title: str
    name: str
    layer: str
    layer_flag: str
    decimal_mark: str
    wants_frames: bool
    memory_budget: int

    def open(self) -> BinaryIO:
        os.lseek(input_descriptor(), 0, os.SEEK_SET)
        return open(os.dup(input_descriptor()), "rb")

    def read(self) -> bytes:
        with self.open() as file:
            return file.read()

    def size(self) -> int:
        return os.fstat(input_descriptor()).st_size

    def path(self) -> str | None:
        """Where it is, unless the command copied it from a pipe or decoded it."""
        is_same = os.path.isfile(self.name) and os.path.samestat(
            os.stat(self.name), os.fstat(input_descriptor())
        )
        return os.path.realpath(self.name) if is_same else None

    def choose_layer(self, kind: str, names: list[str], is_likely: Callable[[int], bool]) -> int:
        """The place of the one that --layer names, or else of the first that may hold points."""

        def listed(places: list[int]) -> str:
            return ", ".join(f"{at + 1} {names[at]}".strip() for at in places[:40])

        places = list(range(len(names)))
        if not names:
            raise FormatError(f"it has no {kind}")
        if self.layer:
            found = [at for at in places if self.layer == str(at + 1)]
            found += [at for at in places if self.layer == names[at]]
            found += [at for at in places if self.layer.lower() == names[at].lower()]
            if found:
                return found[0]
            raise FormatError(
                f'there is no {kind} "{self.layer}": choose with {self.layer_flag}, by name or '
                f"number: {listed(places)}"
            )
        likely = [at for at in places if len(names) == 1 or is_likely(at)] or [0]
        if len(likely) > 1:
            channel.say(
                channel.WARNING,
                f"only {kind} {listed(likely[:1])} is read; {self.layer_flag} chooses among "
                f"{listed(likely)}",
            )
        return likely[0]
