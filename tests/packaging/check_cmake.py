"""`cmake --install` gives a library that other projects can use, and so does add_subdirectory."""

import re
import shlex
import subprocess
import sys
import zlib

import pytest

OUTPUTS = {
    "closest.c": "0 2 5\n1 3 12\n1 2 45\n",
    "kept_index.c": "depot 2 at 5\ndepot 1 at 5\n",
    "moving_balls.c": (
        "step 0: a gap of 3.07\n"
        "step 1: a gap of 1.59\n"
        "step 2: a gap of 0.12\n"
        "step 3: a gap of -1.31, 1 touches 4, 2 touches 3, 2 touches 4\n"
    ),
}
# Names may be added, and never removed.
EXPORTED = """
    algorithm_name closest_pair closest_pairs count_pairs cursor_close cursor_next
    cursor_open_within default_memory_budget default_threads distance_quantile farthest_pairs groups
    kth_distance minimum_spanning_tree nearest_neighbors neighbors_free pairs_free pairs_within simd
    status_text stream_pairs_within version closest_pairs_with_sort count_weighted_pairs
    index_bytes index_copy_points index_create index_free index_nearest index_points index_within
    nearest_neighbors_within pairs_within_radii contacts_free periodic_pairs shortest_period
    groups_with_min_points minimum_spanning_tree_with_min_points extract_clusters thin match
    neighbor_counts thin_against sample recycler release_memory dynamic_create dynamic_restore
    dynamic_free dynamic_count dynamic_next_id dynamic_bytes dynamic_copy dynamic_add dynamic_remove
    dynamic_nearest dynamic_within dynamic_neighbors dynamic_pairs_within dynamic_closest_pair
    dynamic_pairs_within_radii
"""


@pytest.fixture(scope="module")
def build(run, unoptimised):
    def build(project, folder, *settings):
        defines = [f"-D{s}" for s in ("CMAKE_BUILD_TYPE=Release", *unoptimised, *settings)]
        run("cmake", "-S", project, "-B", folder, *defines)
        run("cmake", "--build", folder)

    return build


@pytest.fixture(scope="module")
def prefix(run, build, source, tmp_path_factory):
    """Moved after it is installed, and its build with it, so that no absolute path can work."""
    folder = tmp_path_factory.mktemp("install")
    build(source, folder / "build", "CMAKE_INSTALL_LIBDIR=lib")
    run("cmake", "--install", folder / "build", "--prefix", folder / "staged")
    (folder / "build").rename(folder / "old-build")
    return (folder / "staged").rename(folder / "prefix")


@pytest.fixture
def check_consumer(run, build, source, tmp_path):
    def check(*settings):
        example = f"EXAMPLE={source}/examples/closest.c"
        build(source / "tests" / "packaging" / "consumer", tmp_path, example, *settings)
        for library in ("nearpair", "shared", "static"):
            for language in ("c", "cpp"):
                assert run(tmp_path / f"{library}_{language}") == OUTPUTS["closest.c"]
        assert "[libnearpair.so.1]" in run("readelf", "-d", tmp_path / "shared_c")
        assert "libnearpair" not in run("readelf", "-d", tmp_path / "static_c")

    return check


def test_the_command_and_its_manual_page(prefix, check_command):
    check_command(prefix / "bin" / "nearpair")
    assert ".TH NEARPAIR 1" in (prefix / "share/man/man1/nearpair.1").read_text()


def test_the_converter_is_found_through_a_link(run, prefix, check_converter, tmp_path):
    """Its Python has the library, but not nearpair's own packages."""
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv" / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", "trimesh")
    (tmp_path / "link").symlink_to(prefix / "bin" / "nearpair")
    check_converter(tmp_path / "link", NEARPAIR_PYTHON=str(python))
    check_converter(tmp_path / "link", PATH=str(python.parent))


@pytest.mark.parametrize(("library", "table"), [("libnearpair.so", "-D"), ("libnearpair.a", "-g")])
def test_only_the_interface_is_exported(run, prefix, library, table):
    lines = run("nm", table, "--defined-only", "-A", prefix / "lib" / library).splitlines()
    assert {line.split()[-1] for line in lines} == {f"nearpair_{n}" for n in EXPORTED.split()}


def test_the_header_declares_just_those_names(prefix):
    header = (prefix / "include" / "nearpair.h").read_text()
    declared = re.findall(r"^NEARPAIR_API [^(;]*\bnearpair_(\w+)\(", header, re.MULTILINE)
    assert sorted(declared) == sorted(EXPORTED.split())


def test_the_soname_follows_the_structs(run, prefix, source):
    """If this fails, raise SOVERSION in cmake/Distribute.cmake, and note the new pair here."""
    header = re.sub(r"/\*.*?\*/", "", (source / "include/nearpair.h").read_text(), flags=re.S)
    structs = "".join("".join(re.findall(r"typedef struct \w+ \{.*?\}", header, re.S)).split())
    soname = re.findall(r"soname: \[(.*)\]", run("readelf", "-d", prefix / "lib/libnearpair.so"))
    assert (soname, zlib.crc32(structs.encode())) == (["libnearpair.so.1"], 961104744)


@pytest.mark.parametrize(
    "flags", ["-O2", "-ffast-math -ffp-contract=off -DNEARPAIR_FP_CONTRACT_OFF"]
)
def test_inexact_arithmetic_does_not_compile(source, flags):
    line = ["cc", "-fsyntax-only", "-Iinclude", "-Isrc", *flags.split(), "src/space/space.c"]
    done = subprocess.run(line, cwd=source, capture_output=True, text=True)
    assert done.returncode != 0
    assert re.search("#error.*nearpair", done.stderr)


def test_find_package(prefix, version, check_consumer):
    for wanted in (version, "0.1"):
        check_consumer(f"CMAKE_PREFIX_PATH={prefix}", f"WANTED_VERSION={wanted}")


def test_every_preset_can_be_read(run, source):
    listed = run("cmake", "-S", source, "--list-presets=all")
    assert set(re.findall(r'"(\w+)"', listed)) == {"release", "test", "debug", "sanitize", "fuzz"}


@pytest.mark.parametrize("static", [False, True])
@pytest.mark.parametrize("compiler", ["cc -std=c99", "c++ -std=c++11 -xc++"])
def test_pkg_config(run, prefix, source, version, tmp_path, compiler, static):
    def pkg_config(*options):
        search = str(prefix / "lib" / "pkgconfig")
        return shlex.split(run("pkg-config", *options, "nearpair", PKG_CONFIG_PATH=search))

    assert pkg_config("--modversion") == [version]
    flags = pkg_config("--cflags", "--libs", *["--static"] * static)
    flags += ["-static" if static else f"-Wl,-rpath,{prefix}/lib"]
    for example in (source / "examples").glob("*.c"):
        run(*compiler.split(), example, "-o", tmp_path / "example", *flags)
        assert run(tmp_path / "example") == OUTPUTS[example.name]


def test_fetch_content(run, source, check_consumer, tmp_path):
    check_consumer(f"NEARPAIR_SOURCE={source}")
    run("cmake", "--install", tmp_path, "--prefix", tmp_path / "prefix")
    assert not (tmp_path / "prefix").exists()


def test_the_version_is_written_in_one_place(run, source, version):
    files = run("git", "-C", source, "grep", "-lF", version, "--", ":!*.md", ":!*.svg", ":!*.csv")
    assert files.split() == ["include/nearpair.h"]
