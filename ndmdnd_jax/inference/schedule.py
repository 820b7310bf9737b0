"""What to run when: the sizes, the moves of each iteration, and the tuning done in warm-up."""

import math
from typing import NamedTuple

from ndmdnd_jax.inference.edges import TINY_EDGES
from ndmdnd_jax.inference.numerics.draws import VECTOR_WIDTH
from ndmdnd_jax.inference.priors import Structure

# Each new capacity compiles the moves again, so the steps are wide.
_CAPACITIES = (16, 32, 64, 96, 128, 192, 256, 384, 512, 1024, 2048)
# A CPU pads smaller batches to these, which costs less than compiling for each size.
LEAST_BATCH, TINY_BATCH = 64, 16
# New blocks need empty slots. With fewer than this, the capacity grows if it may.
SPARE_SLOTS = 4
# A dense network supports many blocks, and predicts links worse from a start with fewer.
_EDGES_PER_START, _NODES_PER_START, _MOST_STARTS = 80, 4, 160

# Exact splits and merges both fall short of the odds that they stand for: a split starts out nearly
# random, and a merge must guess the very split that it undoes. So warm-up adds these many nats to
# their log ratios, each until its share of warm-up is over. `moves/leniency.py` has the rest.
_SPLIT_BONUS, _SPLITS_UNTIL = 40.0, 0.35
_MERGE_BONUS, _MERGES_UNTIL = 3.0, 0.8


# Iterations between two runs of a move. Splits and merges pay while they have a bonus. Exact ones
# pay on tiny networks. On others they get just enough runs to mend a plainly wrong block.
SHARES_EVERY, WARMUP_SPLIT_MERGE_EVERY, SPLIT_MERGE_EVERY = 2, 2, 16
_EDGES_PER_GAP = 64  # the gap between exact splits and merges grows with the network, up to that


class Plan(NamedTuple):
    """The moves of one iteration, between the sweep and the global update."""

    shares: bool
    split_merge: bool
    bonus: tuple[float, float, float]


def plan_at(iteration: int, num_warmup: int, structure: Structure, num_edges: int) -> Plan:
    """The bonus ends well before warm-up ends, so kept draws come from exact moves only."""
    free_ends = not structure.tied_ends
    progress = iteration / num_warmup if iteration < num_warmup else 1.0
    every = min(max(num_edges // _EDGES_PER_GAP, 1), SPLIT_MERGE_EVERY)
    if progress < _MERGES_UNTIL:
        every = WARMUP_SPLIT_MERGE_EVERY
    return Plan(
        shares=free_ends and iteration % SHARES_EVERY == 0,
        split_merge=free_ends and structure.open_ended and (iteration + 1) % every == 0,
        bonus=(
            _SPLIT_BONUS * (progress < _SPLITS_UNTIL),
            _MERGE_BONUS * (progress < _MERGES_UNTIL),
            float(progress < _MERGES_UNTIL),
        ),
    )


def segment_length(num_edges: int) -> int:
    """Iterations between two looks at the chains, to tune, report and save."""
    return min(max(2_000_000 // num_edges, 1), 10)


def spread_starts(
    num_edges: int, num_nodes: int, sides: int, num_chains: int, most: int
) -> list[int]:
    """Numbers of blocks to start from, from the largest down to two thirds of it.

    They are on the high side, since chains shed a needless block more easily than find a new one.
    """
    if_dense = min(num_edges / (_EDGES_PER_START * sides), num_nodes / _NODES_PER_START)
    top = min(max((num_edges * num_nodes) ** 0.25, if_dense), _MOST_STARTS)
    wanted = (top / 1.5 ** (c / max(num_chains - 1, 1)) for c in range(num_chains))
    # Chains that the limit holds back still start a few blocks apart.
    return [max(round(min(each, 0.85 * most - c % 4)), 1) for c, each in enumerate(wanted)]


def capacity_for(num_slots: int, limit: int) -> int:
    """The capacity that holds `num_slots` and some to spare, within a limit on slots."""
    enough = next((size for size in _CAPACITIES if size >= num_slots + 2 * SPARE_SLOTS), limit)
    return min(enough, -(-limit // VECTOR_WIDTH) * VECTOR_WIDTH)


def first_batch_size(num_edges: int, largest: int) -> int:
    """Two edges of a batch collide in proportion to its size squared, over the number of edges."""
    return min(2 ** int(math.log2(1.2 * math.sqrt(num_edges))), largest)


def tuned_batch_size(size: int, acceptance: float, num_edges: int, largest: int) -> int:
    """Halve or double. The band between is wide, since each change compiles the sweep again."""
    if acceptance < 0.1:
        return max(size // 4, 1)
    # Smaller batches are padded to this size, so up to it a larger one costs nothing.
    free = TINY_BATCH if num_edges <= TINY_EDGES else LEAST_BATCH
    if acceptance < (0.45 if size <= free else 0.6):
        return max(size // 2, 1)
    if 2 * size <= min(free, num_edges // 4):
        return 2 * size if acceptance > 0.85 else size
    return 2 * size if acceptance > 0.97 and 2 * size <= min(largest, num_edges // 256) else size
