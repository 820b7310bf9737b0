"""The share move: take all of a node's ends in one block to another block at once.

A node's ends hold each other in their block, so one edge at a time they rarely leave. This move
takes a window of nodes, picks one end of each, and lifts that end's share out of the counts. Each
share then draws a block from those where its node has no other end. As in the sweep, the draws
ignore one another, and a Metropolis test on the whole window makes them exact.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from ndmdnd_jax.inference.moves.links import (
    LinkBases,
    Linked,
    add_links,
    count_in_turn,
    link_bases,
    link_weight,
)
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
from ndmdnd_jax.inference.numerics.draws import below, categorical, repeat_with_uniforms, split_key
from ndmdnd_jax.inference.state import Acceptance, Counts, Edges, Prior, State, level_of


class _Window(NamedTuple):
    nodes: Array  # [rows]
    old: Array  # [rows] the column of each node's share
    side: Array  # [rows]
    lifted: Array  # [rows] whether that share takes part
    end: Array  # [size]
    row: Array  # [size] the row of each end's node
    moves: Array  # [size] whether the end is in a lifted share
    partner: Array  # [size] the partner's column
    loops: Array  # [size] whether the partner is in the same share
    earlier: Array  # [size] how many ends of the share come before
    level: Array  # [size] of the end's edge


class _Bases(NamedTuple):
    tau: Array  # [capacity]
    beta: Array  # [size] of each end's node
    links: LinkBases


def move_shares(
    key: Array, state: State, edges: Edges, prior: Prior, size: int
) -> tuple[State, Acceptance]:
    """Offer a move to most nodes that have at most `size` ends."""
    shift_key, window_key = split_key(key)
    num_ends, rows = 2 * edges.count, size // 4
    num_windows = ceil_div(num_ends, size)
    shift = below(shift_key, (), num_ends)
    counts, bases = state.counts, link_bases(state.parameters, prior)

    def step(index: Array, u: Array, carry: tuple[Array, ...]) -> tuple[Array, ...]:
        block, node, totals, links, accepted = carry
        at = around(index * size, shift, num_ends)
        window = stored(_open_window(u[0], at, size, edges, block, counts))
        each = jnp.arange(rows)
        beta = stored(take(take(state.parameters.beta, window.nodes), window.row))
        own_bases = _Bases(state.parameters.block_tau, beta, bases)
        totals_without, links, log_old = _recount(totals, links, window, window.old, -1, own_bases)
        node_rows = take(node, window.nodes)
        free = (node_rows == 0) | (jnp.arange(len(counts.pair)) == window.old[:, None])
        log_weight = jnp.where(free, _log_weights(window, totals_without, links, own_bases), -1e30)
        largest = stored(stored(log_weight).max(1, keepdims=True))
        new = categorical(jnp.exp(log_weight - largest), u[1])
        new = stored(jnp.where(window.lifted, new, window.old))
        proposed, links, log_new = _recount(totals_without, links, window, new, 1, own_bases)

        log_proposal = take(log_weight, (each, new)) - take(log_weight, (each, window.old))
        accept = jnp.log(u[2, 0]) < log_new - log_old - log_proposal.sum()
        accept &= take(free, (each, new)).all() & (index < num_windows)

        def undo(step: Array, links: Array) -> Array:
            sign, column = jnp.where(accept, 0, 2 * step - 1), jnp.where(step == 0, new, window.old)
            return add_links(links, _linked(window, column, sign))

        moved = jnp.where(accept, take(node_rows, (each, window.old)), 0)
        node = add(node, (window.nodes, jnp.stack([window.old, new])), jnp.stack([-moved, moved]))
        slot = take(counts.slot(new, window.side), window.row)
        block = put(block, window.end, slot, window.moves & accept)
        links = repeat_if(~accept, 2, undo, links)
        return block, node, jnp.where(accept, proposed, totals), links, accepted + accept

    start: tuple[Array, ...] = (state.block, counts.node, counts.block, counts.links, jnp.int32(0))
    block, node, totals, links, accepted = repeat_with_uniforms(
        window_key, (3, rows), num_windows, ceil_div(len(edges.node), size), step, start
    )
    after = State(block, Counts(node, totals, links), state.parameters)
    return after, Acceptance(accepted, num_windows)


def _open_window(
    uniforms: Array, at: Array, size: int, edges: Edges, block: Array, counts: Counts
) -> _Window:
    """The run of whole nodes from place `at` of `by_node`. No move changes which ends it lifts."""
    rows = len(uniforms)
    first_node = take(edges.node, take(edges.by_node, at))
    start = take(edges.first, first_node)
    nodes = jnp.minimum(first_node + jnp.arange(rows), len(edges.first) - 1)
    first, degree = take(edges.first, nodes), take(edges.degree, nodes)
    fits = (degree > 0) & (first + degree <= start + size)
    pick = first + jnp.minimum((uniforms * degree).astype(jnp.int32), degree - 1)
    old = counts.column(take(block, take(edges.by_node, jnp.where(fits, pick, 0))))

    def share_of(end: Array) -> tuple[Array, Array, Array]:
        row = take(edges.node, end) - first_node
        safe, own = jnp.clip(row, 0, rows - 1), counts.column(take(block, end))
        return safe, own, (row == safe) & take(fits, safe) & (own == take(old, safe))

    place = start + jnp.arange(size)
    end = take(edges.by_node, jnp.minimum(place, 2 * edges.count - 1))
    row, _, picked = share_of(end)
    partner_row, partner, partner_picked = share_of(end ^ 1)
    picked &= place < 2 * edges.count
    # Of two shares that an edge joins, the later one sits out.
    clashes = add(jnp.zeros(rows, jnp.int32), row, picked & partner_picked & (partner_row < row))
    lifted = fits & (clashes == 0)
    loops = partner_picked & (partner_row == row)
    moves = picked & take(lifted, row)
    earlier = running_add(jnp.zeros(rows, jnp.int32), (row,), moves)[1] - moves
    level, side = level_of(edges, end // 2), take(edges.side, nodes)
    return _Window(nodes, old, side, lifted, end, row, moves, partner, loops, earlier, level)


def _linked(window: _Window, share_block: Array, sign: Array | int) -> Linked:
    """The edges of the lifted shares, with a self-loop counted once."""
    own, receives = take(share_block, window.row), (window.end & 1) == 1
    partner = jnp.where(window.loops, own, window.partner)
    times = sign * (window.moves & ~(window.loops & receives))
    return Linked(
        jnp.where(receives, partner, own), jnp.where(receives, own, partner), window.level, times
    )


def _recount(
    totals: Array, links: Array, window: _Window, share_block: Array, sign: int, bases: _Bases
) -> tuple[Array, Array, Array]:
    """Add or remove the shares end by end. Also give their log probability, given the rest."""
    edges, sides = _linked(window, share_block, sign), len(totals) // links.shape[-1]
    links, by_pair = count_in_turn(links, bases.links, edges)
    slot = sides * take(share_block, window.row) + (window.end & (sides - 1))
    totals, total = running_add(totals, (slot,), sign * window.moves)
    tau = take(bases.tau, slot)
    by_node = _node_factor(tau, bases.beta, window.earlier) / (total - max(sign, 0) + tau)
    chance = jnp.where(edges.times, by_pair, 1) * jnp.where(window.moves, by_node, 1)
    return totals, links, jnp.log(stored(chance)).sum()


def _node_factor(tau: Array, beta: Array, earlier: Array) -> Array:
    """tau_k beta_i + earlier ends, over a constant that keeps it from vanishing in 32 bits."""
    return tau * jnp.where(earlier > 0, beta, 1) + earlier


def _log_weights(window: _Window, totals: Array, links: Array, bases: _Bases) -> Array:
    """Each share's log weight in every block k, from the counts without the window.

    An end's factor is (T[k, partner] + earlier ends like it) times f[i, k] with its earlier ends.
    """
    rows, columns, role = len(window.nodes), links.shape[-1], window.end & 1
    informs, cell = window.moves & ~window.loops, (role, window.partner)
    alike = running_add(jnp.zeros((rows, 2, columns), jnp.int32), (window.row, *cell), informs)[1]
    by_kind = link_weight(links, bases.links, window.level, cell, (alike - informs)[:, None])
    tau, ends = (each.reshape(columns, -1).T for each in (bases.tau, totals + bases.tau))
    own_tau, own_ends = (jnp.where(role[:, None], each[-1], each[0]) for each in (tau, ends))
    earlier = window.earlier[:, None]
    factor = by_kind * _node_factor(own_tau, bases.beta[:, None], earlier) / (own_ends + earlier)
    # A share of self-loops alone has no other factor, and this one keeps it among likely blocks.
    loops = add(jnp.zeros(rows + 1), window.row, window.moves & window.loops)[:, None] / 2
    within = link_weight(links, bases.links, jnp.int32(0), (0, *[jnp.arange(columns)] * 2))
    start = jnp.minimum(loops, 1) * _rough_log(within * tau[0] / ends[0] ** 2)
    return add(start, jnp.where(informs, window.row, rows), _rough_log(factor))[:-1]


def _rough_log(value: Array) -> Array:
    """The log to within 0.01, from the float's bits. That is enough for a proposal."""
    bits = lax.bitcast_convert_type(value, jnp.int32)
    fraction = (bits & 0x7FFFFF).astype(jnp.float32) * 2.0**-23
    return 0.693147 * (bits.astype(jnp.float32) * 2.0**-23 - 127) + 0.24 * fraction * (1 - fraction)
