"""How well are new nodes placed? python -m inference.accuracy.new_nodes NETWORKS

A fifth of the nodes with ten edges or more are hidden whole. Half of each one's edges are then
shown, and its other partners ranked among all, by `place` and by a new fit with the shown edges.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score

import ndmdnd_jax as nd
from inference.common import publish
from ndmdnd_jax.models.planted import planted_network

# The end at which nodes are hidden.
NETWORKS = {
    "email_eu": "source",
    "us_airports": "source",
    "sgx_holders": "target",
    "hedge_funds": "source",
}
BUSY, HIDDEN = 10, 0.2
FAST = {"preset": "fast", "calibrate": False, "progress_bar": False}


def apart(edges: pd.DataFrame, new: pd.Index) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The edges among the other nodes, and those between a new node and one of them."""
    ends = edges[["source", "target"]]
    rest = edges[~ends.isin(list(new)).any(axis=1)]
    is_known = ends.isin(pd.unique(rest[["source", "target"]].to_numpy().ravel()))
    return rest, edges[ends.isin(list(new)).any(axis=1) & is_known.any(axis=1)]


def real(path: Path, end: str) -> dict[str, float]:
    rng, edges = np.random.default_rng(0), nd.read_network(path / "edges.csv").to_frame()
    other, degree = "target" if end == "source" else "source", edges[end].value_counts()
    busy = degree.index[degree >= BUSY].sort_values()
    new = busy[rng.random(len(busy)) < HIDDEN]
    rest, theirs = apart(edges, new)
    theirs = theirs[theirs[end].isin(new)].sample(frac=1, random_state=0)
    is_shown = theirs.groupby(end).cumcount() % 2 == 0
    pairs = pd.DataFrame({end: theirs[end].unique()}).merge(
        rest[[other]].drop_duplicates(), "cross"
    )
    pairs = pairs.merge(theirs.assign(is_shown=is_shown, is_link=True), "left")
    pairs = pairs[~pairs["is_shown"].eq(True)]
    fit = nd.fit(rest, **FAST)
    fit.labels()
    start = time.perf_counter()
    placed = fit.place(theirs[is_shown])
    for table in (placed.labels, placed.memberships, placed.certainty):
        table()
    seconds = time.perf_counter() - start
    again, ends = nd.fit(pd.concat([rest, theirs[is_shown]]), **FAST), (pairs.source, pairs.target)
    scores = {
        "degrees": pairs[other].map(rest[other].value_counts()) * pairs[end].map(degree),
        "placed": placed.score(*ends),
        "fitted again": again.score(*ends),
    }
    areas = {
        name: average_precision_score(pairs["is_link"].notna(), x) for name, x in scores.items()
    }
    return {"new nodes": len(placed.labels()), "seconds": seconds} | areas


def planted(num_blocks: int, seed: int, size: int = 100, **options: object) -> float:
    """The share of new nodes with ten edges that get the label of most of their true block."""
    network, truth = planted_network(
        num_blocks, size * num_blocks, 20 * size * num_blocks, seed=seed
    )
    new = truth.sample(frac=HIDDEN, random_state=seed).index
    rest, theirs = apart(network.to_frame(), new)
    theirs = theirs.sample(frac=1, random_state=seed)
    own = theirs["source"].where(theirs["source"].isin(new), theirs["target"])
    shown = theirs[(own.groupby(own).cumcount() < BUSY) & (own.map(own.value_counts()) >= BUSY)]
    fit = nd.fit(rest, **FAST | options)
    usual = fit.labels().groupby(truth).agg(lambda labels: labels.mode()[0])
    labels = fit.place(shown).labels()
    return float((labels == truth[labels.index].map(usual)).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", type=Path)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options = parser.parse_args()
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    rows = [
        {"network": name} | real(options.networks / name, end) for name, end in NETWORKS.items()
    ]
    publish(pd.DataFrame(rows), options.out / "new_nodes.csv")
    rows = [{"blocks": k, "seed": x, "right": planted(k, x)} for k in (4, 8) for x in (0, 1)]
    publish(pd.DataFrame(rows), options.out / "new_nodes_planted.csv")


if __name__ == "__main__":
    main()
