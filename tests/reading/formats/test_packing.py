"""Where a library's reader would lose or misread a part of a file."""

import bz2
import gzip
import lzma
import struct
import tracemalloc
import zipfile

import openpyxl
import pyarrow as pa
import pytest
import xlwt
from pyarrow import parquet

from ndmdnd_jax import read_network
from tests.reading.helpers import HOLDINGS, edges_of, refusal, zipped

METHODS = [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_every_stream_is_read_or_its_damage_named(file, packer):
    first, second = packer.compress(b"a,b\n"), packer.compress(b"b,c\n")
    assert read_network(file(first + bytes(8) + second + bytes(4))).num_edges == 2
    for damaged in (b"?" + second[1:], second[:-9]):
        assert "Cannot read this as a packed file" in refusal(file(first + damaged))


@pytest.mark.parametrize("method", METHODS)
def test_a_zip_member_that_understates_its_size(file, method):
    assert read_network(file(zipped({"edges": "a,b\n"}, method))).num_edges == 1
    size = 40_000_000 if method == zipfile.ZIP_BZIP2 else 100_000
    bomb = zipped({"edges": bytes(size)}, method)
    path = file(bomb.replace(struct.pack("<I", size), struct.pack("<I", 100)))
    tracemalloc.start()
    message = refusal(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "larger than the archive says" in message
    assert peak < 30_000_000


@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_s_delta_encodings(tmp_path, encoding):
    table = pa.table({"source": ["a", "ab"], "target": ["b", "c"], "weight": [1, 2]})
    encodings = {"source": encoding, "weight": "DELTA_BINARY_PACKED"}
    parquet.write_table(table, tmp_path / "t", use_dictionary=False, column_encoding=encodings)
    assert edges_of(read_network(tmp_path / "t")) == {("a", "b"): 1, ("ab", "c"): 2}


@pytest.mark.parametrize(
    ("style", "size"),
    [("0.0%", 50), ('0.0%" of all"', 50), ("0.0_%", 0.5), ('0.0" %"', 0.5), ("0.0\\%", 0.5)],
)
def test_only_a_true_percent_format_multiplies(tmp_path, style, size):
    book = openpyxl.Workbook()
    for row in (["source", "target", "weight"], ["a", "b", 0.5]):
        book.active.append(row)
    book.active["C2"].number_format = style
    book.save(tmp_path / "book")
    assert read_network(tmp_path / "book").total_weight == size


def test_merged_cells_name_each_of_their_rows(tmp_path):
    rows = [["Company", "Holder", "%"], ["Acme", "North", 12.5], [None, "South", 40]]
    rows.append(["Bolt", "North", 3])
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    sheet = old.add_sheet("Holders", cell_overwrite_ok=True)
    for at, row in enumerate(rows):
        new.active.append(row)
        for column, value in enumerate(row):
            sheet.write(at, column, value)
    new.active.merge_cells("A2:A3")
    sheet.write_merge(1, 2, 0, 0, "Acme")
    for book in (new, old):
        book.save(str(tmp_path / "book"))
        assert edges_of(read_network(tmp_path / "book")) == HOLDINGS
