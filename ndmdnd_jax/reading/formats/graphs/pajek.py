"""Pajek. NetworkX's reader merges shared labels, and misses lists and mixed sections."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.formats.graphs.graph import distinct_names
from ndmdnd_jax.reading.formats.matrices import ZERO, without_mirror
from ndmdnd_jax.reading.formats.text.delimited import split_words
from ndmdnd_jax.reading.limits import check_nodes
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, EdgeRows, numbered
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted

_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")
_LABEL = re.compile(r'\S+\s+(?:"(.*?)"(?!\S)|(\S+))')
_ESCAPE = re.compile(r"&(?:#\d{1,7}|#x[0-9a-fA-F]{1,6}|amp|quot|apos|lt|gt);")
_RELATION = re.compile(r"^\d+:\s*")

# Drawing options, which may stand where the weight is left out.
_STYLES = {"c", "p", "w", "l", "s", "a", "ap", "lp", "lr", "lphi", "lc", "la", "fos", "font"}

Line = tuple[int, str]


@dataclass
class _Section:
    kind: str
    words: list[str]
    number: int
    lines: list[Line] = field(default_factory=list)


def read_pajek(text: str, request: Request) -> EdgeRows:
    request.refuse_columns("A Pajek file")
    vertices, *sections = _network_sections(text)
    sizes = [_integer(word) for word in vertices.words[:2]]
    if not sizes or sizes[0] < 0:
        raise InputError(f"Line {vertices.number} must give the number of vertices. Correct it.")
    check_nodes(sizes[0])
    names = _names(vertices.lines, sizes[0], request)
    first_mode = max(sizes[1], 0) if len(sizes) > 1 else 0
    links = [
        (*link, section.kind)
        for section in sections
        for link in _links(section, len(names), first_mode)
    ]
    frame = pd.DataFrame(links, columns=["line", "source", "target", "weight", "kind"])
    in_matrix = frame["kind"] == "matrix"
    if in_matrix.any() and not first_mode:
        frame = pd.concat([frame[~in_matrix], without_mirror(frame[in_matrix], request)])
        frame = frame.sort_index().reset_index(drop=True)
    ends = frame[["source", "target"]].to_numpy(np.int64).T
    known = (ends >= 1) & (ends <= len(names))
    positions = np.where(known, ends - 1, -1)
    source, target = (pd.Series(names.array.take(end, allow_fill=True)) for end in positions)
    return EdgeRows(
        source,
        target,
        frame["weight"].astype(TEXT),
        place=lambda row: f"line {frame['line'][row]}",
        nodes=names,
        undirected=frame["kind"].isin(["edges", "edgeslist"]).to_numpy(bool),
        faults={f"does not join two vertices from 1 to {len(names)}": ~known.all(axis=0)},
    )


def _network_sections(text: str) -> list[_Section]:
    """The *Vertices section and then those with links. A project file holds other data too."""
    sections = [_Section("network", [], 0)]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("*"):
            kind, *words = line[1:].split() or [""]
            sections.append(_Section(kind.lower().partition(":")[0], words, number))
        elif line and not line.startswith(("%", "#", "/*")):
            sections[-1].lines.append((number, line))
    wanted, in_network = [], True
    for section in sections:
        if section.kind in ("network", *_OTHER_DATA):
            in_network = section.kind == "network"
        elif section.kind not in ("vertices", *_LINKS):
            raise InputError(
                f"Line {section.number} opens the unknown section {quoted('*' + section.kind)}. "
                "Remove it, or export the network with *Arcs or *Edges."
            )
        elif in_network or section.kind in _LINKS:
            wanted.append(section)
    count = sum(section.kind == "vertices" for section in wanted)
    if count != 1 or wanted[0].kind != "vertices":
        raise InputError(f"The file holds {count} networks. Save one, beginning with *Vertices.")
    return wanted


def _names(lines: list[Line], count: int, request: Request) -> pd.Index:
    labels = {}
    for number, line in lines:
        vertex = _integer(line.split()[0])
        if not 1 <= vertex <= count or vertex - 1 in labels:
            raise InputError(f"Line {number} must describe a new vertex from 1 to {count}.")
        found = _LABEL.match(line)
        label = (found[1] or found[2] or "") if found else ""
        label = _ESCAPE.sub(lambda escape: html.unescape(escape[0]), label)
        labels[vertex - 1] = label.strip() or str(vertex)
    ids = numbered(count)
    if not labels:
        return ids
    names = ids.array.copy()
    names[sorted(labels)] = [labels[vertex] for vertex in sorted(labels)]
    return distinct_names(pd.Index(names), ids, request)


def _links(section: _Section, count: int, first_mode: int) -> Iterator[tuple[int, int, int, str]]:
    """Each link's line, source, target and weight."""
    if section.kind == "matrix":
        yield from _matrix_links(section, count, first_mode)
        return
    for number, line in section.lines:
        source, *rest = split_words(_RELATION.sub("", line)) or [""]
        if section.kind.endswith("list"):
            # In a list, Pajek ignores the sign of a vertex's number.
            start, *ends = (_integer(word.removeprefix("-")) for word in (source, *rest))
            yield from ((number, start, end, "1") for end in ends)
        else:
            target, weight = [*rest, "", ""][:2]
            is_absent = not weight or weight.lower() in _STYLES or weight.startswith("[")
            yield number, _integer(source), _integer(target), "1" if is_absent else weight


def _matrix_links(
    section: _Section, count: int, first_mode: int
) -> Iterator[tuple[int, int, int, str]]:
    """A two-mode matrix has a row for each vertex of the first mode, and columns for the rest."""
    height, width = first_mode or count, count - first_mode
    entries = [(number, word) for number, line in section.lines for word in line.split()]
    if len(entries) != height * width:
        raise InputError(
            f"The matrix at line {section.number} has {len(entries):,} entries, "
            f"not {height:,} by {width:,}. Check that the file is complete."
        )
    for at, (number, word) in enumerate(entries):
        if not ZERO.fullmatch(word):
            yield number, at // width + 1, first_mode + at % width + 1, word


def _integer(word: str) -> int:
    """A count or a vertex's number, or -1 if the word is neither."""
    return min(int(word), 2**62) if word.isdecimal() and len(word) < 100 else -1
