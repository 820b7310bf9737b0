"""The NDMDND, the MDND and the sparse block model, as NumPyro models.

Each has the sites sender_block, receiver_block, source and target, with an entry per edge. A
concentration is a number, or a `GammaPrior`, which makes it a sample site of its own name. One
that is not given has the paper's value.
"""

from collections.abc import Iterable
from functools import partial

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array
from jax.scipy.special import logsumexp
from jax.typing import ArrayLike

from ndmdnd_jax.models.simplex import log_dirichlet, log_stick_breaking
from ndmdnd_jax.models.sizes import DEFAULT_NUM_BLOCKS, DEFAULT_NUM_NODES, truncation, whole_number
from ndmdnd_jax.models.spec import GammaPrior, ModelSpec, model_spec
from ndmdnd_jax.support.errors import InputError

# One gigabyte in 32 bits.
_MAX_TABLE_ENTRIES = 2**28


def ndmdnd(
    num_edges: int,
    *,
    max_blocks: int | None = None,
    max_nodes: int | None = None,
    **concentrations: float | GammaPrior,
) -> None:
    """The nondiagonal mixture of Dirichlet network distributions.

    Its concentrations are tau_pair, tau_block, gamma_block, tau_node and gamma_node. By default
    `max_blocks` and `max_nodes` cut each stick where it loses 1e-5 of its mass.
    """
    spec = model_spec("ndmdnd", concentrations, learn=False)
    values, log_blocks, log_nodes = _popularity(spec, num_edges, max_blocks, max_nodes)
    log_senders = log_dirichlet("sender_probs", values["tau_block"], log_blocks)
    log_receivers = log_dirichlet("receiver_probs", values["tau_block"], log_blocks)
    log_base = log_senders[:, None] + log_receivers
    log_pairs = log_dirichlet("pair_probs", values["tau_pair"], log_base.ravel())
    log_members = log_dirichlet("node_probs", values["tau_node"], log_nodes)
    _nondiagonal_edges(num_edges, log_pairs.reshape(log_base.shape), log_members)


def mdnd(
    num_edges: int,
    *,
    separate_roles: bool = False,
    max_blocks: int | None = None,
    max_nodes: int | None = None,
    **concentrations: float | GammaPrior,
) -> None:
    """The mixture of Dirichlet network distributions: both ends of an edge share their block.

    Its concentrations are gamma_block (or alpha), tau_node and gamma_node. With `separate_roles`
    a block draws its senders and its receivers from two distributions. Truncation is as in
    `ndmdnd`.
    """
    spec = model_spec("mdnd", concentrations, learn=False, separate_roles=separate_roles)
    values, log_blocks, log_nodes = _popularity(spec, num_edges, max_blocks, max_nodes)
    log_sources = log_targets = log_dirichlet("node_probs", values["tau_node"], log_nodes)
    if spec.separate_roles:
        log_targets = log_dirichlet("target_probs", values["tau_node"], log_nodes)
    with numpyro.plate("edges", num_edges):
        block = numpyro.sample("sender_block", dist.Categorical(logits=log_blocks))
        same_block = numpyro.deterministic("receiver_block", block)
        _ends(log_sources[block], log_targets[same_block])


def sparse_block(
    num_edges: int,
    *,
    num_blocks: int = DEFAULT_NUM_BLOCKS,
    num_nodes: int = DEFAULT_NUM_NODES,
    allowed_pairs: Iterable[tuple[int, int]] | None = None,
    **concentrations: float | GammaPrior,
) -> None:
    """The sparse block model, over fixed blocks and nodes.

    tau_node is each node's concentration within a block. tau_pair is shared evenly among the
    `allowed_pairs` of (sender block, receiver block), which by default are all pairs.
    """
    spec = model_spec(
        "sparse_block",
        concentrations,
        learn=False,
        num_blocks=num_blocks,
        allowed_pairs=allowed_pairs,
    )
    _check_size(num_edges, num_blocks, whole_number("num_nodes", num_nodes))
    values = _concentrations(spec)
    allowed = np.nonzero(spec.pair_mask())
    log_even = jnp.full(len(allowed[0]), -np.log(len(allowed[0])))
    log_allowed = log_dirichlet("pair_probs", values["tau_pair"], log_even)
    log_pairs = jnp.full((num_blocks, num_blocks), -jnp.inf).at[allowed].set(log_allowed)
    log_ones = jnp.zeros((num_blocks, num_nodes))
    log_members = log_dirichlet("node_probs", values["tau_node"], log_ones)
    _nondiagonal_edges(num_edges, log_pairs, log_members)


def _concentrations(spec: ModelSpec) -> dict[str, ArrayLike]:
    return {
        name: numpyro.sample(name, dist.Gamma(*value)) if isinstance(value, GammaPrior) else value
        for name, value in spec.concentrations.items()
    }


def _popularity(
    spec: ModelSpec, num_edges: int, max_blocks: int | None, max_nodes: int | None
) -> tuple[dict[str, ArrayLike], Array, Array]:
    """The concentrations, and the log popularity of blocks and of nodes (a row for each block)."""
    num_blocks = truncation("max_blocks", max_blocks, spec.concentrations["gamma_block"])
    num_nodes = truncation("max_nodes", max_nodes, spec.concentrations["gamma_node"])
    _check_size(num_edges, num_blocks, num_nodes)
    values = _concentrations(spec)
    log_blocks = log_stick_breaking("block_popularity", values["gamma_block"], num_blocks)
    log_nodes = log_stick_breaking("node_popularity", values["gamma_node"], num_nodes)
    return values, log_blocks, jnp.broadcast_to(log_nodes, (num_blocks, num_nodes))


def _check_size(num_edges: int, num_blocks: int, num_nodes: int) -> None:
    rows = max(whole_number("num_edges", num_edges), num_blocks)
    if rows * max(num_blocks, num_nodes) > _MAX_TABLE_ENTRIES:
        raise InputError(
            f"{num_edges:,} edges, {num_blocks:,} blocks and {num_nodes:,} nodes are too many for "
            "the NumPyro model's dense tables. `simulate` draws from the same model without them."
        )


def _nondiagonal_edges(num_edges: int, log_pairs: Array, log_members: Array) -> None:
    log_senders = logsumexp(log_pairs, axis=1)
    # A block that may not send has a row of minus infinity, which cannot be normalised.
    log_rows = jnp.where(jnp.isneginf(log_senders)[:, None], 0.0, log_pairs)
    # NumPyro's validation refuses the minus infinity of a pair that is not allowed.
    blocks = partial(dist.CategoricalLogits, validate_args=False)
    with numpyro.plate("edges", num_edges):
        sender = numpyro.sample("sender_block", blocks(log_senders))
        receiver = numpyro.sample("receiver_block", blocks(log_rows[sender]))
        _ends(log_members[sender], log_members[receiver])


def _ends(log_sources: Array, log_targets: Array) -> None:
    numpyro.sample("source", dist.Categorical(logits=log_sources))
    numpyro.sample("target", dist.Categorical(logits=log_targets))
