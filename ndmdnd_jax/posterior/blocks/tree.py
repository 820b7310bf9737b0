"""A nested tree of blocks, as the plain arrays that a saved fit holds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Indices = NDArray[np.integer]

# A block "mostly" sends or receives from this share of its ends.
MOSTLY = 0.8


@dataclass(frozen=True)
class Tree:
    """The leaves are the finest blocks. Row k - 1 of an array by cuts is the cut into k blocks.

    A node with no edge has -1 for its leaf and its cluster. An array is None only in a tree that
    was saved without it, which `storage.upgrades` makes up for.
    """

    leaf: Indices  # [nodes]
    # [nodes] the leaf by the search alone, which memberships are counted from
    cluster: Indices | None
    block: Indices  # [cuts, leaves] each leaf's block, numbered by size within the cut
    agreement: Floats  # [cuts] between the trees of two halves of the chains
    stability: Floats  # [cuts, blocks] the same for each block, and NaN past a cut's last
    default: int  # the number of blocks in the default cut; one a role if there are no clear blocks
    # [cuts] the share of the finest cut's information that each keeps
    information: Floats | None = None

    @property
    def num_leaves(self) -> int:
        return len(self.block)

    def blocks_of_leaves(self, num_blocks: int) -> Indices:
        return self.block[num_blocks - 1]

    def labels(self, num_blocks: int) -> Indices:
        return np.append(self.blocks_of_leaves(num_blocks), [-1]).astype(np.int64)[self.leaf]


def numbered_by_size(cuts: Indices, size: Floats) -> Indices:
    """The cuts, with the blocks of each numbered from the largest. `size` is each leaf's."""
    ranks = (np.argsort(np.argsort(-np.bincount(cut, size), kind="stable")) for cut in cuts)
    return np.array([rank[cut] for rank, cut in zip(ranks, cuts, strict=True)], np.int16)
