"""JSON: nodes and links, as NetworkX, D3, Cytoscape and Sigma write them, or a list of records.

NetworkX's reader takes only its own dialect, and drops the repeats of an edge.
"""

import numpy as np

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.frames import from_tuples
from ndmdnd_jax.reading.formats.graphs.graph import Graph
from ndmdnd_jax.reading.formats.graphs.records import Record, flat, parse_json, record_frame
from ndmdnd_jax.reading.formats.graphs.relations import related_lists
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.vocabulary import is_heading

_ENDS = (("source", "target"), ("from", "to"))


def read_json(text: str, request: Request) -> Table | EdgeRows:
    document = parse_json(text)
    if isinstance(document, dict):
        document = _with_links(document)
        for part in (document, document.get("elements"), document.get("graph")):
            if isinstance(part, dict) and "nodes" in part and part.keys() & {"links", "edges"}:
                return _graph_rows(document | part, request)
        lists = [value for value in document.values() if isinstance(value, list) and value]
        if table := related_lists(document, request):
            return table
        document = lists[0] if len(lists) == 1 else None
    if not isinstance(document, list):
        raise InputError(
            "The JSON has neither one list with a record for each edge, nor a list of nodes and a "
            "list of links that hold their ids. Export it in one of those forms."
        )
    if not all(isinstance(item, dict) for item in document):
        request.header = False
        return from_tuples(document)
    return Table(record_frame(document), True, "record")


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


def _graph_rows(document: Record, request: Request) -> Table | EdgeRows:
    graph, nodes = Graph(), document["nodes"]
    links = document["links" if "links" in document else "edges"]
    if isinstance(nodes, dict):
        nodes = [{"id": name, "data": node} for name, node in nodes.items()]
    if not (isinstance(nodes, list) and isinstance(links, list)):
        raise InputError("The JSON's nodes and links must be lists. Export it again.")
    nodes = [flat(node if isinstance(node, dict) else {"id": node}) for node in nodes]
    links = [flat(link) if isinstance(link, dict) else {} for link in links]
    names = next((names for names in _ENDS if links and names[0] in links[0]), None)
    if names is None and (table := related_lists({"nodes": nodes, "links": links}, request)):
        return table
    source, target = names or _ENDS[0]
    ends = [(link.pop(source, None), link.pop(target, None)) for link in links]
    ids = [node.pop("id", None) if "id" in node else node.pop("key", None) for node in nodes]
    has_ids = any(own is not None for own in ids)
    labels = [_text(node.get("name", node.get("label"))) for node in nodes]
    ids = [_text(own) or label for own, label in zip(ids, labels, strict=True)]
    by_position = _are_positions([end for pair in ends for end in pair], ids, has_ids, request)
    if by_position:
        labels = [label or own for label, own in zip(labels, ids, strict=True)]
        ids = list(map(str, range(len(nodes))))
    for own, label, node in zip(ids, labels, nodes, strict=True):
        graph.add_node(own, label or "", node)
    edges = [(_text(source), _text(target)) for source, target in ends]
    # An id needs no declared node, but a position past the list's end is a fault.
    graph.edges = [] if by_position else edges
    graph.prefer_ids(request)
    graph.edges, graph.attributes = edges, list(links)
    options = document.get("options")
    usual = document.get("directed") is False
    usual |= isinstance(options, dict) and options.get("type") == "undirected"
    undirected = np.array([_pop_undirected(link, usual) for link in links])
    return graph.to_rows(undirected if links else usual, request)


def _are_positions(
    ends: list[object], ids: list[str | None], has_ids: bool, request: Request
) -> bool:
    """D3 may give the ends as positions in the list of nodes. Without `has_ids`, ids are names."""
    numbers = {end for end in ends if type(end) is int}
    if not (ids and ends and all(type(end) is int for end in ends)):
        return False
    are_numbers = [bool(own and own.lstrip("-").isdecimal()) for own in ids]
    if not any(are_numbers):
        return True
    if min(numbers) < 0 or max(numbers) >= len(ids):
        return False
    fit_ids = set(map(str, numbers)) <= set(ids)
    if has_ids:
        return not (fit_ids or all(are_numbers))
    if fit_ids and any(ids[number] != str(number) for number in numbers):
        request.caution(
            "Took the links' ends as positions in the list of nodes, as D3 does. If they are the "
            "nodes' names, give each node its name as its 'id'."
        )
    return True


def _pop_undirected(link: Record, usual: bool) -> bool:
    """Graphology marks an edge as "undirected", and the JSON Graph Format as not "directed"."""
    for name in ("undirected", "directed"):
        if isinstance(link.get(name), bool):
            return link.pop(name) == (name == "undirected")
    return usual


def _text(value: object) -> str | None:
    return None if value is None else str(value)
