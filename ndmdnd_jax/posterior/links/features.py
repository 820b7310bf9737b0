"""What the link layer knows of a pair, apart from its score. Every feature is zero or more.

Saved fits refer to the features by name, so a name must keep its meaning.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.network.network import EdgeList, Network, edges_of, with_edges
from ndmdnd_jax.network.weights import filled
from ndmdnd_jax.posterior.links.cases import Cases
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions
from ndmdnd_jax.posterior.links.node_features import Columns, NodeFeatures
from ndmdnd_jax.posterior.links.paths import PathSums, adjacency, normalised, path_sums, thinned
from ndmdnd_jax.posterior.links.possible import wholes
from ndmdnd_jax.support.threads import in_threads

Route = tuple[str, str, str]

# The matrices of a path's first step, its second step, and the step back from its far end.
# "any" goes either way along an edge, and "heavy" likewise, by the root of its weight.
_DIRECTED_ROUTES = {
    "source": [("out", "in", "in"), ("out", "out", "in")],
    "target": [("in", "out", "out"), ("out", "out", "in")],
}
_EITHER_WAY_ROUTES = [("any", "any", "any"), ("heavy", "heavy", "heavy")]
# This one gives what the holder owns of the company through chains of two stakes and of three.
_CHAIN, _LEAST_IN_CHAIN = ("owns", "owns", "owned"), 0.05
_BACKWARD = {"out": "in", "in": "out", "owns": "owned", "owned": "owns"}


class Features:
    """With `stand_in`, a node with no edge takes the features of a usual node with one.

    `unit` is that of the weights, if they are stakes.
    """

    def __init__(
        self, network: Network, neighbour_limit: int, stand_in: bool = True, unit: str | None = None
    ) -> None:
        edges = edges_of(network)
        network = with_edges(network, edges._replace(weight=filled(edges.weight)))
        whole = None if unit is None else wholes(network, unit)
        self._edge_set = EdgeSet(network)
        self._directed = network.directed
        self._nodes = NodeFeatures(self._edge_set, stand_in, whole)
        self._steps = _steps(network, neighbour_limit, whole)

    def __call__(self, source: Positions, target: Positions) -> Columns:
        if not self._directed:
            source, target = self._edge_set.busier_first(source, target)
        ends = {"source": (source, target), "target": (target, source)}

        def sums(end: str, route: Route) -> PathSums:
            first, second, last = (self._steps[name] for name in route)
            return path_sums(first, second, last, *ends[end])

        back = self._edge_set.find(target, source)
        return self._reverse(back) | self._nodes(source, target) | self._paths(sums)

    def of_cases(self, cases: Cases) -> Columns:
        """Only the pairs' own ends feel the loss of their edges, which is nearly all of its effect.

        An undirected pair has its busier end first.
        """
        size = len(cases.source)
        rows = {name: _rows_without(step, name, cases) for name, step in self._steps.items()}
        ends = {
            "source": (slice(size), slice(size, None)),
            "target": (slice(size, None), slice(size)),
        }

        def sums(end: str, route: Route) -> PathSums:
            (near, far), (first, second, last) = ends[end], route
            reached = rows[first][near] @ self._steps[second]
            met = reached.multiply(rows[last][far])
            two = rows[first][near].multiply(rows[_BACKWARD.get(second, second)][far])
            return PathSums(two.sum(1), met.sum(1), met.multiply(reached).sum(1))

        back = self._edge_set.find(cases.target, cases.source)
        back[cases.case[cases.edge == back[cases.case]]] = -1
        nodes = self._nodes.with_only(cases.incidence(), cases.target)
        return self._reverse(back) | nodes | self._paths(sums)

    def _reverse(self, back: Positions) -> Columns:
        if not self._directed:
            return {}
        weight = edges_of(self._edge_set.network).weight[back] * (back >= 0)
        return {"reverse_weight": weight, "reverse_edge": np.sign(weight)}

    def _paths(self, sums: Callable[[str, Route], PathSums]) -> Columns:
        routes = [
            (end, route)
            for end, directed in _DIRECTED_ROUTES.items()
            for route in _EITHER_WAY_ROUTES + directed * self._directed
        ] + [("source", _CHAIN)] * ("owns" in self._steps)
        return {
            f"{end}_{'_'.join(route)}_{name}": values
            for (end, route), found in zip(
                routes, in_threads(lambda x: sums(*x), routes), strict=True
            )
            for name, values in found._asdict().items()
        }


def _steps(
    network: Network, neighbour_limit: int, whole: NDArray[np.float64] | None
) -> dict[str, sparse.csr_array]:
    edges, stands_for = thinned(network, neighbour_limit)
    # The floor keeps a light edge from vanishing in 32 bits.
    heavy = stands_for * np.sqrt(np.maximum(edges.weight / edges_of(network).weight.max(), 1e-20))

    def step(values: NDArray[np.float64], both_ways: bool) -> sparse.csr_array:
        return normalised(adjacency(network, edges, values, both_ways), 0.5, 0.5)

    steps = {"any": step(stands_for, both_ways=True), "heavy": step(heavy, both_ways=True)}
    if network.directed:
        steps["out"] = step(stands_for, both_ways=False)
        steps["in"] = steps["out"].T.tocsr()
    if whole is not None:
        holder, company, weight = edges_of(network)
        stake = np.minimum(weight / whole[company], 1)
        large = (stake >= _LEAST_IN_CHAIN) & (holder != company)
        chains = EdgeList(holder[large], company[large], stake[large])
        steps["owns"] = adjacency(network, chains, chains.weight, both_ways=False)
        steps["owned"] = steps["owns"].T.tocsr()
    return steps


def _rows_without(step: sparse.csr_array, name: str, cases: Cases) -> sparse.csr_array:
    """The rows of the cases' sources and then of their targets, without the edges that go."""
    sides = {"out": [0], "owns": [0], "in": [1], "owned": [1]}.get(name, [0, 1])
    end, partner = np.hstack([cases.lost(side) for side in sides])
    rows = step[cases.ends]
    gone = sparse.csr_array((np.ones(len(end), np.float32), (end, partner)), rows.shape).sign()
    left = rows - rows.multiply(gone)
    if name in _CHAIN:
        return left
    # A step is divided by the root of its node's degree.
    growth = np.sqrt(np.diff(rows.indptr) / np.maximum(np.diff(left.indptr), 1))
    return sparse.diags_array(growth.astype(np.float32)) @ left
