"""Embeddings: the cosine distance, and floats and halves kept in their own types."""

import io

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from .command import all_pairs, assert_distances, euclidean, run

VECTORS = np.random.default_rng(16).normal(size=(12, 150))
VECTORS[7] = 3 * VECTORS[2] + 0.01 * VECTORS[0]


def saved(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["<f2", ">f2", "<f4", ">f4", "<f8"])
@pytest.mark.parametrize("order", "CF")
def test_every_type_gives_the_distances_of_its_values(kind, order):
    array = np.array(VECTORS, kind, order=order)
    values = array.astype(float)
    assert_distances(all_pairs("-", data=saved(array)), euclidean(values, values))
    units = values[:, 3:] / np.linalg.norm(values[:, 3:], axis=1, keepdims=True)
    outcome = all_pairs("--metric", "cosine", "--columns", "4-150", "-", data=saved(array))
    assert_distances(outcome, 1 - units @ units.T)


@pytest.mark.parametrize("kind", ["f2", "f4", "f8"])
def test_no_infinity_or_nan_slips_through(kind):
    array = np.full((151, 150), np.finfo(kind).max, kind)
    array[np.arange(150), np.arange(150)] = np.resize([np.nan, np.inf, -np.inf], 150)
    assert run("thin", "-r", 0, "--skip-invalid", "-", data=saved(array)).rows == [["150"]]
    errors = run("closest", "-", data=saved(array[70:]), status=1).errors
    assert "infinity in column 71" in errors


@pytest.mark.parametrize("kind", ["f2", "f4"])
def test_narrow_types_are_not_widened(tmp_path, kind):
    array = np.ones((1000, 768), kind)
    np.save(tmp_path / "a.npy", array)
    (one := tmp_path / "b.npy").write_bytes(saved(array[:1]))
    flags = "--algorithm", "brute", tmp_path / "a.npy", one
    outcome = run("closest", "--memory-budget", 1000, *flags, status=1)
    assert f"{array.nbytes / 2**20:.4g} MiB" in outcome.errors


def test_weights_beside_floats():
    array = np.float32([[0, 0, 2], [3, 4, 0.5], [9, 9, 7]])
    assert run("count", "-r", 5, "--weights", 3, "-", data=saved(array)).rows == [["5.0", "1.0"]]


@pytest.mark.parametrize("kind", ["f4", pytest.param("f2", marks=pytest.mark.slow)])
def test_a_parquet_file_of_vectors_loses_its_duplicates(tmp_path, kind):
    array, names = VECTORS.astype(kind), [f"{at:03}" for at in range(12)]
    vectors = pa.FixedSizeListArray.from_arrays(array.ravel(), 150)
    pq.write_table(pa.table({"name": names, "e": vectors}), path := tmp_path / "a.parquet")
    flags = "--metric", "cosine", "--with", "all", "--format", "npy"
    outcome = run("thin", "-r", 0.01, *flags, path)
    found, kept = np.load(io.BytesIO(outcome.raw)), [at for at in range(12) if at != 7]
    assert found["name"].tolist() == [names[at] for at in kept]
    np.testing.assert_array_equal(found["e"], array[kept], strict=True)
    assert "11 points in 150-D" in run("closest", "-", data=outcome.raw).errors


def test_a_row_of_zeros_has_no_direction():
    errors = run("closest", "--metric", "cosine", "-", data="1,2\n3,5\n0,0\n", status=1).errors
    assert "row 2" in errors
