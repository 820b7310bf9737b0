import networkx as nx
import pytest

from ndmdnd_jax import read_network
from tests.reading.helpers import edges_of, notes_of, refusal

VERTICES = '% made by hand\n*Network x\n*Vertices 3\n1 "a b" 0.1 0.2 box\n2 c\n'
ARCS = {("a b", "c"): 1, ("a b", "3"): 1}


@pytest.mark.parametrize(
    ("links", "directed", "expected"),
    [
        ("*Arcs\n1 2\n1 3 c Blue\n*Edges\n", True, ARCS),
        ("*arcslist\n1 2 3\n", True, ARCS),
        ("*Edgeslist\n1 2 3\n2\n", False, ARCS),
        ("*Matrix\n0 1 1\n0 0 0\n0.0 0 0\n", True, ARCS),
        ('*Arcs :1 "likes"\n1 2 1\n*Arcs\n2: 1 3 1 [1-3]\n', True, ARCS),
        ("*Arcs\n1 2\n1 3\n*Partition p\n*Vertices 3\n1\n1\n2\n", True, ARCS),
        ("*Arcs\n1 2 .5\n*Edges\n2 3\n", True, {("a b", "c"): 0.5, ("c", "3"): 1, ("3", "c"): 1}),
    ],
)
def test_pajek_sections(file, links, directed, expected):
    network = read_network(file(VERTICES + links))
    assert (network.directed, edges_of(network)) == (directed, expected)


def test_pajek_two_mode_matrix(file):
    network = read_network(file("*Vertices 3 1\n*Matrix\n2 5\n"))
    assert edges_of(network) == {("1", "2"): 2, ("1", "3"): 5}


def graphml(body, keys="", edgedefault="directed"):
    return (
        '<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        f'{keys}<graph edgedefault="{edgedefault}">{body}</graph></graphml>'
    )


@pytest.mark.parametrize(
    "text",
    [
        '*Vertices 3\n1 "x"\n2 "x"\n3 "y"\n*Arcs\n1 2\n',
        'graph [ directed 1 node [ id 1 label "x" ] node [ id 2 label "x" ]\n'
        'node [ id 3 label "y" ] edge [ source 1 target 2 ] ]',
        graphml(
            "".join(
                f'<node id="{i}"><data key="d">{x}</data></node>' for i, x in enumerate("xxy", 1)
            )
            + '<edge source="1" target="2"/>',
            '<key id="d" for="node" attr.name="label"/>',
        ),
    ],
    ids=["pajek", "gml", "graphml"],
)
def test_nodes_that_share_a_label_stay_apart(file, text):
    network = read_network(file(text))
    assert list(network.nodes) == ["x (1)", "x (2)", "y"]
    assert edges_of(network) == {("x (1)", "x (2)"): 1}
    assert "share a label" in notes_of(network)


def test_gml_as_written_in_the_wild(file):
    text = """Creator "someone"
    graph
    [ # undirected unless it says otherwise
      node [ id 1 label "José &amp; R&D [x] #1" graphics [ id 9 ] ]
      node [ id 2 ] node [ id 3 label "say \\"hi\\" now" ]
      edge [ source 1 target 2 value 2.5E0 ] edge [ source 2 target 1 ]
    ]"""
    network = read_network(file(text))
    assert not network.directed
    assert network.nodes[2] == 'say "hi" now'
    assert edges_of(network) == {("José & R&D [x] #1", "2"): 3.5}


def test_graphml_defaults_and_mixed_directions(file):
    keys = '<key id="w" for="edge" attr.name="Weight"><default>4</default></key>'
    body = '<edge source="a" target="b"/><edge source="b" target="c" directed="false"/>'
    network = read_network(file(graphml(body, keys)))
    assert edges_of(network) == {("a", "b"): 4, ("b", "c"): 4, ("c", "b"): 4}


def test_graphml_declared_encoding(file):
    text = graphml('<node id="Łódź"/>').replace("?>", ' encoding="ISO-8859-2"?>')
    assert list(read_network(file(text.encode("iso-8859-2"))).nodes) == ["Łódź"]


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_pajek])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_files_from_networkx_match_the_graph(tmp_path, write, kind):
    graph = kind([("Zoë A", "b", {"weight": 2.5}), ("b", "b", {"weight": 1e-8})])
    graph.add_node("alone")
    write(graph, tmp_path / "graph")
    network, expected = read_network(tmp_path / "graph"), read_network(graph)
    assert edges_of(network) == edges_of(expected)
    assert network.summary() == expected.summary()


MATRIX = "%%MatrixMarket matrix "


@pytest.mark.parametrize(
    ("text", "directed", "expected"),
    [
        ("coordinate integer general\n% c\n\n3 3 2\n1 2 1.5\n2 2 1", True, {"12": 1.5, "22": 1}),
        ("coordinate pattern symmetric\n3 3 2\n2 1\n3 3\n", False, {"12": 1, "33": 1}),
        ("array real general\n2 2\n0\n3\n0\n0\n", True, {"21": 3}),
        ("array real symmetric\n2 2\n1\n3\n0\n", False, {"11": 1, "12": 3}),
        ("coordinate real general\n2 3 1\n1 1 2\n", True, {("row 1", "column 1"): 2}),
        ("coordinate real general\n2 2 0\n", True, {}),
    ],
)
def test_matrix_market(file, text, directed, expected):
    for banner in (MATRIX, MATRIX[1:]):
        network = read_network(file(banner + text))
        assert network.directed == directed
        assert edges_of(network) == {tuple(pair): value for pair, value in expected.items()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (VERTICES + "*Arcs\n1 2\n1 9\n", "Line 8 does not join two vertices"),
        (VERTICES + "*Arcs\n1 2 -1\n", "Line 7 has a negative weight"),
        (VERTICES + "*Matrix\n0 1\n", "not 3 by 3"),
        (VERTICES + "*Events\n", "unknown section"),
        (VERTICES * 2, "2 networks"),
        ("graph [ node [ id 1 ] edge [ source 1 target 5 ] ]", "not declared"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "Two nodes have the id"),
        ("graph [ node [ id 1 ]", "ends before"),
        (graphml("<node id='a'/>")[:-5], "Cannot read this as GraphML"),
        (graphml("<hyperedge/>"), "Hyperedges"),
        ("<?xml version='1.0'?><svg/>", "svg"),
        (MATRIX + "coordinate real general\n2 2 1\n1 2 1,5\n", "Line 3 is '1 2 1,5'"),
        (MATRIX + "coordinate real general\n% c\n2 2 1\n1 3 1\n", "Line 4"),
        (MATRIX + "coordinate real general\n2 2 1\n1 2 -1\n", "from '1' to '2' has a negative"),
        (MATRIX + "coordinate complex general\n2 2 1\n1 2 1 1\n", "complex"),
    ],
)
def test_refusals(file, text, expected):
    assert expected in refusal(file(text))
