"""Release 1's main blocks as the leaves and the default cut of a tree."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ndmdnd_jax.posterior.blocks.clustering import Clustering, indicator
from ndmdnd_jax.posterior.blocks.ends import largest_column, mean_node_ends, node_ends_of
from ndmdnd_jax.posterior.blocks.repeating import agreement_of_cuts, edges_per_node, judged_nodes
from ndmdnd_jax.posterior.blocks.tree import Floats, Indices, Tree, numbered_by_size
from ndmdnd_jax.posterior.halves import halves
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.storage.upgrades.alignment import align
from ndmdnd_jax.storage.upgrades.ward import ward_cuts


class Consensus(NamedTuple):
    sample: Sample
    main_block: list[Indices]  # [draw][blocks of that draw]
    pair_edges: Floats  # [main blocks, main blocks] summed over the draws

    @classmethod
    def of(cls, sample: Sample) -> "Consensus":
        maps = align(sample)
        size = max(onto.max() for onto in maps) + 1
        cells = (onto[d.block] @ [size, 1] for d, onto in zip(sample.draws(), maps, strict=True))
        counts = (np.bincount(cell.astype(np.intp), minlength=size**2) for cell in cells)
        pairs = np.reshape(sum(counts, np.zeros(size**2)), (size, size))
        ends = pairs.sum(0) + pairs.sum(1)
        order = np.argsort(-ends, kind="stable")
        number, used = np.argsort(order), order[: np.count_nonzero(ends)]
        return cls(
            sample, [number[onto] for onto in maps], pairs[np.ix_(used, used)].astype(np.float64)
        )

    def leaves_of_ends(self) -> Iterator[Indices]:
        for draw, onto in zip(self.sample.draws(), self.main_block, strict=True):
            yield onto.astype(np.int32)[draw.block]

    def node_ends(self) -> sparse.csr_array:
        return mean_node_ends(self.sample, self.leaves_of_ends(), len(self.pair_edges))

    def clustering(self, node_ends: sparse.csr_array) -> Clustering:
        """Coarser cuts join the main blocks that have the same partners."""
        pairs = self.pair_edges
        profiles = np.hstack([pairs, pairs.T]) if self.sample.network.directed else pairs + pairs.T
        mass = profiles.sum(1)
        centres = np.sqrt(profiles / mass[:, None])
        return Clustering(largest_column(node_ends), ward_cuts(centres, mass))


def release_1_tree(sample: Sample) -> tuple[Tree, sparse.csr_array]:
    """As `grow_tree`. Stability keeps its meaning in release 1."""
    consensus, judged = Consensus.of(sample), judged_nodes(edges_per_node(sample.network))
    node_ends = consensus.node_ends()
    whole = consensus.clustering(node_ends)
    block = numbered_by_size(whole.cuts, consensus.pair_edges.sum(0) + consensus.pair_edges.sum(1))

    def clustered(chains: list[int]) -> Clustering:
        kept = [[draw[chain] for chain in chains] for draw in sample.record.kept]
        record = replace(sample.record, kept=kept, current=kept[-1])
        half = Consensus.of(replace(sample, record=record))
        return half.clustering(half.node_ends())

    splits = halves(sample.record.num_chains)[:1]
    pairs = [(clustered(first), clustered(second)) for first, second in splits]
    agreement = agreement_of_cuts(pairs, judged, len(block))
    stability = _stability(consensus, node_ends, block)
    return Tree(whole.leaf, None, block, agreement, stability, len(block)), node_ends


def _stability(consensus: Consensus, node_ends: sparse.csr_array, block: Indices) -> Floats:
    """[cuts, blocks] the mean weighted Jaccard overlap of a draw's ends with the mean ends."""
    size = len(block)
    # A column for every block of every cut, in the order of a lower triangle's cells.
    onto = sparse.hstack([indicator(cut) for cut in block], "csr")
    distinct, column = np.unique(onto.toarray(), axis=1, return_inverse=True)
    onto = sparse.csr_array(distinct)
    mean, overlaps = node_ends @ onto, []
    for leaf in consensus.leaves_of_ends():
        ends = node_ends_of(consensus.sample, leaf, size) @ onto
        shared = ends.minimum(mean).sum(0)
        overlaps.append(shared / (ends.sum(0) + mean.sum(0) - shared))
    stability = np.full((size, size), np.nan)
    stability[np.tril_indices(size)] = np.minimum(np.mean(overlaps, 0), 1)[column.ravel()]
    return stability
