"""The ways in which a fit shows itself."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.network.request import counted
from ndmdnd_jax.posterior.lookup import known_positions
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.report.graph import to_graph
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.rendering import render_notebook_view, render_report
from ndmdnd_jax.report.plots import bars, checks, flow, matrices
from ndmdnd_jax.support.atomic import replacing
from ndmdnd_jax.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from networkx import Graph


class Showing(Posterior):
    """A posterior with its report, its plots and its notebook view.

    Every plot draws on `ax`, or else on a new figure, and returns the axes.
    """

    def report(
        self, path: str | os.PathLike[str], *, title: str | None = None, wording: str = "auto"
    ) -> Path:
        """Write the report, one HTML file that needs no network, and return its path.

        Args:
            path: The file, or a folder that exists, to hold it as `report.html`.
            title: The page's heading.
            wording: "ownership" speaks of holders and holdings, and "general" of senders and
                receivers. "auto" takes the first if the network looks like a table of holdings.
        """
        target = Path(path).expanduser()
        if os.path.isdir(target):
            target /= "report.html"
        with replacing(target) as draft:
            # Half of a surrogate pair in a name has no UTF-8.
            draft.write_bytes(render_report(self, title, wording).encode(errors="replace"))
        return target

    def to_networkx(self) -> Graph:
        """The network with each node's `block`, `certainty` and `role`, ready for Gephi.

        A node with no edge has block -1 and neither of the others. Edges have their `weight`.
        """
        return to_graph(self)

    def plot_block_matrix(self, *, ax: Axes | None = None) -> Axes:
        """The share of edges from each block to each block, on a log scale."""
        return matrices.block_matrix(Outline(self), ax)

    def plot_flow(self, n: int = 8, *, ax: Axes | None = None) -> Axes:
        """Who holds whom: ribbons from the `n` blocks that send most to those that receive most."""
        return flow.flow(Outline(self), whole_number("n", n), ax)

    def plot_adjacency(self, *, ax: Axes | None = None) -> Axes:
        """The edges, with nodes ordered by block. In a large network, nodes share a cell."""
        return matrices.adjacency(Outline(self), ax)

    def plot_memberships(self, node: Any, *, ax: Axes | None = None) -> Axes:
        """How one node's edges divide among the blocks."""
        [position] = known_positions(self.network.nodes, [node], "node")
        return bars.memberships(Outline(self), position, ax)

    def plot_top_nodes(self, block: int, n: int = 10, *, ax: Axes | None = None) -> Axes:
        """The `n` likeliest nodes of one block."""
        top, num_blocks = self.top_nodes(n), len(self.blocks())
        if whole_number("block", block, least=0) >= num_blocks:
            raise InputError(f"There is no block {block}: the last is {num_blocks - 1}.")
        return bars.top_nodes(top[top["block"] == block], block, ax)

    def plot_degrees(
        self, num_samples: int = 100, seed: int = 0, *, ax: Axes | None = None
    ) -> Axes:
        """The degree distribution, against `num_samples` networks drawn from the posterior."""
        return checks.degrees(self.posterior_predictive_check(num_samples, seed), ax)

    def plot_trace(self, name: str = "num_blocks", *, ax: Axes | None = None) -> Axes:
        """ArviZ's trace plot of a variable of `to_arviz()`, such as "log_lik"."""
        return checks.trace(self.to_arviz(), name, ax)

    def plot_rank(self, name: str = "num_blocks", *, ax: Axes | None = None) -> Axes:
        """ArviZ's rank plot of a variable of `to_arviz()`. Chains that agree look alike in it."""
        return checks.rank(self.to_arviz(), name, ax)

    def __repr__(self) -> str:
        return f"<Fit: {self._headline()}>"

    def _repr_html_(self) -> str:
        return render_notebook_view(self, self._headline())

    def _headline(self) -> str:
        network, record = self.network, self._sample.record
        return (
            f"{self._settings['model']}, {counted(len(self.blocks()), 'main block')}, "
            f"{counted(network.num_nodes, 'node')}, {counted(network.num_edges, 'edge')}, "
            f"{counted(record.num_chains, 'chain')} of {counted(record.num_samples, 'draw')}, "
            f"weights={self.weights!r}"
        )
