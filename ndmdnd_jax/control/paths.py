"""The chains that carry most of a stake: the shortest paths, with -log(stake) as length."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, yen

from ndmdnd_jax.control.rings import among
from ndmdnd_jax.control.stakes import Floats, Positions

_FIRST_TRY = 200


def heaviest_paths(
    matrix: csr_array, holder: int, company: int, count: int
) -> tuple[list[Positions], Floats]:
    """The chains, and the product of each one's stakes. None passes through a node twice."""
    # Chains end at a copy of the company, so that they can also lead from it back to itself.
    end = matrix.shape[0]
    targets = np.where(matrix.indices == company, end, matrix.indices).astype(np.int32)
    starts = np.r_[matrix.indptr, matrix.nnz].astype(np.int32)
    # A whole stake would have length 0, which stands for no edge.
    graph = csr_array((1e-300 - np.log(matrix.data), targets, starts), shape=(end + 1, end + 1))
    through = dijkstra(graph, indices=holder) + dijkstra(graph.T, indices=end)
    if np.isinf(through[end]):
        return [], np.zeros(0)
    # Yen's method is slow on a large graph. No chain through a node is shorter than `through`, so
    # try the most promising nodes, and more only if a chain through another could be shorter.
    bounds, size = np.sort(through[np.isfinite(through)]), _FIRST_TRY
    while True:
        limit = bounds[min(size, len(bounds)) - 1]
        nodes = np.flatnonzero(through <= limit + 1e-9 * (1 + limit))
        paths, lengths = _shortest(among(graph, nodes), int(np.searchsorted(nodes, holder)), count)
        if len(nodes) == len(bounds) or (len(paths) == count and lengths[-1] <= limit):
            nodes[-1] = company
            return [nodes[path] for path in paths], np.exp(-lengths)
        size = 4 * len(nodes)


def _shortest(graph: csr_array, first: int, count: int) -> tuple[list[list[int]], Floats]:
    """From `first` to the last node."""
    last = graph.shape[0] - 1
    # Each edge beyond a single chain's at most doubles the chains. Looking for more is slow.
    count = min(count, 2 ** min(graph.nnz - last, 30))
    lengths, previous = yen(graph, first, last, count, return_predecessors=True)
    paths = [[last] for _ in lengths]
    for path, before in zip(paths, previous, strict=True):
        while path[-1] != first:
            path.append(before[path[-1]])
    return [path[::-1] for path in paths], lengths
