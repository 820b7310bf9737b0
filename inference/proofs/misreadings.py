"""Faults in what a move reads: its state, its data or its prior."""

from typing import Any

import jax
import numpy as np

from inference.proofs.faults import Fault
from inference.proofs.replicates import Replicates
from ndmdnd_jax.inference.state import Counts, Prior


def _one_tau(replicates: Replicates, prior: Prior) -> tuple[Replicates, Prior]:
    tau_node = replicates.state.parameters.concentrations.tau_node
    return _with_parameters(
        replicates, block_tau=tau_node[:, None].repeat(replicates.capacity, 1)
    ), prior


def _no_levels(replicates: Replicates, prior: Prior) -> tuple[Replicates, Prior]:
    """A prior this strong gives every block pair the same levels."""
    return replicates, prior._replace(level_base=1000 * prior.level_base)


def _no_unknown(replicates: Replicates, prior: Prior) -> tuple[Replicates, Prior]:
    start = replicates.edges.level_start.copy()
    start[:, 1] = 0
    return replicates._replace(
        edges=replicates.edges._replace(level_start=start)
    ).recounted(), prior


def _no_sides(replicates: Replicates, prior: Prior) -> tuple[Replicates, Prior]:
    return replicates, prior._replace(slot_side=0 * prior.slot_side)


def _senders_tau(replicates: Replicates, prior: Prior) -> tuple[Replicates, Prior]:
    block_tau = replicates.state.parameters.block_tau[:, ::2].repeat(2, 1)
    return _with_parameters(replicates, block_tau=block_tau), prior


def _one_popularity(replicates: Replicates, prior: Prior) -> tuple[Replicates, Prior]:
    parameters = replicates.state.parameters
    gamma_node, evenness = parameters.concentrations.gamma_node, parameters.evenness[:, [0, 0]]
    return _with_parameters(replicates, gamma_receivers=gamma_node, evenness=evenness), prior


MISREADINGS = {
    "one tau for all blocks": _one_tau,
    "levels ignored": _no_levels,
    "unknown as the first level": _no_unknown,
    "slots without sides": _no_sides,
    "senders' tau for both": _senders_tau,
    "senders' popularity for both": _one_popularity,
}


def spoiled(replicates: Replicates, prior: Prior, fault: Fault) -> tuple[Replicates, Prior]:
    """What the broken move is given."""
    if fault.misread:
        replicates, prior = MISREADINGS[fault.misread](replicates, prior)
    _, counts, parameters = replicates.state[:3]
    parameters = parameters._replace(
        concentrations=_scaled(parameters.concentrations, fault.tripled, 3)
    )
    if fault.tripled == "tau_node":
        parameters = _scaled(parameters, "block_tau", 3)
    state = replicates.state._replace(counts=_doubled(counts, fault.left_in), parameters=parameters)
    rate = _scaled(prior.rate, fault.halved_rate, 0.5)
    return replicates._replace(state=state), prior._replace(rate=rate)


def mended(after: Replicates, given: Replicates, before: Replicates, fault: Fault) -> Replicates:
    """Undo `spoiled`, so that only what the move drew can give the fault away."""
    if "global_update" not in fault.move:
        parameters = jax.tree.map(
            lambda new, read, true: new if read is true else true,
            *(each.state.parameters for each in (after, given, before)),
        )
        after = _with_parameters(after, **parameters._asdict())
    return after.recounted() if fault.left_in or fault.misread else after


def _with_parameters(replicates: Replicates, **changed: Any) -> Replicates:
    state = replicates.state
    return replicates._replace(
        state=state._replace(parameters=state.parameters._replace(**changed))
    )


def _doubled(counts: Counts, table: str) -> Counts:
    """The counts of pairs and those of levels are matrices of one table."""
    if table not in ("pair", "level"):
        return _scaled(counts, table, 2)
    links = counts.links.copy()
    links[:, slice(1) if table == "pair" else slice(1, None)] *= 2
    return counts._replace(links=links)


def _scaled(fields: Any, name: str, factor: float) -> Any:
    if not name:
        return fields
    value = getattr(fields, name)
    return fields._replace(**{name: value * np.asarray(factor, value.dtype)})
