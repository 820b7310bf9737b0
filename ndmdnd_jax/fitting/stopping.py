"""When to stop drawing, where the user has not said how many draws to make."""

import numpy as np

from ndmdnd_jax.inference.record import Record
from ndmdnd_jax.posterior.diagnostics import LEAST_ESS, MOST_R_HAT, QUANTITIES
from ndmdnd_jax.support import arviz_compat

# Chains whose mean effective numbers of blocks are this close have found one solution.
_SAME_BLOCKS = 0.5


def next_length(record: Record, length: int, budget: int) -> int:
    """How many draws each chain should have, judging by its first `length`: the same or more.

    Effective draws grow at best in step with the draws. So chains that have found different blocks,
    and could not reach enough effective draws within the `budget`, stop at once.
    """
    if length >= budget or record.num_chains == 1:
        return length
    traces = [record.draws(name)[:, :length] for name in QUANTITIES]
    varying = [trace for trace in traces if np.ptp(trace)]
    least_ess = min((arviz_compat.ess(trace) for trace in varying), default=LEAST_ESS)
    if least_ess >= LEAST_ESS and all(arviz_compat.rhat(each) <= MOST_R_HAT for each in varying):
        return length
    alike = np.ptp(record.draws("effective_blocks")[:, :length].mean(1)) < _SAME_BLOCKS
    return min(2 * length, budget) if alike or least_ess * budget / length >= LEAST_ESS else length
