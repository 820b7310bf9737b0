"""GraphML. NetworkX's reader refuses mixed directions and sets no limit on entities or depth."""

import re
from collections.abc import Iterator
from io import StringIO
from xml.etree.ElementTree import Element

import numpy as np

from ndmdnd_jax.network.formats.files import refusing_damage
from ndmdnd_jax.network.formats.graphs import Graph
from ndmdnd_jax.network.limits import check_depth
from ndmdnd_jax.network.request import Request, quoted
from ndmdnd_jax.network.rows import EdgeRows
from ndmdnd_jax.support.errors import InputError

# The ids that igraph, yEd and Gephi make up.
_SERIAL_ID = re.compile(r"n?\d+(?:::n\d+)*")


def read_graphml(text: str, request: Request) -> EdgeRows:
    graph, undirected, keys, defaults = Graph(), [], {}, {}
    top_graphs: list[Element] = []
    with refusing_damage("GraphML"):
        for element, parents in _elements(text):
            if element.tag == "key":
                name = keys[element.get("id")] = element.get("attr.name") or element.get("id", "")
                default = element.findtext("default", "").strip()
                if default and element.get("for", "all") in ("edge", "all"):
                    defaults[name] = default
            elif element.tag == "node":
                values = {name.lower(): value for name, value in _values(element, keys).items()}
                drawn = element.findtext("data//NodeLabel", "")
                graph.add_node(element.get("id"), values.get("name") or values.get("label", drawn))
                element.clear()
            elif element.tag == "edge":
                graph.edges.append((element.get("source"), element.get("target")))
                graph.attributes.append(defaults | _values(element, keys))
                usual = str(parents[-1].get("edgedefault") == "directed")
                undirected.append(element.get("directed", usual).lower() in ("false", "0"))
                element.clear()
            elif element.tag == "hyperedge":
                raise InputError("Hyperedges cannot be read. Export the network as plain edges.")
            elif element.tag == "graph" and len(parents) == 1:
                top_graphs.append(element)
    if len(top_graphs) != 1:
        raise InputError(f"The GraphML file holds {len(top_graphs)} graphs. Save exactly one.")
    _choose_names(graph, request)
    is_undirected = top_graphs[0].get("edgedefault") != "directed"
    return graph.to_rows(np.array(undirected) if undirected else is_undirected, request)


def _elements(text: str) -> Iterator[tuple[Element, list[Element]]]:
    """Each element as it closes, without its namespace, and those that enclose it."""
    from defusedxml import DefusedXmlException, ElementTree

    parents: list[Element] = []
    try:
        for event, element in ElementTree.iterparse(StringIO(text.lstrip()), ("start", "end")):
            if event == "end":
                yield parents.pop(), parents
                continue
            element.tag = element.tag.rpartition("}")[2]
            if not parents and element.tag != "graphml":
                raise InputError(
                    f"This is {quoted(element.tag)} markup. Export the network as GraphML or CSV."
                )
            parents.append(element)
            check_depth(len(parents))
    except DefusedXmlException:
        raise InputError(
            "The file defines XML entities, which can expand without limit. Remove its DOCTYPE."
        ) from None


def _values(element: Element, keys: dict[str | None, str]) -> dict[str, str]:
    texts = ((data.get("key"), (data.text or "").strip()) for data in element.findall("data"))
    return {keys.get(key, str(key)): text for key, text in texts if text}


def _choose_names(graph: Graph, request: Request) -> None:
    """Ids are the names, unless they are only serial numbers and the labels tell nodes apart."""
    labels = set(graph.labels.values()) - {""}
    if 2 * len(labels) > len(graph.labels) and all(map(_SERIAL_ID.fullmatch, graph.labels)):
        request.note("Named the nodes by their labels, since their ids are serial numbers.")
    else:
        graph.labels = dict.fromkeys(graph.labels, "")
    for edge in graph.edges:
        for end in filter(None, edge):
            graph.labels.setdefault(end, "")
