"""The two samplers as the steps of a Geweke test, and the faults that the test must catch."""

import numpy as np
from numpy.typing import NDArray

from inference.proofs.geweke import Step, geweke
from inference.proofs.joint import FIXED_NODES, MODELS, capacity_of
from inference.proofs.moves import NO_FAULT, Dropped, Fault, Move
from inference.proofs.replicates import CAPACITY, MAX_ERRORS, MOST_ENDS, Replicates, pick, seat_rows
from ndmdnd_jax.inference import kernels, schedule
from ndmdnd_jax.inference.moves.tables.seating import SeatedState
from ndmdnd_jax.inference.priors import Structure, make_prior
from ndmdnd_jax.inference.state import State
from ndmdnd_jax.models.spec import CONCENTRATIONS

CASES = [(model, "minibatch") for model in MODELS] + [("ndmdnd", "tables")]

# The tests try these, and the study tries `MORE_FAULTS` as well.
FAULTS = [
    Fault("sweep", dropped=Dropped(sweep_correction=True)),
    Fault("sweep", left_in="node"),
    Fault("sweep", tripled="tau_pair"),
    Fault("shares", dropped=Dropped(share_proposal=True)),
    Fault("split_merge", dropped=Dropped(allocation_proposal=True)),
    Fault("split_merge", dropped=Dropped(split_weights=True)),
    Fault("split_merge", bonus=(2.0, 0.0)),
    Fault("split_merge", bonus=(0.0, 2.0)),
    *(Fault("weights", halved_rate=name) for name in CONCENTRATIONS),
    Fault("seating", left_in="node"),
    Fault("seating", tripled="tau_block"),
]
MORE_FAULTS = [
    *(Fault(move, left_in=table) for move in ("sweep", "shares") for table in ("pair", "block")),
    Fault("sweep", tripled="tau_node"),
    *(Fault("split_merge", bonus=nats) for nats in [(0.5, 0.0), (0.0, 0.5)]),
    *(Fault("shares", tripled=name) for name in ("tau_pair", "tau_node")),
    *(Fault("split_merge", tripled=name) for name in CONCENTRATIONS[:4]),
    *(Fault("weights", tripled=name) for name in CONCENTRATIONS),
    Fault("seating", left_in="block"),
    *(Fault("seating", tripled=name) for name in ("tau_pair", "gamma_block", "tau_node")),
    *(Fault("seated_weights", halved_rate=name) for name in CONCENTRATIONS),
]


def iterations_to_catch(model: str, fault: Fault, number: int, most: int) -> int | None:
    """How long the Geweke test takes to fail on a broken sampler, or None if it does not."""
    sampler = "tables" if fault.move in kernels.TABLE_MOVES else "minibatch"
    outcomes = enumerate(geweke(model, steps_of(model, sampler, fault), number, most), 1)
    # Looking after every iteration gives chance more tries, so the bar is higher.
    return next((done for done, outcome in outcomes if outcome.worst > MAX_ERRORS + 1), None)


def steps_of(model: str, sampler: str = "minibatch", fault: Fault = NO_FAULT) -> dict[str, Step]:
    spec = MODELS[model]
    structure = Structure.of(spec)
    prior = make_prior(spec, FIXED_NODES, capacity_of(structure) * structure.slots_per_block)
    names = kernels.TABLE_MOVES if sampler == "tables" else _scheduled_moves(structure)
    moves = {name: Move(name, prior, structure, fault) for name in names}
    if sampler == "minibatch":
        return moves

    def algorithm_1(rng: np.random.Generator, replicates: Replicates) -> tuple[Replicates, dict]:
        """One step, since eta and pi are out of date between its moves."""
        state = SeatedState(*replicates.state, _draw_seats(rng, replicates))
        replicates = replicates._replace(state=state)
        for move in moves.values():
            replicates, figures = move(rng, replicates)
        return replicates._replace(state=State(*replicates.state[:3])), figures

    return {"algorithm 1": algorithm_1}


def _scheduled_moves(structure: Structure) -> list[str]:
    """All the moves that a model gets after warm-up, in their order."""
    turns = (schedule.plan_at(iteration, 0, structure) for iteration in range(100))
    used = {name for turn in turns for name in kernels.moves_of(turn)}
    return [name for name in kernels.MOVES if name in used]


def _draw_seats(rng: np.random.Generator, replicates: Replicates) -> NDArray:
    """The seating given the blocks and the weights, which the NumPyro model integrates out."""
    weights = replicates.state.weights
    tau_pair, tau_block = (each[:, None] for each in weights.concentrations[:2])
    sender, receiver = replicates.block[:, ::2], replicates.block[:, 1::2]
    log_base = pick(weights.log_pi[:, 0], sender) + pick(weights.log_pi[:, 1], receiver)
    pair_table = seat_rows(rng, sender * CAPACITY + receiver, tau_pair * np.exp(log_base))
    # A pair table is one customer, so only its first edge enters the block restaurants.
    opener = (pair_table[:, :, None] == pair_table[:, None]).argmax(2)
    opens = opener == np.arange(opener.shape[1])
    seats = [pair_table]
    for role, block in enumerate([sender, receiver]):
        base = tau_block * np.exp(pick(weights.log_eta, block))
        table = seat_rows(rng, np.where(opens, block, CAPACITY), base)
        seats.append(2 * pick(table, opener) + role)
    padding = ((0, 0), (0, MOST_ENDS // 2 - opener.shape[1]), (0, 0))
    return np.pad(np.stack(seats, 2), padding).astype(np.int32)
