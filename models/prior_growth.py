"""The paper says that its prior is sparse and heavy-tailed, unlike a stochastic block model.

Run from the repository's root: python -m models.prior_growth [PICTURE]
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import ndmdnd_jax as nd
from ndmdnd_jax.models.statistics import Description, degree_tail, describe

SIZES = [round(10**power) for power in np.arange(2, 6.5, 0.5)]
TAIL_SIZE = 10**5
NUM_SEEDS = 10

WIDE, PLAIN = "NDMDND, wide", "Plain SBM"
PRIORS = {
    "NDMDND, paper's values": {"model": "ndmdnd"},
    WIDE: {"model": "ndmdnd", "gamma_node": 20_000, "tau_node": 500, "gamma_block": 15},
    "NDMDND, adaptive": {
        "model": "ndmdnd",
        "node_prior": "adaptive",
        "discount": 0.8,
        "gamma_node": 1000,
        "tau_node": 100_000,
    },
    "MDND, paper's values": {"model": "mdnd"},
    "Sparse block model": {"model": "sparse_block"},
}
COLOURS = ["#0072B2", "#D55E00", "#CC79A7", "#56B4E9", "#009E73", "#000000"]


def plain_block_model(num_edges: int, seed: int) -> Description:
    """Five blocks with fixed chances of a link, and enough nodes to expect `num_edges` edges."""
    rng = np.random.default_rng(seed)
    chances = np.full((5, 5), 0.01) + 0.2 * np.roll(np.eye(5), 1, axis=1)
    blocks = rng.integers(5, size=round((num_edges / chances.mean()) ** 0.5))
    linked = rng.random((len(blocks), len(blocks))) < chances[blocks][:, blocks]
    return describe(*np.nonzero(linked), directed=True)


def grow(name: str, seed: int) -> list[Description]:
    """One network at each of `SIZES`."""
    if name == PLAIN:
        return [plain_block_model(size, seed) for size in SIZES]
    edges = nd.simulate(num_edges=SIZES[-1], seed=seed, **PRIORS[name]).edges
    return [describe(edges["source"][:size], edges["target"][:size], True) for size in SIZES]


def measure(runs: list[list[Description]]) -> pd.DataFrame:
    """Medians over the seeds, by number of edges drawn."""
    table = pd.concat(pd.DataFrame([step.statistics for step in run], SIZES) for run in runs)
    table["max_over_median"] = table["max_degree"] / table["median_degree"]
    columns = ["num_nodes", "num_edges", "density", "max_over_median"]
    return table[columns].groupby(level=0).median()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", nargs="?", type=Path, default="study-output/prior-growth.png")
    picture = parser.parse_args().picture
    figure = Figure(figsize=(11, 4.1), layout="constrained")
    nodes, density, tails = figure.subplots(1, 3, subplot_kw={"xscale": "log", "yscale": "log"})
    for name, colour in zip([*PRIORS, PLAIN], COLOURS, strict=True):
        runs = [grow(name, seed) for seed in range(NUM_SEEDS)]
        table = measure(runs)
        print(f"\n{name}\n{table.to_string(float_format='{:.4g}'.format)}")
        style = {"color": colour, "linestyle": "--" if name == PLAIN else "-"}
        nodes.plot(table["num_nodes"], label=name, **style)
        density.plot(table["density"], **style)
        degrees = np.sort(np.concatenate([run[SIZES.index(TAIL_SIZE)].degrees for run in runs]))
        levels = np.unique(degrees)
        tails.step(levels, degree_tail(degrees, levels), **style)
    nodes.set(title="Nodes", xlabel="Edges drawn", ylabel="Nodes with an edge")
    density.set(title="Density", xlabel="Edges drawn", ylabel="Distinct edges / nodes²")
    tails.set(title=f"Degrees at {TAIL_SIZE:,} edges", xlabel="Degree", ylabel="Share at or above")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    picture.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    main()
