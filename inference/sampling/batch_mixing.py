"""How well does each kind of sweep mix? python -m inference.sampling.batch_mixing EDGES.

From one warmed-up chain, with its parameters held fixed, it runs sweeps alone: with the exact draw
from all block pairs, and with the step that pivots on each end. `--single` adds batches of one
edge, which are the plain Gibbs sweep, and slow. The figure is the effective sample size of an edge
end's block, averaged over a sample of the ends. An end that never moves counts as one draw in all.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish
from inference.sampling.single_chain import SingleChain, keep_to_one_core
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.inference.devices.placement import choose_placement
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support import arviz_compat

NUM_WATCHED = 3000


def mixing_at(sample: Sample, batch_size: int, pivot: bool, num_sweeps: int) -> dict[str, float]:
    placement = choose_placement("cpu").for_chains(1)
    start = sample.record.current[0]
    chain = SingleChain(
        sample.graph,
        sample.spec,
        start,
        placement,
        batch_size,
        dense=0 if pivot else start.capacity,
    )
    chain.move("sweep", num_sweeps)  # to compile
    watched = np.random.default_rng(0).integers(sample.ends.size, size=NUM_WATCHED)
    blocks, accepted, began = [], [], time.process_time()
    for iteration in range(num_sweeps):
        stats = chain.move("sweep", iteration)
        blocks.append(np.asarray(chain.own[1].block[0, watched]))
        accepted.append(stats["acceptance_rate"])
    seconds, traces = time.process_time() - began, np.transpose(blocks)
    sizes = [arviz_compat.ess(each[None]) if np.ptp(each) else 1 for each in traces]
    per_sweep = pd.Series(sizes) / num_sweeps
    return {
        "batch": batch_size,
        "pivot": pivot,
        "accepted": np.mean(accepted),
        "ess_per_sweep": per_sweep.mean(),
        "standard_error": per_sweep.sem(),
        "ess_per_second": np.mean(sizes) / seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edges", type=Path, help="a network's file")
    parser.add_argument("--blocks", type=int, nargs="+", default=[64, 128])
    parser.add_argument("--single", action="store_true", help="also one edge at a time")
    parser.add_argument("--num-sweeps", type=int, default=60)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    keep_to_one_core()
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    network, rows = nd.read_network(options.edges), []
    short = {"num_chains": 1, "num_warmup": 40, "num_samples": 1, "calibrate": False}
    for blocks in options.blocks:
        fit = nd.fit(network, weights="binary", max_blocks=blocks, progress_bar=False, **short)
        sample = posterior_of(fit).sample
        size = sample.record.batch_size
        for kind in [(1, False)] * options.single + [(size, False), (size, True)]:
            rows.append({"blocks": blocks} | mixing_at(sample, *kind, options.num_sweeps))
        publish(pd.DataFrame(rows), options.out / "batch_mixing.csv")


if __name__ == "__main__":
    main()
