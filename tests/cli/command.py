"""Runs the command, and checks what it read against the points that were meant."""

import csv
import io
import itertools
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from pyproj import Geod

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("NEARPAIR_COMMAND", ROOT / "build" / "nearpair")).resolve()
IS_SANITIZED = b"__asan_init" in PROGRAM.read_bytes()
IS_WINDOWS = PROGRAM.suffix == ".exe"
IS_WINE = IS_WINDOWS and sys.platform != "win32"
COMMAND = str(ROOT / "tests" / "wine" / "nearpair" if IS_WINE else PROGRAM)
EARTH_RADIUS = 6_371_008.8

# The converter uses the libraries that the tests write their files with, except under Wine.
PYTHON = os.environ.get("WINDOWS_PYTHON", "") if IS_WINE else sys.executable
NO_PYTHON = "the converter needs a Python for Windows: name one in WINDOWS_PYTHON"
os.environ.update(NEARPAIR_COMMAND=str(PROGRAM), NEARPAIR_PYTHON=PYTHON)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each run would compile them again.

POINTS = np.array([[1.5, -2.25, 3.0], [4.0, 5.5, -6.75], [-7.125, 8.0, 9.5], [1200.5, 0.25, 2.0]])


def not_on_windows(reason):
    return pytest.mark.skipif(IS_WINDOWS, reason=reason)


class Outcome(NamedTuple):
    status: int
    raw: bytes
    errors: str

    @property
    def text(self):
        return self.raw.decode()

    @property
    def rows(self):
        return list(csv.reader(io.StringIO(self.text, newline="")))[1:]

    @property
    def header(self):
        return next(csv.reader(io.StringIO(self.text, newline="")))

    def column(self, title):
        place = self.header.index(title)
        return [row[place] for row in self.rows]

    @property
    def numbers(self):
        return np.array(self.rows, float).reshape(-1, self.text.split("\n", 1)[0].count(",") + 1)


def run(*arguments, data=b"", status=0, memory=None, **options):
    """Runs the command with `data` on standard input and `memory` MiB, and checks its status."""
    if memory and IS_SANITIZED:
        pytest.skip("the address sanitizer cannot start under a limit on address space")
    if memory and IS_WINDOWS:
        pytest.skip("Windows has no ulimit")
    cap = ["sh", "-c", f'ulimit -v {memory << 10} && exec "$0" "$@"'] if memory else []
    done = subprocess.run(
        [*cap, COMMAND, *map(str, arguments)],
        input=data.encode() if isinstance(data, str) else data,
        capture_output=True,
        timeout=120,
        **options,
    )
    outcome = Outcome(done.returncode, done.stdout, done.stderr.decode())
    if not PYTHON and "(python: No such file" in outcome.errors:
        pytest.skip(NO_PYTHON)
    assert outcome.status == status, f"status {outcome.status}: {outcome.errors}"
    return outcome


def assert_leaves(folder, paths):
    """Wine's server removes a deleted file that was still open only once it learns of the exit."""
    deadline = time.monotonic() + (30 if IS_WINE else 0)
    while list(folder.iterdir()) != paths and time.monotonic() < deadline:
        time.sleep(0.01)
    assert list(folder.iterdir()) == paths


def table(points, delimiter=",", header=None):
    rows = [delimiter.join(map(repr, row)) for row in np.asarray(points).tolist()]
    return "".join(f"{line}\n" for line in ([header] if header else []) + rows)


def csv_text(rows, **style):
    text = io.StringIO()
    csv.writer(text, **style).writerows(rows)
    return text.getvalue()


def euclidean(a, b):
    return np.linalg.norm(a[:, None] - b[None], axis=2)


def periodic(points, vectors):
    """The distances to the nearest images, by trying every likely one."""
    steps = np.array([*itertools.product(range(-7, 8), repeat=len(vectors))])
    apart = points[:, None, None] - points[None, :, None] + steps @ vectors
    return np.linalg.norm(apart, axis=3).min(axis=2)


def great_circle(a, b):
    """Radians between (latitude, longitude) pairs in degrees."""

    def on_sphere(places):
        north, east = np.radians(places).T
        return np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]

    return 2 * np.arcsin(euclidean(on_sphere(a), on_sphere(b)) / 2)


def geodesic(a, b):
    """Metres on WGS 84 between (latitude, longitude) pairs in degrees."""
    ends = np.broadcast_arrays(*np.transpose(a)[::-1, :, None], *np.transpose(b)[::-1, None])
    return Geod(ellps="WGS84").inv(*ends)[2]


def all_pairs(*arguments, **options):
    return run("within", "-r", "inf", "--sort", "index", *arguments, **options)


def nearest_pairs(*arguments, **options):
    """Every pair once, in a file that has a cell."""
    return all_pairs("--nearest-image", *arguments, **options)


def assert_distances(outcome, matrix):
    i, j = np.triu_indices(len(matrix), 1)
    np.testing.assert_allclose(outcome.numbers, np.c_[i, j, matrix[i, j]], rtol=1e-9, atol=1e-12)


def assert_reads(data, points, *arguments):
    """Checks, by every distance, that `data` on standard input is read as `points`."""
    outcome = all_pairs(*arguments, "-", data=data)
    assert "warning" not in outcome.errors
    points = np.asarray(points, float).reshape(len(points), -1)
    assert_distances(outcome, euclidean(points, points))
    return outcome


def assert_refused(data, *parts, arguments=()):
    """Checks that `data` is refused as bad, with a message that has every part."""
    outcome = all_pairs(*arguments, "-", data=data, status=1)
    assert outcome.raw == b""
    for part in parts:
        assert part in outcome.errors
