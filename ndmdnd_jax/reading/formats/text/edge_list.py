"""Text tables, with what Excel, SNAP, KONECT and NetworkX add to them."""

import re

import numpy as np

from ndmdnd_jax.reading.formats.adjacency import AS_ADJACENCY, adjacency_rows, is_ragged
from ndmdnd_jax.reading.formats.layout.header import (
    Layout,
    find_layout,
    mention_lone_header,
    sparse_matrix_header,
    take_head,
)
from ndmdnd_jax.reading.formats.text.delimited import read_body, split_rows
from ndmdnd_jax.reading.formats.text.separators import find_list_separator, find_separator
from ndmdnd_jax.reading.request import WHITESPACE, Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.vocabulary import is_heading

_EXCEL_HINT = re.compile(r'"?sep=([^"\n])"?[^\w\n]*(?=\n)', re.IGNORECASE)
_KONECT = re.compile(r"\s*%[ \t]*(sym|asym|bip)\b")
_SNAP_UNDIRECTED = re.compile(r"(?:#.*\n){0,20}?#\s*Undirected graph", re.IGNORECASE)
_NETWORKX_OPENING = re.compile(r"(?:#.*\n)*+[^\n{]*[^\w{]\{(?:\}|'.*\})\n")
_NETWORKX_ATTRIBUTES = re.compile(r"\{(?:'.{0,2000})?\}$", re.MULTILINE)
# write_adjlist opens with three comments: the command, the time and the graph's name.
_NETWORKX_LIST = re.compile(r"#.*\n# GMT .*\n#.*\n(?!.*\n.*\{)")


def read_text_table(text: str, request: Request) -> Table | EdgeRows:
    if hint := _EXCEL_HINT.match(text):
        request.separator = request.separator or hint[1]
        text = text[hint.end() :]
    if _NETWORKX_OPENING.match(text):
        text = _with_networkx_weights(text, request)
    if request.format == "adjlist" or (request.format is None and _NETWORKX_LIST.match(text)):
        separator = request.separator or find_list_separator(text)
        return adjacency_rows(list(split_rows(text, separator)), request)
    konect = _KONECT.match(text)
    if request.separator is None:
        found = find_separator(text, request)
        # KONECT mixes tabs and spaces within a line.
        request.separator = WHITESPACE if konect and found == "\t" else found
    head = take_head(split_rows(text, request.separator))
    if konect:
        data = [(number, cells) for number, cells in head if not cells[0].startswith("%")]
        if data:
            layout = Layout(None, max(len(cells) for _, cells in data), data[0][0] - 1)
            return _as_konect(read_body(text, layout, request), konect[1], request)
    layout = find_layout(head, request)
    is_known = _is_headed(layout) or sparse_matrix_header([row for _, row in head]) is not None
    if request.source is None and request.format is None and not is_known:
        _refuse_lists(text, request)
    table = read_body(text, layout, request)
    mention_lone_header(table, request)
    table.undirected = bool(_SNAP_UNDIRECTED.match(text))
    if request.separator not in (WHITESPACE, "\t"):
        _mark_open_quotes(table, text)
    return table


def _is_headed(layout: Layout) -> bool:
    return any(len(name) > 1 and is_heading(name) for name in layout.names or ())


def _refuse_lists(text: str, request: Request) -> None:
    """Skipping the uneven rows of an adjacency list would leave a wrong network."""
    if is_ragged(take_head(split_rows(text, find_list_separator(text)))):
        said = f"The rows do not look like edges. {AS_ADJACENCY}"
        if not request.skip_bad_rows:
            raise InputError(f"{said} {way_out('If they are edges', format='csv')}")
        request.caution(said)


def _mark_open_quotes(table: Table, text: str) -> None:
    """A quote that never closes is the sign of a cut file. Tab files may hold bare quotes."""
    if text.count('"') % 2:
        marks = [cells.str.fullmatch(r'"[^"]+').to_numpy(bool) for _, cells in table.frame.items()]
        table.faults["opens a quote that is never closed"] = np.logical_or.reduce(marks)


def _as_konect(table: Table, kind: str, request: Request) -> Table:
    """KONECT's columns are fixed, and its two-sided networks number each side from 1."""
    frame = table.frame
    frame.columns = ["source", "target", "weight", "time", *frame.columns[4:]][: frame.shape[1]]
    if "weight" in frame:
        frame["weight"] = frame["weight"].replace("", "1")
    if kind == "bip":
        for column, side in zip(frame.columns, ("left ", "right "), strict=False):
            frame[column] = (side + frame[column]).replace(side, "")
        request.note("The file is two-sided, so its nodes are named 'left 1', 'right 1' and so on.")
    table.has_header, table.undirected = True, kind == "sym"
    return table


def _with_networkx_weights(text: str, request: Request) -> str:
    """`write_edgelist` ends each line with a dictionary, such as {'weight': 3}."""
    name = request.weight or "weight"
    if f"'{name}': " not in text:
        return _NETWORKX_ATTRIBUTES.sub("", text)
    request.weight = None
    value = re.compile(rf"'{re.escape(str(name))}': (?:np\.\w+\()?'?([^,)}}'\s]+)")

    def weight_of(attributes: re.Match[str]) -> str:
        found = value.search(attributes[0])
        return found[1] if found else "1"

    return _NETWORKX_ATTRIBUTES.sub(weight_of, text)
