"""What some constants of warm-up buy: python -m inference.sampling.warm_up [--real FOLDER ...].

A row changes one constant: `NOISE` or `NOISE_DEGREE` of `inference/start.py`, or `MERGING_UNTIL`,
`LEAST_EVIDENCE`, `SHARES_EVERY`, `WARM_UP_GLOBALS_EVERY` or `SPLIT_BONUS` of
`inference/schedule.py`. It gives the mean effective number of blocks on planted networks, and for
the train.csv of each folder the AUC-PR on an eighth of its edges. `cpu_seconds` is for the whole
row, compiling aside.
"""

import argparse
import time
import warnings
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish
from ndmdnd_jax.evaluation.metrics import Labelled
from ndmdnd_jax.evaluation.splits import hold_out, non_edges
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.inference import schedule, start
from ndmdnd_jax.models.planted import planted_network
from ndmdnd_jax.posterior.links.edge_set import EdgeSet

CHANGES: dict[str, dict[str, float]] = {
    "as it is": {},
    "no noise": {"NOISE": 0},
    "the same noise at any degree": {"NOISE_DEGREE": 0},
    "no merges": {"MERGING_UNTIL": 0},
    "merges end half way": {"MERGING_UNTIL": 0.5},
    "half the evidence": {"LEAST_EVIDENCE": 6},
    "three times the evidence": {"LEAST_EVIDENCE": 36},
    "no share move": {"SHARES_EVERY": 10**9},
    "every global update": {"WARM_UP_GLOBALS_EVERY": 1},
}
# From two blocks, on the planted network alone.
LOW_START: dict[str, dict[str, float]] = {
    "from 2 blocks": {},
    "from 2 blocks, no bonus": {"SPLIT_BONUS": 0},
}
# A set length, so that no row draws on.
OPTIONS = {"num_chains": 4, "num_samples": 30, "calibrate": False, "progress_bar": False}


def fitted(network: nd.Network, change: dict[str, float], **options: Any) -> nd.Fit:
    module = start if set(change) <= set(vars(start)) else schedule
    assert set(change) <= set(vars(module))
    with patch.dict(vars(module), change):
        return nd.fit(network, **OPTIONS | options)


def effective_blocks(fit: nd.Fit) -> float:
    return float(posterior_of(fit).sample.trace("effective_blocks").mean())


def validation_auc_pr(
    network: nd.Network, change: dict[str, float], seed: int = 0, **options: Any
) -> float:
    rng = np.random.default_rng(seed)
    split = hold_out(network, network.num_edges // 8, rng)
    pairs, is_link = split.against(non_edges(network, "uniform", 50_000, rng))
    seen = EdgeSet(split.train).both_seen(*pairs)
    fit = fitted(split.train, change, weights="levels", seed=seed, **options)
    score = posterior_of(fit).links.scorer(*pairs)
    return Labelled(is_link[seen]).areas(score[seen])["auc_pr"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--real", type=Path, nargs="+", default=[])
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    planted = {f"planted_{k}": planted_network(k, 300, 4000, seed=3).network for k in (1, 4)}
    real = {folder.name: nd.read_network(folder / "train.csv") for folder in options.real}

    def row(change: dict[str, float], **given: Any) -> dict[str, float]:
        began = time.process_time()
        fits = {k: fitted(each, change, weights="binary", **given) for k, each in planted.items()}
        found = {name: effective_blocks(fit) for name, fit in fits.items()}
        if given:
            return found
        found |= {name: validation_auc_pr(network, change) for name, network in real.items()}
        return found | {"cpu_seconds": time.process_time() - began}

    row({})  # to compile
    rows = [{"change": name} | row(change) for name, change in CHANGES.items()]
    rows += [{"change": name} | row(change, init_blocks=2) for name, change in LOW_START.items()]
    publish(pd.DataFrame(rows), options.out / "warm_up.csv")


if __name__ == "__main__":
    main()
