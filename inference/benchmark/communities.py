"""Our communities, and single runs of scikit-network's Leiden."""

from importlib.util import find_spec

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix
from sklearn.metrics import adjusted_mutual_info_score as ami

import ndmdnd_jax as nd
from inference.benchmark.datasets import Dataset
from inference.benchmark.fits import SEEDS
from inference.benchmark.store import Result, Skipped
from ndmdnd_jax.network.network import edges_of

NUM_LEIDEN_RUNS = 10


def ours(data: Dataset) -> Result:
    first, second = (nd.communities(data.whole, seed=seed) for seed in SEEDS)
    result = {
        "num_communities": len(first.summary()),
        "modularity": first.modularity,
        "rewired": first.rewired_modularity,
        "between_seeds": ami(first.labels(), second.labels()),
        "reported": first.agreement,
    }
    if (truth := data.groups) is not None:
        result["ami"] = np.mean([ami(truth, x.labels()[truth.index]) for x in (first, second)])
    return result


def leiden(data: Dataset) -> Result:
    if not find_spec("sknetwork"):
        raise Skipped("scikit-network is not installed")
    from sknetwork.clustering import Leiden

    network, truth = data.whole, data.groups
    source, target, _ = edges_of(network)
    links = csr_matrix((source != target, (source, target)), shape=(network.num_nodes,) * 2)
    runs = []
    for seed in range(NUM_LEIDEN_RUNS):
        search = Leiden(shuffle_nodes=True, random_state=seed, return_probs=False)
        runs.append(pd.Series(search.fit_predict((links + links.T).astype(float)), network.nodes))
    return {
        "ami": np.mean([ami(truth, run[truth.index]) for run in runs]),
        "between_seeds": np.mean(list(map(ami, runs[::2], runs[1::2]))),
    }
