"""A child process that does a contender's work on request, and is suspended in between.

It keeps its thread pools and its heap to itself, and idle threads cannot spin while another child
is timed. The parent must never run OpenMP code: libgomp hangs after a fork.
"""

import ctypes
import os
import re
import signal
import traceback
from collections.abc import Callable
from contextlib import closing
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

_PR_SET_PDEATHSIG = 1


def answer_requests(connection: Connection, serve: Callable[..., Any]) -> None:
    while True:
        arguments = connection.recv()
        try:
            connection.send((serve(*arguments), None))
        except Exception:
            connection.send((None, traceback.format_exc()))


class Process:
    """Forked at the first request, and again after `close`, so `serve` need not be picklable."""

    def __init__(self, serve: Callable[..., Any]) -> None:
        self._serve = serve
        self._pid = 0

    def run_child(self, connection: Connection) -> None:
        answer_requests(connection, self._serve)

    def _start(self) -> None:
        self._connection, childs_end = Pipe()
        self._pid = os.fork()
        if self._pid == 0:
            try:
                # A suspended child would otherwise outlive a parent that is killed.
                ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
                self.run_child(childs_end)
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(1)
        childs_end.close()

    def ask(self, *arguments: Any) -> Any:
        """The child's `serve(*arguments)`. Raises TimeoutError if an alarm ended the child."""
        if not self._pid:
            self._start()
        os.kill(self._pid, signal.SIGCONT)
        try:
            self._connection.send(arguments)
            result, failure = self._connection.recv()
        except (EOFError, ConnectionError):
            status = self._wait_for_exit()
            if status == -signal.SIGALRM:
                raise TimeoutError from None
            raise RuntimeError(f"a measurement ended with status {status}") from None
        os.kill(self._pid, signal.SIGSTOP)
        os.waitid(os.P_PID, self._pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        if failure:
            raise RuntimeError(f"a measurement failed\n{failure}")
        return result

    def _wait_for_exit(self) -> int:
        status = os.waitpid(self._pid, 0)[1]
        self._connection.close()
        self._pid = 0
        return os.waitstatus_to_exitcode(status)

    def close(self) -> None:
        if self._pid:
            os.kill(self._pid, signal.SIGKILL)
            self._wait_for_exit()


def in_child(work: Callable[[], Any]) -> Any:
    with closing(Process(work)) as process:
        return process.ask()


def _status_bytes(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def peak_memory(call: Callable[[], Any]) -> int:
    """How far the resident set grows during a call, in bytes, as Linux reports it."""

    def measure() -> int:
        ctypes.CDLL(None).malloc_trim(0)  # or reused free memory would not count
        Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
        before = _status_bytes("VmRSS")
        call()
        return _status_bytes("VmHWM") - before

    return int(in_child(measure))
