"""What a fit says about blocks, as tables by node name."""

from functools import cached_property

import numpy as np
import pandas as pd

from ndmdnd_jax.posterior.blocks.consensus import Consensus, find_consensus
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support.memory import require_memory

# A block "mostly" sends or receives from this share of its ends.
_MOSTLY = 0.8


class Blocks:
    def __init__(self, sample: Sample) -> None:
        self._sample = sample

    @cached_property
    def consensus(self) -> Consensus:
        return find_consensus(self._sample)

    def table(self) -> pd.DataFrame:
        consensus = self.consensus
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

    def matrix(self) -> pd.DataFrame:
        index, columns = self._block_index("sender_block"), self._block_index("receiver_block")
        return pd.DataFrame(self.consensus.pair_edges, index, columns, copy=True)

    def memberships(self) -> pd.DataFrame:
        node_ends, degree = self.consensus.node_ends, self._sample.degree
        way_out = "Use labels() or top_nodes(), which are small."
        require_memory(8 * np.prod(node_ends.shape, dtype=float), "The memberships table", way_out)
        shares = node_ends.toarray()
        shares /= np.maximum(degree, 1)[:, None]
        shares[degree == 0] = shares.sum(0) / shares.sum()
        nodes = self._sample.network.nodes.rename("node")
        return pd.DataFrame(shares, nodes, self._block_index("block"), copy=False)

    def top_nodes(self, n: int) -> pd.DataFrame:
        cells = self.consensus.node_ends.tocoo()
        table = pd.DataFrame({"block": cells.col, "position": cells.row, "ends": cells.data})
        table["share"] = table.ends / table.groupby("block").ends.transform("sum")
        table = table.sort_values(["block", "ends", "position"], ascending=[True, False, True])
        table = table.groupby("block").head(n).reset_index(drop=True)
        position = table.position.to_numpy()
        return pd.DataFrame(
            {
                "block": table.block.astype(np.int64),
                "rank": table.groupby("block").cumcount() + 1,
                "node": self._sample.network.nodes[position],
                "share": table.share,
                "membership": table.ends / self._sample.degree[position],
            }
        )

    def _block_index(self, name: str) -> pd.RangeIndex:
        return pd.RangeIndex(len(self.consensus.pair_edges), name=name)
