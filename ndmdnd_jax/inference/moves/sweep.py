"""The minibatch sweep: redraw the block pair of every edge, a batch at a time, exactly.

With the batch out of the counts, each of its edges draws a pair on its own from

    T[k, l] f[s, k] f[r, l],   T = n + pair_base,   f[i, k] = (c[i, k] + tau beta_i) / (c[k] + tau)

That ignores what the batch's edges share, so it is only a proposal. `log_correction` is the log of
the true conditional over the proposal, and a Metropolis test on it accepts the batch whole.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from ndmdnd_jax.inference.devices.shards import AllLanes
from ndmdnd_jax.inference.numerics.arrays import add, around, ceil_div, running_add, take
from ndmdnd_jax.inference.numerics.draws import below, categorical, repeat_with_uniforms, split_key
from ndmdnd_jax.inference.numerics.rounding import row_products, shortened
from ndmdnd_jax.inference.state import Acceptance, Counts, Edges, Prior, State, pair_base


class Batch(NamedTuple):
    """Arrays over ends hold the senders first and then the receivers."""

    node: Array  # [2 * batch]
    node_base: Array  # [2 * batch] tau_node beta_i
    real: Array  # [2 * batch] 0 for padding, else 1


class Cavity(NamedTuple):
    """What the proposal sees: the counts without the batch, with the last two rounded."""

    sender: Array  # [batch, capacity] f[s]
    receiver: Array  # [batch, capacity] f[r]
    pair: Array  # [capacity, capacity] T


def sweep(
    key: Array,
    state: State,
    edges: Edges,
    prior: Prior,
    batch_size: Array,
    width: int,
    lanes: AllLanes,
) -> tuple[State, Acceptance]:
    """Update every edge once.

    The edges are cut into `batch_size` lanes, and a batch takes one edge from each. Every lane
    starts at a random place. That shuffles the batches without moving any data, and keeps the
    copies of a heavy edge apart, since they share a lane. `width` is the compiled size of a batch,
    at least `batch_size`. An accelerator runs a fixed number of batches, so there they are equal.
    """
    lane_key, batch_key = split_key(key)
    num_batches = ceil_div(edges.count, batch_size)
    lane_start = jnp.minimum(jnp.arange(width), batch_size) * num_batches
    lane_shift = below(lane_key, (width,), num_batches)
    tau_node = state.weights.concentrations.tau_node
    base = pair_base(state.weights, prior)

    def step(
        index: Array, uniforms: Array, carry: tuple[Array, Counts, Array]
    ) -> tuple[Array, Counts, Array]:
        block, counts, accepted = carry
        edge = lane_start + around(index, lane_shift, num_batches)
        real = jnp.tile((edge < edges.count) & (index < num_batches), 2)
        end = jnp.where(real, jnp.concatenate([2 * edge, 2 * edge + 1]), 0)
        node = lanes.read(edges.node, end)
        batch = Batch(node, tau_node * take(state.weights.beta, node), real.astype(jnp.int32))
        old = lanes.read(block, end)
        counts, chosen, accept = _update(uniforms, counts, batch, old, base, tau_node, lanes)
        block = lanes.write(block, end, chosen, real)
        return block, counts, accepted + (accept & (index < num_batches))

    most = ceil_div(lanes.shards * len(edges.node) // 2, width)
    start = (state.block, state.counts, jnp.int32(0))
    block, counts, accepted = repeat_with_uniforms(
        batch_key, (2 * width + 4,), num_batches, most, step, start
    )
    return State(block, counts, state.weights), Acceptance(accepted, num_batches)


def _update(
    uniforms: Array,
    counts: Counts,
    batch: Batch,
    old: Array,
    base: Array,
    tau_node: Array,
    lanes: AllLanes,
) -> tuple[Counts, Array, Array]:
    totals_before = counts.block
    counts, old_count = _recount(counts, batch, old, -1)
    cavity = _cavity(counts, batch, base, tau_node)
    own = cavity._replace(sender=lanes.own(cavity.sender), receiver=lanes.own(cavity.receiver))
    first, second = (lanes.own(each) for each in jnp.split(uniforms[: len(old)], 2))
    new = lanes.join(_propose(first, second, own))
    counts, new_count = _recount(counts, batch, new, 1)
    log_new = log_correction(cavity, batch, new, new_count, base, tau_node)
    log_old = log_correction(cavity, batch, old, old_count, base, tau_node)
    # A pair of zero weight, drawn through rounding, gives NaN here and is rejected.
    accept = lanes.agree(jnp.log(uniforms[-1]) < log_new - log_old)
    undo = jnp.where(accept, 0, batch.real)
    old_pair, new_pair = (tuple(jnp.split(each, 2)) for each in (old, new))
    undo_edge = undo[: len(undo) // 2]
    counts = Counts(
        add(add(counts.node, (batch.node, new), -undo), (batch.node, old), undo),
        add(add(counts.pair, new_pair, -undo_edge), old_pair, undo_edge),
        jnp.where(accept, counts.block, totals_before),
    )
    return counts, jnp.where(accept, new, old), accept


def _cavity(counts: Counts, batch: Batch, base: Array, tau_node: Array) -> Cavity:
    totals = counts.block + tau_node

    def rows(node: Array, node_base: Array) -> Array:
        # With a divisor of full shape, XLA fuses the gather into the division, and vectorises both.
        return (take(counts.node, node) + node_base) / (totals + 0 * node_base)

    sender, receiver = map(rows, jnp.split(batch.node, 2), jnp.split(batch.node_base[:, None], 2))
    return Cavity(sender, shortened(receiver), shortened(counts.pair + base))


def _propose(first: Array, second: Array, cavity: Cavity) -> Array:
    """Draw k from f[s] * (T f[r]) by the `first` uniforms, and l given k by the `second`."""
    sender_block = categorical(cavity.sender * row_products(cavity.receiver, cavity.pair), first)
    receiver_block = categorical(cavity.receiver * take(cavity.pair, sender_block), second)
    return jnp.concatenate([sender_block, receiver_block])


def _recount(counts: Counts, batch: Batch, block: Array, sign: int) -> tuple[Counts, Counts]:
    """Add or remove the batch end by end. Also give the counts that each end finds, without it."""
    amount = sign * batch.real
    edge_amount = amount[: len(amount) // 2]
    node, node_count = running_add(counts.node, (batch.node, block), amount)
    pair, pair_count = running_add(counts.pair, tuple(jnp.split(block, 2)), edge_amount)
    total, total_count = running_add(counts.block, (block,), amount)
    own = max(sign, 0)
    return Counts(node, pair, total), Counts(node_count - own, pair_count - own, total_count - own)


def log_correction(
    cavity: Cavity, batch: Batch, block: Array, running: Counts, base: Array, tau_node: Array
) -> Array:
    """log w: the batch's probability with the counts growing end by end, over that with `cavity`.

    Each cell that m of the batch's ends share gives a (a + 1) ... (a + m - 1) / a^m. The divisors
    are read from `cavity`, so this corrects for its rounding too.
    """
    pair = tuple(jnp.split(block, 2))
    edge = jnp.arange(len(block) // 2)
    sender, receiver = jnp.split((running.node + batch.node_base) / (running.block + tau_node), 2)
    ratio = (
        jnp.log(sender / take(cavity.sender, (edge, pair[0])))
        + jnp.log(receiver / take(cavity.receiver, (edge, pair[1])))
        + jnp.log((running.pair + take(base, pair)) / take(cavity.pair, pair))
    )
    return jnp.where(batch.real[: len(ratio)] > 0, ratio, 0).sum()
