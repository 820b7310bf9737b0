"""Do a link's reasons move its prediction? python -m inference.accuracy.reasons NETWORKS/NAME

For each of the likeliest links, the edges that `explain` names are taken out of the data, and so
are as many random edges of the link's ends. The draws are kept, and all else is worked out anew.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import ndmdnd_jax as nd
from inference.common import publish
from ndmdnd_jax.fitting.result import posterior_of
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.network.network import EdgeList, edges_of, with_edges
from ndmdnd_jax.posterior.posterior import Posterior


def without(fit: Posterior, edges: np.ndarray) -> Posterior:
    """With the last draw of each chain, in which all other edges keep their blocks."""
    sample, kept = fit.sample, ~np.isin(np.arange(fit.network.num_edges), edges)
    rows = np.repeat(kept, sample.repeats)
    ends, structure, snapshots = sample.ends[rows], Structure.of(sample.spec), []
    for snapshot in sample.record.kept[-1]:
        has_edge = np.zeros(snapshot.beta.shape, bool)
        has_edge[snapshot.block[rows] % structure.sides, ends] = True
        beta = snapshot.beta * (has_edge | (not structure.open_ended))
        snapshots.append(snapshot._replace(block=snapshot.block[rows], beta=beta))
    sample = replace(
        sample,
        network=with_edges(fit.network, EdgeList._make(x[kept] for x in edges_of(fit.network))),
        repeats=sample.repeats[kept],
        ends=ends,
        level=None if sample.level is None else sample.level[kept],
        record=replace(sample.record, kept=[snapshots]),
    )
    return Posterior(sample, fit.settings, fit.links.calibration)


def log_odds(fit: Posterior, pair: np.ndarray) -> float:
    """Without the intercept, which a few edges do not move."""
    source, target = pair[:, None]
    return float(fit.links.predictor._log_odds(source, target, fit.links.scorer(source, target))[0])


def falls(fit: nd.Fit, number: int, seed: int = 0) -> pd.DataFrame:
    """For each link, how far its log odds fall without its reasons, and without random edges."""
    whole, rng, rows = posterior_of(fit), np.random.default_rng(seed), []
    nodes, (source, target, _) = fit.network.nodes, edges_of(fit.network)
    intact = without(whole, np.zeros(0))
    for link in fit.top_links(number).itertuples():
        pair = nodes.get_indexer([link.source, link.target])
        named = [
            edge for edges in fit.explain(link.source, link.target).table["edges"] for edge in edges
        ]
        ends = nodes.get_indexer([end for edge in named for end in edge]).reshape(-1, 2).T
        stated = np.unique(whole.links.edge_set.find(*ends))
        near = np.flatnonzero(np.isin(source, pair) | np.isin(target, pair))
        chosen = stated, rng.choice(near, len(stated), replace=False)
        fallen = [log_odds(intact, pair) - log_odds(without(whole, x), pair) for x in chosen]
        rows.append([*fallen, len(stated), set(chosen[0]) == set(chosen[1])])
    return pd.DataFrame(rows, columns=["stated", "random", "edges", "is_same"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", type=Path, nargs="+", help="Their folders, or saved fits.")
    parser.add_argument("--links", type=int, default=50)
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options, rows = parser.parse_args(), []
    warnings.simplefilter("ignore", nd.NdmdndWarning)
    for path in options.networks:
        fit = nd.load(path) if path.is_file() else nd.fit(path / "edges.csv", progress_bar=False)
        table = falls(fit, options.links)
        share = (table["stated"] > table["random"]).mean()
        rows.append({"network": path.stem, "share": share, "same edges": table["is_same"].mean()})
        rows[-1] |= table[["stated", "random", "edges"]].median().to_dict()
        print(rows[-1], flush=True)
    publish(pd.DataFrame(rows), options.out / "reasons.csv")


if __name__ == "__main__":
    main()
