"""What test_devices.py runs in other processes, since JAX fixes its devices when it starts."""

import pickle
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import jax
import jaxlib._jax

import ndmdnd_jax as nd


def as_accelerators(folder):
    """Extend a fit on CPU devices that do all as GPUs would, and again with a wrong prior."""
    jax.config.update("jax_num_cpu_devices", 2)
    from ndmdnd_jax.fitting import result
    from ndmdnd_jax.inference import chains

    choose, make_prior = result.choose_placement, chains.make_prior
    result.choose_placement = lambda *given: replace(choose(*given), on_cpu=False)
    jax.lax.platform_dependent = lambda *arguments, cpu, default: default(*arguments)

    def wrong_prior(*given):
        prior = make_prior(*given)
        return prior._replace(rate=prior.rate._replace(tau_node=prior.rate.tau_node + 200))

    def extended(num_samples):
        fit = nd.load(folder / "fit.nc").extend(num_samples, progress_bar=False, shards=2)
        return {name: trace[:, -num_samples:] for name, trace in fit._sample.record.traces.items()}

    with patch.object(chains, "make_prior", wrong_prior):
        broken = extended(4)
    return extended(12), broken


def as_host(folder, port, number):
    """Two processes of three devices give rows of two: one in each, and one across both."""
    jax.config.update("jax_num_cpu_devices", 3)
    # Left alone, the collectives listen on the address of the machine's name.
    jaxlib._jax.make_gloo_tcp_collectives = partial(
        jaxlib._jax.make_gloo_tcp_collectives, hostname="127.0.0.1"
    )
    address = f"127.0.0.1:{port}"
    jax.distributed.initialize(
        address, 2, number, coordinator_bind_address=address, cluster_detection_method="deactivate"
    )
    network, options = pickle.loads((folder / "given").read_bytes())
    fit = partial(nd.fit, network, shards=2, checkpoint=folder / f"progress{number}.nc", **options)
    fitted, refusals = fit(), []
    for mistake in ({}, {"seed": number}):
        try:
            fit(**mistake)
        except nd.InputError as refusal:
            refusals.append(str(refusal))
    return fitted._sample.record, fit(resume=True)._sample.record, refusals


if __name__ == "__main__":
    # These runs are short, and compiling is most of their time.
    jax.config.update("jax_disable_most_optimizations", True)
    result, name, *numbers = sys.argv[1:]
    outcome = globals()[name](Path(result).parent, *map(int, numbers))
    Path(result).write_bytes(pickle.dumps(outcome))
