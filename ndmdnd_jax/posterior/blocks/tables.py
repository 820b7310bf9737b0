"""What a fit says about blocks, as tables by node name."""

from functools import cached_property

import numpy as np
import pandas as pd

from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.posterior.blocks.consensus import Consensus, find_consensus
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support.memory import require_memory

# A block "mostly" sends or receives from this share of its ends.
_MOSTLY = 0.8


class BlockResults:
    """Every table gives the consensus of all draws and chains. Block 0 is the largest."""

    _sample: Sample

    @cached_property
    def _consensus(self) -> Consensus:
        return find_consensus(self._sample)

    @property
    def network(self) -> Network:
        """The network that was fitted."""
        return self._sample.network

    def blocks(self) -> pd.DataFrame:
        """A row per main block.

        `num_nodes` have it as their label. `share` is its part of all edge ends, and `sent` the
        part of its own ends that are senders, which `role` puts in a word. `stability`, from 0 to
        1, is how well the draws repeat it.
        """
        consensus = self._consensus
        out_edges, in_edges = consensus.pair_edges.sum(1), consensus.pair_edges.sum(0)
        ends = out_edges + in_edges
        sent = out_edges / ends
        columns = {
            "num_nodes": np.bincount(consensus.label + 1, minlength=len(ends) + 1)[1:],
            "share": ends / ends.sum(),
            "sent": sent,
            "role": np.select(
                [sent >= _MOSTLY, sent <= 1 - _MOSTLY], ["sender", "receiver"], "both"
            ),
            "stability": consensus.stability,
        }
        return pd.DataFrame(columns, self._block_index("block"))

    def block_matrix(self) -> pd.DataFrame:
        """The mean number of edges from each block (row) to each block (column).

        Edges count as the fit's `weights` made them. An undirected edge counts half each way.
        """
        index, columns = self._block_index("sender_block"), self._block_index("receiver_block")
        return pd.DataFrame(self._consensus.pair_edges, index, columns, copy=True)

    def memberships(self) -> pd.DataFrame:
        """Each node's share (row) in each block (column). A row adds up to 1.

        A node with no edge could be anywhere, and has the shares of all nodes taken together.
        """
        node_ends, degree = self._consensus.node_ends, self._sample.degree
        way_out = "Use labels() or top_nodes(), which are small."
        require_memory(8 * np.prod(node_ends.shape, dtype=float), "The memberships table", way_out)
        shares = node_ends.toarray()
        shares /= np.maximum(degree, 1)[:, None]
        shares[degree == 0] = shares.sum(0) / shares.sum()
        return pd.DataFrame(shares, self._node_index(), self._block_index("block"), copy=False)

    def labels(self) -> pd.Series:
        """The block that has most of each node's edges, or -1 for a node with no edge."""
        return pd.Series(self._consensus.label, self._node_index(), name="block", copy=True)

    def certainty(self) -> pd.Series:
        """For each node, the share of draws that agree with its label."""
        return pd.Series(self._consensus.certainty, self._node_index(), name="certainty", copy=True)

    def top_nodes(self, n: int = 10) -> pd.DataFrame:
        """The `n` nodes with most edge ends in each block, a row each.

        `share` is the node's part of the block, and `membership` the block's part of the node.
        """
        n = whole_number("n", n)
        cells = self._consensus.node_ends.tocoo()
        table = pd.DataFrame({"block": cells.col, "position": cells.row, "ends": cells.data})
        table["share"] = table.ends / table.groupby("block").ends.transform("sum")
        table = table.sort_values(["block", "ends", "position"], ascending=[True, False, True])
        table = table.groupby("block").head(n).reset_index(drop=True)
        position = table.position.to_numpy()
        return pd.DataFrame(
            {
                "block": table.block.astype(np.int64),
                "rank": table.groupby("block").cumcount() + 1,
                "node": self.network.nodes[position],
                "share": table.share,
                "membership": table.ends / self._sample.degree[position],
            }
        )

    def _block_index(self, name: str) -> pd.RangeIndex:
        return pd.RangeIndex(len(self._consensus.pair_edges), name=name)

    def _node_index(self) -> pd.Index:
        return self.network.nodes.rename("node")
