"""How far the trees of two halves of the chains give the same cuts."""

import numpy as np
from sklearn.metrics import adjusted_mutual_info_score

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.blocks.clustering import Clustering, indicator
from ndmdnd_jax.posterior.blocks.tree import Floats, Indices

# A cut repeats well from the first agreement, and broadly from the second.
AGREE, RESEMBLE = 0.9, 0.7
# Two cuts whose agreements are this close repeat equally well, for all that the halves can tell.
_CLOSE = 0.02
# A cut with this many times the blocks tells so much more that a lower agreement will do.
_MUCH_FINER, _FINER_AGREE = 4, 0.8
# Agreement is measured on nodes with this many edges or more.
ENOUGH_EDGES = 3
_MOST_JUDGED = 4000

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
    alike = [
        [adjusted_mutual_info_score(*(half.labels(k)[judged] for half in pair)) for pair in pairs]
        for k in range(1, num_cuts + 1)
    ]
    return np.mean(alike, 1)


def default_cut(agreement: Floats, two_sided: bool) -> int:
    """The finest that repeats well, or else the finest of those that repeat best, or else 1.

    That holders are not companies always repeats and tells nothing. So a `two_sided` network gets
    fewer than two blocks a side only if no finer cut repeats. One chain gets the finest cut.
    """
    if np.isnan(agreement).any():
        return len(agreement)
    choices = (_finest_best(agreement, n, RESEMBLE) for n in ((4, 3, 2) if two_sided else (2,)))
    cut = next(filter(None, choices), 1)
    return _finest_best(agreement, _MUCH_FINER * cut, _FINER_AGREE) or cut


def _finest_best(agreement: Floats, fewest: int, least: float) -> int:
    """Among cuts of `fewest` blocks or more. It is 0 if none has an agreement of `least`."""
    best = agreement[fewest - 1 :].max(initial=0)
    if best < least:
        return 0
    return int(np.flatnonzero(agreement >= np.clip(best - _CLOSE, least, AGREE))[-1]) + 1


def stability_of_blocks(whole: Clustering, pairs: Pairs, weight: Floats) -> Floats:
    """[cuts, blocks] the least overlap among a block and its best match in either half."""
    size = len(whole.cuts)
    stability = np.full((size, size), np.nan)
    for k in range(1, size + 1) if pairs else ():
        own, overlaps = whole.labels(k), []
        for pair in pairs:
            first, second = (half.labels(k) for half in pair)
            to_first, to_second = _jaccard(own, first, weight), _jaccard(own, second, weight)
            between = _jaccard(first, second, weight)[to_first.argmax(1), to_second.argmax(1)]
            overlaps.append(np.min([between, to_first.max(1), to_second.max(1)], 0))
        stability[k - 1, :k] = np.mean(overlaps, 0)
    return stability


def _jaccard(first: Indices, second: Indices, weight: Floats) -> Floats:
    """[first's blocks, second's blocks] the weight in both over the weight in either."""
    both = (indicator(first, weight).T @ indicator(second)).toarray()
    return np.asarray(both / (both.sum(1, keepdims=True) + both.sum(0) - both))
