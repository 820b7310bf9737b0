"""Rings, in which each company holds every other through some chain, and walks along chains."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ndmdnd_jax.control.stakes import SLACK, Positions


class Rings(NamedTuple):
    """The strongly connected components. Each array has an entry for each node."""

    label: Positions  # a holder's is never above its company's
    size: Positions  # 1 outside a ring
    first: Positions  # the ring's first node
    closed: NDArray[np.bool_]  # whether the ring's members hold all of one another


def find_rings(matrix: csr_array) -> Rings:
    count, found = connected_components(matrix, connection="strong")
    # SciPy numbers a component once all below it are numbered. Only speed depends on that.
    label = (count - 1 - found).astype(np.intp)
    first = np.unique(label, return_index=True)[1]
    leaks = within(matrix, label).sum(axis=0) < 1 - SLACK
    closed = np.bincount(label, leaks) == 0
    return Rings(label, np.bincount(label)[label], first[label], closed[label])


def within(matrix: csr_array, label: Positions) -> csr_array:
    """The holdings whose two ends have the same label."""
    return keeping(matrix, label[rows_of(matrix)] == label[matrix.indices])


def keeping(matrix: csr_array, kept: NDArray[np.bool_]) -> csr_array:
    starts = np.r_[0, np.cumsum(kept)][matrix.indptr].astype(matrix.indices.dtype)
    return csr_array((matrix.data[kept], matrix.indices[kept], starts), shape=matrix.shape)


def rows_of(matrix: csr_array) -> Positions:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def reached(matrix: csr_array, starts: Positions) -> Positions:
    """The starts and all nodes down their chains, the nearest first."""
    size = matrix.shape[0]
    # One more node, which holds the starts, lets a single search do.
    targets = np.r_[matrix.indices, starts].astype(np.int32)
    rows = np.r_[matrix.indptr, len(targets)].astype(np.int32)
    graph = csr_array((np.ones(len(targets)), targets, rows), shape=(size + 1, size + 1))
    return breadth_first_order(graph, size, return_predecessors=False)[1:].astype(np.intp)


def downward_order(matrix: csr_array, rings: Rings) -> Positions:
    """All nodes, with holders before their companies as far as rings allow."""
    around = reached(within(matrix, rings.label), np.unique(rings.first))
    return around[np.argsort(rings.label[around], kind="stable")]


def among(matrix: csr_array, nodes: Positions) -> csr_array:
    return matrix[nodes][:, nodes]
