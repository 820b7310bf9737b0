import gzip
import io
import zipfile

import pandas as pd
import pytest
from scipy import sparse

from ndmdnd_jax.reading import limits
from ndmdnd_jax.support import memory
from tests.reading.helpers import refusal

MATRIX = "%%MatrixMarket matrix "
ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
LAUGHS = f'<!DOCTYPE graphml [<!ENTITY e0 "ha">{ENTITIES}]><graphml>&e9;</graphml>'
TOO_MUCH = {
    "pajek": ("*Vertices 4000000000\n*Arcs\n1 2\n", "4,000,000,000 nodes"),
    "pajek matrix": ("*Vertices 20000\n*Matrix\n0 1\n", "has 2 entries"),
    "mtx": (MATRIX + "coordinate real general\n3000000000 3000000000 1\n1 2 1\n", "limit"),
    "mtx entries": (MATRIX + "coordinate real general\n9 9 9000000000\n1 2 1\n", "holds 1"),
    "mtx array": (MATRIX + "array real general\n900000 900000\n1\n", "holds 1"),
    "gml": ("graph [ " + "a [ " * 5000, "nests deeper"),
    "graphml": ("<graphml>" + "<a>" * 5000, "nests deeper"),
    "json": ('[["a", ' + "[" * 150 + "]" * 152, "nests deeper"),
    "json field": ('[{"from": "a", "to": ' + "[" * 9000 + "]" * 9000 + "}]", "nests deeper"),
    "dl matrices": ("dl n=1 nm=99999999999 diagonal=absent\ndata:\n", "too short"),
    "dl half": ("dl nr=40000000 nc=1 format=upperhalf\ndata:\n1\n", "half matrix"),
    "entities": (LAUGHS, "XML entities"),
    "columns": ("a," * 30_000 + "b\n", "columns"),
}


@pytest.mark.parametrize("kind", TOO_MUCH)
def test_small_files_that_ask_for_too_much(file, kind):
    text, expected = TOO_MUCH[kind]
    assert expected in refusal(file(text))


def test_a_sparse_matrix_of_billions_of_nodes():
    assert "over the limit" in refusal(sparse.coo_array((4 * 10**9, 4 * 10**9)))


def test_packed_bombs(file):
    zeros = b"0" * (limits.FREELY_UNPACKED_BYTES + 1)
    workbook = io.BytesIO()
    with zipfile.ZipFile(workbook, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", zeros)
    for bomb in (gzip.compress(zeros[: 10**6]) * 1000, workbook.getvalue()):
        assert "200 times its size" in refusal(file(bomb))


def test_a_file_over_the_size_limit(file, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10)
    assert "over the limit" in refusal(file("a,b\n" * 3))


def test_input_within_the_limits_must_still_fit_in_memory(file, tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 10**7)
    assert "needs about 8.0 GB" in refusal(file("*Vertices 40000000\n"))
    pd.DataFrame({"source": [1] * 200_000, "target": 2}).to_parquet(tmp_path / "long")
    assert "of memory" in refusal(tmp_path / "long")
