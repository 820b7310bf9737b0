"""Tables with a row for each node: attributes, new names, and a file of nodes beside the edges."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ndmdnd_jax.network.names import as_text, is_missing
from ndmdnd_jax.reading.errors import naming_file
from ndmdnd_jax.reading.formats.detection import read_content
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.sources.files import is_file, load
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.formulas import unguarded
from ndmdnd_jax.support.text import quoted
from ndmdnd_jax.support.vocabulary import NAME_COLUMNS, is_heading, key


def plain_table(content: bytes, request: Request, header: bool | None = True) -> pd.DataFrame:
    """A table's cells under its headings. `request` gives the encoding, and takes the cautions."""
    own = Request(header=header, encoding=request.encoding)
    # Netzschleuder writes its headings as a comment.
    table = read_content(re.sub(rb"^# (?=index,)", b"", content), own)
    if not isinstance(table, Table):
        raise InputError("This is a graph, and not a table with a row for each node.")
    table.refuse_faults()
    for sentence in own.cautions:
        request.caution(sentence)
    return table.frame


def read_attributes(data: Any, request: Request) -> pd.DataFrame:
    """The user's `attributes`, with the nodes' names in one of the columns."""
    if isinstance(data, Mapping):
        is_by_node = all(isinstance(each, Mapping) for each in data.values())
        is_by_column = all(pd.api.types.is_list_like(each) for each in data.values())
        if is_by_node:
            data = pd.DataFrame(list(data.values()), pd.Index(list(data), tupleize_cols=False))
            data = data.rename_axis("node")
        else:
            data = pd.DataFrame(data) if is_by_column else pd.Series(data)
    if isinstance(data, pd.Series):
        data = data.to_frame("group" if data.name is None else data.name).rename_axis("node")
    frame = _as_frame(data, "attributes", request, header=True)
    is_position = frame.index.name is None and isinstance(frame.index, pd.RangeIndex)
    has_names = any(key(name) in NAME_COLUMNS for name in frame.columns)
    if not is_file(data) and not (is_position and has_names):
        # Last, so that in a tie a column names the nodes.
        frame = frame.assign(**{"": frame.index.to_flat_index()})
    if frame.shape[1] < 2:
        raise InputError("attributes (--attributes) needs a column of nodes and at least one more.")
    return frame.reset_index(drop=True)


def read_new_names(data: Any, request: Request) -> dict[str, str]:
    """The user's `rename`. A row with no new name changes nothing."""
    if isinstance(data, Mapping | pd.Series):
        data = pd.DataFrame(list(data.items()), columns=["name", "new_name"], dtype=object)
    frame = _as_frame(data, "rename", request, header=False)
    if frame.shape[1] < 2:
        raise InputError("rename (--rename) needs two columns: the names, and their new names.")
    frame = frame[~is_missing(frame.iloc[:, 0]) & ~is_missing(frame.iloc[:, 1])]
    pairs = list(zip(*(as_text(pd.Index(frame.iloc[:, at])) for at in (0, 1)), strict=True))
    if is_file(data):
        pairs = [(unguarded(old), unguarded(new)) for old, new in pairs]
        if pairs and all(is_heading(re.sub(r"(?i)old|new", "name", cell)) for cell in pairs[0]):
            del pairs[0]
    new_names: dict[str, str] = {}
    for old, new in pairs:
        if new_names.setdefault(old, new) != new:
            raise InputError(
                f"rename (--rename) gives {quoted(old)} two new names, {quoted(new_names[old])} "
                f"and {quoted(new)}. Keep one."
            )
    return new_names


def _as_frame(data: Any, option: str, request: Request, header: bool) -> pd.DataFrame:
    if is_file(data):
        with naming_file(data):
            return plain_table(load(data), replace(request, encoding=None), header)
    frame = data.to_pandas() if hasattr(data, "to_pandas") else data
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{option} is a path, a frame or a dict, not a {type(data).__name__}.")
    return frame
