"""The CPU's sweep: redraw the block pair of every edge, a batch at a time, exactly.

With the batch out of the counts, each of its edges moves on its own, by a step that keeps

    q(k, l) ~ f[s, k] T[k, l] f[r, l]        f[i, k] = (c[i, k] + tau_k beta_i) / (c[k] + tau_k)

That ignores what the batch's edges share, so it is only a proposal. `log_correction` is the log of
the true conditional over q, and a Metropolis test on it accepts the batch whole.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from ndmdnd_jax.inference.devices.shards import AllLanes
from ndmdnd_jax.inference.moves.links import (
    LinkBases,
    Linked,
    add_links,
    count_in_turn,
    link_bases,
    link_weight,
)
from ndmdnd_jax.inference.moves.proposals import Cavity, Proposal
from ndmdnd_jax.inference.numerics.arrays import (
    add,
    around,
    ceil_div,
    put,
    repeat_if,
    running_add,
    stored,
    take,
)
from ndmdnd_jax.inference.numerics.draws import below, repeat_with_uniforms, split_key
from ndmdnd_jax.inference.state import Acceptance, Counts, Edges, Prior, State, sweep_beta

_ROLE = np.arange(2, dtype=np.int32)[:, None]


class _Batch(NamedTuple):
    node: Array  # [role, batch]
    beta: Array  # [role, batch]
    real: Array  # [batch] 0 for padding, else 1
    level: Array  # [] that of all its edges


class _Bases(NamedTuple):
    """What is added to the counts."""

    tau: Array  # [capacity]
    links: LinkBases


class _Factors(NamedTuple):
    """The chances of a batch's blocks."""

    node: Array  # [role, batch] f
    pair: Array  # [batch] T


def sweep(
    key: Array,
    state: State,
    edges: Edges,
    prior: Prior,
    batch_size: Array,
    width: int,
    propose: Proposal,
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
    beta = sweep_beta(state.parameters, edges)
    bases = _Bases(state.parameters.block_tau, link_bases(state.parameters, prior))

    def step(
        index: Array, uniforms: Array, carry: tuple[Array, Counts, Array]
    ) -> tuple[Array, Counts, Array]:
        block, counts, accepted = carry
        level = (index >= first_batch[1:]).sum(dtype=jnp.int32)
        length, start = take(lengths, level), take(edges.level_start, level)
        place = around(index - take(first_batch, level), take(lane_shift, level), length)
        edge = start + lane * length + place
        real = edge < take(edges.level_start, level + 1)
        end = jnp.where(real, 2 * edge + _ROLE, 0)
        node, old = take(edges.node, end), state.counts.column(take(block, end))
        batch, old = stored((_Batch(node, take(beta, node), real.astype(jnp.int32), level), old))
        counts, chosen, accept = _update(uniforms, counts, batch, old, bases, propose, lanes)
        block = put(block, end, counts.slot(chosen, _ROLE), real)
        return block, counts, accepted + accept

    block, counts, accepted = repeat_with_uniforms(
        batch_key,
        (2, 4, width),
        num_batches,
        None,
        step,
        (state.block, state.counts, jnp.int32(0)),
    )
    return State(block, counts, state.parameters), Acceptance(accepted, num_batches)


def _update(
    uniforms: Array,
    counts: Counts,
    batch: _Batch,
    old: Array,
    bases: _Bases,
    propose: Proposal,
    lanes: AllLanes,
) -> tuple[Counts, Array, Array]:
    """`old` and the result are the ends' columns, as [role, batch]."""
    counts, old_found = _recount(counts, batch, old, bases, -1)
    cavity = _cavity(counts, lanes.own(batch.node), lanes.own(batch.beta), batch.level, bases)
    for_edges, (coin, for_test) = lanes.own(uniforms[:, :3]), uniforms[0, 3, :2]
    new = stored(lanes.join(propose(for_edges, coin, lanes.own(old), cavity)))
    alone = [_alone(counts, batch, each, bases) for each in (old, new)]
    # This puts those reads before the writes, so that XLA need not copy the tables.
    (old_alone, new_alone), counts = stored((alone, counts))
    counts, new_found = _recount(counts, batch, new, bases, 1)
    log_new = log_correction(new_found, new_alone, batch)
    log_old = log_correction(old_found, old_alone, batch)
    # A pair of zero weight, drawn through rounding, gives NaN here and is rejected.
    accept = lanes.agree(jnp.log(for_test) < log_new - log_old)

    def undo(step: Array, counts: Counts) -> Counts:
        times, column = jnp.where(accept, 0, 2 * step - 1), jnp.where(step == 0, new, old)
        amount = jnp.broadcast_to(times * batch.real, column.shape)
        return Counts(
            add(counts.node, (batch.node, column), amount),
            add(counts.block, counts.slot(column, _ROLE), amount),
            add_links(counts.links, Linked(column[0], column[1], batch.level, amount[0])),
        )

    return repeat_if(~accept, 2, undo, counts), jnp.where(accept, new, old), accept


def _cavity(counts: Counts, node: Array, beta: Array, level: Array, bases: _Bases) -> Cavity:
    slots = counts.slot(jnp.arange(counts.node.shape[1]), _ROLE)
    ends, taus = take(counts.block, slots), take(bases.tau, slots)

    def node_rows(role: Array | int) -> Array:
        tau, own = taus[role], beta[role][:, None]
        # With a divisor of full shape, XLA fuses the gather into the division, and vectorises both.
        return (take(counts.node, node[role]) + own * tau) / (ends[role] + tau + 0 * own)

    def link_rows(role: Array | int, partner: Array) -> Array:
        return link_weight(counts.links, bases.links, level, (role, partner))

    return Cavity(node_rows, link_rows, ends)


def _node_chance(own: Array, total: Array, slot: Array, batch: _Batch, bases: _Bases) -> Array:
    tau = take(bases.tau, slot)
    return (own + tau * batch.beta) / (total + tau)


def _alone(counts: Counts, batch: _Batch, column: Array, bases: _Bases) -> _Factors:
    """As the proposal sees them, with no other edge of the batch in the counts."""
    slot = counts.slot(column, _ROLE)
    own, total = take(counts.node, (batch.node, column)), take(counts.block, slot)
    by_pair = link_weight(counts.links, bases.links, batch.level, (1, *column))
    return _Factors(_node_chance(own, total, slot, batch, bases), by_pair)


def _recount(
    counts: Counts, batch: _Batch, column: Array, bases: _Bases, sign: int
) -> tuple[Counts, _Factors]:
    """Add or remove the batch end by end. Also give the f and T that each finds, without itself."""
    slot, amount = counts.slot(column, _ROLE), jnp.broadcast_to(sign * batch.real, column.shape)
    node, own = running_add(counts.node, (batch.node, column), amount)
    block, total = running_add(counts.block, (slot,), amount)
    edges = Linked(column[0], column[1], batch.level, amount[0])
    links, by_pair = count_in_turn(counts.links, bases.links, edges)
    itself = max(sign, 0)
    by_node = _node_chance(own - itself, total - itself, slot, batch, bases)
    return Counts(node, block, links), _Factors(by_node, by_pair)


def log_correction(found: _Factors, alone: _Factors, batch: _Batch) -> Array:
    """log w: the batch's probability with the counts growing end by end, over that in the cavity.

    Each cell that m of the batch's ends share gives a (a + 1) ... (a + m - 1) / a^m.
    """
    by_node, by_pair = found.node / alone.node, found.pair / alone.pair
    return jnp.log(stored(jnp.where(batch.real > 0, by_node[0] * by_node[1] * by_pair, 1))).sum()
