import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import adjusted_mutual_info_score

import ndmdnd_jax as nd
from ndmdnd_jax.grouping.leiden import leiden
from ndmdnd_jax.grouping.repeating import adjusted_information, against_runs
from ndmdnd_jax.grouping.ties import Ties, rewired
from ndmdnd_jax.network.network import edges_of

NONE = "no groups to speak of"


def holdings(rows):
    return pd.DataFrame(rows, columns=["holder", "company", "percent"])


def two_families(*more):
    """In each, a parent has majorities in five companies, which all hold a little of each other."""
    rows = [(f"{f} Ltd", f"{f}{i}", 55) for f in "AB" for i in range(5)]
    rows += [(f"{f}{i}", f"{f}{j}", 2) for f in "AB" for i in range(5) for j in range(i)]
    return holdings([*rows, *more])


def test_planted_communities_are_found_and_repeat():
    graph = nx.planted_partition_graph(5, 30, 0.4, 0.02, seed=0)
    found = nd.communities(graph)
    labels = found.labels()
    assert adjusted_mutual_info_score(labels.index // 30, labels) == pytest.approx(1)
    assert found.agreement == 1
    assert found.certainty().mean() > 0.95
    assert found.summary()["stability"].min() > 0.9
    assert "clearly more than chance" in found.verdict


def test_modularity_is_that_of_networkx_and_resolution_sets_the_size():
    graph = nx.karate_club_graph()
    found = {resolution: nd.communities(graph, resolution) for resolution in (0.5, 1, 3)}
    for resolution, each in found.items():
        parts = each.labels().groupby(each.labels()).groups.values()
        assert each.modularity == pytest.approx(
            nx.community.modularity(graph, parts, None, resolution)
        )
    assert len(found[0.5].summary()) < len(found[1].summary()) < len(found[3].summary())
    assert found[1].modularity > 0.41  # No partition of the club has more than 0.42.


def test_a_loop_counts_as_the_ties_inside_a_joined_node():
    """Two nodes with a tie of 1 and loops of w belong apart exactly if w is over a half."""
    ends = np.int32([[0, 0, 1], [0, 1, 1]])
    for loop, expected in (0.45, 1), (0.55, 2):
        assert len(set(leiden(Ties(*ends, np.array([loop, 1, loop]), 2), 1, 0))) == expected


def test_a_seed_repeats_and_a_random_network_has_no_groups():
    graph = nx.gnm_random_graph(400, 1600, seed=0, directed=True)
    found, again, other = (nd.communities(graph, seed=seed) for seed in (0, 0, 1))
    assert found.labels().equals(again.labels())
    assert not found.labels().equals(other.labels())
    assert NONE in found.verdict
    assert found.agreement < 0.7


@pytest.mark.parametrize(("holder", "stays"), [("Z", True), ("Z Nominees", False)])
def test_a_company_stays_with_its_controller_unless_that_is_a_nominee(holder, stays):
    ties = [(f"B{i}", "X", 5) for i in range(5)] + [(holder, f"A{i}", 1) for i in range(5)]
    labels = nd.communities(two_families((holder, "X", 51), ("X", "Y", 100), *ties)).labels()
    assert labels["X"] == labels["Y"]
    assert (labels["X"] == labels[holder]) == stays
    assert labels["A Ltd"] != labels["B Ltd"]


def test_bridges_are_the_edges_between_communities_largest_first():
    found = nd.communities(two_families(("A1", "B1", 3), ("B2", "A2", 30)))
    bridges, labels = found.bridges(), found.labels()
    assert bridges.to_numpy().tolist() == [
        ["B2", "A2", 30, labels["B2"], labels["A2"]],
        ["A1", "B1", 3, labels["A1"], labels["B1"]],
    ]
    assert found.summary()[["num_nodes", "num_edges"]].to_numpy().tolist() == [[6, 15], [6, 15]]


def test_separate_pyramids_are_groups_though_a_rewired_copy_has_them_too():
    found = nd.communities(holdings([(f"P{i % 20}", f"C{i}", 80) for i in range(100)]))
    assert found.modularity == pytest.approx(found.rewired_modularity)
    assert "rest on control" in found.verdict


def test_weights_decide_where_every_pair_is_linked():
    side = np.arange(12) // 6
    rows = [(i, j, 9 if side[i] == side[j] else 1) for i in range(12) for j in range(i)]
    found = nd.communities(nd.read_network(rows, directed=False))
    assert adjusted_mutual_info_score(side, found.labels().sort_index()) == pytest.approx(1)
    assert NONE not in found.verdict


def test_attributes_add_to_a_name():
    graph = nx.ring_of_cliques(3, 12)
    nx.set_node_attributes(graph, {n: ["Chile", "Ghana", "Nepal"][n // 12] for n in graph}, "land")
    names = nd.communities(graph).summary()["name"]
    assert sorted(name.split(": ")[1] for name in names) == ["Chile", "Ghana", "Nepal"]


@settings(max_examples=60, deadline=None)
@given(st.sets(st.tuples(*[st.integers(0, 14)] * 2), min_size=1, max_size=50), st.booleans())
def test_any_network_has_connected_communities_and_a_copy_with_its_degrees(pairs, directed):
    network = nd.read_network(sorted(pairs), directed=directed, nodes=[99], bipartite=False)
    found, graph = nd.communities(network), nx.Graph(pairs)
    labels = found.labels()
    assert labels.pop(99) == -1
    assert all(nx.is_connected(graph.subgraph(n)) for n in labels.groupby(labels).groups.values())
    assert found.summary()["num_nodes"].is_monotonic_decreasing
    assert found.summary()["num_edges"].sum() + len(found.bridges()) == network.num_edges

    ends = np.array(edges_of(network)[:2])
    before = ends[:, ends[0] != ends[1]]
    after = np.array(edges_of(rewired(network, np.random.default_rng(0)))[:2])
    axis = 1 if directed else None
    assert np.array_equal(np.sort(before, axis), np.sort(after, axis))
    assert np.unique(after, axis=1).shape == after.shape
    assert (after[0] != after[1]).all()


def test_agreement_is_adjusted_mutual_information():
    rng = np.random.default_rng(0)
    first = rng.integers(20, size=1000)
    second = np.where(rng.random(1000) < 0.3, rng.integers(30, size=1000), first)
    # One shuffle's information has a standard deviation near 0.015 nats of 3, and there are 200.
    expected = pytest.approx(adjusted_mutual_info_score(first, second), abs=5 * 0.005 / 200**0.5)
    assert adjusted_information(first, second) == expected


def test_certainty_and_stability_count_the_runs_that_agree():
    label = np.array([0, 0, 0, 1, 1])
    certainty, stability = against_runs(label, [1 - label, np.array([0, 0, 1, 1, 1])])
    assert certainty.tolist() == [1, 1, 0.5, 1, 1]
    assert stability == pytest.approx([5 / 6, 5 / 6])


@pytest.mark.parametrize(
    "option", [{"resolution": 0}, {"resolution": np.nan}, {"resolution": "1"}, {"seed": -1}]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(nd.InputError, match=next(iter(option))):
        nd.communities([("a", "b")], **option)


def test_the_command_writes_its_tables_without_jax(tmp_path):
    two_families(("A1", "B1", 3)).to_csv(tmp_path / "in.csv", index=False)
    code = "import sys; from ndmdnd_jax.cli import main; sys.exit(main() or 'jax' in sys.modules)"
    arguments = ["communities", tmp_path / "in.csv", "--out", tmp_path / "out"]
    subprocess.run([sys.executable, "-c", code, *arguments], check=True)
    members = pd.read_csv(tmp_path / "out" / "communities.csv", index_col="node")
    assert members["name"].to_dict() == {node: f"{node[0]} group" for node in members.index}
    assert len(pd.read_csv(tmp_path / "out" / "bridges.csv")) == 1
