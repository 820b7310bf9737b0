"""Absent pairs worth a full prediction, and the blocks that explain them."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.blocks.tables import Cut
from ndmdnd_jax.posterior.links.chunks import slices
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Pairs, Positions, all_pairs
from ndmdnd_jax.posterior.links.paths import (
    adjacency,
    degrees,
    neighbour_limit,
    normalised,
    thinned,
)
from ndmdnd_jax.support.ranking import best_of_each

# How many pairs the blocks may rate, and how many paths of two steps may be followed.
_MOST_RATED, _MOST_PATHS = 10_000_000, 4e6
_MOST_LEADERS = 100_000


class Shortlist:
    """Rates pairs by one cut of the blocks, which cost as much as one draw."""

    def __init__(self, edge_set: EdgeSet, cut: Cut) -> None:
        self._edge_set, self._network = edge_set, edge_set.network
        self._node_ends = cut.node_ends
        totals = np.maximum(cut.node_ends.sum(0), 1e-9)
        self._middle = (cut.pair_edges / np.outer(totals, totals)).astype(np.float32)
        # A tenth of an end spread over the blocks places the nodes that have no edge.
        self._prior = (0.1 * totals / totals.sum()).astype(np.float32)

    def around(self, senders: Positions, receivers: Positions, width: int) -> Pairs:
        """About `width` pairs out of each of `senders`, and as many into each of `receivers`."""
        everyone = np.arange(self._network.num_nodes)
        if 2 * width >= len(everyone):
            parts = [all_pairs(senders, everyone), all_pairs(everyone, receivers)]
        else:
            parts = self._partners(senders, width, outgoing=True)
            parts += [(far, near) for near, far in self._partners(receivers, width, outgoing=False)]
        source, target = (np.concatenate(ends) for ends in zip(*parts, strict=True))
        return self._edge_set.distinct_absent(source, target)

    def blocks(self, source: Positions, target: Positions) -> NDArray[np.intp]:
        """[2, pairs] the sender block that gives most of the score, and its best receiver block."""
        blocks = np.empty((2, len(source)), np.intp)
        for part in slices(len(source), len(self._middle)):
            sender, receiver = self._ends(source[part]), self._ends(target[part])
            blocks[0, part] = (sender * (receiver @ self._middle.T)).argmax(1)
            blocks[1, part] = (self._middle[blocks[0, part]] * receiver).argmax(1)
        return blocks

    def _ends(self, nodes: Positions) -> NDArray[np.float32]:
        return self._node_ends[nodes].astype(np.float32).toarray() + self._prior

    def _partners(self, nodes: Positions, width: int, outgoing: bool) -> list[Pairs]:
        """Half by the blocks, and half by the paths that the blocks know nothing of."""
        if not len(nodes):
            return []
        network, each = self._network, -(-width // 2)
        edges = edges_of(network)
        linked = adjacency(network, edges, np.ones(len(edges.weight)), not network.directed)
        linked = (linked if outgoing else linked.T) + sparse.eye_array(linked.shape[0], dtype="f4")
        linked = linked.tocsr().sign()
        middle = self._middle if outgoing else self._middle.T
        return self._by_blocks(nodes, each, linked, middle) + self._by_paths(nodes, each, linked)

    def _by_blocks(
        self, nodes: Positions, width: int, linked: sparse.csr_array, middle: NDArray[np.float32]
    ) -> list[Pairs]:
        pool = self._leaders(max(min(_MOST_RATED // len(nodes), _MOST_LEADERS), 2 * width), middle)
        right, width = middle @ self._ends(pool).T, min(width, len(pool))
        linked = linked[:, pool]
        parts: list[Pairs] = []
        for part in slices(len(nodes), len(pool)):
            rating = self._ends(nodes[part]) @ right
            rating[linked[nodes[part]].nonzero()] = -1
            best = np.argpartition(rating, -width, 1)[:, -width:]
            parts.append((np.repeat(nodes[part], width), pool[best.ravel()]))
        return parts

    def _leaders(self, number: int, middle: NDArray[np.float32]) -> Positions:
        """The `number` nodes that stand highest in some block that takes such links."""
        size = self._network.num_nodes
        if number >= size:
            return np.arange(size)
        pull = self._node_ends.multiply(middle.max(0)).tocsr().max(1).toarray().ravel()
        return np.argpartition(pull, -number)[-number:]

    def _by_paths(self, nodes: Positions, width: int, linked: sparse.csr_array) -> list[Pairs]:
        network = self._network
        limit = neighbour_limit(network, _MOST_PATHS)
        step = normalised(adjacency(network, *thinned(network, limit), both_ways=True), 0.5, 0.5)
        activity = np.sqrt(degrees(network))
        parts: list[Pairs] = []
        for part in slices(len(nodes), min(limit**2, network.num_nodes) // 4):
            near = step[nodes[part]]
            rating = near + near @ step
            rating = (rating - rating.multiply(linked[nodes[part]])).tocoo()
            best = best_of_each(rating.row, rating.data * activity[rating.col], width)
            parts.append((nodes[part][rating.row[best]], rating.col[best]))
        return parts
