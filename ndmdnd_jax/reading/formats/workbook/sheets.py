"""Which of a workbook's sheets hold the edges."""

import re
from dataclasses import replace

from ndmdnd_jax.reading.formats.layout.header import (
    MAX_TITLE_ROWS,
    Row,
    find_layout,
    is_sure_header,
    usual_width,
)
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.values.dates import is_date
from ndmdnd_jax.reading.values.numerals import is_number
from ndmdnd_jax.reading.values.stakes import is_stake
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import listed, quoted
from ndmdnd_jax.support.vocabulary import (
    end_candidates,
    heading,
    is_heading,
    key,
    twin_pairs,
    usual_pairs,
)

ALL_SHEETS = "all"

_SIDES = (("holder",), ("agent",), ("held",), ("company", "security", "ticker"))
_UNNAMED = re.compile(
    r"(?:sheet|table|page|tabelle|feuil|hoja|foglio|planilha|blad|arkusz|лист|工作表|シート) ?\d*"
    r"(?: \(\d+\))?|(?:grand )?total|summary|overview|all",
    re.IGNORECASE,
)
_PERIOD = re.compile(
    r"(?<!\d)(?:19|20)\d\d(?:[-_. ]?\d\d){0,2}(?!\d)|(?<![a-z])(?:[qh][1-4]|fy ?\d*)(?![a-z])"
    r"|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec|january|february|march|april|june"
    r"|july|august|september|october|november|december)\b(?:[- ]\d\d\b)?",
    re.IGNORECASE,
)


def choose_sheets(heads: dict[str, list[Row]], request: Request) -> list[str]:
    """`heads` has each sheet's first rows. Several sheets are to be read as one table."""
    tables = [name for name, head in heads.items() if usual_width(row for _, row in head) > 1]
    if request.sheet is not None:
        return _asked_sheets(heads, tables, request)
    headed = [
        name
        for name in tables
        if any(
            is_sure_header(cells, request) or end_candidates(cells)
            for _, cells in heads[name][:MAX_TITLE_ROWS]
        )
    ]
    candidates = headed or tables or list(heads)[:1]
    if len(candidates) == 1:
        return candidates
    every = way_out("To read every sheet as one table, if their columns agree", sheet=ALL_SHEETS)
    one = way_out("To read one", sheet=candidates[0])
    columns = {name: _one_party_columns(heads[name], request) for name in candidates}
    lists = [name for name in candidates if columns[name]]
    # A cover or a page of notes may stand beside the lists, but a whole network may not.
    are_alike = len(lists) > 1 and len({columns[name] for name in lists}) == 1
    if not (are_alike and set(headed) <= set(lists) and _are_parties(lists)):
        raise InputError(f"The edges could be in the sheets {listed(candidates)}. {one} {every}")
    others = [name for name in tables if name not in lists]
    request.caution(
        f"The sheets {listed(lists, 5)} name one party each, so took each sheet's name as the "
        "other." + (f" Left out the sheets {listed(others, 5)}." if others else ""),
        way_out("To read only one", sheet=lists[0]),
        *([] if others else [way_out("If it is right to read every sheet", sheet=ALL_SHEETS)]),
    )
    return lists


def _asked_sheets(heads: dict[str, list[Row]], tables: list[str], request: Request) -> list[str]:
    asked = str(request.sheet).casefold()
    if found := [name for name in heads if name.casefold() == asked]:
        return found[:1]
    if asked != ALL_SHEETS:
        raise InputError(f"There is no sheet {quoted(request.sheet)}, only {listed(heads)}.")
    filled = [name for name, head in heads.items() if head]
    if tables and (others := [name for name in filled if name not in tables]):
        request.caution(f"Left out the sheets {listed(others, 5)}, which hold no table.")
    return tables or filled or list(heads)[:1]


def _are_parties(names: list[str]) -> bool:
    """Whether the sheets are called after holders or companies, and not periods or nothing."""
    if any(_UNNAMED.fullmatch(name) or is_heading(name) for name in names):
        return False
    rests = [key(_PERIOD.sub("", name)) for name in names]
    # A code such as 600519 is no date.
    has_dates = any(is_date(name) and not name.isdecimal() for name in names)
    return all(rests) and len(set(rests)) > 1 and not has_dates


def _one_party_columns(head: list[Row], request: Request) -> frozenset[str]:
    """The headings, if they surely name one party, by its name or its codes. Otherwise none."""
    layout = find_layout(head, replace(request, notes=[], cautions=[]))
    names = layout.names or []
    if usual_pairs(names) or twin_pairs(names):
        return frozenset()
    rows = [cells + [""] * len(names) for number, cells in head if number > layout.last_skipped]
    rows = [cells for cells in rows if sum(map(bool, cells)) > 1]
    naming = [at for at, name in enumerate(names) if _may_name(name, [row[at] for row in rows])]
    headings = [heading(names[at]) for at in naming]
    sides = {next((side for side in _SIDES if each.has(*side)), None) for each in headings}
    # Beside a ticker, "Name" spells it out. Beside "Company", it is the holder.
    codes = [each for each in headings if each.has("ticker", "id")]
    plain = [each for each in headings if not each.names_a_party and each not in codes]
    is_one = len(sides - {None}) <= 1 and all(each.is_known and each.has("name") for each in plain)
    is_one &= not plain or len(headings) - len(codes) == 1
    filled = [[row[at] for at in naming] for row in rows if all(row[at] for at in naming)]
    counts = {len(set(column)) for column in zip(*filled, strict=True)}
    are_aliases = counts <= {len(set(map(tuple, filled)))}
    return frozenset(map(key, names)) if naming and is_one and are_aliases else frozenset()


def _may_name(name: str, cells: list[str]) -> bool:
    """Whether a column could hold an end of the edges."""
    named = heading(name)
    if named.has("trait", "time", "rank", "citation"):
        return False
    if all(is_number(cell) or is_stake(cell) or is_date(cell) for cell in cells if cell):
        is_party = named.names_a_party or named.has("id", "name")
        return is_party and not named.names_a_measure and not named.has("figure")
    return True
