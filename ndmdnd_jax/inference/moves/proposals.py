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


# (uniforms [3, batch], one for the whole batch, columns [role, batch], cavity) -> new columns
Proposal = Callable[[Array, Array, Array, Cavity], Array]


def from_all_pairs(uniforms: Array, _coin: Array, _old: Array, cavity: Cavity) -> Array:
    """An exact draw from q: k from f[s] * (T f[r]), and l given k. It costs columns squared."""
    receiver = cavity.node_rows(1)
    pairs = stored(cavity.link_rows(1, jnp.arange(receiver.shape[1])))
    sent = categorical(cavity.node_rows(0) * matmul(receiver, pairs.T), uniforms[0])
    return jnp.stack([sent, categorical(receiver * take(pairs, sent), uniforms[1])])


def from_one_end(uniforms: Array, coin: Array, old: Array, cavity: Cavity) -> Array:
    """A Metropolis step for one end, the pivot, with its partner's block summed out. The partner
    then draws its block exactly. That takes two rows of T, and not all of them.
    """
    pivot = (coin < 0.5).astype(jnp.int32)
    size, partner = take(cavity.ends, pivot) + _EMPTY, cavity.node_rows(1 - pivot)
    stay, offer = take(old, pivot), categorical(cavity.node_rows(pivot) * size, uniforms[0])
    stay, offer = stored((stay, offer))
    kept, offered = stored([partner * cavity.link_rows(1 - pivot, k) for k in (stay, offer)])
    if_kept, if_moved = kept.sum(1) / take(size, stay), offered.sum(1) / take(size, offer)
    moves = _takes_offer(uniforms[2], if_kept, if_moved)
    own = jnp.where(moves, offer, stay)
    other = categorical(jnp.where(moves[:, None], offered, kept), uniforms[1])
    return jnp.where(jnp.arange(2)[:, None] == pivot, own, other)


def _takes_offer(uniform: Array, kept: Array, offered: Array) -> Array:
    """Each block's weight is q, summed over the partner's, over its chance of being offered."""
    return uniform * kept < offered
