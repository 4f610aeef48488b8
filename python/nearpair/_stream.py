"""A generator that threads can share."""

import threading
from collections.abc import Generator
from types import GeneratorType
from typing import Any, NoReturn

from ._results import Pairs


class Stream(Generator[Pairs, None, None]):
    """Lets one thread at a time into a generator of chunks, and so into its cursor.

    A plain generator refuses a second thread, and without a GIL may fail to notice one.
    """

    def __init__(self, chunks: Generator[Pairs, None, None]) -> None:
        self._chunks = chunks
        self._lock = threading.RLock()  # A callback that comes back in gets an error, not a hang.

    @property  # type: ignore[misc]
    def __class__(self) -> type[Any]:
        """Programs may rely on a true generator, so `inspect` must take this for one."""
        return GeneratorType

    def __getattr__(self, name: str) -> Any:
        if not name.startswith(("gi_", "__name__", "__qualname__")):
            raise AttributeError(f"'generator' object has no attribute {name!r}")
        return getattr(self._chunks, name)

    def __reduce__(self) -> NoReturn:
        raise TypeError("cannot pickle 'generator' object")

    def send(self, value: None) -> Pairs:
        with self._lock:
            return self._chunks.send(value)

    def throw(self, *exception: Any) -> Pairs:
        with self._lock:
            return self._chunks.throw(*exception)

    def close(self) -> None:
        with self._lock:
            self._chunks.close()
