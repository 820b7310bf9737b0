"""Where a drawing of the network puts things: a disc of nodes for each block, round a ring.

The ring has radius 1 and y points down. Blocks follow the tree, so that relatives are neighbours.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.report.outline import Outline

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]

MOST_EDGES, _NUM_HUBS = 2000, 200
_LARGEST_DISC, _GAP, _GOLDEN_ANGLE = 0.4, 0.35, np.pi * (3 - np.sqrt(5))


class Layout(NamedTuple):
    """Points are complex numbers, x + iy."""

    centres: Points  # [blocks]
    radii: Floats  # [blocks]
    nodes: NDArray[np.intp]  # those that are drawn
    dots: Points
    dot_radii: Floats
    curves: Points  # [edges drawn, 3] the start, control point and end of a quadratic curve
    curve_blocks: NDArray[np.intp]  # [edges drawn, 2]

    @property
    def opacity(self) -> float:
        """Of an edge: the more there are, the fainter."""
        return float(np.clip(7 / np.sqrt(len(self.curves)), 0.15, 0.7))


def lay_out(outline: Outline) -> Layout:
    """A large network is drawn by a uniform sample of its edges, their ends, and its hubs."""
    source, target, _ = edges_of(outline.network)
    degree = np.bincount(np.r_[source, target], minlength=outline.network.num_nodes)
    chosen = np.random.default_rng(0).permutation(len(source))[:MOST_EDGES]
    hubs = np.argsort(-degree, kind="stable")[: min(_NUM_HUBS, np.count_nonzero(degree))]
    nodes = np.unique(np.r_[source[chosen], target[chosen], hubs])
    block, centres, radii = outline.label[nodes], *_discs(outline)

    # A sunflower's spiral fills each disc evenly, with the busiest nodes in the middle.
    area = np.sqrt(degree[nodes])
    order = np.lexsort((-area, block))
    total = np.bincount(block, area, len(radii))
    rank = order.argsort()
    passed = area[order].cumsum()[rank] - (total.cumsum() - total)[block]
    leads = np.diff(block[order], prepend=-1)[rank] > 0
    reach = np.sqrt((passed - area / 2) / total[block]) * ~leads
    spiral = reach * np.exp(1j * _GOLDEN_ANGLE * rank)
    dots = centres[block] + 0.92 * radii[block] * spiral
    largest = 0.045 * np.sqrt(area / area.max())
    dot_radii = np.minimum(0.55 * radii[block] * np.sqrt(area / total[block]), largest)

    first, second = np.searchsorted(nodes, [source[chosen], target[chosen]])
    pull = np.where(block[first] == block[second], 1, 0.45)
    curves = np.c_[dots[first], pull * (dots[first] + dots[second]) / 2, dots[second]]
    pairs = np.c_[block[first], block[second]]
    return Layout(centres, radii, nodes, dots, dot_radii, curves, pairs)


def _discs(outline: Outline) -> tuple[Points, Floats]:
    """A disc's area follows its number of nodes, but none is too small to see."""
    order, sizes = outline.order, outline.blocks["num_nodes"].to_numpy()
    if len(order) == 1:
        return np.zeros(1, complex), np.ones(1)
    radii = np.sqrt(np.maximum(sizes / sizes.max(), 0.02))
    radii *= min(_LARGEST_DISC, np.pi / (1 + _GAP) / radii.sum())
    arcs = 2 * radii + (2 * np.pi - 2 * radii.sum()) / len(radii)
    angles = np.empty(len(order))
    angles[order] = arcs[order].cumsum() - arcs[order] / 2
    # The ring is turned so that senders stand on the left.
    sent = outline.blocks["sent"].to_numpy()
    leaning = np.sum((sent - 0.5) * np.exp(1j * angles))
    turn = np.pi - np.angle(leaning) if np.ptp(sent) > 0.3 else -np.pi / 2
    return np.exp(1j * (angles + turn)), radii
