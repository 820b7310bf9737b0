"""What the link layer knows of a pair, apart from its score. Every feature is zero or more.

Saved fits refer to the features by name, so a name must keep its meaning.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.network.network import Network, edges_of, with_edges
from ndmdnd_jax.network.weights import filled
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions
from ndmdnd_jax.posterior.links.node_features import Columns, NodeFeatures
from ndmdnd_jax.posterior.links.paths import adjacency, normalised, path_sums, thinned
from ndmdnd_jax.support.threads import in_threads

# The matrices of a path's first step, its second step, and the step back from its far end.
# "any" goes either way along an edge, and "heavy" likewise, by the root of its weight.
_DIRECTED_ROUTES = {
    "source": [("out", "in", "in"), ("out", "out", "in")],
    "target": [("in", "out", "out"), ("out", "out", "in")],
}
_EITHER_WAY_ROUTES = [("any", "any", "any"), ("heavy", "heavy", "heavy")]


class Features:
    """With `stand_in`, a node with no edge takes the features of a usual node with one."""

    def __init__(self, network: Network, neighbour_limit: int, stand_in: bool = True) -> None:
        edges = edges_of(network)
        network = with_edges(network, edges._replace(weight=filled(edges.weight)))
        self._edge_set = EdgeSet(network)
        self._directed = network.directed
        self._nodes = NodeFeatures(self._edge_set, stand_in)
        self._steps = _steps(network, neighbour_limit)

    def __call__(self, source: Positions, target: Positions) -> Columns:
        columns: Columns = {}
        if self._directed:
            back = self._edge_set.find(target, source)
            columns["reverse_weight"] = edges_of(self._edge_set.network).weight[back] * (back >= 0)
            columns["reverse_edge"] = np.sign(columns["reverse_weight"])
        else:
            source, target = self._edge_set.busier_first(source, target)
        ends = {"source": (source, target), "target": (target, source)}

        def sums_along(end_and_route: tuple[str, tuple[str, str, str]]) -> Columns:
            end, route = end_and_route
            first, second, last = (self._steps[name] for name in route)
            sums = path_sums(first, second, last, *ends[end])._asdict()
            return {f"{end}_{'_'.join(route)}_{name}": sums[name] for name in sums}

        columns |= self._nodes(source, target)
        for end in ends:
            routes = _EITHER_WAY_ROUTES + (_DIRECTED_ROUTES[end] if self._directed else [])
            for sums in in_threads(sums_along, [(end, route) for route in routes]):
                columns |= sums
        return columns


def _steps(network: Network, neighbour_limit: int) -> dict[str, sparse.csr_array]:
    edges, stands_for = thinned(network, neighbour_limit)
    # The floor keeps a light edge from vanishing in 32 bits.
    heavy = stands_for * np.sqrt(np.maximum(edges.weight / edges_of(network).weight.max(), 1e-20))

    def step(values: NDArray[np.float64], both_ways: bool) -> sparse.csr_array:
        return normalised(adjacency(network, edges, values, both_ways), 0.5, 0.5)

    steps = {"any": step(stands_for, both_ways=True), "heavy": step(heavy, both_ways=True)}
    if network.directed:
        steps["out"] = step(stands_for, both_ways=False)
        steps["in"] = steps["out"].T.tocsr()
    return steps
