from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import adjusted_mutual_info_score

import ndmdnd_jax as nd
from ndmdnd_jax.models.planted import planted_network

FIT = {"num_chains": 4, "num_warmup": 150, "num_samples": 60, "max_blocks": 32, "calibrate": False}


def rewritten(fit, change):
    """The fit with `change(block, chain)` applied to the blocks of every kept draw."""
    record = fit._sample.record
    kept = [
        [each._replace(block=change(each.block, chain)) for chain, each in enumerate(moment)]
        for moment in record.kept
    ]
    return nd.Fit(replace(fit._sample, record=replace(record, kept=kept)), fit.settings, {})


def true_blocks(fit, planted):
    return planted.labels[fit.network.nodes].to_numpy(np.uint16)[fit._sample.ends]


@pytest.mark.parametrize("init_blocks", [None, 2, 27])
def test_planted_blocks_are_found_from_any_start(planted, init_blocks):
    fit = nd.fit(planted.network, init_blocks=init_blocks, progress_bar=False, **FIT)
    labels = fit.labels()[lambda labels: labels >= 0]
    assert len(fit.blocks()) == 4
    assert adjusted_mutual_info_score(planted.labels[labels.index], labels) > 0.9


def test_a_network_without_structure_has_one_main_block():
    network = planted_network(1, 120, 1100).network
    assert len(nd.fit(network, weights="binary", progress_bar=False, **FIT).blocks()) == 1


def test_the_tables_agree_with_each_other(planted_fit):
    blocks, matrix = planted_fit.blocks(), planted_fit.block_matrix()
    memberships, labels = planted_fit.memberships(), planted_fit.labels()
    assert blocks.share.is_monotonic_decreasing
    assert matrix.to_numpy().sum() == pytest.approx(len(planted_fit._sample.ends))
    assert np.allclose(memberships.sum(axis=1), 1)
    assert (memberships.idxmax(axis=1) == labels)[labels >= 0].all()
    assert labels[labels >= 0].value_counts().sort_index().tolist() == blocks.num_nodes.tolist()
    top = planted_fit.top_nodes(3)
    assert (labels[top.node].to_numpy() == top.block).all()
    assert top.groupby("block").share.is_monotonic_decreasing.all()


def test_the_numbering_of_a_draws_blocks_does_not_matter(planted_fit):
    rng = np.random.default_rng(0)
    shuffled = rewritten(planted_fit, lambda block, _: rng.permutation(32).astype("u2")[block])
    assert shuffled.labels().equals(planted_fit.labels())
    assert np.allclose(shuffled.block_matrix(), planted_fit.block_matrix())


def test_tiny_blocks_do_not_bury_the_main_ones(planted_fit, planted):
    rng, truth = np.random.default_rng(0), true_blocks(planted_fit, planted)

    def with_dust(*_):
        dust = rng.integers(4, 32, truth.shape, np.uint16)
        return np.where(rng.random(truth.shape) < 0.02, dust, truth)

    assert len(rewritten(planted_fit, with_dust).blocks()) == 4


def disputing(fit, planted, node):
    """The true blocks, but for one chain that has the node in another."""
    truth = true_blocks(fit, planted)
    moved = np.where(fit._sample.ends == node, (truth + 1) % 4, truth)
    return rewritten(fit, lambda _, chain: moved if chain == 0 else truth)


def test_a_hub_that_chains_dispute_is_no_block_of_its_own(planted_fit, planted):
    hub = planted_fit._sample.degree.argmax()
    fit = disputing(planted_fit, planted, hub)
    assert len(fit.blocks()) == 4
    assert fit.certainty().iloc[hub] == 0.75


def test_a_node_that_chains_dispute_has_low_certainty(planted_fit, planted):
    degree = planted_fit._sample.degree
    node = np.argsort(degree)[len(degree) // 4]
    fit = disputing(planted_fit, planted, node)
    certainty = fit.certainty()[fit.labels() >= 0]
    assert certainty.pop(fit.network.nodes[node]) == 0.75
    assert (certainty == 1).all()


def test_holders_and_companies_get_blocks_of_their_own():
    rng = np.random.default_rng(0)
    rows = [(f"h{h}", f"c{c}") for h in range(20) for c in range(60) if rng.random() < 0.3]
    network = nd.read_network(rows, nodes=["idle"])
    fit = nd.fit(network, progress_bar=False, **FIT)
    role, labels = fit.blocks().role, fit.labels()
    assert set(role[labels.filter(like="h")]) == {"sender"}
    assert set(role[labels.filter(like="c")]) == {"receiver"}
    assert (labels["idle"], fit.certainty()["idle"]) == (-1, 0)
