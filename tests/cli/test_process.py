"""The command as a process: terminals, pipes, Ctrl-C and limits on memory."""

import contextlib
import os
import shutil
import signal
import subprocess

import numpy as np
import pytest

from .command import COMMAND, IS_WINDOWS, assert_leaves, not_on_windows, run

pty = pytest.importorskip("pty", reason="these tests drive the command by POSIX's means")

ENDINGS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]
has_signals = not_on_windows("Windows has Ctrl-C, but no other signals")
has_raw_terminal = not_on_windows("Wine redraws a console's text: see test_windows.py")

# Wine turns SIGINT into Ctrl-C, and keeps the low byte of STATUS_CONTROL_C_EXIT.
ENDED_BY_CTRL_C = 0x3A if IS_WINDOWS else -signal.SIGINT


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    """Points on a line: brute force takes minutes on them, and they have 2e11 pairs."""
    path = tmp_path_factory.mktemp("points") / "line.npy"
    np.save(path, np.arange(600_000.0))
    return path


@contextlib.contextmanager
def started(*arguments, program=COMMAND, ignoring=None, **options):
    def set_signals():  # The tests may themselves have been started with one ignored.
        for number in ENDINGS:
            signal.signal(number, signal.SIG_IGN if number == ignoring else signal.SIG_DFL)

    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    command = [program, *map(str, arguments)]
    with subprocess.Popen(command, preexec_fn=set_signals, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until_it_reads(process):
    process.stdin.write(b"1,2\n" * 500_000)  # more than a pipe holds
    process.stdin.flush()


@pytest.fixture
def terminal():
    ours, theirs = pty.openpty()
    yield ours, theirs
    os.close(ours)
    os.close(theirs)


def read_until(descriptor, part):
    shown = b""
    while part not in shown:
        shown += os.read(descriptor, 4096)
    return shown


def test_one_line_says_what_was_used():
    data = "name,y,x\na,0,0\nb,3,4\n"
    assert run("closest", "--box", "10,0", "-", data=data).errors == (
        "nearpair: standard input: 2 points in 2-D, columns x, y; "
        "metric euclidean, in the coordinates' unit; periodic box 10 x 0\n"
    )
    assert run("closest", "--quiet", "-", data=data).errors == ""


@has_raw_terminal
def test_a_terminal_gets_a_table_and_no_control_characters(terminal):
    ours, theirs = terminal
    for flags, header in [([], b"i  j  distance"), (["--format", "csv"], b"i,j,distance")]:
        arguments = [COMMAND, "closest", "--id", "1", *flags, "-"]
        subprocess.run(arguments, input=b"\x1b[2Ja,0\nlast,1\n", stdout=theirs, check=True)
        shown = read_until(ours, b"last\r\n")
        assert shown.startswith(header)
        assert b"\x1b" not in shown


@has_raw_terminal
def test_a_progress_bar_then_ctrl_c(line, terminal, tmp_path):
    ours, theirs = terminal
    arguments = ["closest", "--algorithm", "brute", "--threads", 1, "-o", tmp_path / "out", line]
    with started(*arguments, stderr=theirs) as process:
        assert b"[" in read_until(ours, b"%")
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == ENDED_BY_CTRL_C
    assert read_until(ours, b"\r\x1b[K")
    assert list(tmp_path.iterdir()) == []


def test_ctrl_c_while_blocked_on_a_pipe(line):
    with started("within", "-r", "1e6", line) as process:
        assert process.stdout.readline() == b"i,j,distance\n"
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == ENDED_BY_CTRL_C


@pytest.mark.parametrize(
    "number", [signal.SIGINT, *(pytest.param(other, marks=has_signals) for other in ENDINGS[1:])]
)
def test_a_signal_while_waiting_for_input(tmp_path, number):
    with started("closest", "-o", tmp_path / "out", "-", stdin=subprocess.PIPE) as process:
        wait_until_it_reads(process)
        process.send_signal(number)
        assert process.wait(30) == (ENDED_BY_CTRL_C if number == signal.SIGINT else -number)
    assert_leaves(tmp_path, [])


@pytest.mark.skipif(not shutil.which("bash"), reason="bash is not installed")
@has_signals
def test_ctrl_c_ends_a_shells_loop():
    loop = 'for turn in 1 2; do "$0" closest -; echo went on; done'
    options = {"program": "bash", "stdin": subprocess.PIPE, "start_new_session": True}
    with started("-c", loop, COMMAND, **options) as shell:
        wait_until_it_reads(shell)
        os.killpg(shell.pid, signal.SIGINT)  # as a terminal does
        assert shell.communicate(timeout=30)[0] == b""
        assert shell.returncode == -signal.SIGINT


@pytest.mark.parametrize("number", ENDINGS)
@has_signals
def test_a_signal_that_was_ignored_at_the_start_stays_ignored(number):
    with started("closest", "-", stdin=subprocess.PIPE, ignoring=number) as process:
        wait_until_it_reads(process)
        process.send_signal(number)
        assert process.communicate(timeout=30)[0] == b"i,j,distance\n0,1,0.0\n"
        assert process.returncode == 0


def test_a_closed_pipe_ends_quietly(line):
    with started("within", "-q", "-r", "1e6", line) as process:
        assert process.stdout.readline() == b"i,j,distance\n"
        process.stdout.close()
        assert process.wait(30) == 0
        assert process.stderr.read() == b""


def test_an_oversized_result_points_to_counting(line):
    outcome = run("within", "-r", "1e6", "--sort", "index", line, status=1)
    assert "budget" in outcome.errors
    assert "nearpair count" in outcome.errors
    assert outcome.raw == b""


def test_oversized_files_name_the_budget(line, tmp_path):
    assert "budget of 1 MiB" in run("mst", "--memory-budget", "1M", line, status=1).errors
    piped = run("mst", "--memory-budget", "64k", "-", data="1,2\n" * 10_000, status=1)
    assert "budget of 64 KiB" in piped.errors

    # Most of this file is a hole, which is never reached.
    path = tmp_path / "huge.csv"
    path.write_text("1,2\n" * 2_000_000)
    os.truncate(path, 1 << 30)
    assert "memory budget of" in run("closest", path, status=1, memory=256).errors


def test_unreadable_files_are_named(tmp_path):
    assert "nothing: cannot open it" in run("mst", tmp_path / "nothing", status=1).errors
    assert f"{tmp_path.name}: it is a " in run("mst", tmp_path, status=1).errors


@pytest.mark.parametrize("bad_row", [None, 0, 3000, 5999])
def test_threads_read_a_large_array_in_place(tmp_path, bad_row):
    array = np.random.default_rng(20).random((6000, 769), np.float32)  # rows straddle its 3 blocks
    np.save(origin := tmp_path / "origin.npy", np.zeros((1, 769), np.float32))
    flags = "neighbors", "--threads", 3, (path := tmp_path / "large.npy"), origin
    if bad_row is not None:
        array[bad_row, 700] = np.nan
    with path.open("wb") as file:
        np.save(file, array)
        np.save(file, array[:1])
    if bad_row is not None:
        assert f"row {bad_row} (counting from 0) has NaN" in run(*flags, status=1).errors
    assert "2 arrays" in run(*flags, "--skip-invalid", status=1).errors
    outcome = run(*flags, "--skip-invalid", "--layer", 1)
    lengths = np.linalg.norm(array.astype(float), axis=1)
    kept = np.flatnonzero(np.isfinite(lengths))
    assert [int(row[0]) for row in outcome.rows] == kept.tolist()
    assert np.allclose([float(row[2]) for row in outcome.rows], lengths[kept], rtol=1e-13, atol=0)
