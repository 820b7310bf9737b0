"""Rows that are no current, direct holding: those that have ended, and those held through others.

Taken as holdings, they would name a former owner, or count one stake twice.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ndmdnd_jax.network.holdings import IF_HOLDINGS
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import Mask
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.dates import is_date, to_day, to_days, today
from ndmdnd_jax.reading.values.profile import Column
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, quoted
from ndmdnd_jax.support.vocabulary import key, says

# "End date" also heads a reporting date. It is a holding's end if this share of rows is still open.
_LEAST_OPEN = 0.2
_MOST_WORDS, _DATES_TRIED = 5, 20


class Span(NamedTuple):
    """The columns of the dates between which each holding was in force."""

    start: Column | None
    end: Column


class Marked(NamedTuple):
    kind: str  # one of `KINDS_OF_ROW`
    column: Column
    rows: Mask
    conditions: list[str]  # for `where`, to keep the other rows

    @property
    def where(self) -> str | list[str]:
        """The conditions as a user would write them."""
        return self.conditions[0] if len(self.conditions) == 1 else self.conditions


def find_span(others: list[Column]) -> Span | None:
    dated = [column for column in others if not says(column.name, lexicon.OF_A_REPORT)]
    starts = (each for each in dated if says(each.name, lexicon.STARTS) and _has_dates(each))
    start = next(starts, None)
    for column in dated:
        is_sure = says(column.name, lexicon.CEASES)
        if (is_sure or says(column.name, lexicon.ENDS_ON)) and _has_dates(column):
            is_open = ~(column.each_value(to_day) <= today()) & ~column.each_value(_is_past)
            if is_sure or is_open.mean() >= _LEAST_OPEN or (start and is_open.any()):
                return Span(start, column)
    return None


def current_direct_rows(
    table: Table,
    others: list[Column],
    span: Span | None,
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
    on_a_date = span is not None and request.as_of not in (None, "latest")
    for marked in _marked(others, span, request):
        kind, column, rows = marked.kind, marked.column, marked.rows & wanted
        parts.setdefault(column, f"marks {kind} holdings")
        if kind in request.keep or column in stated or not rows.any():
            continue
        if on_a_date and kind == "ended":
            if span and column is span.end:
                request.note(f"Left out {counted(int(rows.sum()), 'row')} not in force then.")
                wanted = wanted & ~rows
            continue
        what = "holdings that have ended" if kind == "ended" else "indirect holdings"
        if np.array_equal(rows, wanted):
            request.caution(
                f"By {quoted(column.name)}, all rows are {what}. They were kept, since there are "
                "no others.",
                way_out("If that is what you want", keep=kind),
            )
            continue
        request.caution(
            f"Left out {counted(int(rows.sum()), 'row')} of {what}, by {quoted(column.name)} (the "
            f"first is {table.place(int(rows.argmax()))}).",
            way_out("To keep them", keep=kind),
            way_out("To leave them out without this warning", where=marked.where),
        )
        wanted = wanted & ~rows
    return wanted, parts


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
                yield Marked(kind, column, column.each_value(values.__contains__), conditions)


def _out_of_force(span: Span, request: Request) -> Marked:
    start, end = span
    day = today() if request.as_of in (None, "latest") else to_day(request.as_of)
    rows = to_days(end.cells, request) <= day
    if start is not None and request.as_of not in (None, "latest"):
        rows |= to_days(start.cells, request) > day
    still_open = dict.fromkeys(end.cells[~rows & ~end.missing].astype(str))
    return Marked("ended", end, rows, [f"{end.name}={value}" for value in ("", *still_open)][:9])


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
    distinct = column.cells[~column.missing].unique()
    cells = list(islice((cell for cell in distinct if not _says_open(cell)), _DATES_TRIED))
    return bool(cells) and 5 * sum(map(is_date, cells)) >= 4 * len(cells)


def _says_open(cell: object) -> bool:
    text = str(cell)
    return "9999" in text or "2999" in text or not any(map(str.isdigit, text))


def _is_past(cell: object) -> bool:
    """With the month first. The other order is tried beside it."""
    return to_day(cell, day_first=False) <= today()
