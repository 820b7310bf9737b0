"""Samples and records as groups of plain arrays. `docs/saved-format.md` describes them."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ndmdnd_jax.inference.record import Record, Snapshot
from ndmdnd_jax.models.spec import ModelSpec
from ndmdnd_jax.network.levels import level_shares
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.posterior.traces import trace_groups
from ndmdnd_jax.storage.netcdf import Groups
from ndmdnd_jax.storage.network import network_group, read_network_group
from ndmdnd_jax.storage.upgrades.settings import defaults_of_fit, release_of

_SNAPSHOT = "moment"  # the saved name of the dimension
_COUNTERS = ("num_warmup", "batch_size", "stride", "iteration")
_SNAPSHOT_DIMS = {
    "block": ("repeat", "role"),
    "concentrations": ("concentration",),
    "beta": ("side", "node"),
    "unseen": ("role",),
    "log_weights": ("level", "slot"),
    "block_tau": ("slot",),
    "popularity": ("popularity_part",),
}


def sample_groups(sample: Sample) -> dict[str, xr.Dataset]:
    repeated: dict[str, Any] = {
        "repeats": ("edge", sample.repeats),
        "ends": (("repeat", "role"), sample.ends),
    }
    if sample.level is not None:
        repeated["level"] = ("edge", sample.level)
    return trace_groups(sample) | {
        "network": network_group(sample.network)
        .assign(repeated)
        .assign_attrs(release=release_of(sample.defaults)),
        "chains": record_group(sample.record),
    }


def read_sample(groups: Groups, spec: ModelSpec) -> Sample:
    stored = groups["network"]
    repeats, ends = stored["repeats"].to_numpy(), stored["ends"].to_numpy()
    level = stored["level"].to_numpy() if "level" in stored else None
    spec = spec if level is None else replace(spec, level_shares=level_shares(level))
    record = read_record(groups["chains"])
    defaults = defaults_of_fit(int(stored.attrs.get("release", 1)))
    return Sample(read_network_group(stored), spec, repeats, ends, record, level, defaults)


def record_group(record: Record) -> xr.Dataset:
    """Snapshots of the kept draws, and then of the chains' present state."""
    snapshots = [[each.widened(record.capacity) for each in draw] for draw in record.kept]
    snapshots.append(record.current)
    variables = {
        name: (
            (_SNAPSHOT, "chain", *dims),
            np.array([[getattr(each, name) for each in draw] for draw in snapshots]),
        )
        for name, dims in _SNAPSHOT_DIMS.items()
    }
    for name, trace in record.traces.items():
        variables[f"trace_{name}"] = (("chain", "iteration"), trace)
    for name, array in record.extras.items():
        dims = [f"{name}_{axis}" for axis in range(1, array.ndim)]
        variables[f"extra_{name}"] = (("chain", *dims), array)
    return xr.Dataset(variables, attrs={name: getattr(record, name) for name in _COUNTERS})


def read_record(group: xr.Dataset) -> Record:
    arrays = {str(name): array.to_numpy() for name, array in group.data_vars.items()}
    # Format version 1 has the paper's prior, and only the arrays that it needs.
    names = [name for name in Snapshot._fields if name in arrays]
    make: Any = Snapshot if "block_tau" in arrays else Snapshot.plain
    *kept, current = (
        [
            make(*(np.asarray(arrays[name][draw, chain]) for name in names))
            for chain in range(group.sizes["chain"])
        ]
        for draw in range(group.sizes[_SNAPSHOT])
    )
    traces, extras = (
        {name.removeprefix(prefix): v for name, v in arrays.items() if name.startswith(prefix)}
        for prefix in ("trace_", "extra_")
    )
    num_warmup, batch_size, stride, iteration = (int(group.attrs[name]) for name in _COUNTERS)
    return Record(num_warmup, batch_size, stride, current, iteration, kept, traces, extras)
