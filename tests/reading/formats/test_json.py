import json

import pytest

from ndmdnd_jax import read_network
from ndmdnd_jax.network.network import attributes_of
from tests.reading.helpers import edges_of, read_aloud, refusal

FIRMS = [
    {"id": 1, "name": "Acme", "country": "FI"},
    {"id": 2, "name": "Bolt", "country": "SE"},
    {"id": 3, "name": "Core", "country": "SE"},
    {"id": 4, "name": "Dormant", "country": "FI"},
]
STAKES = {("Acme", "Bolt"): 60, ("Acme", "Core"): 2, ("Bolt", "Core"): 3}


@pytest.fixture
def document(file):
    return lambda **parts: file(json.dumps(parts))


def relations(holder, company):
    """The company comes first, and the relation's own id is a node's too."""
    rows = [(1, 2, 60), (1, 3, 2), (2, 3, 3)]
    return [
        {"id": at, company: held, "percent": size, holder: owner}
        for at, (owner, held, size) in enumerate(rows, 1)
    ]


@pytest.mark.parametrize("lists", [("firms", "ties"), ("nodes", "edges")])
@pytest.mark.parametrize(
    "fields",
    [("ownerId", "companyId"), ("fromFirm", "toFirm"), ("parent", "child"), ("owner", "owned")],
)
def test_two_lists_under_any_names(document, lists, fields):
    network = read_network(document(**{lists[1]: relations(*fields), lists[0]: FIRMS}))
    assert edges_of(network) == STAKES
    assert attributes_of(network)["country"]["Dormant"] == "FI"


def test_lists_within_a_wrapper_and_nodes_by_id(document):
    firms = {firm["id"]: {"name": firm["name"]} for firm in FIRMS}
    path = document(result={"firms": firms, "ties": relations("owner", "company")})
    assert edges_of(read_network(path)) == STAKES


def test_people_and_companies_that_each_count_from_one(document):
    people = [{"id": 1, "name": "Ann"}, {"id": 2, "name": "Bo"}]
    path = document(owners=people, companies=FIRMS, ties=relations("ownerId", "companyId"))
    expected = {("Ann", "Bolt"): 60, ("Ann", "Core"): 2, ("Bo", "Core"): 3}
    assert edges_of(read_network(path)) == expected
    path = document(people=people, companies=FIRMS, ties=relations("from", "to"))
    assert "could be those of 'people', 'companies'" in refusal(path)


def test_an_id_of_no_node_is_told(document):
    ties = [*relations("owner", "company"), {"owner": 9, "company": 2, "percent": 5}]
    network, said = read_aloud(document(firms=FIRMS, ties=ties))
    assert edges_of(network) == STAKES | {("9", "Bolt"): 5}
    assert "such as '9'" in said


def test_several_lists_of_relations(document):
    stakes = relations("owner", "company")
    network, said = read_aloud(document(firms=FIRMS, ties=stakes, deals=[{"a": 1, "b": 4}]))
    assert edges_of(network) == STAKES
    assert "left out 'deals'" in said
    assert "lists 'now', 'then'" in refusal(document(firms=FIRMS, now=stakes, then=stakes))


@pytest.mark.parametrize("field", ["name", "id"])
def test_positions_beside_a_name_that_is_a_number(document, field):
    nodes = [{field: name} for name in ("Acme", "8001", "Bolt")]
    path = document(nodes=nodes, links=[{"source": 1, "target": 2}])
    assert edges_of(read_network(path)) == {("8001", "Bolt"): 1}


def test_ends_that_fit_both_positions_and_names_are_a_guess(document):
    path = document(nodes=[{"name": "1"}, {"name": "0"}], links=[{"source": 0, "target": 1}])
    network, said = read_aloud(path)
    assert edges_of(network) == {("1", "0"): 1}
    assert "positions" in said


def test_a_position_past_the_last_node(document):
    path = document(nodes=[{"name": "a"}, {"name": "b"}], links=[{"source": 1, "target": 2}])
    assert "not declared" in refusal(path)


@pytest.mark.parametrize("mark", [{"undirected": True}, {"directed": False}])
def test_each_edge_may_be_undirected(document, mark):
    edges = [{"source": "a", "target": "b"} | mark, {"source": "b", "target": "c"}]
    network = read_network(document(nodes=["a", "b", "c"], edges=edges))
    assert set(edges_of(network)) == {("a", "b"), ("b", "a"), ("b", "c")}
    assert not read_network(document(nodes=["a", "b"], edges=edges[:1])).directed
