"""Whether default fits need the share move: python -m inference.sampling.share_move FOLDER ...

For the train.csv of each folder, the AUC-PR of `score` on an eighth of its edges, with and without
the move. Both fits of a seed have the same start and the same hidden edges, so `gain` is a mean of
paired differences, and `error` its standard error.
"""

import argparse
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish
from inference.sampling.warm_up import validation_auc_pr
from ndmdnd_jax.inference.schedule import SHARES_EVERY, Plan, Schedule

_USUAL = Schedule.at


def with_shares(schedule: Schedule, iteration: int) -> Plan:
    is_due = iteration >= 0 and iteration % SHARES_EVERY == 0
    return _USUAL(schedule, iteration)._replace(shares=is_due)


def by_seed(network: nd.Network, num_seeds: int) -> np.ndarray:
    usual = {"num_chains": None, "num_samples": None}
    return np.array([validation_auc_pr(network, {}, seed, **usual) for seed in range(num_seeds)])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    rows = []
    for folder in options.folders:
        network = nd.read_network(folder / "train.csv")
        lacking = by_seed(network, options.seeds)
        with patch.object(Schedule, "at", with_shares):
            having = by_seed(network, options.seeds)
        gain = having - lacking
        rows.append(
            {"network": folder.name, "with": having.mean(), "without": lacking.mean()}
            | {"gain": gain.mean(), "error": gain.std(ddof=1) / np.sqrt(len(gain))}
        )
        publish(pd.DataFrame(rows), options.out / "share_move.csv")


if __name__ == "__main__":
    main()
