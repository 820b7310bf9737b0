"""Which splits and merges warm-up favours, and by how much. No kept draw depends on this.

An exact merge falls short of the odds that it stands for. It must guess the very split that it
undoes, and misses by a share of that split's entropy. The share is small for tight blocks, whose
tau_k is far below their number of ends, since there a node's ends keep together. It is largest for
two copies of beta, whose ends could be dealt in any way.

`totals` holds each group's ends on its two sides, and `tau` the tau_k of those and of the whole.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.scipy.special import entr

# tau_k for each end, from which a block is loose, and from which it is a copy of beta.
_LOOSE, _COPY = 0.2, 2.0
_LOOSE_SHARE, _COPY_SHARE = 0.08, 0.6
# From this entropy on, partners that explain under this share of it are much the same.
_LARGE, _EXPLAINED = 200, 0.16


class Leniency(NamedTuple):
    split: Array  # [] nats added to the log acceptance ratio
    merge: Array  # [groups] the same
    alike_below: Array  # [groups] a group merges if its split gains less `best_fit` than this


def leniency(bonus: Array, totals: Array, tau: Array) -> Leniency:
    """`bonus` is the nats for a split, those for a merge, and 1 to weigh each merge's sides too."""
    alike_below = jnp.where(bonus[2] > 0, _same_partners_below(totals, tau), -jnp.inf)
    return Leniency(bonus[0], bonus[1] + bonus[2] * _shortfall(totals, tau), alike_below)


def _shortfall(totals: Array, tau: Array) -> Array:
    ends = jnp.maximum(totals, 1)
    share = _LOOSE_SHARE * jnp.sqrt(jnp.minimum(tau[:, 2] / (_LOOSE * ends.sum(1)), 1))
    share = jnp.where((tau[:, :2] > _COPY * ends).all(1), _COPY_SHARE, share)
    return share * _entropy(totals)


def _same_partners_below(totals: Array, tau: Array) -> Array:
    """Sides with the same partners and levels differ in their nodes' degrees alone, which one block
    can describe too. Small blocks are spared, and tight ones, whose faint differences are real.
    """
    entropy = _entropy(totals)
    judged = (entropy > _LARGE) & (tau[:, 2] > _LOOSE * totals.sum(1))
    return jnp.where(judged, (_EXPLAINED - 1) * entropy, -jnp.inf)


def best_fit(matrices: Array) -> Array:
    """The most log-likelihood that matrices of `Counts.links` can have, up to a constant."""
    by_matrix = -entr(matrices).sum(1)
    return by_matrix[0] + by_matrix[2:].sum() - by_matrix[1:2].sum()


def _entropy(totals: Array) -> Array:
    """The nats that it takes to say which side each of a group's ends is on."""
    ends = jnp.maximum(totals, 1).astype(jnp.float32)
    return (ends * jnp.log(ends.sum(1, keepdims=True) / ends)).sum(1)
