"""The adaptive node prior as NumPyro sites, with no truncation.

Near a discount of 1, no number of atoms holds most of the stick. But n ends discover at most n
nodes, and in order of discovery the breaks of a Pitman-Yor stick are independent:

    v_i ~ Beta(1 - discount, strength + discount i),   i = 1, 2, ...

Each block's distribution over nodes is integrated out, so the ends are drawn in turn. An end in
block k takes a known node i with weight c[i, k] + tau_k beta_i, and the next new node with tau_k
times what is left of the stick.
"""

from collections.abc import Mapping

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist
from jax import Array
from jax.typing import ArrayLike
from numpyro.contrib.control_flow import scan

from ndmdnd_jax.models.observed import Observed
from ndmdnd_jax.models.pitman_yor import new_node_weight
from ndmdnd_jax.models.simplex import log_normalised_gammas
from ndmdnd_jax.models.spec import EVENNESS_SPREAD, TAU_SPREAD


def adaptive_nodes(
    blocks: Mapping[str, Array],
    seen: Observed,
    num_blocks: int,
    tau_node: ArrayLike,
    gamma_node: ArrayLike,
    discount: float | None,
    side: str,
) -> None:
    """Draw a site of nodes for each entry of `blocks`, from one beta. `side` ends other names."""
    num_nodes = sum(len(block) for block in blocks.values())
    spread = dist.Normal(jnp.log(tau_node), TAU_SPREAD).expand((num_blocks,)).to_event(1)
    log_tau = jnp.asarray(numpyro.sample(f"log_block_tau{side}", spread))
    log_beta, log_left = _popularity(num_nodes, gamma_node, discount, side)
    place = jnp.arange(num_nodes)

    def draw_edge(carry: tuple[Array, Array], edge: tuple[list, Observed]) -> tuple[tuple, None]:
        (counts, num_seen), (edge_blocks, edge_nodes) = carry, edge
        for name, block in zip(blocks, edge_blocks, strict=True):
            known = jnp.logaddexp(jnp.log(counts[block]), log_tau[block] + log_beta)
            new = jnp.where(place == num_seen, log_tau[block] + log_left, -jnp.inf)
            # NumPyro's validation refuses the minus infinity of a node whose turn has not come.
            nodes = dist.CategoricalLogits(
                jnp.where(place < num_seen, known, new), validate_args=False
            )
            node = numpyro.sample(name, nodes, obs=edge_nodes.get(name))
            counts, num_seen = counts.at[block, node].add(1), num_seen + (node == num_seen)
        return (counts, num_seen), None

    given = {name: jnp.asarray(seen[name]) for name in blocks if name in seen}
    if len(given) == len(blocks):
        given = _in_order_of_discovery(given)
    start = (jnp.zeros((num_blocks, num_nodes)), jnp.array(0))
    scan(draw_edge, start, (list(blocks.values()), given))


def _in_order_of_discovery(nodes: Observed) -> Observed:
    """The same edges, with the only numbering of their nodes that the model can draw."""
    ends = jnp.stack(list(nodes.values()), 1)
    flat = ends.ravel()
    first = (flat[:, None] == flat).argmax(1)
    number = jnp.cumsum(first == jnp.arange(len(flat))) - 1
    return dict(zip(nodes, number[first].reshape(ends.shape).T, strict=True))


def _popularity(
    num_nodes: int, gamma_node: ArrayLike, discount: float | None, side: str
) -> tuple[Array, Array]:
    """The log of each node's piece of the stick, and of what was left before it."""
    if discount is None:
        evenness = jnp.exp(numpyro.sample(f"log_evenness{side}", dist.Normal(0, EVENNESS_SPREAD)))
        numpyro.deterministic(f"discount{side}", 1 - evenness)
    else:
        evenness = jnp.asarray(1 - discount)
    rest = new_node_weight(evenness, gamma_node, jnp.arange(1, num_nodes + 1), jnp)
    shapes = jnp.stack([jnp.full(num_nodes, evenness), rest], 1)
    log_break, log_kept = log_normalised_gammas(f"node_breaks{side}", shapes).T
    log_left = jnp.append(0.0, jnp.cumsum(log_kept[:-1]))
    numpyro.deterministic(f"log_node_popularity{side}", log_left + log_break)
    return log_left + log_break, log_left
