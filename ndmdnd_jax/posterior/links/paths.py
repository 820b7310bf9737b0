"""Sums over the short paths between pairs of nodes, at a bounded cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.network.network import EdgeList, Network, edges_of
from ndmdnd_jax.posterior.links.chunks import by_source
from ndmdnd_jax.posterior.links.edge_set import Positions

_NEIGHBOUR_LIMITS = (512, 256, 128, 64, 32, 16)
# Up to this many nodes, filling a dense row is cheaper than searching a sparse one.
_DENSE_NODES = 30_000


class PathSums(NamedTuple):
    """With R = first @ second: R[s, t], and the sums over y of R[s, y]^p last[t, y], p = 1, 2."""

    two: NDArray[np.float32]
    three: NDArray[np.float32]
    sharp: NDArray[np.float32]


def neighbour_limit(network: Network, most_paths: float = 3e7) -> int:
    """The most neighbours a node may keep if the paths of two steps are to stay few enough."""
    degree = degrees(network)
    fits = (n for n in _NEIGHBOUR_LIMITS if (np.minimum(degree, n) ** 2).sum() <= most_paths)
    return next(fits, _NEIGHBOUR_LIMITS[-1])


def degrees(network: Network) -> NDArray[np.intp]:
    """[nodes + 1] ends of distinct edges. The last entry is for an unknown name."""
    return np.bincount(np.concatenate(edges_of(network)[:2]), minlength=network.num_nodes + 1)


def thinned(network: Network, limit: int) -> tuple[EdgeList, NDArray[np.float64]]:
    """A fixed sample of the edges, with no loop and about `limit` a node at most.

    The second array is how many edges each one stands for.
    """
    source, target, _ = edges_of(network)
    degree = degrees(network)
    stands_for = np.maximum(np.maximum(degree[source], degree[target]) / limit, 1)
    kept = (np.random.default_rng(0).random(len(source)) * stands_for < 1) & (source != target)
    return EdgeList._make(array[kept] for array in edges_of(network)), stands_for[kept]


def adjacency(
    network: Network, edges: EdgeList, values: NDArray[np.floating], both_ways: bool
) -> sparse.csr_array:
    """[nodes + 1, nodes + 1] with `values` at `edges`."""
    size = network.num_nodes + 1
    matrix = sparse.csr_array((values.astype(np.float32), edges[:2]), (size, size))
    return matrix + matrix.T if both_ways else matrix


def normalised(matrix: sparse.csr_array, row_power: float, column_power: float) -> sparse.csr_array:
    """Each entry divided by powers of the sums of its row and of its column."""
    rows = np.repeat(matrix.sum(1), np.diff(matrix.indptr))
    values = matrix.data / rows**row_power / matrix.sum(0)[matrix.indices] ** column_power
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)


def path_sums(
    first: sparse.csr_array,
    second: sparse.csr_array,
    last: sparse.csr_array,
    source: Positions,
    target: Positions,
) -> PathSums:
    """Two steps go out from the source, and meet the target or one step back from it."""
    sums = PathSums._make(np.zeros((3, len(source)), np.float32))
    dense = second.shape[1] <= _DENSE_NODES
    source_cells: int | Positions = second.shape[1] // 4
    if not dense:
        reach = np.append([0], np.diff(second.indptr)[first.indices].cumsum())
        source_cells = np.diff(reach[first.indptr])[source]
    for chunk in by_source(source, source_cells, 1 + np.diff(last.indptr)[target]):
        reached = first[chunk.sources] @ second
        if dense:
            reached = reached.toarray()
        else:
            reached.sum_duplicates()
        sums.two[chunk.pairs] = reached[chunk.row, target[chunk.pairs]]
        back = last[target[chunk.pairs]]
        if back.nnz:
            lengths = np.diff(back.indptr)
            met = reached[np.repeat(chunk.row, lengths), back.indices]
            filled, starts = chunk.pairs[lengths > 0], back.indptr[:-1][lengths > 0]
            sums.three[filled] = np.add.reduceat(met * back.data, starts)
            sums.sharp[filled] = np.add.reduceat(met * met * back.data, starts)
    return sums
