"""One chain whose moves a study calls itself, to time them or to watch them."""

import os

import jax
import numpy as np

from ndmdnd_jax.inference.devices.placement import Placement
from ndmdnd_jax.inference.edges import Multigraph, lay_out
from ndmdnd_jax.inference.kernels import MOVES, Shared, Sizes, kernel
from ndmdnd_jax.inference.packing import to_state
from ndmdnd_jax.inference.priors import Structure, make_prior
from ndmdnd_jax.inference.record import Snapshot
from ndmdnd_jax.inference.schedule import LEAST_EVIDENCE
from ndmdnd_jax.models.spec import ModelSpec
from ndmdnd_jax.support.threads import in_threads


def keep_to_one_core() -> None:
    """Call it before JAX sizes its thread pool, whose waiting would count as a move's time."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


class SingleChain:
    """It starts at `snapshot`, and sweeps in batches of `batch_size`. `sizes` overrides `Sizes`.

    An accelerator moves `copies` of it at once.
    """

    def __init__(
        self,
        graph: Multigraph,
        spec: ModelSpec,
        snapshot: Snapshot,
        placement: Placement,
        batch_size: int,
        copies: int = 1,
        **sizes: int,
    ) -> None:
        layout = lay_out(graph, 0, Structure.of(spec).sides, dealt=not placement.on_cpu)
        chosen = Sizes.of(batch_size, len(graph.ends), len(layout.edges.node) // 2, placement)
        chosen = chosen._replace(**sizes)
        self._moves = {name: kernel(name, Structure.of(spec), chosen, placement) for name in MOVES}
        where = placement.devices[0]
        own = (np.array([1, 2], np.uint32), to_state(snapshot, layout, placement.on_cpu))
        self.own = jax.device_put(
            jax.tree.map(lambda array: np.stack([array] * copies), own), where
        )
        prior = make_prior(spec, graph.num_nodes, snapshot.capacity)
        tuning = (np.int32(0), np.int32(batch_size), np.float32(0), np.float32(LEAST_EVIDENCE))
        self._shared = jax.device_put(Shared(layout.edges, prior, *tuning), where)

    def compile(self, names: list[str]) -> None:
        """Side by side, and not each at its first turn."""
        programs = in_threads(
            lambda n: self._moves[n].lower(self.own, self._shared).compile(), names
        )
        self._moves |= zip(names, programs, strict=True)

    def move(self, name: str, iteration: int) -> dict[str, float]:
        """Make one move, wait for it to end, and give its statistics."""
        shared = self._shared._replace(iteration=np.int32(iteration))
        self.own, stats = jax.block_until_ready(self._moves[name](self.own, shared))
        return {
            label: float(value)
            for labels, values in stats.items()
            for label, value in zip(labels, np.asarray(values)[0], strict=True)
        }
