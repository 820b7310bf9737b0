"""A weighted sample of the absent pairs that is rich in plausible ones.

Uniform pairs of a sparse network are nearly all hopeless, and say nothing of the few that top a
ranking.
"""

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.links.edge_set import Pairs, Positions
from ndmdnd_jax.posterior.links.paths import adjacency, normalised, path_sums, thinned

# The shares of uniform pairs, of a sender with a receiver, and of walks of 1, 2 and 3 steps.
_UNIFORM, _BY_DEGREE, _WALKS = 0.3, 0.3, (0.1, 0.15, 0.15)
_NEIGHBOUR_LIMIT = 48


class Proposal:
    """About `number` independent pairs, from a mixture whose density is known.

    Uniform pairs are of `nodes`, which include all that have an edge.
    """

    def __init__(self, network: Network, nodes: Positions, number: int) -> None:
        self._network, self._nodes = network, nodes
        edges, _ = thinned(network, _NEIGHBOUR_LIMIT)
        self._near = adjacency(network, edges, np.ones(len(edges.weight)), both_ways=True).sign()
        self._uniform, self._by_degree = round(number * _UNIFORM), round(number * _BY_DEGREE)
        self._walks = [round(number * share) if self._near.nnz else 0 for share in _WALKS]

    def draw(self, rng: np.random.Generator) -> Pairs:
        """Some of the pairs have an edge, or are loops: the caller drops those."""
        near, ends = self._near, edges_of(self._network)[:2]
        parts = [
            rng.choice(self._nodes, (2, self._uniform)),
            np.stack([rng.choice(end, self._by_degree) for end in ends]),
        ]
        for length, number in enumerate(self._walks, 1):
            start = place = rng.choice(near.indices, number)
            for _ in range(length):
                place = near.indices[rng.integers(near.indptr[place], near.indptr[place + 1])]
            parts.append(np.stack([start, place]))
        source, target = np.hstack(parts)
        return source, target

    def expected(self, source: Positions, target: Positions) -> NDArray[np.float64]:
        """How often `draw` gives each pair on average. Its inverse is the pair's weight."""
        network, near = self._network, self._near
        sent, received = (
            np.bincount(end, minlength=network.num_nodes) / network.num_edges
            for end in edges_of(network)[:2]
        )
        step = normalised(near, 1, 0)
        longer = path_sums(step, step, normalised(near, 0, 1), source, target)
        walks = (step[source, target], longer.two, longer.three)
        start = np.diff(near.indptr)[source] / max(near.nnz, 1)
        # Uniform pairs and walks come up as often in one order as in the other.
        symmetric = self._uniform / len(self._nodes) ** 2 + start * np.dot(self._walks, walks)
        one_way = symmetric + self._by_degree * sent[source] * received[target]
        if network.directed:
            return one_way
        return one_way + symmetric + self._by_degree * sent[target] * received[source]
