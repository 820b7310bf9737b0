"""What is recorded of every draw."""

import jax.numpy as jnp
from jax import Array, lax
from jax.scipy.special import entr

from ndmdnd_jax.inference.numerics.arrays import ceil_div, matmul, repeat, stored, take
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.state import Edges, Prior, State, pair_base


def summarise(
    state: State, edges: Edges, prior: Prior, structure: Structure, chunk: int, log_lik: Array
) -> dict[str, Array]:
    """Without `log_lik`, which takes a pass over the edges, that figure is NaN."""
    parameters, stride = state.parameters, structure.slots_per_block
    ends = state.counts.block.reshape(-1, stride).sum(1)
    figures = parameters.concentrations._asdict() | {
        "log_lik": lax.cond(
            log_lik,
            lambda: _log_likelihood(state, edges, prior, chunk),
            lambda: jnp.float32(jnp.nan),
        ),
        "num_blocks": (ends > 0).sum(),
        "effective_blocks": jnp.exp(_entropy(ends)),
        "num_block_pairs": (state.counts.pair > 0).sum(),
    }
    if structure.sides == 2:
        figures["gamma_node_receivers"] = parameters.gamma_receivers
    if structure.adaptive:
        names = ("discount", "discount_receivers")[: structure.sides]
        figures |= zip(names, 1 - parameters.evenness, strict=False)
    return figures


def _entropy(sizes: Array) -> Array:
    """Summed as integers. Rounding that followed the order of the slots would last for thousands
    of draws, and R-hat, which goes by ranks, would take it for a difference between chains.
    """
    terms = entr(sizes / sizes.sum()) * 2.0**27
    return jnp.round(terms).astype(jnp.int32).sum() * 2.0**-27


def _log_likelihood(state: State, edges: Edges, prior: Prior, chunk: int) -> Array:
    """The sum over edges of log(f[s] theta f[r]), which is the log of this draw's scores."""
    counts, beta = state.counts, state.parameters.beta
    tau = counts.by_role(state.parameters.block_tau)
    sent, received = counts.by_role(counts.block + state.parameters.block_tau)
    pairs = counts.pair + pair_base(state.parameters, prior)
    middle = pairs / pairs.sum() / (sent[:, None] * received)
    as_sender = matmul(counts.node + beta[:, None] * tau[0], middle)
    by_beta = matmul(as_sender, tau[1])

    def step(index: Array, total: Array) -> Array:
        node = lax.dynamic_slice_in_dim(edges.node, 2 * chunk * index, 2 * chunk)
        sender, receiver = stored((node[::2], node[1::2]))
        by_count = stored(take(as_sender, sender) * take(counts.node, receiver)).sum(1)
        score = stored(by_count + take(by_beta, sender) * take(beta, receiver))
        real = index * chunk + jnp.arange(chunk) < edges.count
        return total + jnp.where(real, jnp.log(jnp.maximum(score, 1e-37)), 0).sum()

    most = len(edges.node) // (2 * chunk)
    return repeat(ceil_div(edges.count, chunk), most, step, jnp.float32(0))
