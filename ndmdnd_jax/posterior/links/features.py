"""What the link layer knows of a pair, apart from its score. Every feature is zero or more.

Saved fits refer to the features by name, so a name must keep its meaning.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.network.network import Network, edges_of, with_edges
from ndmdnd_jax.network.weights import filled
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions
from ndmdnd_jax.posterior.links.paths import adjacency, normalised, path_sums, thinned
from ndmdnd_jax.support.threads import in_threads

Columns = dict[str, NDArray[np.number]]

# The matrices of a path's first step, its second step, and the step back from its far end.
# "any" goes either way along an edge, and "heavy" likewise, by the root of its weight.
_DIRECTED_ROUTES = {
    "source": [("out", "in", "in"), ("out", "out", "in")],
    "target": [("in", "out", "out"), ("out", "out", "in")],
}
_EITHER_WAY_ROUTES = [("any", "any", "any"), ("heavy", "heavy", "heavy")]


class Features:
    def __init__(self, network: Network, neighbour_limit: int) -> None:
        edges = edges_of(network)
        network = with_edges(network, edges._replace(weight=filled(edges.weight)))
        self._edge_set = EdgeSet(network)
        self._directed = network.directed
        self._nodes = _node_features(self._edge_set)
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

        for end, (near, _) in ends.items():
            columns |= {f"{end}_{name}": values[near] for name, values in self._nodes.items()}
            routes = _EITHER_WAY_ROUTES + (_DIRECTED_ROUTES[end] if self._directed else [])
            for sums in in_threads(sums_along, [(end, route) for route in routes]):
                columns |= sums
        return columns


def _node_features(edge_set: EdgeSet) -> Columns:
    (source, target, weight), degree = edges_of(edge_set.network), edge_set.degree
    columns: Columns = {}
    roles = {"out": (source, target), "in": (target, source)}
    if edge_set.network.directed:
        columns["mutual"] = np.bincount(source, edge_set.has(target, source), len(degree))
    else:
        roles = {"any": (np.append(source, target), np.append(target, source))}
        weight = np.tile(weight, 2)
    for role, (near, far) in roles.items():
        count = np.bincount(near, minlength=len(degree))
        columns[f"{role}_degree"] = count
        columns[f"{role}_strength"] = np.bincount(near, weight, len(degree))
        for name, values in (("weight", weight), ("partner_degree", degree[far])):
            mean_log = np.bincount(near, np.log(values), len(degree)) / np.maximum(count, 1)
            columns[f"{role}_{name}"] = np.exp(mean_log) * (count > 0)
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
