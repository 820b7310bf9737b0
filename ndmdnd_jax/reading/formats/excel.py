"""Excel workbooks: one sheet, or several as one table."""

import warnings
from collections import defaultdict
from collections.abc import Iterator

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.adjacency import adjacency_rows
from ndmdnd_jax.reading.formats.layout.grid import Grid
from ndmdnd_jax.reading.formats.layout.header import (
    Layout,
    Row,
    find_layout,
    mention_lone_header,
    take_head,
)
from ndmdnd_jax.reading.formats.stacking import each_row, stacked, stem_of
from ndmdnd_jax.reading.formats.workbook.cells import Cells, Sheets, xls_sheets, xlsx_sheets
from ndmdnd_jax.reading.formats.workbook.percentages import Formats, as_percentages, watched
from ndmdnd_jax.reading.formats.workbook.sheets import choose_sheets
from ndmdnd_jax.reading.formats.workbook.styles import shown
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.text import listed, quoted

OLD_EXCEL_MAGIC = b"\xd0\xcf\x11\xe0"


def read_excel(content: bytes, request: Request) -> Table | EdgeRows:
    with refusing_damage("an Excel workbook"), warnings.catch_warnings():
        # openpyxl warns of styles and drawings that it would not save again.
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets = (xls_sheets if content.startswith(OLD_EXCEL_MAGIC) else xlsx_sheets)(content)
        heads = {name: take_head(_rows(cells(), request)) for name, cells in sheets.items()}
        names = choose_sheets(heads, request)
        if len(names) == 1 < len(sheets):
            request.note(f"Read the sheet {quoted(names[0])}, out of {listed(sheets)}.")
        if request.format == "adjlist":
            rows = [row for name in names for row in _rows(sheets[name](), request)]
            return adjacency_rows(rows, request)
        layouts = {name: find_layout(heads[name], request) for name in names}
        tables = _tables(sheets, layouts, request)
    table = stacked(tables, request)
    # A sheet's name is no path, so "A.B Corp" has no suffix.
    if len(names) > 1 and any(stem_of(name) != name for name in names):
        table.files = each_row(names, [len(each.frame) for each in tables.values()])
    mention_lone_header(table, request)
    return table


def _tables(sheets: Sheets, layouts: dict[str, Layout], request: Request) -> dict[str, Table]:
    """Columns of one heading are on one scale, in whichever sheet they stand."""
    formats: dict[tuple[str, int], Formats] = defaultdict(Formats)

    def grids(fractions: set[tuple[str, int]]) -> Iterator[Grid]:
        for name, layout in layouts.items():
            headings = layout.names or [str(at + 1) for at in range(layout.width)]
            columns = [(each, headings[:at].count(each)) for at, each in enumerate(headings)]
            cells = watched(sheets[name](), layout.last_skipped, [formats[at] for at in columns])
            cells = as_percentages(
                cells, [at for at, each in enumerate(columns) if each in fractions]
            )
            grid = Grid(layout, request)
            grid.add_rows(_rows(cells, request))
            yield grid

    read = list(grids(set()))
    for (name, _), column in formats.items():
        column.mention(name, request)
    # Only the whole column tells what its plain numbers are, so such a workbook is read twice.
    if fractions := {at for at, column in formats.items() if column.hides_fractions}:
        read = list(grids(fractions))
    return {name: grid.to_table("row") for name, grid in zip(layouts, read, strict=True)}


def _rows(cells: Cells, request: Request) -> Iterator[Row]:
    for number, row in cells:
        yield number, [shown(value, style, request.decimal) for value, style in row]
