"""The two samplers as the steps of a Geweke test."""

import numpy as np
from numpy.typing import NDArray

from inference.proofs.cases import MODELS
from inference.proofs.faults import NO_FAULT, Fault
from inference.proofs.geweke import Step, geweke
from inference.proofs.moves import MINIBATCH_MOVES, TABLE_MOVES, Move
from inference.proofs.replicates import CAPACITY, MAX_ERRORS, MOST_ENDS, Replicates, pick, seat_rows
from ndmdnd_jax.inference.moves.tables.seating import SeatedState
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.state import State


def iterations_to_catch(model: str, fault: Fault, number: int, most: int) -> int | None:
    """How long the Geweke test takes to fail on a broken sampler, or None if it does not."""
    sampler = "tables" if fault.move in TABLE_MOVES else "minibatch"
    outcomes = enumerate(geweke(model, steps_of(model, sampler, fault), number, most), 1)
    # Looking after every iteration gives chance more tries, so the bar is higher.
    return next((done for done, outcome in outcomes if outcome.worst > MAX_ERRORS + 1), None)


def steps_of(model: str, sampler: str = "minibatch", fault: Fault = NO_FAULT) -> dict[str, Step]:
    spec = MODELS[model]
    names = TABLE_MOVES if sampler == "tables" else _moves_for(Structure.of(spec))
    moves = {name: Move(name, spec, fault) for name in names}
    if sampler == "minibatch":
        return moves

    def algorithm_1(rng: np.random.Generator, replicates: Replicates) -> tuple[Replicates, dict]:
        """One step, since eta and pi are out of date between its moves."""
        state = SeatedState(*replicates.state, _draw_seats(rng, replicates))
        replicates = replicates._replace(state=state)
        for move in moves.values():
            replicates, _ = move(rng, replicates)
        return replicates._replace(state=State(*replicates.state[:3])), {}

    return {"algorithm 1": algorithm_1}


def _moves_for(structure: Structure) -> list[str]:
    """An end cannot move alone where ends are tied, nor a block split where blocks are counted."""
    free_ends = not structure.tied_ends
    allowed = {"shares": free_ends, "split_merge": free_ends and structure.open_ended}
    return [name for name in MINIBATCH_MOVES if allowed.get(name, True)]


def _draw_seats(rng: np.random.Generator, replicates: Replicates) -> NDArray:
    """The seating given the blocks and the parameters, which the NumPyro model integrates out."""
    parameters = replicates.state.parameters
    tau_pair, tau_block = (each[:, None] for each in parameters.concentrations[:2])
    sender, receiver = replicates.block[:, ::2], replicates.block[:, 1::2]
    log_base = pick(parameters.log_pi[:, 0], sender) + pick(parameters.log_pi[:, 1], receiver)
    pair_table = seat_rows(rng, sender * CAPACITY + receiver, tau_pair * np.exp(log_base))
    # A pair table is one customer, so only its first edge enters the block restaurants.
    opener = (pair_table[:, :, None] == pair_table[:, None]).argmax(2)
    opens = opener == np.arange(opener.shape[1])
    seats = [pair_table]
    for role, block in enumerate([sender, receiver]):
        base = tau_block * np.exp(pick(parameters.log_eta, block))
        table = seat_rows(rng, np.where(opens, block, CAPACITY), base)
        seats.append(2 * pick(table, opener) + role)
    padding = ((0, 0), (0, MOST_ENDS // 2 - opener.shape[1]), (0, 0))
    return np.pad(np.stack(seats, 2), padding).astype(np.int32)
