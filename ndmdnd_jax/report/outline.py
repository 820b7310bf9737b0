"""One cut of a fit's tree, in the form that plots and the page share."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.stakes import stake_unit
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.report.ties import Ties
from ndmdnd_jax.report.wording import OWNERSHIP, choose_words
from ndmdnd_jax.support.text import told_apart

# A block has no row, or no column, if less than this share of its ends would stand there.
_LEAST_SIDE = 0.01
_NUM_TOP = 5


class Outline:
    def __init__(
        self, fit: Posterior, num_blocks: int | None = None, wording: str = "auto"
    ) -> None:
        self.network, self._fit = fit.network, fit
        self.words = choose_words(fit.network, wording)
        self.cut = fit.blocks.cut(num_blocks)
        self.blocks, self.label = self.cut.table(), self.cut.label
        self.names = fit.descriptions.names(self.cut, self.words is OWNERSHIP)
        # [blocks, blocks] each pair's share of the edges
        self.flow = np.asarray(self.cut.pair_edges / self.cut.pair_edges.sum(), np.float64)
        self.ties = Ties(self.flow, fit.network.num_edges, fit.network.directed)
        # [cuts, blocks] the block that holds each of these in each cut down to this one
        above = fit.blocks.tree.block[: self.cut.num_blocks]
        above = above[:, np.unique(above[-1], return_index=True)[1]]
        # The blocks as the tree has them, and for each two neighbours the cut that parts them.
        self.order = np.lexsort(above[::-1])
        self.splits = 1 + (np.diff(above[:, self.order]) != 0).argmax(0)
        sent = self.blocks["sent"].to_numpy()[self.order]
        self.senders = self.order[sent >= _LEAST_SIDE]
        self.receivers = self.order[sent <= 1 - _LEAST_SIDE]
        self._captions: dict[tuple[int, int], str] = {}

    @cached_property
    def membership(self) -> sparse.csr_array:
        """[nodes, blocks] as `memberships()`, but sparse, and empty for a node with no edge."""
        scale = sparse.diags_array(1 / np.maximum(self._fit.sample.degree, 1))
        return sparse.csr_array(scale @ self.cut.node_ends)

    @cached_property
    def unit(self) -> str | None:
        """Either "percent" or "fraction" if the weights are stakes."""
        return stake_unit(self.network) if self.words is OWNERSHIP else None

    @cached_property
    def stakes(self) -> Analysis | None:
        """Who stands behind whom, if the weights are stakes."""
        return None if self.unit is None else Analysis(self.network, self.unit, nominees="auto")

    @cached_property
    def top(self) -> list[list[tuple[int, float]]]:
        """For each block, its leading nodes' positions and their shares of it."""
        table = self.cut.top_nodes(_NUM_TOP)
        positions = self.network.nodes.get_indexer(table["node"]).tolist()
        top: list[list[tuple[int, float]]] = [[] for _ in self.names]
        for block, position, share in zip(table["block"], positions, table["share"], strict=True):
            top[block].append((position, share))
        return top

    def caption(self, block: int, width: int) -> str:
        """The block's name in `width` characters."""
        if (block, width) not in self._captions:
            self._captions[block, width] = told_apart(self.names[block], width, self.names)
        return self._captions[block, width]
