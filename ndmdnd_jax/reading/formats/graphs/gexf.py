"""GEXF, Gephi's format. NetworkX's reader refuses mixed directions and merges shared labels."""

from collections import defaultdict
from xml.etree.ElementTree import Element

import numpy as np

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.graphs.graph import Graph
from ndmdnd_jax.reading.formats.graphs.markup import elements
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.support.errors import InputError


def read_gexf(text: str, request: Request) -> EdgeRows:
    graph, kinds, usual = Graph(), [], None
    titles: dict[str, dict[str, str]] = defaultdict(dict)
    defaults: dict[str, dict[str, str]] = defaultdict(dict)
    with refusing_damage("GEXF"):
        for element, parents in elements(text, "gexf"):
            tag = element.tag
            if tag == "attribute":
                owner, own_id = parents[-1].get("class", "node"), element.get("id", "")
                title = element.get("title") or own_id
                # Under the static weight's name, a dynamic one replaces it, as GEXF prescribes.
                is_dynamic = parents[-1].get("mode") == "dynamic"
                is_weight = own_id == "weight" or (is_dynamic and title.lower() == "weight")
                title = titles[owner][own_id] = "weight" if owner == "edge" and is_weight else title
                if default := element.findtext("default", "").strip():
                    defaults[owner][title] = default
            elif tag == "node":
                values = defaults[tag] | _values(element, titles[tag], request)
                graph.add_node(element.get("id"), element.get("label", ""), values)
                element.clear()
            elif tag == "edge":
                own = {"weight": element.attrib["weight"]} if "weight" in element.attrib else {}
                graph.edges.append((element.get("source"), element.get("target")))
                graph.attributes.append(
                    defaults[tag] | own | _values(element, titles[tag], request)
                )
                kinds.append(element.get("type"))
                element.clear()
            elif tag == "graph":
                usual = element.get("defaultedgetype", "undirected")
                if element.get("mode") == "dynamic":
                    request.caution(
                        "The graph changes over time. The edges of all times were kept."
                    )
    if usual is None:
        raise InputError("The GEXF file holds no graph. Export it again.")
    undirected = np.array([(kind or usual).lower() != "directed" for kind in kinds])
    return graph.to_rows(undirected if kinds else usual != "directed", request)


def _values(element: Element, titles: dict[str, str], request: Request) -> dict[str, str]:
    found = [
        (each.get("for") or each.get("id", ""), each.get("value", ""))
        for each in sorted(element.findall("attvalues/attvalue"), key=_start)
    ]
    values = {titles.get(name, name): value for name, value in found}
    if len(values) < len(found):
        request.caution("Some attributes have several values over time. The latest was kept.")
    return values


def _start(value: Element) -> tuple[float, str]:
    """A key to sort by time, which is a number or an ISO date. A value with none comes first."""
    time = value.get("start") or value.get("startopen") or value.get("timestamp", "")
    try:
        return float(time), ""
    except ValueError:
        return -np.inf, time
