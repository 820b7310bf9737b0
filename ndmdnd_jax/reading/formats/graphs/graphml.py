"""GraphML. NetworkX's reader refuses mixed directions and sets no limit on entities or depth."""

from xml.etree.ElementTree import Element

import numpy as np

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.graphs.graph import Graph
from ndmdnd_jax.reading.formats.graphs.markup import elements
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.support.errors import InputError


def read_graphml(text: str, request: Request) -> EdgeRows:
    graph, undirected, keys = Graph(), [], {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    top_graphs: list[Element] = []
    with refusing_damage("GraphML"):
        for element, parents in elements(text, "graphml"):
            if element.tag == "key":
                name = keys[element.get("id")] = element.get("attr.name") or element.get("id", "")
                default = element.findtext("default", "").strip()
                for kind, values in defaults.items():
                    if default and element.get("for", "all") in (kind, "all"):
                        values[name] = default
            elif element.tag == "node":
                values = _values(element, keys)
                own = {name.lower(): value for name, value in values.items()}
                label = own.get("name") or own.get("label", element.findtext("data//NodeLabel", ""))
                graph.add_node(element.get("id"), label, defaults["node"] | values)
                element.clear()
            elif element.tag == "edge":
                graph.edges.append((element.get("source"), element.get("target")))
                graph.attributes.append(defaults["edge"] | _values(element, keys))
                usual = str(parents[-1].get("edgedefault") == "directed")
                undirected.append(element.get("directed", usual).lower() in ("false", "0"))
                element.clear()
            elif element.tag == "hyperedge":
                raise InputError("Hyperedges cannot be read. Export the network as plain edges.")
            elif element.tag == "graph" and len(parents) == 1:
                top_graphs.append(element)
    if len(top_graphs) != 1:
        raise InputError(f"The GraphML file holds {len(top_graphs)} graphs. Save exactly one.")
    graph.prefer_ids(request)
    is_undirected = top_graphs[0].get("edgedefault") != "directed"
    return graph.to_rows(np.array(undirected) if undirected else is_undirected, request)


def _values(element: Element, keys: dict[str | None, str]) -> dict[str, str]:
    texts = ((data.get("key"), (data.text or "").strip()) for data in element.findall("data"))
    return {keys.get(key, str(key)): text for key, text in texts if text}
