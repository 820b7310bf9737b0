"""What graph formats share: nodes with ids and labels, and edges with attributes."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.network.limits import check_rows
from ndmdnd_jax.network.request import Request, counted, listed, quoted
from ndmdnd_jax.network.rows import TEXT, EdgeRows
from ndmdnd_jax.network.tables.columns import choose_weight
from ndmdnd_jax.support.errors import InputError


@dataclass
class Graph:
    """A graph file's content, gathered in the order it is written."""

    labels: dict[str, str] = field(default_factory=dict)
    """Each node's label by its id, empty where it has none."""
    edges: list[tuple[str | None, str | None]] = field(default_factory=list)
    attributes: list[Mapping[str, str]] = field(default_factory=list)

    def add_node(self, node_id: str | None, label: str) -> None:
        if not node_id:
            raise InputError(f"Node number {len(self.labels) + 1} has no id. Give it one.")
        if node_id in self.labels:
            raise InputError(f"Two nodes have the id {quoted(node_id)}. Give each its own.")
        self.labels[node_id] = label.strip()

    def to_rows(self, undirected: np.ndarray | bool, request: Request) -> EdgeRows:
        ids = pd.Index(list(self.labels), dtype=TEXT)
        labels = pd.Index([label or node_id for node_id, label in self.labels.items()], dtype=TEXT)
        names = distinct_names(labels, ids, request)
        ends = [pd.Series([edge[end] for edge in self.edges], dtype=TEXT) for end in (0, 1)]
        positions = [ids.get_indexer(end) for end in ends]
        source, target = (pd.Series(names.array.take(at, allow_fill=True)) for at in positions)
        unknown = ((positions[0] < 0) & ends[0].notna()) | ((positions[1] < 0) & ends[1].notna())
        return EdgeRows(
            source,
            target,
            attribute_weights(self.attributes, request),
            place=lambda row: f"edge {row + 1} (ids {listed(self.edges[row])})",
            nodes=names,
            undirected=undirected,
            faults={"names a node that is not declared": unknown.to_numpy(bool)},
        )


def distinct_names(labels: pd.Index, ids: pd.Index, request: Request) -> pd.Index:
    """Nodes that share a label stay apart, as "label (id)"."""
    shared = labels.duplicated(keep=False)
    if not shared.any():
        return labels
    count, first = int(shared.sum()), int(shared.argmax())
    while shared.any():
        labels = labels.where(~shared, labels + " (" + ids + ")")
        shared = labels.duplicated(keep=False)
    request.note(
        f"{count:,} nodes share a label, so their ids were added, as in {quoted(labels[first])}."
    )
    return labels


def attribute_weights(attributes: list[Mapping[Any, Any]], request: Request) -> pd.Series | None:
    """The attribute that is the weight. An edge without it counts 1, as in NetworkX and Gephi."""
    replace(request, weight=None).refuse_columns("A graph")
    if not attributes:
        return None
    counts = Counter(name for edge in attributes for name in edge)
    check_rows(len(attributes), len(counts))
    frame = pd.DataFrame(
        {name: pd.Series([edge.get(name) for edge in attributes], dtype=object) for name in counts}
    )
    column = choose_weight(frame, list(range(len(counts))), request, guess=False)
    if column is None:
        unused = f" Edge attributes not used: {listed(counts)}." if counts else ""
        request.note(f"Each edge counts 1.{unused}")
        return None
    name = list(counts)[column]
    request.note(f"Took the edge attribute {quoted(name)} as the weight.")
    if lacking := len(attributes) - counts[name]:
        request.note(f"Gave weight 1 to {counted(lacking, 'edge')} without it.")
    return pd.Series([edge.get(name, 1) for edge in attributes], dtype=object)
