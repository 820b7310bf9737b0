"""Time and peak memory as networks grow: python -m inference.speed.scale.

Each size runs in a process of its own, on ten edges per node. The fit is one chain with at most 64
blocks. It is short, but runs every move, trains the link layer, and at ten million edges keeps as
many whole draws as a default fit would. So a longer one needs no more memory.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish
from inference.speed.isolated import isolated, peak_gb
from inference.speed.sweep_speed import Chain, planted_ends

NUM_BLOCKS, NUM_PAIRS = 64, 1_000_000
SHORT = {"preset": "fast", "num_chains": 1, "num_warmup": 3, "num_samples": 7}


def time_sweep(num_edges: int, device: str) -> dict[str, float]:
    chain = Chain(num_edges // 10, num_edges, NUM_BLOCKS, device)
    chain.moves = ["sweep"]
    chain.iterate(0)
    rounds = range(max(10_000_000 // num_edges, 3))
    figures = pd.DataFrame([chain.iterate(1 + each) for each in rounds]).median()
    return {"sweep_seconds": figures["sweep"] * num_edges / 1e9}


def time_fit(num_edges: int, device: str) -> dict[str, float]:
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    ends = planted_ends(num_edges // 10, num_edges, NUM_BLOCKS)
    network = nd.read_network(pd.DataFrame(ends, columns=["source", "target"]), unweighted=True)
    del ends
    start = time.perf_counter()
    fit = nd.fit(network, **SHORT, device=device, progress_bar=False)
    figures = {"fit_seconds": time.perf_counter() - start, "fit_peak_gb": peak_gb()}
    pairs = np.random.default_rng(0).choice(network.nodes, (2, NUM_PAIRS))
    start = time.perf_counter()
    fit.score(*pairs)
    figures["score_million_seconds"] = time.perf_counter() - start
    fit.labels()
    with tempfile.TemporaryDirectory() as folder:
        fit.save(Path(folder, "fit.nc"))
    figures["with_labels_and_save_gb"] = peak_gb()
    start = time.perf_counter()
    fit.communities()
    figures["communities_seconds"] = time.perf_counter() - start
    return figures | {"with_communities_gb": peak_gb()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, nargs="+", default=[10**5, 10**6, 10**7])
    parser.add_argument("--device", default="cpu", choices=["cpu", "gpu"])
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    rows = [{"edges": num_edges} for num_edges in options.edges]
    for measure in (time_sweep, time_fit):
        for row in rows:
            row |= isolated(measure, row["edges"], options.device)
        publish(pd.DataFrame(rows), options.out / "scale.csv")


if __name__ == "__main__":
    main()
