"""Dates as people write them, as numbers such as 20241231. A period stands for its last day."""

import calendar
import datetime
import re
from unicodedata import normalize

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.values.numerals import Floats
from ndmdnd_jax.support.text import quoted
from ndmdnd_jax.support.vocabulary import unaccented

# How each month's name begins, in western European languages and in Russian.
_MONTHS = """jan|ene|gen|янв feb|fev|фев mar|mrz|maa|мар apr|avr|abr|апр may|mai|mag|mei|маи|мая
    jun|juin|giu|июн jul|juil|lug|июл aug|aou|ago|agu|авг sep|set|сен oct|okt|ott|out|окт nov|ноя
    dec|dez|dic|des|дек""".split()  # noqa: SIM905
_YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
_ANY_YEAR = r"(?P<year>(?:1[89]|2[01])?\d\d)"
_NAME = rf"(?P<name>(?:{'|'.join(_MONTHS)})[a-z\u0430-\u044f]{{0,7}})\.?"
_TIME = r"(?:[t ]+\d\d?:\d\d.*)?"
_LEAD = r"(?:as (?:of|at) |(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_FORMS = [
    re.compile(_LEAD + form + _TIME, re.ASCII)
    for form in (
        rf"{_YEAR}[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)\.?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)?",
        rf"{_YEAR}[- ]{_NAME}(?:[- ](?P<day>\d\d?))?",
        rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.]{_ANY_YEAR}",
        rf"(?:(?P<day>\d\d?)(?:st|nd|rd|th|\.| de)?[- ]?)?{_NAME}(?: de|,)?[- ]?{_ANY_YEAR}",
        rf"{_NAME} (?P<day>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}",
        rf"{_YEAR}[-/m](?P<month>\d\d?)",
        rf"{_YEAR}\.(?P<month>\d\d)",
        rf"(?P<month>\d\d?)[-/]{_YEAR}",
        rf"{_YEAR}[-_ /]?[qt](?P<quarter>[1-4])",
        rf"[qt](?P<quarter>[1-4])[-_ /']?{_ANY_YEAR}",
        rf"(?P<quarter>[1-4])[qt][-_ ']?{_ANY_YEAR}",
        rf"{_YEAR}[-_ /]?[hs](?P<half>[12])",
        rf"[hs](?P<half>[12])[-_ /]?{_YEAR}",
        rf"(?:fy ?)?{_YEAR}(?:[-/](?:\d\d){{1,2}})?",
        r"fy ?(?P<year>\d\d)",
        rf"{_YEAR} ?[年년][报度]? ?(?:(?P<month>\d\d?)[月월] ?(?:(?P<day>\d\d?)[日일])?)?",
    )
]

# Spreadsheets count days from the end of 1899. These are 1982 and 2050.
SERIAL_DAYS = (30_000, 55_000)
# The latest that a year of two digits can mean: as in POSIX, or for a start, counted from now.
_LAST_SHORT_YEAR, _YEARS_AHEAD = 2068, 10


def to_day(value: object, day_first: bool = True, *, is_start: bool = False) -> float:
    """The date as a number, or NaN if it is none. As a start, a period is its first day."""
    text = unaccented(normalize("NFKC", str(value)[:60])).strip().lower().removesuffix(".0")
    if re.fullmatch("[0-9]{5}", text) and SERIAL_DAYS[0] <= int(text) <= SERIAL_DAYS[1]:
        text = str(datetime.date(1899, 12, 30) + datetime.timedelta(int(text)))
    elif re.fullmatch("1[0-9]{9}(?:[0-9]{3})?", text):
        text = str(datetime.date(1970, 1, 1) + datetime.timedelta(seconds=int(text[:10])))
    for form in _FORMS:
        if found := form.fullmatch(text):
            parts = {name: part for name, part in found.groupdict().items() if part}
            year, month, day = _parts(parts, day_first, is_start)
            if 1 <= month <= 12 and 1 <= day <= 31:
                return day_number(year, month, day)
    return np.nan


def day_number(year: int, month: int, day: int) -> int:
    """Day 31 stands for the last of any month, so that 2024Q2 equals 2024-06-30."""
    if day > 28 and 1 <= month <= 12:
        day = min(day, calendar.monthrange(year, month)[1])
    return year * 10_000 + month * 100 + day


def _parts(parts: dict[str, str], day_first: bool, is_start: bool) -> tuple[int, int, int]:
    year = int(parts["year"])
    # An end may lie decades ahead, but a start in '65 was in 1965.
    last = today() // 10_000 + _YEARS_AHEAD if is_start else _LAST_SHORT_YEAR
    year += 0 if year > 99 else 2000 if 2000 + year <= last else 1900
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["second"])
        return (year, month, day) if day_first else (year, day, month)
    if "name" in parts:
        month = next(at for at, name in enumerate(_MONTHS, 1) if re.match(name, parts["name"]))
    elif "month" in parts:
        month = int(parts["month"])
    else:
        length = 6 if "half" in parts else 3 if "quarter" in parts else 12
        month = length * int(parts.get("half", parts.get("quarter", 1)))
        month -= length - 1 if is_start else 0
    return year, month, int(parts.get("day", 1 if is_start else 31))


def written(day: float) -> str:
    return (
        "" if np.isnan(day) else f"{day // 10_000:.0f}-{day // 100 % 100:02.0f}-{day % 100:02.0f}"
    )


def today() -> int:
    return int(datetime.date.today().strftime("%Y%m%d"))


def is_date(value: object) -> bool:
    return not (np.isnan(to_day(value)) and np.isnan(to_day(value, day_first=False)))


def to_days(cells: pd.Series, request: Request, *, is_start: bool = False) -> Floats:
    """A column's dates. The whole column decides whether the day or the month comes first."""
    codes, distinct = pd.factorize(cells)
    by_day, by_month = (
        np.array([to_day(value, day_first, is_start=is_start) for value in distinct], float)
        for day_first in (True, False)
    )
    lead = int(np.isnan(by_month).sum() - np.isnan(by_day).sum())
    two_ways = np.abs(by_day - by_month) > 0
    if lead == 0 and two_ways.any():
        example = str(distinct[int(two_ways.argmax())])
        lead = -1 if "/" in example and request.separator != ";" else 1
        same_order = np.array_equal(np.argsort(by_day), np.argsort(by_month))
        if request.as_of not in (None, "latest") or not same_order:
            request.caution(
                f"Read dates such as {quoted(example)} with the {'day' if lead > 0 else 'month'} "
                "first. If that is wrong, write them as year-month-day."
            )
    return np.append(by_day if lead >= 0 else by_month, [np.nan])[codes]
