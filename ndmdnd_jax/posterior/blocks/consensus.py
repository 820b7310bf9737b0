"""One set of blocks from many draws, with how well the draws bear it out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.posterior.blocks.alignment import Floats, Indices, align
from ndmdnd_jax.posterior.sample import Sample


class Consensus(NamedTuple):
    """The main blocks, numbered by their share of the ends. A node with no edge has label -1."""

    node_ends: sparse.csr_array  # [nodes, blocks] mean ends of each node in each block
    pair_edges: Floats  # [blocks, blocks] mean repeated edges
    label: Indices  # [nodes]
    chain_labels: list[Indices]  # [chain][nodes] the labels that each chain gives alone
    stability: Floats  # [blocks] mean weighted Jaccard overlap of a draw's ends with `node_ends`
    certainty: Floats  # [nodes] share of draws in which its label has most of its ends


def find_consensus(sample: Sample) -> Consensus:
    block_of_slot, pair_edges = _numbered_by_size(sample)
    num_draws, per_chain = len(block_of_slot), len(sample.record.kept)
    shape = (sample.network.num_nodes, len(pair_edges))

    def node_counts() -> Iterator[sparse.csr_array]:
        nodes, ones = sample.ends.ravel(), np.ones(sample.ends.size, np.float32)
        for draw, onto in zip(sample.draws(), block_of_slot, strict=True):
            yield sparse.csr_array((ones, (nodes, onto.astype(np.int32)[draw.slot.ravel()])), shape)

    node_ends, chain_labels, counts = sparse.csr_array(shape), [], node_counts()
    for _ in range(sample.record.num_chains):
        chain_ends = sum((next(counts) for _ in range(per_chain)), sparse.csr_array(shape))
        chain_labels.append(_largest_column(chain_ends))
        node_ends += chain_ends
    node_ends /= num_draws
    label = _largest_column(node_ends)

    stability, certainty = np.zeros(shape[1]), np.zeros(shape[0])
    for draw_ends in node_counts():
        shared = draw_ends.minimum(node_ends).sum(0)
        stability += shared / (draw_ends.sum(0) + node_ends.sum(0) - shared)
        in_label = draw_ends[np.arange(shape[0]), np.maximum(label, 0)]
        certainty += (in_label == draw_ends.max(1).toarray()) & (label >= 0)
    return Consensus(
        node_ends,
        pair_edges if sample.network.directed else (pair_edges + pair_edges.T) / 2,
        label,
        chain_labels,
        np.minimum(stability / num_draws, 1),
        certainty / num_draws,
    )


def _numbered_by_size(sample: Sample) -> tuple[list[Indices], Floats]:
    """Each draw's map from slots to main blocks, and the mean edges between those."""
    stride = Structure.of(sample.spec).slots_per_block
    maps = [np.repeat(onto, stride) for onto in align(sample)]
    size = max(onto.max() for onto in maps) + 1
    pair_edges = np.zeros((size, size))
    for draw, onto in zip(sample.draws(), maps, strict=True):
        own = onto[: draw.num_slots]
        np.add.at(pair_edges, (own[:, None], own), draw.pair_counts)
    ends = pair_edges.sum(0) + pair_edges.sum(1)
    order = np.argsort(-ends, kind="stable")[: np.count_nonzero(ends)]
    number = np.zeros(size, np.intp)
    number[order] = np.arange(len(order))
    slots = (draw.num_slots for draw in sample.draws())
    numbered = [number[onto[:count]] for onto, count in zip(maps, slots, strict=True)]
    return numbered, pair_edges[np.ix_(order, order)] / len(maps)


def _largest_column(matrix: sparse.csr_array) -> Indices:
    """The first column with each row's largest value, or -1 for an empty row."""
    cells = matrix.tocoo()
    best = cells.data == matrix.max(1).toarray()[cells.row]
    column = np.full(matrix.shape[0], matrix.shape[1])
    np.minimum.at(column, cells.row[best], cells.col[best])
    return np.where(column < matrix.shape[1], column, -1)
