"""CPU time and peak memory of the ownership tables: python -m inference.speed.ownership_scale.

Each shape and size runs in a process of its own. The times of `controllers` and of `integrated`
each include that of `nd.ownership`. The holder asked for is node 0, which is at the top.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish
from inference.speed.isolated import by_shape_and_size, peak_gb
from ndmdnd_jax.network.network import edges_of, from_positions

SHAPES = {
    "pyramids": "holders are drawn from the companies above",
    "tangle": "holders are drawn from all companies, which makes one giant ring",
    "closed tangle": "the same, with no outside holder",
    "persons": "as pyramids, but a third of the holders are persons",
    "chain": "one chain of majorities, and four funds",
    "circle": "that chain, joined at its ends",
    "small rings": "a chain of pairs that hold each other, and three funds",
    "giant holder": "one holder of every company, and four funds",
}


def holdings(shape: str, size: int) -> nd.Network:
    """`size` companies with five holders each. Funds are the nodes from `size` on."""
    rng, company = np.random.default_rng(0), np.arange(size)
    holder = size + rng.integers(size // 5, size=(5, size))
    stake = rng.uniform(0.01, 0.05, (5, size))
    if shape == "pyramids":
        holder[:, 1:] = rng.integers(company[1:], size=(5, size - 1))
        stake = rng.dirichlet(np.ones(6), size).T[:5]
    elif shape == "persons":
        earlier = rng.integers(company[1:], size=(5, size - 1))
        holder[:, 1:] = np.where(rng.random(earlier.shape) < 1 / 3, holder[:, 1:], earlier)
        stake = rng.dirichlet(np.ones(6) / 2, size).T[:5]
    elif shape.endswith("tangle"):
        holder = (company + rng.integers(1, size, (5, size))) % size
        stake = rng.dirichlet(np.ones(5 if shape == "closed tangle" else 6), size).T[:5]
    elif shape == "giant holder":
        holder[0], stake[0] = 0, rng.uniform(0.05, 0.6, size)
    else:
        stake /= 10**6  # so that the stakes down a long chain stay worth listing
        holder[0], stake[0] = (company - 1) % size, 1 - 10**-6
        if shape != "circle":
            holder[0, 0] = size
        if shape == "small rings":
            holder[1, ::2], stake[1, ::2] = company[1::2], 0.3
            stake[0, ::2] -= 0.3
    names = pd.Index([f"n{node}" for node in range(size + size // 5)])
    return from_positions(names, holder.ravel(), np.tile(company, 5), stake.ravel())


def measure(shape: str, size: int) -> dict[str, float]:
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    network, figures = holdings(shape, size), {}
    source, target, weight = edges_of(network)
    weight = np.where(np.arange(len(weight)) % 10 == 0, weight / 2, weight)
    later = from_positions(
        network.nodes, *(each[len(weight) // 20 :] for each in (source, target, weight))
    )
    ownership = nd.ownership  # loads the package before the clock starts
    start = time.process_time()
    owned = ownership(network, unit="fraction")
    setup = time.process_time() - start
    for name, table in {
        "controllers": owned.controllers,
        "groups": owned.groups,
        "integrated": lambda: owned.integrated("n0"),
        "common_ownership": owned.common_ownership,
        "controlled_by": lambda: owned.controlled_by(network.nodes[::1000]),
        "beneficial_owners": owned.beneficial_owners,
        "changes": lambda: nd.changes(network, later).edges(),
    }.items():
        start = time.process_time()
        figures[f"{name}_rows"] = len(table())
        figures[f"{name}_seconds"] = setup + time.process_time() - start
    return figures | {"peak_gb": peak_gb()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--companies", type=int, nargs="+", default=[10**5, 10**6])
    parser.add_argument("--shapes", nargs="+", default=list(SHAPES), choices=list(SHAPES))
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    table = by_shape_and_size(measure, options.shapes, options.companies)
    publish(table, options.out / "ownership_scale.csv")


if __name__ == "__main__":
    main()
