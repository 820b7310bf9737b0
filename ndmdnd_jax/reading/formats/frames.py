"""pandas and Polars frames, Arrow tables and lists of tuples."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import pyarrow as pa

from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted
from ndmdnd_jax.support.vocabulary import end_candidates


def from_pandas(frame: pd.DataFrame) -> Table:
    # A groupby leaves the source and the target in the index.
    levels = frame.index.names
    holds_ends = len(levels) > 1 or any(0 in ends for ends in end_candidates([*levels, *frame]))
    if holds_ends and all(name is not None and name not in frame.columns for name in levels):
        frame = frame.reset_index()
    has_header = list(frame.columns) != list(range(frame.shape[1]))
    if frame.shape[1] == 0:
        frame = pd.DataFrame(columns=["source", "target"])
    return Table(frame, has_header, "the row at index")


def from_arrow(table: pa.Table) -> Table:
    # Without this, one missing id would round the others to floats.
    return from_pandas(table.to_pandas(integer_object_nulls=True, use_threads=False))


def from_tuples(items: Iterable[Any]) -> Table:
    """(source, target), (source, target, weight) or (source, target, attributes), or records."""
    items = list(items)
    if all(isinstance(item, Mapping) for item in items):
        return from_pandas(pd.DataFrame(items, dtype=object))
    rows = []
    for index, item in enumerate(items):
        if isinstance(item, str | bytes | Mapping) or not isinstance(item, Iterable):
            raise InputError(
                f"The item at index {index} is {quoted(item)}. "
                "Give each edge as (source, target) or (source, target, weight)."
            )
        rows.append(tuple(item))
    # Named tuples bring their own header.
    names = getattr(items[0], "_fields", ())
    if all(len(row) == 3 and isinstance(row[2], Mapping) for row in rows):
        records = [{**data, "source": source, "target": target} for source, target, data in rows]
        frame = pd.DataFrame(records, dtype=object)
        if "weight" in frame:
            frame["weight"] = [record.get("weight", 1) for record in records]
        return from_pandas(frame)
    width = max(map(len, rows))
    frame = pd.DataFrame([row + (None,) * (width - len(row)) for row in rows], dtype=object)
    frame.columns = [*names, *map(str, range(len(names) + 1, width + 1))]
    return Table(frame, bool(names), "the item at index")
