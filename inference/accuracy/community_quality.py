"""Do the communities match known groups, and does a second seed repeat them?

    python -m inference.accuracy.community_quality real FOLDER
    python -m inference.accuracy.community_quality scale

`real` gives adjusted mutual information with the known groups, as a mean over seeds 0 and 1, and
between those seeds. Beside it is the mean of ten single runs of scikit-network's Leiden, if that is
installed. `scale` gives wall seconds and peak memory on the networks of `ownership_scale`.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix

import ndmdnd_jax as nd
from inference.common import known_groups, publish, read_whole
from inference.speed.ownership_scale import holdings
from ndmdnd_jax.grouping.tables import is_clear
from ndmdnd_jax.network.network import edges_of


def plain_leiden(network: nd.Network, seed: int) -> pd.Series:
    from sknetwork.clustering import Leiden

    source, target, _ = edges_of(network)
    links = csr_matrix((source != target, (source, target)), shape=(network.num_nodes,) * 2)
    search = Leiden(shuffle_nodes=True, random_state=seed, return_probs=False)
    return pd.Series(search.fit_predict((links + links.T).astype(float)), network.nodes)


def quality(network: nd.Network, truth: pd.Series | None) -> dict[str, float]:
    from sklearn.metrics import adjusted_mutual_info_score as ami

    first, second = (nd.communities(network, seed=seed) for seed in (0, 1))
    row = {
        "communities": len(first.summary()),
        "modularity": first.modularity,
        "rewired": first.rewired_modularity,
        "clear": is_clear(network, first._grouping),
        "between_seeds": ami(first.labels(), second.labels()),
        "reported": first.agreement,
    }
    if truth is not None:
        truth = truth[truth.index.isin(network.nodes)]
        row["known"] = np.mean([ami(truth, each.labels()[truth.index]) for each in (first, second)])
        if find_spec("sknetwork"):
            runs = (plain_leiden(network, seed)[truth.index] for seed in range(10))
            row["leiden"] = np.mean([ami(truth, run) for run in runs])
    return row


def cost(shape: str, size: int) -> dict[str, float]:
    network, communities = holdings(shape, size), nd.communities
    start = time.perf_counter()
    number = len(communities(network).summary())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    return {"found": number, "seconds": time.perf_counter() - start, "peak_gb": peak}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=["real", "scale"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--shapes", nargs="+", default=["pyramids", "tangle", "giant holder"])
    parser.add_argument("--companies", type=int, nargs="+", default=[10**5, 10**6])
    parser.add_argument("--out", type=Path, default=Path("study-output"))
    options, rows = parser.parse_args(), []
    if options.kind == "scale":
        for shape in options.shapes:
            for size in options.companies:
                with ProcessPoolExecutor(1, get_context("spawn")) as process:
                    figures = process.submit(cost, shape, size).result()
                rows.append({"shape": shape, "companies": size} | figures)
    elif options.folder is None:
        parser.error("name the folder of the real networks")
    else:
        club = nx.karate_club_graph()
        sides = pd.Series(nx.get_node_attributes(club, "club"))
        rows.append({"network": "karate"} | quality(nd.read_network(club), sides))
        for folder in sorted(path.parent for path in options.folder.glob("*/edges.csv")):
            rows.append(
                {"network": folder.name} | quality(read_whole(folder), known_groups(folder))
            )
    publish(pd.DataFrame(rows), options.out / f"community_quality_{options.kind}.csv")


if __name__ == "__main__":
    main()
