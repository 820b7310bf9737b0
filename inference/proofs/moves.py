"""The minibatch sampler's moves on replicates, as they are or broken on purpose.

Every fault reaches the compiled move as data, so a broken move costs no compilation.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple
from unittest.mock import patch

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from inference.proofs.replicates import Replicates, draw_seeds, in_groups, recount
from ndmdnd_jax.inference import kernels
from ndmdnd_jax.inference.moves import shares, split_merge, sweep
from ndmdnd_jax.inference.numerics.draws import make_key
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.state import Prior, State

# So small that 15 edges span several batches, windows and chunks, with padding in the last.
SIZES = kernels.Sizes(batch=4, window=16, allocation=8, tally=8)


class Dropped(NamedTuple):
    """The terms to leave out of the acceptance ratios."""

    sweep_correction: Any = False
    share_proposal: Any = False
    allocation_proposal: Any = False
    split_weights: Any = False


class Fault(NamedTuple):
    """What is wrong with one move. By default, nothing."""

    move: str = ""
    dropped: Dropped = Dropped()
    left_in: str = ""  # the table of counts from which the old blocks are never taken out
    tripled: str = ""  # the concentration that the move reads as three times its value
    halved_rate: str = ""  # the concentration whose prior has half its rate
    bonus: tuple[float, float] = (0.0, 0.0)

    def __str__(self) -> str:
        dropped = [name for name, is_dropped in self.dropped._asdict().items() if is_dropped]
        fields = (self._asdict() | {"dropped": " ".join(dropped)}).items()
        wrong = (f"{k} {v}" for k, v in fields if k != "move" and any(v))
        return f"{self.move}: {', '.join(wrong)}".replace("_", " ")


NO_FAULT = Fault()


@dataclass(frozen=True)
class Move:
    name: str
    prior: Prior
    structure: Structure
    fault: Fault = NO_FAULT
    batch_size: int = SIZES.batch

    def __call__(self, rng: np.random.Generator, before: Replicates) -> tuple[Replicates, dict]:
        """The replicates after the move, and the figures that it reports."""
        fault = self.fault if self.fault.move == self.name else NO_FAULT
        prior = self.prior._replace(rate=_scaled(self.prior.rate, fault.halved_rate, 0.5))
        tuning = (np.int32(0), np.int32(self.batch_size), np.float32(fault.bonus))
        shared = kernels.Shared(None, prior, *tuning)
        # As in `kernels.kernel`, only the global update is compiled for each model.
        move = _compiled(self.name, self.structure if "weights" in self.name else None)
        given = _spoiled(before.state, fault)
        own = (draw_seeds(rng, len(given.block)), before.edges, given)
        state, figures = in_groups(lambda group: move(group, shared, fault.dropped), own)
        return _mended(Replicates(before.edges, state), before.state, fault), figures


def _scaled(fields: Any, name: str, factor: float) -> Any:
    return fields._replace(**{name: getattr(fields, name) * np.float32(factor)}) if name else fields


def _spoiled(state: State, fault: Fault) -> State:
    counts, weights = state.counts, state.weights
    if fault.left_in:
        counts = counts._replace(**{fault.left_in: 2 * getattr(counts, fault.left_in)})
    concentrations = _scaled(weights.concentrations, fault.tripled, 3)
    weights = weights._replace(concentrations=concentrations)
    return state._replace(counts=counts, weights=weights)


def _mended(replicates: Replicates, before: State, fault: Fault) -> Replicates:
    """Undo `_spoiled`, so that only what the move drew can give the fault away."""
    _, counts, weights = replicates.state[:3]
    if fault.left_in:
        counts = recount(replicates.node, replicates.block, replicates.capacity)
    if fault.tripled and "weights" not in fault.move:
        weights = weights._replace(concentrations=before.weights.concentrations)
    return replicates._replace(state=replicates.state._replace(counts=counts, weights=weights))


@cache
def _compiled(name: str, structure: Structure | None) -> Any:
    def move_all(group: tuple, shared: kernels.Shared, dropped: Dropped) -> tuple[State, dict]:
        def move_one(own: tuple) -> tuple[State, dict]:
            seed, edges, state = own
            return kernels.apply_move(
                name, make_key(seed), state, shared._replace(edges=edges), structure, SIZES
            )

        with _dropping(dropped):
            return jax.lax.map(move_one, group)

    return jax.jit(move_all)


@contextmanager
def _dropping(dropped: Dropped) -> Iterator[None]:
    """While the moves are traced, put a switch on each term that can be dropped."""
    log_correction, log_weights = sweep.log_correction, shares._log_weights
    allocate, share_weights = split_merge.allocate, split_merge._share_weights
    categorical, hidden = shares.categorical, []

    def correction(*arguments: Any) -> Array:
        return jnp.where(dropped.sweep_correction, 0, log_correction(*arguments))

    def weights_for_the_test(*arguments: Any) -> Array:
        hidden.append(log_weights(*arguments))
        return jnp.where(dropped.share_proposal, 0, hidden[-1])

    def draw_by_the_hidden_weights(weights: Array, uniforms: Array) -> Array:
        true = jax.nn.softmax(hidden.pop(), where=weights > 0)
        return categorical(jnp.where(dropped.share_proposal, true, weights), uniforms)

    def allocation(*arguments: Any) -> Any:
        done = allocate(*arguments)
        return done._replace(
            log_proposal=jnp.where(dropped.allocation_proposal, 0, done.log_proposal)
        )

    def split_weights(*arguments: Any) -> tuple[Array, Array]:
        log_parts, log_gain = share_weights(*arguments)
        return log_parts, jnp.where(dropped.split_weights, 0, log_gain)

    with (
        patch.object(sweep, "log_correction", correction),
        patch.multiple(
            shares, _log_weights=weights_for_the_test, categorical=draw_by_the_hidden_weights
        ),
        patch.multiple(split_merge, allocate=allocation, _share_weights=split_weights),
    ):
        yield
