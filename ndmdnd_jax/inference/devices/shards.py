"""One chain on several devices. Each keeps a part of the ends, and a copy of the counts.

A device proposes for its own lanes of the sweep. The pieces are then joined into the very batch
that one device would have had, and every device tests it and counts it alike. So sharding changes
no draw, as long as the number of shards divides the batch.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import jax
import jax.numpy as jnp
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
    """Each device gathers all the ends, runs the move, and then keeps its own part."""
    gathered, lanes = partial(lax.all_gather, axis_name=SHARDS, tiled=True), SomeLanes()
    before = state._replace(block=gathered(state.block))
    whole = edges._replace(**{name: gathered(getattr(edges, name)) for name in SHARDED_FIELDS})
    after, result = move(before, whole, lanes)
    after = jax.tree.map(lambda new, old: new if new is old else _from_first(new), after, before)
    return after._replace(block=lanes.own(after.block)), result


def _from_first(value: Array) -> Array:
    """Two devices may round differently, and the copies of the counts must never drift apart."""
    return lax.psum(jnp.where(lax.axis_index(SHARDS) == 0, value, 0), SHARDS)
