"""A network as undirected ties, its modularity, and rewired copies to compare that with."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ndmdnd_jax.network.network import EdgeList, Network, edges_of, with_edges
from ndmdnd_jax.network.weights import filled

Labels = NDArray[np.int32]
Floats = NDArray[np.float64]

# In each round every edge is offered one swap.
_REWIRING_ROUNDS = 8


class Ties(NamedTuple):
    """Each linked pair once, whatever its direction, with `first` <= `second`."""

    first: Labels
    second: Labels
    weight: Floats
    size: int  # the number of nodes

    @classmethod
    def of(cls, network: Network) -> "Ties":
        """Ties count alike, unless most pairs have one. Then only the weights can show groups."""
        source, target, weight = edges_of(network)
        rows = cls(source, target, filled(weight), network.num_nodes).where(source != target)
        ties = rows._replace(weight=rows.weight / rows.weight.max(initial=1e-300)).joined()
        linked = np.count_nonzero(ties.degree())
        is_dense = len(ties.weight) > linked * (linked - 1) / 4
        return ties if is_dense else ties._replace(weight=np.ones(len(ties.weight)))

    def where(self, kept: NDArray[np.bool_]) -> "Ties":
        return Ties(self.first[kept], self.second[kept], self.weight[kept], self.size)

    def joined(self, label: Labels | None = None) -> "Ties":
        """With the nodes of one label as one node. The ties among them become its loop."""
        ends = (self.first, self.second)
        ends = ends if label is None else (label[self.first], label[self.second])
        size = self.size if label is None else int(label.max(initial=-1)) + 1
        cells = (np.minimum(*ends), np.maximum(*ends))
        summed = csr_array((self.weight, cells), shape=(size, size)).tocoo()
        return Ties(summed.row.astype(np.int32), summed.col.astype(np.int32), summed.data, size)

    def degree(self) -> Floats:
        ends = (np.bincount(end, self.weight, self.size) for end in (self.first, self.second))
        return np.add(*ends).astype(np.float64)

    def inside(self, label: Labels) -> NDArray[np.bool_]:
        return np.asarray(label[self.first] == label[self.second])

    def components(self) -> Labels:
        matrix = csr_array((self.weight, (self.first, self.second)), shape=(self.size, self.size))
        return np.asarray(connected_components(matrix, directed=False)[1], np.int32)

    def modularity(self, label: Labels, resolution: float) -> float:
        """The share of ties inside communities, less the share that their degrees predict."""
        if not (total := self.weight.sum()):
            return 0.0
        shares = np.bincount(label, self.degree()) / (2 * total)
        return float(self.weight[self.inside(label)].sum() / total - resolution * shares @ shares)


def rewired(network: Network, rng: np.random.Generator) -> Network:
    """A copy in which every node has as many edges, in and out, but to partners at random.

    Two edges swap targets unless that would make a loop or repeat an edge. Weights are shuffled.
    """
    source, target, weight = edges_of(network)
    between = source != target
    source, target, weight = source[between], target[between], weight[between]

    def keys(first: Labels, second: Labels) -> NDArray[np.int64]:
        if not network.directed:
            first, second = np.minimum(first, second), np.maximum(first, second)
        return first.astype(np.int64) * network.num_nodes + second

    paired = len(source) // 2 * 2
    for _ in range(_REWIRING_ROUNDS):
        order = rng.permutation(len(source))
        source, target = source[order], target[order]
        if not network.directed:
            source[::3], target[::3] = target[::3].copy(), source[::3].copy()
        offered = target[:paired].reshape(-1, 2)[:, ::-1].ravel()
        every = np.concatenate([keys(source[:paired], offered), keys(source, target)])
        ranked = np.sort(every)
        taken = np.isin(every[:paired], ranked[1:][ranked[1:] == ranked[:-1]])
        refused = (taken | (source[:paired] == offered)).reshape(-1, 2).any(1).repeat(2)
        target[:paired] = np.where(refused, target[:paired], offered)
    first, second = np.divmod(np.sort(keys(source, target)), max(network.num_nodes, 1))
    ends = (first.astype(np.int32), second.astype(np.int32))
    return with_edges(network, EdgeList(*ends, rng.permutation(weight)))
