"""Registers that are packed, in parts, damaged or larger than one piece."""

import bz2
import gzip
import io
import json
import lzma
import tracemalloc
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ndmdnd_jax import InputError, read_network
from ndmdnd_jax.reading.formats.registers.json_records import json_records
from tests.reading.helpers import edges_of, read_aloud, refusal, zipped


def line(own, schema, **properties):
    lists = {name: [value] for name, value in properties.items()}
    return json.dumps({"id": own, "schema": schema, "properties": lists}, ensure_ascii=False) + "\n"


NAMES = line("a", "Company", name="Acme") + line("p", "Person", name="Päivi")
STAKE = line("o", "Ownership", owner="p", asset="a", percentage="60")
FILLER = "".join(line(f"n{number}", "Note", text="x" * 1000) for number in range(300))
WHOLE = (NAMES + FILLER + STAKE).encode()
EDGES = {("Päivi", "Acme"): 60}
FORMS = {
    "plain": WHOLE,
    "marked": b"\xef\xbb\xbf" + WHOLE.replace(b"\n", b"\r\n"),
    "utf-16": WHOLE.decode().encode("utf-16"),
    "gzip": gzip.compress(WHOLE),
    "bzip2": bz2.compress(WHOLE),
    "two streams": lzma.compress(WHOLE[:999]) + b"\0" * 4 + lzma.compress(WHOLE[999:]),
    "zip": zipped({"README.txt": "Hello", "1.txt": NAMES, "2.gz": gzip.compress(STAKE.encode())}),
    "zip with lzma": zipped({"all.json": WHOLE}, zipfile.ZIP_LZMA),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_path_an_open_file_and_standard_input(file, monkeypatch, form):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(FORMS[form])))
    for data in (file(FORMS[form]), io.BytesIO(FORMS[form]), "-"):
        assert edges_of(read_network(data)) == EDGES


def test_an_ordinary_open_file_loses_nothing():
    text = "source,target\n" + "".join(f"a{number},b{number}\n" for number in range(30_000))
    for data in (io.StringIO(text), io.BytesIO(zipped({"edges.csv": text}))):
        assert read_network(data).num_edges == 30_000


def test_parts_are_one_register(tmp_path):
    (tmp_path / "1of2.zip").write_bytes(zipped({"1.txt": STAKE}))
    (tmp_path / "2of2.zip").write_bytes(zipped({"2.txt": NAMES}))
    assert edges_of(read_network(tmp_path)) == EDGES
    assert edges_of(read_network(sorted(tmp_path.iterdir()), format="ftm")) == EDGES
    assert "No record describes" in read_aloud(tmp_path / "1of2.zip")[1]
    (tmp_path / "3.csv").write_text("a,b\n")
    assert "3.csv: The JSON is damaged at line 1" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (WHOLE[:-20], "cut short at line 303"),
        (WHOLE.replace(b'"n200", ', b'"n200" '), "damaged at line 203"),
        (WHOLE.replace(b"n200", b"\xff"), "Line 203"),
        (b"[" + STAKE.encode(), "cut short"),
        (FORMS["gzip"][:-30], "cut short"),
        (WHOLE + b"[" * 150 + b"]" * 150, "nests deeper"),
        (WHOLE + b"[" * 10**6, "nests deeper"),
        (WHOLE + b"7", "Record 304"),
        (NAMES, "no current, direct holding"),
    ],
    ids=range(9),
)
def test_damage_is_refused_with_its_place(file, content, words):
    assert words in refusal(file(content))


def test_bad_records_can_be_skipped(file):
    path = file(NAMES + line("x", "Ownership", endDate="soon") + STAKE)
    assert "Record 3 has an unreadable date" in refusal(path)
    network, said = read_aloud(path, skip_bad_rows=True)
    assert edges_of(network) == EDGES
    assert "Skipped 1 bad record" in said


@pytest.mark.parametrize(
    "options", [{"source": "a"}, {"where": "a=b"}, {"weight": "x"}, {"as_of": "all"}]
)
def test_options_for_tables_are_refused(file, options):
    assert "--" in refusal(file(WHOLE), **options)


def test_memory_does_not_follow_the_file(file):
    path = file(NAMES + FILLER * 60 + STAKE)
    read_network(path)
    tracemalloc.start()
    try:
        read_network(path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < path.stat().st_size / 4


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats(allow_nan=False) | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text("ab"), inner),
    max_leaves=10,
)


@settings(deadline=None, suppress_health_check=[HealthCheck.too_slow])
@given(st.lists(st.dictionaries(st.text("ab"), VALUES), max_size=5), st.integers(1, 99))
def test_records_are_the_same_wherever_the_text_is_cut(records, size):
    def read(text):
        return list(json_records(text[at : at + size] for at in range(0, len(text), size)))

    document = json.dumps({"before": 1.5, "relations": records}, indent=1)
    for text in (document, json.dumps(records), "\n".join(map(json.dumps, records))):
        assert read(text) == records
    with pytest.raises(InputError):
        read(document[:-size] or "{")
