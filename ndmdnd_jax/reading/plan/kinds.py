"""Rows that are no current, direct holding: those that have ended, and those held through others.

Taken as holdings, they would name a former owner, or count one stake twice.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.holdings import IF_HOLDINGS
from ndmdnd_jax.reading.plan.marks import (
    ENDED,
    INDIRECT,
    has_dates,
    is_of_the_holding,
    marking_values,
)
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, Mask
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.dates import to_day, to_days, today
from ndmdnd_jax.reading.values.numerals import Floats
from ndmdnd_jax.reading.values.profile import Column
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, quoted
from ndmdnd_jax.support.vocabulary import key, says

# "End date" also heads a reporting date. It is a holding's end if this share of rows is still open.
_LEAST_OPEN = 0.2
_DATES_TRIED, _MOST_CONDITIONS = 20, 9
_TO_COME = "holdings that start in the future"


class Span(NamedTuple):
    """The columns of the dates between which each holding was in force."""

    start: Column | None
    end: Column | None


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


def find_span(others: list[Column]) -> Span:
    start = next(_dates_of_the_holding(others, lexicon.STARTS), None)
    for column in _dates_of_the_holding(others, f"{lexicon.CEASES} {lexicon.ENDS_ON}"):
        if says(column.name, lexicon.CEASES):
            return Span(start, column)
        is_open = ~column.each_value(_is_past)
        if is_open.mean() >= _LEAST_OPEN or (start and is_open.any()):
            return Span(start, column)
    return Span(start, None)


def marked_rows(others: list[Column], span: Span, request: Request) -> Iterator[Marked]:
    if span.start is not None:
        yield from _to_come(span.start, request)
    if span.end is not None and request.as_of != "all":
        yield _out_of_force(span.end, request)
    for mark in (ENDED, INDIRECT):
        for column in others:
            if is_of_the_holding(column, f"{mark.yes} {mark.no}") and (
                values := marking_values(column, mark)
            ):
                conditions = [f"{column.name}!={value}" for value in values]
                rows = column.each_value(values.__contains__)
                yield Marked(mark.kind, column, rows, conditions, mark.what)


def current_direct_rows(
    table: Table,
    span: Span,
    marks: list[Marked],
    stated: list[Column],
    wanted: Mask,
    request: Request,
) -> tuple[Mask, Mask]:
    """The rows that remain, and those that are not in force. `where` has the last word."""
    ended = np.zeros(len(wanted), bool)
    on_a_date = request.as_of not in (None, "latest", "all")
    for marked in marks:
        kind, column, rows, what = marked.kind, marked.column, marked.rows & wanted, marked.what
        if on_a_date and kind == "ended" and (span.end or column is span.start):
            # A status is that of today, so only the dates tell.
            if column is span.start or (column is span.end and kind not in request.keep):
                request.note(f"Left out {counted(int(rows.sum()), 'row')} not in force then.")
                wanted, ended = wanted & ~rows, ended | rows
            continue
        if kind in request.keep or column in stated:
            ended |= marked.rows & ~wanted & (kind == "ended")
            continue
        ended |= rows & (kind == "ended")
        if rows.any() and np.array_equal(rows, wanted):
            request.caution(
                f"By {quoted(column.name)}, all rows are {what}. They were kept, since there are "
                "no others.",
                way_out("If that is what you want", keep=kind),
            )
        elif rows.any():
            quietly = way_out("To leave them out without this warning", where=marked.where)
            request.caution(
                f"Left out {counted(int(rows.sum()), 'row')} of {what}, by {quoted(column.name)} "
                f"(the first is {table.place(int(rows.argmax()))}).",
                way_out("To keep them", keep=kind),
                *[quietly] * bool(marked.conditions),
            )
            wanted = wanted & ~rows
    # The end of an indirect holding is not the end of a direct one.
    direct = [~marked.rows for marked in marks if marked.kind == "indirect"]
    return wanted, np.logical_and.reduce([ended, *direct])


def mention_unsure_marks(columns: list[Column], request: Request) -> None:
    """Warn of columns that would have changed rows, had the heading spoken of the holding."""
    for column in columns:
        if says(column.name, lexicon.CEASES) and has_dates(column):
            _mention_mark(column, ENDED.what, f"{column.name}=", request)
        for mark in (ENDED, INDIRECT):
            # Without its opposite beside it, a word such as "closed" could be any remark.
            said = " ".join([column.name, *column.categories])
            if says(said, mark.no) or says(column.name, mark.yes):
                for value in marking_values(column, mark)[:1]:
                    _mention_mark(column, mark.what, f"{column.name}!={value}", request)
        if key(column.name).removeprefix("valid") in lexicon.UNTIL and request.as_of is None:
            _mention_closed_spans(column, request)


def _mention_mark(column: Column, what: str, condition: str, request: Request) -> None:
    request.caution(
        f"{quoted(column.name)} seems to speak of something else than the holding, so all its rows "
        "were kept.",
        way_out(f"If it marks {what}", where=condition),
    )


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
    for marked in marked_rows(others, find_span(others)._replace(start=None), Request()):
        if count := int(np.sum(marked.rows & wanted)):
            request.note(
                f"{IF_HOLDINGS} {quoted(marked.column.name)} marks {counted(count, 'row')} as "
                f"{marked.kind}. {way_out('To leave them out', where=marked.where)}"
            )


def _dates_of_the_holding(others: list[Column], terms: str) -> Iterator[Column]:
    for column in others:
        is_headed = says(column.name, terms) and not says(column.name, lexicon.OF_A_REPORT)
        if is_headed and is_of_the_holding(column, terms) and has_dates(column):
            yield column


def _to_come(start: Column, request: Request) -> Iterator[Marked]:
    day = today() if request.as_of in (None, "latest", "all") else to_day(request.as_of)
    # Whether the day or the month comes first is worth a warning only if a start may be ahead.
    if request.as_of != "all" and any(_may_be_after(each, day) for each in _latest_starts(start)):
        rows = to_days(start.cells, request, is_start=True) > day
        conditions = [f"{start.name}!={value}" for value in start.cells[rows].unique()]
        conditions = conditions if len(conditions) <= _MOST_CONDITIONS else []
        yield Marked("ended", start, rows, conditions, _TO_COME, np.nan)


def _out_of_force(end: Column, request: Request) -> Marked:
    days = to_days(end.cells, request)
    rows = days <= (today() if request.as_of in (None, "latest") else to_day(request.as_of))
    days[~rows] = np.nan
    still_open = end.cells[~rows & ~end.missing].astype(str).unique()
    conditions = [f"{end.name}={value}" for value in ("", *still_open)]
    return Marked("ended", end, rows, conditions[:_MOST_CONDITIONS], ENDED.what, days)


def _mention_closed_spans(column: Column, request: Request) -> None:
    """Where every holding has an end, the last end may or may not be the present."""
    days = column.each_value(to_day)
    if np.nanmin(days, initial=np.inf) < (last := np.nanmax(days, initial=0)):
        request.caution(
            f"By {quoted(column.name)}, holdings ended on several dates. All were kept.",
            way_out("For the last", where=f"{column.name}={column.cells[days == last].iloc[0]}"),
        )


def _is_past(cell: object) -> bool:
    return any(to_day(cell, day_first) <= today() for day_first in (True, False))


def _latest_starts(column: Column) -> pd.Series:
    """Times of day would make each cell distinct, and reading a date is slow."""
    cells = column.distinct
    if cells.dtype.kind in "iufM":
        return cells.nlargest(_DATES_TRIED)
    return cells.astype(TEXT).str.replace(r"[Tt ]+\d\d?:\d\d.*", "", regex=True).drop_duplicates()


def _may_be_after(cell: object, day: float) -> bool:
    return any(to_day(cell, day_first, is_start=True) > day for day_first in (True, False))
