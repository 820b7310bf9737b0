"""Many tiny chains side by side, each with its own network, and their Monte Carlo errors."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.inference.state import Counts, Edges, State, Weights
from ndmdnd_jax.models.restaurants import seat

# Every proof pads to these sizes, so that each move is compiled once.
MOST_ENDS, CAPACITY, GROUP = 32, 16, 256
NUM_NODES = MOST_ENDS + 1

# A normal error passes this once in 1.7 million, and the tests make a few thousand comparisons.
MAX_ERRORS = 5.0


class Replicates(NamedTuple):
    """NumPy arrays whose first axis is the replicate. Their number is a multiple of `GROUP`."""

    edges: Edges
    state: State

    @property
    def node(self) -> NDArray:
        return self.edges.node[:, : 2 * self.edges.count[0]]

    @property
    def block(self) -> NDArray:
        return self.state.block[:, : 2 * self.edges.count[0]]

    @property
    def capacity(self) -> int:
        return self.state.weights.log_eta.shape[1]


def assemble(node: NDArray, block: NDArray, weights: Weights) -> Replicates:
    """`node` and `block` have a column per end. Nodes with an edge must be numbered first."""
    degree = histogram(node, NUM_NODES)
    padding = ((0, 0), (0, MOST_ENDS - node.shape[1]))
    edges = Edges(
        count=np.full(len(node), node.shape[1] // 2),
        node=np.pad(node, padding),
        by_node=np.pad(np.argsort(node, kind="stable"), padding),
        first=degree.cumsum(1) - degree,
        degree=degree,
    )
    state = State(np.pad(block, padding), recount(node, block, weights.log_eta.shape[1]), weights)
    return jax.tree.map(_in_32_bits, Replicates(edges, state))


def _in_32_bits(array: NDArray) -> NDArray:
    return array.astype(np.float32 if array.dtype.kind == "f" else np.int32, copy=False)


def recount(node: NDArray, block: NDArray, capacity: int) -> Counts:
    by_node = histogram(node * capacity + block, NUM_NODES * capacity)
    by_pair = histogram(block[:, ::2] * capacity + block[:, 1::2], capacity**2)
    return Counts(
        by_node.reshape(-1, NUM_NODES, capacity),
        by_pair.reshape(-1, capacity, capacity),
        histogram(block, capacity),
    )


def histogram(values: NDArray, size: int) -> NDArray:
    """`np.bincount` of each row."""
    cells = (values + size * np.arange(len(values))[:, None]).ravel()
    return np.bincount(cells, minlength=size * len(values)).reshape(-1, size).astype(np.int32)


def pick(table: NDArray, index: NDArray) -> NDArray:
    """`table[r, index[r]]` for each row r."""
    return np.take_along_axis(table, index, 1)


def seat_rows(rng: np.random.Generator, restaurant: NDArray, concentration: Any) -> NDArray:
    """Each customer's table, where every row has restaurants and table numbers of its own."""
    apart = (restaurant + (restaurant.max() + 1) * np.arange(len(restaurant))[:, None]).ravel()
    each = np.broadcast_to(concentration, restaurant.shape).ravel()
    table = seat(rng, apart, each).reshape(restaurant.shape)
    return table - table[:, :1]


def in_groups(function: Callable[[Any], Any], arrays: Any) -> Any:
    """Apply a function that was compiled for `GROUP` rows to all the rows."""
    starts = range(0, len(jax.tree.leaves(arrays)[0]), GROUP)
    parts = [function(jax.tree.map(lambda a, at=at: a[at : at + GROUP], arrays)) for at in starts]
    return jax.tree.map(lambda *each: np.concatenate(each), *parts)


def draw_seeds(rng: np.random.Generator, number: int) -> NDArray:
    return rng.integers(2**32, size=(number, 2), dtype=np.uint32)


def errors_from_zero(values: NDArray) -> NDArray:
    """Each column's mean over independent rows, in standard errors. All zeros give zero."""
    error = values.std(0, ddof=1) / np.sqrt(len(values))
    return values.mean(0) / np.maximum(error, 1e-12)
