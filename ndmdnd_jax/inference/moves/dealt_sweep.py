"""The accelerator's sweep: that of `sweep.py` in few, wide batches, and few operations for each.

An accelerator's time goes into launching operations, whatever their size. So the batches come from
`dealing.py`, which lets them be wide, and each mixes all levels of weight. Every edge draws from

    q(k, l) ~ f[s, k] T[k, l] f[r, l]

and the batch is accepted on the same w as there. Here w comes from histograms of the batch, which
need no order among its edges: a cell of weight a that m of them share gives

    R(a, m) = a (a + 1) ... (a + m - 1) / a^m

The table of node counts is read once for a batch and written once, so that XLA never copies it.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from ndmdnd_jax.inference.devices.shards import AllLanes
from ndmdnd_jax.inference.numerics.arrays import add, matmul, put, stored, take
from ndmdnd_jax.inference.numerics.draws import log_rising_excess, split_key, subkey, uniform
from ndmdnd_jax.inference.state import (
    Acceptance,
    Counts,
    Edges,
    Prior,
    State,
    level_of,
    pair_base,
    sweep_beta,
)

_ROLE = np.arange(2, dtype=np.int32)[:, None]
# Kinds of cell, as `_histogram` lists them, and the power of each one's R in w.
_SHARED, _PAIR = slice(2, None), 4
_POWERS = np.array([1, 1, -1, -1, 1, -1, 1], np.float32)[:, None]


class _Batch(NamedTuple):
    node: Array  # [role, batch]
    row: Array  # [role, batch] in the batch's own table, the same for all ends of a node
    level: Array  # [batch]
    real: Array  # [batch] False for padding


class _Carry(NamedTuple):
    block: Array  # [ends]
    node: Array  # [nodes, columns] c[i, k]
    shared: Array  # c[k], and then the matrices of `Counts.links` by sender's and receiver's column
    row: Array  # [nodes] each node's row in the last batch that had it
    accepted: Array


def dealt_sweep(
    key: Array,
    state: State,
    edges: Edges,
    prior: Prior,
    order: Array,
    num_batches: Array | int,
    width: int,
    lanes: AllLanes,
) -> tuple[State, Acceptance]:
    """Update every edge once. `order` is a dealing, and `num_batches` times `width` covers it.

    With `num_batches` a plain number, an accelerator need not ask the host when to stop.
    """
    counts, parameters = state.counts, state.parameters
    capacity, columns = len(counts.block), len(counts.pair)
    beta, slots = sweep_beta(parameters, edges), counts.slot(jnp.arange(columns), _ROLE)
    by_level = jnp.repeat(prior.level_base, columns**2)
    base = jnp.concatenate([parameters.block_tau, pair_base(parameters, prior).ravel(), by_level])
    tau = take(parameters.block_tau, slots)[:, None]

    def step(index: Array, carry: _Carry) -> _Carry:
        place = index + num_batches * jnp.arange(width)
        edge = order.at[place].get(mode="fill", fill_value=len(order))
        real = edge < edges.count
        end = jnp.where(real, 2 * edge + _ROLE, 0)
        node = take(edges.node, end)
        # Of the ends that write to a node's entry, one wins, and all of them then read its number.
        rows = put(carry.row, node.ravel(), jnp.arange(2 * width), jnp.tile(real, 2))
        batch = _Batch(node, take(rows, node), level_of(edges, edge), real)
        old = counts.column(take(carry.block, end))

        old_cells, old_found = _histogram(batch, old, counts)
        old_shared, old_rows = old_found[: len(base)], old_found[len(base) :].reshape(-1, columns)
        # Weights are counts without the batch, plus what the prior adds.
        by_node = take(carry.node, node) - take(old_rows, batch.row)
        by_node = stored(by_node + tau * take(beta, node)[..., None])
        shared = carry.shared - old_shared + base

        for_edges, for_test = split_key(subkey(key, index))
        chances = lanes.own((by_node / take(shared, slots)[:, None]).swapaxes(1, 2)).swapaxes(1, 2)
        races = lanes.own(uniform(for_edges, (2, columns, width))).swapaxes(1, 2)
        matrices = shared[capacity:].reshape(-1, columns, columns)
        new = lanes.join(_propose(races, chances, matrices, lanes.own(batch.level)))
        new_cells, new_found = _histogram(batch, new, counts)

        def weights(column: Array, cells: Array) -> Array:
            own = take(by_node, (jnp.asarray(_ROLE), jnp.arange(width), column))
            return jnp.concatenate([own, take(shared, cells[_SHARED])])

        new_weights, counted = weights(new, new_cells), _counted(batch, len(old_cells))
        gain = log_shares(new_weights, take(new_found, new_cells), counted)
        gain -= log_shares(weights(old, old_cells), take(old_found, old_cells), counted)
        # A pair of zero weight can be drawn only where all of an edge's have underflowed.
        gain = jnp.where(real & (new_weights[_PAIR] <= 0), -jnp.inf, gain)
        accept = lanes.agree(jnp.log(uniform(for_test)) < gain.sum())

        moves = accept & real & (new != old)
        change = jnp.stack([-1 * moves, 1 * moves])
        return _Carry(
            put(carry.block, end, counts.slot(new, _ROLE), moves),
            add(carry.node, (node, jnp.stack([old, new])), change),
            carry.shared + jnp.where(accept, new_found[: len(base)] - old_shared, 0),
            rows,
            carry.accepted + (accept & real.any()),
        )

    shared = jnp.concatenate([counts.block, counts.links[:, 1].ravel()])
    start = _Carry(state.block, counts.node, shared, jnp.zeros_like(edges.degree), jnp.int32(0))
    done = lax.fori_loop(0, num_batches, step, start)
    matrices = done.shared[capacity:].reshape(-1, columns, columns)
    links = jnp.stack([matrices.swapaxes(1, 2), matrices], 1)
    after = State(done.block, Counts(done.node, done.shared[:capacity], links), parameters)
    return after, Acceptance(done.accepted, jnp.minimum(num_batches, edges.count))


def _histogram(batch: _Batch, column: Array, counts: Counts) -> tuple[Array, Array]:
    """The cells that each edge counts in, as [kind, batch], and how many count in every cell.

    One array has the cells of `_Carry.shared` and then the batch's own table of nodes, so that one
    operation fills them all. The kinds are the two ends' c[i, k] and c[k], the pair's n, and with
    levels its edges of known weight and of this level.
    """
    capacity, columns = len(counts.block), len(counts.pair)
    num_shared = capacity + len(counts.links) * columns**2
    pair = capacity + column[0] * columns + column[1]
    matrices: list[Array | int] = [0, 1, 1 + batch.level] if len(counts.links) > 1 else [0]
    cells = jnp.vstack(
        [
            num_shared + batch.row * columns + column,
            counts.slot(column, _ROLE),
            *(matrix * columns**2 + pair for matrix in matrices),
        ]
    )
    blank = jnp.zeros(num_shared + batch.row.size * columns, jnp.int32)
    return cells, add(blank, cells, _counted(batch, len(cells)))


def _counted(batch: _Batch, num_kinds: int) -> Array:
    """[kind, batch] An edge of unknown weight counts in no level."""
    return batch.real & ((np.arange(num_kinds) <= _PAIR)[:, None] | (batch.level > 0))


def _propose(uniforms: Array, chances: Array, matrices: Array, level: Array) -> Array:
    """An exact draw from q for each edge, as [role, batch]. The first two are [role, batch, k]."""
    pairs, (size, columns) = matrices[:1], chances.shape[1:]
    if len(matrices) > 1:
        pairs = pairs * matrices[1:] / matrices[1]
    for_any_level = matmul(chances[1], pairs.reshape(-1, columns).T).reshape(size, -1, columns)
    # Of exponential waits at these rates, the shortest is a draw by weight, in one operation.
    waits = -jnp.log(uniforms)
    sent = (chances[0] * take(for_any_level, (jnp.arange(size), level)) / waits[0]).argmax(1)
    return jnp.stack([sent, (chances[1] * take(pairs, (level, sent)) / waits[1]).argmax(1)])


def log_shares(weight: Array, found: Array, counted: Array) -> Array:
    """[kind, batch] each edge's equal part of its cells' log R. Their sum is log w."""
    return jnp.where(counted, log_rising_excess(weight, found) * _POWERS[: len(weight)] / found, 0)
