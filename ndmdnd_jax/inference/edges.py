"""Lay a multigraph out as the padded arrays that the moves read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.inference.state import Edges

_FEWEST_EDGES, _FEWEST_NODES = 8192, 1024
# Just short of 2^30, so that the number of ends, and a batch past them, fit in 32 bits.
_MOST_PADDED = 2**30 - 2**20


class Layout(NamedTuple):
    """`edges` numbers the nodes in a random order: node i is `position[i]` there."""

    edges: Edges
    position: NDArray[np.int32]


def padded_size(size: int, least: int) -> int:
    """The next power of two. Large sizes take finer steps, since their padding costs memory."""
    power = 1 << (max(size, least) - 1).bit_length()
    step = power if power <= 2**18 else power // 8
    return min(-(-max(size, 1) // step) * step, max(size, _MOST_PADDED))


def lay_out(ends: NDArray[np.int32], num_nodes: int, seed: int, padded_edges: int = 0) -> Layout:
    """`ends` has a (sender, receiver) row per repeated edge. Pad to `padded_edges` or more."""
    num_edges = len(ends)
    has_no_edge = np.bincount(ends.ravel(), minlength=num_nodes) == 0
    order = np.argsort(np.random.default_rng(seed).random(num_nodes) + has_no_edge)
    position = np.empty(num_nodes, np.int32)
    position[order] = np.arange(num_nodes)

    node = np.zeros(2 * padded_size(max(num_edges, padded_edges), _FEWEST_EDGES), np.int32)
    real = node[: 2 * num_edges]
    real[:] = position[ends.ravel()]
    by_node = np.zeros_like(node)
    by_node[: len(real)] = np.argsort(real, kind="stable")
    # The share move relies on a last node that has no edge.
    degree = np.bincount(real, minlength=padded_size(num_nodes + 1, _FEWEST_NODES))
    arrays = (num_edges, node, by_node, degree.cumsum() - degree, degree)
    return Layout(Edges._make(np.asarray(each, np.int32) for each in arrays), position)
