"""The paper's comparison of six models: python -m inference.accuracy.paper_table [--real FOLDER].

The paper's ownership data is not public, nor is the generator of its synthetic network. This uses
a synthetic network of the same size and kind, or with --real the frozen splits of public networks.
A split is by distinct pair, so no test pair has a copy in training.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish, read_split, run_graph_tool, split_folders
from ndmdnd_jax.evaluation.baseline import degree_product
from ndmdnd_jax.evaluation.metrics import Labelled
from ndmdnd_jax.evaluation.splits import hold_out, non_edges
from ndmdnd_jax.models.planted import paper_like_network

# AUC-PR and AUC-ROC on the synthetic network, from the paper's table "Predictive performance".
PAPER = {
    "SBM": (0.414, 0.956),
    "DCSBM": (0.364, 0.963),
    "nested": (0.412, 0.969),
    "weighted DCSBM": (0.672, 0.971),
    "mdnd, paper's settings": (0.298, 0.918),
    "ndmdnd, paper's settings": (0.736, 0.983),
}
# The paper's settings repeat an edge as often as its weight. Passengers or dollars are too many.
MOST_TOTAL_WEIGHT = 500_000


def own_scores(train: nd.Network, pairs: np.ndarray, seed: int) -> Iterator[tuple[str, np.ndarray]]:
    names, shared = [train.nodes[ends] for ends in pairs], {"seed": seed, "progress_bar": False}
    yield "degree product", degree_product(train, tuple(pairs))
    for model in ("mdnd", "ndmdnd"):
        if train.total_weight <= MOST_TOTAL_WEIGHT:
            fit = nd.fit(train, model, preset="paper", num_chains=1, calibrate=False, **shared)
            yield f"{model}, paper's settings", fit.score(*names)
        else:
            print(f"No row for {model} with the paper's settings: the weights are too large.")
        fit = nd.fit(train, model, calibrate=model == "ndmdnd", **shared)
        yield f"{model}, default", fit.score(*names)
    yield "ndmdnd, default, predict", fit.predict(*names)


def compare(
    train: nd.Network, pairs: np.ndarray, is_link: np.ndarray, seed: int, python: str
) -> pd.DataFrame:
    scores = run_graph_tool([python, "graph_tool_scores.py"], train, pairs, seed)
    scores |= own_scores(train, pairs, seed)
    areas = Labelled(is_link).areas
    return pd.DataFrame({"method": name} | areas(score) for name, score in scores.items())


def synthetic_table(num_splits: int, python: str) -> pd.DataFrame:
    network, tables = paper_like_network().network, []
    for seed in range(num_splits):
        rng = np.random.default_rng([seed, 1])
        split = hold_out(network, round(0.2 * network.num_edges), rng)
        pairs, is_link = split.against(non_edges(split.whole, "uniform", 100_000, rng))
        tables.append(compare(split.train, np.stack(pairs), is_link, seed, python))
    methods = pd.concat(tables).groupby("method", sort=False)
    paper = pd.DataFrame(PAPER, ["paper_auc_pr", "paper_auc_roc"]).T
    return methods.mean().join(methods.std().add_suffix("_sd")).join(paper).reset_index()


def real_table(folder: Path, python: str) -> pd.DataFrame:
    train, labelled = read_split(folder)
    names = train.nodes.astype(str)
    pairs = np.stack([names.get_indexer(labelled[end]) for end in ("source", "target")])
    table = compare(train, pairs, labelled.label.to_numpy() == 1, 0, python)
    return table.assign(network=folder.name)[["network", "method", "auc_pr", "auc_roc"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--splits", type=int, default=5, help="of the synthetic network")
    parser.add_argument("--real", type=Path, help="has a folder per network")
    parser.add_argument("--networks", nargs="+", help="by default, all")
    parser.add_argument("--graph-tool-python", default="/usr/bin/python3")
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    if options.real is None:
        table = synthetic_table(options.splits, options.graph_tool_python)
        publish(table, options.out / "paper_table_synthetic.csv")
        return
    tables = []
    for folder in split_folders(options.real, options.networks):
        tables.append(real_table(folder, options.graph_tool_python))
        publish(pd.concat(tables), options.out / "paper_table_real.csv")


if __name__ == "__main__":
    main()
