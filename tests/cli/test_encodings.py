"""Text is UTF-8 unless a mark or an option says otherwise, and other bytes pass unchanged."""

import gzip
import io
import json

import numpy as np
import pytest

from .command import all_pairs, assert_refused, run

NAMES = {
    "cp1251": ["Москва", "Казань"],
    "windows-1252": ["Zürich", "Š€"],
    "iso-8859-2": ["Łódź", "Plzeň"],
    "shift_jis": ["東京", "大阪"],
    "utf-16le": ["東京", "𝒳"],
    "utf-16be": ["東京", "𝒳"],
}


def places(encoding):
    first, second = NAMES[encoding]
    return f"name,x,y\n{first},0,0\n{second},3,4\n".encode(encoding)


@pytest.mark.parametrize("encoding", NAMES)
def test_a_stated_encoding(encoding):
    outcome = all_pairs(
        "--id", "name", "--encoding", encoding, "-", data=gzip.compress(places(encoding))
    )
    assert outcome.rows == [["0", "1", "5.0", *NAMES[encoding]]]


@pytest.mark.parametrize("encoding", ["utf-16le", "shift_jis"])
def test_characters_that_straddle_blocks(encoding):
    names = [NAMES[encoding][at % 2] * (at % 7 + 1) for at in range(40_000)]
    data = "name,x\n" + "".join(f"{name},{2 * at}\n" for at, name in enumerate(names))
    outcome = run(
        "thin", "-r", 1, "--id", "name", "--encoding", encoding, "-", data=data.encode(encoding)
    )
    assert outcome.column("name") == names


@pytest.mark.parametrize("encoding", ["cp1251", "windows-1252", "shift_jis"])
def test_other_bytes_pass_into_csv_alone(encoding, tmp_path):
    data = places(encoding)
    outcome = run("thin", "-r", 1, "--with", "all", "-", data=data)
    assert [line.partition(b",")[2] for line in outcome.raw.splitlines()] == data.splitlines()
    assert "warning" not in outcome.errors
    for flags in (["--format", "json"], ["--format", "npy"], ["--plot", tmp_path / "a.svg"]):
        assert_refused(data, "--encoding", arguments=["--id", "name", *flags])
    assert json.loads(all_pairs("--format", "json", "-", data=data).text)[0]["distance"] == 5


def test_what_cannot_be_read_without_the_encoding():
    data = "Широта,Долгота\n0,0\n0,1\n".encode("cp1251")
    assert_refused(data, "--encoding")
    assert "metric earth" in all_pairs("--encoding", "cp1251", "-", data=data).errors
    assert_refused("lat,lon\n1°2'N,3°4'E\n".encode("cp1252"), "--encoding")
    assert_refused(places("utf-16le"), "--encoding utf-16le")


def test_a_wrong_encoding():
    assert_refused(places("cp1251"), "not utf-8 after 9 bytes", arguments=["--encoding", "utf-8"])
    assert "no encoding" in all_pairs("--encoding", "klingon", "-", data="1\n", status=2).errors
    marked = "name,x\né,0\nü,1\n".encode("utf-8-sig")
    assert all_pairs("--id", 1, "--encoding", "cp1251", "-", data=marked).rows[0][3:] == ["é", "ü"]


def test_the_texts_of_a_binary_file():
    file = io.BytesIO()
    np.save(file, np.array([(b"Z\xfcrich", 0), (b"Bern", 1)], [("name", "S8"), ("x", "f8")]))
    outcome = all_pairs("--id", "name", "--encoding", "cp1252", "-", data=file.getvalue())
    assert outcome.rows[0][3:] == ["Zürich", "Bern"]
