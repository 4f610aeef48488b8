"""A generator that threads can share."""

import threading
from collections.abc import Generator
from typing import Any

from ._results import Pairs


class Stream(Generator[Pairs, None, None]):
    """Lets one thread at a time into a generator of chunks, and so into its cursor.

    A plain generator refuses a second thread, and without a GIL may fail to notice one.
    """

    def __init__(self, chunks: Generator[Pairs, None, None]) -> None:
        self._chunks = chunks
        self._lock = threading.RLock()  # A callback that comes back in gets an error, not a hang.

    def send(self, value: None) -> Pairs:
        with self._lock:
            return self._chunks.send(value)

    def throw(self, *exception: Any) -> Pairs:
        with self._lock:
            return self._chunks.throw(*exception)

    def close(self) -> None:
        with self._lock:
            self._chunks.close()
