"""Edge ends in the tree's leaves, which is what memberships and the block matrix count.

A draw's blocks may be finer or coarser than the leaves. So an end stays in its node's cluster if
the draw puts it in a block that this cluster commonly uses. Otherwise it goes to the cluster that
has most of that block's ends. A small cluster of disputed nodes commonly uses whatever they use, so
the node's block in the default cut must pass the same test.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.posterior.blocks.clustering import indicator
from ndmdnd_jax.posterior.blocks.tree import Floats, Indices
from ndmdnd_jax.posterior.sample import Sample

# "Commonly" is at least this often, relative to the cluster that has most of the block.
_COMMONLY = 0.5
_MOST_DRAWS = 15


def leaves_of_ends(sample: Sample, cluster: Indices, default: Indices | None) -> Iterator[Indices]:
    """For each of some draws from every chain, [repeated edges, 2] the leaf of each end.

    `default` is each leaf's block in the default cut.
    """
    size, own = int(cluster.max()) + 1, cluster.astype(np.int32)[sample.ends]
    for chain in range(sample.record.num_chains):
        for draw in sample.draws(chain, _MOST_DRAWS):
            cell = own * draw.num_slots + draw.slot
            counts = np.bincount(cell.ravel(), minlength=size * draw.num_slots).reshape(size, -1)
            owner, stays = counts.argmax(0), _commonly_uses(counts)
            if default is not None:
                stays &= _commonly_uses(indicator(default).T @ counts)[default]
            yield np.where(stays, np.arange(size)[:, None], owner).astype(np.int32).ravel()[cell]


def _commonly_uses(counts: Indices) -> NDArray[np.bool_]:
    """[clusters, slots] from their ends."""
    use = counts / counts.sum(1, keepdims=True)
    return np.asarray(use >= _COMMONLY * use[counts.argmax(0), np.arange(use.shape[1])])


def node_ends_of(sample: Sample, block: Indices, size: int) -> sparse.csr_array:
    """[nodes, size] from the block of each end."""
    cells, shape = (sample.ends.ravel(), block.ravel()), (sample.network.num_nodes, size)
    return sparse.csr_array((np.ones(block.size, np.float32), cells), shape)


def mean_node_ends(sample: Sample, leaves: Iterable[Indices], size: int) -> sparse.csr_array:
    """[nodes, leaves]"""
    total, number = sparse.csr_array((sample.network.num_nodes, size)), 0
    for leaf in leaves:
        total, number = total + node_ends_of(sample, leaf, size), number + 1
    return total / number


def mean_pair_sums(leaves: Iterable[Indices], size: int, values: Floats | None = None) -> Floats:
    """[leaves, leaves] the repeated edges, or their `values`."""
    sums = [np.bincount(leaf[:, 0] * size + leaf[:, 1], values, size**2) for leaf in leaves]
    return np.mean(sums, 0).reshape(size, size)


def certainty_of(
    sample: Sample, leaves: Iterable[Indices], block: Indices, label: Indices
) -> Floats:
    """The share of draws in which no block has more of a node's ends than its `label`."""
    total, number = np.zeros(len(label)), 0
    for leaf in leaves:
        ends = node_ends_of(sample, block.astype(np.int32)[leaf], int(block.max()) + 1)
        in_label = ends[np.arange(len(label)), np.maximum(label, 0)]
        total, number = total + (in_label == ends.max(1).toarray()), number + 1
    return np.where(label >= 0, total / number, 0)


def largest_column(matrix: sparse.sparray) -> Indices:
    """The first column with each row's largest value, or -1 for an empty row."""
    cells = matrix.tocoo()
    best = cells.data == matrix.max(1).toarray()[cells.row]
    column = np.full(matrix.shape[0], matrix.shape[1])
    np.minimum.at(column, cells.row[best], cells.col[best])
    return np.where(column < matrix.shape[1], column, -1)
