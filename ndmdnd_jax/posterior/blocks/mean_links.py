"""The draws' mean count of edges between every two nodes, as a product that is never formed.

With S and R a draw's counts of sender and receiver ends by node and block, and n its pair counts,

    P = mean over draws of  S diag(1 / row sums of n) n diag(1 / column sums of n) R'

It needs no matching of blocks between draws. In a model with levels there is one n, and so one P,
for each class of weight: light, middling and heavy. An edge counts partly in each.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from sklearn.preprocessing import normalize

from ndmdnd_jax.posterior.blocks.tree import Floats, Indices
from ndmdnd_jax.posterior.sample import Draw, Sample

# A chain gives as many of its draws as make this many edges over all chains, and at least one.
# Where one each would be too many, only some chains take part, but no fewer than a CPU's default.
_EDGES_IN_DRAWS, _FEWEST_CHAINS = 3_000_000, 16
# The part of an edge that is classed by its weight. The rest is spread evenly, since the size of
# stakes would otherwise outweigh all that is known of who holds whom.
_CLASSES, BY_WEIGHT = 3, 0.4


class Factors(NamedTuple):
    """One draw, for the blocks in use. The columns of `ends` add up to 1."""

    ends: list[sparse.csr_array]  # [role][nodes, blocks]
    pairs: Floats  # [classes of weight, sender blocks, receiver blocks]

    @classmethod
    def of(cls, draw: Draw) -> "Factors":
        """An undirected edge counts half each way."""
        sample, node, slot = draw.sample, draw.sample.ends, draw.slot
        classes = _weight_classes(sample)
        if not sample.network.directed:
            node, slot = np.vstack([node, node[:, ::-1]]), np.vstack([slot, slot[:, ::-1]])
            classes = np.tile(classes, 2) / 2
        ends, cell = [], np.zeros(len(slot), np.int32)
        shape: list[int] = []
        for role in (0, 1):
            totals = np.bincount(slot[:, role])
            block = (np.cumsum(totals > 0, dtype=np.int32) - 1)[slot[:, role]]
            share = (1 / totals[totals > 0]).astype(np.float32)
            size = (sample.network.num_nodes, len(share))
            ends.append(sparse.csr_array((share[block], (node[:, role], block)), size))
            cell, shape = cell * len(share) + block, [*shape, len(share)]
        pairs = [np.bincount(cell, part, np.prod(shape)).reshape(shape) for part in classes]
        return cls(ends, np.array(pairs, np.float32))


def factors_by_chain(sample: Sample) -> list[list[Factors]]:
    num_chains, num_draws = sample.record.num_chains, _EDGES_IN_DRAWS // len(sample.ends)
    number = min(num_chains, max(num_draws, _FEWEST_CHAINS))
    chains, most = np.arange(number) * num_chains // number, max(num_draws // number, 1)
    return [list(map(Factors.of, sample.draws(chain, most))) for chain in chains.tolist()]


class MeanLinks:
    """P, for partitions given as each node's block. A node with no edge may be in any.

    Attributes:
        degree: [role, nodes] the sums of P's rows and of its columns.
    """

    def __init__(self, chains: Iterable[list[Factors]]) -> None:
        draws = [draw for chain in chains for draw in chain]
        shape = np.array([draw.pairs.shape for draw in draws], np.intp).max(0)
        padded = [np.pad(d.pairs, np.outer(shape - d.pairs.shape, [0, 1])) for d in draws]
        pairs = np.array(padded) / np.float32(len(draws))
        # For each role, [draws, its own blocks, classes, the partners' blocks].
        self._pairs = [pairs.transpose(0, 2, 1, 3).copy(), pairs.transpose(0, 3, 1, 2).copy()]
        self._ends = [
            sparse.hstack(
                [_widened(draw.ends[role], int(shape[1 + role])) for draw in draws], "csr"
            )
            for role in (0, 1)
        ]
        self._totals = [len(draws) * each.sum((2, 3)).ravel() for each in self._pairs]
        sums = [ends @ totals for ends, totals in zip(self._ends, self._totals, strict=True)]
        self.degree = np.array(sums) / len(draws)

    def points(self) -> sparse.csr_array:
        """[nodes, the blocks of all draws in each role] the roots of their ends, with length 1."""
        points = sparse.hstack(self._ends, "csr")
        points.data = np.sqrt(points.data * np.concatenate(self._totals)[points.indices])
        return normalize(points, copy=False)

    def by_partition(self, label: Indices, size: int) -> "Partitioned":
        onto = [self._summed(ends, label, size) for ends in self._ends]
        reach = []
        for pairs, partners in zip(self._pairs, onto[::-1], strict=True):
            num_draws, *_, width = pairs.shape
            each = pairs.reshape(num_draws, -1, width) @ partners.reshape(num_draws, width, size)
            reach.append(each.reshape(-1, pairs.shape[2] * size))
        matrix = (onto[0].T @ reach[0]).reshape(size, -1, size).swapaxes(0, 1)
        return Partitioned(matrix.astype(np.float64), self._ends, reach)

    @staticmethod
    def _summed(ends: sparse.csr_array, label: Indices, size: int) -> Floats:
        """[the blocks of all draws, size] their parts in each block of the partition."""
        cell = ends.indices * size + np.repeat(label.astype(np.int32), np.diff(ends.indptr))
        sums = np.bincount(cell, ends.data, ends.shape[1] * size)
        return sums.reshape(-1, size).astype(np.float32)


class Partitioned(NamedTuple):
    """P with the nodes of one side or both summed by block. Y indicates the blocks."""

    matrix: Floats  # [classes, blocks, blocks] Y' P Y
    # For each role, these two multiply to [nodes, classes and blocks]: P Y, and P' Y.
    ends: list[sparse.csr_array]
    reach: list[Floats]


def _weight_classes(sample: Sample) -> Floats:
    """[classes, edges] how far each edge is in each. An unknown weight takes the levels' mean."""
    if sample.level is None or sample.level.max() < 2:
        return np.ones((1, len(sample.ends)), np.float32)
    place = np.linspace(0, _CLASSES - 1, sample.level.max())
    nearness = np.maximum(1 - np.abs(place - np.arange(_CLASSES)[:, None]), 0)
    by_level = BY_WEIGHT * nearness + (1 - BY_WEIGHT) / _CLASSES
    return np.column_stack([by_level.mean(1), by_level]).astype(np.float32)[:, sample.level]


def _widened(matrix: sparse.csr_array, width: int) -> sparse.csr_array:
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], width))
