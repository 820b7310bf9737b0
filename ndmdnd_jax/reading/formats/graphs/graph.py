"""What graph formats share: nodes with ids and labels, and edges with attributes."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.limits import check_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, EdgeRows
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed, quoted

# The ids that igraph, yEd and Gephi make up.
_SERIAL_ID = re.compile(r"n?\d+(?:::n\d+)*")
_DRAWING = {"x", "y", "z", "r", "g", "b", "pos", "viz", "graphics", "position x", "position y"}


@dataclass
class Graph:
    """A graph file's content, gathered in the order it is written."""

    labels: dict[str, str] = field(default_factory=dict)
    """Each node's label by its id, empty where it has none."""
    edges: list[tuple[str | None, str | None]] = field(default_factory=list)
    attributes: list[Mapping[str, Any]] = field(default_factory=list)
    node_attributes: dict[str, Mapping[str, Any]] = field(default_factory=dict)

    def add_node(self, node_id: str | None, label: str, attributes: Mapping[str, Any]) -> None:
        if not node_id:
            raise InputError(f"Node number {len(self.labels) + 1} has no id. Give it one.")
        if node_id in self.labels:
            raise InputError(f"Two nodes have the id {quoted(node_id)}. Give each its own.")
        self.labels[node_id] = label.strip()
        self.node_attributes[node_id] = attributes

    def prefer_ids(self, request: Request) -> None:
        """For formats whose ids are the names, and whose edges need no declared nodes."""
        if not labels_serve(self.labels.values(), self.labels, request):
            self.labels = dict.fromkeys(self.labels, "")
        for edge in self.edges:
            for end in filter(None, edge):
                self.labels.setdefault(end, "")

    def to_rows(self, undirected: np.ndarray | bool, request: Request) -> EdgeRows:
        ids = pd.Index(list(self.labels), dtype=TEXT)
        labels = pd.Index([label or node_id for node_id, label in self.labels.items()], dtype=TEXT)
        names = distinct_names(labels, ids, request)
        ends = [pd.Series([edge[end] for edge in self.edges], dtype=TEXT) for end in (0, 1)]
        positions = [ids.get_indexer(end) for end in ends]
        source, target = (pd.Series(names.array.take(at, allow_fill=True)) for at in positions)
        unknown = ((positions[0] < 0) & ends[0].notna()) | ((positions[1] < 0) & ends[1].notna())
        records = [self.node_attributes.get(node_id, {}) for node_id in self.labels]
        return EdgeRows(
            source,
            target,
            None,
            place=lambda row: f"edge {row + 1} (ids {listed(self.edges[row])})",
            nodes=names,
            undirected=undirected,
            faults={"names a node that is not declared": unknown.to_numpy(bool)},
            fields=self.attributes,
            attributes=node_table(records, names, labels),
        )


def labels_serve(labels: Iterable[str], ids: Collection[str], request: Request) -> bool:
    """Whether the ids are only serial numbers, and the labels tell most nodes apart."""
    serve = 2 * len(set(labels) - {""}) > len(ids) and all(map(_SERIAL_ID.fullmatch, ids))
    if serve:
        request.note("Named the nodes by their labels, since their ids are serial numbers.")
    return serve


def is_drawing(name: object) -> bool:
    """Whether an attribute only tells a program how to draw the node."""
    return str(name).lower() in _DRAWING or str(name).startswith("_")


def node_table(records: list[Mapping[Any, Any]], names: pd.Index, labels: pd.Index) -> pd.DataFrame:
    """The nodes' attributes that are single values, apart from those that repeat their labels."""
    found = [
        name for name in {name: 0 for each in records for name in each} if not is_drawing(name)
    ]
    check_rows(len(records), len(found))
    columns = {}
    for name in found:
        values = [each.get(name) for each in records]
        values = [value if pd.api.types.is_scalar(value) else None for value in values]
        pairs = zip(values, labels, strict=True)
        if any(value is not None and str(value).strip() != str(label) for value, label in pairs):
            columns[name] = pd.Series(values, dtype=object)
    return pd.DataFrame(columns, range(len(names))).set_axis(names)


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
