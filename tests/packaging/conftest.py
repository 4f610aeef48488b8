"""Fixtures for `make test-packaging`. Its files are named check_*, so `make test` skips them."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Nothing of the checkout or its venv may leak in.
HIDDEN = "NEARPAIR_PYTHON", "PYTHONPATH", "VIRTUAL_ENV", "LD_LIBRARY_PATH", "MAKEFLAGS", "MAKELEVEL"


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """Runs a command in an empty folder, and returns its output."""
    environment = {name: value for name, value in os.environ.items() if name not in HIDDEN}
    environment.setdefault("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count()))
    folder = tmp_path_factory.mktemp("elsewhere")

    def run(*command, stdin="", **variables):
        done = subprocess.run(
            list(map(str, command)),
            cwd=folder,
            env=environment | variables,
            input=stdin,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, f"{command} failed:\n{done.stdout}{done.stderr}"
        return done.stdout

    return run


@pytest.fixture(scope="session")
def source(run, tmp_path_factory):
    """A new repository, outside the checkout, of the files that git tracks as they are now."""
    copy = tmp_path_factory.mktemp("source")
    for name in run("git", "-C", ROOT, "ls-files", "-z").split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    git = "git", "-C", copy, "-c", "user.name=nearpair", "-c", "user.email=nearpair@localhost"
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message=Copy the checkout")
    return copy


@pytest.fixture(scope="session")
def version():
    header = (ROOT / "include" / "nearpair.h").read_text()
    return re.search(r'#define NEARPAIR_VERSION "(.*)"', header)[1]


@pytest.fixture(scope="session")
def unoptimised():
    """CMake settings for a quick compile. Optimisation changes nothing about where files go."""
    return ["CMAKE_C_FLAGS_RELEASE=-O0", "CMAKE_CXX_FLAGS_RELEASE=-O0"]


@pytest.fixture(scope="session")
def check_converter(run):
    def check(command, **variables):
        printed = run(command, "closest", "-", stdin="OFF\n2 0 0\n0 0 0\n3 4 0\n", **variables)
        assert printed == "i,j,distance\n0,1,5.0\n"

    return check


@pytest.fixture(scope="session")
def check_command(run, version):
    def check(command):
        assert version in run(command, "--version")
        printed = run(command, "closest", "-k", 2, "-", stdin="x,y\n0,0\n30,40\n3,4\n30,52\n")
        header, *rows = (line.split(",") for line in printed.split())
        assert header == ["i", "j", "distance"]
        assert [list(map(float, row)) for row in rows] == [[0, 2, 5], [1, 3, 12]]

    return check
