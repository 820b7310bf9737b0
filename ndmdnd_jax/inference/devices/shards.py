"""One chain on several devices. Each keeps a part of the ends, and a copy of the counts.

A device proposes for its own lanes of the sweep. The pieces are then joined into the very batch
that one device would have had, and every device tests it and counts it alike. So sharding changes
no draw.
"""

from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from ndmdnd_jax.inference.state import Edges, State

SHARDS = "shards"
# The fields of `Edges` that are cut up. Of a `State` it is `block`.
SHARDED_FIELDS = ("node", "by_node")

Result = TypeVar("Result")


class AllLanes:
    """What the sweep asks of a device, here of one that proposes for every lane."""

    def own(self, by_lane: Array) -> Array:
        """This device's part of an array whose last axis is the edges of the batch."""
        return by_lane

    def join(self, own: Array) -> Array:
        """The reverse of `own`."""
        return own

    def agree(self, accept: Array) -> Array:
        return accept


class SomeLanes(AllLanes):
    """The lanes of the device that runs this code, under `jax.shard_map`."""

    def own(self, by_lane: Array) -> Array:
        size = by_lane.shape[-1] // lax.axis_size(SHARDS)
        return lax.dynamic_slice_in_dim(by_lane, lax.axis_index(SHARDS) * size, size, -1)

    def join(self, own: Array) -> Array:
        return lax.all_gather(own, SHARDS, axis=own.ndim - 1, tiled=True)

    def agree(self, accept: Array) -> Array:
        return _from_first(accept.astype(jnp.int32)) > 0


def on_gathered_edges(
    move: Callable[[State, Edges, AllLanes], tuple[State, Result]], state: State, edges: Edges
) -> tuple[State, Result]:
    """Each device gathers all the ends, runs the move, and then keeps its own part.

    One exchange comes before the move and one after. Two that could run in either order would
    leave the devices of different processes waiting for each other.
    """
    parts = jnp.stack([state.block, *(getattr(edges, name) for name in SHARDED_FIELDS)])
    block, *gathered = lax.all_gather(parts, SHARDS, axis=1, tiled=True)
    before, lanes = state._replace(block=block), SomeLanes()
    whole = edges._replace(**dict(zip(SHARDED_FIELDS, gathered, strict=True)))
    after, result = move(before, whole, lanes)
    leaves, structure = jax.tree.flatten(after)
    changed = [n for n, old in enumerate(jax.tree.leaves(before)) if leaves[n] is not old]
    words = [_as_words(leaves[n]) for n in changed]
    ends = np.cumsum([len(each) for each in words])[:-1]
    for n, agreed in zip(
        changed, jnp.split(_from_first(jnp.concatenate(words)), ends), strict=True
    ):
        if leaves[n].dtype == jnp.float32:
            agreed = lax.bitcast_convert_type(agreed, jnp.float32)
        leaves[n] = agreed.astype(leaves[n].dtype).reshape(leaves[n].shape)
    after = jax.tree.unflatten(structure, leaves)
    return after._replace(block=lanes.own(after.block)), result


def _as_words(array: Array) -> Array:
    if array.dtype == jnp.float32:
        return lax.bitcast_convert_type(array, jnp.int32).ravel()
    return array.astype(jnp.int32).ravel()


def _from_first(value: Array) -> Array:
    """Two devices may round differently, and the copies of the counts must never drift apart."""
    return lax.psum(jnp.where(lax.axis_index(SHARDS) == 0, value, 0), SHARDS)
