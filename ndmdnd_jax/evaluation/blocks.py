"""Test a partition of the nodes, alone, on links that it has not seen.

With e the training edges between its blocks, a link from block k to block l has the lift

    e[k, l] E / (row sum k * column sum l)

which is how many times as likely the blocks make it as degrees alone do. The *gain* is the mean of
log((1 - a) lift + a), at the best share a of doubt. One block gains 0.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ndmdnd_jax.evaluation.splits import Split
from ndmdnd_jax.network.levels import to_levels
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.blocks.coclustering import Search
from ndmdnd_jax.posterior.blocks.mean_links import MeanLinks, factors_by_chain
from ndmdnd_jax.posterior.blocks.tree import Floats, Indices
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Pairs
from ndmdnd_jax.posterior.links.held_out import BlockCheck
from ndmdnd_jax.posterior.links.layer import Arrays
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support.threads import native_pools

_DOUBTS = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9])


class Gain(NamedTuple):
    nats: float
    lead: float  # in standard errors


def check_blocks(split: Split, trial: Sample) -> Arrays:
    """The arrays of a `BlockCheck`, for the default cut of a trial."""
    with native_pools().limit(limits=1):
        label = Search(MeanLinks(factors_by_chain(trial))).default()
    by_links = link_gain(split.train, label, split.links)
    by_levels = Gain(0, 0) if trial.level is None else _level_gain(split, label)
    return BlockCheck(len(split.links[0]), *by_links, *by_levels).to_arrays()


def link_gain(train: Network, label: Indices, links: Pairs) -> Gain:
    """Over the links whose sender has sent in `train`, and whose receiver has received."""
    source, target = _both_ways(train, edges_of(train)[:2])
    used = np.isin(links[0], source) & np.isin(links[1], target)
    if not used.any():
        return Gain(0, 0)
    # Sparse, since a network can have very many communities.
    counts = csr_array((np.ones(len(source)), (label[source], label[target])))
    sender, receiver = (label[end[used]] for end in links)
    expected = counts.sum(1)[sender] * counts.sum(0)[receiver] / len(source)
    return _gain(counts[sender, receiver] / expected)


def _level_gain(split: Split, label: Indices) -> Gain:
    """The same for the level of each link's weight, against the levels' overall shares."""
    edges, level = EdgeSet(split.whole), to_levels(edges_of(split.whole).weight)
    ends = _both_ways(split.train, edges_of(split.train)[:2])
    seen, hidden = level[edges.find(*ends)], level[edges.find(*split.links)]
    counts = np.array([_block_matrix(label, *ends, seen == v) for v in range(1, level.max() + 1)])
    share = counts.sum((1, 2)) / counts.sum()
    # A pair of blocks starts with an edge for each level, in the overall shares.
    counts += len(share) * share[:, None, None]
    known = np.append([0], share)[hidden] > 0
    own, (sender, receiver) = hidden[known] - 1, (label[end[known]] for end in split.links)
    return _gain(counts[own, sender, receiver] / counts.sum(0)[sender, receiver] / share[own])


def _both_ways(network: Network, ends: Pairs) -> Pairs:
    return ends if network.directed else (np.append(*ends), np.append(*ends[::-1]))


def _block_matrix(label: Indices, source: Indices, target: Indices, counted: np.ndarray) -> Floats:
    size = int(label.max()) + 1
    counts = np.bincount(label[source] * size + label[target], counted, size**2)
    return counts.reshape(size, size).astype(np.float64)


def _gain(lift: Floats) -> Gain:
    if len(lift) < 2:
        return Gain(0, 0)
    logs = np.log(lift + _DOUBTS[:, None] * (1 - lift))
    mean, error = logs.mean(1), logs.std(1) / np.sqrt(len(lift))
    return Gain(float(mean.max()), float((mean / np.maximum(error, 1e-9)).max()))
