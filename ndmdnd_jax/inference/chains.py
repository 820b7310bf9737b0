"""Run the chains in step, a segment at a time, tuning between segments.

Every random draw follows from the seed, the chain and the iteration, and all tuning from the
record. So a run that is stopped after any segment and taken up again gives the same draws.
"""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.inference import schedule
from ndmdnd_jax.inference.devices.cache import compiled
from ndmdnd_jax.inference.devices.hosts import require_same_everywhere, wait_for_others
from ndmdnd_jax.inference.devices.options import own_options
from ndmdnd_jax.inference.devices.placement import Placement
from ndmdnd_jax.inference.edges import Multigraph, lay_out
from ndmdnd_jax.inference.kernels import (
    RATES,
    Shared,
    Sizes,
    Variant,
    kernel,
    moves_of,
    specs,
)
from ndmdnd_jax.inference.moves.tables.seating import first_seats
from ndmdnd_jax.inference.packing import to_seated_state, to_snapshot, to_state
from ndmdnd_jax.inference.priors import Structure, make_prior
from ndmdnd_jax.inference.record import Record, Snapshot
from ndmdnd_jax.inference.start import blank_start, start_chains
from ndmdnd_jax.models.spec import ModelSpec

# Iterations whose moves are compiled while the starts are computed.
_MOST_AHEAD = 500
_Step = tuple[Variant, Shared]


class Job(NamedTuple):
    """What to sample, and within which limits."""

    graph: Multigraph
    spec: ModelSpec
    seed: int
    max_blocks: int
    most_kept: int  # whole draws kept per chain
    placement: Placement
    # Compiled sizes follow these two, so that the jobs of one fit share their code.
    scale: int  # distinct edges of the whole network
    least: tuple[int, int]  # pad as for this many repeated edges and nodes
    seated: bool = False  # whether the sampler is Algorithm 1
    starts_low: bool = False  # see `Schedule`

    @property
    def slot_limit(self) -> int:
        return self.max_blocks * Structure.of(self.spec).slots_per_block

    def schedule(self, record: Record) -> schedule.Schedule:
        structure = Structure.of(self.spec)
        return schedule.Schedule(
            record.num_warmup, structure, self.scale, self.starts_low, self.placement.on_cpu
        )


def begin(
    job: Job, init_blocks: list[int], capacity: int, num_warmup: int, num_samples: int
) -> Record:
    batch_size = schedule.first_batch_size(job.scale)
    # A power of two, so that a run that is extended keeps the draws of one begun at that length.
    stride = 1 << (num_samples // (job.most_kept + 1)).bit_length()

    def from_starts(starts: list[Snapshot]) -> Record:
        seats = {"seats": np.stack([first_seats(s.block) for s in starts])} if job.seated else {}
        return Record(num_warmup, batch_size, stride, starts, extras=seats)

    with ThreadPoolExecutor(1) as beside:
        # Several devices must be called in one order, so they compile as their turn comes.
        if len(job.placement.devices) == 1 and job.placement.on_cpu:
            blank = from_starts([blank_start(job.graph, job.spec, capacity)])
            beside.submit(_compile_ahead, job, blank, num_warmup + num_samples)
        return from_starts(start_chains(job.graph, job.spec, init_blocks, capacity, job.seed))


def _compile_ahead(job: Job, record: Record, until: int) -> None:
    """Leave the run's moves in the cache of kernels. Any error comes again in the run itself."""
    with ThreadPoolExecutor(job.placement.num_threads) as pool:
        _Chains(job, pool).prepare(record, min(until, _MOST_AHEAD))


def advance(job: Job, record: Record, until: int) -> Iterator[Record]:
    """Take `record` to iteration `until`. Give it as it stands after every segment."""
    if record.iteration >= until:
        return
    require_same_everywhere(
        job.graph.ends, job.spec, job.seed, record.num_chains, record.iteration, until
    )
    job = job._replace(placement=job.placement.for_chains(record.num_chains))
    length = schedule.segment_length(len(job.graph.ends))
    with ThreadPoolExecutor(job.placement.num_threads) as pool:
        chains = _Chains(job, pool)
        while record.iteration < until:
            stop = min((record.iteration // length + 1) * length, until)
            record = chains.run(record, stop)
            if stop % length == 0:
                record = _with_grown_capacity(job, _with_tuned_batch(job, record, length))
            yield record


def _with_tuned_batch(job: Job, record: Record, length: int) -> Record:
    if job.seated or record.iteration > record.num_warmup:
        return record
    acceptance = float(record.traces["acceptance_rate"][:, -length:].mean())
    size = schedule.tuned_batch_size(record.batch_size, acceptance, len(job.graph.ends))
    return replace(record, batch_size=size)


def _with_grown_capacity(job: Job, record: Record) -> Record:
    structure = Structure.of(job.spec)
    shedding = job.schedule(record).is_shedding(record.iteration) and not job.seated
    fullest = max(each.most_used(structure.sides) for each in record.current)
    needed = fullest + schedule.SPARE_SLOTS * structure.slots_per_block
    if shedding or not structure.open_ended or needed <= record.capacity:
        return record
    capacity = schedule.capacity_for(record.capacity, job.slot_limit)
    return replace(record, current=[each.widened(capacity) for each in record.current])


class _Chains:
    """The chains' states on their devices."""

    def __init__(self, job: Job, pool: ThreadPoolExecutor) -> None:
        self.job, self.pool, self.structure = job, pool, Structure.of(job.spec)
        sides, shards = self.structure.sides, job.placement.shards
        self.layout = lay_out(
            job.graph, job.seed, sides, job.least, shards, not job.placement.on_cpu
        )
        self.capacity = 0
        self.own: list[Any] = []
        self.compiled: dict[Any, Any] = {}

    def prepare(self, record: Record, stop: int) -> dict[int, list[_Step]]:
        """Put the chains on their devices, and give the compiled steps up to `stop`."""
        if record.capacity != self.capacity:
            self._load(record)
        steps = self._steps(record, stop)
        self._compile(steps)
        return steps

    def run(self, record: Record, stop: int) -> Record:
        steps = self.prepare(record, stop)
        run_group = partial(self._run_group, record=record, steps=steps)
        results = list(self.pool.map(run_group, range(len(self.own))))
        new_traces, snapshots = zip(*results, strict=True)
        traces = {}
        # A run goes on with the traces that it has, even if a new one would record more.
        for name in record.traces or sorted(new_traces[0]):
            new = np.concatenate([each[name] for each in new_traces])[: record.num_chains]
            traces[name] = np.hstack([record.traces.get(name, new[:, :0]), new])
        *kept, current = (
            [chain for group in draw for chain in group][: record.num_chains]
            for draw in zip(*snapshots, strict=True)
        )
        kept, stride = record.kept + kept, record.stride
        while len(kept) > self.job.most_kept:
            kept, stride = kept[1::2], 2 * stride
        if self.job.seated:
            seats = np.concatenate(self.job.placement.get([own[1].seats for own in self.own]))
            seats = seats[: record.num_chains, : len(self.job.graph.ends)]
            record = replace(record, extras={"seats": seats.copy()})
        return replace(
            record, iteration=stop, current=current, kept=kept, stride=stride, traces=traces
        )

    @own_options()
    def _load(self, record: Record) -> None:
        job, placement, edges = self.job, self.job.placement, self.layout.edges
        self.capacity = record.capacity
        self.own, self.compiled = [], {}
        own_specs, shared_specs = specs(placement)
        self.edges = placement.put(edges, shared_specs.edges)
        prior = make_prior(job.spec, job.graph.num_nodes, record.capacity)
        self.prior = placement.put(prior, shared_specs.prior)
        for group in placement.groups(record.num_chains):
            own = [self._chain(record, chain) for chain in group]
            self.own.append(
                placement.put(jax.tree.map(lambda *each: np.stack(each), *own), own_specs)
            )

    def _chain(self, record: Record, chain: int) -> tuple[Any, Any]:
        seed = np.random.SeedSequence([self.job.seed, chain]).generate_state(2)
        snapshot = record.current[chain]
        if self.job.seated:
            return seed, to_seated_state(snapshot, record.extras["seats"][chain], self.layout)
        return seed, to_state(snapshot, self.layout, self.job.placement.on_cpu)

    def _steps(self, record: Record, stop: int) -> dict[int, list[_Step]]:
        """The moves of each iteration up to `stop`."""
        placement, structure = self.job.placement, self.structure
        batch_size, plans = placement.even(record.batch_size), self.job.schedule(record)
        sizes = Sizes.of(
            record.batch_size, self.job.scale, len(self.layout.edges.node) // 2, placement
        )

        def of_iteration(iteration: int) -> Iterator[_Step]:
            for number in range(iteration or -schedule.SETTLING, iteration + 1):
                plan = plans.at(number)
                shared = Shared.of(self.edges, self.prior, number, batch_size, plan)
                for name in moves_of(plan, self.job.seated):
                    yield Variant.of(name, structure, sizes, placement), shared

        return {each: list(of_iteration(each)) for each in range(record.iteration, stop)}

    def _compile(self, steps: dict[int, list[_Step]]) -> None:
        """Compile the segment's moves side by side, and not each as its turn comes."""

        def build(move: Variant) -> Any:
            arguments = (self.own[0], needed[move])
            jitted: Any = kernel(*move)
            devices = self.job.placement.devices
            return compiled(move, arguments, lambda: jitted.lower(*arguments).compile(), devices)

        every = (step for iteration in steps.values() for step in iteration)
        needed = {move: shared for move, shared in every if move not in self.compiled}
        order = list(needed)
        self.compiled |= zip(order, self.pool.map(build, order), strict=True)
        if needed:
            wait_for_others()

    @own_options()
    def _run_group(
        self, group: int, record: Record, steps: dict[int, list[_Step]]
    ) -> tuple[dict[str, NDArray[np.float32]], list[list[Snapshot]]]:
        """The group's traces, and its snapshots: those to keep and then the last."""
        rows, snapshots = [], []
        for iteration, moves in steps.items():
            row: dict[tuple[str, ...], Any] = {}
            for move, shared in moves:
                self.own[group], stats = self.compiled[move](self.own[group], shared)
                row |= stats
            rows.append(row)
            draws = iteration + 1 - record.num_warmup
            if draws > 0 and draws % record.stride == 0:
                snapshots.append(self._snapshots(group))
        shape = (len(self.own[group][0]), len(rows))
        blank = partial(np.full, shape, np.nan, np.float32)
        traces = defaultdict(blank, {name: blank() for name in RATES})
        for place, row in enumerate(self.job.placement.get(rows)):
            for names, values in row.items():
                for name, value in zip(names, values.T, strict=True):
                    traces[name][:, place] = value
        return traces, [*snapshots, self._snapshots(group)]

    def _snapshots(self, group: int) -> list[Snapshot]:
        state = self.own[group][1]
        block, parameters = self.job.placement.get((state.block, state.parameters))
        return [
            to_snapshot(
                block[c], jax.tree.map(lambda array, c=c: array[c], parameters), self.layout
            )
            for c in range(len(block))
        ]
