import openpyxl
import pytest
import xlwt

from ndmdnd_jax import read_network
from ndmdnd_jax.reading.formats.workbook.cells import xlsx_sheets
from tests.reading.helpers import HOLDINGS, edges_of, read_aloud, refusal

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
    assert "'2019', '2020'. To read one, use sheet='2019'" in refusal(path)
    assert edges_of(read_network(path, sheet="2020")) == {("a", "b"): 1}
    assert "no sheet '2021'" in refusal(path, sheet="2021")


def test_a_failed_formula_is_no_node(tmp_path):
    path = write_xlsx(tmp_path / "book", {"links": [*ROWS, ["a", "#N/A", 1]]})
    assert "Row 6 has no target" in refusal(path)


def write_styled(path, sheets):
    """A cell is a value, or a value and its number format."""
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                value, style = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.cell(row, column, value).number_format = style
    book.save(path)
    return path


HEADER = ["Holder", "Company", "Stake"]


@pytest.mark.parametrize(
    ("plain", "expected"), [((0.2, 0.05), (20, 5)), ((20, 5), (20, 5)), ((20, 0.5), (20, 0.5))]
)
def test_a_column_of_percentages_and_plain_numbers(tmp_path, plain, expected):
    rows = [HEADER, ["a", "x", plain[0]], ["b", "x", (0.6, "0%")], ["c", "x", plain[1]]]
    network, said = read_aloud(write_styled(tmp_path / "book", {"one": rows}))
    assert edges_of(network) == {("a", "x"): expected[0], ("b", "x"): 60, ("c", "x"): expected[1]}
    assert "differ in format" in said


@pytest.mark.parametrize(
    ("value", "style", "expected"),
    [
        (12, '000000".SZ"', "000012.SZ"),
        (12, r"000000\.\S\Z", "000012.SZ"),
        (12, '"SZ"000000;@', "SZ000012"),
        (12, "000000_ ", "000012"),
        (12345, "00-00", "123-45"),
        (8001, '0".T"', "8001.T"),
        (600001, '[<600000]000000".SZ";000000".SH"', "600001.SH"),
        (1200, '#,##0" shares"', "1200"),
        (12, "00.00", "12"),
    ],
)
def test_codes_are_read_as_shown(tmp_path, value, style, expected):
    path = write_styled(tmp_path / "book", {"one": [HEADER, ["a", (value, style), 5]]})
    assert edges_of(read_network(path)) == {("a", expected): 5}


def test_an_empty_cell_in_the_last_column_pads_no_row(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.active["XFD1"].number_format = "0%"
    book.save(tmp_path / "book")
    (cells,) = xlsx_sheets((tmp_path / "book").read_bytes()).values()
    assert [len(row) for _, row in cells()] == [2]


def test_a_sheet_for_each_holder(tmp_path):
    sheets = {
        "A.B Corp": [["Company", "Stake"], ["Acme", (0.6, "0%")], ["Bolt", (0.1, "0%")]],
        "Fund.io": [["Company", "Stake"], ["Acme", 0.3]],
    }
    path = write_styled(tmp_path / "book", sheets)
    expected = {("A.B Corp", "Acme"): 60, ("A.B Corp", "Bolt"): 10, ("Fund.io", "Acme"): 30}
    network, said = read_aloud(path)
    assert edges_of(network) == expected
    assert "sheet='all'" in said
    network, said = read_aloud(path, sheet="all")
    assert edges_of(network) == expected
    assert "sheet='all'" not in said


def test_a_sheet_for_each_company_beside_a_cover(tmp_path):
    sheets = {
        "Cover": [["Made by", "Ann"], ["Checked by", "Bo"]],
        "Acme": [["Shareholder", "Percent"], ["North", 12.5], ["South", 40]],
        "Bolt": [["Shareholder", "Percent"], ["North", 3]],
    }
    network, said = read_aloud(write_styled(tmp_path / "book", sheets))
    assert edges_of(network) == HOLDINGS
    assert "'Cover'" in said


@pytest.mark.parametrize(
    ("names", "header"),
    [
        (("Old", "New"), HEADER),
        (("Old", "New"), ["Company", "Subsidiary", "Stake"]),
        (("Old", "New"), ["Name", "Company", "Stake"]),
        (("Old", "New"), ["Holder", "Wobble", "Stake"]),
        (("2023", "2024"), ["Holder", "Country", "Stake"]),
        (("Owners Q1 2024", "Owners Q2 2024"), ["Holder", "Country", "Stake"]),
        (("Sheet1", "Sheet2"), ["Holder", "Country", "Stake"]),
    ],
)
def test_sheets_that_are_no_parties_are_not_added_up(tmp_path, names, header):
    rows = [header, ["North", "Acme", 30], ["South", "Bolt", 5]]
    assert "every sheet" in refusal(write_styled(tmp_path / "book", dict.fromkeys(names, rows)))


def test_a_sheet_called_all(tmp_path):
    sheets = {"All": [HEADER, ["a", "x", 5]], "Some": [HEADER, ["b", "x", 5]]}
    path = write_styled(tmp_path / "book", sheets)
    assert edges_of(read_network(path, sheet="all")) == {("a", "x"): 5}


def test_a_sheet_with_only_a_header(tmp_path):
    network, said = read_aloud(write_styled(tmp_path / "book", {"one": [HEADER]}))
    assert network.num_edges == 0
    assert "only a header" in said
