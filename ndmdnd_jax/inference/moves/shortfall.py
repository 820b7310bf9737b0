"""How far an exact merge falls short of the odds that it stands for. Only warm-up reads this.

A merge must guess the very split that it undoes, and misses by a share of that split's entropy. The
share is small for tight blocks, whose tau_k is far below their number of ends, since there a node's
ends keep together. It is largest for two copies of beta, whose ends could be dealt in any way.
"""

import jax.numpy as jnp
from jax import Array

# tau_k for each end, from which a block is loose, and from which it is a copy of beta.
_LOOSE, _COPY = 0.2, 2.0
_LOOSE_SHARE, _COPY_SHARE = 0.08, 0.6


def merge_shortfall(totals: Array, tau: Array) -> Array:
    """In nats, from each group's ends on its two sides, and the tau_k of those and of the whole."""
    ends = jnp.maximum(totals, 1).astype(jnp.float32)
    whole = ends.sum(1)
    share = _LOOSE_SHARE * jnp.sqrt(jnp.minimum(tau[:, 2] / (_LOOSE * whole), 1))
    share = jnp.where((tau[:, :2] > _COPY * ends).all(1), _COPY_SHARE, share)
    return share * (ends * jnp.log(whole[:, None] / ends)).sum(1)
