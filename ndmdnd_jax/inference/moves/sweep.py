"""The minibatch sweep: redraw the block pair of every edge, a batch at a time, exactly.

With the batch out of the counts, each of its edges draws a pair on its own from

    T[k, l] f[s, k] f[r, l]        f[i, k] = (c[i, k] + tau_k beta_i) / (c[k] + tau_k)
    T = (n + pair_base) (n[v] + level_base[v]) / (n[0] + level_base[0])

where v is the level of the weights in the batch, and n[0] counts the edges of known weight.

That ignores what the batch's edges share, so it is only a proposal. `log_correction` is the log of
the true conditional over the proposal, and a Metropolis test on it accepts the batch whole.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from ndmdnd_jax.inference.devices.shards import AllLanes
from ndmdnd_jax.inference.numerics.arrays import add, around, ceil_div, put, running_add, take
from ndmdnd_jax.inference.numerics.draws import below, categorical, repeat_with_uniforms, split_key
from ndmdnd_jax.inference.numerics.rounding import row_products, shortened
from ndmdnd_jax.inference.state import Acceptance, Counts, Edges, Prior, State, pair_base


class Batch(NamedTuple):
    """Arrays over ends hold the senders first and then the receivers."""

    node: Array  # [2 * batch]
    beta: Array  # [2 * batch]
    real: Array  # [2 * batch] 0 for padding, else 1


class Bases(NamedTuple):
    """What is added to the counts that a batch changes. It holds throughout the batch."""

    tau: Array  # [capacity]
    pair: Array  # [capacity, capacity]
    # With levels, the batch adds to n[v] and n[0] what it adds to n. So these are their gaps to n.
    gaps: tuple[Array, ...]
    level: tuple[Array, ...]  # level_base[v] and level_base[0]

    def pair_weight(self, count: Array, cell: tuple[Array, ...] | None = None) -> Array:
        """T, where n is `count`: in every cell, or in those given."""
        base, *gaps = (
            each if cell is None else take(each, cell) for each in (self.pair, *self.gaps)
        )
        if not gaps:
            return count + base
        # For a batch of unknown weights both are the same, but may count below zero.
        own, known = (jnp.maximum(count + g, 0) + b for g, b in zip(gaps, self.level, strict=True))
        return (count + base) * own / known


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

    The edges of a level are cut into `batch_size` lanes, and a batch takes one edge from each.
    Every lane starts at a random place. That shuffles the batches without moving any data, and
    keeps the copies of a heavy edge apart, since they share a lane. `width` is the compiled size of
    a batch, at least `batch_size`.
    """
    lane_key, batch_key = split_key(key)
    lengths = ceil_div(jnp.diff(edges.level_start), batch_size)
    first_batch = jnp.where(np.tri(len(lengths), k=-1, dtype=bool), lengths, 0).sum(1)
    num_batches, lane = lengths.sum(), jnp.minimum(jnp.arange(width), batch_size)
    lane_shift = below(lane_key, (len(lengths), width), lengths[:, None])
    # A node with one end has the same f whatever its beta, which could be small enough to vanish.
    beta = jnp.where(edges.degree == 1, 1, state.weights.beta)
    plain = Bases(state.weights.block_tau, pair_base(state.weights, prior), (), ())

    def step(
        index: Array, uniforms: Array, carry: tuple[Array, Counts, Array]
    ) -> tuple[Array, Counts, Array]:
        block, counts, accepted = carry
        level = (index >= first_batch[1:]).sum(dtype=jnp.int32)
        length, start = take(lengths, level), take(edges.level_start, level)
        place = around(index - take(first_batch, level), take(lane_shift, level), length)
        edge = start + lane * length + place
        real = jnp.tile((edge < take(edges.level_start, level + 1)) & (index < num_batches), 2)
        end = jnp.where(real, jnp.concatenate([2 * edge, 2 * edge + 1]), 0)
        node = take(edges.node, end)
        batch = Batch(node, take(beta, node), real.astype(jnp.int32))
        planes = (level, jnp.int32(0)) if len(prior.level_base) else ()
        bases = plain._replace(
            gaps=tuple(take(counts.level, plane) - counts.pair for plane in planes),
            level=tuple(take(prior.level_base, plane) for plane in planes),
        )
        counts, chosen, accept = _update(uniforms, counts, batch, take(block, end), bases, lanes)
        for plane, gap in zip(planes, bases.gaps, strict=True):
            found = jnp.where(level > 0, counts.pair + gap, take(counts.level, plane))
            planes_now = lax.dynamic_update_index_in_dim(counts.level, found, plane, 0)
            counts = counts._replace(level=planes_now)
        return put(block, end, chosen, real), counts, accepted + (accept & (index < num_batches))

    # An accelerator runs a fixed number of batches, so there `batch_size` is nearly `width`.
    most = ceil_div(len(edges.node) // 2, width) + len(lengths) - 1
    start = (state.block, state.counts, jnp.int32(0))
    block, counts, accepted = repeat_with_uniforms(
        batch_key, (2 * width + 4,), num_batches, most, step, start
    )
    return State(block, counts, state.weights), Acceptance(accepted, num_batches)


def _update(
    uniforms: Array, counts: Counts, batch: Batch, old: Array, bases: Bases, lanes: AllLanes
) -> tuple[Counts, Array, Array]:
    totals_before = counts.block
    counts, old_found = _recount(counts, batch, old, -1)
    cavity = _cavity(counts, batch, bases)
    own = cavity._replace(sender=lanes.own(cavity.sender), receiver=lanes.own(cavity.receiver))
    first, second = (lanes.own(each) for each in jnp.split(uniforms[: len(old)], 2))
    new = lanes.join(_propose(first, second, own))
    counts, new_found = _recount(counts, batch, new, 1)
    log_new = log_correction(cavity, batch, new, new_found, bases)
    log_old = log_correction(cavity, batch, old, old_found, bases)
    # A pair of zero weight, drawn through rounding, gives NaN here and is rejected.
    accept = lanes.agree(jnp.log(uniforms[-1]) < log_new - log_old)
    undo = jnp.where(accept, 0, batch.real)
    old_pair, new_pair = (tuple(jnp.split(each, 2)) for each in (old, new))
    undo_edge = undo[: len(undo) // 2]
    counts = counts._replace(
        node=add(add(counts.node, (batch.node, new), -undo), (batch.node, old), undo),
        pair=add(add(counts.pair, new_pair, -undo_edge), old_pair, undo_edge),
        block=jnp.where(accept, counts.block, totals_before),
    )
    return counts, jnp.where(accept, new, old), accept


def _cavity(counts: Counts, batch: Batch, bases: Bases) -> Cavity:
    totals = counts.block + bases.tau

    def rows(node: Array, beta: Array) -> Array:
        # With a divisor of full shape, XLA fuses the gather into the division, and vectorises both.
        return (take(counts.node, node) + beta * bases.tau) / (totals + 0 * beta)

    sender, receiver = map(rows, jnp.split(batch.node, 2), jnp.split(batch.beta[:, None], 2))
    return Cavity(sender, shortened(receiver), shortened(bases.pair_weight(counts.pair)))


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
    found = Counts(node_count - own, pair_count - own, total_count - own, counts.level)
    return Counts(node, pair, total, counts.level), found


def log_correction(
    cavity: Cavity, batch: Batch, block: Array, found: Counts, bases: Bases
) -> Array:
    """log w: the batch's probability with the counts growing end by end, over that with `cavity`.

    Each cell that m of the batch's ends share gives a (a + 1) ... (a + m - 1) / a^m. The divisors
    are read from `cavity`, so this corrects for its rounding too.
    """
    pair, tau = tuple(jnp.split(block, 2)), take(bases.tau, block)
    edge = jnp.arange(len(block) // 2)
    sender, receiver = jnp.split((found.node + tau * batch.beta) / (found.block + tau), 2)
    ratio = (
        jnp.log(sender / take(cavity.sender, (edge, pair[0])))
        + jnp.log(receiver / take(cavity.receiver, (edge, pair[1])))
        + jnp.log(bases.pair_weight(found.pair, pair) / take(cavity.pair, pair))
    )
    return jnp.where(batch.real[: len(ratio)] > 0, ratio, 0).sum()
