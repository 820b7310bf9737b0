"""The nodes that a page knows by number. It knows any other only by its name."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.support.ranking import best_of_each

# Tuples of plain values, unlike lists, soon cost the garbage collector nothing.
Rows = tuple[tuple[Any, ...], ...]


class Ends(NamedTuple):
    """Edges as their nodes on one side see them."""

    node: NDArray[np.intp]
    other: NDArray[np.intp]
    value: NDArray[Any]

    def where(self, rows: NDArray[Any]) -> "Ends":
        return Ends(*(column[rows] for column in self))


class Places:
    """`place` is each node's number on the page, or -1 if it is not `listed`."""

    def __init__(self, nodes: pd.Index, listed: NDArray[np.intp]) -> None:
        self.names, self.listed = [str(name) for name in nodes.tolist()], listed
        self.place = np.full(len(nodes), -1)
        self.place[listed] = np.arange(len(listed))

    def listed_names(self) -> list[str]:
        return [self.names[node] for node in self.listed.tolist()]

    def named(self, nodes: NDArray[np.intp]) -> list[int | str]:
        """Each one's place, or its name if it is not listed."""
        found = self.place[nodes].tolist()
        for row in np.flatnonzero(self.place[nodes] < 0).tolist():
            found[row] = self.names[nodes[row]]
        return list(found)

    def links(self, ends: Ends, most: int, written: Callable[[Any], Any]) -> list[Rows]:
        node, other, value = self.best(ends, most)
        return self.by_node(node, self.named(other), each_written(written, value))

    def best(self, ends: Ends, most: int) -> Ends:
        """Each listed node's ends of highest value, in order, and with places for the nodes."""
        ends = ends._replace(node=self.place[ends.node])
        ends = ends.where(ends.node >= 0)
        return ends.where(best_of_each(ends.node, ends.value, most))

    def by_node(self, place: NDArray[np.intp], *columns: list[Any]) -> list[Rows]:
        """The rows of each listed node."""
        rows = tuple(zip(*columns, strict=True))
        starts = np.searchsorted(place, np.arange(len(self.listed) + 1)).tolist()
        return [rows[start:stop] for start, stop in pairwise(starts)]


def each_written(written: Callable[[Any], Any], values: NDArray[Any]) -> list[Any]:
    """A value that repeats is written once."""
    distinct, which = np.unique(values, return_inverse=True)
    texts = list(map(written, distinct.tolist()))
    return [texts[each] for each in which.tolist()]
