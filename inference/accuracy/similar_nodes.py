"""Are a node's ten nearest in its known group? python -m inference.accuracy.similar_nodes FOLDER.

Gives that share for `fit.similar`, and for the cosine of the nodes' raw links, with ties in random
order. FOLDER has a folder per network, and those with labels.csv are used.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.metrics.pairwise import cosine_similarity

import ndmdnd_jax as nd
from inference.accuracy.block_quality import fitted
from inference.common import known_groups, publish, read_whole
from ndmdnd_jax.network.network import edges_of

NUM_NEAREST = 10


def shares(fit: nd.Fit, truth: pd.Series) -> dict[str, float]:
    network, group = fit.network, truth.reindex(fit.network.nodes)
    ends = edges_of(network)[:2]
    links = sparse.csr_array((np.ones(network.num_edges), ends), (network.num_nodes,) * 2)
    raw = cosine_similarity(
        sparse.hstack([links, links.T]) if network.directed else links + links.T
    )
    raw += 1e-9 * np.random.default_rng(0).random(raw.shape) - 2 * np.eye(len(raw))
    known = group.notna().to_numpy()
    by_links = (
        group.to_numpy()[np.argsort(-raw, axis=1)[:, :NUM_NEAREST]] == group.to_numpy()[:, None]
    )
    hits = [
        (group[fit.similar(node, NUM_NEAREST)["node"]] == own).sum()
        for node, own in group[known].items()
    ]
    return {"similar": np.mean(hits) / NUM_NEAREST, "raw_links": by_links[known].mean()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--fits", type=Path, help="keeps fits as NAME-0.nc, and reuses them")
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options, rows = parser.parse_args(), []
    for folder in sorted(path.parent for path in options.folder.glob("*/labels.csv")):
        fit = fitted(read_whole(folder), 0, options.fits and options.fits / f"{folder.name}-0.nc")
        rows.append({"network": folder.name} | shares(fit, known_groups(folder)))
    publish(pd.DataFrame(rows), options.out / "similar_nodes.csv")


if __name__ == "__main__":
    main()
