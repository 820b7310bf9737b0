"""Faults inside a move's code. Each has a switch, so a broken move costs no compilation."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

import jax
import jax.numpy as jnp
from jax import Array

from ndmdnd_jax.inference.moves import (
    concentrations,
    dealt_sweep,
    global_update,
    proposals,
    shares,
    split_merge,
    sweep,
    tally,
)
from ndmdnd_jax.inference.state import Counts

ALTERATIONS = (
    "",
    "no correction",
    "no test of the pivot",
    "no correction for levels",
    "no share proposal",
    "no allocation proposal",
    "no prior on eta and pi",
    "no prior on tau_k",
    "half the spread of tau_k",
    "half the spread of evenness",
    "no discount for new nodes",
    "senders' columns for both roles",
    "sides' totals swapped",
)


@contextmanager
def switched(chosen: Array) -> Iterator[None]:
    """While the moves are traced, put in every alteration. `chosen` is the place of the one on."""
    log_correction, log_weights = sweep.log_correction, shares._log_weights
    allocate, draw_concentrations = split_merge.allocate, global_update.draw_concentrations
    log_shares = dealt_sweep.log_shares
    by_role, block_totals = Counts.by_role, tally.block_totals
    categorical, hidden, takes_offer = shares.categorical, [], proposals._takes_offer

    def either(name: str, wrong: Any, right: Any) -> Array:
        return jnp.where(chosen == ALTERATIONS.index(name), wrong, right)

    def correction(*arguments: Any) -> Array:
        return either("no correction", 0, log_correction(*arguments))

    def shares_of_correction(*arguments: Any) -> Array:
        right = log_shares(*arguments)
        right = either("no correction for levels", right.at[dealt_sweep._PAIR + 1 :].set(0), right)
        return either("no correction", 0, right)

    def pivot_moves(*arguments: Any) -> Array:
        return either("no test of the pivot", True, takes_offer(*arguments))

    def weights_for_the_test(*arguments: Any) -> Array:
        hidden.append(log_weights(*arguments))
        return either("no share proposal", 0, hidden[-1])

    def draw_by_the_hidden_weights(parameters: Array, uniforms: Array) -> Array:
        true = jax.nn.softmax(hidden.pop(), where=parameters > 0)
        return categorical(either("no share proposal", true, parameters), uniforms)

    def allocation(*arguments: Any) -> Any:
        done = allocate(*arguments)
        return done._replace(log_proposal=either("no allocation proposal", 0, done.log_proposal))

    def without_gain(name: str, share_out: Any) -> Any:
        def altered(*arguments: Any) -> tuple[Array, Array]:
            parts, log_gain = share_out(*arguments)
            return parts, either(name, 0, log_gain)

        return altered

    def new_nodes(*arguments: Any) -> tuple[Any, Array]:
        parameters, new_node = draw_concentrations(*arguments)
        return parameters, either("no discount for new nodes", parameters.gamma_receivers, new_node)

    def columns(counts: Counts, by_slot: Array) -> tuple[Array, Array]:
        senders, receivers = by_role(counts, by_slot)
        return senders, either("senders' columns for both roles", senders, receivers)

    def totals(pair: Array, sides: int) -> Array:
        return block_totals(either("sides' totals swapped", pair.T, pair), sides)

    def halved(name: str, spread: float) -> Array:
        return either(f"half the spread of {name}", spread / 2, spread)

    with (
        patch.object(sweep, "log_correction", correction),
        patch.object(dealt_sweep, "log_shares", shares_of_correction),
        patch.object(proposals, "_takes_offer", pivot_moves),
        patch.multiple(
            shares, _log_weights=weights_for_the_test, categorical=draw_by_the_hidden_weights
        ),
        patch.multiple(
            split_merge,
            allocate=allocation,
            _share_weights=without_gain("no prior on eta and pi", split_merge._share_weights),
            _share_tau=without_gain("no prior on tau_k", split_merge._share_tau),
        ),
        patch.multiple(
            concentrations,
            TAU_SPREAD=halved("tau_k", concentrations.TAU_SPREAD),
            EVENNESS_SPREAD=halved("evenness", concentrations.EVENNESS_SPREAD),
        ),
        patch.object(global_update, "draw_concentrations", new_nodes),
        patch.object(Counts, "by_role", columns),
        patch.object(tally, "block_totals", totals),
    ):
        yield
