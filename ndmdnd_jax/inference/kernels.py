"""The moves as compiled steps that all have one form, and the iteration that strings them."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ndmdnd_jax.inference import schedule
from ndmdnd_jax.inference.devices.placement import CHAINS, Placement
from ndmdnd_jax.inference.devices.shards import (
    SHARDED_FIELDS,
    SHARDS,
    AllLanes,
    on_gathered_edges,
)
from ndmdnd_jax.inference.edges import TINY_EDGES
from ndmdnd_jax.inference.moves.dealt_sweep import dealt_sweep
from ndmdnd_jax.inference.moves.global_update import update_parameters
from ndmdnd_jax.inference.moves.merging import merge_alike
from ndmdnd_jax.inference.moves.proposals import from_all_pairs, from_each_end
from ndmdnd_jax.inference.moves.shares import move_shares
from ndmdnd_jax.inference.moves.split_merge import split_merge
from ndmdnd_jax.inference.moves.sweep import sweep
from ndmdnd_jax.inference.moves.tables.moves import update_seated_parameters, update_seating
from ndmdnd_jax.inference.numerics.arrays import ceil_div
from ndmdnd_jax.inference.numerics.draws import make_key, subkey
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.schedule import LEAST_BATCH, TINY_BATCH, Plan
from ndmdnd_jax.inference.state import Acceptance, Edges, Prior, State
from ndmdnd_jax.inference.summary import summarise

Stats = dict[str, Array]
# One array under the names of its entries: on a tiny network, fetching many outlasts the move.
PackedStats = dict[tuple[str, ...], Array]
# The global update comes last: it rebuilds the counts that moves of whole blocks leave stale.
MOVES = ("sweep", "shares", "split_merge", "merge_alike", "global_update")
EXACT_MOVES = tuple(name for name in MOVES if name != "merge_alike")
# Algorithm 1, whose state is a `SeatedState`.
TABLE_MOVES = ("seating", "seated_global_update")
RATES = tuple(f"{move}acceptance_rate" for move in ("", "share_", "split_", "merge_"))
# Each move's random stream. A new move takes a new number, and a number in use never changes, so
# that the other moves keep their draws. The two samplers never meet, and so may share numbers.
STREAMS = {
    "sweep": 0,
    "shares": 1,
    "split_merge": 2,
    "merge_alike": 3,
    "global_update": 4,
    "seating": 0,
    "seated_global_update": 1,
}
_STREAMS_PER_SEED = 5
_GLOBAL_UPDATES: dict[str, Any] = {
    "global_update": update_parameters,
    "seated_global_update": update_seated_parameters,
}
_ALL_LANES = AllLanes()
# With more columns than this, a CPU gets more effective draws a second from `from_each_end`.
_DENSE_ON_CPU = 96


class Sizes(NamedTuple):
    """How many edges or ends each move takes at a time."""

    batch: int
    window: int
    allocation: int
    tally: int
    dense: int = _DENSE_ON_CPU  # the most columns for which the CPU's sweep weighs every block pair
    num_batches: int = 0  # of an accelerator's sweep

    @classmethod
    def of(cls, batch_size: int, scale: int, padded_edges: int, placement: Placement) -> "Sizes":
        """`scale` is the number of edges that `batch_size` was chosen for."""
        if placement.on_cpu and padded_edges <= TINY_EDGES:
            # Dealing 8 ends at a time costs little here, and doubles the splits that are accepted.
            return cls(placement.even(max(batch_size, TINY_BATCH)), 128, 8, 128)
        if placement.on_cpu:
            return cls(placement.even(max(batch_size, LEAST_BATCH)), 256, 128, 1024)
        number = schedule.num_dealt_batches(batch_size, scale)
        width = placement.even(ceil_div(padded_edges, number))
        window = min(max(padded_edges // 8, 1024), 4096)
        return cls(width, window, 1024, min(padded_edges, 2**16), num_batches=number)


class Shared(NamedTuple):
    """What all chains read in a step."""

    edges: Edges
    prior: Prior
    iteration: Any
    batch_size: Any
    split_bonus: Any = np.float32(0)
    least_evidence: Any = np.float32(0)
    log_lik: Any = np.True_
    num_batches: Any = None  # in place of `Sizes.num_batches`, where they cannot be compiled in

    @classmethod
    def of(
        cls, edges: Edges, prior: Prior, iteration: Any, batch_size: Any, plan: Plan, xp: Any = np
    ) -> "Shared":
        """`xp` is NumPy, or `jax.numpy` for traced values."""
        numbers = (xp.int32(iteration), xp.int32(batch_size))
        nats = (xp.float32(plan.split_bonus), xp.float32(schedule.LEAST_EVIDENCE))
        return cls(edges, prior, *numbers, *nats, xp.bool_(plan.log_lik))


def moves_of(plan: Plan, seated: bool = False) -> dict[str, Any]:
    """The moves that may run, in order, each with True or with a traced truth value."""
    wanted = {name: getattr(plan, name, plan.sweep) for name in MOVES}
    if seated:
        wanted = dict(zip(TABLE_MOVES, (plan.sweep, True), strict=True))
    return {name: runs for name, runs in wanted.items() if runs is not False}


def move_key(seed: Array, iteration: Array, name: str) -> Array:
    """The key of one move in one iteration, from a chain's two words of seed."""
    shift, place = divmod(STREAMS[name], _STREAMS_PER_SEED)
    return subkey(make_key(seed + np.uint32(shift)), iteration * _STREAMS_PER_SEED + place)


def apply_move(
    name: str,
    key: Array,
    state: Any,
    shared: Shared,
    structure: Structure,
    sizes: Sizes,
    lanes: AllLanes = _ALL_LANES,
) -> tuple[Any, Stats]:
    """One move on one chain, with the figures that it adds to the traces."""
    edges, prior = shared.edges, shared.prior
    if name == "sweep" and edges.dealt is not None:
        order = edges.dealt[shared.iteration % len(edges.dealt)]
        number = sizes.num_batches if shared.num_batches is None else shared.num_batches
        state, batches = dealt_sweep(key, state, edges, prior, order, number, sizes.batch, lanes)
        return state, {"acceptance_rate": _rate(batches)}
    if name == "sweep":
        propose = from_all_pairs if len(state.counts.pair) <= sizes.dense else from_each_end
        state, batches = sweep(
            key, state, edges, prior, shared.batch_size, sizes.batch, propose, lanes
        )
        return state, {"acceptance_rate": _rate(batches)}
    if name == "shares":
        state, windows = move_shares(key, state, edges, prior, sizes.window)
        return state, {"share_acceptance_rate": _rate(windows)}
    if name == "split_merge":
        state, splits, merges = split_merge(
            key, state, edges, prior, shared.split_bonus, sizes.allocation
        )
        return state, {
            "split_acceptance_rate": _rate(splits),
            "merge_acceptance_rate": _rate(merges),
        }
    if name == "merge_alike":
        state, pairs = merge_alike(key, state, edges, prior, shared.least_evidence, sizes.window)
        return state, {"merge_acceptance_rate": _rate(pairs)}
    if name == "seating":
        # A Gibbs draw is always accepted.
        return update_seating(key, state, edges), {"acceptance_rate": jnp.ones(())}
    if name not in _GLOBAL_UPDATES:
        raise ValueError(f"There is no move {name!r}.")
    update = _GLOBAL_UPDATES[name]
    state = update(key, state, edges, prior, structure, sizes.tally)
    return state, summarise(state, edges, prior, structure, sizes.tally, shared.log_lik)


def _rate(acceptance: Acceptance) -> Array:
    """NaN where nothing was proposed."""
    return acceptance.accepted / acceptance.proposed


class Variant(NamedTuple):
    """All that a compiled move depends on, besides its arguments' shapes."""

    name: str
    structure: Structure
    sizes: Sizes
    placement: Placement

    @classmethod
    def of(cls, name: str, structure: Structure, sizes: Sizes, placement: Placement) -> "Variant":
        """What the move does not read is blanked, so that one compilation serves more fits."""
        return cls(
            name,
            structure if name in _GLOBAL_UPDATES else Structure(True, False, 1),
            sizes if name == "sweep" else sizes._replace(batch=0, num_batches=0),
            placement,
        )


def kernel(
    name: str, structure: Structure, sizes: Sizes, placement: Placement
) -> Callable[[tuple[Array, State], Shared], tuple[tuple[Array, State], PackedStats]]:
    """The jitted move for a group of chains, each given as (two words of seed, state)."""
    return _kernel(*Variant.of(name, structure, sizes, placement))


@cache
def _kernel(name: str, structure: Structure, sizes: Sizes, placement: Placement) -> Any:
    def step(own: tuple[Array, State], shared: Shared) -> tuple[tuple[Array, State], PackedStats]:
        seed, state = own
        key = move_key(seed, shared.iteration, name)

        def move(state: State, edges: Edges, lanes: AllLanes = _ALL_LANES) -> tuple[State, Stats]:
            return apply_move(
                name, key, state, shared._replace(edges=edges), structure, sizes, lanes
            )

        if placement.shards == 1:
            state, stats = move(state, shared.edges)
        else:
            state, stats = on_gathered_edges(move, state, shared.edges)
        return (seed, state), {tuple(stats): jnp.array(list(stats.values()), jnp.float32)}

    on_group = placement.over_chains(step, specs(placement))
    return jax.jit(on_group, donate_argnums=0, compiler_options=placement.compiler_options)


def specs(placement: Placement) -> tuple[Any, Any]:
    """How a kernel's two arguments are cut over the devices."""
    whole: Any = jax.P()
    own: Any = jax.P(CHAINS)
    edges = Edges._make(
        jax.P(SHARDS) if name in SHARDED_FIELDS else whole for name in Edges._fields
    )
    if placement.shards > 1:
        state = State._make(
            jax.P(CHAINS, SHARDS) if name == "block" else own for name in State._fields
        )
        own = (own, state)
    return own, Shared._make(edges if name == "edges" else whole for name in Shared._fields)
