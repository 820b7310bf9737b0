"""The restaurants of Algorithm 1.

Every edge sits at a pair table. Every pair table sits at one sender table and one receiver table,
the block tables, and each of those serves a block. There is room for a table per edge at every
level, so tables never run out. Only the numbers below the highest in use are ever searched.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from ndmdnd_jax.inference.numerics.arrays import add, put, take
from ndmdnd_jax.inference.state import Counts, Edges, Parameters

ROLES = np.arange(2, dtype=np.int32)
NEW = -1


class SeatedState(NamedTuple):
    """A `State` with its seating."""

    block: Array
    counts: Counts
    parameters: Parameters
    seats: Array  # [edges, 3] each edge's pair table, sender table and receiver table


class Seating(NamedTuple):
    """The same seating by table. Sender tables have even numbers and receiver tables odd ones."""

    pair_table: Array  # [edges]
    pair_size: Array  # [edges] edges at each pair table
    block_table: Array  # [2 * edges] at 2p + role, where pair table p sits
    block_size: Array  # [2 * edges] pair tables at each block table
    dish: Array  # [2 * edges] the block of each block table
    customers: Array  # [2, capacity] pair tables, by sender block and by receiver block
    votes: Array  # [capacity] m: block tables by block
    pair_top: Array  # [] no pair table from this number on is in use
    block_top: Array  # [] likewise for the block tables of either role, counting from 0


def first_seats(block: NDArray[np.integer]) -> NDArray[np.int32]:
    """The fewest tables that serve `block`, which is [edges, 2]."""
    sender, receiver = (np.unique(each, return_inverse=True)[1] for each in block.T)
    pair = np.unique(sender * (receiver.max() + 1) + receiver, return_inverse=True)[1]
    return np.stack([pair, 2 * sender, 2 * receiver + 1], 1).astype(np.int32)


def to_seating(state: SeatedState, edges: Edges) -> Seating:
    pair_table, table_of_end = state.seats[:, 0], state.seats[:, 1:].ravel()
    real = jnp.arange(len(pair_table)) < edges.count
    real_end, blank = jnp.repeat(real, 2), jnp.zeros_like(table_of_end)
    role, capacity = jnp.arange(len(blank)) & 1, len(state.counts.block)

    pair_size = add(jnp.zeros_like(pair_table), pair_table, real)
    block_table = put(blank, 2 * jnp.repeat(pair_table, 2) + role, table_of_end, real_end)
    block_size = add(blank, block_table, jnp.repeat(pair_size > 0, 2))
    dish = put(blank, table_of_end, state.block, real_end)
    return Seating(
        pair_table,
        pair_size,
        block_table,
        block_size,
        dish,
        customers=add(jnp.zeros((2, capacity), jnp.int32), (role, dish), block_size),
        votes=add(jnp.zeros(capacity, jnp.int32), dish, block_size > 0),
        pair_top=jnp.where(real, pair_table, 0).max() + 1,
        block_top=jnp.where(real_end, table_of_end, 0).max() // 2 + 1,
    )


def to_seats(seating: Seating) -> Array:
    tables = take(seating.block_table.reshape(-1, 2), seating.pair_table)
    return jnp.concatenate([seating.pair_table[:, None], tables], 1)


def menu(votes: Array, gamma_block: Array) -> Array:
    """The chance of each block for a new block table. The first empty slot stands for a new block.

    With no slot empty there is no new block, which conditions the model on that many at most.
    """
    empty = votes == 0
    new_block = empty & (jnp.arange(len(votes)) == jnp.argmax(empty))
    return jnp.where(new_block, gamma_block, votes) / (votes.sum() + gamma_block)


def pick(
    uniform: Array, weight_of: Callable[[Array], Array], count: Array | int, new_weight: Array
) -> Array:
    """A number below `count`, or `NEW`, in proportion to its weight. Never one of zero weight.

    XLA turns loops this small into native ones, and they stop at the tables in use.
    """
    zero = jnp.float32(0)
    total = lax.fori_loop(0, count, lambda place, total: total + weight_of(place), zero)
    target = uniform * (total + new_weight)

    def step(carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        place, reached, last = carry
        weight = weight_of(place)
        return place + 1, reached + weight, jnp.where(weight > 0, place, last)

    start = (jnp.int32(0), zero, jnp.int32(NEW))
    _, reached, last = lax.while_loop(lambda at: (at[0] < count) & (at[1] <= target), step, start)
    return jnp.where((reached <= target) & (new_weight > 0), NEW, last)


def pick_block(uniform: Array, parameters: Array) -> Array:
    chosen = pick(uniform, lambda slot: parameters[slot], len(parameters), jnp.float32(0))
    return jnp.maximum(chosen, 0)


def random_order(uniforms: Array, included: Array) -> Array:
    """The places where `included` holds, shuffled, and then the others."""
    return jnp.argsort(jnp.where(included, uniforms, 2))
