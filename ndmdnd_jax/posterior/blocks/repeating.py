"""How far the trees of two halves of the chains give the same cuts."""

import numpy as np
from scipy.special import entr

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.blocks.clustering import Clustering
from ndmdnd_jax.posterior.blocks.tree import Floats, Indices

# A cut repeats well from the first agreement, and broadly from the second.
AGREE, RESEMBLE = 0.9, 0.7
# Agreement is measured on nodes with this many edges or more.
ENOUGH_EDGES = 3
_MOST_JUDGED = 100_000
# Shuffles that estimate the mutual information of chance: as many as hold this many nodes.
_SHUFFLED, _MOST_SHUFFLES = 20_000, 30

Pairs = list[tuple[Clustering, Clustering]]


def edges_per_node(network: Network) -> Indices:
    return np.bincount(np.concatenate(edges_of(network)[:2]), minlength=network.num_nodes)


def judged_nodes(degree: Indices) -> Indices:
    """The nodes with enough edges or a random part of them, or else any that have an edge."""
    enough = degree >= ENOUGH_EDGES
    nodes = np.flatnonzero(enough if enough.sum() > 1 else degree)
    return np.random.default_rng(0).permutation(nodes)[:_MOST_JUDGED]


def agreement_of_cuts(pairs: Pairs, judged: Indices, num_cuts: int) -> Floats:
    """[cuts] the mean adjusted mutual information within a pair. NaN if there is no pair."""
    if not pairs:
        return np.full(num_cuts, np.nan)
    return np.mean([_adjusted_information(*pair, judged, num_cuts) for pair in pairs], 0)


def _adjusted_information(
    first: Clustering, second: Clustering, judged: Indices, num_cuts: int
) -> list[float]:
    """Chance is estimated by shuffling. Its exact sum would take longer than growing the tree."""
    rng, number = np.random.default_rng(0), np.clip(_SHUFFLED // len(judged), 1, _MOST_SHUFFLES)
    orders = [judged, *(rng.permutation(judged) for _ in range(number))]
    tables = np.array([_overlap(first, second, judged, order) for order in orders]) / len(judged)
    found = []
    for k in range(1, num_cuts + 1):
        joint = first.onto(k).T @ tables @ second.onto(k)
        both, entropies = entr(joint).sum((1, 2)), [entr(joint[0].sum(a)).sum() for a in (0, 1)]
        # The mutual information is the two entropies less the joint one.
        chance = both[1:].mean()
        most = chance - np.mean(entropies)
        found.append(float(np.round((chance - both[0]) / most, 9)) if most > 1e-9 else 1.0)
    return found


def stability_of_blocks(whole: Clustering, pairs: Pairs, weight: Floats) -> Floats:
    """[cuts, blocks] the least overlap among a block and its best match in either half."""
    size, nodes = len(whole.cuts), np.flatnonzero(whole.leaf >= 0)
    total = np.where(np.tri(size, dtype=bool), 0, np.nan)
    for first, second in pairs:
        twos = [(whole, first), (whole, second), (first, second)]
        tables = [_overlap(*two, nodes, nodes, weight[nodes]) for two in twos]
        for k in range(1, size + 1):
            to_first, to_second, between = (
                _jaccard(one.onto(k).T @ table @ other.onto(k))
                for (one, other), table in zip(twos, tables, strict=True)
            )
            between = between[to_first.argmax(1), to_second.argmax(1)]
            total[k - 1, :k] += np.min([between, to_first.max(1), to_second.max(1)], 0)
    return total / (len(pairs) or np.nan)


def _overlap(
    first: Clustering,
    second: Clustering,
    nodes: Indices,
    partners: Indices,
    weight: Floats | None = None,
) -> Floats:
    """[first's leaves, second's leaves] of `nodes` in the one and `partners` in the other."""
    shape = len(first.cuts), len(second.cuts)
    cell = first.leaf[nodes].astype(np.intp) * shape[1] + second.leaf[partners]
    return np.bincount(cell, weight, shape[0] * shape[1]).reshape(shape).astype(np.float64)


def _jaccard(both: Floats) -> Floats:
    """The weight in two blocks at once, over the weight in either."""
    return np.asarray(both / np.maximum(both.sum(1, keepdims=True) + both.sum(0) - both, 1e-30))
