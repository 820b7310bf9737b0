"""Which pairs of node positions have an edge."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.network.network import Network, edges_of

Positions = NDArray[np.integer]
Pairs = tuple[Positions, Positions]

_RETURNED, _ENOUGH_TO_TELL = 0.98, 100_000


class EdgeSet:
    """Position `num_nodes` stands for an unknown name, and has no edge."""

    def __init__(self, network: Network) -> None:
        self.network = network
        source, target, _ = edges_of(network)
        self._keys = self.keys(source, target)
        size = network.num_nodes
        self.num_loops = int(np.count_nonzero(source == target))
        self.num_links = network.num_edges - self.num_loops
        self.num_absent = size * (size - 1) // (1 if network.directed else 2) - self.num_links

    def keys(self, source: Positions, target: Positions) -> NDArray[np.int64]:
        """One number per pair, in the order of the edges. An undirected pair has one either way."""
        if not self.network.directed:
            source, target = np.minimum(source, target), np.maximum(source, target)
        return source.astype(np.int64) * (self.network.num_nodes + 1) + target

    def pairs(self, keys: NDArray[np.int64]) -> Pairs:
        return np.divmod(keys, self.network.num_nodes + 1)

    def find(self, source: Positions, target: Positions) -> NDArray[np.intp]:
        """Each pair's place among the edges, or -1."""
        keys = self.keys(source, target)
        place = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[place] == keys, place, -1)

    def has(self, source: Positions, target: Positions) -> NDArray[np.bool_]:
        return self.find(source, target) >= 0

    @cached_property
    def degree(self) -> NDArray[np.intp]:
        """[nodes + 1] ends of distinct edges."""
        ends = np.concatenate(edges_of(self.network)[:2])
        return np.bincount(ends, minlength=self.network.num_nodes + 1)

    @cached_property
    def incident(self) -> list[sparse.csr_array]:
        """[nodes + 1, edges] which edges each node sends, and then which it receives."""
        size = self.network.num_edges
        ones, shape = np.ones(size, bool), (self.network.num_nodes + 1, size)
        ends = edges_of(self.network)[:2]
        return [sparse.csr_array((ones, (end, np.arange(size))), shape) for end in ends]

    def both_seen(self, source: Positions, target: Positions) -> NDArray[np.bool_]:
        """Whether both ends of each pair have an edge."""
        return (self.degree[source] > 0) & (self.degree[target] > 0)

    def busier_first(self, source: Positions, target: Positions) -> Pairs:
        """One order for both ways of naming an undirected pair."""
        gap = self.degree[source] - self.degree[target]
        turn = (gap < 0) | ((gap == 0) & (source > target))
        return np.where(turn, target, source), np.where(turn, source, target)

    @cached_property
    def looks_undirected(self) -> bool:
        """Whether the network is directed, yet nearly every edge has a reverse edge."""
        if not (self.network.directed and self.num_links):
            return False
        source, target, _ = edges_of(self.network)
        links = np.flatnonzero(source != target)[:: 1 + self.num_links // _ENOUGH_TO_TELL]
        return bool(self.has(target[links], source[links]).mean() >= _RETURNED)

    def only_absent(self, source: Positions, target: Positions) -> Pairs:
        """Those of the pairs that join two different nodes and have no edge."""
        absent = (source != target) & ~self.has(source, target)
        return source[absent], target[absent]

    def distinct_absent(self, source: Positions, target: Positions) -> Pairs:
        return self.only_absent(*self.pairs(np.unique(self.keys(source, target))))


def all_pairs(senders: Positions, receivers: Positions) -> Pairs:
    return np.repeat(senders, len(receivers)), np.tile(receivers, len(senders))
