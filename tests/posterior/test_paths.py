import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import ndmdnd_jax as nd
from ndmdnd_jax.network.network import from_positions
from ndmdnd_jax.posterior.links import chunks, paths
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, all_pairs
from ndmdnd_jax.posterior.links.features import Features
from ndmdnd_jax.posterior.links.proposals import Proposal


@pytest.mark.parametrize("dense_nodes", [0, 100])
def test_path_sums_are_matrix_products(dense_nodes, monkeypatch):
    monkeypatch.setattr(paths, "_DENSE_NODES", dense_nodes)
    monkeypatch.setattr(chunks, "CELLS", 200)
    rng = np.random.default_rng(0)
    first, second, last = rng.random((3, 30, 30)) * (rng.random((3, 30, 30)) < 0.08)
    source, target = rng.integers(30, size=(2, 500))
    sums = paths.path_sums(*map(sparse.csr_array, (first, second, last)), source, target)
    two = first @ second
    for found, expected in zip(sums, (two, two @ last.T, two**2 @ last.T), strict=True):
        np.testing.assert_allclose(found, expected[source, target], rtol=1e-5)


def test_a_hub_keeps_few_neighbours_which_stand_for_the_rest():
    leaves = np.arange(1, 20_001)
    star = from_positions(pd.RangeIndex(20_001), 0 * leaves, leaves)
    edges, stands_for = paths.thinned(star, 400)
    assert len(edges.source) == pytest.approx(400, abs=4 * 20)
    assert set(stands_for) == {50}


@pytest.mark.parametrize("directed", [True, False])
def test_the_proposal_draws_each_pair_as_often_as_it_says(planted, directed):
    network = nd.read_network(planted[0], directed=directed)
    edges, nodes = EdgeSet(network), np.arange(network.num_nodes)
    proposal = Proposal(network, nodes, 400_000)
    drawn = np.bincount(edges.keys(*proposal.draw(np.random.default_rng(0))), minlength=121**2)
    absent = edges.distinct_absent(*all_pairs(nodes, nodes))
    expected = proposal.expected(*absent)
    # Counts are near Poisson, so each term has mean 1 and a variance of about 2.
    terms = (drawn[edges.keys(*absent)] - expected) ** 2 / expected
    assert terms.mean() == pytest.approx(1, abs=5 * np.sqrt(2 / len(terms)))


def test_features_see_the_reverse_edge_and_the_degrees():
    network = nd.read_network([("a", "b", 5), ("a", "c", 1), ("c", "a", 2), ("c", "d", 3)])
    source, target = (network.nodes.get_indexer(list(names)) for names in ("ba", "ad"))
    columns = Features(network, 16)(source, target)
    assert columns["reverse_weight"].tolist() == [5, 0]
    assert columns["source_out_degree"].tolist() == [0, 2]
    assert columns["target_in_strength"].tolist() == [2, 3]
    assert columns["source_mutual"].tolist() == [0, 1]
