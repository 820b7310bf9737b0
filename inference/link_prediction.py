"""Held-out links and their weights on frozen splits: python -m inference.link_prediction FOLDER.

Writes link_prediction.csv, weight_prediction.csv, and the reliability of `predict` as a table and
a picture. Columns that end in _seen keep to pairs whose ends both have a training edge.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import sparse
from sklearn.linear_model import Ridge

import ndmdnd_jax as nd
from inference.common import (
    GRAPH_TOOL_METHODS,
    convergence_figures,
    publish,
    read_split,
    split_folders,
)
from ndmdnd_jax.evaluation.figures import Tested
from ndmdnd_jax.evaluation.splits import hold_out
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Pairs

RIDGE_PENALTIES = (0.1, 0.3, 1, 3, 10)
BIN_EDGES = np.array([0, 0.01, 0.03, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
FEWEST_IN_BIN = 30


def reliability(probability: np.ndarray, is_link: np.ndarray) -> pd.DataFrame:
    table = pd.DataFrame({"predicted": probability, "observed": is_link})
    bins = table.groupby(np.digitize(probability, BIN_EDGES[1:-1]))
    return bins.mean().assign(pairs=bins.size())


def draw_reliability(curves: pd.DataFrame, path: Path) -> None:
    figure = Figure(figsize=(5.5, 5), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], color="0.6", linestyle="--", linewidth=1)
    for name, curve in curves[curves.pairs >= FEWEST_IN_BIN].groupby("network"):
        axes.plot(curve.predicted, curve.observed, marker="o", markersize=4, label=name)
    axes.set(xlabel="Predicted probability", ylabel="Share of pairs that are links", aspect=1)
    axes.set_title("Reliability of predict, on pairs with both ends seen", fontsize=11)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


def best_peers(peers: Path, name: str) -> dict[str, float]:
    table = pd.read_csv(peers).query("network == @name")
    from_graph_tool = table.method.isin(GRAPH_TOOL_METHODS)
    return {
        f"quoted_best_{group}{column.removeprefix('auc_pr')}": table[column][chosen].max()
        for column in table.filter(like="auc_pr")
        for group, chosen in (("graph_tool", from_graph_tool), ("other", ~from_graph_tool))
    }


def fitted(train: nd.Network, name: str, options: argparse.Namespace) -> tuple[nd.Fit, float]:
    """The fit and its seconds, which are unknown for one that was saved before."""
    path = options.fits and options.fits / f"{name}.nc"
    if path and path.exists():
        fit = nd.load(path)
        same_edges = all(map(np.array_equal, edges_of(fit.network)[:2], edges_of(train)[:2]))
        if not (same_edges and fit.network.nodes.equals(train.nodes)):
            raise SystemExit(f"{path} is a fit of another network. Move it away.")
        return fit, np.nan
    start = time.perf_counter()
    fit = nd.fit(train, preset=options.preset, seed=options.seed, progress_bar=False)
    seconds = round(time.perf_counter() - start)
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        fit.save(path)
    return fit, seconds


def link_figures(fit: nd.Fit, pairs: pd.DataFrame) -> tuple[dict[str, float], pd.DataFrame]:
    nodes, edges = fit.network.nodes, EdgeSet(fit.network)
    is_link = pairs.label.to_numpy() == 1
    seen = edges.both_seen(nodes.get_indexer(pairs.source), nodes.get_indexer(pairs.target))
    # The test set's non-edges are a sample, so its share of links is not the network's.
    probability = fit.predict(pairs.source, pairs.target, base_rate=is_link.mean())
    row = {"share_of_links_seen": seen[is_link].mean()}
    rankings = {"score": fit.score(pairs.source, pairs.target), "predict": probability}
    for method, values in rankings.items():
        found = Tested(is_link, seen).figures(values)
        row |= {f"{method}_{k}": found[k] for k in ("auc_pr_seen", "auc_pr", "auc_roc")}
    top = fit.top_links(300)
    known = edges.both_seen(nodes.get_indexer(top.source), nodes.get_indexer(top.target))
    row["edgeless_in_top_300"] = (~known).sum()
    return row, reliability(probability[seen], is_link[seen])


def weight_figures(fit: nd.Fit, links: Pairs, weight: np.ndarray) -> dict[str, float]:
    """Root mean square errors of log weight. The ridge gets its best penalty on these links."""
    train, truth = fit.network, np.log(weight)
    source, target, known = edges_of(train)

    def indicators(*ends: np.ndarray) -> sparse.csr_array:
        each = sparse.eye_array(train.num_nodes, format="csr")
        return sparse.hstack([each[end] for end in ends], "csr")

    def error(guess: np.ndarray) -> float:
        return float(np.sqrt(np.mean((guess - truth) ** 2)))

    ridges = (Ridge(x).fit(indicators(source, target), np.log(known)) for x in RIDGE_PENALTIES)
    found = fit.predict_weight(*(train.nodes[end] for end in links))
    return {
        "links": len(weight),
        "error_of_mean": error(np.log(known).mean()),
        "error_of_ridge": min(error(ridge.predict(indicators(*links))) for ridge in ridges),
        "error": error(np.log(found["median"])),
        "covered": np.mean((found.lower <= weight) & (weight <= found.upper)),
    }


def hidden_weights(
    fit: nd.Fit, folder: Path, options: argparse.Namespace
) -> tuple[nd.Fit, Pairs, np.ndarray]:
    """The edges of edges.csv that the fit lacks. If it lacks none, a new fit hides a fifth."""
    whole = nd.read_network(folder / "edges.csv")
    if whole.num_edges == fit.network.num_edges:
        train = hold_out(whole, whole.num_edges // 5, np.random.default_rng(0)).train
        fit, _ = fitted(train, f"{folder.name}-weights", options)
    source, target, weight = edges_of(whole)
    hidden = ~EdgeSet(fit.network).has(source, target)
    return fit, (source[hidden], target[hidden]), weight[hidden]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="has a folder per network")
    parser.add_argument("--networks", nargs="+", help="by default, all")
    parser.add_argument("--peers", type=Path, help="a CSV of network, method, auc_pr, auc_pr_seen")
    parser.add_argument("--fits", type=Path, help="keeps fits as NETWORK-train.nc, and reuses them")
    parser.add_argument("--preset", default="default")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    rows, weight_rows, curves = [], [], []
    for folder in split_folders(options.folder, options.networks):
        train, pairs = read_split(folder)
        fit, seconds = fitted(train, f"{folder.name}-train", options)
        label = {"network": folder.name}
        figures, curve = link_figures(fit, pairs)
        row = label | {"weights": fit.weights, "fit_seconds": seconds} | figures
        row |= best_peers(options.peers, folder.name) if options.peers else {}
        rows.append(row | convergence_figures(fit))
        curves.append(curve.assign(**label))
        publish(pd.DataFrame(rows), options.out / "link_prediction.csv")
        if np.ptp(edges_of(train).weight):
            weight_rows.append(label | weight_figures(*hidden_weights(fit, folder, options)))
            publish(pd.DataFrame(weight_rows), options.out / "weight_prediction.csv")
    table = pd.concat(curves)
    table.round(4).to_csv(options.out / "reliability.csv", index=False)
    draw_reliability(table, options.out / "reliability.png")


if __name__ == "__main__":
    main()
