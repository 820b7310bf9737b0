"""The Placement: what a fit says of nodes that it has not seen."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.network.lookup import known_positions, pair_positions
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.newcomers import extended_posterior, newcomers_of
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import counted


class Placement:
    """The result of `Fit.place`. Blocks have the fit's numbers, and tables a row per placed node.

    Attributes:
        notes: Sentences on what could not be used.

    Examples:
        >>> from ndmdnd_jax.models.planted import planted_network
        >>> network = planted_network(num_blocks=4, num_nodes=120, num_edges=1100).network
        >>> fit = nd.fit(network, num_chains=4, num_warmup=20, num_samples=10, max_blocks=32)
        >>> placed = fit.place([("new", "n1"), ("new", "n2"), ("n3", "new")])
        >>> placed
        <Placement: 1 node, by 3 edges>
    """

    def __init__(self, fit: Posterior, given: Network, notes: Notes) -> None:
        new = newcomers_of(fit, given, notes)
        self._whole, self._placed = extended_posterior(fit, new), new.placed
        self._index, self._num_edges = new.nodes[new.placed].rename("node"), len(new.edges.weight)
        self.notes = tuple(notes.notes)

    def labels(self, num_blocks: int | None = None) -> pd.Series:
        """Each node's block, or -1 for a node with no edge to the fit's nodes.

        Examples:
            >>> placed.labels().isin(fit.blocks().index).to_dict()
            {'new': True}
        """
        label = self._whole.blocks.cut(num_blocks).label
        return pd.Series(label[self._placed], self._index, name="block")

    def memberships(self, num_blocks: int | None = None) -> pd.DataFrame:
        """Each node's share (row) in each block (column). A row adds up to 1.

        Examples:
            >>> placed.memberships().sum(axis=1).round(3).to_dict()
            {'new': 1.0}
        """
        return self._whole.blocks.cut(num_blocks).memberships(self._placed)

    def certainty(self, num_blocks: int | None = None) -> pd.Series:
        """For each node, the share of draws that agree with its label.

        Examples:
            >>> bool(placed.certainty().between(0, 1).all())
            True
        """
        certainty = self._whole.blocks.cut(num_blocks).certainty
        return pd.Series(certainty[self._placed], self._index, name="certainty")

    def similar(self, node: Any, n: int = 10) -> pd.DataFrame:
        """The nodes, old or placed, that link most like this one, as in `Fit.similar`.

        Examples:
            >>> len(placed.similar("new", 3))
            3
        """
        [position] = known_positions(self._whole.network, [node], "node")
        return self._whole.similarity.table(position, whole_number("n", n))

    def score(self, sources: Any, targets: Any) -> NDArray[np.float64]:
        """As `Fit.score`, for pairs of old or placed nodes.

        Examples:
            >>> placed.score("new", ["n4", "n5"]).shape
            (2,)
        """
        return self._whole.links.scorer(*pair_positions(self._whole.network, sources, targets))

    def top_links(self, n: int = 20, source: Any = None, target: Any = None) -> pd.DataFrame:
        """As `Fit.top_links`. By default, of the placed nodes in the roles that they have.

        Examples:
            >>> links = placed.top_links(3)
            >>> bool(((links["source"] == "new") | (links["target"] == "new")).all())
            True
        """
        links, n = self._whole.links, whole_number("n", n)
        if source is not None or target is not None:
            return links.named(links.top(n, source, target))
        senders, receivers = (
            np.intersect1d(self._placed, end) for end in edges_of(links.network)[:2]
        )
        if not links.network.directed:
            senders, receivers = np.union1d(senders, receivers), receivers[:0]
        return links.named(links.top_around(n, senders, receivers))

    def __repr__(self) -> str:
        nodes, edges = counted(len(self._placed), "node"), counted(self._num_edges, "edge")
        return f"<Placement: {nodes}, by {edges}>"


def similar_to_each(placed: Placement, n: int) -> pd.DataFrame:
    """The tables of `similar` for each `placed` node, at little more than the cost of one."""
    return placed._whole.similarity.tables(placed._placed, n).rename(columns={"asked": "placed"})
