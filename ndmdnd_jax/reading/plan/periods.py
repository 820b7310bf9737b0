"""The column that tells on which date each row was reported."""

import pandas as pd

from ndmdnd_jax.reading.plan.kinds import Span
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.values.profile import TIMES, Column, Kind
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import listed
from ndmdnd_jax.support.vocabulary import says

_OF_THE_HOLDING = "period report reported reporting quarter rdate asof position"
_OF_SOMETHING_ELSE = """from to start since until founded founding incorporation incorporated
    inception listing ipo maturity expiry lockup"""


def choose_date(others: list[Column], span: Span, request: Request) -> Column | None:
    """Without an end beside it, a heading such as "Effective date" may be that of a report."""
    dates = [
        each for each in others if _is_reporting_date(each) and not (span.end and each in span)
    ]
    if not (dates or any(span)) and request.as_of not in (None, "all"):
        raise InputError(
            "as_of (--as-of) needs a column of reporting dates, and there is none among "
            f"{listed(column.name for column in others) or 'the columns'}. Head that column "
            "'date', or keep rows with where= (--where)."
        )

    def merit(column: Column) -> tuple[bool, ...]:
        is_of_holding = says(" ".join([column.name, *column.heading.terms]), _OF_THE_HOLDING)
        is_whole_date = column.kind is Kind.DATE
        return is_of_holding, column.heading.has("time"), is_whole_date, column.codes.max() > 0

    return max(dates, key=merit, default=None)


def reporting_dates(date: Column, others: list[Column]) -> pd.Series:
    """The column's cells. A year takes in the quarter or the month beside it."""
    for column in others if date.kind is Kind.YEAR else ():
        for terms, joint in ((("quarter", "qtr", "quartal", "trimestre"), "Q"), (("month",), "-")):
            if column is not date and {*terms} & {*column.heading.terms}:
                part = column.cells.astype(str).str.extract(r"(\d+)")[0]
                return (date.cells.astype(str) + joint + part.to_numpy()).rename(date.name)
    return date.cells.rename(date.name)


def _is_reporting_date(column: Column) -> bool:
    if says(column.name, f"{_OF_SOMETHING_ELSE} {lexicon.BIRTH} {lexicon.CEASES}"):
        return False
    return column.kind in TIMES and (
        column.kind is not Kind.UNIX_TIME or column.heading.has("time")
    )
