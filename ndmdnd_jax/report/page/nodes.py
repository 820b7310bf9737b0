"""What the page says of nodes: the largest, and the data behind the search box."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.posterior.links.shortlist import best_of_each
from ndmdnd_jax.posterior.similar import Similarity
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.page.links import LINKS_PER_NODE
from ndmdnd_jax.support.text import percent, weight_in

# A node takes about 200 bytes of the page.
MOST_NODES = 30_000
_NUM_LARGEST, _NUM_BLOCKS = 10, 5
# The nodes share a budget of this many of their edges, within these bounds for each side of each.
_EDGE_BUDGET, _FEWEST_EDGES, _MOST_EDGES = 100_000, 5, 25
_NUM_SIMILAR, _MOST_COMPARISONS = 5, 50_000_000
_LEAST_MEMBERSHIP, _WORTH_A_LOOK = 0.02, 0.05

# Tuples of plain values, unlike lists, soon cost the garbage collector nothing.
Rows = tuple[tuple[Any, ...], ...]


class Ends(NamedTuple):
    """Edges as their nodes on one side see them."""

    node: NDArray[np.intp]
    other: NDArray[np.intp]
    value: NDArray[Any]

    def where(self, rows: NDArray[Any]) -> "Ends":
        return Ends(*(column[rows] for column in self))


def sides_of(edges: tuple[Any, ...], directed: bool) -> list[Ends]:
    """Outgoing and incoming edges, or both as one side if they have no direction."""
    source, target, value = edges
    if directed:
        return [Ends(source, target, value), Ends(target, source, value)]
    back = source != target
    both = np.r_[source, target[back]], np.r_[target, source[back]], np.r_[value, value[back]]
    return [Ends(*both)]


def largest_nodes(network: Network) -> list[list[dict[str, Any]]]:
    """For each side, the nodes with most weight."""
    tables = []
    for node, _, weight in sides_of(edges_of(network), network.directed):
        degree, total = np.bincount(node), np.bincount(node, np.nan_to_num(weight))
        order = np.lexsort((-degree, -total))[: min(_NUM_LARGEST, np.count_nonzero(degree))]
        share = total / (network.total_weight or 1)
        tables.append(
            [{"node": i, "degree": degree[i], "weight": total[i], "share": share[i]} for i in order]
        )
    return tables


class Directory:
    """The nodes that the page can look up, busiest first. `place` is -1 for any other."""

    def __init__(self, network: Network) -> None:
        source, target, _ = edges_of(network)
        self.names = [str(name) for name in network.nodes.tolist()]
        self._degree = np.bincount(np.r_[source, target[source != target]], None, network.num_nodes)
        self.listed = np.argsort(-self._degree, kind="stable")[:MOST_NODES]
        self.place = np.full(network.num_nodes, -1)
        self.place[self.listed] = np.arange(len(self.listed))

    def data(self, outline: Outline, links: pd.DataFrame) -> dict[str, Any]:
        """Columns with an entry per listed node. Shares are in percent."""
        certainty = np.rint(100 * outline.cut.certainty[self.listed]).astype(int).tolist()
        return {
            "names": [self.names[node] for node in self.listed.tolist()],
            "degree": self._degree[self.listed].tolist(),
            "sides": list(self._sides(outline, links)),
            "weight": outline.words.weight,
            "cut": self.in_cut(outline) | {"certainty": certainty},
        }

    def similar(self, similarity: Similarity) -> list[Rows]:
        """For the busiest nodes, the places of the likest, in percent, and the partners shared."""
        asked = self.listed[: _MOST_COMPARISONS // len(self.listed)]
        nearest = similarity.nearest(asked, self.listed, _NUM_SIMILAR)
        return [tuple((at, round(100 * alike), n) for at, alike, n in rows) for rows in nearest]

    def in_cut(self, outline: Outline) -> dict[str, Any]:
        """The columns that depend on the cut, but the certainty, which costs a pass over draws."""
        cells = outline.membership.tocoo()
        kept = (cells.data >= _LEAST_MEMBERSHIP) | (cells.col == outline.label[cells.row])
        percents = np.rint(100 * cells.data).astype(int)
        best = self._best(Ends(cells.row, cells.col, percents).where(kept), _NUM_BLOCKS)
        blocks = self._by_node(best.node, best.other.tolist(), best.value.tolist())
        return {"label": outline.label[self.listed].tolist(), "blocks": blocks}

    def _sides(self, outline: Outline, links: pd.DataFrame) -> Iterator[dict[str, Any]]:
        network, words = outline.network, outline.words
        num_edges = int(np.clip(_EDGE_BUDGET // len(self.listed), _FEWEST_EDGES, _MOST_EDGES))
        written = partial(weight_in, unit=outline.unit)
        # Each link's value is its rank, from which its chance and its likely weight are looked up.
        chance, likely_weight = links["probability"].to_numpy(), links.get("weight_median")
        absent = links["source"].to_numpy(), links["target"].to_numpy(), -np.arange(len(links))
        columns = [_each_written(percent, chance)]
        if likely_weight is not None:
            rough = np.array([float(f"{weight:.2g}") for weight in likely_weight.tolist()])
            columns.insert(0, _each_written(partial(written, rough=True), rough))
        figures = list(zip(*columns, strict=True))
        for heading, likely, edges, predicted in zip(
            (words.outgoing, words.incoming),
            (words.likely_outgoing, words.likely_incoming),
            sides_of(edges_of(network), network.directed),
            sides_of(absent, network.directed),
            strict=False,
        ):
            degree = np.bincount(edges.node, None, network.num_nodes)
            # A node that keeps to the other side has best links on this one too, but idle ones.
            active = (degree > 0) | (self._degree == 0)
            predicted = predicted.where(
                active[predicted.node] | (chance[-predicted.value] >= _WORTH_A_LOOK)
            )
            yield {
                "heading": heading,
                "likely": likely,
                "degree": degree[self.listed].tolist(),
                "edges": self.links(edges, num_edges, written),
                "predicted": self.links(predicted, LINKS_PER_NODE, lambda rank: figures[-rank]),
            }

    def links(self, ends: Ends, most: int, written: Callable[[Any], Any]) -> list[Rows]:
        """The other end is its place, or its name if it is not listed."""
        node, other, value = self._best(ends, most)
        others = self.place[other].tolist()
        for row in np.flatnonzero(self.place[other] < 0).tolist():
            others[row] = self.names[other[row]]
        return self._by_node(node, others, _each_written(written, value))

    def _best(self, ends: Ends, most: int) -> Ends:
        """Each listed node's ends of highest value, in order, and with places for the nodes."""
        ends = ends._replace(node=self.place[ends.node])
        ends = ends.where(ends.node >= 0)
        return ends.where(best_of_each(ends.node, ends.value, most))

    def _by_node(self, place: NDArray[np.intp], *columns: list[Any]) -> list[Rows]:
        """The rows of each listed node."""
        rows = tuple(zip(*columns, strict=True))
        starts = np.searchsorted(place, np.arange(len(self.listed) + 1)).tolist()
        return [rows[start:stop] for start, stop in pairwise(starts)]


def _each_written(written: Callable[[Any], Any], values: NDArray[Any]) -> list[Any]:
    """A value that repeats is written once."""
    distinct, which = np.unique(values, return_inverse=True)
    texts = list(map(written, distinct.tolist()))
    return [texts[each] for each in which.tolist()]
