"""The recorded quantities of a sample, as ArviZ's groups."""

import numpy as np
import xarray as xr

from ndmdnd_jax.posterior.sample import Sample

_COUNTS = ("num_blocks", "num_block_pairs")
# Not every fit has these.
_OPTIONAL = ("effective_blocks", "discount", "discount_receivers", "gamma_node_receivers")


def trace_groups(sample: Sample) -> dict[str, xr.Dataset]:
    """`posterior` and `sample_stats`. A move's rate is NaN in a draw where it did not run."""
    record = sample.record
    coords = {"chain": np.arange(record.num_chains), "draw": np.arange(record.num_samples)}
    optional = [name for name in _OPTIONAL if name in record.traces]
    posterior = {name: sample.trace(name).astype(np.int64) for name in _COUNTS} | {
        name: sample.trace(name) for name in ("log_lik", *sample.spec.learned, *optional)
    }
    rates = {name: sample.trace(name) for name in record.traces if name.endswith("acceptance_rate")}
    stats = {name: rate for name, rate in rates.items() if not np.isnan(rate).all()}
    return {
        group: xr.Dataset({k: (("chain", "draw"), v) for k, v in variables.items()}, coords)
        for group, variables in (("posterior", posterior), ("sample_stats", stats))
    }
