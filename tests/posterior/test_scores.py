from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from ndmdnd_jax.network.network import edges_of, from_positions
from ndmdnd_jax.posterior.links import chunks
from ndmdnd_jax.posterior.links.edge_set import all_pairs
from ndmdnd_jax.posterior.links.scores import pair_scores, unseen_node_probability
from ndmdnd_jax.posterior.links.surprise import least_expected, left_out_scores
from ndmdnd_jax.posterior.sample import Draw


def dense_scores(draw, without=None):
    """Straight from the model's formula. `without` marks repeated edges to leave out."""
    kept = slice(None) if without is None else ~without
    ends, slot = draw.sample.ends[kept], draw.slot[kept]
    counts = np.zeros((draw.sample.network.num_nodes + 1, draw.num_slots))
    np.add.at(counts, (ends, slot), 1)
    theta = draw.pair_base.copy()
    np.add.at(theta, tuple(slot.T), 1)
    f = (counts + draw.prior_counts(np.arange(len(counts)))) / (counts.sum(0) + draw.tau_node)
    scores = f @ theta @ f.T / theta.sum()
    if draw.sample.network.directed:
        return scores
    return scores + scores.T - np.diag(np.append(scores.diagonal()[:-1], 0))


@pytest.fixture(params=["directed", "undirected"])
def sample(request, planted_fit):
    """The planted fit's blocks, on rows merged so that edges have repeats and reverses."""
    sample = planted_fit._sample
    ends = sample.ends // 2
    directed = request.param == "directed"
    network = from_positions(sample.network.nodes, *ends.T, directed=directed)
    ends = ends[np.lexsort((ends if directed else np.sort(ends)).T[::-1])]
    repeats = edges_of(network).weight.astype(np.int32)
    return replace(sample, network=network, ends=ends, repeats=repeats)


def test_scores_follow_the_formula_across_chunks_and_stacks(sample, monkeypatch):
    monkeypatch.setattr(chunks, "CELLS", 50_000)
    draws = list(islice(sample.draws(), 0, None, 6))
    assert len(draws) > 16
    nodes = np.arange(sample.network.num_nodes + 1)
    source, target = np.random.default_rng(0).permutation(all_pairs(nodes, nodes), axis=1)
    expected = np.mean([dense_scores(draw) for draw in draws], 0)[source, target]
    np.testing.assert_allclose(pair_scores(draws, source, target), expected, rtol=1e-4)


def test_seen_pairs_and_new_nodes_share_all_the_probability(planted_fit):
    """On average: scores take the nodes' mean popularity, and the unseen mass is the drawn one."""
    draws = list(planted_fit._sample.draws())
    pairs = all_pairs(*[np.flatnonzero(planted_fit._sample.degree)] * 2)
    unseen = np.array([unseen_node_probability(draw) for draw in draws])
    total = np.array([pair_scores([draw], *pairs).sum() for draw in draws]) + unseen
    tolerance = 5 * total.std() / len(draws) ** 0.5
    assert total.mean() == pytest.approx(1, abs=tolerance)
    assert unseen.mean() > 10 * tolerance


def test_an_edge_is_scored_without_its_own_repeats(sample):
    draw = Draw(sample, sample.record.current[0])
    source, target, weight = edges_of(sample.network)
    edges = np.r_[np.argsort(-weight)[:10], np.flatnonzero(source == target)[:3], 0:5]
    owner = np.repeat(np.arange(len(weight)), sample.repeats)
    expected = [dense_scores(draw, owner == edge)[source[edge], target[edge]] for edge in edges]
    np.testing.assert_allclose(left_out_scores(draw, edges), expected, rtol=1e-6)


def test_ruling_edges_out_early_keeps_the_least_expected(planted_fit, monkeypatch):
    monkeypatch.setattr("ndmdnd_jax.posterior.links.surprise._FEWEST_FINALISTS", 100)
    sample = planted_fit._sample
    everything = np.arange(sample.network.num_edges)
    mean = np.mean([left_out_scores(draw, everything) for draw in sample.draws()], 0)
    edges, scores = least_expected(sample, 5)
    assert edges.tolist() == np.argsort(mean)[:5].tolist()
    np.testing.assert_allclose(scores, mean[edges])
