"""What is recorded of every draw."""

import jax.numpy as jnp
from jax import Array, lax

from ndmdnd_jax.inference.numerics.arrays import ceil_div, matmul, repeat, take
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.state import Edges, Prior, State, pair_base


def summarise(
    state: State, edges: Edges, prior: Prior, structure: Structure, chunk: int
) -> dict[str, Array]:
    return state.weights.concentrations._asdict() | {
        "log_lik": _log_likelihood(state, edges, prior, chunk),
        "num_blocks": (state.counts.block > 0).sum() // structure.slots_per_block,
        "num_block_pairs": (state.counts.pair > 0).sum(),
    }


def _log_likelihood(state: State, edges: Edges, prior: Prior, chunk: int) -> Array:
    """The sum over edges of log(f[s] theta f[r]), which is the log of this draw's scores."""
    counts, tau_node = state.counts, state.weights.concentrations.tau_node
    node_base, totals = tau_node * state.weights.beta[:, None], counts.block + tau_node
    pairs = counts.pair + pair_base(state.weights, prior)
    as_sender = matmul(counts.node + node_base, pairs / pairs.sum() / (totals[:, None] * totals))

    def step(index: Array, total: Array) -> Array:
        node = lax.dynamic_slice_in_dim(edges.node, 2 * chunk * index, 2 * chunk)
        as_receiver = take(counts.node, node[1::2]) + take(node_base, node[1::2])
        score = (take(as_sender, node[::2]) * as_receiver).sum(1)
        real = index * chunk + jnp.arange(chunk) < edges.count
        return total + jnp.where(real, jnp.log(jnp.maximum(score, 1e-37)), 0).sum()

    most = len(edges.node) // (2 * chunk)
    return repeat(ceil_div(edges.count, chunk), most, step, jnp.float32(0))
