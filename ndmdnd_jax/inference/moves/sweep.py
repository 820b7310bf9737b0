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
from ndmdnd_jax.inference.numerics.arrays import (
    add,
    around,
    ceil_div,
    put,
    running_add,
    take,
)
from ndmdnd_jax.inference.numerics.draws import below, categorical, repeat_with_uniforms, split_key
from ndmdnd_jax.inference.numerics.rounding import row_products, shortened
from ndmdnd_jax.inference.state import Acceptance, Counts, Edges, Prior, State, pair_base


class Batch(NamedTuple):
    """Arrays over ends hold the senders first and then the receivers."""

    node: Array  # [2 * batch]
    beta: Array  # [2 * batch]
    real: Array  # [2 * batch] 0 for padding, else 1
    level: Array  # [] that of all its edges


class Bases(NamedTuple):
    """What is added to the counts."""

    tau: Array  # [capacity]
    pair: Array  # [columns, columns]
    level: Array  # [levels]


class Cavity(NamedTuple):
    """What the proposal sees: the counts without the batch, with the last two rounded."""

    sender: Array  # [batch, columns] f[s]
    receiver: Array  # [batch, columns] f[r]
    pair: Array  # [columns, columns] T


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
    bases = Bases(state.weights.block_tau, pair_base(state.weights, prior), prior.level_base)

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
        batch = Batch(node, take(beta, node), real.astype(jnp.int32), level)
        counts, chosen, accept = _update(uniforms, counts, batch, take(block, end), bases, lanes)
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
    counts, old_found = _recount(counts, batch, old, -1)
    cavity = _cavity(counts, batch, bases)
    own = cavity._replace(sender=lanes.own(cavity.sender), receiver=lanes.own(cavity.receiver))
    first, second = (lanes.own(each) for each in jnp.split(uniforms[: len(old)], 2))
    role = (jnp.arange(len(old)) >= len(old) // 2).astype(jnp.int32)
    new = counts.slot(lanes.join(_propose(first, second, own)), role)
    counts, new_found = _recount(counts, batch, new, 1)
    log_new = log_correction(cavity, batch, new, new_found, bases)
    log_old = log_correction(cavity, batch, old, old_found, bases)
    # A pair of zero weight, drawn through rounding, gives NaN here and is rejected.
    accept = lanes.agree(jnp.log(uniforms[-1]) < log_new - log_old)

    def undo(step: Array, counts: Counts) -> Counts:
        sign = jnp.where(accept, 0, 2 * step - 1)
        cells = _cells(counts, batch, jnp.where(step == 0, new, old))
        return Counts._make(
            add(table, cell, sign * amount) if table.size else table
            for table, (cell, amount) in zip(counts, cells, strict=True)
        )

    # Not `repeat`: across vectorised chains, its end would depend on the data on any device.
    counts = lax.platform_dependent(
        counts,
        cpu=lambda counts: lax.fori_loop(0, jnp.where(accept, 0, 2), undo, counts),
        default=lambda counts: undo(jnp.int32(1), undo(jnp.int32(0), counts)),
    )
    return counts, jnp.where(accept, new, old), accept


def _cavity(counts: Counts, batch: Batch, bases: Bases) -> Cavity:
    def rows(node: Array, beta: Array, tau: Array, totals: Array) -> Array:
        # With a divisor of full shape, XLA fuses the gather into the division, and vectorises both.
        return (take(counts.node, node) + beta * tau) / (totals + 0 * beta)

    sender, receiver = map(
        rows,
        jnp.split(batch.node, 2),
        jnp.split(batch.beta[:, None], 2),
        counts.by_role(bases.tau),
        counts.by_role(counts.block + bases.tau),
    )
    pair = counts.pair + bases.pair
    if len(bases.level):
        pair *= _level_factor(take(counts.level, batch.level), counts.level[0], batch, bases)
    return Cavity(sender, shortened(receiver), shortened(pair))


def _level_factor(alike: Array, known: Array, batch: Batch, bases: Bases) -> Array:
    return (alike + take(bases.level, batch.level)) / (known + bases.level[0])


def _propose(first: Array, second: Array, cavity: Cavity) -> Array:
    """Draw k from f[s] * (T f[r]) by the `first` uniforms, and l given k by the `second`."""
    sender_block = categorical(cavity.sender * row_products(cavity.receiver, cavity.pair), first)
    receiver_block = categorical(cavity.receiver * take(cavity.pair, sender_block), second)
    return jnp.concatenate([sender_block, receiver_block])


def _cells(counts: Counts, batch: Batch, block: Array) -> list[tuple[tuple[Array, ...], Array]]:
    """For each table of `counts`, the cells that the batch adds to, and how much."""
    column, size = counts.column(block), len(block) // 2
    pair = tuple(jnp.split(column, 2))
    plane = jnp.where(jnp.arange(2 * size) < size, batch.level, 0)
    return [
        ((batch.node, column), batch.real),
        (pair, batch.real[:size]),
        ((block,), batch.real),
        ((plane, *(jnp.tile(each, 2) for each in pair)), batch.real * (batch.level > 0)),
    ]


def _recount(counts: Counts, batch: Batch, block: Array, sign: int) -> tuple[Counts, Counts]:
    """Add or remove the batch end by end. Also give the counts that each end finds, without it."""
    tables, found = [], []
    for table, (cell, amount) in zip(counts, _cells(counts, batch, block), strict=True):
        after, value = running_add(table, cell, sign * amount) if table.size else (table, amount)
        tables.append(after)
        found.append(value - max(sign, 0) * amount)
    return Counts._make(tables), Counts._make(found)


def log_correction(
    cavity: Cavity, batch: Batch, block: Array, found: Counts, bases: Bases
) -> Array:
    """log w: the batch's probability with the counts growing end by end, over that with `cavity`.

    Each cell that m of the batch's ends share gives a (a + 1) ... (a + m - 1) / a^m. The divisors
    are read from `cavity`, so this corrects for its rounding too.
    """
    pair = tuple(jnp.split(block // (len(bases.tau) // len(bases.pair)), 2))
    edge, tau = jnp.arange(len(block) // 2), take(bases.tau, block)
    sender, receiver = jnp.split((found.node + tau * batch.beta) / (found.block + tau), 2)
    by_pair = found.pair + take(bases.pair, pair)
    if len(bases.level):
        alike, known = jnp.split(found.level, 2)
        by_pair *= _level_factor(alike, known, batch, bases)
    ratio = (
        jnp.log(sender / take(cavity.sender, (edge, pair[0])))
        + jnp.log(receiver / take(cavity.receiver, (edge, pair[1])))
        + jnp.log(by_pair / take(cavity.pair, pair))
    )
    return jnp.where(batch.real[: len(ratio)] > 0, ratio, 0).sum()
