"""New block pairs for the edges of a batch, each on its own, from the counts without the batch.

Both proposals are reversible for q(k, l), which is in proportion to f[s, k] T[k, l] f[r, l].
"""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from ndmdnd_jax.inference.numerics.arrays import matmul, stored, take
from ndmdnd_jax.inference.numerics.draws import categorical

# What an empty block counts as, in ends, when a pivot is offered a block.
_EMPTY = 0.1


class Cavity(NamedTuple):
    """The counts without the batch, as the proposals read them."""

    node_rows: Callable[[Array | int], Array]  # role -> [batch, columns] f
    link_rows: Callable[[Array | int, Array], Array]  # role, partners' columns -> rows of T
    ends: Array  # [role, columns] c[k]


# From uniforms [2, 3, batch], a coin and the columns [role, batch], to new columns.
Proposal = Callable[[Array, Array, Array, Cavity], Array]


def from_all_pairs(uniforms: Array, _coin: Array, _old: Array, cavity: Cavity) -> Array:
    """An exact draw from q: k from f[s] * (T f[r]), and l given k. It costs columns squared."""
    receiver = cavity.node_rows(1)
    pairs = stored(cavity.link_rows(1, jnp.arange(receiver.shape[1])))
    sent = categorical(cavity.node_rows(0) * matmul(receiver, pairs.T), uniforms[0, 0])
    return jnp.stack([sent, categorical(receiver * take(pairs, sent), uniforms[0, 1])])


def from_each_end(uniforms: Array, coin: Array, old: Array, cavity: Cavity) -> Array:
    """`_pivoted` on each end in turn. The coin orders them, which makes the two reversible."""
    first = (coin < 0.5).astype(jnp.int32)
    rows = stored((cavity.node_rows(first), cavity.node_rows(1 - first)))
    _, halfway = _pivoted(uniforms[0], first, take(old, first), *rows, cavity)
    second, new = _pivoted(uniforms[1], 1 - first, halfway, *rows[::-1], cavity)
    return jnp.where(jnp.arange(2)[:, None] == first, new, second)


def _pivoted(
    uniforms: Array, pivot: Array, stay: Array, own: Array, partner: Array, cavity: Cavity
) -> tuple[Array, Array]:
    """A Metropolis step for the end in role `pivot`, with its partner's block summed out, and then
    an exact draw for the partner. That takes two rows of T, and not all of them.
    """
    size = take(cavity.ends, pivot) + _EMPTY
    offer = categorical(own * size, uniforms[0])
    stay, offer = stored((stay, offer))
    kept, offered = stored([partner * cavity.link_rows(1 - pivot, k) for k in (stay, offer)])
    if_kept, if_moved = kept.sum(1) / take(size, stay), offered.sum(1) / take(size, offer)
    moves = _takes_offer(uniforms[2], if_kept, if_moved)
    weights = jnp.where(moves[:, None], offered, kept)
    return jnp.where(moves, offer, stay), categorical(weights, uniforms[1])


def _takes_offer(uniform: Array, kept: Array, offered: Array) -> Array:
    """Each block's weight is q, summed over the partner's, over its chance of being offered."""
    return uniform * kept < offered
