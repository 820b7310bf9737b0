"""The share of a node's ten nearest that are in its known group."""

import numpy as np
from scipy import sparse
from sklearn.metrics.pairwise import cosine_similarity

from inference.benchmark.datasets import Dataset
from inference.benchmark.fits import Fits
from inference.benchmark.store import Result
from ndmdnd_jax.network.network import edges_of

NUM_NEAREST = 10


def shares(data: Dataset, fits: Fits) -> Result:
    """For `fit.similar`, and for the cosine of raw links with ties in random order."""
    network = data.whole
    fit, group = fits.get(network, f"{data.name}-0"), data.groups.reindex(network.nodes)
    ends = edges_of(network)[:2]
    links = sparse.csr_array((np.ones(network.num_edges), ends), (network.num_nodes,) * 2)
    raw = cosine_similarity(
        sparse.hstack([links, links.T]) if network.directed else links + links.T
    )
    raw += 1e-9 * np.random.default_rng(0).random(raw.shape) - 2 * np.eye(len(raw))
    known, names = group.notna().to_numpy(), group.to_numpy()
    by_links = names[np.argsort(-raw, axis=1)[:, :NUM_NEAREST]] == names[:, None]
    hits = [
        (group[fit.similar(node, NUM_NEAREST)["node"]] == own).sum()
        for node, own in group[known].items()
    ]
    return {"similar": np.mean(hits) / NUM_NEAREST, "raw_links": by_links[known].mean()}
