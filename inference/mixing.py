"""What each move is worth for its time: python -m inference.mixing sampling|warm-up.

sampling: one fit is warmed up, and then continued under each schedule in turn. It gives effective
samples per second of processor time, summed over the chains, each taken on its own.

warm-up: whole fits, whose warm-up proposes splits and merges more or less often. It gives the
blocks found from a start of two, and AUC-PR on a tenth of the edges.

Both take a planted network, and with --real FOLDER ... the train.csv of each folder.
"""

import argparse
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish
from ndmdnd_jax.evaluation.inner import inner_pairs
from ndmdnd_jax.evaluation.splits import hold_out
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.inference import schedule
from ndmdnd_jax.models.planted import planted_network
from ndmdnd_jax.support import arviz_compat

NEVER = 10**9
OPTIONS = {"weights": "binary", "calibrate": False, "progress_bar": False}
TRACES = ("log_lik", "num_blocks", "num_block_pairs")
# The schedule's constants, and the batch size as a part of the tuned one.
SAMPLING = {
    **{
        f"split-merge every {n}": ({"SPLIT_MERGE_EVERY": n, "_EDGES_PER_GAP": 1e-9}, 1)
        for n in (1, 4, 16)
    },
    "no split-merge": ({"SPLIT_MERGE_EVERY": NEVER, "_EDGES_PER_GAP": 1e-9}, 1),
    "no share move": ({"SHARES_EVERY": NEVER}, 1),
    "a quarter of the batch size": ({}, 0.25),
}


def scheduled(constants: dict[str, int]) -> Any:
    return patch.dict(vars(schedule), constants)


def sampling_rows(network: nd.Network, options: argparse.Namespace) -> Iterator[dict]:
    warm = nd.fit(network, num_samples=200, **OPTIONS)
    for name, (constants, batch) in SAMPLING.items():
        record = posterior_of(warm).sample.record
        record = replace(record, batch_size=int(batch * record.batch_size))
        fit = nd.Fit(replace(posterior_of(warm).sample, record=record), warm.settings, {})
        with scheduled(constants):
            fit.extend(20, progress_bar=False)
            start = time.process_time()
            fit.extend(options.num_samples, progress_bar=False)
            seconds = time.process_time() - start
        row = {"schedule": name, "seconds": seconds}
        for trace in TRACES:
            chains = posterior_of(fit).sample.trace(trace)[:, None, -options.num_samples :]
            row[trace] = sum(map(arviz_compat.ess, chains)) / seconds
        yield row


def warm_up_rows(network: nd.Network, options: argparse.Namespace) -> Iterator[dict]:
    rng = np.random.default_rng(0)
    pairs = inner_pairs(hold_out(network, network.num_edges // 10, rng), rng)
    nd.fit(pairs.split.train, num_warmup=20, num_samples=1, **OPTIONS)  # to compile
    for every in (1, 2, 4, NEVER):
        row = {"split_merge_every": "never" if every == NEVER else every}
        with scheduled({"WARMUP_SPLIT_MERGE_EVERY": every}):
            start = time.process_time()
            usual = posterior_of(nd.fit(pairs.split.train, **OPTIONS)).sample
            row["seconds"] = time.process_time() - start
            from_two = posterior_of(nd.fit(pairs.split.train, init_blocks=2, **OPTIONS)).sample
        for name, sample in (("", usual), ("_from_two", from_two)):
            row[f"num_blocks{name}"] = sample.trace("num_blocks").mean()
            row[f"auc_pr{name}"] = pairs.labelled.areas(pairs.scores(sample))["auc_pr"]
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("phase", choices=["sampling", "warm-up"])
    parser.add_argument("--real", type=Path, nargs="+", default=[])
    parser.add_argument("--num-samples", type=int, default=1000)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    networks = {"planted": planted_network(10, 500, 3000).network}
    networks |= {folder.name: nd.read_network(folder / "train.csv") for folder in options.real}
    study, rows = sampling_rows if options.phase == "sampling" else warm_up_rows, []
    for name, network in networks.items():
        rows += [{"network": name} | row for row in study(network, options)]
        publish(pd.DataFrame(rows), options.out / f"mixing_{options.phase}.csv")


if __name__ == "__main__":
    main()
