"""A Table of edges, and the taking of rows from it."""

from dataclasses import dataclass, field

import pandas as pd

from ndmdnd_jax.network.matrices import labelled_rows
from ndmdnd_jax.network.numerals import is_number
from ndmdnd_jax.network.request import Request, listed, quoted
from ndmdnd_jax.network.rows import TEXT, EdgeRows, Mask
from ndmdnd_jax.network.tables.columns import choose_ends, choose_unnamed_weight, choose_weight
from ndmdnd_jax.network.tables.vocabulary import key
from ndmdnd_jax.support.errors import InputError


@dataclass
class Table:
    frame: pd.DataFrame
    """The index holds each row's number or label in the input."""
    has_header: bool
    unit: str
    """What a message calls a row, such as "line"."""
    undirected: bool = False
    faults: dict[str, Mask] = field(default_factory=dict)


def edge_rows(table: Table, request: Request) -> EdgeRows:
    frame = table.frame
    if _is_adjacency(table) and request.source is None:
        return labelled_rows(frame.iloc[:, 1:], request)
    if not table.has_header and len(frame) == frame.shape[1] > 4 and request.source is None:
        raise InputError(
            "The table is square and has no header. If it is a matrix, add the nodes' names as "
            "a first row and column. Otherwise choose source= and target= (--source, --target)."
        )
    source, target = choose_ends(frame, table.has_header, request)
    others = [column for column in range(frame.shape[1]) if column not in (source, target)]
    weight = (choose_weight if table.has_header else choose_unnamed_weight)(frame, others, request)
    _note_columns(table, source, target, weight, request)
    return EdgeRows(
        frame.iloc[:, source],
        frame.iloc[:, target],
        None if weight is None else frame.iloc[:, weight],
        place=lambda row: f"{table.unit} {frame.index[row]}",
        undirected=_undirected(table, others) if request.directed is None else False,
        faults=table.faults,
    )


def _is_adjacency(table: Table) -> bool:
    """Whether the same names run across the top and down the side."""
    frame = table.frame
    is_square = table.has_header and 1 < len(frame) == frame.shape[1] - 1
    return is_square and list(map(str, frame.iloc[:, 0])) == list(map(str, frame.columns[1:]))


def _undirected(table: Table, others: list[int]) -> Mask | bool:
    """Gephi marks each edge Directed or Undirected in a column called Type."""
    for column in others:
        if key(table.frame.columns[column]) == "type":
            kinds = table.frame.iloc[:, column].astype(TEXT).fillna("").str.strip().str.lower()
            if kinds.isin(["directed", "undirected", "mutual", ""]).all():
                return kinds.isin(["undirected", "mutual"]).to_numpy(bool)
    return table.undirected


def _first_row_stands_apart(frame: pd.DataFrame) -> bool:
    """Whether, as with a header, its names never return, although most names do."""
    ends = pd.concat([frame.iloc[:, 0], frame.iloc[:, 1]])
    first = frame.iloc[:1, :2].to_numpy().ravel()
    if len(frame) < 10 or any(map(is_number, first)) or ends.isin(first).sum() > 2:
        return False
    return 2 * ends.nunique() < len(ends)


def _note_columns(
    table: Table, source: int, target: int, weight: int | None, request: Request
) -> None:
    names = table.frame.columns
    if not table.has_header and request.header is None:
        say = request.caution if _first_row_stands_apart(table.frame) else request.note
        first_row = listed(table.frame.iloc[:1].to_numpy().flat, 4)
        say(
            f"Found no header, so the first row ({first_row}) is an edge. "
            "If it is a header, use header=True (--header)."
        )
    weights = "Each row counts 1" if weight is None else f"The weight is {quoted(names[weight])}"
    request.note(
        f"Took column {quoted(names[source])} as the source and {quoted(names[target])} as the "
        f"target. {weights}."
    )
    unused = [name for at, name in enumerate(names) if at not in (source, target, weight) and name]
    if unused:
        request.note(f"Columns not used: {listed(unused)}.")
