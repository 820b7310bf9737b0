"""The values in a register's records: text, lists, dates and stakes."""

import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd

from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.values.dates import day_number, to_day
from ndmdnd_jax.reading.values.stakes import read_stakes
from ndmdnd_jax.support.text import quoted

Record = dict[str, Any]

# Days are numbers such as 20241231. These two come before and after every day.
LONG_AGO, NEVER = 0, 99_999_999

_ISO_DATE = re.compile(r"(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ].*)?)?)?", re.ASCII)
_PLAIN_STAKE = re.compile(r"(\d{1,3}(?:[.,]\d+)?) ?%?", re.ASCII)


class BadRecordError(Exception):
    """Says what is wrong with one record, as in "has no owner"."""


class Stake(NamedTuple):
    """A weight and its range, as in `Facts`. All are NaN if nothing is known."""

    percent: float = math.nan
    least: float = math.nan
    most: float = math.nan

    @classmethod
    def exactly(cls, percent: float) -> "Stake":
        return cls(percent, percent, percent)


def text_of(value: Any) -> str:
    if isinstance(value, dict | list):
        raise BadRecordError(f"has {quoted(value)} in place of a text")
    return "" if value is None else str(value).strip()


def list_of(value: Any) -> list[Any]:
    """Exports often write a list of one as its only item."""
    return value if isinstance(value, list) else [] if value is None else [value]


def first_day(value: Any) -> int:
    return _day(text, is_end=False) if (text := text_of(value)) else LONG_AGO


def last_day(value: Any) -> int:
    return _day(text, is_end=True) if (text := text_of(value)) else NEVER


@lru_cache(2**16)
def _day(text: str, is_end: bool) -> int:
    """A year or a month stands for its first day at a start, and for its last day at an end."""
    if found := _ISO_DATE.fullmatch(text):
        month, day = (12, 31) if is_end else (1, 1)
        return day_number(int(found[1]), int(found[2] or month), int(found[3] or day))
    if math.isnan(number := to_day(text)):
        raise BadRecordError(f"has an unreadable date, {quoted(text)}")
    return int(number)


@lru_cache(2**16)
def stake_in(text: str) -> Stake:
    """A percentage as written, such as "12,5 %" or ">50". It is unknown if it is no stake."""
    if found := _PLAIN_STAKE.fullmatch(text):
        stake = Stake.exactly(float(found[1].replace(",", ".")))
    else:
        sizes, _ = read_stakes(pd.Series([text], dtype=object), Request())
        stake = Stake(*(float(each[0]) for each in sizes))
    is_told = stake.percent <= 100 or (math.isnan(stake.percent) and stake.most <= 100)
    return stake if is_told else Stake()


def percent_in(value: Any) -> float:
    """A field that a standard defines as a number from 0 to 100."""
    try:
        percent = float(text_of(value).removesuffix("%"))
    except ValueError:
        percent = math.nan
    if not 0 <= percent <= 100:
        raise BadRecordError(f"has {quoted(value)} in place of a percentage")
    return percent
