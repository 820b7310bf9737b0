"""Do blocks get names from attributes that mean nothing?

    python -m inference.accuracy.block_names FOLDER FITS [--shuffles 200]

FOLDER has a folder per network, with a table of nodes as attributes.csv or labels.csv. FITS keeps
their fits as NETWORK-0.nc, as the benchmark's `--fits` does. One that is not there is made.

Rows are shuffled among the nodes that have one. That is a harder test than a shuffle among all
nodes, which would leave most blocks with too few values to be named at all.

    named                    the blocks of the default cut that the true attributes name
    named_finest             the same for the finest cut
    shuffles_with_a_row      those in which `describe_blocks` has any row for the default cut
    shuffles_with_a_name     those in which a block of the default cut is named
    finest_with_a_name       the same for the finest cut
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.benchmark.fits import Fits
from inference.common import publish, read_whole
from ndmdnd_jax.grouping.describing import categories_of, over_represented
from ndmdnd_jax.grouping.naming import names_from_attributes


def described(attributes: pd.DataFrame, labels: pd.Series) -> tuple[int, int]:
    """The number of rows in the table of values, and of the blocks that they name."""
    table = over_represented(categories_of(attributes.reindex(labels.index)), labels.to_numpy())
    return len(table), len(names_from_attributes(table, labels.to_numpy()))


def measure(fit: nd.Fit, attributes: pd.DataFrame, num_shuffles: int) -> dict[str, Any]:
    rng = np.random.default_rng(0)
    attributes = attributes[attributes.index.isin(fit.network.nodes)]
    default, finest = fit.labels(), fit.labels(fit.levels()["num_blocks"].max())
    found = np.zeros(3, int)
    for _ in range(num_shuffles):
        shuffled = attributes.set_axis(rng.permutation(attributes.index))
        found += np.array([*described(shuffled, default), described(shuffled, finest)[1]]) > 0
    return {
        "blocks": default.max() + 1,
        "named": described(attributes, default)[1],
        "blocks_finest": finest.max() + 1,
        "named_finest": described(attributes, finest)[1],
        "shuffles_with_a_row": found[0],
        "shuffles_with_a_name": found[1],
        "finest_with_a_name": found[2],
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("fits", type=Path)
    parser.add_argument("--shuffles", type=int, default=200)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    rows = []
    for path in sorted(
        [*options.folder.glob("*/attributes.csv"), *options.folder.glob("*/labels.csv")]
    ):
        fit = Fits(options.fits).get(read_whole(path.parent), f"{path.parent.name}-0")
        table = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""], index_col=0)
        rows.append({"network": path.parent.name} | measure(fit, table, options.shuffles))
    publish(pd.DataFrame(rows), options.out / "block_names.csv")


if __name__ == "__main__":
    main()
