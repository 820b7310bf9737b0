"""Files that name nodes without being a network: pairs to score, and lists of nodes."""

import re
from os import PathLike
from typing import Any

import pandas as pd

from ndmdnd_jax.reading.build.applying import edge_rows
from ndmdnd_jax.reading.build.faults import row_faults
from ndmdnd_jax.reading.errors import naming_file
from ndmdnd_jax.reading.formats.text.decoding import decode
from ndmdnd_jax.reading.formats.text.delimited import split_rows
from ndmdnd_jax.reading.request import KINDS_OF_ROW, Request
from ndmdnd_jax.reading.sources.files import load
from ndmdnd_jax.reading.sources.node_tables import plain_table
from ndmdnd_jax.reading.sources.several import read_files
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.formulas import unguarded
from ndmdnd_jax.support.vocabulary import NAME_COLUMNS, is_heading, key

_PARTY = r"(?i)group|family|party|together|concert|bloc|member|vehicle|head"


def read_pairs(
    path: str | PathLike[str], source: str | None = None, target: str | None = None, **layout: Any
) -> pd.DataFrame:
    """A table's pairs as columns source and target, in order, with repeats kept.

    `layout` holds those options of `read_network` that say how a file is laid out.
    """
    request = Request(
        source=source, target=target, unweighted=True, fill_down=False, keep=KINDS_OF_ROW, **layout
    )
    with naming_file(path):
        table = read_files(path, request)
        if not isinstance(table, Table) or table.nodes is not None:
            raise InputError("Pairs must be a table with a source and a target column.")
        rows = edge_rows(table, request)
        for fault, mask in row_faults(rows).items():
            if mask.any():
                raise InputError(f"The pair at {rows.place(int(mask.argmax()))} {fault}.")
    request.warn()
    return pd.DataFrame({"source": rows.source.tolist(), "target": rows.target.tolist()})


def read_names(path: str | PathLike[str]) -> list[str]:
    """The names in a text file: one a line, or a table's column headed node, id or name."""
    request = Request()
    with naming_file(path):
        text = decode(load(path), request).lstrip() or "\n"
        names = _named_column(text)
        if names is None:
            # Text holds no NUL, so each line is one cell, unquoted if it is quoted.
            names = [cells[0] for _, cells in split_rows(text, "\0")]
    request.warn()
    return [name.strip() for name in names if name.strip()]


def _named_column(text: str) -> list[str] | None:
    first_line = text.partition("\n")[0]
    for separator in "\0\t;,":
        keys = [key(cell) for cell in first_line.split(separator)]
        column = next((keys.index(name) for name in NAME_COLUMNS if name in keys), None)
        if column is not None:
            rows = [cells for _, cells in split_rows(text, separator)][1:]
            return [cells[column] for cells in rows if len(cells) > column]
    return None


def read_members(path: str | PathLike[str]) -> pd.DataFrame:
    """A table of holders and their parties, without its headings. Or one party, a name a line."""
    request = Request()
    with naming_file(path):
        content = load(path)
        is_workbook = content.startswith(b"PK\3\4")
        lines = [] if is_workbook else decode(content, Request()).strip().splitlines()[:1]
        if not (is_workbook or re.search("[,;\t]", "".join(lines))):
            return pd.DataFrame({0: read_names(path)})
        frame = plain_table(content, request, header=False)
    request.warn()
    first = [str(cell) for cell in frame.iloc[0, :2]]
    if all(is_heading(re.sub(_PARTY, "name", cell)) for cell in first):
        frame = frame[1:]
    return frame.map(lambda cell: unguarded(cell) if isinstance(cell, str) else cell)
