"""One chain on several devices. Each holds a run of the sweep's lanes, and a copy of the counts.

A device proposes for its own lanes. The pieces are then joined into the very batch that one device
would have had, and every device tests it and counts it alike. So sharding changes no draw.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from ndmdnd_jax.inference.numerics.arrays import ceil_div, put, take
from ndmdnd_jax.inference.state import Edges, State

SHARDS = "shards"
# The fields of `Edges` that are cut up. Of a `State` it is `block`.
SHARDED_FIELDS = ("node", "by_node")

Result = TypeVar("Result")


def ends_per_shard(num_edges: Any, batch_size: Any, shards: int) -> Any:
    """`batch_size`, the number of lanes, is a multiple of `shards`."""
    return 2 * (batch_size // shards) * ceil_div(num_edges, batch_size)


def deal(by_end: np.ndarray, span: int, shards: int) -> np.ndarray:
    """Pad each shard's `span` ends to one length, so that JAX can cut the array evenly."""
    if shards == 1:
        return by_end
    room = max(2 * ceil_div(len(by_end), 2 * shards), span)
    dealt = np.zeros((shards, room), by_end.dtype)
    for shard in range(shards):
        piece = by_end[shard * span : (shard + 1) * span]
        dealt[shard, : len(piece)] = piece
    return dealt.ravel()


def collect(dealt: np.ndarray, span: int, shards: int) -> np.ndarray:
    """Undo `deal` for each row, up to the padding at the end."""
    return dealt.reshape(len(dealt), shards, -1)[..., :span].reshape(len(dealt), -1)


class AllLanes:
    """What the sweep asks of a device, here of one that holds every lane."""

    shards = 1

    def read(self, by_end: Array, end: Array) -> Array:
        """`by_end[end]` for the whole batch."""
        return take(by_end, end)

    def write(self, by_end: Array, end: Array, value: Array, where: Array) -> Array:
        return put(by_end, end, value, where)

    def own(self, by_lane: Array) -> Array:
        """This device's rows of an array that has one for each edge of the batch."""
        return by_lane

    def join(self, own: Array) -> Array:
        """From this device's senders and then receivers, to those of the whole batch."""
        return own

    def agree(self, accept: Array) -> Array:
        return accept


class SomeLanes(AllLanes):
    """The lanes of the device that runs this code, under `jax.shard_map`."""

    def __init__(self, num_edges: Array, batch_size: Array, shards: int) -> None:
        self.shards, self.number = shards, batch_size // shards
        self.span = ends_per_shard(num_edges, batch_size, shards)
        self.first_end = lax.axis_index(SHARDS) * self.span

    def read(self, by_end: Array, end: Array) -> Array:
        place = jnp.concatenate([self.own(each) for each in jnp.split(end, 2)]) - self.first_end
        return self.join(take(by_end, jnp.clip(place, 0, self.span - 1)))

    def write(self, by_end: Array, end: Array, value: Array, where: Array) -> Array:
        place = end - self.first_end
        return put(by_end, place, value, where & (place >= 0) & (place < self.span))

    def own(self, by_lane: Array) -> Array:
        first = lax.axis_index(SHARDS) * self.number
        return lax.dynamic_slice_in_dim(by_lane, first, len(by_lane) // self.shards)

    def join(self, own: Array) -> Array:
        return _gather(own.reshape(2, -1), self.number).ravel()

    def agree(self, accept: Array) -> Array:
        return _from_first(accept.astype(jnp.int32)) > 0


def on_gathered_edges(
    move: Callable[[State, Edges], tuple[State, Result]],
    state: State,
    edges: Edges,
    lanes: SomeLanes,
) -> tuple[State, Result]:
    """Run a move that reads ends anywhere. Each device gathers all, then keeps its own part."""
    gathered = {name: _gather(getattr(edges, name), lanes.span) for name in SHARDED_FIELDS}
    before = state._replace(block=_gather(state.block, lanes.span))
    after, result = move(before, edges._replace(**gathered))
    after = jax.tree.map(lambda old, new: old if new is old else _from_first(new), before, after)
    if after.block is before.block:
        return after._replace(block=state.block), result
    block = lax.dynamic_slice_in_dim(after.block, lanes.first_end, len(state.block))
    return after._replace(block=block), result


def _gather(own: Array, used: Array) -> Array:
    """Every device's first `used` entries of the last axis in a row, and then padding."""
    pieces = lax.all_gather(own, SHARDS)
    whole = jnp.zeros((*own.shape[:-1], len(pieces) * own.shape[-1]), own.dtype)
    for shard, piece in enumerate(pieces):
        whole = lax.dynamic_update_slice_in_dim(whole, piece, shard * used, own.ndim - 1)
    return whole


def _from_first(value: Array) -> Array:
    """Two devices may round differently, and the copies of the counts must never drift apart."""
    return lax.psum(jnp.where(lax.axis_index(SHARDS) == 0, value, 0), SHARDS)
