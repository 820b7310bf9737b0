"""Simulate a network from a model's prior."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.models.restaurants import Draw, draw_edges
from ndmdnd_jax.models.sizes import DEFAULT_NUM_BLOCKS, DEFAULT_NUM_NODES, whole_number
from ndmdnd_jax.models.spec import GammaPrior, model_spec
from ndmdnd_jax.network.network import Network, from_positions
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.memory import require_memory

# At the peak a draw holds about ten 64-bit arrays with an entry for each end of an edge.
_BYTES_PER_EDGE = 160


@dataclass(frozen=True, eq=False)
class Simulation:
    """A draw from a prior.

    `edges` has a row per drawn edge: source, target, sender_block and receiver_block, and
    weight_level if there are levels. In `network` repeats add up to weights. `concentrations` has
    the values used, also those drawn from a prior, and the adaptive node prior's discount.

    Examples:
        >>> drawn = nd.simulate(num_edges=500)
        >>> drawn.edges.columns.tolist(), drawn.concentrations["tau_pair"]
        (['source', 'target', 'sender_block', 'receiver_block'], 100.0)
    """

    network: Network
    edges: pd.DataFrame
    concentrations: Mapping[str, float]

    def __repr__(self) -> str:
        return (
            f"<Simulation: {len(self.edges):,} drawn edges, {self.network.num_edges:,} distinct, "
            f"among {self.network.num_nodes:,} nodes>"
        )


def simulate(
    model: str = "ndmdnd",
    num_edges: int = 1000,
    *,
    seed: int = 0,
    separate_roles: bool = False,
    num_blocks: int | None = None,
    num_nodes: int | None = None,
    allowed_pairs: Iterable[tuple[int, int]] | None = None,
    node_prior: str = "paper",
    discount: float | None = None,
    level_shares: Iterable[float] | None = None,
    **concentrations: float | GammaPrior | None,
) -> Simulation:
    """Draw `num_edges` edges from "ndmdnd", "mdnd" or "sparse_block", exactly.

    Concentrations that are not given have the paper's values. Nodes and blocks are named 0, 1, 2
    and so on.

    "ndmdnd" takes `node_prior="adaptive"`, whose `discount` is drawn unless given, and
    `level_shares`, the expected share of edges at each weight level. `separate_roles` gives its
    senders and receivers their own blocks and nodes, and gives each block of "mdnd" a distribution
    per role. `num_blocks` (5), `num_nodes` (100) and `allowed_pairs` (all) are for "sparse_block".

    Examples:
        >>> drawn = nd.simulate("sparse_block", num_edges=500, num_nodes=40)
        >>> drawn.network.num_nodes, drawn.network.total_weight
        (40, 500.0)
    """
    num_nodes = fixed_num_nodes(model, num_nodes, DEFAULT_NUM_NODES)
    draws = prior_draws(
        model,
        num_edges,
        seed,
        num_nodes,
        concentrations,
        separate_roles=separate_roles,
        num_blocks=num_blocks,
        allowed_pairs=allowed_pairs,
        node_prior=node_prior,
        discount=discount,
        level_shares=level_shares,
    )
    columns = {name: value for name, value in next(draws)._asdict().items() if value is not None}
    values = columns.pop("concentrations")
    source, target = columns["source"], columns["target"]
    nodes = pd.Index(np.arange(num_nodes or max(source.max(), target.max()) + 1))
    return Simulation(from_positions(nodes, source, target), pd.DataFrame(columns), values)


def fixed_num_nodes(model: str, num_nodes: int | None, default: int) -> int | None:
    """The size of the model's node set, or None where it has no limit."""
    if model == "sparse_block":
        return whole_number("num_nodes", default if num_nodes is None else num_nodes)
    if num_nodes is not None:
        raise InputError(
            "num_nodes belongs to model 'sparse_block'. In the other models, raise gamma_node and "
            "tau_node to get more nodes."
        )
    return None


def prior_draws(
    model: str,
    num_edges: int,
    seed: int,
    num_nodes: int | None,
    concentrations: Mapping[str, float | GammaPrior | None],
    *,
    num_blocks: int | None,
    **options: Any,
) -> Iterator[Draw]:
    """Check a user's choices, and give independent draws without end."""
    if model == "sparse_block" and num_blocks is None:
        num_blocks = DEFAULT_NUM_BLOCKS
    spec = model_spec(model, concentrations, learn=False, num_blocks=num_blocks, **options)
    num_edges = whole_number("num_edges", num_edges)
    # The sparse block model also lists its nodes and its pairs of blocks.
    num_bytes = (
        _BYTES_PER_EDGE * num_edges + 8 * (num_nodes or 0) + 32 * (spec.num_blocks or 0) ** 2
    )
    require_memory(num_bytes, "This simulation", "Ask for fewer edges, nodes or blocks.")
    rng = np.random.default_rng(whole_number("seed", seed, least=0))
    return (draw_edges(rng, spec, num_edges, num_nodes) for _ in count())
