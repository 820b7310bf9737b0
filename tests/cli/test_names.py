"""Names stay text, in a terminal and in a spreadsheet."""

import codecs
import csv
import io
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from ndmdnd_jax.cli import console, csv_files
from ndmdnd_jax.support.formulas import unguarded
from tests.make_fixture import FOLDER

FORMULAS = ["=1+1", "+x", "-5", "@SUM(A1)", "'=x", "\tx", "\rx"]
HARMLESS = ["NA", "007", "a=b", "'tis", 'say "hi", then', "a\rb", "a\nb", "Société", "株"]
MARKUP = ["[bold]x[/]", "[/red]", ":smile:", "\x1b[2Jwipe", "a\u202eb", "株式会社"]


def cells(path):
    with open(path, newline="", encoding="utf-8") as stream:
        return list(csv.reader(stream))[1:]


def test_no_cell_is_a_formula_and_each_can_be_undone(tmp_path):
    names = FORMULAS + HARMLESS
    csv_files.write_csv(pd.DataFrame({"node": names, "block": -1}), tmp_path / "t.csv")
    written, blocks = zip(*cells(tmp_path / "t.csv"), strict=True)
    assert list(written) == [f"'{name}" for name in FORMULAS] + HARMLESS
    assert list(map(unguarded, written)) == names
    assert set(blocks) == {"-1"}


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits(tmp_path, separator):
    names = ["Acme;=2+2;", "a\t@x", 'a;"=1', "a;'=1", "a\n-1", "a,=1", "a; b", "\r=x", ";;+1"]
    csv_files.write_csv(pd.DataFrame({"block": 0, "=a;=b": names}), tmp_path / "t.csv")
    with open(tmp_path / "t.csv", newline="") as stream:
        split = [cell for row in csv.reader(stream, delimiter=separator) for cell in row]
    assert [cell for cell in split if cell.startswith(tuple("=+-@"))] == []
    assert [unguarded(row[1]) for row in cells(tmp_path / "t.csv")] == names


def test_excel_gets_a_byte_order_mark_on_request(ndmdnd, quick_report):
    fixture = FOLDER / "version1-arviz0.nc"
    top = ["predict", fixture, "--source", "Société, 株式会社", "--out"]
    assert "--excel" in ndmdnd(*top, "plain.csv").err
    assert "--excel" not in ndmdnd(*top, "marked.csv", "--excel").err
    assert Path("marked.csv").read_bytes() == codecs.BOM_UTF8 + Path("plain.csv").read_bytes()
    assert "Warning" not in ndmdnd("predict", fixture, "--pairs", "marked.csv").err
    shutil.copy(fixture, "fit.nc")
    ndmdnd("report", ".", "--excel")
    assert Path("labels.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"node,")


@pytest.mark.parametrize("terminal", [False, True])
@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_the_console_shows_names_as_text(monkeypatch, encoding, terminal):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stdout", stream)
    with console.plain_streams():
        console.say(*MARKUP)
        csv_files.show(pd.DataFrame({"node": MARKUP, "share": 0.5}))
    shown = stream.buffer.getvalue().decode(encoding)
    foreign = "株式会社".encode(encoding, "backslashreplace").decode()
    for name in ("[bold]x[/]", "[/red]", ":smile:", r"\x1b[2Jwipe", r"a\u202eb", foreign):
        assert shown.count(name) == 2


@pytest.mark.parametrize(
    "names", [["=1+1", "@x", "-5", "NA", "[/b]", "'=y"], [-5, 7, 0, 2**40, 3, 1]]
)
def test_predicted_links_can_be_scored_again(ndmdnd, quick_report, names):
    pd.DataFrame({"source": names[:-1], "target": names[1:]}).to_parquet("edges.parquet")
    flags = "--out d --max-blocks 32 --num-warmup 2 --num-samples 4 --no-calibrate"
    ndmdnd("fit", "edges.parquet", *flags.split())
    assert [unguarded(row[0]) for row in cells("d/labels.csv")] == list(map(str, names))
    ndmdnd("predict", "d", "--top", 30, "--out", "top.csv")
    err = ndmdnd("predict", "d", "--pairs", "top.csv", "--out", "again.csv").err
    assert "Warning" not in err
    top, again = pd.read_csv("top.csv", na_filter=False), pd.read_csv("again.csv", na_filter=False)
    pd.testing.assert_frame_equal(again, top[again.columns], rtol=1e-5)
    assert ndmdnd("predict", "d", f"--source={names[0]}").out.count("\n") == 5
