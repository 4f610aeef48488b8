"""Serves the C library in tables/ as the command does, but in this process.

python/extension/host.c calls these methods. The converter's job advances as its answer is pulled.
"""

import contextlib
import os
import re
import tempfile
import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any, NoReturn, Self

from . import _core
from .formats.channel import END, ERROR, Channel
from .formats.jobs import TRANSFORMATIONS, describe, find_job
from .formats.source import Source

_OPTION = re.compile(
    r"`((?:other-)?columns|by|different|radii|weights|id|layer|unit|encoding|metric|frame|box|skip-invalid|"
    r"delimiter|decimal|(?:no-)?header|skip-lines|memory-budget|with)(?: ([^`]+))?`"
)
_SPELLINGS = {
    "skip_invalid": "skip_invalid=True",
    "header": "header=True",
    "no_header": "header=False",
    "with": "to_pandas()",
}


def spell(message: str, is_second: bool = False) -> str:
    """`unit deg` becomes unit="deg"."""

    def keyword(found: re.Match[str]) -> str:
        name, value = found[1].replace("-", "_"), found[2] or ""
        name = f"other_{name}" if is_second and name == "columns" else name
        is_bare = not value or name in ("frame", "skip_lines")
        return _SPELLINGS.get(name) or (f"{name}={value}" if is_bare else f'{name}="{value}"')

    return _OPTION.sub(keyword, message)


class Host(Channel):
    """It serves one call, within a `with` block."""

    is_local = True

    def __init__(self, options: Mapping[str, Any], is_second: bool = False) -> None:
        self._requests, self._answers = bytearray(), deque[memoryview]()
        super().__init__(self._take, self._answers.append)
        self.options = {
            "threads": options.get("threads") or _core.default_threads(),
            "memory_budget": options.get("memory_budget") or _core.default_memory_budget(),
        } | {
            name: value.encode(errors="surrogateescape") if isinstance(value, str) else value
            for name, value in options.items()
            if value is not None
        }
        self.notes: list[str] = []
        self.job: Iterable[None] = ()  # What is left of it.
        self.output: IO[bytes] | None = None
        self._is_second, self._cleanup = is_second, contextlib.ExitStack()
        self._steps: Iterator[None] = iter(())
        self._copy: IO[bytes] | None = None
        self._cause: BaseException | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._steps, self.job, self.lent = iter(()), (), None  # It is in a cycle, and so lingers.
        self._cleanup.close()

    def run(self, steps: Iterable[None]) -> None:
        self.job = steps

    def open_source(self, options: dict[str, str]) -> Source:
        """Of the file that they name, or of its copy."""
        self._cleanup.enter_context(warnings.catch_warnings(action="ignore"))
        if self._copy:
            self._copy.flush()
            descriptor = self._copy.fileno()
        elif os.path.isdir(options["name"]):
            descriptor = -1
        else:
            descriptor = self._cleanup.enter_context(open(options["name"], "rb")).fileno()  # noqa: SIM115
        source = Source(self, descriptor, options, lambda _: None, [])
        self._cleanup.callback(lambda: [file.close() for file in source.opened])
        return source

    def begin(self, _: bytes) -> None:
        self._requests.clear()
        self._steps = self._serve()

    def copy_input(self, data: bytes) -> None:
        if not self._copy:  # Some libraries open it again by its name.
            folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="nearpair-"))
            self._copy = self._cleanup.enter_context(open(os.path.join(folder, "input"), "w+b"))  # noqa: SIM115
        self._copy.write(data)

    def push(self, data: bytes) -> None:
        self._requests += data

    def pull(self) -> bytes | memoryview:
        """Nothing, once the answer has ended."""
        while True:
            while self._answers:
                if part := self._answers.popleft():
                    return part
            if next(self._steps, self) is self and not self._answers:
                return b""

    def write_rows(self, data: bytes) -> None:
        if self.output:
            self.output.write(data)

    def take_note(self, text: bytes) -> None:
        self.notes.append(spell(text.decode(errors="replace")))

    def fail(self, text: bytes, cause: BaseException | None = None) -> NoReturn:
        message, cause = spell(text.decode(errors="replace"), self._is_second), cause or self._cause
        if isinstance(cause, ImportError):
            raise ModuleNotFoundError(message, name=cause.name) from cause
        kind = (
            MemoryError
            if re.search("than the memory budget|out of memory", message)
            else ValueError
        )
        raise kind(message) from None

    def _take(self, size: int) -> bytes:
        taken = bytes(self._requests[:size])
        del self._requests[:size]
        return taken

    def _serve(self) -> Iterator[None]:
        request = self.receive_request()
        options = dict(request)
        try:
            if options["job"] in TRANSFORMATIONS:
                find_job(options["job"])(self, request)
            elif options["job"] != "held":
                find_job(options["job"])(self.open_source(options))
            yield from self.steps_of_job()
            self.send(END)
        except (KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:  # A panic in a Rust library is no Exception.
            self._cause = error
            self.say(ERROR, describe(error, options))

    def steps_of_job(self) -> Iterable[None]:
        return self.job
