"""Adjacency lists: each row names a node, and then the nodes that it links to."""

import re

import numpy as np
import pandas as pd

from ndmdnd_jax.network.names import is_missing
from ndmdnd_jax.reading.formats.layout.header import COMMENT, Row
from ndmdnd_jax.reading.limits import check_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, EdgeRows
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.support.vocabulary import heading, is_heading

AS_ADJACENCY = "If each row lists a node's neighbours, use format='adjlist' (--format adjlist)."

_AFTER_NODE = re.compile(r":(?:\s|$)|\s->\s")
_ITEM = re.compile(r"""'([^']*+)'|"([^"]*+)"|([^\s,][^,]*+)""")


def is_ragged(head: list[Row]) -> bool:
    """Whether rows of many lengths hold only names or only whole numbers, or begin as "a: b"."""
    rows = [cells for _, cells in head if not COMMENT.match(cells[0])]
    cells = [cell.removesuffix(":") for row in rows for cell in row]
    is_uniform = all(map(str.isdecimal, cells)) or not any(map(is_number, cells))
    lengths = [len(row) for row in rows]
    usual = max(map(lengths.count, lengths), default=0)
    if len(rows) > 1 and all(_AFTER_NODE.search(row[0]) for row in rows):
        return len(set(lengths)) > 1 or rows[0][0].endswith(":")
    # A title and a footer are short too, but their words do not return as names.
    heads = {row[0] for row in rows}
    returns = any(cell in heads for row in rows for cell in row[1:]) or len(set(lengths)) > 3
    return is_uniform and returns and max(lengths, default=0) > 2 and usual <= 0.75 * len(rows)


def adjacency_rows(rows: list[Row], request: Request) -> EdgeRows:
    request.refuse_columns("An adjacency list")
    rows = [(number, [cell.strip() for cell in cells if cell.strip()]) for number, cells in rows]
    rows = [row for row in rows if row[1] and not COMMENT.match(row[1][0])]
    is_backwards = False
    if rows and (_is_header(rows[0][1]) if request.header is None else request.header):
        first, *rest = map(heading, rows.pop(0)[1])
        is_backwards = any(each.has("holder") for each in rest) and not first.has("holder")
    if all(_AFTER_NODE.search(cells[0]) for _, cells in rows):
        rows = [(at, [*_AFTER_NODE.split(cells[0], 1), *cells[1:]]) for at, cells in rows]
    if all(len(cells) <= 2 for _, cells in rows):
        rows = _with_lists_split(rows)
    links = [
        (number, cells[0].strip(), cell.strip())
        for number, cells in rows
        for cell in cells[1:]
        if cell.strip()
    ]
    check_rows(len(links))
    frame = pd.DataFrame(links, columns=["line", "node", "neighbour"])
    ends = [frame[name].astype(TEXT) for name in ("node", "neighbour")]
    if request.directed is False:
        # An undirected list may name each edge from both of its ends.
        pairs = pd.DataFrame(np.sort(frame[["node", "neighbour"]].to_numpy(object), axis=1))
        once = ~pairs.duplicated().to_numpy()
    else:
        once = np.ones(len(frame), bool)
    source, target = ends[::-1] if is_backwards else ends
    nodes = pd.Series([cells[0].strip() for _, cells in rows], dtype=TEXT)
    way = "to the first name of each row from" if is_backwards else "from each row's first name to"
    request.note(f"Read an adjacency list, {way} the others. Each link counts 1.")
    return EdgeRows(
        source,
        target,
        None,
        place=lambda row: f"line {frame['line'][row]}",
        nodes=pd.Index(nodes[~is_missing(nodes)]).unique(),
        wanted=once,
        are_holdings=is_backwards,
    )


def rows_of(table: Table) -> list[Row]:
    """A table's cells as text, with its header as the first row."""
    cells = table.frame.astype(object).map(_as_cell).to_numpy().tolist()
    header = [list(map(str, table.frame.columns))] if table.has_header else []
    return list(enumerate(header + cells, 1))


def _as_cell(value: object) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return "\n".join(map(str, value))
    return "" if pd.isna(value) else str(value).removesuffix(".0" * isinstance(value, float))


def _is_header(cells: list[str]) -> bool:
    names = [re.sub(r"\d+$", "", cell) for cell in cells]
    return len(cells) > 1 and all(len(name) > 2 and is_heading(name) for name in names)


def _items(written: str) -> list[str]:
    """The names in a list as Python prints it."""
    return ["".join(found) for found in _ITEM.findall(written[1:-1])]


def _with_lists_split(rows: list[Row]) -> list[Row]:
    """The neighbours may share one cell, as in "North Fund; South Fund"."""
    lists = [cells[1] for _, cells in rows if len(cells) > 1]
    if all(cell[:1] + cell[-1:] == "[]" for cell in lists):
        return [(number, [cells[0], *_items("".join(cells[1:]))]) for number, cells in rows]
    mark = next((mark for mark in "\n;|," if any(mark in cell for cell in lists)), "\n")
    return [(number, [cells[0], *"".join(cells[1:]).split(mark)]) for number, cells in rows]
