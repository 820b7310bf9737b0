"""JSON text to values within the limit on nesting, and its records to rows."""

import json
from typing import Any

import pandas as pd

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.limits import MAX_DEPTH, check_depth, check_rows

Record = dict[str, Any]

_WRAPPERS = ("data", "attributes", "metadata")


def parse_json(text: str) -> Any:
    """One document, or the list of those in JSON Lines."""
    with refusing_damage("JSON"):
        try:
            document = _document_or_lines(text)
        except RecursionError:
            check_depth(MAX_DEPTH + 1)
    depth, level = 0, [document]
    while level := [each for each in level if isinstance(each, dict | list)]:
        check_depth(depth := depth + 1)
        level = [
            inner for each in level for inner in (each.values() if type(each) is dict else each)
        ]
    return document


def _document_or_lines(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in text.split("\n") if line.strip()]


def record_frame(items: list[Record]) -> pd.DataFrame:
    """A row for each record, numbered from 1."""
    records = [flat(item) for item in items]
    check_rows(len(records), len({name for record in records for name in record}))
    return pd.DataFrame(records, range(1, len(records) + 1), dtype=object)


def flat(record: Record, prefix: str = "") -> Record:
    """A record without nesting: {"holder": {"name": ...}} has the column "holder name"."""
    fields: Record = {}
    for name, value in record.items():
        if isinstance(value, dict):
            fields |= flat(value, prefix if name in _WRAPPERS else f"{prefix}{name} ")
        elif value is not None:
            fields[prefix + name] = "; ".join(map(str, value)) if isinstance(value, list) else value
    return fields
