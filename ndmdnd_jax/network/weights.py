"""Weights to counts: the models take an edge of weight w as w repeated edges."""

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.support.errors import InputError

SCHEMES = ("binary", "log", "count", "levels")

# Both ends of every repeated edge need a 32-bit position, and so does the padding after them.
MAX_TOTAL_COUNT = 10**9

# Past this many doublings a weight says more about its unit than about its edge.
_MAX_LOG_COUNT = 8


def filled(weight: NDArray[np.float64]) -> NDArray[np.float64]:
    """The weights for a method that needs them all: an unknown one is the median of the rest."""
    unknown = np.isnan(weight)
    if not unknown.any():
        return weight
    return np.where(unknown, 1.0 if unknown.all() else np.median(weight[~unknown]), weight)


def to_counts(weight: NDArray[np.float64], scheme: str) -> NDArray[np.int64]:
    """How many times each edge is repeated: at least once, so that none is lost.

    "count" rounds the weight. "log" is log2(1 + weight / unit), rounded, where the unit is the
    smallest weight, raised if need be so that the largest weight gives 8. "binary" and
    "levels" are 1. An unknown weight is taken as the median.
    """
    if scheme not in SCHEMES:
        raise InputError(f"Unknown weights {scheme!r}. Choose from: {', '.join(SCHEMES)}.")
    if scheme in ("binary", "levels") or not len(weight):
        return np.ones(len(weight), np.int64)
    weight = filled(weight)
    if scheme == "log":
        unit = max(weight.min(), weight.max() / (2**_MAX_LOG_COUNT - 1))
        weight = np.log2(1 + weight / unit)
    counts = np.maximum(np.rint(weight), 1)
    if counts.sum() > MAX_TOTAL_COUNT:
        raise InputError(
            f"weights={scheme!r} would make {counts.sum():.3g} repeated edges, too many: the limit "
            "is a billion. Use weights 'log' or 'binary', or divide the weights by a larger unit."
        )
    return counts.astype(np.int64)


def repeated_ends(network: Network, repeats: NDArray[np.integer], seed: int) -> NDArray[np.int32]:
    """A (sender, receiver) row for each repeat of each edge. Undirected ones point a random way."""
    source, target, _ = edges_of(network)
    ends = np.repeat(np.stack([source, target], 1), repeats, 0)
    if not network.directed:
        turned = np.random.default_rng(seed).random(len(ends)) < 0.5
        ends[turned] = ends[turned, ::-1]
    return ends
