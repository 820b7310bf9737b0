import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.models.checks import predictive_check
from ndmdnd_jax.models.planted import ownership_network
from ndmdnd_jax.models.statistics import describe
from ndmdnd_jax.network.network import from_positions


def network_of(source, target, weight=None, directed=True):
    return from_positions(pd.Index(list("abcd")), source, target, weight, directed)


@pytest.mark.parametrize("directed", [True, False])
def test_statistics_match_networkx(directed):
    edges = nd.simulate("sparse_block", 400).edges[["source", "target"]]
    found = describe(edges["source"], edges["target"], directed).statistics
    multigraph = (nx.MultiDiGraph if directed else nx.MultiGraph)(edges.to_numpy().tolist())
    graph = (nx.DiGraph if directed else nx.Graph)(multigraph)
    degrees = [degree for _, degree in graph.degree]
    assert found["num_nodes"] == len(graph)
    assert found["num_edges"] == graph.size()
    assert (found["median_degree"], found["max_degree"]) == (np.median(degrees), max(degrees))
    assert found["max_weight"] == max(multigraph.number_of_edges(*edge) for edge in graph.edges)
    assert ("reciprocity" in found) == directed
    if directed:
        assert found["max_in_degree"] == max(degree for _, degree in graph.in_degree)
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        assert found["reciprocity"] == pytest.approx(nx.overall_reciprocity(graph))


def test_the_table_of_a_case_worked_by_hand():
    path, loop = ([0, 1], [1, 2]), ([0, 0], [0, 0])
    check = predictive_check(path, iter([loop] * 9), True, "posterior_predictive")
    assert check.table.loc["num_nodes"].tolist() == [3, 1, 1, 1, 0.2]
    assert check.table.loc["density", "observed"] == 2 / 9
    assert check.table.loc["reciprocity"].tolist() == [0, 0, 0, 0, 1]
    data = check.to_arviz()
    assert data["posterior_predictive"]["max_weight"].sizes == {"chain": 1, "draw": 9}
    np.testing.assert_allclose(data["observed_data"]["degree_tail"], [1, 1 / 3])
    assert "Posterior predictive check, 9 simulated" in repr(check)


@pytest.mark.parametrize("model", ["ndmdnd", "mdnd", "sparse_block"])
def test_a_model_passes_its_own_network_and_fails_an_ownership_network(model):
    own = nd.prior_predictive_check(nd.simulate(model, seed=1).network, model, num_samples=300)
    assert own.table["tail_probability"].min() > 0.01
    other = nd.prior_predictive_check(ownership_network().network, model, weights="binary")
    assert other.table.loc["share_of_weight_one", "tail_probability"] < 0.01
    assert other.to_arviz()["prior_predictive"].sizes["draw"] == 200


def test_separate_roles_count_a_node_on_each_of_its_sides():
    options = {"node_prior": "adaptive", "discount": 0.5, "separate_roles": True, "num_samples": 5}
    table = nd.prior_predictive_check(network_of([0, 1], [1, 0]), **options).table
    assert table.loc["num_nodes", "observed"] == 4
    assert table.loc["reciprocity", "tail_probability"] == 1


def test_weights_become_repeats():
    network = network_of([0, 2], [1, 1], [1.2, 6.9], directed=False)
    for weights, largest in {"count": 7, "log": 3, "binary": 1}.items():
        table = nd.prior_predictive_check(network, weights=weights, num_samples=2).table
        assert table.loc["max_weight", "observed"] == largest
        assert table.loc["num_nodes", "observed"] == 3


@pytest.mark.parametrize(
    ("network", "options", "cause"),
    [
        ("edges.csv", {}, "read_network"),
        (network_of([], []), {}, "no edges"),
        (network_of([0], [1], [1e8]), {}, "'log' or 'binary'"),
        (network_of([0], [1]), {"num_samples": 0}, "num_samples"),
        (network_of([0], [1], directed=False), {"separate_roles": True}, "no roles"),
    ],
)
def test_bad_input_names_its_cause(network, options, cause):
    with pytest.raises(nd.InputError, match=cause):
        nd.prior_predictive_check(network, **options)
