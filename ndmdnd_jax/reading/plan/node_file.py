"""Edges beside a table of nodes, as from Gephi or Netzschleuder."""

import pandas as pd

from ndmdnd_jax.network.names import as_text, is_missing
from ndmdnd_jax.reading.formats.graphs.graph import distinct_names, is_drawing, labels_serve
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, EdgeRows
from ndmdnd_jax.reading.table import NodeFile
from ndmdnd_jax.support.vocabulary import key


def with_node_file(rows: EdgeRows, file: NodeFile, request: Request) -> EdgeRows:
    nodes, declares = file
    keys = [key(name) for name in nodes.columns]
    at = next((keys.index(name) for name in ("id", "index", "node") if name in keys), 0)
    nodes = nodes[~is_missing(nodes.iloc[:, at])]
    ids = names = as_text(pd.Index(nodes.iloc[:, at])).astype(TEXT)
    used = {at}
    label = next((keys.index(name) for name in ("label", "name") if name in keys), at)
    labels = pd.Index(nodes.iloc[:, label].astype(TEXT).fillna(""))
    if declares and label != at and ids.is_unique and labels_serve(labels, ids, request):
        names = distinct_names(labels.where(labels != "", ids), ids, request)
        used.add(label)
        for role in ("source", "target"):
            end = getattr(rows, role).astype(TEXT)
            found = ids.get_indexer(end)
            setattr(rows, role, pd.Series(names.array.take(found, allow_fill=True), end.index))
            fault = "names a node that is not declared"
            rows.faults = rows.faults | {fault: rows.faults.get(fault, False) | (found < 0)}
    kept = [at for at, name in enumerate(nodes.columns) if at not in used and not is_drawing(name)]
    rows.attributes = nodes.iloc[:, kept].set_axis(names)
    rows.nodes = names if declares else None
    return rows
