"""Grow the tree from all chains, and again from halves of them to see which cuts repeat."""

import numpy as np
from scipy import sparse

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.posterior.blocks.clustering import Clustering
from ndmdnd_jax.posterior.blocks.coclustering import Search
from ndmdnd_jax.posterior.blocks.ends import leaves_of_ends, mean_node_ends
from ndmdnd_jax.posterior.blocks.information import information
from ndmdnd_jax.posterior.blocks.mean_links import MeanLinks, factors_by_chain
from ndmdnd_jax.posterior.blocks.repeating import (
    agreement_of_cuts,
    edges_per_node,
    judged_nodes,
    stability_of_blocks,
)
from ndmdnd_jax.posterior.blocks.tree import Floats, Indices, Tree, numbered_by_size
from ndmdnd_jax.posterior.halves import halves
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support.threads import in_threads, native_pools


def grow_tree(sample: Sample, structured: bool = True) -> tuple[Tree, sparse.csr_array]:
    """The tree, and [nodes, leaves] each node's mean ends in each leaf.

    Unless it is `structured`, the default cut has one block, or one for each of separate roles.
    """
    chains, degree = factors_by_chain(sample), edges_per_node(sample.network)
    links = MeanLinks(chains)
    in_draws = int(np.quantile(sample.trace("num_blocks"), 0.75, method="higher"))
    in_draws *= Structure.of(sample.spec).slots_per_block

    parts = [None, *(half for two in halves(len(chains)) for half in two)]

    def grown(number: int) -> tuple[Clustering, int]:
        """Each half has its own random numbers, so that agreement counts the search's noise."""
        half = parts[number]
        search = Search(links if half is None else MeanLinks(chains[k] for k in half), number)
        default = search.default(in_draws)
        return search.tree(default), int(default.max()) + 1

    # One thread each, since the order of threaded sums would make the cuts vary between machines.
    with native_pools().limit(limits=1):
        (whole, default), *others = in_threads(grown, range(len(parts)))
    pairs = [(one[0], other[0]) for one, other in zip(others[::2], others[1::2], strict=True)]
    size = len(whole.cuts)
    default = default if structured else min(Structure.of(sample.spec).sides, size)

    leaf = whole.leaf.astype(np.int16)
    node_ends = mean_node_ends(sample, leaves_of_ends(sample, leaf, whole.cuts[default - 1]), size)
    block = numbered_by_size(whole.cuts, node_ends.sum(0))
    agreement = agreement_of_cuts(pairs, judged_nodes(degree), size)
    # The root keeps a few hubs from deciding alone, and so too a crowd of nodes with one edge.
    stability = stability_of_blocks(whole._replace(cuts=block), pairs, np.sqrt(degree))
    kept = information_of_cuts(links, leaf, block)
    return Tree(leaf, leaf, block, agreement, stability, default, kept), node_ends


def information_of_cuts(links: MeanLinks, leaf: Indices, block: Indices) -> Floats:
    """[cuts] the share of the finest cut's information that each keeps."""
    matrix = links.by_partition(np.maximum(leaf, 0), len(block)).matrix
    ontos = (np.eye(cut.max() + 1)[cut] for cut in block)
    kept = np.array([information(onto.T @ matrix @ onto) for onto in ontos])
    return np.minimum((kept + 1e-9) / (kept[-1] + 1e-9), 1).round(6)
