"""EdgeRows: what every reader returns, before anything is checked or added up."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.facts import Facts

# Text held by Arrow: compact, and its string methods run without a Python loop.
TEXT = pd.StringDtype("pyarrow")

Mask = NDArray[np.bool_]
# Parts of the target. With "stake", only the values tell whether they are percentages.
STAKES = ("percent", "fraction", "stake")


class Detail(NamedTuple):
    """A further column of an edge table, which may describe the nodes at one end."""

    name: str
    cells: pd.Series
    end: int | None
    """0 if the heading speaks of the source, and 1 if of the target."""
    is_id: bool = False


class LeftOut(NamedTuple):
    """Rows that are no edges, but whose dates may show that a wanted row is out of date."""

    rows: Mask
    ended_on: NDArray[np.float64] | None
    """The day on which each says that its holding ended: infinite if untold, NaN if it has not."""


@dataclass
class EdgeRows:
    """One entry per edge as written. Weights may still be text."""

    source: pd.Series
    target: pd.Series
    weight: pd.Series | None
    place: Callable[[int], str]
    """Says where the row at a position stands in the input, such as "line 7"."""
    nodes: pd.Index | None = None
    """The nodes that the input declares, with or without edges."""
    undirected: Mask | bool = False
    faults: dict[str, Mask] = field(default_factory=dict)
    """The rows that the reader found bad, by what is wrong with them."""
    wanted: Mask | bool = True
    """False for the rows that are no edges, or that the user left out."""
    reported: Mask | None = None
    """The rows among which the latest are chosen, if not just the wanted. A stake that has shrunk
    below what `where` asks for must still replace the earlier one."""
    left_out: LeftOut | None = None
    are_holdings: bool = False
    unit: str | None = None
    """One of `STAKES`, "portfolio" for a share of all that the source holds, "shares" of a whole
    that a detail gives, or "amount"."""
    allows_unknown: bool = False
    """Whether a blank weight is an unknown one, and not a fault."""
    is_checked: bool = False
    """Whether its doubts were spoken already, as for a Network, or by a register's reader."""
    dates: pd.Series | None = None
    """The date on which each row was reported."""
    sides: tuple[str, str] | None = None
    """What the sources and the targets are called, if the headings name two kinds of node."""
    details: list[Detail] = field(default_factory=list)
    facts: Facts = field(default_factory=Facts)
    """With an entry for each row. The ends of stakes that are still text come from that text."""
    ended: Mask | bool = False
    """The rows that say that their holding is not in force."""
    other_cells: list[pd.Series] | None = None
    """A table's further columns, by which two rows of one pair may differ."""
    attributes: pd.DataFrame | None = None
    """Indexed by the nodes' names."""
    fields: list[Mapping[Any, Any]] | None = None
    """In a graph, each edge's attributes. The plan takes the weight from among them."""
    reporter: str | None = None
    """Either "source" or "target", where the format says which end reports its holdings whole."""

    @property
    def takes_unknown_sizes(self) -> bool:
        return self.allows_unknown or self.unit in STAKES


class Links(NamedTuple):
    """The rows that still stand, with their ends as positions among the names."""

    row: NDArray[np.intp]
    """Each one's position in the EdgeRows."""
    source: NDArray[np.intp]
    target: NDArray[np.intp]
    weight: NDArray[np.float64]

    def only(self, kept: Mask) -> "Links":
        return self if kept.all() else Links._make(array[kept] for array in self)


def numbered(count: int, first: int = 1, prefix: str = "") -> pd.Index:
    """Names for nodes that have only a number."""
    return prefix + pd.RangeIndex(first, first + count).astype(TEXT)
