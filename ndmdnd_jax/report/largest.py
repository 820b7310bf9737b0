"""The largest nodes."""

from typing import Any

import numpy as np

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.report.page.nodes import sides_of

_NUM_LARGEST = 10


def largest_nodes(network: Network) -> list[list[dict[str, Any]]]:
    """For each side, the nodes with most weight."""
    tables = []
    for node, _, weight in sides_of(edges_of(network), network.directed):
        degree, total = np.bincount(node), np.bincount(node, np.nan_to_num(weight))
        order = np.lexsort((-degree, -total))[: min(_NUM_LARGEST, np.count_nonzero(degree))]
        share = total / (network.total_weight or 1)
        tables.append(
            [{"node": i, "degree": degree[i], "weight": total[i], "share": share[i]} for i in order]
        )
    return tables
