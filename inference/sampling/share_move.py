"""Whether default fits need the share move: python -m inference.sampling.share_move FOLDER ...

For the train.csv of each folder, it gives the AUC-PR of `score` on an eighth of its edges. For
"planted", it gives whether a fit finds holders who link like others and have three times their
stakes. Both fits of a seed have the same data and start, so `gain` is a mean of paired differences,
and `error` its standard error.
"""

import argparse
import warnings
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.accuracy.stake_size import groups_found, planted_within_a_block
from inference.common import publish
from inference.sampling.warm_up import validation_auc_pr
from ndmdnd_jax.inference.schedule import Plan, Schedule

_USUAL = Schedule.at


def without_shares(schedule: Schedule, iteration: int) -> Plan:
    return _USUAL(schedule, iteration)._replace(shares=False)


def finds_the_group(seed: int) -> float:
    fit = nd.fit(
        planted_within_a_block(3, seed + 1), calibrate=False, progress_bar=False, seed=seed
    )
    return float(len(set(groups_found(fit))) == 5)


def auc_pr(folder: Path, seed: int) -> float:
    network = nd.read_network(folder / "train.csv")
    return validation_auc_pr(network, {}, seed, num_chains=None, num_samples=None)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    measures = {folder.name: partial(auc_pr, folder) for folder in options.folders}
    rows = []
    for name, measure in ({"planted": finds_the_group} | measures).items():
        having = np.array([measure(seed) for seed in range(options.seeds)])
        with patch.object(Schedule, "at", without_shares):
            lacking = np.array([measure(seed) for seed in range(options.seeds)])
        gain = having - lacking
        rows.append(
            {"network": name, "with": having.mean(), "without": lacking.mean()}
            | {"gain": gain.mean(), "error": gain.std(ddof=1) / np.sqrt(len(gain))}
        )
        publish(pd.DataFrame(rows), options.out / "share_move.csv")


if __name__ == "__main__":
    main()
