"""GEXF, JSON and UCINET DL, and the node attributes of all graph formats."""

import io
import json

import networkx as nx
import pytest

from ndmdnd_jax import read_network
from ndmdnd_jax.network.network import attributes_of
from tests.reading.helpers import edges_of, refusal

LINKS = {("a", "b"): 2, ("b", "c"): 1}
SAME = {
    "d3": '{"nodes":[{"name":"a"},{"name":"b"},{"name":"c"}],'
    '"links":[{"source":0,"target":1,"value":2},{"source":1,"target":2,"value":1}]}',
    "vis": '{"nodes":[{"id":1,"label":"a"},{"id":2,"label":"b"},{"id":3,"label":"c"}],'
    '"edges":[{"from":1,"to":2},{"from":1,"to":2},{"from":2,"to":3}]}',
    "records": '[{"from":"a","to":"b","n":2},{"from":"b","to":"c","n":1}]',
    "lines": '{"owner":{"name":"a"},"firm":"b","n":2}\n{"owner":{"name":"b"},"firm":"c","n":1}',
    "neighbours": '{"a":["b","b"],"b":["c"]}',
    "adjacency": '{"nodes":[{"id":"a"},{"id":"b"},{"id":"c"}],'
    '"adjacency":[[{"id":"b","weight":2}],[{"id":"c"}],[]]}',
    "lists": '[["a","b",2],["b","c",1]]',
    "full": "dl n=3\nlabels:\na,b,c\ndata:\n0 2 0 0\n0 1 0 0 0",
    "embedded": "DL N = 3 format = fm\nlabels embedded\ndata:\na b c\na 0 2 0\nb 0 0 1\nc 0 0 0",
    "no diagonal": "dl n=3 diagonal=absent\nlabels:\na b c\ndata:\n2 0\n0 1\n0 0",
    "half": "dl n=3 format=upperhalf\nlabels:\na b c\ndata:\n0 2 0\n0 1\n0",
    "edge list": 'dl n=3 format=edgelist1\nlabels embedded:\ndata:\na "b" 2\nB c',
    "node list": "dl n=3, format=nl1\nlabels:\na\nb\nc\ndata:\n1 2 2\n2 3\n3",
}


@pytest.mark.parametrize("kind", SAME)
def test_dialects(file, kind):
    network = read_network(file(SAME[kind]))
    assert (edges_of(network), network.directed) == (LINKS, kind != "half")


def test_two_modes_in_dl(file):
    text = "dl nr=2, nc=2\nrow labels:\nNorth South\ncolumn labels:\nAcme Bolt\ndata:\n1 3\n4 0"
    assert edges_of(read_network(file(text)))["South", "Acme"] == 4


WRITERS = {
    "gexf": nx.write_gexf,
    "graphml": nx.write_graphml,
    "gml": nx.write_gml,
    "node-link": lambda g, out: out.write(json.dumps(nx.node_link_data(g, edges="links")).encode()),
    "cytoscape": lambda g, out: out.write(json.dumps(nx.cytoscape_data(g)).encode()),
    "object": None,
}


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("directed", [True, False])
def test_what_networkx_writes(kind, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from([("a", {"land": "CA", "staff": 7}), "b", "c", ("d", {"land": "US"})])
    graph.add_weighted_edges_from((*pair, weight) for pair, weight in LINKS.items())
    if kind != "object":
        WRITERS[kind](graph, written := io.BytesIO())
    network = read_network(graph if kind == "object" else io.BytesIO(written.getvalue()))
    assert (edges_of(network), network.directed, network.num_nodes) == (LINKS, directed, 4)
    found = {name: cells.dropna().to_dict() for name, cells in attributes_of(network).items()}
    assert found == {"land": {"a": "CA", "d": "US"}, "staff": {"a": 7}}


def test_gexf_with_both_kinds_of_edge(file):
    text = (
        '<gexf><graph defaultedgetype="directed"><nodes><node id="0" label="a"/>'
        '<node id="1" label="b"/></nodes><edges><edge source="0" target="1" weight="2"/>'
        '<edge source="0" target="1" type="undirected"/></edges></graph></gexf>'
    )
    assert edges_of(read_network(file(text))) == {("a", "b"): 3, ("b", "a"): 1}


@pytest.mark.parametrize("text", ["*Vertices 2\n*Matrix\n1 3\n3 0", "dl n=2\ndata:\n1 3\n3 0"])
def test_a_symmetric_matrix_gives_each_undirected_edge_once(file, text):
    assert edges_of(read_network(file(text), directed=False)) == {("1", "1"): 1, ("1", "2"): 3}
    assert read_network(file(text)).total_weight == 7


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("dl n=3\ndata:\n0 1 0", "fewer entries"),
        ("dl n=1\ndata:\n0\n1", "Line 4 goes past"),
        ("dl n=2 format=el1\ndata:\n1 3", "Line 3 does not join"),
        ("dl n=4000000000\ndata:\n", "over the limit"),
        ('{"nodes": [], "links": [', "Cannot read this as JSON"),
        ('{"nodes": ["a"], "links": [{"source": "a"}]}', "has no target"),
        (
            '<gexf><graph><edges><edge source="0" target="1"/></edges></graph></gexf>',
            "not declared",
        ),
    ],
)
def test_refusals(file, text, cause):
    assert cause in refusal(file(text))


@pytest.mark.parametrize(
    "rest",
    [
        "labels embedded\ndata:\nUP DOWN\nUp 0 4\nDown 0 0",
        "row labels:\nUp Down\ncolumn labels:\nup down\ndata:\n0 4 0 0",
        "row labels:\nUp Down\ndata:\n0 4 0 0",
        "column labels:\nUp Down\ndata:\n0 4 0 0",
        "format=edgelist1\ncolumn labels:\nUp Down\ndata:\n1 2 4",
    ],
)
def test_dl_with_one_size_has_one_mode(file, rest):
    network = read_network(file(f"dl n=2\n{rest}\n"))
    assert edges_of(network) == {("Up", "Down"): 4}
    assert network.num_nodes == 2


def test_dl_matrices_must_share_their_labels(file):
    text = "dl n=2 nm=2 labels embedded\ndata:\na b\na 0 1\nb 0 0\nb a\nb 0 1\na 0 0\n"
    assert "other labels" in refusal(file(text))


def test_pajek_escapes_and_signs_in_lists(file):
    text = '*Vertices 2\n1 "Nestl&#233; &#34;N&#34;"\n2 "R&D;"\n*Arcslist\n-1 -2\n'
    assert edges_of(read_network(file(text))) == {('Nestlé "N"', "R&D;"): 1}


@pytest.mark.filterwarnings("ignore:Some attributes have several values")
def test_the_latest_dynamic_weight_of_gexf_wins(file):
    text = """<gexf><graph defaultedgetype="directed">
        <attributes class="edge" mode="dynamic"><attribute id="weight" title="Weight"/></attributes>
        <nodes><node id="a"/><node id="b"/></nodes>
        <edges><edge source="a" target="b" weight="1"><attvalues>
        <attvalue for="weight" value="7" start="10"/><attvalue for="weight" value="5" start="9"/>
        </attvalues></edge><edge source="b" target="a" weight="2"/></edges></graph></gexf>"""
    assert edges_of(read_network(file(text))) == {("a", "b"): 7, ("b", "a"): 2}
