import numpy as np
import pytest

import ndmdnd_jax as nd
from ndmdnd_jax.evaluation.blocks import link_gain
from ndmdnd_jax.evaluation.splits import hold_out
from ndmdnd_jax.models.planted import planted_network


@pytest.mark.parametrize("directed", [True, False])
def test_true_blocks_gain_and_random_ones_do_not(directed):
    rng, (network, truth) = np.random.default_rng(0), planted_network(5, 400, 5000)
    split, truth = hold_out(nd.read_network(network, directed=directed), 600, rng), truth.to_numpy()
    assert link_gain(split.train, truth, split.links).lead > 10
    assert link_gain(split.train, rng.permutation(truth), split.links).lead < 3
    assert link_gain(split.train, 0 * truth, split.links) == (0, 0)


def test_two_cliques_double_the_chance_of_a_link():
    rows = [(i, j) for i in range(40) for j in range(40) if i % 2 == j % 2 and i != j]
    network = nd.read_network(rows)
    split = hold_out(network, 40, np.random.default_rng(0))
    found = link_gain(split.train, network.nodes.to_numpy() % 2, split.links)
    assert np.exp(found.nats) == pytest.approx(2, rel=0.03)
