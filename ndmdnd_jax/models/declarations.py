"""The NDMDND, the MDND and the sparse block model, as NumPyro models.

Each has the sites sender_block, receiver_block, source and target, with an entry per edge. Given
as keywords, `source` and `target` are observed. A concentration is a number, or a `GammaPrior`,
which makes it a sample site of its own name. One that is not given has the paper's value.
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

from ndmdnd_jax.models.adaptive import adaptive_nodes
from ndmdnd_jax.models.observed import Observed, checked_edges, nodes_named
from ndmdnd_jax.models.simplex import log_dirichlet, log_stick_breaking
from ndmdnd_jax.models.sizes import (
    DEFAULT_NUM_BLOCKS,
    DEFAULT_NUM_NODES,
    check_tables,
    room_for_nodes,
    table_sizes,
)
from ndmdnd_jax.models.spec import LEVEL_CONCENTRATION, GammaPrior, ModelSpec, model_spec


def ndmdnd(
    num_edges: int,
    *,
    source: ArrayLike | None = None,
    target: ArrayLike | None = None,
    weight_level: ArrayLike | None = None,
    node_prior: str = "paper",
    separate_roles: bool = False,
    level_shares: Iterable[float] | None = None,
    discount: float | None = None,
    max_blocks: int | None = None,
    max_nodes: int | None = None,
    **concentrations: float | GammaPrior,
) -> None:
    """The nondiagonal mixture of Dirichlet network distributions, by default as in the paper.

    Its concentrations are tau_pair, tau_block, gamma_block, tau_node and gamma_node. By default
    `max_blocks` and `max_nodes` cut each stick where it loses 1e-5 of its mass. `source` and
    `target` observe each edge's two nodes, as numbers from 0.

    With `node_prior="adaptive"` each block has its own concentration, and the nodes' popularity has
    a `discount`, drawn unless given. Nodes are then numbered in order of first appearance, and
    their stick is not cut. With `separate_roles` senders and receivers each have their own blocks
    and nodes, numbered from 0. `level_shares` adds the site `weight_level`, whose values are places
    in that list.

    Examples:
        >>> import jax, numpyro
        >>> draw = numpyro.infer.Predictive(nd.models.ndmdnd, num_samples=5)
        >>> jax.jit(draw, static_argnums=1)(jax.random.key(0), 30)["source"].shape
        (5, 30)
    """
    spec = model_spec(
        "ndmdnd",
        concentrations,
        learn=False,
        separate_roles=separate_roles,
        node_prior=node_prior,
        level_shares=level_shares,
        discount=discount,
    )
    seen = checked_edges(spec, num_edges, source=source, target=target, weight_level=weight_level)
    num_blocks, num_nodes = table_sizes(spec, num_edges, max_blocks, max_nodes, nodes_named(seen))
    values, edges = _concentrations(spec), numpyro.plate("edges", num_edges)
    sender, receiver = _block_pairs(edges, _log_pair_probs(values, num_blocks, spec.separate_roles))

    # The ends that share one beta, by the suffix of their sites.
    sides = {"": {"source": sender, "target": receiver}}
    if spec.separate_roles:
        sides = {"": {"source": sender}, "_receivers": {"target": receiver}}
        prior = spec.concentrations["gamma_node"]
        values["gamma_node_receivers"] = _concentration("gamma_node_receivers", prior)
    for side, blocks in sides.items():
        tau_node, gamma_node = values["tau_node"], values[f"gamma_node{side}"]
        if spec.node_prior == "adaptive":
            adaptive_nodes(blocks, seen, num_blocks, tau_node, gamma_node, spec.discount, side)
        else:
            log_nodes = _log_node_popularity(gamma_node, num_blocks, num_nodes, side)
            log_members = log_dirichlet(f"node_probs{side}", tau_node, log_nodes)
            _choose(edges, seen, **{name: log_members[block] for name, block in blocks.items()})

    if spec.level_shares:
        log_shares = jnp.tile(jnp.log(jnp.array(spec.level_shares)), (num_blocks, num_blocks, 1))
        log_levels = log_dirichlet("level_probs", LEVEL_CONCENTRATION, log_shares)
        _choose(edges, seen, weight_level=log_levels[sender, receiver])


def mdnd(
    num_edges: int,
    *,
    source: ArrayLike | None = None,
    target: ArrayLike | None = None,
    separate_roles: bool = False,
    max_blocks: int | None = None,
    max_nodes: int | None = None,
    **concentrations: float | GammaPrior,
) -> None:
    """The mixture of Dirichlet network distributions: both ends of an edge share their block.

    Its concentrations are gamma_block (or alpha), tau_node and gamma_node. With `separate_roles`
    a block draws its senders and its receivers from two distributions. Observed edges and
    truncation are as in `ndmdnd`.

    Examples:
        >>> import jax, numpyro
        >>> draw = numpyro.infer.Predictive(nd.models.mdnd, num_samples=5)
        >>> jax.jit(draw, static_argnums=1)(jax.random.key(0), 30)["sender_block"].shape
        (5, 30)
    """
    spec = model_spec("mdnd", concentrations, learn=False, separate_roles=separate_roles)
    seen = checked_edges(spec, num_edges, source=source, target=target)
    num_blocks, num_nodes = table_sizes(spec, num_edges, max_blocks, max_nodes, nodes_named(seen))
    values, edges = _concentrations(spec), numpyro.plate("edges", num_edges)
    log_blocks = log_stick_breaking("block_popularity", values["gamma_block"], num_blocks)
    log_nodes = _log_node_popularity(values["gamma_node"], num_blocks, num_nodes)
    log_sources = log_targets = log_dirichlet("node_probs", values["tau_node"], log_nodes)
    if spec.separate_roles:
        log_targets = log_dirichlet("target_probs", values["tau_node"], log_nodes)
    with edges:
        block = numpyro.sample("sender_block", dist.Categorical(logits=log_blocks))
        same_block = numpyro.deterministic("receiver_block", block)
    _choose(edges, seen, source=log_sources[block], target=log_targets[same_block])


def sparse_block(
    num_edges: int,
    *,
    source: ArrayLike | None = None,
    target: ArrayLike | None = None,
    num_blocks: int = DEFAULT_NUM_BLOCKS,
    num_nodes: int = DEFAULT_NUM_NODES,
    allowed_pairs: Iterable[tuple[int, int]] | None = None,
    **concentrations: float | GammaPrior,
) -> None:
    """The sparse block model, over fixed blocks and nodes.

    tau_node is each node's concentration within a block. tau_pair is shared evenly among the
    `allowed_pairs` of (sender block, receiver block), which by default are all pairs. `source` and
    `target` observe each edge's two nodes, as numbers below `num_nodes`.

    Examples:
        >>> import jax, numpyro
        >>> draw = numpyro.infer.Predictive(nd.models.sparse_block, num_samples=5)
        >>> jax.jit(draw, static_argnums=1)(jax.random.key(0), 30)["target"].shape
        (5, 30)
    """
    spec = model_spec(
        "sparse_block",
        concentrations,
        learn=False,
        num_blocks=num_blocks,
        allowed_pairs=allowed_pairs,
    )
    seen = checked_edges(spec, num_edges, source=source, target=target)
    check_tables(num_edges, num_blocks, room_for_nodes("num_nodes", num_nodes, nodes_named(seen)))
    values, edges = _concentrations(spec), numpyro.plate("edges", num_edges)
    allowed = np.nonzero(spec.pair_mask())
    log_even = jnp.full(len(allowed[0]), -np.log(len(allowed[0])))
    log_allowed = log_dirichlet("pair_probs", values["tau_pair"], log_even)
    log_pairs = jnp.full((num_blocks, num_blocks), -jnp.inf).at[allowed].set(log_allowed)
    log_ones = jnp.zeros((num_blocks, num_nodes))
    log_members = log_dirichlet("node_probs", values["tau_node"], log_ones)
    sender, receiver = _block_pairs(edges, log_pairs)
    _choose(edges, seen, source=log_members[sender], target=log_members[receiver])


def _concentrations(spec: ModelSpec) -> dict[str, ArrayLike]:
    return {name: _concentration(name, given) for name, given in spec.concentrations.items()}


def _concentration(name: str, given: float | GammaPrior) -> ArrayLike:
    return numpyro.sample(name, dist.Gamma(*given)) if isinstance(given, GammaPrior) else given


def _log_node_popularity(
    gamma_node: ArrayLike, num_blocks: int, num_nodes: int, side: str = ""
) -> Array:
    """The paper's log beta, with a row for each block."""
    log_nodes = log_stick_breaking(f"node_popularity{side}", gamma_node, num_nodes)
    return jnp.broadcast_to(log_nodes, (num_blocks, num_nodes))


def _log_pair_probs(values: dict[str, ArrayLike], num_blocks: int, separate_roles: bool) -> Array:
    log_eta = log_stick_breaking("block_popularity", values["gamma_block"], num_blocks)
    log_senders = log_dirichlet("sender_probs", values["tau_block"], log_eta)
    if separate_roles:
        log_eta = log_stick_breaking(
            "block_popularity_receivers", values["gamma_block"], num_blocks
        )
    log_base = log_senders[:, None] + log_dirichlet("receiver_probs", values["tau_block"], log_eta)
    return log_dirichlet("pair_probs", values["tau_pair"], log_base.ravel()).reshape(log_base.shape)


def _block_pairs(edges: numpyro.plate, log_pairs: Array) -> tuple[Array, Array]:
    log_senders = logsumexp(log_pairs, axis=1)
    # A block that may not send has a row of minus infinity, which cannot be normalised.
    log_rows = jnp.where(jnp.isneginf(log_senders)[:, None], 0.0, log_pairs)
    # NumPyro's validation refuses the minus infinity of a pair that is not allowed.
    blocks = partial(dist.CategoricalLogits, validate_args=False)
    with edges:
        sender = numpyro.sample("sender_block", blocks(log_senders))
        receiver = numpyro.sample("receiver_block", blocks(log_rows[sender]))
    return jnp.asarray(sender), jnp.asarray(receiver)


def _choose(edges: numpyro.plate, seen: Observed, **logits: Array) -> None:
    """A site for each keyword, with a row of logits per edge."""
    with edges:
        for name, rows in logits.items():
            numpyro.sample(name, dist.Categorical(logits=rows), obs=seen.get(name))
