"""Pairs, each with some edges at its two ends taken out: what would be predicted without those?"""

from typing import NamedTuple

import numpy as np

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions
from ndmdnd_jax.posterior.links.node_features import Incidence


class Cases(NamedTuple):
    """Case `case[i]` lacks the edge `edge[i]`. Of n cases, case c has the ends c and n + c."""

    edge_set: EdgeSet
    source: Positions
    target: Positions
    case: Positions
    edge: Positions

    @property
    def ends(self) -> Positions:
        return np.append(self.source, self.target)

    def lost(self, side: int) -> Positions:
        """[2, edges] each end that loses an edge that it sends (0) or gets (1), and its partner."""
        end, edge = self._at_ends()
        near, far = (edges_of(self.edge_set.network)[at][edge] for at in (side, 1 - side))
        return np.array([end, far], np.intp)[:, near == self.ends[end]]

    def incidence(self) -> Incidence:
        """The edges that each end keeps."""
        end, edge = self._at_ends()
        gone, found = end * self.edge_set.network.num_edges + edge, []
        for by_node in self.edge_set.incident:
            end, edge = by_node[self.ends].nonzero()
            kept = ~np.isin(end.astype(np.int64) * self.edge_set.network.num_edges + edge, gone)
            found.append((end[kept], edge[kept]))
        return list(found)

    def _at_ends(self) -> tuple[Positions, Positions]:
        return np.append(self.case, len(self.source) + self.case), np.tile(self.edge, 2)
