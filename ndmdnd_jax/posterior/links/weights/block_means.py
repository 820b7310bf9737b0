"""The mean of the edges' values over the block pairs that a link may belong to.

A link from s to r is in block pair (k, l) with probability proportional to f[s, k] theta[k, l]
f[r, l]. With S[k, l] the sum of the values there, the mean is f[s] S f[r] / f[s] (n + base) f[r]:
the prior's part of a block pair counts as values of zero.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.chunks import slices
from ndmdnd_jax.posterior.links.edge_set import Positions
from ndmdnd_jax.posterior.links.weights.effects import Floats
from ndmdnd_jax.posterior.sample import Draw


class BlockMeans:
    """One draw, in which each edge counts once, in the slots of its first repeat.

    `values` is [kinds, edges]. The first kind is 1. All are 0 for an edge that does not count.
    """

    def __init__(self, draw: Draw, values: NDArray[np.float32]) -> None:
        sample, self._draw, self._values = draw.sample, draw, values
        source, target, _ = edges_of(sample.network)
        first = sample.repeats.cumsum() - sample.repeats
        slot = draw.slot[first]
        turned = sample.ends[first, 0] != source
        slot[turned] = slot[turned, ::-1]
        totals = np.bincount(slot.ravel())
        self._used = np.flatnonzero(totals)
        self._slot = slot = (np.cumsum(totals > 0) - 1).astype(slot.dtype)[slot]
        size = len(self._used)
        self._totals = totals[self._used] + draw.tau_node[self._used]
        cells = np.append(source, target), slot.T.ravel().astype(np.int32)
        shape = (sample.network.num_nodes + 1, size)
        self._counts = sparse.csr_array((np.ones(slot.size, np.float32), cells), shape)
        pair = slot[:, 0].astype(np.intp) * size + slot[:, 1]
        sums = np.stack([np.bincount(pair, each, size**2).reshape(size, size) for each in values])
        sums[0] += draw.pair_base[np.ix_(self._used, self._used)]
        sums = sums if sample.network.directed else sums + sums.transpose(0, 2, 1)
        # With separate roles, three quarters of the block pairs cannot occur.
        self._sends, self._receives = sums[0].any(1), sums[0].any(0)
        self._sums, self._row_size = sums[:, self._sends][:, :, self._receives], sums[:, 0].size

    def __call__(self, source: Positions, target: Positions, edge: Positions) -> Floats:
        """[kinds - 1, pairs], each without its own edge. Edge -1 is none."""
        means = np.empty((len(self._sums) - 1, len(edge)))
        order = np.argsort(source, kind="stable")
        for each in slices(len(edge), self._row_size):
            part = order[each]
            means[:, part] = self._means(source[part], target[part], edge[part])
        return means

    def _means(self, source: Positions, target: Positions, edge: Positions) -> Floats:
        network = self._draw.sample.network
        rows = np.flatnonzero(edge >= 0)
        own = edge[rows]

        def shares(node: Positions) -> tuple[Floats, Positions]:
            """The distinct rows, and each pair's row. Absent links of one node share theirs."""
            key = np.where(edge < 0, node, -1 - np.arange(len(node)))
            _, first, row = np.unique(key, return_index=True, return_inverse=True)
            counts = self._counts[node[first]].toarray()
            for end, slot in zip(edges_of(network)[:2], self._slot[own].T, strict=True):
                counts[row[rows], slot] -= end[own] == node[rows]
            found = self._draw.prior_counts(node[first], self._used)
            found += counts
            found /= self._totals
            found += 1e-30
            return found / found.sum(1, keepdims=True), row

        (sender, sender_row), (receiver, receiver_row) = shares(source), shares(target)
        through = (sender[:, self._sends] @ self._sums)[:, sender_row]
        sums = np.einsum("vpl,pl->vp", through, receiver[:, self._receives][receiver_row])
        # Rounding must not be all that is left once the pair's own edge is taken out.
        floor = 1e-9 * sums[0] + 1e-100
        first, second = self._slot[own].T
        mass = sender[sender_row[rows], first] * receiver[receiver_row[rows], second]
        if not network.directed:
            mass += sender[sender_row[rows], second] * receiver[receiver_row[rows], first]
        sums[:, rows] -= mass * self._values[:, own]
        return sums[1:] / (sums[0] + floor)
