import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from ndmdnd_jax import NdmdndWarning, read_network
from tests.reading.helpers import edges_of, refusal

TEXT = "source,target\nSociété Générale,Müller\n"
EDGES = {("Société Générale", "Müller"): 1}


def zipped(content, names=("edges.csv",)):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in names:
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_packed_files_are_read_and_cut_ones_refused(file, pack):
    packed = pack(TEXT.encode())
    assert edges_of(read_network(file(packed))) == EDGES
    assert "packed file" in refusal(file(packed[:-12]))


def test_standard_input_and_open_files(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode()))))
    for data in ("-", io.StringIO(TEXT), io.BytesIO(TEXT.encode())):
        assert edges_of(read_network(data)) == EDGES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(file, encoding):
    assert edges_of(read_network(file(TEXT.encode(encoding)))) == EDGES


@pytest.mark.parametrize(
    ("encoding", "source", "target"),
    [
        ("cp1252", "Société Générale €", "Müller"),
        ("cp1251", "Сбербанк России", "Газпром нефть"),
        ("cp932", "トヨタ自動車株式会社", "日本生命保険相互会社"),
    ],
)
def test_code_pages_are_guessed_aloud(file, encoding, source, target):
    path = file(f"source,target\n{source},{target}\n".encode(encoding))
    with pytest.warns(NdmdndWarning, match=encoding):
        assert edges_of(read_network(path)) == {(source, target): 1}
    assert edges_of(read_network(path, encoding=encoding)) == {(source, target): 1}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (TEXT.encode() + b"caf\xe9,b\n", "Line 3 is not valid utf-8"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (zipped(TEXT, ["README", "b.pdf"]), "no table"),
    ],
    ids=["stray byte", "image", "no data"],
)
def test_unreadable_content(file, content, expected):
    assert expected in refusal(file(content))


def test_unreadable_paths_are_named(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        assert refusal(path).startswith(f"{path}: ")
