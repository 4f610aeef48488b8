"""The sdist, its wheel and a git install each work in a clean venv."""

import os
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

MAIN_JOB = """
import nearpair
print(nearpair.__version__, *map(tuple, nearpair.closest_pairs([0, 9, 4, 11], 2)), sep=";")
"""


@pytest.fixture(scope="module")
def settings(unoptimised):
    return [f"--config-settings=cmake.define.{setting}" for setting in unoptimised]


@pytest.fixture(scope="module")
def sdist(run, source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sdist")
    run(sys.executable, "-m", "build", "--sdist", "--no-isolation", "--outdir", folder, source)
    [archive] = folder.iterdir()
    return archive


@pytest.fixture(scope="module")
def wheel(run, sdist, settings, tmp_path_factory):
    """Built by pip from the sdist, in isolation: the step that installing an sdist consists of."""
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, *settings, sdist)
    [built] = folder.iterdir()
    return built


@pytest.fixture
def check_install(run, check_command, version, tmp_path):
    def check(*requirement):
        venv = tmp_path / "venv"
        python = venv / "bin" / "python"
        run(sys.executable, "-m", "venv", "--without-pip", venv)
        pip = sys.executable, "-m", "pip", "--python", python
        run(*pip, "install", "--no-compile", *requirement)
        installed = [
            line.partition("==")[0] for line in run(*pip, "list", "--format=freeze").split()
        ]
        assert installed == ["narwhals", "nearpair", "numpy"]
        assert run(python, "-c", MAIN_JOB) == f"{version};(1, 3, 2.0);(0, 2, 4.0)\n"
        check_command(venv / "bin" / "nearpair")
        assert (venv / "share/man/man1/nearpair.1").is_file()
        return venv

    return check


def test_the_sdist_holds_the_tracked_files(run, source, sdist, version):
    with tarfile.open(sdist) as archive:
        names = {name.removeprefix(f"nearpair-{version}/") for name in archive.getnames()}
    assert names == {"PKG-INFO", *run("git", "-C", source, "ls-files").splitlines()}


def test_the_sdists_wheel_installs(run, wheel, check_install, check_converter):
    scripts = check_install(wheel) / "bin"
    pip = sys.executable, "-m", "pip", "--python", scripts / "python"
    run(*pip, "install", "--no-compile", "trimesh")
    check_converter(scripts / "nearpair", PATH="")


def test_the_wheel_is_typed_and_holds_no_c_library(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert {"nearpair/py.typed", "nearpair/_core.pyi", "nearpair/dask/__init__.py"} <= set(names)
    assert not [name for name in names if name.endswith((".a", ".c", ".h", ".cmake", ".pc"))]


def test_the_wheel_keeps_to_the_stable_abi(run, wheel):
    assert "-cp311-abi3-" in wheel.name
    run(sys.executable, "-m", "abi3audit", "--strict", wheel)


def test_the_extension_exports_only_its_entry_point(run, wheel, tmp_path):
    extension = zipfile.ZipFile(wheel).extract("nearpair/_core.abi3.so", tmp_path)
    assert run("nm", "-D", "--defined-only", extension).split()[2::3] == ["PyInit__core"]


def test_auditwheel_makes_it_a_portable_wheel(run, wheel, check_install, tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])  # For patchelf.
    run(sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", tmp_path, wheel, PATH=path)
    [repaired] = tmp_path.glob("*-abi3-m*linux*.whl")
    assert not [name for name in zipfile.ZipFile(repaired).namelist() if ".libs/" in name]
    check_install(repaired)


def test_git_installs(source, settings, check_install):
    check_install(*settings, f"git+{source.as_uri()}")
