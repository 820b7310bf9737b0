"""The Network: named nodes and weighted, distinct edges."""

from collections.abc import Iterable
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ndmdnd_jax.network.facts import Facts
from ndmdnd_jax.support.text import counted, in_full


class EdgeList(NamedTuple):
    """Distinct pairs of node positions, sorted by source and then target.

    An undirected edge stands once, with source <= target. Weights are positive, or NaN where
    the edge is known and its size is not.
    """

    source: NDArray[np.int32]
    target: NDArray[np.int32]
    weight: NDArray[np.float64]


class Decision(NamedTuple):
    """A line of the plan by which a table was read."""

    subject: str  # a column, or a kind of row
    part: str  # what it was taken as
    basis: str  # "stated" by the user, "clear" from the data, or "guess"


class Network:
    """A weighted network with named nodes. Make one with `read_network`.

    Examples:
        >>> network = nd.read_network([("A", "B", 60), ("A", "C", 20), ("B", "C", 40)], nodes=["D"])
        >>> network
        <Network: directed, 4 nodes, 3 edges, total weight 120>
    """

    def __init__(
        self,
        nodes: pd.Index,
        edges: EdgeList,
        directed: bool,
        notes: Iterable[str] = (),
        attributes: pd.DataFrame | None = None,
        unit: str | None = None,
        *,
        facts: Facts | None = None,
        plan: Iterable[Decision] = (),
    ) -> None:
        self._facts = facts or Facts()
        self._nodes, self._edges, self._directed = nodes, edges, directed
        self._notes, self._unit, self._plan = tuple(notes), unit, tuple(plan)
        self._attributes = (
            pd.DataFrame(index=nodes) if attributes is None else attributes.set_axis(nodes)
        )

    @property
    def nodes(self) -> pd.Index:
        """The names of all nodes, those without an edge included.

        Examples:
            >>> sorted(network.nodes)
            ['A', 'B', 'C', 'D']
        """
        return self._nodes

    @property
    def directed(self) -> bool:
        """Whether an edge leads from its source to its target, and not both ways.

        Examples:
            >>> network.directed, nd.read_network(network, directed=False).directed
            (True, False)
        """
        return self._directed

    @property
    def num_nodes(self) -> int:
        """The number of nodes, those without an edge included.

        Examples:
            >>> network.num_nodes
            4
        """
        return len(self._nodes)

    @property
    def num_edges(self) -> int:
        """The number of distinct pairs.

        Examples:
            >>> network.num_edges
            3
        """
        return len(self._edges.weight)

    @property
    def total_weight(self) -> float:
        """The sum of the weights that are known.

        Examples:
            >>> network.total_weight
            120.0
        """
        return float(np.nansum(self._edges.weight))

    def to_frame(self) -> pd.DataFrame:
        """One row per distinct pair, with columns source, target and weight (NaN if unknown).

        Examples:
            >>> network.to_frame().to_numpy().tolist()
            [['A', 'B', 60.0], ['A', 'C', 20.0], ['B', 'C', 40.0]]
        """
        source, target, weight = self._edges
        return pd.DataFrame(
            {"source": self._nodes[source], "target": self._nodes[target], "weight": weight}
        )

    def summary(self) -> dict[str, Any]:
        """The network's main figures, ready for JSON. A range over nothing is None.

        A node's degree counts the ends of distinct edges at it, so a self-loop counts twice.
        Density is the share of pairs of different nodes that have an edge. Where some weights
        are unknown, `num_unknown_weights` counts them, and the other figures leave them out.

        Examples:
            >>> figures = network.summary()
            >>> figures["density"], figures["num_isolated_nodes"]
            (0.25, 1)
        """
        source, target, weight = self._edges
        weight = weight[~np.isnan(weight)]
        unknown = self.num_edges - len(weight)
        degree = np.bincount(np.concatenate([source, target]), minlength=self.num_nodes)
        self_loops = int(np.count_nonzero(source == target))
        pairs = self.num_nodes * (self.num_nodes - 1) // (1 if self._directed else 2)
        return {
            "directed": bool(self._directed),
            "num_nodes": self.num_nodes,
            "num_edges": self.num_edges,
            "total_weight": self.total_weight,
            "density": (self.num_edges - self_loops) / pairs if pairs else 0.0,
            "min_degree": int(degree.min()) if len(degree) else None,
            "max_degree": int(degree.max()) if len(degree) else None,
            "min_weight": float(weight.min()) if len(weight) else None,
            "max_weight": float(weight.max()) if len(weight) else None,
            "num_self_loops": self_loops,
            "num_isolated_nodes": int(np.count_nonzero(degree == 0)),
        } | ({"num_unknown_weights": unknown} if unknown else {})

    def __repr__(self) -> str:
        return f"<Network: {self._headline()}>"

    def _repr_html_(self) -> str:
        heaviest = np.argsort(-self._edges.weight, kind="stable")[:5]
        source, target, weight = self._edges
        edges = EdgeList(source[heaviest], target[heaviest], weight[heaviest])
        table = Network(self._nodes, edges, self._directed).to_frame().to_html(index=False)
        notes = "".join(f"<li>{escape(note)}</li>" for note in self._notes)
        return (
            f"<div><p><b>Network</b>: {self._headline()}</p><ul>{notes}</ul>"
            f"<p>Heaviest edges:</p>{table}</div>"
        )

    def _headline(self) -> str:
        unknown = int(np.isnan(self._edges.weight).sum())
        return (
            f"{'directed' if self._directed else 'undirected'}, {counted(self.num_nodes, 'node')}, "
            f"{counted(self.num_edges, 'edge')}, total weight {in_full(self.total_weight)}"
        ) + (f" and {counted(unknown, 'unknown weight')}" if unknown else "")


def edges_of(network: Network) -> EdgeList:
    """The package's way to the edges as arrays. They are not part of the public interface."""
    return network._edges


def notes_of(network: Network) -> tuple[str, ...]:
    """Plain sentences on what was read, and how."""
    return network._notes


def plan_of(network: Network) -> tuple[Decision, ...]:
    """What each column and kind of row was taken as. It is not saved."""
    return network._plan


def facts_of(network: Network) -> Facts:
    return network._facts


def attributes_of(network: Network) -> pd.DataFrame:
    """A row for each node, in order, and a column of text or of numbers for each attribute."""
    return network._attributes


def unit_of(network: Network) -> str | None:
    """What the weights are, if the input told: "percent", "fraction", "amount", or "shares" of a
    whole that is known."""
    return network._unit


def with_edges(network: Network, edges: EdgeList) -> Network:
    """The same nodes, attributes and unit, with other edges."""
    return Network(network.nodes, edges, network.directed, (), network._attributes, network._unit)


def from_positions(
    nodes: pd.Index,
    source: ArrayLike,
    target: ArrayLike,
    weight: ArrayLike | None = None,
    directed: bool = True,
) -> Network:
    """Build from rows of positions in `nodes`. Repeated rows add up, to NaN if one of them is."""
    *ends, edge_of_row = distinct_pairs(len(nodes), source, target, directed)
    rows = None if weight is None else np.asarray(weight, np.float64)
    total = np.bincount(edge_of_row, rows, len(ends[0])).astype(np.float64)
    return Network(nodes, EdgeList(ends[0], ends[1], total), directed)


def distinct_pairs(
    num_nodes: int, source: ArrayLike, target: ArrayLike, directed: bool
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[Any]]:
    """The ends of an `EdgeList`, and each row's place in it."""
    first, second = np.asarray(source, np.int64), np.asarray(target, np.int64)
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    size = max(num_nodes, 1)
    pairs, edge_of_row = np.unique(first * size + second, return_inverse=True)
    return (pairs // size).astype(np.int32), (pairs % size).astype(np.int32), edge_of_row
