"""What a fit says about blocks: its tree, and any cut of it as tables by node name."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.blocks.clustering import indicator
from ndmdnd_jax.posterior.blocks.ends import (
    certainty_of,
    leaves_of_ends,
    mean_node_ends,
    mean_pair_sums,
)
from ndmdnd_jax.posterior.blocks.tree import MOSTLY, Floats, Indices, Tree
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.memory import require_memory
from ndmdnd_jax.support.text import quoted

# A tree, with each node's mean ends in its leaves where those are known already.
Grown = tuple[Tree, sparse.csr_array | None]
Grower = Callable[[Sample], Grown]


class Blocks:
    """`grow` gives the tree on first use."""

    def __init__(self, sample: Sample, grow: Grower) -> None:
        self.sample, self._grow = sample, grow
        self._cuts: dict[int, Cut] = {}

    @cached_property
    def tree(self) -> Tree:
        tree, leaf_ends = self._grow(self.sample)
        if leaf_ends is not None:
            self.leaf_ends = leaf_ends
        return tree

    def cut(self, num_blocks: int | None = None) -> "Cut":
        number = self.tree.default if num_blocks is None else whole_number("num_blocks", num_blocks)
        if number > self.tree.num_leaves:
            raise InputError(
                f"There is no cut into {number} blocks: the draws tell at most "
                f"{self.tree.num_leaves} apart. Ask for that many or fewer."
            )
        if number not in self._cuts:
            self._cuts[number] = Cut(self, number)
        return self._cuts[number]

    def levels(self) -> pd.DataFrame:
        number = np.arange(min(self.tree.default, 2), self.tree.num_leaves + 1)
        columns = {
            "agreement": self.tree.agreement[number - 1],
            "default": number == self.tree.default,
            "information": self.information[number - 1],
        }
        return pd.DataFrame({"num_blocks": number} | columns)

    @cached_property
    def information(self) -> Floats:
        assert self.tree.information is not None
        return self.tree.information

    def leaves_of_ends(self) -> Iterator[Indices]:
        tree = self.tree
        assert tree.cluster is not None
        return leaves_of_ends(self.sample, tree.cluster, tree.blocks_of_leaves(tree.default))

    @cached_property
    def leaf_ends(self) -> sparse.csr_array:
        return mean_node_ends(self.sample, self.leaves_of_ends(), self.tree.num_leaves)

    @cached_property
    def leaf_edges(self) -> Floats:
        return self._pair_sums(None)

    @cached_property
    def leaf_weights(self) -> Floats:
        """An edge's weight is shared among its repeats. An unknown one adds nothing."""
        weight, repeats = np.nan_to_num(edges_of(self.sample.network).weight), self.sample.repeats
        return self._pair_sums(np.repeat(weight / repeats, repeats))

    def _pair_sums(self, values: Floats | None) -> Floats:
        """An undirected edge counts half each way."""
        sums = mean_pair_sums(self.leaves_of_ends(), self.tree.num_leaves, values)
        return sums if self.sample.network.directed else (sums + sums.T) / 2


class Cut:
    """One cut of the tree. Its blocks are numbered by their share of the edge ends."""

    def __init__(self, blocks: Blocks, num_blocks: int) -> None:
        self.num_blocks, self._blocks, self._sample = num_blocks, blocks, blocks.sample
        self._block_of_leaf = blocks.tree.blocks_of_leaves(num_blocks)
        self._onto = indicator(self._block_of_leaf)
        self.label = blocks.tree.labels(num_blocks)
        self.stability = blocks.tree.stability[num_blocks - 1, :num_blocks]

    @cached_property
    def node_ends(self) -> sparse.csr_array:
        """[nodes, blocks] the mean ends of each node in each block"""
        return (self._blocks.leaf_ends @ self._onto).sorted_indices()

    @cached_property
    def pair_edges(self) -> Floats:
        """[blocks, blocks] the mean repeated edges"""
        return np.asarray(self._onto.T @ self._blocks.leaf_edges @ self._onto)

    @cached_property
    def certainty(self) -> Floats:
        leaves = self._blocks.leaves_of_ends()
        return certainty_of(self._sample, leaves, self._block_of_leaf, self.label)

    def table(self) -> pd.DataFrame:
        out_edges, in_edges = self.pair_edges.sum(1), self.pair_edges.sum(0)
        ends = out_edges + in_edges
        sent = out_edges / ends
        columns = {
            "num_nodes": np.bincount(self.label + 1, minlength=len(ends) + 1)[1:],
            "share": ends / ends.sum(),
            "sent": sent,
            "role": np.select([sent >= MOSTLY, sent <= 1 - MOSTLY], ["sender", "receiver"], "both"),
            "stability": self.stability,
        }
        return pd.DataFrame(columns, self._index("block"))

    def matrix(self, by: str = "edges") -> pd.DataFrame:
        if by not in ("edges", "weight"):
            raise InputError(f"by is 'edges' or 'weight', not {quoted(by)}.")
        sums = self._blocks.leaf_edges if by == "edges" else self._blocks.leaf_weights
        index, columns = self._index("sender_block"), self._index("receiver_block")
        return pd.DataFrame(self._onto.T @ sums @ self._onto, index, columns)

    def memberships(self, rows: Indices | slice = slice(None)) -> pd.DataFrame:
        every, degree = self._sample.degree, self._sample.degree[rows]
        way_out = "Use labels() or top_nodes(), which are small."
        require_memory(8.0 * len(degree) * self.num_blocks, "The memberships table", way_out)
        shares = self.node_ends[rows].toarray()
        shares /= np.maximum(degree, 1)[:, None]
        usual = (1 / np.maximum(every, 1)) @ self.node_ends
        shares[degree == 0] = usual / usual.sum()
        nodes = self._sample.network.nodes[rows].rename("node")
        return pd.DataFrame(shares, nodes, self._index("block"), copy=False)

    def top_nodes(self, n: int) -> pd.DataFrame:
        """The largest of the members that have more of their ends in the block than in any other.

        A block with no such member takes other nodes that do, or else its members, or else any.
        """
        cells = self.node_ends.tocoo()
        node, block, ends = cells.row, cells.col.astype(np.int64), cells.data
        most = self.node_ends.max(1).toarray().ravel()
        claim = 2 * (ends >= most[node]) + (self.label[node] == block)
        best = np.zeros(self.num_blocks, claim.dtype)
        np.maximum.at(best, block, claim)
        rows = np.flatnonzero(claim == best[block])
        rows = rows[np.lexsort((node[rows], -ends[rows], block[rows]))]
        rank = np.arange(len(rows)) - np.searchsorted(block[rows], block[rows]) + 1
        rows = rows[rank <= n]
        return pd.DataFrame(
            {
                "block": block[rows],
                "rank": rank[rank <= n],
                "node": self._sample.network.nodes[node[rows]],
                "share": ends[rows] / np.bincount(block, ends)[block[rows]],
                "membership": ends[rows] / self._sample.degree[node[rows]],
            }
        )

    def _index(self, name: str) -> pd.RangeIndex:
        return pd.RangeIndex(self.num_blocks, name=name)
