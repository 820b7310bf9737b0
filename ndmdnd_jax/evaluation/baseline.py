"""The ranking of links that knows nothing of blocks."""

import numpy as np

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.links.edge_set import Pairs
from ndmdnd_jax.posterior.links.layer import Floats
from ndmdnd_jax.posterior.links.paths import degrees


def degree_product(network: Network, pairs: Pairs) -> Floats:
    """The source's out-degree times the target's in-degree."""
    sent, received = (
        np.bincount(end, minlength=network.num_nodes) for end in edges_of(network)[:2]
    )
    if not network.directed:
        sent = received = degrees(network)
    return sent[pairs[0]].astype(np.float64) * received[pairs[1]]
