"""Where chains run. Every state has a leading axis over the chains of its group."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any
from uuid import uuid4

import jax
import numpy as np
from jax.experimental import multihost_utils
from jax.sharding import Mesh, NamedSharding

from ndmdnd_jax.inference.devices.hosts import from_first_process
from ndmdnd_jax.inference.devices.shards import SHARDS
from ndmdnd_jax.inference.numerics.arrays import ceil_div
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.threads import num_cores

CHAINS = "chains"
# The widest vectors make the moves a little faster, and fewer passes compile them sooner.
_CPU_OPTIONS: dict[str, Any] = {
    "xla_cpu_prefer_vector_width": 512,
    "xla_llvm_disable_expensive_passes": True,
    "xla_disable_hlo_passes": "cse_barrier_expander",  # JAX 0.10 would drop `arrays.stored`
}


@dataclass(frozen=True)
class Placement:
    """The devices form rows of `shards`, and a chain lives on one row.

    A group is the chains that one call moves. On CPUs that is one chain for each row. Accelerators
    take all chains as one group, and vectorise those that share a row.
    """

    devices: tuple[Any, ...]
    on_cpu: bool
    shards: int = 1

    @property
    def num_rows(self) -> int:
        return len(self.devices) // self.shards

    @cached_property
    def mesh(self) -> Mesh:
        return Mesh(np.reshape(self.devices, (-1, self.shards)), (CHAINS, SHARDS))

    @property
    def num_threads(self) -> int:
        """Devices that talk to each other must all get their calls in one order."""
        return num_cores() if len(self.devices) == 1 else 1

    @property
    def compiler_options(self) -> dict[str, Any] | None:
        return _known_cpu_options() if self.on_cpu else None

    def even(self, size: int) -> int:
        """The next size that the shards can share evenly."""
        return ceil_div(size, self.shards) * self.shards

    def for_chains(self, num_chains: int) -> "Placement":
        """Without the rows that would save no time. With several processes all must take part."""
        if jax.process_count() > 1:
            return self
        rows = ceil_div(num_chains, ceil_div(num_chains, self.num_rows))
        return replace(self, devices=self.devices[: rows * self.shards])

    def groups(self, num_chains: int) -> list[list[int]]:
        """The chains in order. Copies fill the last group, and are to be dropped from results."""
        size = self.num_rows * (1 if self.on_cpu else ceil_div(num_chains, self.num_rows))
        return np.resize(np.arange(num_chains), (ceil_div(num_chains, size), size)).tolist()

    def over_chains(self, move: Callable[..., Any], specs: tuple[Any, Any]) -> Callable[..., Any]:
        """Map `move(own, shared)` over the leading axis of `own`. `specs` says how both are cut."""

        def single(own: Any, shared: Any) -> Any:
            result = move(jax.tree.map(lambda array: array[0], own), shared)
            return jax.tree.map(lambda array: array[None], result)

        on_row = single if self.on_cpu else jax.vmap(move, (0, None))
        if len(self.devices) == 1:
            return on_row
        results = (specs[0], jax.P(CHAINS))
        mapped = jax.shard_map(
            on_row, mesh=self.mesh, in_specs=specs, out_specs=results, check_vma=False
        )
        if self.on_cpu and self.shards > 1 and jax.process_count() > 1:
            # In JAX 0.12, CPU processes hang in an exchange if their programs differ in name, or
            # if one has its program from the persistent cache. A new name is never found there.
            mapped.__name__ = from_first_process(lambda: f"move_{uuid4().hex}")
        return mapped

    def put(self, arrays: Any, specs: Any) -> Any:
        """Every process gives the whole arrays, and its devices take their parts."""
        if len(self.devices) == 1:
            return jax.device_put(arrays, self.devices[0])

        def place(spec: Any, array: Any) -> Any:
            sharding = NamedSharding(self.mesh, spec)
            return jax.make_array_from_callback(array.shape, sharding, array.__getitem__)

        return jax.tree.map(place, jax.tree.broadcast(specs, arrays), arrays)

    def get(self, arrays: Any) -> Any:
        """Every process gets the whole arrays."""
        if jax.process_count() == 1:
            return jax.device_get(arrays)
        return multihost_utils.process_allgather(arrays, tiled=True)


@cache
def _known_cpu_options() -> dict[str, Any] | None:
    """XLA refuses an option that it no longer has, and the moves are right without these."""
    try:
        jax.jit(lambda: 0).lower().compile(_CPU_OPTIONS)
    except jax.errors.JaxRuntimeError:
        return None
    return _CPU_OPTIONS


def choose_placement(device: str, shards: int = 1, sampler: str = "minibatch") -> Placement:
    """All devices of one kind, in every process. `device` is "auto", "cpu" or "gpu"."""
    if sampler == "tables":
        if device == "gpu" or shards > 1:
            raise InputError(
                "sampler 'tables' moves one edge at a time, on one CPU core per chain. "
                "Leave out device and shards, or use sampler 'minibatch'."
            )
        device = "cpu"
    try:
        devices = tuple(jax.devices(None if device == "auto" else device))
    except RuntimeError:
        way_out = "Install the package's 'cuda' extra, or use device 'cpu'."
        raise InputError(
            f"JAX sees no {device}. {way_out if device == 'gpu' else 'Check JAX_PLATFORMS.'}"
        ) from None
    if len(devices) % shards:
        raise InputError(
            f"shards={shards} does not divide the number of {devices[0].platform} devices that JAX "
            f"sees, which is {len(devices)}. Choose a number that does, such as 1."
        )
    return Placement(devices, devices[0].platform == "cpu", shards)
