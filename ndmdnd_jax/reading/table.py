"""A Table: the cells of any format that has rows and columns."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from ndmdnd_jax.reading.rows import Mask
from ndmdnd_jax.support.errors import InputError


class NodeFile(NamedTuple):
    """A table of nodes that came beside the edges."""

    frame: pd.DataFrame
    declares: bool
    """Whether its nodes count even without an edge, and its labels replace serial numbers."""


@dataclass
class Table:
    frame: pd.DataFrame
    """The index holds each row's number or label in the input."""
    has_header: bool
    unit: str
    """What a message calls a row, such as "line"."""
    undirected: bool = False
    faults: dict[str, Mask] = field(default_factory=dict)
    files: pd.Categorical | None = None
    """The name of each row's file, without its suffix."""
    roles: tuple[str, str, str] | None = None
    """The source, target and weight columns, where the format fixes them."""
    nodes: NodeFile | None = None
    is_matrix: bool = False
    """Whether it is a frame whose index and columns name the nodes."""
    reporter: str | None = None
    """Either "source" or "target", where the format says which end reports its holdings whole."""
    ids: pd.Series | None = None
    """The parties' ids by their names, where the format gives them."""

    def place(self, row: int) -> str:
        place = f"{self.unit} {self.frame.index[row]}"
        is_several = self.files is not None and len(self.files.categories) > 1
        return f"{place} of {self.files[row]!r}" if self.files is not None and is_several else place

    def refuse_faults(self) -> None:
        """For a table whose rows cannot be skipped."""
        for fault, mask in self.faults.items():
            if mask.any():
                place = self.place(int(mask.argmax()))
                raise InputError(f"{place[0].upper()}{place[1:]} {fault}. Correct it.")
