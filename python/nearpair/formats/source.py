"""The file that is handed over, and the options for reading it."""

import os
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

from .channel import Channel, FormatError
from .system import path_of


class Source(NamedTuple):
    channel: Channel
    descriptor: int
    options: dict[str, str]
    reserve: Callable[[int], None]  # Takes so many bytes off the memory that may be used.
    opened: list[BinaryIO]  # For the caller to close.

    @property
    def name(self) -> str:
        return self.options["name"]

    @property
    def has_threads(self) -> bool:
        """In the command's helper, a library's pool of threads would count against the budget."""
        return self.channel.is_local and int(self.options["threads"]) > 1

    def open(self) -> BinaryIO:
        os.lseek(self.descriptor, 0, os.SEEK_SET)
        self.opened.append(open(os.dup(self.descriptor), "rb"))  # noqa: SIM115
        return self.opened[-1]

    def read(self) -> bytes:
        with self.open() as file:
            return file.read()

    def size(self) -> int:
        return os.fstat(self.descriptor).st_size

    def library_path(self) -> str:
        """For libraries that want a name. It is absolute, so they take it for no URL or option."""
        return path_of(self.descriptor)

    def path(self) -> str | None:
        """Where it is, unless it was copied from a pipe or decoded."""
        is_same = os.path.isfile(self.name) and os.path.samestat(
            os.stat(self.name), os.fstat(self.descriptor)
        )
        return os.path.realpath(self.name) if is_same else None

    def choose_layer(self, kind: str, names: list[str], is_likely: Callable[[int], bool]) -> int:
        """The place of the one that `layer` names, or else of the only one that may hold points."""

        def choices(places: list[int]) -> str:
            listed = ", ".join(f"{at + 1} {names[at]}".strip() for at in places[:40])
            return f"choose with `layer`, by name or number: {listed}"

        places = list(range(len(names)))
        if not names:
            raise FormatError(f"it has no {kind}")
        if layer := self.options.get("layer"):
            found = [at for at in places if layer == str(at + 1)]
            found += [at for at in places if layer == names[at]]
            found += [at for at in places if layer.lower() == names[at].lower()]
            if found:
                return found[0]
            raise FormatError(f'there is no {kind} "{layer}": {choices(places)}')
        likely = [at for at in places if len(names) == 1 or is_likely(at)] or [0]
        if len(likely) > 1:
            raise FormatError(f"more than one {kind} may hold points: {choices(likely)}")
        return likely[0]
