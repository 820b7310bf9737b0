"""Rows that are no current, direct holding: those that have ended, and those held through others.

Taken as holdings, they would name a former owner, or count one stake twice.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.holdings import IF_HOLDINGS
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, Mask
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.dates import is_date, to_day, to_days, today
from ndmdnd_jax.reading.values.numerals import Floats
from ndmdnd_jax.reading.values.profile import Column
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, quoted
from ndmdnd_jax.support.vocabulary import key, says

# "End date" also heads a reporting date. It is a holding's end if this share of rows is still open.
_LEAST_OPEN = 0.2
_MOST_WORDS, _DATES_TRIED, _MOST_CONDITIONS = 5, 20, 9
_ENDED, _INDIRECT = "holdings that have ended", "indirect holdings"
_TO_COME = "holdings that start in the future"


class Span(NamedTuple):
    """The columns of the dates between which each holding was in force."""

    start: Column | None
    end: Column


class Marked(NamedTuple):
    kind: str  # one of `KINDS_OF_ROW`
    column: Column
    rows: Mask
    conditions: list[str]  # for `where`, to keep the other rows
    what: str
    ended_on: Floats | float = np.inf  # infinite if not told, and NaN if it has not yet begun

    @property
    def where(self) -> str | list[str]:
        """The conditions as a user would write them."""
        return self.conditions[0] if len(self.conditions) == 1 else self.conditions


def find_span(others: list[Column]) -> Span | None:
    start = _find_start(others)
    for column in (each for each in others if not says(each.name, lexicon.OF_A_REPORT)):
        is_sure = says(column.name, lexicon.CEASES)
        if (is_sure or says(column.name, lexicon.ENDS_ON)) and _has_dates(column):
            if is_sure:
                return Span(start, column)
            is_open = ~column.each_value(_is_past)
            if is_open.mean() >= _LEAST_OPEN or (start and is_open.any()):
                return Span(start, column)
    return None


def marked_rows(others: list[Column], span: Span | None, request: Request) -> list[Marked]:
    """In a table of holdings. A start counts even where no column gives an end."""
    start = span.start if span else _find_start(others)
    return [*_to_come(start, request), *_marked(others, span, request)]


def current_direct_rows(
    table: Table,
    others: list[Column],
    span: Span | None,
    marks: list[Marked],
    stated: list[Column],
    wanted: Mask,
    request: Request,
) -> tuple[Mask, dict[Column | None, str]]:
    """The rows that remain, and the part of each column that tells. `where` has the last word."""
    parts: dict[Column | None, str] = {}
    if span is not None:
        parts = {span.start: "the start of a holding", span.end: "the end of a holding"}
    elif request.as_of is None:
        _mention_closed_spans([column for column in others if column not in stated], request)
    on_a_date = request.as_of not in (None, "latest") and span is not None
    for marked in marks:
        kind, column, rows, what = marked.kind, marked.column, marked.rows & wanted, marked.what
        part = "the start of a holding" if what == _TO_COME else f"marks {kind} holdings"
        parts.setdefault(column, part)
        if kind in request.keep or column in stated or not rows.any():
            continue
        if on_a_date and kind == "ended":
            if span and column is span.end:
                request.note(f"Left out {counted(int(rows.sum()), 'row')} not in force then.")
                wanted = wanted & ~rows
            continue
        if np.array_equal(rows, wanted):
            request.caution(
                f"By {quoted(column.name)}, all rows are {what}. They were kept, since there are "
                "no others.",
                way_out("If that is what you want", keep=kind),
            )
            continue
        quietly = way_out("To leave them out without this warning", where=marked.where)
        request.caution(
            f"Left out {counted(int(rows.sum()), 'row')} of {what}, by {quoted(column.name)} (the "
            f"first is {table.place(int(rows.argmax()))}).",
            way_out("To keep them", keep=kind),
            *[quietly] * bool(marked.conditions),
        )
        wanted = wanted & ~rows
    return wanted, parts


def days_ended(marks: list[Marked], size: int) -> tuple[Floats, Mask]:
    """The day on which each row says that its holding ended, and the rows yet to begin."""
    days, to_come = np.full(size, np.nan), np.zeros(size, bool)
    for marked in marks:
        if marked.kind == "ended":
            np.fmin(days, marked.ended_on, out=days, where=marked.rows)
            to_come |= marked.rows & np.isnan(marked.ended_on)
    for marked in marks:
        if marked.kind == "indirect":
            # The end of an indirect holding is not the end of a direct one.
            days[marked.rows] = np.nan
    return days, to_come


def note_if_holdings(others: list[Column], wanted: Mask, request: Request) -> None:
    """In any other network these rows are edges. A question of ownership then warns of them."""
    for marked in _marked(others, find_span(others), Request()):
        if count := int(np.sum(marked.rows & wanted)):
            request.note(
                f"{IF_HOLDINGS} {quoted(marked.column.name)} marks {counted(count, 'row')} as "
                f"{marked.kind}. {way_out('To leave them out', where=marked.where)}"
            )


def _marked(others: list[Column], span: Span | None, request: Request) -> Iterator[Marked]:
    if span is not None and request.as_of != "all":
        yield _out_of_force(span, request)
    for kind, yes, no in (
        ("ended", lexicon.FORMER, lexicon.CURRENT),
        ("indirect", lexicon.INDIRECT, lexicon.DIRECT),
    ):
        for column in others:
            if values := _marking_values(column, yes, no):
                conditions = [f"{column.name}!={value}" for value in values]
                rows = column.each_value(values.__contains__)
                yield Marked(
                    kind, column, rows, conditions, _ENDED if kind == "ended" else _INDIRECT
                )


def _find_start(others: list[Column]) -> Column | None:
    starts = (each for each in others if says(each.name, lexicon.STARTS))
    starts = (each for each in starts if not says(each.name, lexicon.OF_A_REPORT))
    return next(filter(_has_dates, starts), None)


def _to_come(start: Column | None, request: Request) -> Iterator[Marked]:
    if start is None or request.as_of not in (None, "latest"):
        return
    # Whether the day or the month comes first is worth a warning only if a start may be ahead.
    if any(map(_may_be_ahead, _latest_candidates(start))):
        rows = to_days(start.cells, request, is_start=True) > today()
        conditions = [f"{start.name}!={value}" for value in start.cells[rows].unique()]
        conditions = conditions if len(conditions) <= _MOST_CONDITIONS else []
        yield Marked("ended", start, rows, conditions, _TO_COME, np.nan)


def _out_of_force(span: Span, request: Request) -> Marked:
    start, end = span
    day = today() if request.as_of in (None, "latest") else to_day(request.as_of)
    days = to_days(end.cells, request)
    rows = days <= day
    days[~rows] = np.nan
    if start is not None and request.as_of not in (None, "latest"):
        rows |= to_days(start.cells, request) > day
    still_open = end.cells[~rows & ~end.missing].astype(str).unique()
    conditions = [f"{end.name}={value}" for value in ("", *still_open)]
    return Marked("ended", end, rows, conditions[:_MOST_CONDITIONS], _ENDED, days)


def _marking_values(column: Column, yes: str, no: str) -> list[str]:
    """The values that say one of the words `yes`, or that answer a heading which does."""
    values = [each for each in column.categories if len(each.split()) <= _MOST_WORDS]
    if values and all(key(each) in lexicon.TRUTHS for each in values):
        is_yes, is_no = says(column.name, yes), says(column.name, no)
        return [each for each in values if is_yes != is_no and lexicon.TRUTHS[key(each)] == is_yes]
    if yes == lexicon.INDIRECT and {*values} <= {"D", "I"}:
        return ["I"] * ("I" in values)
    marking = [each for each in values if says(each, yes) and not says(each, no)]
    # Without its opposite beside it, or a heading, "past" could be any remark.
    is_telling = len(marking) == len(values) or any(says(each, no) for each in values)
    is_telling = is_telling or says(column.name, lexicon.STATUS) or yes == lexicon.INDIRECT
    return marking if is_telling else []


def _mention_closed_spans(others: list[Column], request: Request) -> None:
    """Where every holding has an end, the last end may or may not be the present."""
    for column in others:
        if key(column.name).removeprefix("valid") in lexicon.UNTIL and _has_dates(column):
            days = column.each_value(to_day)
            if np.nanmin(days, initial=np.inf) < (last := np.nanmax(days, initial=0)):
                request.caution(
                    f"By {quoted(column.name)}, holdings ended on several dates. All were kept.",
                    way_out(
                        "For the last", where=f"{column.name}={column.cells[days == last].iloc[0]}"
                    ),
                )


def _has_dates(column: Column) -> bool:
    """Judged by the whole column, since the few rows that have ended may stand anywhere."""
    cells = list(islice((cell for cell in column.distinct if not _says_open(cell)), _DATES_TRIED))
    return bool(cells) and 5 * sum(map(is_date, cells)) >= 4 * len(cells)


def _says_open(cell: object) -> bool:
    text = str(cell)
    return "9999" in text or "2999" in text or not any(map(str.isdigit, text))


def _is_past(cell: object) -> bool:
    return any(to_day(cell, day_first) <= today() for day_first in (True, False))


def _latest_candidates(column: Column) -> pd.Series:
    """Times of day would make each cell distinct, and reading a date is slow."""
    cells = column.distinct
    if cells.dtype.kind in "iufM":
        return cells.nlargest(_DATES_TRIED)
    return cells.astype(TEXT).str.replace(r"[Tt ]+\d\d?:\d\d.*", "", regex=True).drop_duplicates()


def _may_be_ahead(cell: object) -> bool:
    return any(to_day(cell, day_first, is_start=True) > today() for day_first in (True, False))
