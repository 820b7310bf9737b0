"""Tables that fold their holdings up: under a heading row, or side by side in one row."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from ndmdnd_jax.network.names import is_missing
from ndmdnd_jax.reading.formats.graphs.graph import distinct_names
from ndmdnd_jax.reading.limits import check_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.numerals import to_floats
from ndmdnd_jax.reading.values.profile import Column, Kind, profiles
from ndmdnd_jax.support.text import listed, quoted
from ndmdnd_jax.support.vocabulary import COMPANIES, HOLDERS, heading

_NUMBERED = re.compile(r"(\D*?)[ _.#]{0,3}(\d{1,2})(?:st|nd|rd|th)?(?!\d)(\D*)")


def unfolded(table: Table, request: Request) -> Table:
    """The table with one holding in each row, and both of its parties."""
    if not table.has_header or table.frame.empty:
        return table
    table = _with_sum(table, request)
    if None not in (request.source, request.target):
        return table
    columns = profiles(table.frame)
    folds = (fold(table, columns, request) for fold in (_labelled, _stacked, _under_headings))
    return next(filter(None, folds), table)


def _with_sum(table: Table, request: Request) -> Table:
    """`weight="a+b"` is the sum of two columns, in which a blank cell is 0."""
    if not isinstance(asked := request.weight, str) or "+" not in asked:
        return table
    columns = {column.name.casefold(): column for column in profiles(table.frame)}
    parts = [columns.get(name.strip().casefold()) for name in asked.split("+")]
    if asked.casefold() in columns or not all(parts):
        return table
    sizes = [np.where(c.missing, 0, to_floats(c.cells, request)) for c in filter(None, parts)]
    return replace(table, frame=table.frame.assign(**{asked: np.sum(sizes, 0)}))


def _labelled(table: Table, columns: list[Column], request: Request) -> Table | None:
    """A SPARQL query, as of Wikidata, gives each party's address, and its name as "ownerLabel"."""
    by_name, frame, ids = {column.name: column for column in columns}, table.frame, []
    for column in columns:
        label = by_name.get(f"{column.name}Label")
        is_free = label is not None and not {column.name, label.name} & {
            request.source,
            request.target,
        }
        if label and is_free and column.texts.dropna().str.startswith("http").all():
            ids.append(pd.Series(label.cells.astype(TEXT).array, column.cells.astype(TEXT)))
            frame = frame.drop(columns=label.label)
    if not ids:
        return None
    labels = pd.concat(ids).loc[
        lambda each: ~each.index.duplicated() & (each.index.fillna("") != "")
    ]
    short = labels.index.str.replace(".*[/#]", "", regex=True)
    names = distinct_names(pd.Index(labels.mask(is_missing(labels), short)), short, request)
    for name in (
        name for name in frame if f"{name}Label" in table.frame.columns.difference(frame.columns)
    ):
        frame[name] = frame[name].astype(TEXT).map(pd.Series(names, labels.index)).astype(TEXT)
        request.note(f"Named the nodes in {quoted(name)} by {quoted(f'{name}Label')}.")
    return replace(table, frame=frame, ids=pd.Series(labels.index, names))


def _stacked(table: Table, columns: list[Column], request: Request) -> Table | None:
    """Company, Owner 1, % 1, Owner 2, % 2: each numbered group of columns becomes a row."""
    groups: dict[int, dict[str, Column]] = defaultdict(dict)
    for column in columns:
        if found := _NUMBERED.fullmatch(column.name[:100]):
            groups[int(found[2])][f"{found[1]} {found[3]}".strip(" _.")] = column
    stems = list(next(iter(groups.values()), ()))
    party = next((stem for stem in stems if _is_party(stem)), None)
    if party is None or len(groups) < 2 or any(list(each) != stems for each in groups.values()):
        return None
    folded = [column for group in groups.values() for column in group.values()]
    shared = [column for column in columns if column not in folded]
    # "Firm 1" heads a column of a matrix if it holds numbers, or stands down the side too.
    names = [group[party] for group in groups.values()]
    if any(columns[0].texts.isin([each.name for each in names])) or all(
        each.kind in (Kind.NUMBER, Kind.EMPTY)
        and (not each.is_whole or (len(stems) == 1 and each.missing.any()))
        for each in names
    ):
        return None
    # Owner 1 and Owner 2 alone are the two ends of a link.
    if not any(_is_party(column.name) or column.heading.has("name") for column in shared):
        return None
    is_told = heading(party).has("held") or any(each.heading.has("holder") for each in columns)
    if len(groups) == 2 and not is_told and len(stems) == 1:
        return None
    filled = [np.flatnonzero(~group[party].missing) for group in groups.values()]
    check_rows(sum(map(len, filled)), len(shared) + len(stems))
    parts = [
        table.frame.iloc[rows, [column.at for column in (*shared, *group.values())]].set_axis(
            range(len(shared) + len(stems)), axis=1
        )
        for group, rows in zip(groups.values(), filled, strict=True)
    ]
    order = np.argsort(np.concatenate(filled), kind="stable")
    frame = pd.concat(parts).iloc[order].set_axis([each.name for each in shared] + stems, axis=1)
    request.note(f"Made a row of each of {listed((g[party].name for g in groups.values()), 3)}.")
    return _with_rows(table, frame, np.concatenate(filled)[order])


def _under_headings(table: Table, columns: list[Column], request: Request) -> Table | None:
    """A row that holds only a name stands over the rows of that company, or that holder."""
    first = [column for column in columns if not _starts_blank(column)]
    if len(first) != 1 or first[0].kind is not Kind.TEXT or request.fill_down is False:
        return None
    others = [column for column in columns if column is not first[0]]
    names = [each for each in columns if each.kind is Kind.TEXT and not each.heading.has("trait")]
    if len(names) != 1 or not any(column.heading.names_a_measure for column in others):
        return None
    is_heading = np.logical_and.reduce([column.missing for column in others])
    above = np.maximum.accumulate(np.where(is_heading, np.arange(len(is_heading)), 0))
    party = "holder" if names[0].heading.has(*COMPANIES) else "company"
    party = "company" if names[0].heading.has(*HOLDERS) else party
    rows = np.flatnonzero(~is_heading)
    frame = table.frame.iloc[rows].copy()
    frame.insert(frame.shape[1], party, first[0].cells.array[above[rows]], allow_duplicates=True)
    request.caution(
        f"Took each row with only a name, such as {quoted(first[0].cells.iloc[0])}, as the {party} "
        "of the rows below it. If that is wrong, use fill_down=False (--no-fill-down)."
    )
    return _with_rows(table, frame, rows)


def _is_party(name: str) -> bool:
    return heading(name).names_a_party and not heading(name).has("percent", "weight", "amount")


def _starts_blank(column: Column) -> bool:
    return bool(pd.isna(cell := column.cells.iloc[:1]).all() or (cell.astype(str) == "").all())


def _with_rows(table: Table, frame: pd.DataFrame, rows: np.ndarray) -> Table:
    faults = {fault: mask[rows] for fault, mask in table.faults.items()}
    files = None if table.files is None else table.files[rows]
    return replace(table, frame=frame, faults=faults, files=files)
