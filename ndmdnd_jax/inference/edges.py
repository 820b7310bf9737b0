"""Lay a multigraph out as the padded arrays that the moves read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.inference.dealing import dealings
from ndmdnd_jax.inference.state import Edges
from ndmdnd_jax.network.levels import NUM_LEVELS
from ndmdnd_jax.support.errors import InputError

# Networks share compiled code up to these sizes. Padding would be most of a tiny one's time.
_FEWEST_EDGES, _FEWEST_NODES = 8192, 1024
TINY_EDGES, _TINY_NODES = 1024, 128
# Just short of 2^30, so that the number of ends, and a batch past them, fit in 32 bits.
_MOST_PADDED = 2**30 - 2**20


class Multigraph(NamedTuple):
    """What the sampler is given."""

    ends: NDArray[np.int32]  # [edges, 2] a (sender, receiver) row per repeated edge
    num_nodes: int
    level: NDArray[np.uint8] | None = None  # [edges] in a model with levels

    def by_side(self, sides: int) -> NDArray[np.int32]:
        """`ends`, where with two sides node i is num_nodes + i as a receiver."""
        return self.ends + np.array([0, self.num_nodes * (sides - 1)], np.int32)


class Layout(NamedTuple):
    """`edges` has the nodes in a random order, and the edges by level."""

    edges: Edges
    position: NDArray[np.int32]  # [sides, nodes] all that have no edge share the last position
    order: NDArray[np.intp] | slice  # which of the multigraph's edges stands in each place


def padded_size(size: int, least: int) -> int:
    """The next power of two. Large sizes take finer steps, since their padding costs memory."""
    power = 1 << (max(size, least) - 1).bit_length()
    step = power if power <= 2**18 else power // 8
    return min(-(-max(size, 1) // step) * step, max(size, _MOST_PADDED))


def num_counts(num_nodes: int, capacity: int) -> int:
    """The size of a chain's table of node counts, whose positions must fit in 32 bits."""
    cells = padded_size(num_nodes + 1, 1) * capacity
    if cells >= 2**31:
        raise InputError(
            f"{num_nodes:,} nodes by {capacity} blocks is past the limit of 2^31 counts. "
            "Use fewer blocks (max_blocks)."
        )
    return cells


def lay_out(
    graph: Multigraph,
    seed: int,
    sides: int = 1,
    least: tuple[int, int] = (0, 0),
    shards: int = 1,
    dealt: bool = False,
) -> Layout:
    """Pad as for at least `least` edges and nodes, and so that the shards can cut the ends.

    Edges that are `dealt` get the accelerator's sweep.
    """
    order, num_edges = slice(None), len(graph.ends)
    level_start = np.array([0, num_edges])
    if graph.level is not None:
        order = np.argsort(graph.level, kind="stable")  # type: ignore[assignment]
        level_start = np.append([0], np.bincount(graph.level, minlength=NUM_LEVELS + 1).cumsum())
    ends = graph.by_side(sides)[order].ravel()
    seen = np.random.default_rng(seed).permutation(np.flatnonzero(np.bincount(ends)))
    # The share move relies on a last node that has no edge.
    wanted = (max(num_edges, least[0]), max(len(seen), least[1]) + 1)
    tiny = wanted[0] <= TINY_EDGES and wanted[1] <= _TINY_NODES
    fewest = (TINY_EDGES, _TINY_NODES) if tiny else (_FEWEST_EDGES, _FEWEST_NODES)
    padded, size = map(padded_size, wanted, fewest)
    position = np.full(sides * graph.num_nodes, size - 1, np.int32)
    position[seen] = np.arange(len(seen))
    side = np.pad(seen // graph.num_nodes, (0, size - len(seen)))

    node = np.zeros(2 * (padded + -padded % shards), np.int32)
    real = node[: len(ends)]
    real[:] = position[ends]
    by_node = np.zeros_like(node)
    by_node[: len(real)] = np.argsort(real, kind="stable")
    degree = np.bincount(real, minlength=size)
    arrays = (num_edges, node, by_node, degree.cumsum() - degree, degree, side, level_start)
    orders = dealings(real.reshape(-1, 2), padded, seed) if dealt else None
    edges = Edges._make([*(np.asarray(each, np.int32) for each in arrays), orders])
    return Layout(edges, position.reshape(sides, -1), order)
