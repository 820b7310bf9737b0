"""One table from the tables of several files."""

import re
from dataclasses import replace
from pathlib import PurePath
from unicodedata import normalize

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.limits import check_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.dates import is_date, to_day, today
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, listed, quoted
from ndmdnd_jax.support.vocabulary import heading, is_heading, key

FILE_DATE = "date of file"
"""The column that is added for the dates in the files' names."""

_SUFFIXES = re.compile(r"(?:\.[a-z][a-z0-9]{1,7})?(?:\.(?:gz|bz2|xz|zip))?$", re.IGNORECASE)
_YEAR = r"(?:19|20)\d\d"
_MONTH = r"(?<![a-z])(?:jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])"
_MONTH += r"(?:r?uary?|ch|z|il|[eiyt]|ust|t?ember|ober)?"
_DATE = re.compile(
    rf"(?<!\d)(?:(?:(?:\d\d?[-_ ]?)?{_MONTH}(?:[-_ ]\d\d?)?|q[1-4]|[1-4]q|fy)[-_ ]?(?:19|20)?\d\d"
    rf"|(?:\d\d[-_.]){{1,2}}{_YEAR}"
    rf"|{_YEAR}(?:[-_.]?\d\d[-_.]?\d\d|[-_ ]?[qh][1-4]|[-_.]?\d\d|[-_ ]?{_MONTH})?)(?!\d)",
    re.IGNORECASE,
)


def stacked(tables: dict[str, Table], request: Request) -> Table:
    """One table of all rows. Columns go together by their headings, in any order."""
    if len(tables) == 1:
        return next(iter(tables.values()))
    names, dates = _names_and_dates(list(tables))
    tables = {path: _without_lone_header(table) for path, table in tables.items()}
    widest = max(tables, key=lambda path: tables[path].frame.shape[1])
    first, frames = tables[widest], []
    headings = list(first.frame.columns)
    holders = [at for at, each in enumerate(headings) if _meaning(each) == {"holder"}]
    for name, (path, table) in zip(names, tables.items(), strict=True):
        places = _places(table, headings, request)
        if table.has_header != first.has_header or places is None:
            raise InputError(
                f"The files have different columns: {quoted(path)} has "
                f"{listed(table.frame.columns, 8)}, and {quoted(widest)} has "
                f"{listed(first.frame.columns, 8)}. Give them the same headings, or leave one out."
            )
        frames.append(table.frame.set_axis(places, axis=1))
        if holders and not {*holders} & {*places}:
            frames[-1][holders[0]] = pd.Series(name, table.frame.index, TEXT)
            request.note(f"{quoted(path)} has no column of holders, so its name is the holder.")
    sizes = [len(frame) for frame in frames]
    check_rows(sum(sizes), len(headings))
    frame = pd.concat(frames)[list(range(len(headings)))].set_axis(headings, axis=1)
    faults = {
        fault: np.concatenate(
            [each.faults.get(fault, np.zeros(len(each.frame), bool)) for each in tables.values()]
        )
        for table in tables.values()
        for fault in table.faults
    }
    request.note(f"Read {counted(len(tables), 'file')} as one table: {listed(tables, 5)}.")
    if dates and first.has_header:
        frame[FILE_DATE] = pd.array(np.repeat(dates, sizes), TEXT)
    return replace(first, frame=frame, faults=faults, files=each_row(names, sizes))


def are_alike(table: Table, other: Table) -> bool:
    """Whether a table has the columns of another."""
    table = _without_lone_header(table)
    if table.has_header != other.has_header:
        return False
    if table.has_header:
        return not set(_keys(list(table.frame))).isdisjoint(_keys(list(other.frame))) or (
            _places(table, list(other.frame), Request()) is not None
        )
    has_faults = any(mask.any() for mask in table.faults.values())
    return table.frame.shape[1] == other.frame.shape[1] and not has_faults


def _without_lone_header(table: Table) -> Table:
    """With no row below it, a header is not known for one."""
    if table.has_header or len(table.frame) != 1:
        return table
    cells = [str(cell) for cell in table.frame.iloc[0]]
    if not all(map(is_heading, cells)):
        return table
    return replace(table, frame=table.frame[:0].set_axis(cells, axis=1), has_header=True, faults={})


def _places(table: Table, headings: list[str], request: Request) -> list[int] | None:
    """Each column's place among `headings`, which gain those that only describe a node."""
    known, own = _keys(headings), _keys(list(table.frame.columns))
    places = [known.index(each) if each in known else -1 for each in own]
    for at in np.flatnonzero(np.array(places) < 0):
        name = table.frame.columns[at]
        free = [place for place in range(len(headings)) if place not in places]
        alike = [place for place in free if _meaning(headings[place]) == _meaning(name)]
        if heading(str(name)).has("trait", "citation", "rank"):
            places[at] = len(headings)
            headings.append(name)
        elif _meaning(name) and len(alike) == 1:
            places[at] = alike[0]
            request.note(f"Took the column {quoted(name)} as {quoted(headings[alike[0]])}.")
        else:
            return None
    return places


def _meaning(name: object) -> frozenset[str]:
    """The same for "Issuer" and "Company name". Empty unless it can mean only one thing."""
    named = heading(str(name))
    concepts = named.concepts - {"filler", "name"}
    is_plain = named.is_known and concepts in ({"holder"}, {"company"}, {"percent"})
    return concepts if is_plain else frozenset()


def _keys(headings: list[str]) -> list[tuple[str, int]]:
    keys = pd.Series([key(name) for name in headings], dtype=object)
    return list(zip(keys, keys.groupby(keys).cumcount(), strict=True))


def _names_and_dates(paths: list[str]) -> tuple[list[str], list[str]]:
    """North_2024Q4.csv is North on a date. A future year stays in a name, as in "Target 2030"."""
    names = [stem_of(path) for path in paths]
    if len(set(names)) == 1:
        folders = [normalize("NFC", PurePath(path).parent.name) for path in paths]
        names = [folder or names[0] for folder in folders]
    found = [match for name in names if (match := _DATE.search(name))]
    dates = [_as_date(match[0]) for match in found]
    # One year in every name tells no files apart, which may yet be of several of its months.
    is_one_year = len(set(dates)) == 1 and len(dates[0]) == 4
    if len(found) < len(names) or is_one_year or not all(map(is_date, dates)):
        return names, []
    rests = [
        re.sub(rf"[-_ .]*{re.escape(each[0])}", "", each.string).strip("-_ .") for each in found
    ]
    is_series = len(set(rests)) < len(rests) and max(map(to_day, dates)) <= today() + 10_000
    return (rests if all(rests) and (len(dates[0]) > 4 or is_series) else names), dates


def _as_date(text: str) -> str:
    """As a cell would have it: "Mar_31_2024" is "Mar 31 2024", and "2024mar" is "2024 mar"."""
    if not re.search(_MONTH, text, re.IGNORECASE):
        return text.replace("_", "-")
    return " ".join(re.findall(r"\d+|[^\W\d_]+", text))


def stem_of(name: str) -> str:
    """macOS parts an accent from its letter in a file's name, and the cells of a table do not."""
    name = normalize("NFC", PurePath(name).name)
    return _SUFFIXES.sub("", name, count=1) or name


def each_row(names: list[str], sizes: list[int]) -> pd.Categorical:
    codes, distinct = pd.factorize(pd.Index(names, dtype=str))
    return pd.Categorical.from_codes(np.repeat(codes.astype(np.int32), sizes), distinct)
