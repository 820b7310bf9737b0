"""Do blocks get names from attributes that mean nothing?

    python -m inference.accuracy.block_names FOLDER FITS [--shuffles 200]

FOLDER has a folder per network, with a table of nodes as attributes.csv or labels.csv. FITS keeps
their fits as NETWORK-0.nc, as the benchmark's `--fits` does. One that is not there is made.

Rows are shuffled among the nodes that have one. That is a harder test than a shuffle among all
nodes, which would leave most blocks with too few values to be named at all.

    named                    the blocks of the default cut that the true attributes name
    senders                  its blocks that mostly send, such as those of funds
    senders_by_partners      those of them that their partners' attributes name
    shuffles_with_a_name     those in which a block of the default cut is named
    finest_with_a_name       the same for the finest cut
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.benchmark.datasets import Dataset
from inference.benchmark.fits import Fits
from inference.common import publish
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.network.network import attributes_of, edges_of
from ndmdnd_jax.posterior.blocks.naming import Descriptions


def measure(fit: nd.Fit, attributes: pd.DataFrame, num_shuffles: int) -> dict[str, Any]:
    """`attributes` has a row for each node."""
    rng, network, blocks = np.random.default_rng(0), fit.network, posterior_of(fit).blocks
    default, finest = blocks.cut(), blocks.cut(blocks.tree.num_leaves)

    def described(order: np.ndarray) -> Descriptions:
        table = attributes.iloc[order]
        return Descriptions(
            nd.Network(network.nodes, edges_of(network), network.directed, (), table)
        )

    order, known = np.arange(network.num_nodes), np.flatnonzero(attributes.notna().any(axis=1))
    true, found = described(order), np.zeros(2, int)
    for _ in range(num_shuffles):
        order[known] = rng.permutation(known)
        false = described(order)
        found += [bool(false.shared(cut) or false.leanings(cut)) for cut in (default, finest)]
    senders = np.flatnonzero(default.table()["role"] == "sender")
    names = true.names(default)
    leaning = {k for k, each in true.leanings(default).items() if f" {each.value} (" in names[k]}
    return {
        "blocks": default.num_blocks,
        "named": len(set(true.shared(default)) | leaning),
        "senders": len(senders),
        "senders_by_partners": len(set(senders) & leaning),
        "shuffles_with_a_name": found[0],
        "finest_with_a_name": found[1],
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
        network = Dataset(path.parent.name, path.parent, path.parent.name == "football").whole
        fit = Fits(options.fits).get(network, f"{path.parent.name}-0")
        table = attributes_of(nd.read_network(network, attributes=path))
        rows.append({"network": path.parent.name} | measure(fit, table, options.shuffles))
    publish(pd.DataFrame(rows), options.out / "block_names.csv")


if __name__ == "__main__":
    main()
