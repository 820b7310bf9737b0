"""JSON: nodes and links, as NetworkX, D3, Cytoscape and Sigma write them, or a list of records.

NetworkX's reader takes only its own dialect, and drops the repeats of an edge.
"""

import json
from typing import Any

import pandas as pd

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.frames import from_tuples
from ndmdnd_jax.reading.formats.graphs.graph import Graph
from ndmdnd_jax.reading.limits import check_depth, check_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.vocabulary import is_heading

Record = dict[str, Any]

_WRAPPERS = ("data", "attributes", "metadata")
_ENDS = (("source", "target"), ("from", "to"))


def read_json(text: str, request: Request) -> Table | EdgeRows:
    with refusing_damage("JSON"):
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [json.loads(line) for line in text.split("\n") if line.strip()]
    if isinstance(document, dict):
        document = _with_links(document)
        for part in (document, document.get("elements"), document.get("graph")):
            if isinstance(part, dict) and "nodes" in part and part.keys() & {"links", "edges"}:
                return _graph_rows(document | part, request)
        lists = [value for value in document.values() if isinstance(value, list) and value]
        document = lists[0] if len(lists) == 1 else None
    if not isinstance(document, list):
        raise InputError(
            "The JSON has neither 'nodes' and 'links', nor one list with a record for each edge. "
            "Export it in one of those forms."
        )
    if not all(isinstance(item, dict) for item in document):
        request.header = False
        return from_tuples(document)
    records = [_flat(item) for item in document]
    check_rows(len(records), len({name for record in records for name in record}))
    return Table(pd.DataFrame(records, range(1, len(records) + 1), dtype=object), True, "record")


def _with_links(document: Record) -> Record:
    """An adjacency list, NetworkX's or a plain {node: neighbours}, as nodes and links."""
    nodes, lists = document.get("nodes"), document.get("adjacency")
    if isinstance(nodes, list) and isinstance(lists, list) and len(nodes) == len(lists):
        with refusing_damage("JSON"):
            links = [
                link | {"source": node["id"], "target": link["id"]}
                for node, own in zip(nodes, lists, strict=True)
                for link in own
            ]
            if document.get("directed") is False:
                links = [link for link in links if str(link["source"]) <= str(link["target"])]
        return document | {"links": links}
    if document.keys() & {"nodes", "elements", "graph", "data"} or not all(
        isinstance(own, list) and all(isinstance(name, str | int) for name in own)
        for own in document.values()
    ):
        return document
    # Lists of one length under headings are a table's columns.
    if any(map(is_heading, document)) and len({len(own) for own in document.values()}) == 1:
        return document
    pairs = [(node, str(name)) for node, own in document.items() for name in own]
    names = dict.fromkeys([*document, *(target for _, target in pairs)])
    return {
        "nodes": list(names),
        "links": [dict(zip(_ENDS[0], pair, strict=True)) for pair in pairs],
    }


def _graph_rows(document: Record, request: Request) -> EdgeRows:
    graph, nodes = Graph(), document["nodes"]
    links = document["links" if "links" in document else "edges"]
    if isinstance(nodes, dict):
        nodes = [{"id": name, "data": node} for name, node in nodes.items()]
    if not (isinstance(nodes, list) and isinstance(links, list)):
        raise InputError("The JSON's nodes and links must be lists. Export it again.")
    nodes = [_flat(node if isinstance(node, dict) else {"id": node}) for node in nodes]
    links = [_flat(link) if isinstance(link, dict) else {} for link in links]
    names = next((names for names in _ENDS if links and names[0] in links[0]), _ENDS[0])
    ends = [(link.pop(names[0], None), link.pop(names[1], None)) for link in links]
    ids = [node.pop("id", None) if "id" in node else node.pop("key", None) for node in nodes]
    labels = [_text(node.get("name", node.get("label"))) for node in nodes]
    ids = [_text(own) or label for own, label in zip(ids, labels, strict=True)]
    # D3 may give the ends as positions in the list of nodes.
    is_whole = all(type(end) is int for pair in ends for end in pair)
    if is_whole and ends and not any(own and own.lstrip("-").isdecimal() for own in ids):
        labels = [label or own for label, own in zip(labels, ids, strict=True)]
        ids = list(map(str, range(len(nodes))))
    for own, label, node in zip(ids, labels, nodes, strict=True):
        graph.add_node(own, label or "", node)
    graph.edges = [(_text(source), _text(target)) for source, target in ends]
    graph.attributes = list(links)
    graph.prefer_ids(request)
    is_undirected = document.get("directed") is False
    options = document.get("options")
    is_undirected |= isinstance(options, dict) and options.get("type") == "undirected"
    return graph.to_rows(is_undirected, request)


def _flat(record: Record, prefix: str = "", depth: int = 0) -> Record:
    """A record without nesting: {"holder": {"name": ...}} has the column "holder name"."""
    check_depth(depth)
    flat: Record = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(value, prefix if name in _WRAPPERS else f"{prefix}{name} ", depth + 1)
        elif value is not None:
            flat[prefix + name] = "; ".join(map(str, value)) if isinstance(value, list) else value
    return flat


def _text(value: object) -> str | None:
    return None if value is None else str(value)
