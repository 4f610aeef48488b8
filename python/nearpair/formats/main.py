"""The program nearpair-convert, which the command runs for one job at a time."""

import contextlib
import os
import sys
import warnings

from . import limits
from .channel import END, ERROR, Channel
from .jobs import TRANSFORMATIONS, check_installed, describe, find_job
from .source import Source
from .system import descriptors

PROTOCOL = "3"


def _run(channel: Channel, file: int, request: list[tuple[str, str]]) -> None:
    options = dict(request)
    job, budget = find_job(options["job"]), int(options["budget"])
    limits.forbid_outside_access()
    limits.limit_memory(budget)
    if options["job"] in TRANSFORMATIONS:
        job(channel, request)
    else:
        job(Source(channel, file, options, lambda held: limits.limit_memory(budget - held), []))


def main() -> None:
    if sys.argv[1:] != [PROTOCOL]:
        sys.exit("nearpair-convert is run by the nearpair command of the same version")
    file, answer = descriptors()

    def write(rest: memoryview) -> None:
        while rest:
            rest = rest[os.write(answer, rest) :]

    channel = Channel(sys.stdin.buffer.read, write)
    request = channel.receive_request()
    options = dict(request)
    warnings.simplefilter("ignore")
    limits.configure_libraries(int(options["threads"]))
    try:
        if options.get("only_checks"):
            check_installed(options["job"])
        else:
            _run(channel, file, request)
        channel.send(END)
    except BaseException as error:  # A panic in a Rust library is no Exception.
        limits.lift_memory_limit()
        with contextlib.suppress(BrokenPipeError):
            channel.say(ERROR, describe(error, options))
    os._exit(0)
