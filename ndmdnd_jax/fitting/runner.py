"""Run the sampler on a network, with its progress bar, its checkpoint and its limits."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ndmdnd_jax.fitting.progress import showing
from ndmdnd_jax.fitting.settings import Settings
from ndmdnd_jax.fitting.stopping import next_length
from ndmdnd_jax.inference import chains
from ndmdnd_jax.inference.devices.hosts import from_first_process, is_first_process
from ndmdnd_jax.inference.devices.placement import Placement
from ndmdnd_jax.inference.devices.room import chains_that_fit, require_room
from ndmdnd_jax.inference.edges import TINY_EDGES, Multigraph, num_counts
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.record import Record
from ndmdnd_jax.inference.schedule import Opening
from ndmdnd_jax.network.levels import level_shares, to_levels
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.network.weights import repeated_ends, to_counts
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.storage.checkpoints import Checkpoint
from ndmdnd_jax.support.memory import require_memory


@dataclass(frozen=True)
class Runner:
    """Makes the runs of one fit. `whole` and the two paddings let them share compiled code."""

    placement: Placement
    progress_bar: bool
    whole: Network  # with no edges held out
    padded_edges: int = 0  # repeated edges of the largest run
    checkpoint: Checkpoint | None = None
    padded_levels: bool = False  # whether a run without levels takes every weight as unknown

    def with_chains(self, settings: Settings) -> Settings:
        """By default as many as the work pays for, and as fit with all the blocks they may open."""
        structure = Structure.of(settings.spec)
        columns = settings.max_blocks * structure.slots_per_block // structure.sides
        sizes = (self.padded_edges, self._num_linked(structure.sides), columns)
        room = chains_that_fit(self.placement, *sizes)
        return settings.with_chains(self.padded_edges, self.placement.on_cpu, room)

    def sample(self, name: str, title: str, network: Network, settings: Settings) -> Sample:
        """Run to the end. `settings` has its weights chosen. `name` keys the checkpoint."""
        weight = edges_of(network).weight
        repeats, spec = to_counts(weight, settings.weights), settings.spec
        level = to_levels(weight) if settings.weights == "levels" else None
        if level is not None:
            spec = replace(spec, level_shares=level_shares(level))
            level = level if spec.level_shares else None
        if level is None and self.padded_levels:
            spec, level = replace(spec, level_shares=(0.5, 0.5)), np.zeros(len(weight), np.uint8)
        budget = settings.most_samples(int(repeats.sum()))
        settings = replace(settings.for_size(settings.weights, int(repeats.sum())), spec=spec)
        assert settings.num_warmup is not None
        assert settings.num_samples is not None
        starts, capacity = self._opening(settings).blocks, self._first_capacity(settings)
        _check_size(network, settings, int(repeats.sum()), capacity)
        ends = repeated_ends(network, repeats, settings.seed)
        job = self._job(Multigraph(ends, network.num_nodes, level), settings)
        record = self.checkpoint.records.get(name) if self.checkpoint else None
        if record is None:
            # Hosts may round differently, and all must have the very same start.
            lengths = (settings.num_warmup, settings.num_samples)
            record = from_first_process(partial(chains.begin, job, starts, capacity, *lengths))
        length = 0
        wanted: int = settings.num_samples
        while wanted > length:
            record = self._advance(name, title, job, record, record.num_warmup + wanted)
            length, title = wanted, "Drawing on"
            wanted = from_first_process(partial(next_length, record, length, budget))
        counts = repeats.astype(np.int32)
        return Sample(network, spec, counts, ends, record, level, settings.defaults)

    def extend(self, sample: Sample, settings: Settings, num_samples: int) -> Sample:
        job, record = self._job(sample.graph, replace(settings, spec=sample.spec)), sample.record
        record = self._advance("main", "Extending", job, record, record.iteration + num_samples)
        return replace(sample, record=record)

    def first_block_limit(self, settings: Settings) -> int:
        """How many blocks a run can have before its capacity must grow."""
        capacity = self._first_capacity(settings)
        return min(capacity // Structure.of(settings.spec).slots_per_block, settings.max_blocks)

    def _first_capacity(self, settings: Settings) -> int:
        return self._opening(settings).capacity

    def _opening(self, settings: Settings) -> Opening:
        assert settings.num_chains is not None
        sizes = (self.whole.num_edges, self._num_linked(), settings.num_chains)
        return Opening.of(settings.spec, *sizes, settings.init_blocks, settings.max_blocks)

    def _num_linked(self, sides: int = 1) -> int:
        """The nodes that have an edge, counted once for each side that they are on."""
        sent, received = (
            np.bincount(end, minlength=self.whole.num_nodes) > 0 for end in edges_of(self.whole)[:2]
        )
        return int((sent | received).sum() + (sides - 1) * (sent & received).sum())

    def _padding(self, settings: Settings) -> int:
        """A tiny network's draws differ from a padded one's, and must not depend on the trials."""
        if self.whole.num_edges > TINY_EDGES:
            return self.padded_edges
        own = int(to_counts(edges_of(self.whole).weight, settings.weights).sum())
        return own if own <= TINY_EDGES else self.padded_edges

    def _job(self, graph: Multigraph, settings: Settings) -> chains.Job:
        opening = self._opening(settings)
        return chains.Job(
            graph=graph,
            spec=settings.spec,
            seed=settings.seed,
            max_blocks=settings.max_blocks,
            most_kept=_most_kept(len(graph.ends), len(opening.blocks)),
            placement=self.placement,
            scale=self.whole.num_edges,
            least=(self._padding(settings), self._num_linked(Structure.of(settings.spec).sides)),
            seated=settings.sampler == "tables",
            starts_low=opening.starts_low,
        )

    def _advance(
        self, name: str, title: str, job: chains.Job, record: Record, until: int
    ) -> Record:
        columns = record.capacity // Structure.of(job.spec).sides
        sizes = (max(len(job.graph.ends), job.least[0]), job.least[1], columns)
        require_room(job.placement, record.num_chains, *sizes)
        shown = self.progress_bar and record.iteration < until and is_first_process()
        if self.checkpoint and not record.iteration:
            self.checkpoint.note(name, record)
        with showing(title, record.iteration, until, shown) as update:
            try:
                for record in chains.advance(job, record, until):  # noqa: B020
                    update(record)
                    if self.checkpoint:
                        self.checkpoint.note(name, record)
            finally:
                # At a run's end too, since Ctrl-C may come during the work between two runs.
                if self.checkpoint:
                    self.checkpoint.write()
        return record


def _most_kept(num_repeated_edges: int, num_chains: int) -> int:
    """Whole draws per chain. Each takes 4 bytes an edge, and time whenever pairs are scored.

    So more than four chains share the draws of four. The draws of a tiny network differ most from
    one another, so it needs more of them.
    """
    usual = min(max(4_000_000 // num_repeated_edges, 7), 40)
    of_four = max(usual, min(16_000 // num_repeated_edges, 160))
    return max(4 * of_four // max(num_chains, 4), 1)


def _check_size(network: Network, settings: Settings, num_repeated: int, capacity: int) -> None:
    """Refuse at once what would run out of memory, or of 32-bit positions, later."""
    cells = num_counts(network.num_nodes, capacity)
    way_out = "Use fewer chains (num_chains) or blocks (max_blocks)."
    if num_repeated > 2 * network.num_edges:
        way_out = "Use weights 'log' or 'binary'."
    assert settings.num_chains is not None
    kept = (
        (_most_kept(num_repeated, settings.num_chains) + 2) * 4 * (num_repeated + network.num_nodes)
    )
    per_chain = 8 * cells + 16 * num_repeated + 2 * kept
    if settings.sampler == "tables":
        # The seating by edge and by table, and an epoch's uniforms and sorted ends.
        per_chain += 150 * num_repeated
    needed = 100 * num_repeated + settings.num_chains * per_chain
    what = f"A fit of {num_repeated:,} repeated edges with weights {settings.weights!r}"
    require_memory(needed, what, way_out)
