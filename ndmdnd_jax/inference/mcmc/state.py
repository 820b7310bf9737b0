"""The state that `CollapsedGibbs` hands to NumPyro. It holds all that a step reads."""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from ndmdnd_jax.inference.kernels import Sizes
from ndmdnd_jax.inference.schedule import Schedule
from ndmdnd_jax.inference.state import Edges, Prior, State


@jax.tree_util.register_static
@dataclass(frozen=True)
class Setup:
    """What is the same in every step and chain, and shapes the compiled code."""

    schedule: Schedule
    sizes: Sizes
    largest_batch: int  # that `sizes` has room for
    units: tuple[tuple[str, float], ...]  # see `priors.units`
    digests: tuple[tuple[str, str], ...]  # of the model's arguments


class Internals(NamedTuple):
    setup: Setup
    chain: State
    edges: Edges
    prior: Prior
    place: Array  # [the user's edges] where each stands in `edges`
    accepted: Array  # [] the sweeps' acceptance rates, summed since the batch size was last tuned
    has_filled: Array  # [] whether a draw has used up the capacity


class GibbsState(NamedTuple):
    """One chain, or with a leading axis several. All but `internals` is public."""

    z: dict[str, Array]  # the draw
    rng_key: Array
    iteration: Array  # how many steps are done, warm-up included
    batch_size: Array
    # Of the last step, and NaN where the move did not run or proposed nothing.
    acceptance_rate: Array
    share_acceptance_rate: Array
    split_acceptance_rate: Array
    merge_acceptance_rate: Array
    internals: Internals

    @property
    def sender_block(self) -> Array:
        """[edges] in the order that they were given."""
        return self._block(0)

    @property
    def receiver_block(self) -> Array:
        return self._block(1)

    def _block(self, role: int) -> Array:
        inner = self.internals
        structure = inner.setup.schedule.structure
        slot = jnp.take_along_axis(inner.chain.block, 2 * inner.place + role, -1)
        return slot // (structure.sides * structure.slots_per_block)
