"""Excel workbooks, .xlsx through openpyxl and .xls through xlrd."""

import datetime
import io
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.adjacency import adjacency_rows
from ndmdnd_jax.reading.formats.layout.grid import Grid
from ndmdnd_jax.reading.formats.layout.header import (
    MAX_TITLE_ROWS,
    Row,
    find_layout,
    is_sure_header,
    take_head,
    usual_width,
)
from ndmdnd_jax.reading.formats.packing import open_archive
from ndmdnd_jax.reading.limits import MAX_SHEET_CELLS
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed, quoted
from ndmdnd_jax.support.vocabulary import end_candidates

OLD_EXCEL_MAGIC = b"\xd0\xcf\x11\xe0"
_MAX_EXCEL_ROWS = 2**20
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')

# In a number format: text that is shown as it is, and then padding, fill and colours.
_LITERAL = re.compile(r'("[^"]*+"|\\.)|[_*].|\[[^\]]{0,40}\]')

Cell = tuple[Any, str]
"""A value and its number format."""

# A failed formula, such as #N/A, must not become a node.
_NO_VALUE = (None, "")

Sheets = dict[str, Callable[[], Iterable[list[Cell]]]]


def read_excel(content: bytes, request: Request) -> Table | EdgeRows:
    with refusing_damage("an Excel workbook"), warnings.catch_warnings():
        # openpyxl warns of styles and drawings that it would not save again.
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets = (_old_sheets if content.startswith(OLD_EXCEL_MAGIC) else _sheets)(content)
        heads = {name: take_head(_rows(cells(), request)) for name, cells in sheets.items()}
        name = _choose_sheet(heads, request)
        if len(sheets) > 1:
            request.note(f"Read the sheet {quoted(name)}, out of {listed(sheets)}.")
        if request.format == "adjlist":
            return adjacency_rows(list(_rows(sheets[name](), request)), request)
        grid = Grid(find_layout(heads[name], request), request)
        grid.add_rows(_rows(sheets[name](), request))
        return grid.to_table("row")


def _sheets(content: bytes) -> Sheets:
    from openpyxl import load_workbook
    from openpyxl.utils import column_index_from_string

    def cells(sheet: Any) -> Iterator[list[Cell]]:
        # Writers often declare a wrong size, and openpyxl would cut or pad the sheet to it.
        sheet.reset_dimensions()
        for row in sheet.iter_rows():
            yield [
                _NO_VALUE if cell.data_type == "e" else (cell.value, cell.number_format or "")
                for cell in row
            ]

    def unmerged(sheet: Any) -> Iterator[list[Cell]]:
        # In its fast mode, openpyxl does not read which cells are merged.
        found = _MERGED.findall(archive.read(sheet._worksheet_path))
        spans = [
            (int(top) - 1, int(end), column_index_from_string(at.decode()) - 1)
            for at, top, end in found
        ]
        return _unmerged(cells(sheet), spans)

    archive = open_archive(content)
    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    return {sheet.title: partial(unmerged, sheet) for sheet in book.worksheets}


def _old_sheets(content: bytes) -> Sheets:
    import xlrd

    def cell_of(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _NO_VALUE
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode), ""
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return cell.value, getattr(style, "format_str", None) or ""

    def cells(sheet: Any) -> Iterator[list[Cell]]:
        spans = [(top, end, column) for top, end, column, _ in sheet.merged_cells]
        return _unmerged((list(map(cell_of, row)) for row in sheet.get_rows()), spans)

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {sheet.name: partial(cells, sheet) for sheet in book.sheets()}


def _unmerged(
    rows: Iterable[list[Cell]], spans: list[tuple[int, int, int]]
) -> Iterator[list[Cell]]:
    """Repeat a name down its merged cell, which spans from a row up to another, in a column.

    A number past the second column is not repeated, since a joint stake would count twice.
    """
    starts = defaultdict(list)
    for top, end, column in spans:
        starts[top].append((end, column))
    above: dict[int, tuple[int, Cell]] = {}
    for at, row in enumerate(rows):
        if any(value not in (None, "") for value, _ in row):
            above = {column: span for column, span in above.items() if at < span[0]}
            for column, (_, cell) in above.items():
                row += [_NO_VALUE] * (column + 1 - len(row))
                row[column] = cell
        for end, column in starts.get(at, ()):
            if column < len(row) and (column < 2 or not is_number(row[column][0])):
                above[column] = end, row[column]
        yield row


def _rows(cells: Iterable[list[Cell]], request: Request) -> Iterator[Row]:
    total = 0
    for number, row in enumerate(cells, 1):
        total += len(row)
        if number > _MAX_EXCEL_ROWS or total > MAX_SHEET_CELLS:
            raise InputError(
                f"The sheet is over the limit of {_MAX_EXCEL_ROWS:,} rows or "
                f"{MAX_SHEET_CELLS:,} cells. Save the edges as CSV."
            )
        yield (
            number,
            ["" if value is None else _shown(value, style, request) for value, style in row],
        )


def _shown(value: Any, style: str, request: Request) -> str:
    """A cell as Excel shows it, unrounded: 12.5% and 007 are stored as 0.125 and 7."""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in _LITERAL.sub("", style).partition(";")[0]:
        text = f"{100 * value:.15g}%"
    elif "%" in "".join(_LITERAL.findall(style)):
        text = f"{value:.15g}%"
    else:
        text = str(value).removesuffix(".0").zfill(0 if style.strip("0") else len(style))
    return text.replace(".", request.decimal or ".")


def _choose_sheet(heads: dict[str, list[Row]], request: Request) -> str:
    if request.sheet is not None:
        found = [name for name in heads if name.casefold() == str(request.sheet).casefold()]
        if not found:
            raise InputError(f"There is no sheet {quoted(request.sheet)}, only {listed(heads)}.")
        return found[0]
    tables = [name for name, head in heads.items() if usual_width(row for _, row in head) > 1]
    headed = [
        name
        for name in tables
        if any(
            is_sure_header(cells, request) or end_candidates(cells)
            for _, cells in heads[name][:MAX_TITLE_ROWS]
        )
    ]
    candidates = headed or tables or list(heads)[:1]
    if len(candidates) != 1:
        raise InputError(
            f"The edges could be in the sheets {listed(candidates)}. Choose with sheet= (--sheet)."
        )
    return candidates[0]
