"""Grow the tree from all chains, and again from halves of them to see which cuts repeat."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from sklearn.preprocessing import normalize

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.blocks.clustering import Clustering, cluster, indicator
from ndmdnd_jax.posterior.blocks.embedding import ChainEmbedding
from ndmdnd_jax.posterior.blocks.ends import largest_column, leaves_of_ends, mean_node_ends
from ndmdnd_jax.posterior.blocks.repeating import (
    agreement_of_cuts,
    default_cut,
    edges_per_node,
    judged_nodes,
    stability_of_blocks,
)
from ndmdnd_jax.posterior.blocks.tree import MOSTLY, Floats, Indices, Tree, numbered_by_size
from ndmdnd_jax.posterior.halves import halves
from ndmdnd_jax.posterior.sample import Sample

# The tree is grown on the judged nodes, and at most this many of the busiest and of those with few
# edges. Every other node then joins the nearest leaf.
_MOST_HUBS, _MOST_OTHERS = 500, 2000


def grow_tree(sample: Sample) -> tuple[Tree, sparse.csr_array]:
    """The tree, and [nodes, leaves] each node's mean ends in each leaf."""
    degree = edges_per_node(sample.network)
    nodes, stands_for, judged = _chosen_nodes(degree)
    # The root keeps a few hubs from deciding alone, and so too a crowd of nodes with one edge.
    weight = stands_for * np.sqrt(degree[nodes])
    chains = [ChainEmbedding(sample, chain, nodes) for chain in range(sample.record.num_chains)]

    def clustered(numbers: Sequence[int]) -> Clustering:
        points = normalize(np.hstack([chains[each].points for each in numbers]))
        counts = sparse.hstack([chains[each].counts for each in numbers], "csr")
        return cluster(points, normalize(counts, "l1"), weight)

    whole = clustered(range(len(chains)))
    pairs = [(clustered(first), clustered(second)) for first, second in halves(len(chains))]
    size = len(whole.cuts)
    agreement = agreement_of_cuts(pairs, judged, size)
    default = default_cut(agreement, _only_parts_roles(sample.network, nodes, whole.labels(2)))

    first_leaf = np.full(len(degree), -1, np.int16)
    first_leaf[nodes] = whole.leaf
    if len(others := np.flatnonzero((degree > 0) & (first_leaf < 0))):
        first_leaf[others] = _nearest_leaves(chains, others, whole.centres)
    node_ends = mean_node_ends(sample, leaves_of_ends(sample, first_leaf), size)

    block = numbered_by_size(whole.cuts, node_ends.sum(0))
    stability = stability_of_blocks(whole._replace(cuts=block), pairs, weight)
    leaf = _by_largest_membership(first_leaf, node_ends, block[default - 1])
    return Tree(leaf, first_leaf, block, agreement, stability, default), node_ends


def _chosen_nodes(degree: Indices) -> tuple[Indices, Floats, Indices]:
    """Nodes, how many each stands for, and the places among them of those that are judged."""
    judged, stands_for = judged_nodes(degree), np.zeros(len(degree))
    enough = degree >= degree[judged].min()
    stands_for[judged] = enough.sum() / len(judged)
    others = np.random.default_rng(0).permutation(np.flatnonzero(~enough & (degree > 0)))
    stands_for[others[:_MOST_OTHERS]] = max(len(others) / _MOST_OTHERS, 1)
    hubs = np.argsort(-degree, kind="stable")[:_MOST_HUBS]
    stands_for[hubs[degree[hubs] > 0]] = 1
    nodes = np.flatnonzero(stands_for)
    return nodes, stands_for[nodes], np.searchsorted(nodes, judged)


def _nearest_leaves(chains: list[ChainEmbedding], nodes: Indices, centres: Floats) -> Indices:
    """Summed chain by chain, so that more chains need no more memory."""
    products, squares = np.zeros((len(nodes), len(centres)), np.float32), np.zeros(len(nodes))
    stops = np.cumsum([chain.points.shape[1] for chain in chains])
    for chain, part in zip(chains, np.split(centres, stops[:-1], axis=1), strict=True):
        points = chain.place(nodes)
        products += points @ part.T
        squares += np.einsum("nd,nd->n", points, points)
    products *= 2 / np.sqrt(np.maximum(squares, 1e-30))[:, None]
    products -= (centres**2).sum(1)
    return np.asarray(products.argmax(1))


def _only_parts_roles(network: Network, nodes: Indices, label: Indices) -> bool:
    """Whether one block mostly sends and the other mostly receives."""
    ends = (np.bincount(end, minlength=network.num_nodes)[nodes] for end in edges_of(network)[:2])
    sent, received = (np.bincount(label, each) for each in ends)
    return network.directed and bool(
        (np.maximum(sent, received) >= MOSTLY * (sent + received)).all()
    )


def _by_largest_membership(leaf: Indices, node_ends: sparse.csr_array, block: Indices) -> Indices:
    """Move the few nodes that have most of their ends in another block of the default cut."""
    label = largest_column(node_ends @ indicator(block))
    moved = np.flatnonzero((label >= 0) & (label != block[leaf]))
    leaf = leaf.copy()
    leaf[moved] = largest_column(node_ends[moved].multiply(block == label[moved, None]))
    return leaf
