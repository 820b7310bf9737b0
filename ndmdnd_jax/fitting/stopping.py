"""When to stop drawing, where the user has not said how many draws to make."""

from collections.abc import Callable

import numpy as np

from ndmdnd_jax.inference.record import Record
from ndmdnd_jax.posterior.answers import on_blocks
from ndmdnd_jax.posterior.blocks.growing import grow_tree
from ndmdnd_jax.posterior.blocks.repeating import AGREE
from ndmdnd_jax.posterior.diagnostics import LEAST_ESS, MOST_R_HAT, QUANTITIES
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support import arviz_compat

# Chains whose mean effective numbers of blocks are this close have found one solution.
_SAME_BLOCKS = 0.5


def next_length(record: Record, length: int, budget: int, repeats: Callable[[], bool]) -> int:
    """How many draws each chain should have, now that it has `length`: the same or more.

    `budget` is the most, and `repeats` tells whether halves of the chains give the same blocks.
    """
    if length >= budget or record.num_chains == 1:
        return length
    # A checkpoint that is further along has made this choice before.
    go_on = record.num_samples > length or _is_worth_going_on(record, budget / length, repeats)
    return min(2 * length, budget) if go_on else length


def blocks_repeat(sample: Sample) -> bool:
    return on_blocks(grow_tree(sample)[0]).agreement >= AGREE


def _is_worth_going_on(record: Record, growth: float, repeats: Callable[[], bool]) -> bool:
    varying = [trace for trace in map(record.draws, QUANTITIES) if np.ptp(trace)]
    least_ess = min((arviz_compat.ess(trace) for trace in varying), default=LEAST_ESS)
    if least_ess >= LEAST_ESS and all(arviz_compat.rhat(each) <= MOST_R_HAT for each in varying):
        # The blocks rest on the draws that are kept whole, and improve until those are independent.
        return least_ess < len(record.kept) * record.num_chains and not repeats()
    alike = np.ptp(record.draws("effective_blocks").mean(1)) < _SAME_BLOCKS
    # Effective draws grow at best in step with the draws.
    return bool(alike or least_ess * growth >= LEAST_ESS)
