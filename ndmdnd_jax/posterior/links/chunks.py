"""Work through many pairs in bounded memory."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.posterior.links.edge_set import Positions

# Array cells that one chunk may fill. Small enough to stay near the processor's cache.
CELLS = 1 << 20


class Chunk(NamedTuple):
    pairs: NDArray[np.intp]  # which of the pairs
    sources: Positions  # their distinct sources
    row: NDArray[np.intp]  # for each pair, its place in `sources`


def by_source(
    source: Positions, source_cells: int | Positions, pair_cells: Positions
) -> Iterator[Chunk]:
    """Group pairs so that they share the work on their source. Both costs are given per pair."""
    order = np.argsort(source, kind="stable")
    ordered = source[order]
    is_first = np.diff(ordered, prepend=-1) != 0
    cells = pair_cells[order] + is_first * np.broadcast_to(source_cells, len(order))[order]
    starts = np.flatnonzero(np.diff(cells.cumsum() // CELLS, prepend=-1))
    for start, stop in zip(starts, [*starts[1:], len(order)], strict=False):
        is_first[start] = True
        first = is_first[start:stop]
        yield Chunk(order[start:stop], ordered[start:stop][first], first.cumsum() - 1)


def slices(length: int, cells_each: int) -> Iterator[slice]:
    step = max(CELLS // cells_each, 1)
    return (slice(start, start + step) for start in range(0, length, step))
