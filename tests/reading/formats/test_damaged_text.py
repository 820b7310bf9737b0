"""Stray quotes, footers, lone headers and sparse matrices."""

import pytest

from ndmdnd_jax import read_network
from tests.reading.helpers import HOLDINGS, edges_of, read_aloud, refusal

TABLE = "holder,company,percent\nNorth,Acme,12.5\nSouth,Acme,40\nNorth,Bolt,3\n"


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize("between", ["", "West,Core,1\n"])
@pytest.mark.parametrize("last", ['East,Disk 3",7', 'East 3",Disk,7'])
def test_a_stray_quote_swallows_no_rows(file, separator, between, last):
    text = f'{TABLE}West,"Echo,9\n{between}{last}\n'
    network, said = read_aloud(file(text.replace(",", separator)))
    assert network.num_edges == text.count("\n") - 1
    assert edges_of(network)["West", '"Echo'] == 9
    assert "stray quote" in said
    assert "line 5" in said


@pytest.mark.parametrize("name", ["Echo\nLtd", "Echo, Inc\nOslo", "Echo, Inc\nOslo, Norway"])
def test_a_quoted_line_break_stays(file, name):
    for row, edge in ((f'"{name}",Core', (name, "Core")), (f'West,"{name}"', ("West", name))):
        assert edges_of(read_network(file(f"{TABLE}{row},9\n"))) == HOLDINGS | {edge: 9}


@pytest.mark.parametrize("footer", ["End", ",Confidential data,", "*** END ***\nSource: a bank"])
def test_a_closing_word_is_passed_over(file, footer):
    assert edges_of(read_network(file(TABLE + footer))) == HOLDINGS


@pytest.mark.parametrize("table", [TABLE, TABLE.partition("\n")[2]])
@pytest.mark.parametrize("footer", ["Quelle Handelsregister", "Nor"])
def test_a_footer_that_could_be_a_row_is_told(file, table, footer):
    network, said = read_aloud(file(table + footer))
    assert edges_of(network) == HOLDINGS
    assert f"{footer!r}, as a footer" in said
    assert "fill_down=False" in said
    assert "has no target" in refusal(file(table + footer), fill_down=False)


@pytest.mark.parametrize("rest", ["South", "Acme", "17", "Data Corp,Acme,1\nData Corp"])
def test_a_lone_name_from_the_table_is_a_bad_row(file, rest):
    assert "has no target" in refusal(file(TABLE + rest))


def test_a_holder_whose_name_opens_like_a_note(file):
    network, _ = read_aloud(file(TABLE + "Source Capital,Acme,\n"))
    assert ("Source Capital", "Acme") in edges_of(network)


def test_the_last_node_of_a_table_of_nodes_is_no_footer(file, tmp_path):
    (tmp_path / "nodes.csv").write_text("id,country\nNorth,FI\nSouth,SE\nAcme,FI\nBolt,FI\nEnd,\n")
    (tmp_path / "edges.csv").write_text(TABLE)
    assert "End" in read_network(tmp_path).nodes


@pytest.mark.parametrize("text", ["source,target\n", "Holder,Company,Stake\nNo data\n"])
def test_only_a_header(file, text):
    network, said = read_aloud(file(text))
    assert network.num_edges == 0
    assert "only a header" in said


@pytest.mark.parametrize("corner", ["", "Holder"])
@pytest.mark.parametrize("size", [6, 40, 130])
def test_a_matrix_whose_first_rows_are_empty(file, corner, size):
    names = [f"Firm {chr(65 + at // 26)}{chr(65 + at % 26)} Ltd" for at in range(size)]
    rows = [[corner, *names], *([name] + [""] * size for name in names)]
    rows[-2][1], rows[-3][2] = "55", "20"
    network, _ = read_aloud(file("\n".join(map(",".join, rows))))
    assert edges_of(network) == {(names[-2], names[0]): 55, (names[-3], names[1]): 20}
    assert network.num_nodes == size
