"""Results as Parquet, Feather, FITS and xlsx, and outputs that cannot be finished."""

import io
import os
import signal
import subprocess
import time

import astropy.table
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import feather

from .command import COMMAND, assert_leaves, not_on_windows, run, table

pytestmark = pytest.mark.slow

NAMES = ["=1+1", "007", "é水", "<r>x</r>"]
PLACES = "name,x (m),y (m),zip,pop,code\n" + "".join(
    f"{name},{at * at / 3},0.1,0{at},{at},{at}E2\n" for at, name in enumerate(NAMES)
)


def read_sheet(path):
    sheet = openpyxl.load_workbook(path).active
    assert all(cell.data_type != "f" for row in sheet for cell in row)
    return {name: values for name, *values in zip(*sheet.values, strict=True)}


def read_fits(path):
    return {name: own.tolist() for name, own in astropy.table.Table.read(path).columns.items()}


READERS = {
    "parquet": lambda path: pq.read_table(path).to_pydict(),
    "feather": lambda path: feather.read_table(path).to_pydict(),
    "fits": read_fits,
    "xlsx": read_sheet,
}


@pytest.mark.parametrize("kind", READERS)
def test_numbers_are_exact_and_text_is_text(tmp_path, kind):
    path, flags = tmp_path / f"a.{kind}", ["--id", "name", "--with", "zip,pop,code", "-"]
    plain = run("neighbors", *flags, data=PLACES)
    run("neighbors", "-o", path, *flags, data=PLACES)
    found = READERS[kind](path)
    assert list(found) == plain.header
    assert found["distance"] == [*map(float, plain.column("distance"))]
    assert (found["i"], found["j"], found["pop_i"]) == ([0, 1, 2, 3], [1, 0, 1, 2], [0, 1, 2, 3])
    assert (found["name_i"], found["zip_i"][1], found["code_i"][1]) == (NAMES, "01", "1E2")
    run("within", "-r", 0, "-o", path, *flags, data=PLACES)
    assert READERS[kind](path) == {name: [] for name in found}


@pytest.mark.parametrize("kind", ["parquet", "feather", "fits"])
@pytest.mark.parametrize("dtype", ["f2", "f4", "f8"])
def test_vectors_stay_vectors(tmp_path, kind, dtype):
    vectors = np.random.default_rng(1).random((9, 20)).astype(dtype)
    columns = {
        name: pa.FixedSizeListArray.from_arrays(own.ravel(), own.shape[1])
        for name, own in [("v", vectors), ("rgb", np.arange(27).reshape(9, 3))]
    }
    pq.write_table(pa.table(columns), source := tmp_path / "in.parquet")
    run(
        "thin",
        "-r",
        0,
        "--columns",
        "v",
        "--with",
        "all",
        source,
        "-o",
        path := tmp_path / f"a.{kind}",
    )
    assert READERS[kind](path) == {"i": list(range(9))} | pa.table(columns).to_pydict()
    if kind == "parquet":
        assert pq.read_schema(path).field("v").type.value_type == pa.from_numpy_dtype(dtype)


def test_a_long_stream_goes_through_a_pipe():
    flags = "within", "-r", 0.03, "-"
    data = table(np.random.default_rng(2).random((20_000, 2)), ",", "x (km),y (km)")
    found = pq.read_table(io.BytesIO(run(*flags, "--format", "parquet", data=data).raw))
    expected = np.load(io.BytesIO(run(*flags, "--format", "npy", data=data).raw))
    assert found.schema.field("distance").metadata == {b"unit": b"km"}
    assert len(found) > 500_000
    np.testing.assert_array_equal(
        np.sort(found.to_pandas().to_records(index=False).astype(expected.dtype)), np.sort(expected)
    )


def test_too_many_rows_for_a_sheet_are_refused_before_the_search(tmp_path):
    assert (
        "at most 1048575 rows"
        in run(
            "within", "-r", 1, "-o", tmp_path / "a.xlsx", "-", data="0\n" * 9999, status=1
        ).errors
    )
    assert_leaves(tmp_path, [])


def test_the_summary_counts_the_guarded_cells():
    assert "before 2 cells" in run("neighbors", "--with", "name", "-", data=PLACES).errors
    assert (
        "before"
        not in run("neighbors", "--with", "name", "--format", "json", "-", data=PLACES).errors
    )


@pytest.mark.parametrize(
    ("flag", "name", "library"), [("-o", "a.xlsx", "xlsxwriter"), ("--plot", "a.png", "matplotlib")]
)
def test_a_missing_library_is_named_before_any_reading(tmp_path, flag, name, library):
    (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.modules['{library}'] = None")
    settings = os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    errors = run("closest", flag, tmp_path / name, "none.csv", status=1, env=settings).errors
    assert f"pip install {library}" in errors
    assert_leaves(tmp_path, [tmp_path / "sitecustomize.py"])


@not_on_windows("Windows has no ulimit")
@pytest.mark.parametrize(
    "flags",
    [
        "neighbors -o a.parquet",
        "neighbors -o a.feather",
        "neighbors -o a.fits",
        "neighbors -o a.xlsx",
        "thin -r 0 --rows -o a.parquet",
        "closest -o a.csv --plot a.png",
    ],
)
def test_a_full_disk_leaves_the_old_file(tmp_path, flags):
    pd.DataFrame(np.random.default_rng(3).random((9000, 2)), columns=["x", "y"]).to_parquet(
        source := tmp_path / "in.parquet"
    )
    (folder := tmp_path / "out").mkdir()
    (old := folder / flags.split()[-1]).write_text("old")
    limited = ["sh", "-c", 'ulimit -f 40 && exec "$0" "$@"', COMMAND, *flags.split(), source]
    import matplotlib.font_manager  # noqa: F401 - Its cache would be cut short, as would bytecode.

    settings = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(limited, cwd=folder, capture_output=True, text=True, env=settings)
    assert (done.returncode, old.read_text(), list(folder.iterdir())) == (1, "old", [old])
    assert "cannot write it: File too large" in done.stderr


@not_on_windows("Windows has Ctrl-C, but no other signals")
def test_ctrl_c_leaves_nothing(tmp_path):
    np.save(source := tmp_path / "in.npy", np.random.default_rng(4).random((300_000, 2)))
    (folder := tmp_path / "out").mkdir()
    with subprocess.Popen(
        [COMMAND, "within", "-q", "-r", "9", source, "-o", folder / "a.parquet"]
    ) as command:
        while command.poll() is None and not any(own.stat().st_size for own in folder.iterdir()):
            time.sleep(0.01)
        command.send_signal(signal.SIGINT)
    assert (command.returncode, list(folder.iterdir())) == (-signal.SIGINT, [])
