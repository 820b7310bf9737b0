"""What the samplers read and what they change.

Every repeated edge has two ends: end 2n is the sender of edge n and end 2n + 1 its receiver, so
`end ^ 1` is an end's partner and `end & 1` its role. Arrays are padded, so that networks of a
similar size share compiled code. Blocks live in `capacity` slots, some of them empty.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array


class Edges(NamedTuple):
    """The data. Edges are sorted by level and then by sender, so copies of one are neighbours.

    Level 0 holds the edges of unknown weight, which are all of them in a model without levels. With
    separate roles, a node that sends and receives stands here as two nodes, one on each side.
    """

    count: Array  # type: ignore[assignment]  # [] repeated edges, without the padding
    node: Array  # [ends] the node of each end
    by_node: Array  # [ends] the ends, grouped by node, with the nodes in a random order
    first: Array  # [nodes] where each node's ends begin in `by_node`
    degree: Array  # [nodes] how many ends each node has
    side: Array  # [nodes] 1 for a receiver if roles are separate, else 0
    level_start: Array  # [levels + 1, or 2 without levels] where each level begins, then `count`
    dealt: Array | None = None  # [dealings, edges] for an accelerator's sweep: see `dealing.py`


class Concentrations(NamedTuple):
    tau_pair: Array
    tau_block: Array
    gamma_block: Array
    tau_node: Array
    gamma_node: Array


class Parameters(NamedTuple):
    """The parameters that are not integrated out."""

    concentrations: Concentrations
    beta: Array  # [nodes] popularity, zero for a node with no edge
    unseen: Array  # [2] the rest of each side's beta
    log_eta: Array  # [capacity]
    log_pi: Array  # [2, capacity] blocks as senders and as receivers
    block_tau: Array  # [capacity] tau_k, which under the paper's prior is tau_node for all
    gamma_receivers: Array  # [] the gamma_node of side 1
    evenness: Array  # [2] one less the discount of each side's beta, so 1 under the paper's prior


class Counts(NamedTuple):
    """A role can use only the slots of its side, so the tables have a column for each of those."""

    node: Array  # [nodes, columns] c[i, k]: ends of node i in block k
    block: Array  # [capacity] c[k]: ends in block k
    # [matrix, role, partner's column, own column] Matrix 0 is n[k, l], the edges from block k to
    # block l, as a sender sees it and as a receiver does. In a model with levels, matrix 1 counts
    # the edges of known weight, and matrix 1 + v those of level v.
    links: Array

    @property
    def pair(self) -> Array:
        """[columns, columns] n[k, l]"""
        return self.links[..., 0, 1, :, :]

    @property
    def sides(self) -> int:
        return self.block.shape[-1] // self.links.shape[-1]

    def column(self, slot: Array) -> Array:
        return slot >> (self.sides - 1)

    def slot(self, column: Array, role: Any) -> Array:
        return self.sides * column + role * (self.sides - 1)

    def by_role(self, by_slot: Array) -> tuple[Array, Array]:
        """The entries of the senders' columns, and of the receivers'."""
        return by_slot[:: self.sides], by_slot[self.sides - 1 :: self.sides]


class State(NamedTuple):
    """One chain."""

    block: Array  # [ends] the block of each end
    counts: Counts
    parameters: Parameters


class Prior(NamedTuple):
    """The numbers in which the three models differ. `priors.py` makes them."""

    pair_shape: Array  # [columns, columns] zero for a pair that the model forbids
    shape: Concentrations  # of each concentration's Gamma prior, or zero if it is fixed
    rate: Concentrations
    slot_side: Array  # [capacity] the side whose nodes a slot takes
    tau_spread: Array  # [] the standard deviation of log tau_k, zero under the paper's prior
    level_base: Array  # [levels] what the prior adds to the matrices of `Counts.links` from 1 on


class Acceptance(NamedTuple):
    """How many of a move's proposals were accepted."""

    accepted: Array
    proposed: Array


def pair_base(parameters: Parameters, prior: Prior) -> Array:
    """What the prior adds to the pair counts: tau_pair pi_s[k] pi_r[l], where allowed."""
    pi, sides = jnp.exp(parameters.log_pi), len(parameters.log_eta) // len(prior.pair_shape)
    sender, receiver = pi[0, ::sides], pi[1, sides - 1 :: sides]
    return parameters.concentrations.tau_pair * sender[:, None] * receiver * prior.pair_shape


def sweep_beta(parameters: Parameters, edges: Edges) -> Array:
    """A node with one end draws alike whatever its beta, which could be small enough to vanish."""
    return jnp.where(edges.degree == 1, 1, parameters.beta)


def block_totals(pair: Any, sides: int) -> Any:
    """c[k] of every slot, from the pair counts as a JAX or a NumPy array."""
    sent, received = (pair.sum(axis, dtype=pair.dtype) for axis in (1, 0))
    if sides == 1:
        return sent + received
    return pair.__array_namespace__().stack([sent, received], axis=1).ravel()


def level_of(edges: Edges, edge: Array) -> Array:
    return sum(
        ((edge >= start).astype(jnp.int32) for start in edges.level_start[1:-1]),
        jnp.zeros_like(edge),
    )
