"""One input with dates, as two networks."""

from collections.abc import Callable

from ndmdnd_jax.network.network import Network, dates_of
from ndmdnd_jax.reading.build.snapshots import OnDate, check_as_of
from ndmdnd_jax.reading.values.dates import to_day
from ndmdnd_jax.support.errors import InputError


def two_dates(
    read: Callable[[str], Network], before: str | None, after: str | None
) -> list[OnDate]:
    """The two values for `as_of`. Those not given are the last reporting dates that fit."""
    for date in (before, after):
        check_as_of(date)
    if before is None or after is None:
        days = dates_of(read("all"))
        after = after or (_written(days[-1]) if days else None)
        earlier = [day for day in days if after and day < to_day(after)]
        before = before or (_written(earlier[-1]) if earlier else None)
    if before is None or after is None:
        raise InputError(
            "The input has no two reporting dates to compare. Give a second file, or for holdings "
            "with dates of start and end, give --before and --after."
        )
    if not to_day(before) < to_day(after):
        raise InputError(f"--before must be a date earlier than {after}, and is {before}.")
    return [OnDate(before), OnDate(after)]


def _written(day: float) -> str:
    text = f"{day:.0f}"
    return f"{text[:4]}-{text[4:6]}-{text[6:]}"
