import pandas as pd
import pytest

from ndmdnd_jax import read_network
from ndmdnd_jax.network.network import attributes_of, unit_of
from tests.reading.helpers import HOLDINGS, edges_of, notes_of, read_aloud, refusal

EDGES = pd.Series(HOLDINGS).rename_axis(["holder", "company"]).reset_index(name="percent")
LANDS = {"North": "CA", "Acme": "US"}
TABLE = pd.DataFrame({"land": ["CA", "US", "FR"], "firm": ["North", "Acme", "Gone"]})


def found(network):
    return {name: cells.dropna().to_dict() for name, cells in attributes_of(network).items()}


@pytest.mark.parametrize(
    "given",
    [
        TABLE,
        TABLE.set_index("firm"),
        pd.Series(LANDS, name="land"),
        {name: {"land": land} for name, land in LANDS.items()},
        "Firms in 2024\nland;firm\nCA;North\nUS;Acme\nFR;Gone\n",
    ],
)
def test_a_table_of_nodes_changes_no_edge(file, given):
    network = read_network(EDGES, attributes=file(given) if isinstance(given, str) else given)
    assert found(network) == {"land": LANDS}
    assert (edges_of(network), network.num_nodes) == (HOLDINGS, 4)


def test_numbers_stay_numbers_and_codes_text(file):
    network = read_network([(1, 2)], attributes=file("id,staff,zip\n1,7,01234\n2,n.a.,20500\n"))
    assert found(network) == {"staff": {1: 7}, "zip": {1: "01234", 2: "20500"}}


def test_a_ticker_finds_the_one_name_that_has_it_in_brackets(file):
    rows = [("Fund (US)", "Acme Inc [ACM]"), ("Bank (US)", "Bolt (BLT.B)")]
    network = read_network(rows, attributes=file("node,x\nACM,a\nBLT.B,b\nUS,c\n"))
    assert found(network) == {"x": {"Acme Inc [ACM]": "a", "Bolt (BLT.B)": "b"}}


def test_attributes_that_fit_no_node_or_disagree(file):
    assert "No column of the attributes" in refusal(EDGES, attributes=file("node,x\nNobody,1\n"))
    assert "two values" in read_aloud(EDGES, attributes=file("node,x\nAcme,1\nAcme,2\n"))[1]
    assert "no nodes: 'Gone'" in notes_of(read_network(EDGES, attributes=TABLE))


def test_columns_that_are_constant_for_a_node():
    edges = EDGES.assign(kind=["fund", "bank", "fund"], sector=["IT", "IT", "oil"], fee=[1, 2, 3])
    assert found(read_network(edges)) == {
        "kind": {"North": "fund", "South": "bank"},
        "sector": {"Acme": "IT", "Bolt": "oil"},
    }


def test_a_network_keeps_what_it_knows_when_given_more():
    edges = EDGES.assign(percent=[12.5, None, 3], kind=["fund", "bank", "fund"])
    network = read_network(read_aloud(edges)[0], nodes=["Idle"], attributes=TABLE)
    assert (unit_of(network), network.summary()["num_unknown_weights"]) == ("percent", 1)
    assert list(found(network)) == ["kind", "land"]
