"""Do batches mix as well as one edge at a time? python -m inference.batch_mixing EDGES.

From one warmed-up chain, with its weights held fixed, it runs sweeps alone at each batch size. A
batch of one is the plain Gibbs sweep. The figure is the effective sample size per sweep of an edge
end's block, averaged over a sample of the ends. An end that never moves counts as one draw in all.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish
from inference.single_chain import SingleChain
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.inference.devices.placement import choose_placement
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support import arviz_compat

NUM_WATCHED = 3000


def mixing_at(sample: Sample, batch_size: int, num_sweeps: int) -> dict[str, float]:
    placement = choose_placement("cpu").for_chains(1)
    start = sample.record.current[0]
    chain = SingleChain(sample.graph, sample.spec, start, placement, batch_size)
    watched = np.random.default_rng(0).integers(sample.ends.size, size=NUM_WATCHED)
    blocks, accepted = [], []
    for iteration in range(num_sweeps):
        stats = chain.move("sweep", iteration)
        blocks.append(np.asarray(chain.own[1].block[0, watched]))
        accepted.append(stats["acceptance_rate"])
    traces = np.transpose(blocks)
    sizes = [arviz_compat.ess(each[None]) if np.ptp(each) else 1 for each in traces]
    per_sweep = pd.Series(sizes) / num_sweeps
    return {
        "batch": batch_size,
        "accepted": np.mean(accepted),
        "ess_per_sweep": per_sweep.mean(),
        "standard_error": per_sweep.sem(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edges", type=Path, help="a network's file")
    parser.add_argument("--blocks", type=int, nargs="+", default=[64, 128])
    parser.add_argument("--num-sweeps", type=int, default=60)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    network, rows = nd.read_network(options.edges), []
    short = {"num_chains": 1, "num_warmup": 40, "num_samples": 1, "calibrate": False}
    for blocks in options.blocks:
        fit = nd.fit(network, weights="binary", max_blocks=blocks, progress_bar=False, **short)
        sample = posterior_of(fit).sample
        for size in (1, sample.record.batch_size):
            rows.append({"blocks": blocks} | mixing_at(sample, size, options.num_sweeps))
        publish(pd.DataFrame(rows), options.out / "batch_mixing.csv")


if __name__ == "__main__":
    main()
