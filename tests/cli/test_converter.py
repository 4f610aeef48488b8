"""The converter as a process: finding it, its failures, its limits, and its end."""

import contextlib
import io
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from astropy.table import Table

from .command import COMMAND, IS_WINDOWS, POINTS, all_pairs, assert_refused, not_on_windows, run

OFF = "OFF\n2 0 0\n0 0 0\n3 4 0\n"
on_linux = pytest.mark.skipif(sys.platform != "linux" or IS_WINDOWS, reason="it needs Linux")
uses_posix_programs = not_on_windows("it runs POSIX programs: see test_windows.py")


def with_python(python):
    return {"env": {**os.environ, "NEARPAIR_PYTHON": str(python)}}


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@uses_posix_programs
def test_the_python_on_the_path_is_used_and_nothing_else_is_run(tmp_path):
    name = "$(touch made); -m .off"
    (tmp_path / name).write_text(OFF)
    (tmp_path / "trimesh.py").write_text("open('made', 'w')")
    environment = with_python("")["env"] | {"PATH": str(Path(sys.executable).parent)}
    assert run("closest", name, cwd=tmp_path, env=environment).rows == [["0", "1", "5.0"]]
    assert not (tmp_path / "made").exists()


@uses_posix_programs
def test_what_to_install_is_said(tmp_path):
    bare = script(tmp_path / "bare", f'exec "{sys.executable}" -S "$@"')
    for python, part in [(bare, "pip install trimesh"), (tmp_path / "none", "No such file")]:
        errors = run("closest", "-", data=OFF, status=1, **with_python(python)).errors
        assert "nearpair[formats]" in errors
        assert part in errors
        assert errors.count("\n") == 1


@uses_posix_programs
def test_plain_text_needs_no_converter(tmp_path):
    command = [shutil.copy(COMMAND, tmp_path), "closest", "-"]
    for data, status, part in [("0\n5\n", 0, "2 points"), (OFF, 1, "nearpair[formats]")]:
        done = subprocess.run(
            command, input=data, capture_output=True, text=True, env={"PATH": tmp_path}
        )
        assert done.returncode == status
        assert part in done.stderr


@pytest.mark.parametrize(
    ("text", "part"), [("kill -SEGV $$", "Segmentation"), ("echo '?not an answer' >&4", "no sense")]
)
@uses_posix_programs
def test_a_converter_that_breaks(tmp_path, text, part):
    python = script(tmp_path / "python", text)
    assert part in run("closest", "-", data=OFF, status=1, **with_python(python)).errors


def catalogue(style):
    file = io.BytesIO()
    Table(np.tile(POINTS, (99, 1)), names=[*"xyz"]).write(file, format=style)
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        catalogue("fits")[:9000],
        b"PAR1\x15\x04" + bytes(99),
        b"PK\x03\x04xl/workbook.xml",
        b"ASTM-E57" + bytes(99),
        b"solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\n",
        b'{"type": "FeatureCollection", "features": [{"type": "Fea',
    ],
    ids=["FITS", "Parquet", "xlsx", "E57", "STL", "GeoJSON"],
)
@pytest.mark.slow
def test_a_damaged_file_gets_one_line(data):
    outcome = all_pairs("-", data=data, status=1)
    assert outcome.raw == b""
    assert outcome.errors.count("\n") == 1
    assert "damaged" in outcome.errors or "truncated" in outcome.errors


@on_linux
@pytest.mark.slow
def test_the_memory_budget_holds(tmp_path):
    many = pa.table({"x": np.zeros(1_000_000)})
    long = pa.table({"x": [1.0, 2.0], "name": ["a" * (100 << 20), "b"]})
    for frame in (many, long):
        pq.write_table(frame, tmp_path / "a", compression="zstd", write_statistics=False)
        outcome = run("closest", "--memory-budget", "4M", tmp_path / "a", status=1)
        assert "memory budget of 4 MiB" in outcome.errors
    assert_refused(OFF + " " * 5000, "budget", arguments=["--memory-budget", "4k"])


@pytest.mark.slow
def test_nothing_that_a_file_names_is_fetched():
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        votable = (
            '<VOTABLE version="1.3"><RESOURCE><TABLE><FIELD name="x" datatype="double"/><DATA>'
            f'<BINARY><STREAM href="{address}"/></BINARY></DATA></TABLE></RESOURCE></VOTABLE>'
        )
        crs = {"type": "link", "properties": {"href": address}}
        geojson = json.dumps({"type": "Point", "coordinates": [1, 2], "crs": crs})
        gltf = json.dumps({"accessors": [], "buffers": [{"uri": address}]})
        for data in (votable, geojson, gltf):
            assert_refused(data, "that a file names")
        # Spelled so, the link gets as far as GDAL.
        run("mst", "-", data=geojson.replace("href", r"\u0068ref"))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@on_linux
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_converter_ends_with_the_command(tmp_path, number):
    os.mkfifo(tmp_path / "started")
    python = script(tmp_path / "python", f'echo $$ > "{tmp_path}/started"; exec sleep 60')
    (tmp_path / "a").write_text(OFF)
    with subprocess.Popen([COMMAND, "closest", tmp_path / "a"], **with_python(python)) as command:
        status = Path("/proc", (tmp_path / "started").read_text().strip(), "stat")
        command.send_signal(number)
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        for _ in range(3000):
            if ") Z " in status.read_text():
                return
            time.sleep(0.01)
        pytest.fail("the converter is still running")
