"""How well the chains agree on the two things that users read: blocks and link rankings."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.stats import rankdata
from sklearn.metrics import adjusted_mutual_info_score

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.blocks.consensus import Consensus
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
    if sample.record.num_chains < 2:
        return float("nan")
    source, target = _plausible_pairs(sample)
    if len(source) < 3:
        return float("nan")
    chains = range(sample.record.num_chains)
    ranks = [rankdata(pair_scores(sample.draws(chain), source, target)) for chain in chains]
    with np.errstate(invalid="ignore"):
        return float(np.mean([np.corrcoef(*two)[0, 1] for two in combinations(ranks, 2)]))


def _plausible_pairs(sample: Sample) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    source, target, _ = edges_of(sample.network)
    size = sample.network.num_nodes
    first, second = np.random.default_rng(0).integers(len(source), size=(2, _NUM_PAIRS))
    drawn = np.stack([source[first], target[second]]).astype(np.intp)
    if not sample.network.directed:
        drawn.sort(0)
    pairs = np.unique((drawn[0] * size + drawn[1])[drawn[0] != drawn[1]])
    present = source.astype(np.intp) * size + target
    place = np.minimum(np.searchsorted(present, pairs), len(present) - 1)
    return np.divmod(pairs[present[place] != pairs], size)
