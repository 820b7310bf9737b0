"""GML. NetworkX's reader refuses repeated edges, shared labels and accents, all found in use."""

import html
import re
from collections.abc import Iterator

from ndmdnd_jax.reading.formats.graphs.graph import Graph
from ndmdnd_jax.reading.limits import check_depth
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted

# A comment, a closing bracket, a key with its value, or else a fault.
_ITEM = re.compile(
    r"""\#.*
    | (?P<close>\])
    | (?P<key>[^\W\d][\w.-]*+) (?:\s|\#.*)*+
      (?: (?P<open>\[)
        | "(?P<text>(?:\\"(?!\s*(?:\]|\n|\w+\s+["\d\[]))|[^"])*+)"
        | (?P<bare>[^\s\[\]"]+) )
    | (?P<fault>\S+)""",
    re.VERBOSE,
)
_ENTITY = re.compile(r"&#?\w{1,32};")


def read_gml(text: str, request: Request) -> EdgeRows:
    graph, headers = Graph(), []
    for path, values in _lists(text):
        if path == ["graph", "node"]:
            label = values.get("label") or values.get("name", "")
            graph.add_node(values.pop("id", None), label, values)
        elif path == ["graph", "edge"]:
            graph.edges.append((values.pop("source", None), values.pop("target", None)))
            graph.attributes.append(values)
        elif path == ["graph"]:
            headers.append(values)
    if len(headers) != 1:
        raise InputError(f"The GML file holds {len(headers)} graphs. Save exactly one in it.")
    return graph.to_rows(headers[0].get("directed", "0").lower() in ("0", "false"), request)


def _lists(text: str) -> Iterator[tuple[list[str], dict[str, str]]]:
    """Each bracketed list as it closes: the keys that lead to it, and its plain values."""
    path: list[str] = []
    stack: list[dict[str, str]] = [{}]
    for item in _ITEM.finditer(text):
        kind = item.lastgroup
        if kind == "open":
            path.append(item["key"].lower())
            stack.append({})
            check_depth(len(path))
        elif kind in ("text", "bare"):
            value = item[kind].replace('\\"', '"')
            stack[-1][item["key"].lower()] = _ENTITY.sub(lambda at: html.unescape(at[0]), value)
        elif kind == "close" and path:
            yield path, stack.pop()
            path.pop()
        elif kind:
            line = text.count("\n", 0, item.start()) + 1
            raise InputError(f"Line {line} is not valid GML at {quoted(item[0])}. Correct it.")
    if path:
        raise InputError("The GML file ends before its last ']'. Check that it is complete.")
