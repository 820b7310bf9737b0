"""Which pairs of node positions have an edge."""

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.network.weights import filled

Positions = NDArray[np.integer]
Pairs = tuple[Positions, Positions]


class EdgeSet:
    """Position `num_nodes` stands for an unknown name, and has no edge."""

    def __init__(self, network: Network) -> None:
        self.network = network
        source, target, weight = edges_of(network)
        self._weight = filled(weight)
        self._keys = self.keys(source, target)
        size = network.num_nodes
        self.num_loops = int(np.count_nonzero(source == target))
        self.num_links = network.num_edges - self.num_loops
        self.num_absent = size * (size - 1) // (1 if network.directed else 2) - self.num_links

    def keys(self, source: Positions, target: Positions) -> NDArray[np.int64]:
        """One number per pair, in the order of the edges. Undirected twins share theirs."""
        if not self.network.directed:
            source, target = np.minimum(source, target), np.maximum(source, target)
        return source.astype(np.int64) * (self.network.num_nodes + 1) + target

    def pairs(self, keys: NDArray[np.int64]) -> Pairs:
        return np.divmod(keys, self.network.num_nodes + 1)

    def weight(self, source: Positions, target: Positions) -> NDArray[np.float64]:
        """Zero for a pair with no edge."""
        keys = self.keys(source, target)
        place = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[place] == keys, self._weight[place], 0)

    def only_absent(self, source: Positions, target: Positions) -> Pairs:
        """Those of the pairs that join two different nodes and have no edge."""
        absent = (source != target) & (self.weight(source, target) == 0)
        return source[absent], target[absent]

    def distinct_absent(self, source: Positions, target: Positions) -> Pairs:
        return self.only_absent(*self.pairs(np.unique(self.keys(source, target))))


def all_pairs(senders: Positions, receivers: Positions) -> Pairs:
    return np.repeat(senders, len(receivers)), np.tile(receivers, len(senders))
