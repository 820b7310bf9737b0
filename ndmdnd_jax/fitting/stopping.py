"""When to stop drawing, where the user has not said how many draws to make."""

from ndmdnd_jax.inference.record import Record
from ndmdnd_jax.posterior.diagnostics import QUANTITIES, growth_to_converge


def next_length(record: Record, length: int, budget: int) -> int:
    """How many draws each chain should have, now that it has `length`: the same or more.

    More draws seldom change the answers, which average over the chains. So chains draw on only
    where `budget` draws promise to make them converge.
    """
    if length >= budget or record.num_chains == 1:
        return length
    # A checkpoint that is further along has made this choice before.
    go_on = record.num_samples > length
    go_on = go_on or 1 < growth_to_converge(map(record.draws, QUANTITIES)) <= budget / length
    return min(2 * length, budget) if go_on else length
