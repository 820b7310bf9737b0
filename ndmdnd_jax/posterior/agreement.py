"""How well the chains agree on the two things that users read: blocks and link rankings."""

from itertools import combinations

import numpy as np
from scipy.stats import rankdata
from sklearn.metrics import adjusted_mutual_info_score

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.blocks.consensus import Consensus
from ndmdnd_jax.posterior.links.edge_set import EdgeSet
from ndmdnd_jax.posterior.links.scores import pair_scores
from ndmdnd_jax.posterior.sample import Sample

_NUM_NODES, _NUM_PAIRS = 20_000, 5000


def block_agreement(consensus: Consensus) -> float:
    """The mean adjusted mutual information between two chains' labels."""
    if len(consensus.chain_labels) < 2:
        return float("nan")
    nodes = np.random.default_rng(0).permutation(np.flatnonzero(consensus.label >= 0))
    labels = [chain[nodes[:_NUM_NODES]] for chain in consensus.chain_labels]
    return float(np.mean([adjusted_mutual_info_score(*two) for two in combinations(labels, 2)]))


def link_agreement(sample: Sample) -> float:
    """The mean Spearman correlation between two chains' scores of absent links.

    The pairs join the sender of one edge to the receiver of another. Uniform pairs would flatter,
    since any chain ranks a pair of two leaves low.
    """
    senders, receivers, _ = edges_of(sample.network)
    first, second = np.random.default_rng(0).integers(len(senders), size=(2, _NUM_PAIRS))
    source, target = EdgeSet(sample.network).distinct_absent(senders[first], receivers[second])
    if sample.record.num_chains < 2 or len(source) < 3:
        return float("nan")
    chains = range(sample.record.num_chains)
    ranks = [rankdata(pair_scores(sample.draws(chain), source, target)) for chain in chains]
    with np.errstate(invalid="ignore"):
        return float(np.mean([np.corrcoef(*two)[0, 1] for two in combinations(ranks, 2)]))
