"""What to run when: the stages of warm-up, the moves of each iteration, and the sizes.

    noisy start | merging | exact moves | kept draws
                0        85%           100% of warm-up

`python -m inference.sampling.warm_up` measures what `MERGING_UNTIL`, `LEAST_EVIDENCE`,
`SPLIT_BONUS`, `SHARES_EVERY` and `WARM_UP_GLOBALS_EVERY` buy.
"""

import math
from typing import Any, NamedTuple

from ndmdnd_jax.inference.edges import TINY_EDGES
from ndmdnd_jax.inference.numerics.draws import VECTOR_WIDTH
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.models.spec import ModelSpec

# Each new capacity compiles the moves again, so the steps are wide.
_CAPACITIES = (16, 32, 64, 96, 128, 192, 256, 384, 512, 1024, 2048)
# A CPU pads smaller batches to these, which costs less than compiling for each size.
LEAST_BATCH, TINY_BATCH = 64, 16
# A CPU's batch should stay in its cache.
LARGEST_BATCH = 512
# New blocks need empty slots. With fewer than this, the capacity grows if it may.
SPARE_SLOTS = 4
# The most slots that chains start in. Where the work pays for few chains, it pays for more blocks.
_MOST_START, _MOST_START_IF_LARGE, _LARGE = 128, 192, 50_000

# Global updates before the first sweep, which suit the parameters to the starting blocks.
SETTLING = 6
# The share of warm-up at which merging ends, and the nats that keep two blocks apart. Merging
# begins at once, since sweeps soon fit the parts of one block to noise, which counts as evidence.
MERGING_UNTIL, LEAST_EVIDENCE = 0.85, 12.0
# Chains that start from too few blocks split them first. A proposed split is nearly random, so it
# gets these nats added to its log acceptance ratio, to live until sweeps have improved it.
SPLITTING_UNTIL, SPLIT_BONUS = 0.35, 40.0
# Iterations between two runs of a move. Every kept draw has a global update, for its traces. An
# accelerator has no share move unless the edges are few, since it would take longer than the sweep.
SHARES_EVERY, WARM_UP_GLOBALS_EVERY = 4, 2
# Exact splits and merges are seldom accepted, and take as long to compile as two other moves. So
# they begin once the draws are this many times the warm-up.
SPLIT_MERGE_AFTER = 5
# Under this many edges they mix well, and warm-up uses them in place of its own merges.
FEW_EDGES = 300
# The gap between them is an iteration for this many edges, up to the most.
EDGES_PER_GAP, SPLIT_MERGE_EVERY = 64, 16


class Plan(NamedTuple):
    """One iteration: which moves run, and how."""

    sweep: bool
    shares: bool
    split_merge: bool
    merge_alike: bool
    global_update: bool
    split_bonus: float
    log_lik: bool


class Schedule(NamedTuple):
    num_warmup: int
    structure: Structure
    num_edges: int
    starts_low: bool = False  # whether the chains began with fewer blocks than is usual
    on_cpu: bool = True

    def at(self, iteration: Any) -> Plan:
        """Inexact moves end well before warm-up does, so kept draws come from exact ones only.

        For a traced `iteration` the plan is traced too, but a move that this model or network
        never has is still plainly False. The iterations below 0 are those of `SETTLING`.
        """
        draws, begun = iteration - self.num_warmup, iteration >= 0
        free_ends, few = not self.structure.tied_ends, self.num_edges < FEW_EDGES
        whole_blocks = free_ends and self.structure.open_ended
        # Whole blocks can move only where a global update follows to rebuild the counts.
        rebuilds = begun & ((draws >= 0) | ((iteration + 1) % WARM_UP_GLOBALS_EVERY == 0))
        splits_end = self._after(SPLITTING_UNTIL) if self.starts_low else 0
        splitting = begun & (iteration < splits_end)
        merging = (iteration >= splits_end) & (iteration < self._after(MERGING_UNTIL))
        gap = min(max(self.num_edges // EDGES_PER_GAP, 1), SPLIT_MERGE_EVERY)
        late = (draws >= SPLIT_MERGE_AFTER * self.num_warmup) & ((iteration + 1) % gap == 0)
        return Plan(
            sweep=begun,
            shares=free_ends and (self.on_cpu or few) and begun & (iteration % SHARES_EVERY == 0),
            split_merge=whole_blocks and rebuilds & (splitting | late | few),
            merge_alike=whole_blocks and not few and rebuilds & merging,
            global_update=rebuilds | (iteration < 0),
            split_bonus=SPLIT_BONUS * splitting,
            log_lik=draws >= 0,
        )

    def _after(self, share: float) -> int:
        """The first iteration that is at least this share of the way through warm-up."""
        return math.ceil(round(share * self.num_warmup, 6))

    def is_shedding(self, iteration: int) -> bool:
        """Whether merges are still to thin out the blocks that the chains began with."""
        return not self.structure.tied_ends and iteration < MERGING_UNTIL * self.num_warmup


class Opening(NamedTuple):
    """How the chains of a run begin."""

    blocks: list[int]  # [chain]
    capacity: int
    starts_low: bool  # see `Schedule`

    @classmethod
    def of(
        cls,
        spec: ModelSpec,
        num_edges: int,
        num_nodes: int,
        num_chains: int,
        init_blocks: int | None,
        max_blocks: int,
    ) -> "Opening":
        """`num_edges` counts distinct edges, and `num_nodes` the nodes that have one."""
        structure = Structure.of(spec)
        most = min(max_blocks, _MOST_START if num_edges < _LARGE else _MOST_START_IF_LARGE)
        usual = spread_starts(num_edges, num_nodes, structure.sides, num_chains, most)
        usual = [spec.num_blocks] * num_chains if spec.num_blocks else usual
        blocks = [init_blocks] * num_chains if init_blocks else usual
        stride = structure.slots_per_block
        # Room for the usual start even where chains start lower, since growing compiles again.
        capacity = capacity_for(max(*blocks, *usual) * stride, max_blocks * stride)
        return cls(blocks, capacity, blocks[0] < min(usual))


def segment_length(num_edges: int) -> int:
    """Iterations between two looks at the chains, to tune, report and save."""
    return min(max(2_000_000 // num_edges, 1), 10)


def spread_starts(
    num_edges: int, num_nodes: int, sides: int, num_chains: int, most: int
) -> list[int]:
    """Numbers of blocks to start from, from the largest down to two thirds of it.

    They are on the high side, since chains shed a needless block more easily than find a new one.
    The largest is near the root of the edges, and all but fills a capacity.
    """
    if_dense, if_sparse = num_edges / sides, sides * math.sqrt(num_edges * num_nodes)
    wanted = min(math.sqrt(max(if_dense, if_sparse)), num_nodes / 2)
    capacity = min(_CAPACITIES[1:], key=lambda size: abs(math.log(size * 7 / 8 / wanted)))
    room = min(capacity - max(capacity // 8, 2 * SPARE_SLOTS), most * 7 / 8)
    top = min(room, 1.5 * wanted, num_nodes / 2)
    return [max(round(top / 1.5 ** (c / max(num_chains - 1, 1))), 1) for c in range(num_chains)]


def capacity_for(num_slots: int, limit: int) -> int:
    """The capacity that holds `num_slots` and some to spare, within a limit on slots."""
    enough = next((size for size in _CAPACITIES if size >= num_slots + 2 * SPARE_SLOTS), limit)
    return min(enough, whole_vectors(limit))


def whole_vectors(num_slots: int) -> int:
    """The least capacity that has this many slots."""
    return -(-num_slots // VECTOR_WIDTH) * VECTOR_WIDTH


def is_full(used: Any, capacity: int, structure: Structure) -> Any:
    """Whether a side is down to its last empty block. `used` is as in `Snapshot.most_used`."""
    return used >= capacity - structure.sides * structure.slots_per_block


def first_batch_size(num_edges: int) -> int:
    """Two edges of a batch collide in proportion to its size squared, over the number of edges."""
    return min(2 ** int(math.log2(max(0.8 * math.sqrt(num_edges), 1))), LARGEST_BATCH)


def num_dealt_batches(batch_size: Any, num_edges: int) -> Any:
    """The accelerator's batches, a power of two near three times the cube root of the edges.

    That accepts about as many as the CPU's first batch size does. They double whenever that size is
    halved, so one tuned number serves a run that goes on with other hardware.
    """
    first = 2 ** round(math.log2(3 * num_edges ** (1 / 3)))
    return -(-first * first_batch_size(num_edges) // batch_size)


def tuned_batch_size(
    size: Any, acceptance: Any, num_edges: int, largest: int = LARGEST_BATCH
) -> Any:
    """Halve or double. The band between is wide, since each change compiles the sweep again.

    `size` and `acceptance` may be traced.
    """
    # Smaller batches are padded to this size, so up to it a larger one costs nothing.
    free = TINY_BATCH if num_edges <= TINY_EDGES else LEAST_BATCH
    halves = (acceptance < 0.45) | ((acceptance < 0.6) & (size > free))
    doubles = ((acceptance > 0.85) & (2 * size <= min(free, num_edges // 4))) | (
        (acceptance > 0.97) & (2 * size <= min(largest, num_edges // 256))
    )
    tuned = size * (1 + doubles) // (1 + halves) // (1 + (acceptance < 0.1))
    return tuned + (tuned == 0)
