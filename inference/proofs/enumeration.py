"""One move against the posterior of a tiny multigraph, given the parameters of two blocks."""

from functools import cache
from itertools import product
from typing import NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray
from scipy.special import poch

from inference.proofs.cases import MODELS
from inference.proofs.faults import NO_FAULT, Fault
from inference.proofs.moves import SWEEPS, Move
from inference.proofs.replicates import (
    CAPACITY,
    NUM_NODES,
    assemble,
    errors_from_zero,
    histogram,
    recount,
)
from ndmdnd_jax.inference.state import Concentrations, Parameters

# A doubled edge, a plain one and a self-loop.
EDGES = np.array([(0, 1), (0, 1), (2, 1), (2, 2)])
BETA = np.array([0.2, 0.4, 0.3])
PI = np.array([[0.6, 0.4], [0.35, 0.65]])
# Smaller values would make a batch of all four edges stick for longer than the burn-in.
TAU_PAIR, BLOCK_TAU = 8.0, np.array([1.5, 4.0])
# Assignments that are rarer than this are counted together, so that their errors are normal.
_RARE = 5e-3


class Match(NamedTuple):
    worst: float  # the largest difference in an assignment's frequency, in standard errors
    distance: float  # total variation
    acceptance: float
    moved: float  # how often the move changed the assignment


@cache
def posterior() -> tuple[NDArray, NDArray]:
    """Every assignment of blocks to the ends, and its probability."""
    num_blocks = PI.shape[1]
    block = np.array(list(product(range(num_blocks), repeat=EDGES.size)))
    counts = recount(np.broadcast_to(EDGES.ravel(), block.shape), block, num_blocks)
    weight = (
        poch(TAU_PAIR * np.outer(*PI), counts.pair).prod((1, 2))
        * poch(BLOCK_TAU * BETA[:, None], counts.node[:, : len(BETA)]).prod((1, 2))
        / poch(BLOCK_TAU, counts.block).prod(1)
    )
    return block, weight / weight.sum()


def match(
    name: str, number: int, iterations: int, batch_size: int = 1, fault: Fault = NO_FAULT
) -> Match:
    """Run `number` independent chains of one move, and compare how often they visit what.

    The sweep starts with all ends in one block and gets a burn-in as long as its run. Other moves
    cannot reach every assignment on their own, so they start from draws of the posterior.
    """
    rng = np.random.default_rng(0)
    assignments, probability = posterior()
    burn_in = iterations if name in SWEEPS else 0
    visit = (
        np.zeros(number, int) if burn_in else rng.choice(len(assignments), number, p=probability)
    )
    parameters = jax.tree.map(lambda array: np.repeat([array], number, 0), _parameters())
    replicates = assemble(np.tile(EDGES.ravel(), (number, 1)), assignments[visit], parameters)
    move = Move(name, MODELS["ndmdnd"], fault, batch_size)

    visits, rates = [], []
    for _ in range(burn_in + iterations):
        replicates, accepted = move(rng, replicates)
        visits.append(np.ravel_multi_index(replicates.block.T, [PI.shape[1]] * EDGES.size))
        rates.extend(accepted.values())
    kept = np.transpose(visits[burn_in:])
    cell = np.where(probability < _RARE, 0, np.cumsum(probability >= _RARE))
    difference = histogram(cell[kept], cell.max() + 1) / iterations - np.bincount(cell, probability)
    return Match(
        worst=np.abs(errors_from_zero(difference)).max(),
        distance=np.abs(difference.mean(0)).sum() / 2,
        acceptance=np.mean(rates),
        moved=(np.diff(kept) != 0).mean(),
    )


def _parameters() -> Parameters:
    """The slots beyond `PI` have no weight."""
    log_pi = np.pad(np.log(PI), ((0, 0), (0, CAPACITY - PI.shape[1])), constant_values=-1e30)
    beta = np.pad(BETA, (0, NUM_NODES - len(BETA)))
    concentrations = Concentrations(TAU_PAIR, 1.0, 1.0, 1.0, 1.0)
    unseen, block_tau = np.full(2, 1 - BETA.sum()), np.resize(BLOCK_TAU, CAPACITY)
    return Parameters(concentrations, beta, unseen, log_pi[0], log_pi, block_tau, 1.0, np.ones(2))
