"""How far the edges between two blocks exceed chance.

By chance a pair of blocks has the sender's share of all sources times the receiver's share of all
targets. With o edges observed and e expected, a tie's excess is half of its Poisson deviance,

    o log(o / e) - (o - e),

so that neither a large tie near chance nor a handful of edges far above it counts for much.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import kl_div

Floats = NDArray[np.float64]

# A smaller excess, in nats, is within three standard errors. A smaller lift is no news.
_LEAST_EXCESS, _LEAST_LIFT = 4.5, 1.2


class Tie(NamedTuple):
    sender: int
    receiver: int
    share: float  # of all edges
    lift: float  # observed over expected


class Ties:
    """`flow` is each pair's share of the edges, with half on each side if they are undirected."""

    def __init__(self, flow: Floats, num_edges: int, directed: bool) -> None:
        expected = np.maximum(np.outer(flow.sum(1), flow.sum(0)), 1e-30)
        sides = 1 if directed else 2 - np.eye(len(flow))
        self._share, self._directed = flow * sides, directed
        self.lift: Floats = flow / expected
        excess = num_edges * sides * kl_div(flow, expected)
        # [blocks, blocks] zero for a tie that is not clearly above chance
        self.excess: Floats = excess * ((excess >= _LEAST_EXCESS) & (self.lift >= _LEAST_LIFT))

    def strongest(self, number: int) -> list[Tie]:
        excess = self.excess if self._directed else np.triu(self.excess)
        best = np.argsort(-excess, axis=None, kind="stable")[:number].tolist()
        pairs = [divmod(cell, len(excess)) for cell in best]
        return [Tie(k, m, self._share[k, m], self.lift[k, m]) for k, m in pairs if excess[k, m]]
