"""Text with cells between separators: CSV, TSV and whitespace edge lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ndmdnd_jax.reading.formats.layout.grid import Grid
from ndmdnd_jax.reading.formats.layout.header import MARKS, Layout, Row
from ndmdnd_jax.reading.limits import check_rows
from ndmdnd_jax.reading.request import WHITESPACE, Request
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.support.text import counted

_BLANK_LINES = re.compile(r"[ \t\n]*\n")
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)', re.ASCII)


# Small, so that an odd line sends few others down the slow path. Regular blocks grow.
_BLOCK_CHARACTERS = 2**18
_MOST_GROWTH = 16


def read_body(text: str, layout: Layout, request: Request) -> Table:
    """The rows below the header, split at `request.separator`."""
    separator = request.separator or WHITESPACE
    check_rows(text.count("\n"), layout.width)
    grid, cursor = Grid(layout, request), _Cursor(text)
    for _ in range(layout.last_skipped - (layout.names is not None)):
        cursor.move_past(text.index("\n", cursor.position))
    if layout.names is not None:
        # The header's cells may hold line breaks.
        list(_rows_until(cursor.position, cursor, separator))
    growth, cursor.width = 1, layout.width
    while cursor.position < len(text):
        end = text.find("\n", min(cursor.position + growth * _BLOCK_CHARACTERS, len(text) - 1))
        columns = _regular_columns(text[cursor.position : end + 1], separator, layout.width)
        if columns is not None:
            grid.add_columns(cursor.number + np.arange(len(columns[0])), columns)
            cursor.position, cursor.number = end + 1, cursor.number + len(columns[0])
        elif growth == 1:
            grid.add_rows(_rows_until(end, cursor, separator))
        growth = 1 if columns is None else min(2 * growth, _MOST_GROWTH)
    if cursor.stray_quotes:
        request.caution(
            f"Kept a stray quote as a part of a name in {counted(len(cursor.stray_quotes), 'row')} "
            f"(the first is line {cursor.stray_quotes[0]}), since it would enclose whole rows. "
            "Check the name, and remove the quote."
        )
    return grid.to_table("line")


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """Each row with its line number. Quotes are syntax only where they enclose a whole cell."""
    return _rows_until(len(text) - 1, _Cursor(text), separator)


@dataclass
class _Cursor:
    """The start of a line, and its number, in a text that ends with a line feed."""

    text: str
    position: int = 0
    number: int = 1
    width: int | None = None
    """The table's number of columns, once it is known."""
    stray_quotes: list[int] = field(default_factory=list)
    """The lines in which a quote was taken as text, since it would swallow rows."""

    def move_past(self, line_end: int) -> None:
        self.number += self.text.count("\n", self.position, line_end) + 1
        self.position = line_end + 1


def _rows_until(last: int, cursor: _Cursor, separator: str) -> Iterator[Row]:
    text, mark = cursor.text, re.escape(separator)
    cell = re.compile(rf' *"((?:[^"]++|"")*+)" *(?={mark}|\n)|([^{mark}\n]*)')
    while cursor.position <= last:
        if blank := _BLANK_LINES.match(text, cursor.position):
            cursor.move_past(blank.end() - 1)
            continue
        end = text.index("\n", cursor.position)
        line = text[cursor.position : end]
        if separator == WHITESPACE:
            cells = split_words(line)
            if len(cells) > 1 and cells[0] in MARKS:
                cells[:2] = [" ".join(cells[:2])]
        elif '"' in line:
            cells, row_end = _quoted_row(text, cursor.position, cell)
            if row_end > end and _swallows_rows(cursor, row_end, cells, cell, separator):
                cursor.stray_quotes.append(cursor.number)
                cells, _ = _quoted_row(line + "\n", 0, cell)
            else:
                end = row_end
        else:
            cells = line.split(separator)
        yield cursor.number, cells
        cursor.move_past(end)


def split_words(line: str) -> list[str]:
    """Split at whitespace, except within quotes."""
    if line.isascii() and '"' not in line:
        return line.split()
    return [bare or within.replace('""', '"') for within, bare in _WORD.findall(line)]


def _quoted_row(text: str, position: int, cell: re.Pattern[str]) -> tuple[list[str], int]:
    cells = []
    while True:
        match = cell.match(text, position)
        assert match
        cells.append(match[2] if match[1] is None else match[1].replace('""', '"'))
        if text[match.end()] == "\n":
            return cells, match.end()
        position = match.end() + 1


def _swallows_rows(
    cursor: _Cursor, end: int, cells: list[str], cell: re.Pattern[str], separator: str
) -> bool:
    """Whether the lines that quotes have joined into `cells` are each a row of the table."""
    enclosed = "".join(each for each in cells if "\n" in each)
    if separator not in enclosed:
        return False
    lines = filter(str.strip, cursor.text[cursor.position : end].split("\n"))
    rows = [_quoted_row(line + "\n", 0, cell)[0] for line in lines]
    whole = [row for row in rows if len(row) in (len(cells), cursor.width) and len(row) > 1]
    # One short row among many must not hide the rest.
    if len(whole) < len(rows) and not (len(whole) > 2 and 2 * len(whole) > len(rows)):
        return False
    # In an address or a sentence, a space follows each comma, and no numbers line up.
    is_prose = enclosed.count(separator) == enclosed.count(separator + " ")
    pairs = zip(whole[0], whole[-1], strict=False)
    return not is_prose or any(is_number(first) and is_number(last) for first, last in pairs)


def _regular_columns(block: str, separator: str, width: int) -> list[pa.ChunkedArray] | None:
    """Arrow's much faster reading, for a block where it must agree with `split_rows`."""
    if separator == WHITESPACE and '"' not in block:
        block = _single_spaced(block)
    escaped = rf"\x{{{ord(separator):x}}}"
    bare = r'[^"\s]+' if separator == WHITESPACE else rf'[^"\n{escaped}]*'
    cell = rf'(?:{bare}|"(?:[^"\n]|"")*")'
    # Each line is empty, or is one row whose quotes all enclose whole cells.
    regular = rf"^(?:(?:{cell}(?:{escaped}{cell})*)?\n)+$"
    comment = rf"(?m)^[#%]+(?:\s|{escaped})"
    whole = pa.array([block], pa.large_string())

    def matches(pattern: str) -> bool:
        return pc.match_substring_regex(whole, pattern)[0].as_py()

    has_comment = any(sign in block for sign in MARKS) and matches(comment)
    if has_comment or not separator.isascii() or not matches(regular):
        return None
    names = [str(column) for column in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(whole.buffers()[2]),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=2**25),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    return table.columns


def _single_spaced(block: str) -> str:
    block = block.replace("\t", " ")
    while "  " in block:
        block = block.replace("  ", " ")
    return block.replace(" \n", "\n").replace("\n ", "\n").lstrip(" ")
