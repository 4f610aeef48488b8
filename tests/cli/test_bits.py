"""Hashes and fingerprints in files."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest

from .command import all_pairs, assert_distances, run

HASHES = [
    0x0123456789012345,
    0xFFD8E0C0C0E0F0FF,
    0x1234567E12345678,
    0xFFD8E0C0C0E0F0FE,
    5,
    0xABC << 40,
]
DISTANCES = np.array([[(a ^ b).bit_count() for b in HASHES] for a in HASHES])
SIGNED = np.array(HASHES, np.uint64).view(np.int64)
HAMMING = "--metric", "hamming"


def lines(pattern, header="", values=HASHES):
    return header + "".join(pattern.format(own, at) + "\n" for at, own in enumerate(values))


@pytest.mark.parametrize(
    "data",
    [
        lines("{:016x}"),
        lines("{:016X}", "hash\n"),
        lines("{:x}"),
        lines("{:#x}"),
        lines("{:#b}"),
        lines("{:064b}"),
        lines("\\x{:016x}", "h\n"),
        lines("{}"),
        lines("{}", values=SIGNED),
        lines("{:016x}  pictures/{}.jpg"),
        lines("{1}.jpg,{0:016x}"),
        lines('{1};"{0:016x}";640;480', "id;value;width;height\n"),
        lines("{1}.jpg\t{0}\t64{1}", "file\tsimhash\twidth\n"),
        lines("{1:032x},{0:016x},47.1,8.{1}", "md5,phash,lat,lon\n"),
        "".join(" ".join(map(str, own.to_bytes(8))) + "\n" for own in HASHES),
        "v\n" + "".join(f'"{list(own.to_bytes(8))}"\n' for own in HASHES),
    ],
)
def test_text(data):
    outcome = all_pairs(*HAMMING, "-", data=data)
    assert_distances(outcome, DISTANCES)
    assert "metric hamming, in bits" in outcome.errors


def test_binary_files_agree_with_text(tmp_path):
    (tmp_path / "a.txt").write_text(lines("{:016x}"))
    packed = np.array([list(own.to_bytes(8)) for own in HASHES], np.uint8)
    for at, array in enumerate([SIGNED, SIGNED.astype(">i8"), packed, np.asfortranarray(packed)]):
        np.save(tmp_path / f"{at}.npy", array)
    columns = [SIGNED, [own.tobytes() for own in packed], list(packed), lines("{:016x}").split()]
    for at, column in enumerate(columns):
        table = pa.table({"fingerprint": column, "weight": np.arange(6) / 3})
        pyarrow.parquet.write_table(table, tmp_path / f"{at}.parquet")
    for path in tmp_path.iterdir():
        found = all_pairs(*HAMMING, tmp_path / "a.txt", path).numbers[:, 2]
        assert np.array_equal(found, DISTANCES.ravel()), path.name


def test_long_fingerprints_and_kept_rows(tmp_path):
    table = pa.table({"name": list("abcdef"), "fp": [f"{own:016x}" * 32 for own in HASHES]})
    pyarrow.parquet.write_table(table, source := tmp_path / "in.parquet")
    assert_distances(all_pairs(*HAMMING, source), 32 * DISTANCES)
    run("thin", "--metric", "jaccard", "-r", 0.1, "--rows", "-o", tmp_path / "out.parquet", source)
    assert pyarrow.parquet.read_table(tmp_path / "out.parquet") == table.take([0, 1, 2, 4, 5])


def test_other_columns_keep_their_jobs():
    data = lines("{1},{0:016x},1.5", "n,h,w\n")
    assert run("closest", *HAMMING, "--with", "h", "-", data=data).text.splitlines()[1:] == [
        "1,3,1.0,ffd8e0c0c0e0f0ff,ffd8e0c0c0e0f0fe"
    ]
    assert run("count", *HAMMING, "-r", 1, "--weights", "w", "-", data=data).numbers[0, 1] == 2.25
    assert (
        len(all_pairs(*HAMMING, "--skip-invalid", "-", data=data + "6,,1\n7,ff,1\n").numbers) == 15
    )


def test_a_checksum_beside_coordinates_is_no_bar():
    assert (
        len(all_pairs("-", data=lines("{:016x},{},0.5", "md5,a,b\n", HASHES[1:4:2])).numbers) == 1
    )


@pytest.mark.parametrize(
    ("data", "flags", "words"),
    [
        (lines("{:016x}", values=HASHES[1::2]), [], "--metric hamming or --metric jaccard"),
        (lines("{1}.jpg,{0:016x}", "file,h\n", HASHES[1::2]), [], "--metric hamming"),
        (lines("{0:016x},64{1},480", "phash,w,h\n", HASHES[1::2]), [], "--metric hamming"),
        (lines("{:016x}") + "00ff\n", HAMMING, "not 16 hexadecimal digits"),
        (lines("{:016x}") + "0" * 64 + "\n", HAMMING, "not 16 hexadecimal digits"),
        ("1234567812345678\n8765432187654321\n", HAMMING, "decimal or hexadecimal"),
        ("1234567812345678123\n" * 3 + "123456781234567812f\n", HAMMING, "not a whole number"),
        ("-5000\n77777\n", HAMMING, "32 bits or 64"),
        ("1,0.5\n0,1\n", HAMMING, "from 0 to 255"),
    ],
)
def test_refusals(data, flags, words):
    assert words in run("closest", *flags, "-", data=data, status=1).errors
