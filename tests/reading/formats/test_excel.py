import openpyxl
import pytest
import xlwt

from ndmdnd_jax import read_network
from tests.reading.helpers import edges_of, refusal

ROWS = [["Holdings"], [], ["Holder", "Company", "Stake"], ["NA", 7, 0.125], ["a", 7, "$1,200"]]
STYLES = {(3, 1): "000", (3, 2): "0.0%"}


def write_xlsx(path, sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for (row, column), style in STYLES.items():
            sheet.cell(row + 1, column + 1).number_format = style
    book.save(path)
    return path


def write_xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, value in enumerate(cells):
                style = xlwt.easyxf(num_format_str=STYLES.get((row, column), "General"))
                sheet.write(row, column, value, style)
    book.save(path)
    return path


@pytest.mark.parametrize("write", [write_xlsx, write_xls])
def test_the_sheet_of_edges_is_read_as_shown(tmp_path, write):
    path = write(tmp_path / "book", {"nodes": [["id", "label"], [1, "x"]], "links": ROWS})
    assert edges_of(read_network(path)) == {("NA", "007"): 12.5, ("a", "7"): 1200}


def test_two_sheets_of_edges_need_a_choice(tmp_path):
    path = write_xlsx(tmp_path / "book", {"2019": ROWS, "2020": [["from", "to"], ["a", "b"]]})
    assert "'2019', '2020'. Choose with sheet=" in refusal(path)
    assert edges_of(read_network(path, sheet="2020")) == {("a", "b"): 1}
    assert "no sheet '2021'" in refusal(path, sheet="2021")


def test_a_failed_formula_is_no_node(tmp_path):
    path = write_xlsx(tmp_path / "book", {"links": [*ROWS, ["a", "#N/A", 1]]})
    assert "Row 6 has no target" in refusal(path)
