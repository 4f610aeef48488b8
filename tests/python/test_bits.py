"""The forms in which programs hold hashes and fingerprints all mean the same bits."""

import pickle
import tracemalloc

import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import nearpair
import nearpair.dask

RNG = np.random.default_rng(0)
HASHES = RNG.integers(0, 2**64, 300, np.uint64)
HASHES[1::3] = HASHES[::3] ^ (np.uint64(5) << RNG.integers(0, 60, 100, np.uint64))
HASHES[:2] = 1, 2**64 - 1
BYTES = HASHES.astype(">u8").view(np.uint8).reshape(-1, 8)
DIGITS = [f"{own:016x}" for own in HASHES.tolist()]
DISTANCES = np.array([[(a ^ b).bit_count() for b in HASHES.tolist()] for a in HASHES.tolist()])
HAMMING = {"metric": "hamming"}
OTHER_COLUMNS = {"width": RNG.integers(300, 900, 300), "path": [f"{at}.jpg" for at in range(300)]}


class ImageHash:
    def __init__(self, digits):
        self.hash = digits

    def __str__(self):
        return self.hash


FORMS = {
    "uint64": HASHES,
    "int64": HASHES.view(np.int64),
    "a column": HASHES[:, None],
    "big-endian": HASHES.astype(">u8"),
    "every other": np.repeat(HASHES, 2)[::2],
    "uint32": HASHES.astype(">u8").view(">u4").astype(np.uint32).reshape(-1, 2),
    "uint16 by columns": np.asfortranarray(BYTES.view(">u2").astype(np.uint16)),
    "bytes": BYTES,
    "bytes as floats": BYTES.astype(float),
    "Booleans": np.unpackbits(BYTES, axis=1).astype(bool),
    "integers": HASHES.tolist(),
    "digits": DIGITS,
    "capitals": np.char.upper(DIGITS),
    "hex()": [hex(own) for own in HASHES.tolist()],
    "bytes objects": [own.tobytes() for own in BYTES],
    "an array of bytes": np.ascontiguousarray(BYTES).view("S8").ravel(),
    "imagehash": list(map(ImageHash, DIGITS)),
    "a series": pd.Series(DIGITS),
    "a series of integers": pd.Series(HASHES),
    "a Polars series": pl.Series(DIGITS),
    "an Arrow array": pa.array(DIGITS),
    "pandas": pd.DataFrame({"sha": DIGITS[::-1], "phash": DIGITS} | OTHER_COLUMNS),
    "pandas, of integers": pd.DataFrame({"hash": HASHES.view(np.int64)} | OTHER_COLUMNS),
    "pandas, of bytes": pd.DataFrame({"h": [own.tobytes() for own in BYTES]} | OTHER_COLUMNS),
    "pandas, of vectors": pd.DataFrame({"v": list(BYTES)} | OTHER_COLUMNS),
    "Polars": pl.DataFrame({"dhash": HASHES} | OTHER_COLUMNS),
    "Arrow": pa.table({"h": pa.array([own.tobytes() for own in BYTES], pa.binary(8))}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    given = FORMS[form]
    i, j = np.triu_indices(300, 1)
    alone = nearpair.pairs_within(given, 64, "index", **HAMMING)
    assert np.array_equal(alone.distance, DISTANCES[i, j])
    for partner in HASHES, DIGITS, nearpair.Index(HASHES, **HAMMING):
        beside = nearpair.pairs_within(given, 64, "index", other=partner, **HAMMING)
        assert np.array_equal(beside.distance, DISTANCES.ravel())


def test_bits_that_are_not_packed():
    due = nearpair.closest_pairs(BYTES, 50, metric="jaccard")
    bits = np.unpackbits(BYTES, axis=1)
    for given in bits, bits.tolist(), bits.astype(float), ["".join(map(str, own)) for own in bits]:
        assert nearpair.closest_pairs(given, 50, metric="jaccard") == due
    wide = [own << 150 for own in HASHES.tolist()]
    assert nearpair.closest_pairs(wide, 50, metric="jaccard") == due


def test_digits_with_no_letter_are_hexadecimal():
    assert nearpair.closest_pair(["10", "08"], **HAMMING).distance == 2
    assert nearpair.Index(["1234abcd", "12345678"], **HAMMING).nearest("12345678").index == 1


@pytest.mark.parametrize(
    "column", [lambda own: pd.Series(own, dtype="Int64"), pl.Series, pa.array, list]
)
def test_integers_with_a_gap_keep_their_bits(column):
    given = column([-1, None, 2**62 + 1, 2**62])
    assert nearpair.closest_pair(given, skip_invalid=True, **HAMMING) == (2, 3, 1)


def test_an_index():
    index = pickle.loads(pickle.dumps(nearpair.Index(DIGITS, **HAMMING)))
    assert np.array_equal(index.copy_points(), BYTES)
    for one in (
        DIGITS[3],
        HASHES[3],
        int(HASHES[3]),
        BYTES[3],
        BYTES[3].tobytes(),
        BYTES[3].tolist(),
        HASHES[3:4],
    ):
        distance, found = index.nearest(one, 2)
        assert (distance.tolist(), found.tolist()) == ([[0, 2]], [[3, 4]])
        assert index.within(one, 2).j.tolist() == [3, 4]
    assert index.nearest(HASHES[:8]).index.ravel().tolist() == list(range(8))
    assert nearpair.count_pairs(index, 2) == (np.triu(DISTANCES <= 2, 1)).sum()
    with pytest.raises(ValueError, match="built with the hamming metric"):
        index.nearest(HASHES, metric="jaccard")


def test_labels_gaps_and_rows():
    frame = pd.DataFrame({"phash": DIGITS, "album": np.arange(300) // 4 % 5})
    frame.loc[7, "phash"] = None
    with pytest.raises(ValueError, match="row 7 .* skip_invalid"):
        nearpair.closest_pair(frame, **HAMMING)
    found = nearpair.pairs_within(frame, 20, "index", by="album", skip_invalid=True, **HAMMING)
    album = frame["album"].to_numpy()
    due = np.triu((DISTANCES <= 20) & (album[:, None] == album), 1)
    due[7] = due[:, 7] = False
    assert sorted(np.c_[found.i, found.j].tolist()) == np.argwhere(due).tolist()
    kept = nearpair.deduplicate(frame.dropna(), 2, **HAMMING)
    assert len(kept) == 299 - 98


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (DIGITS, {}, 'metric="hamming" or metric="jaccard"'),
        (pd.Series(DIGITS), {}, 'metric="hamming"'),
        (FORMS["pandas"], {}, 'metric="hamming" or metric="jaccard"'),
        ([*DIGITS, "00ff"], HAMMING, "row 300 .* not 16 hexadecimal digits"),
        ([*DIGITS, "g" * 16], HAMMING, "row 300 .* not 16 hexadecimal digits"),
        ([[0.0, 1], [0.5, 1]], HAMMING, "row 1 has 0.5, but packed bits are bytes"),
        (HASHES.astype(float), HAMMING, "row 1 has 1.8.*bytes"),
        (HASHES, HAMMING | {"other": BYTES[:, :4]}, "8 bytes for each point, but other has 4"),
        (HASHES, HAMMING | {"box": 3}, "does not apply with the hamming metric"),
        (pd.DataFrame({"a": DIGITS, "b": DIGITS}), HAMMING, "more than one column holds bits"),
    ],
)
def test_refusals(given, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nearpair.closest_pair(given, **options)


@pytest.mark.parametrize(("dtype", "metric"), [("u8", "hamming"), ("i1", "cosine"), ("u1", 1)])
def test_integers_are_read_in_place(dtype, metric):
    given = RNG.integers(1, 120, (3000, 256)).astype(dtype)
    nearpair.closest_pair(given[:9], metric=metric)
    tracemalloc.start()
    found = nearpair.closest_pairs(given, 9, metric=metric)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < given.nbytes / 4
    assert found == nearpair.closest_pairs(given.astype(float), 9, metric=metric)


def test_bfloat16():
    narrow = RNG.normal(size=(500, 70)).astype(pytest.importorskip("ml_dtypes").bfloat16)
    assert nearpair.closest_pairs(narrow, 9) == nearpair.closest_pairs(narrow.astype(float), 9)
    assert nearpair.Index(narrow).nearest(narrow[7]).index == 7
    assert nearpair.Index(narrow).nbytes < nearpair.Index(narrow.astype(np.float32)).nbytes


@pytest.mark.parametrize(("metric", "radius"), [("hamming", 2), ("jaccard", 0.1), ("jaccard", 1)])
def test_dask(metric, radius):
    frame = dask.dataframe.from_pandas(FORMS["pandas"], 4)
    due = nearpair.count_pairs(HASHES, radius, metric=metric)
    for given in (
        dask.array.from_array(HASHES, 70),
        dask.array.from_array(BYTES, (70, 3)),
        frame,
        frame["phash"],
        DIGITS,
    ):
        assert nearpair.dask.count_pairs(given, radius, metric=metric) == due
    found = nearpair.dask.closest_pairs(dask.array.from_array(HASHES, 70), 150, metric=metric)
    assert found == nearpair.closest_pairs(HASHES, 150, metric=metric)
