"""The cells of each sheet, from .xlsx through openpyxl and from .xls through xlrd."""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ndmdnd_jax.reading.formats.packing import open_archive
from ndmdnd_jax.reading.limits import MAX_SHEET_CELLS
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.support.errors import InputError

_MAX_EXCEL_ROWS = 2**20
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')

Cell = tuple[Any, str]
"""A value and its number format."""
Cells = Iterator[tuple[int, list[Cell]]]
"""Rows with their numbers. Empty ones may be missing."""
Sheets = dict[str, Callable[[], Cells]]

# A failed formula, such as #N/A, must not become a node.
_NO_VALUE = (None, "")


def xlsx_sheets(content: bytes) -> Sheets:
    from openpyxl import load_workbook
    from openpyxl.utils import column_index_from_string

    def cells(sheet: Any) -> Cells:
        # Writers often declare a wrong size, and openpyxl would cut or pad the sheet to it.
        sheet.reset_dimensions()
        sheet._get_row = partial(_filled_row, sheet)
        for number, row in enumerate(sheet.iter_rows(), 1):
            if row or number > _MAX_EXCEL_ROWS:
                yield number, list(map(cell_of, row))

    def cell_of(cell: Any) -> Cell:
        return _NO_VALUE if cell.data_type == "e" else (cell.value, cell.number_format or "")

    def unmerged(sheet: Any) -> Cells:
        # In its fast mode, openpyxl does not read which cells are merged.
        found = _MERGED.findall(archive.read(sheet._worksheet_path))
        spans = [
            (int(top), int(end), column_index_from_string(at.decode()) - 1)
            for at, top, end in found
        ]
        return _unmerged(cells(sheet), spans)

    archive = open_archive(content)
    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    return {sheet.title: partial(unmerged, sheet) for sheet in book.worksheets}


def _filled_row(sheet: Any, cells: list[dict[str, Any]], *bounds: Any) -> Any:
    """openpyxl pads a row up to its last cell, even an empty one in column 16,384."""
    filled = [cell for cell in cells if cell["value"] not in (None, "")]
    return type(sheet)._get_row(sheet, filled, *bounds)


def xls_sheets(content: bytes) -> Sheets:
    import xlrd

    def cell_of(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _NO_VALUE
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode), ""
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return cell.value, getattr(style, "format_str", None) or ""

    def cells(sheet: Any) -> Cells:
        spans = [(top + 1, end, column) for top, end, column, _ in sheet.merged_cells]
        return _unmerged(enumerate((list(map(cell_of, row)) for row in sheet.get_rows()), 1), spans)

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {sheet.name: partial(cells, sheet) for sheet in book.sheets()}


def _unmerged(rows: Cells, spans: list[tuple[int, int, int]]) -> Cells:
    """Repeat a name down its merged cell, which has a first row, a last row and a column.

    A number past the second column is not repeated, since a joint stake would count twice.
    """
    starts = defaultdict(list)
    for top, end, column in spans:
        starts[top].append((end, column))
    above: dict[int, tuple[int, Cell]] = {}
    num_cells = 0
    for at, row in rows:
        if any(value not in (None, "") for value, _ in row):
            above = {column: span for column, span in above.items() if at <= span[0]}
            for column, (_, cell) in above.items():
                row += [_NO_VALUE] * (column + 1 - len(row))
                row[column] = cell
        for end, column in starts.get(at, ()):
            if column < len(row) and (column < 2 or not is_number(row[column][0])):
                above[column] = end, row[column]
        _check_size(at, num_cells := num_cells + len(row))
        yield at, row


def _check_size(num_rows: int, num_cells: int) -> None:
    if num_rows > _MAX_EXCEL_ROWS or num_cells > MAX_SHEET_CELLS:
        raise InputError(
            f"The sheet is over the limit of {_MAX_EXCEL_ROWS:,} rows or "
            f"{MAX_SHEET_CELLS:,} cells. Save the edges as CSV."
        )
