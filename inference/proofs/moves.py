"""The samplers' moves on replicates, as they are or broken on purpose.

They are called and compiled here, and not through `devices.cache`, which knows a kernel by its
description and so could hand a broken one to a fit.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from inference.proofs.alterations import ALTERATIONS, switched
from inference.proofs.cases import prior_of
from inference.proofs.faults import NO_FAULT, Fault
from inference.proofs.misreadings import mended, spoiled
from inference.proofs.replicates import Replicates, draw_seeds, in_groups, quickly_compiled
from ndmdnd_jax.inference.devices.shards import AllLanes
from ndmdnd_jax.inference.moves.dealt_sweep import dealt_sweep
from ndmdnd_jax.inference.moves.global_update import update_parameters
from ndmdnd_jax.inference.moves.proposals import from_all_pairs, from_each_end
from ndmdnd_jax.inference.moves.shares import move_shares
from ndmdnd_jax.inference.moves.split_merge import split_merge
from ndmdnd_jax.inference.moves.sweep import sweep
from ndmdnd_jax.inference.moves.tables.moves import update_seated_parameters, update_seating
from ndmdnd_jax.inference.numerics.arrays import ceil_div
from ndmdnd_jax.inference.numerics.draws import below, make_key, split_key
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.state import Acceptance, Edges, Prior
from ndmdnd_jax.models.spec import ModelSpec

_PROPOSALS = {"sweep": from_all_pairs, "pivot_sweep": from_each_end}
SWEEPS = (*_PROPOSALS, "dealt_sweep")
MINIBATCH_MOVES = (*SWEEPS, "shares", "split_merge", "global_update")
TABLE_MOVES = ("seating", "seated_global_update")
# So small that 15 edges span several batches, windows and chunks, with padding in the last.
_BATCH, _WINDOW, _CHUNK = 4, 16, 8


class _Shared(NamedTuple):
    prior: Prior
    batch_size: Any
    bonus: Any


@dataclass(frozen=True)
class Move:
    name: str
    spec: ModelSpec
    fault: Fault = NO_FAULT
    batch_size: int = _BATCH

    def __call__(self, rng: np.random.Generator, before: Replicates) -> tuple[Replicates, dict]:
        """The replicates after the move, and the share accepted of each kind of proposal."""
        fault = self.fault if self.fault.move == self.name else NO_FAULT
        given, prior = spoiled(before, prior_of(self.spec), fault)
        shared = _Shared(prior, np.int32(self.batch_size), np.float32(fault.bonus))
        # Only the global update is compiled for each model.
        move = _compiled(
            self.name, Structure.of(self.spec) if "global_update" in self.name else None
        )
        altered = np.int32(ALTERATIONS.index(fault.altered))
        own = (draw_seeds(rng, len(given.block)), *given)
        state, tried = in_groups(lambda group: move(group, shared, altered), own)
        rates = {kind: won.sum() / max(tries.sum(), 1) for kind, (won, tries) in tried.items()}
        return mended(Replicates(before.edges, state), given, before, fault), rates


def _apply(
    name: str, key: Array, state: Any, edges: Edges, shared: _Shared, structure: Any
) -> tuple[Any, dict[str, Acceptance]]:
    prior = shared.prior
    if name == "dealt_sweep":
        # Any order will do that ignores the blocks. A true dealing would part what collides.
        place, (shift_key, key) = jnp.arange(len(edges.node) // 2), split_key(key)
        turned = (place + below(shift_key, (), edges.count)) % edges.count
        order = jnp.where(place < edges.count, turned, place)
        number = ceil_div(edges.count, shared.batch_size)
        state, batches = dealt_sweep(key, state, edges, prior, order, number, _BATCH, AllLanes())
        return state, {"dealt batches": batches}
    if name in _PROPOSALS:
        size, propose = shared.batch_size, _PROPOSALS[name]
        state, batches = sweep(key, state, edges, prior, size, _BATCH, propose, AllLanes())
        return state, {"batches": batches}
    if name == "shares":
        state, windows = move_shares(key, state, edges, prior, _WINDOW)
        return state, {"windows": windows}
    if name == "split_merge":
        state, splits, merges = split_merge(key, state, edges, prior, shared.bonus, _CHUNK)
        return state, {"splits": splits, "merges": merges}
    if name == "seating":
        return update_seating(key, state, edges), {}
    update = {"global_update": update_parameters, "seated_global_update": update_seated_parameters}[
        name
    ]
    return update(key, state, edges, prior, structure, _CHUNK), {}


@cache
def _compiled(name: str, structure: Structure | None) -> Any:
    def move_all(group: tuple, shared: _Shared, altered: Array) -> tuple[Any, dict]:
        def move_one(own: tuple) -> tuple[Any, dict]:
            seed, edges, state = own
            return _apply(name, make_key(seed), state, edges, shared, structure)

        with switched(altered):
            return jax.lax.map(move_one, group)

    return quickly_compiled(move_all)
