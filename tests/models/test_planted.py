import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import ownership_network, paper_like_network, planted_network
from ndmdnd_jax.network.network import attributes_of


def block_matrix(network, labels):
    edges = network.to_frame()
    ends = (labels[edges[end]].to_numpy() for end in ("source", "target"))
    return pd.crosstab(*ends, edges["weight"].to_numpy(), aggfunc="sum").fillna(0)


@pytest.mark.parametrize("num_blocks", [2, 4, 20])
def test_planted_blocks_differ_in_their_partners(num_blocks):
    network, labels = planted_network(num_blocks, 400, 8000, seed=1)
    matrix = block_matrix(network, labels).to_numpy()
    assert matrix.shape == (num_blocks, num_blocks)
    assert pdist(np.hstack([matrix, matrix.T]), "cosine").min() > 0.2
    assert 0 < np.trace(matrix) < matrix.sum() / 2


def test_one_block_has_uneven_degrees():
    network, labels = planted_network(1, 400, 8000)
    strength = network.to_frame().groupby("source")["weight"].sum()
    assert strength.max() > 8 * strength.median()
    assert labels.nunique() == 1


def test_the_paper_like_truth_describes_its_network():
    network, labels, pair_counts, edges = paper_like_network()
    assert (network.num_nodes, network.num_edges) == (100, 719)
    assert pair_counts.sum() == len(edges) == network.total_weight
    found = block_matrix(network, labels).reindex(range(5), fill_value=0)
    np.testing.assert_array_equal(found, pair_counts)
    np.testing.assert_array_equal(labels[edges["target"]], edges["receiver_block"])


@pytest.mark.parametrize("seed", range(3))
def test_ownership_is_fictional_and_adds_up(seed):
    network, labels = ownership_network(seed)
    edges = network.to_frame()
    assert network.nodes.str.startswith("Sim ").all()
    assert edges.groupby("target")["weight"].sum().max() <= 100
    assert (edges["source"] != edges["target"]).all()
    assert block_matrix(network, labels).loc["Group Affiliate", "Group Affiliate"] > 0
    assert set(attributes_of(network)["sector"][labels == "Tech Co"]) == {"technology"}
    controller = nd.ownership(network).controllers().set_index("company")["controller"]
    assert controller["Sim Group Affiliate 8"] == "Sim Group Affiliate 1"
    assert controller["Sim Group Affiliate 17"] == "Sim Group Affiliate 13 + Sim Group Affiliate 14"
