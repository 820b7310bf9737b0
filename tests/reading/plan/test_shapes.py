"""Matrices and adjacency lists."""

import pandas as pd
import pytest

from ndmdnd_jax import read_network
from tests.reading.helpers import HOLDINGS, edges_of, read_aloud, refusal

LINKS = {("a", "b"): 1, ("a", "c"): 1, ("b", "c"): 1}


@pytest.mark.parametrize(
    "text",
    [",c,a,b\na,1,0,1\nb,1,-,\nc,0,0,0\n", '"a" "b" "c"\n"a" 0 1 1\n"b" 0 NA 1\n"c" 0 0 0\n'],
)
def test_a_named_matrix_is_read_by_its_names(file, text):
    assert edges_of(read_network(file(text))) == LINKS


@pytest.mark.parametrize(
    "text",
    [
        "Holder,Country,Acme,Bolt\nNorth,US,12.5,3\nSouth,DE,40,\n",
        "company,Acme,Bolt\nholder,,\nNorth,12.5,3\nSouth,40,\n",
        "Holder,Acme,Bolt\n,-,-\nNorth,12.5,3\nSouth,40,\n",
        "%,Acme,Bolt\nNorth,12.5,3\nSouth,40,\n",
        "Company/Owner,Acme,Bolt,North,South\nAcme,,,12.5,40\nBolt,,,3,\n",
    ],
)
def test_holders_by_companies(file, text):
    network, _ = read_aloud(file(text))
    assert (edges_of(network), network.num_nodes) == (HOLDINGS, 4)


@pytest.mark.parametrize(
    "text",
    [
        "Holder,Acme,Bolt,Remarks\nNorth,12.5,3,new\nSouth,40,,old\n",
        "Bolt,Acme,Holder\n3,12.5,North\n,40,South\n",
    ],
)
def test_a_matrix_with_text_after_its_entries(file, text):
    assert edges_of(read_network(file(text), format="matrix")) == HOLDINGS


def test_a_matrix_of_ticks_or_of_codes(file):
    text = "Holder,Acme,Bolt\nNorth,{0},{0}\nSouth,{0},\n"
    assert edges_of(read_network(file(text.format("x")))) == dict.fromkeys(HOLDINGS, 1)
    assert edges_of(read_aloud(file(text.format("JO")))[0]) == dict.fromkeys(HOLDINGS, 50)


def test_a_matrix_whose_names_have_two_parts(file):
    text = ",,DE,DE,FR\n,,Farm,Mill,Farm\nDE,Farm,0,2,0\nDE,Mill,0,0,3\nFR,Farm,0,0,0\n"
    expected = {("DE Farm", "DE Mill"): 2, ("DE Mill", "FR Farm"): 3}
    assert edges_of(read_network(file(text))) == expected


@pytest.mark.parametrize(("names", "index"), [(range(4), False), (list("abcd"), True)])
def test_a_square_frame_saved_with_numbers_on_one_side(file, names, index):
    frame = pd.DataFrame([[0, 0, 0, 5], [0] * 4, [0] * 4, [0] * 4], columns=names)
    network = read_network(file(frame.to_csv(index=index)))
    assert edges_of(network) == {(str(names[0]), str(names[3])): 5}


def test_unweighted_counts_a_matrix_s_entries(file):
    path = file("holder,Acme,Bolt\nNorth,12.5,3\nSouth,40,0\n")
    assert edges_of(read_network(path, unweighted=True)) == dict.fromkeys(HOLDINGS, 1)


def test_a_pivoted_frame():
    frame = pd.Series(HOLDINGS).rename_axis(["holder", "company"])
    for level in (0, 1):
        assert edges_of(read_network(frame.unstack(level))) == HOLDINGS


def test_a_frame_with_names_down_the_side():
    frame = pd.DataFrame({"c": [1, 1, 0], "a": [0, 0, 0], "b": [1, 0, 0]}, index=["a", "b", "c"])
    assert edges_of(read_network(frame)) == LINKS


def test_an_input_output_table_loses_only_its_totals(file):
    network, said = read_aloud(
        file(
            "Code,Industry,11,21,31,Homes,Total\n11,Farm,1,5,2,8,16\n21,Mill,3,0,4,7,14\n"
            "31,Shop,2,1,0,3,6\nV1,Wages,6,6,1,,13\nT8,Total,12,12,7,18,49\n"
        )
    )
    assert (network.total_weight, edges_of(network)["11", "21"]) == (49, 5)
    assert "'Homes', 'V1' stand on one side only" in said


def test_a_matrix_without_names(file):
    assert edges_of(read_network(file("0 2 0 0\n0 0 0 0\n0 0 0 1\n0 0 0 0\n")))["0", "1"] == 2
    path = file("0,1,2,0\n1,0,0,0\n")
    assert "format='matrix'" in refusal(path)
    assert edges_of(read_network(path, format="matrix"))["row 0", "column 2"] == 2


@pytest.mark.parametrize("text", ["a b c\nb c\nc\n", "a: b, c\nb: c\nc:\n", "a;b;c\nb;c;\n"])
def test_the_way_out_reads_an_adjacency_list(file, text):
    assert "format='adjlist'" in refusal(file(text))
    assert edges_of(read_network(file(text), format="adjlist")) == LINKS


def test_a_list_of_holders_points_to_the_company(file):
    network = read_network(
        file("Company,Investors\nAcme,North; South\nBolt,North\n"), format="adjlist"
    )
    assert edges_of(network) == dict.fromkeys(HOLDINGS, 1)


@pytest.mark.parametrize("cells", [("b, c", "c"), ("['b', 'c']", "['c']")])
def test_a_list_in_one_cell_is_noticed(file, cells):
    path = file('node,neighbours\na,"{}"\nb,"{}"\n'.format(*cells))
    assert "format='adjlist'" in read_aloud(path)[1]
    assert edges_of(read_network(path, format="adjlist")) == LINKS


def test_an_undirected_list_may_name_an_edge_twice(file):
    network = read_network(file("a b c\nb a c\nc a b\n"), format="adjlist", directed=False)
    assert edges_of(network) == LINKS
