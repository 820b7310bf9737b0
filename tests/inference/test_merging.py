"""Warm-up's merges join the parts of one block, and spare blocks that link in different ways."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from inference.sampling.single_chain import SingleChain
from ndmdnd_jax.inference.devices.placement import choose_placement
from ndmdnd_jax.inference.edges import Multigraph
from ndmdnd_jax.inference.start import blank_start
from ndmdnd_jax.models.spec import model_spec
from ndmdnd_jax.network.network import edges_of


def after_merges(graph, label, **options):
    """Each end's block after some rounds with no sweep, in the order of the sampler's edges."""
    spec = model_spec("ndmdnd", {}, learn=True, node_prior="adaptive", **options)
    start = blank_start(graph, spec, 32)._replace(block=label.astype(np.uint16)[graph.ends])
    chain = SingleChain(graph, spec, start, choose_placement("cpu").for_chains(1), 32)
    for iteration in range(20):
        chain.move("global_update", iteration)
        if iteration > 5:
            chain.move("merge_alike", iteration)
    return np.asarray(chain.own[1].block)[0, : graph.ends.size]


def test_blocks_that_were_split_at_random_come_together(planted):
    network, truth = planted.network, planted.labels.to_numpy()
    graph = Multigraph(np.column_stack(edges_of(network)[:2]), network.num_nodes)
    parts = 3 * truth + np.random.default_rng(0).integers(3, size=len(truth))
    assert adjusted_rand_score(after_merges(graph, parts), truth[graph.ends].ravel()) == 1


@pytest.mark.parametrize(("by_block", "expected"), [(True, 3), (False, 2)])
def test_levels_alone_keep_blocks_apart(by_block, expected):
    rng = np.random.default_rng(0)
    ends = np.argwhere(rng.random((40, 60)) < 0.4).astype(np.int32) + np.int32([0, 40])
    label = np.r_[np.arange(40) % 2, np.full(60, 2)]
    level = 1 + (label[ends[:, 0]] if by_block else rng.integers(2, size=len(ends)))
    graph = Multigraph(ends, 100, level.astype(np.uint8))
    assert len(np.unique(after_merges(graph, label, level_shares=(0.5, 0.5)))) == expected
