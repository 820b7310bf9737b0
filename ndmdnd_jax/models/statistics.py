"""The statistics of a multigraph that predictive checks compare."""

from typing import NamedTuple, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Description(NamedTuple):
    """Statistics by name, and the degrees of the nodes that have an edge, in rising order."""

    statistics: dict[str, float]
    degrees: NDArray[np.int64]


def describe(source: ArrayLike, target: ArrayLike, directed: bool) -> Description:
    """Describe a multigraph given as node positions, a row per drawn edge.

    Degrees count distinct edges, in and out together, and a weight is a number of repeats.
    """
    ends = np.array([source, target], np.int64)
    if not directed:
        ends.sort(axis=0)
    size = int(ends.max()) + 1
    pairs, weight = np.unique(ends[0] * size + ends[1], return_counts=True)
    sender, receiver = np.divmod(pairs, size)
    out_degree, in_degree = (np.bincount(end, minlength=size) for end in (sender, receiver))
    degrees = np.sort(out_degree + in_degree)
    degrees = degrees[degrees > 0]
    num_nodes = len(degrees)
    # The models can draw self-loops, so these count as possible.
    possible = num_nodes**2 if directed else num_nodes * (num_nodes + 1) / 2
    statistics: dict[str, SupportsFloat] = {
        "num_nodes": num_nodes,
        "num_edges": len(pairs),
        "density": len(pairs) / possible,
        "median_degree": np.median(degrees),
        "degree_99th_percentile": np.quantile(degrees, 0.99),
        "max_degree": degrees[-1],
        "share_of_weight_one": np.mean(weight == 1),
        "max_weight": weight.max(),
    }
    if directed:
        between = sender != receiver
        returned = np.isin((receiver * size + sender)[between], pairs, assume_unique=True)
        statistics |= {
            "max_out_degree": out_degree.max(),
            "max_in_degree": in_degree.max(),
            "reciprocity": returned.sum() / max(len(returned), 1),
        }
    return Description({name: float(value) for name, value in statistics.items()}, degrees)


def degree_tail(degrees: NDArray[np.int64], levels: NDArray[np.int64]) -> NDArray[np.float64]:
    """The share of the sorted `degrees` that are at least each level."""
    return 1 - np.searchsorted(degrees, levels) / len(degrees)
