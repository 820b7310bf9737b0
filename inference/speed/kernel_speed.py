"""One chain of the kernel beside one of `fit`: python -m inference.speed.kernel_speed FOLDER."""

import sys
import time
from pathlib import Path

import jax

import ndmdnd_jax as nd
from inference.common import read_whole
from ndmdnd_jax.models.spec import ADAPTIVE_PRIORS
from ndmdnd_jax.network.network import edges_of

NUM_WARMUP, NUM_SAMPLES = 80, 40
MODEL = {"node_prior": "adaptive", "separate_roles": True}


def main(folder: Path) -> None:
    network = read_whole(folder)
    source, target, _ = edges_of(network)
    kernel, data = nd.CollapsedGibbs(nd.models.ndmdnd), {"source": source, "target": target}
    arguments = ((len(source),), data | MODEL | ADAPTIVE_PRIORS)
    state = kernel.init(jax.random.key(0), NUM_WARMUP, None, *arguments)
    run = jax.jit(
        lambda first: jax.lax.fori_loop(
            0, NUM_WARMUP + NUM_SAMPLES, lambda _, each: kernel.sample(each), first
        )
    )
    options = {"num_chains": 1, "num_warmup": NUM_WARMUP, "num_samples": NUM_SAMPLES} | MODEL
    calls = {
        "kernel": lambda: jax.block_until_ready(run(state)),
        "fit": lambda: nd.fit(
            network, weights="binary", calibrate=False, progress_bar=False, **options
        ),
    }
    for name, call in calls.items():
        for turn in ("first", "again"):
            start = time.perf_counter()
            call()
            print(f"{name}, {turn}: {time.perf_counter() - start:.1f} s", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
