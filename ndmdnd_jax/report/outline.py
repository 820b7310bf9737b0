"""A fit's main blocks in the form that plots and the page share."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.report.wording import choose_words
from ndmdnd_jax.support.text import nickname, shortened

# A block has no row, or no column, if less than this share of its ends would stand there.
_LEAST_SIDE = 0.01
_NUM_TOP, _LEAST_NAME, _LONGEST_NAME = 6, 22, 60
# Not a comma, which many names hold.
_BETWEEN = " · "


class Outline:
    def __init__(self, fit: Posterior, wording: str = "auto") -> None:
        self.network = fit.network
        self.words = choose_words(fit.network, wording)
        self.blocks = fit.blocks.cut().table()
        self.label = fit.blocks.cut().label
        edges = fit.blocks.cut().matrix().to_numpy()
        # [blocks, blocks] each pair's share of the edges
        self.flow: NDArray[np.float64] = edges / edges.sum()
        sent = self.blocks["sent"].to_numpy()
        self.senders = np.flatnonzero(sent >= _LEAST_SIDE)
        self.receivers = np.flatnonzero(sent <= 1 - _LEAST_SIDE)
        self.top = dict(iter(fit.blocks.cut().top_nodes(_NUM_TOP).groupby("block")))
        self._top_names = {
            block: [nickname(name, _LONGEST_NAME) for name in top["node"]]
            for block, top in self.top.items()
        }
        self._fit = fit

    @cached_property
    def membership(self) -> sparse.csr_array:
        """[nodes, blocks] as `memberships()`, but sparse, and empty for a node with no edge."""
        scale = sparse.diags_array(1 / np.maximum(self._fit.sample.degree, 1))
        return sparse.csr_array(scale @ self._fit.blocks.cut().node_ends)

    def caption(self, block: int, width: int) -> str:
        """The block's top nodes in `width` characters: those that fit whole, or a few cut short."""
        names = self._top_names[block]
        least = min(max(width // _LEAST_NAME, 1), len(names))
        for number in range(len(names), least - 1, -1):
            if len(text := _BETWEEN.join(names[:number])) <= width:
                return text
        each = (width + len(_BETWEEN)) // least - len(_BETWEEN)
        return _BETWEEN.join(shortened(name, each) for name in names[:least])
