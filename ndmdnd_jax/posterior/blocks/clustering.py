"""Nested partitions of the nodes, and sums over their blocks."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ndmdnd_jax.posterior.blocks.tree import Floats, Indices


class Clustering(NamedTuple):
    leaf: Indices  # [nodes], -1 for a node with no edge
    cuts: Indices  # [cuts, leaves] row k - 1 has each leaf's block, from 0 to k - 1

    def onto(self, num_blocks: int) -> Floats:
        """[leaves, blocks] 1 for each leaf's block in that cut, or else in the finest."""
        number = min(num_blocks, len(self.cuts))
        return np.eye(number)[self.cuts[number - 1]]


def indicator(label: Indices) -> sparse.csr_array:
    """[items, labels] with 1 under each item's label."""
    return sparse.csr_array((np.ones(len(label)), label, np.arange(len(label) + 1)))


def renumbered(label: Indices) -> Indices:
    """From 0 up, with no gap."""
    return np.unique(label, return_inverse=True)[1]
