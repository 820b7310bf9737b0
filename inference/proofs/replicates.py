"""Many tiny chains side by side, each with its own network, and their Monte Carlo errors."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.inference.state import Counts, Edges, Parameters, State
from ndmdnd_jax.models.restaurants import seat

# Every proof pads to these sizes, so that each move is compiled once.
MOST_ENDS, CAPACITY, LEVELS, GROUP = 32, 16, 3, 256
NUM_NODES = MOST_ENDS + 1

# A normal error passes this once in 1.7 million, and the tests make some 10,000 comparisons.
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
    def level(self) -> NDArray:
        """Each edge's level. It is 0 for an unknown weight, and in a model without levels."""
        edge = np.arange(self.edges.count[0])
        return (edge[:, None] >= self.edges.level_start[:, None, 1:-1]).sum(2)

    @property
    def capacity(self) -> int:
        return self.state.parameters.log_eta.shape[1]

    def recounted(self) -> "Replicates":
        level = self.level if self.edges.level_start.shape[1] > 2 else None
        counts = recount(self.node, self.block, self.capacity, level, 1 + self.edges.side.max())
        return self._replace(state=self.state._replace(counts=counts))


def assemble(
    node: NDArray,
    block: NDArray,
    parameters: Parameters,
    level: NDArray | None = None,
    sides: int = 1,
) -> Replicates:
    """`node` and `block` have a column per end. Nodes with an edge must be numbered first."""
    count = np.full(len(node), node.shape[1] // 2)
    by_level = count[:, None]
    if level is not None:
        ends = 2 * np.argsort(level, kind="stable").repeat(2, 1) + np.arange(node.shape[1]) % 2
        node, block, by_level = pick(node, ends), pick(block, ends), histogram(level, LEVELS + 1)
    degree = histogram(node, NUM_NODES)
    padding = ((0, 0), (0, MOST_ENDS - node.shape[1]))
    edges = Edges(
        count=count,
        node=np.pad(node, padding),
        by_node=np.pad(np.argsort(node, kind="stable"), padding),
        first=degree.cumsum(1) - degree,
        degree=degree,
        side=(histogram(node[:, 1::2], NUM_NODES) > 0) * (sides - 1),
        level_start=np.pad(by_level.cumsum(1), ((0, 0), (1, 0))),
    )
    state = State(np.pad(block, padding), None, parameters)
    return jax.tree.map(_in_32_bits, Replicates(edges, state)).recounted()


def _in_32_bits(array: NDArray) -> NDArray:
    return array.astype(np.float32 if array.dtype.kind == "f" else np.int32, copy=False)


def recount(
    node: NDArray, block: NDArray, capacity: int, level: NDArray | None = None, sides: int = 1
) -> Counts:
    """Two sides take the slots in turn, and a table has a column for each slot of one side."""
    column, width = block // sides, capacity // sides
    pair = column[:, ::2] * width + column[:, 1::2]
    matrices = [np.ones_like(pair)]
    if level is not None:
        matrices += [level > 0, *(level == each for each in range(1, LEVELS + 1))]
    found = [histogram(np.where(counted, pair, width**2), width**2 + 1) for counted in matrices]
    links = np.stack(found, 1)[..., :-1].reshape(len(node), -1, width, width)
    return Counts(
        histogram(node * width + column, NUM_NODES * width).reshape(-1, NUM_NODES, width),
        histogram(block, capacity),
        np.stack([links.swapaxes(2, 3), links], 2),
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


def quickly_compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """`jax.jit` with less optimisation, since most of a proof's time goes into compiling."""
    options = {
        "xla_backend_optimization_level": 1,
        "xla_cpu_use_fusion_emitters": False,
        "xla_llvm_disable_expensive_passes": True,
    }
    try:
        jax.jit(lambda: 0, compiler_options=options)()
    except jax.errors.JaxRuntimeError:  # XLA refuses an option that it no longer has.
        return jax.jit(function)
    return jax.jit(function, compiler_options=options)


def in_groups(function: Callable[[Any], Any], arrays: Any) -> Any:
    """Apply a function that was compiled for `GROUP` rows to all the rows."""
    starts = range(0, len(jax.tree.leaves(arrays)[0]), GROUP)
    parts = [function(jax.tree.map(lambda a, at=at: a[at : at + GROUP], arrays)) for at in starts]
    return jax.tree.map(lambda *each: np.concatenate(each), *parts)


def draw_seeds(rng: np.random.Generator, number: int) -> NDArray:
    return rng.integers(2**32, size=(number, 2), dtype=np.uint32)


def errors_from_zero(values: NDArray, least_error: NDArray | float = 0) -> NDArray:
    """Each column's mean over independent rows, in standard errors. All zeros give zero."""
    error = values.std(0, ddof=1) / np.sqrt(len(values))
    return values.mean(0) / np.maximum(error, np.maximum(least_error, 1e-12))
