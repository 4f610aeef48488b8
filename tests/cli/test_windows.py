"""What is particular to Windows: names, consoles, devices, the converter, and the same bits."""

import contextlib
import io
import os
import re
import select
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from .command import COMMAND, IS_WINE, NO_PYTHON, PROGRAM, PYTHON, ROOT, assert_leaves, run

if not IS_WINE:
    pytest.skip("make test-windows runs these, under Wine", allow_module_level=True)

import fcntl
import pty
import termios

needs_python = pytest.mark.skipif(not PYTHON, reason=NO_PYTHON)

LINE, CLOSEST = "0\n5\n1\n", "i,j,distance\n0,2,1.0\n"
OFF = "OFF\n2 0 0\n0 0 0\n3 4 0\n"
NAME = "Zürich 水 😀"
ENDED_BY_CTRL_C = 0x3A  # the low byte of STATUS_CONTROL_C_EXIT


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--metric", "manhattan"],
        ["--metric", "cosine"],
        ["--box", "0.3,0.7,1.1"],
        # MinGW's own fma would reduce this cell to other bits.
        ["--box", "-4.54,0.515,0.00582,0.0908,-0.00016,5.38,0.00758,-0.000432,0.000808"],
    ],
    ids=lambda flags: "-".join(flags[:2])[:18],
)
def test_distances_have_the_bits_that_they_have_on_linux(flags):
    file = io.BytesIO()
    np.save(file, np.random.default_rng(1).normal(size=(2000, 3)))
    arguments = ["neighbors", "-k", "3", *flags, "-"]
    native = [os.environ["NATIVE_COMMAND"], *arguments]
    due = subprocess.run(native, input=file.getvalue(), capture_output=True, check=True).stdout
    assert run(*arguments, data=file.getvalue()).raw == due


def test_pipes_carry_every_byte_as_it_is():
    points = np.frombuffer(b"\r\n\x1a\n\r\n\x1a?" + bytes(8))
    file = io.BytesIO()
    np.save(file, points)
    outcome = run("closest", "--format", "npy", "-", data=file.getvalue())
    assert np.load(io.BytesIO(outcome.raw))["distance"].tobytes() == points[0].tobytes()
    assert "\r" not in outcome.errors + run("closest", "--stats", "-", data=LINE).errors


@pytest.mark.parametrize("depth", [1, 30], ids=["short", "past MAX_PATH"])
def test_paths_and_arguments_in_any_script(tmp_path, depth):
    folder = tmp_path.joinpath(*[NAME] * depth)
    folder.mkdir(parents=True)
    source, target = folder / f"{NAME}.csv", folder / "выход.csv"
    source.write_text(f"{NAME},x\na,0\nb,5\nc,1\n")
    for _ in ("new", "replaced"):
        outcome = run("closest", "--id", NAME, windows_path(source), "-o", windows_path(target))
        assert target.read_text().endswith("0,2,1.0,a,c\n")
        assert windows_path(source) in outcome.errors
        assert set(folder.iterdir()) == {source, target}


def test_a_file_is_replaced_only_when_complete(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    run("closest", "-o", path, "-", data="1\nbad\n2\n", status=1)
    assert path.read_text() == "old"
    run("closest", "-o", path, "-", data=LINE)
    assert path.read_text() == CLOSEST
    assert list(tmp_path.iterdir()) == [path]
    assert "overwrite" in run("closest", path, "-o", tmp_path / "OUT.CSV", status=2).errors
    assert "Is a directory" in run("closest", path, "-o", tmp_path, status=1).errors


def test_standard_input_is_never_overwritten(tmp_path):
    (tmp_path / "a").write_text(LINE)
    line = ["wine", "cmd", "/c", windows_path(PROGRAM), "closest", "-", "-o", "a", "<", "a"]
    assert b"overwrite" in subprocess.run(line, cwd=tmp_path, capture_output=True).stderr
    assert (tmp_path / "a").read_text() == LINE


def test_devices_and_names_that_no_file_can_have(tmp_path):
    assert run("closest", "-o", "NUL", "-", data=LINE, cwd=tmp_path).raw == b""
    errors = run("closest", "-o", "a?b", "-", data=LINE, cwd=tmp_path, status=1).errors
    assert re.search(r"a\?b: cannot write it: \w+ .*\w\n$", errors)
    assert list(tmp_path.iterdir()) == []


@contextlib.contextmanager
def in_console(*arguments):
    """Yields the command, and functions that type and that wait for a text to be shown."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (50, 200))
    settings = termios.tcgetattr(theirs)
    settings[-1][termios.VSUSP] = b"\0"  # Ctrl-Z is for the console.
    termios.tcsetattr(theirs, termios.TCSANOW, settings)
    shown = bytearray()

    def type_in(text):
        deadline = time.monotonic() + 60
        # Wine takes the terminal over at the first read. Ctrl-C does not wait for one.
        while text != "\x03" and termios.tcgetattr(theirs)[3] & termios.ICANON:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        os.write(ours, text.encode())

    def wait_for(pattern):
        while True:  # Wine draws spaces by moving the cursor.
            text = re.sub(
                r"\x1b\[(\d*)C", lambda m: " " * int(m[1] or 1), shown.decode("utf-8", "replace")
            )
            if re.search(pattern, re.sub(r"\x1b\[[?\d;]*[a-zA-Z]", "", text)):
                return
            assert select.select([ours], [], [], 60)[0], bytes(shown)
            shown.extend(os.read(ours, 1 << 16))

    with subprocess.Popen(
        [COMMAND, *map(str, arguments)],
        **dict.fromkeys(["stdin", "stdout", "stderr"], theirs),
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    ) as process:
        try:
            yield process, type_in, wait_for
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)


def test_a_console_gets_a_table_in_any_script(tmp_path):
    path = tmp_path / "Łódź.csv"
    path.write_text("name,x\n水水水水,0\nЖук,1\n")
    with in_console("closest", "--id", "name", path) as (_, _, wait_for):
        wait_for("Łódź.csv: 2 points")
        wait_for("i  j  distance  name_i    name_j")  # Each of the four is two cells wide.
        wait_for("水水水水  Жук")


def test_points_can_be_typed_in_any_script(tmp_path):
    with in_console("closest", "--id", 1, "-o", tmp_path / "out", "-") as (
        process,
        type_in,
        wait_for,
    ):
        for line in ("Жук,0", "Łódź,1"):
            type_in(f"{line}\r")
            wait_for(line)
        type_in("\x1a\r")
        assert process.wait(30) == 0
    assert (tmp_path / "out").read_text().endswith("0,1,1.0,Жук,Łódź\n")


def test_a_progress_bar_then_ctrl_c(tmp_path):
    np.save(path := tmp_path / "line.npy", np.arange(600_000.0))
    arguments = ["closest", "--algorithm", "brute", "--threads", 2, "-o", tmp_path / "out", path]
    with in_console(*arguments) as (process, type_in, wait_for):
        wait_for(r"-\] +\d+%")
        type_in("\x03")
        assert process.wait(30) == ENDED_BY_CTRL_C
    assert_leaves(tmp_path, [path])


def beside(folder, script=None, **settings):
    """Options for a copy of the command that has this script for its converter, or none."""
    if script:
        (folder / "nearpair-convert").write_text(script)
    copy = shutil.copy(PROGRAM, folder)
    return {"env": {**os.environ, "NEARPAIR_COMMAND": copy, **settings}}


def test_no_program_in_the_current_folder_is_run(tmp_path):
    (work := tmp_path / "work").mkdir()
    shutil.copy(PROGRAM, work / "nearpair-convert.exe")
    options = beside(tmp_path, NEARPAIR_PYTHON="") | {"cwd": work}
    assert run("closest", "-", data=LINE, **options).text == CLOSEST
    errors = run("closest", "-", data=OFF, status=1, **options).errors
    assert "(nearpair-convert: No such file" in errors
    assert "nearpair[formats]" in errors

    shutil.move(work / "nearpair-convert.exe", tmp_path)  # Here it runs, and refuses its arguments.
    assert "(nearpair: " in run("closest", "-", data=OFF, status=1, **options).errors


@needs_python
def test_the_python_on_the_path_reads_a_file_of_any_name(tmp_path):
    name = f"{NAME} & echo %PATH%^!.geojson"
    (tmp_path / name).write_text('{"type": "MultiPoint", "coordinates": [[0, 0], [0, 1]]}')
    settings = {"NEARPAIR_PYTHON": "", "WINEPATH": windows_path(Path(PYTHON).parent)}
    assert len(run("closest", name, cwd=tmp_path, env=os.environ | settings).rows) == 1


@needs_python
@pytest.mark.parametrize("layer", ['a "b" c', "ends\\", '\\\\"\\ \\\\', NAME])
def test_arguments_reach_the_converter_as_they_are(tmp_path, layer):
    options = beside(tmp_path, "import sys; print(sys.argv[5].encode().hex())")
    errors = run("closest", "--layer", layer, "-", data=OFF, status=1, **options).errors
    assert f"({layer.encode().hex()})" in errors


@needs_python
def test_a_converter_that_crashes(tmp_path):
    script = "import ctypes; ctypes.windll.kernel32.ExitProcess(ctypes.c_uint(0xC0000005))"
    errors = run("closest", "-", data=OFF, status=1, **beside(tmp_path, script)).errors
    assert "stopped (exception 0xC0000005)" in errors


@needs_python
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_converter_ends_with_the_command(tmp_path, number):
    script = "import time\nwith open('beats', 'wb', 0) as file:\n"
    script += "    for _ in range(6000): file.write(b'.'); time.sleep(0.01)"
    (tmp_path / "a").write_text(OFF)
    beats, options = tmp_path / "beats", beside(tmp_path, script)
    arguments = [COMMAND, "closest", "a"]
    with subprocess.Popen(arguments, cwd=tmp_path, stderr=subprocess.PIPE, **options) as command:
        while not beats.exists():
            assert command.poll() is None
            time.sleep(0.01)
        command.send_signal(number)
        assert command.communicate(timeout=30)[1] == b""
    for _ in range(20):
        size = beats.stat().st_size
        time.sleep(1)
        if beats.stat().st_size == size:
            return
    pytest.fail("the converter is still running")


@needs_python
def test_the_copy_of_a_pipe_is_deleted(tmp_path):
    script = "from formats.system import *; print(p := path_of(descriptors()[0]), os.stat(p)[6])"
    options = beside(tmp_path, script, PYTHONPATH=windows_path(ROOT / "python/nearpair"))
    errors = run("closest", "-", data=OFF, status=1, **options).errors
    name = re.search(rf"\(C:\\(.+) {len(OFF)}\)", errors)[1]
    copy = Path(os.environ["WINEPREFIX"], "drive_c", *name.split("\\"))
    assert copy.parent.is_dir()
    assert not copy.exists()
