"""One input with dates, as two networks."""

from collections.abc import Callable

from ndmdnd_jax.network.network import Network, facts_of
from ndmdnd_jax.reading.build.snapshots import OnDate, check_as_of, main_dates
from ndmdnd_jax.reading.values.dates import to_day, written
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import listed


def two_dates(
    read: Callable[[str], Network], before: str | None, after: str | None, notes: Notes
) -> list[OnDate]:
    """The two values for `as_of`. Those not given are the last main reporting dates that fit."""
    for date in (before, after):
        check_as_of(date)
    if before is None or after is None:
        rows_by_date = facts_of(read("all")).rows_by_date or {}
        days = main_dates(rows_by_date)
        days = days if len(days) > 1 else sorted(rows_by_date)
        end = to_day(after) if after else max(rows_by_date, default=0)
        after = after or (written(days[-1]) if days else None)
        earlier = [day for day in days if after and day < to_day(after)]
        before = before or (written(earlier[-1]) if earlier else None)
        if strays := [
            day for day in rows_by_date if to_day(before) < day <= end and day not in days
        ]:
            notes.caution(
                f"Passed over the dates {listed(map(written, strays), 3)}, which have few rows. To "
                "choose the two dates, use --before and --after."
            )
    if before is None or after is None:
        raise InputError(
            "The input has no two reporting dates to compare. Give a second file, or for holdings "
            "with dates of start and end, give --before and --after."
        )
    if not to_day(before) < to_day(after):
        raise InputError(f"--before must be a date earlier than {after}, and is {before}.")
    return [OnDate(before), OnDate(after)]
