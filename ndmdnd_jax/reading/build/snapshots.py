"""Rows of several reporting dates: keep those of one, since stakes do not add up over time."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.holdings import WHOLES
from ndmdnd_jax.reading.build.reporter import LEAST_RETURNING, reports_by_holder
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows, Links, Mask
from ndmdnd_jax.reading.values.dates import to_day, to_days
from ndmdnd_jax.reading.values.numerals import Floats
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, quoted

_OPTION = "as_of= (--as-of): 'latest', a date, or 'all' to add them up"


class OnDate(str):
    """An `as_of` that takes the rows of just that date, if it has any, and no older ones."""


def dates_added_up(links: Links, rows: EdgeRows, request: Request) -> list[float]:
    if rows.dates is None or request.as_of != "all":
        return []
    days = np.unique(to_days(rows.dates, Request())[links.row])
    return list(days[~np.isnan(days)])


def check_as_of(as_of: object) -> None:
    if as_of not in (None, "latest", "all") and np.isnan(to_day(as_of)):
        raise InputError(
            "as_of (--as-of) is 'latest', 'all' or a date such as '2024-12-31', '2024Q4' or "
            f"'2024', not {quoted(as_of)}."
        )


def at_one_date(links: Links, rows: EdgeRows, request: Request) -> Links:
    are_shares = rows.unit in (*WHOLES, "portfolio") and not request.unweighted
    is_of_concern = request.as_of is not None or are_shares or rows.are_holdings
    if rows.dates is None or request.as_of == "all" or not is_of_concern or not len(links.row):
        return links
    days = to_days(rows.dates, request)[links.row]
    if isinstance(request.as_of, OnDate) and (on_date := days == to_day(request.as_of)).any():
        request.note(f"Kept the {counted(int(on_date.sum()), 'row')} of {request.as_of}.")
        return links.only(on_date)
    pair = links.source.astype(np.int64) * (links.target.max() + 1) + links.target
    by_holder, is_guess = reports_by_holder(links, pair, days, rows, request)
    owner, reporter = ("holder", links.source) if by_holder else ("company", links.target)
    column = quoted(rows.dates.name)
    if request.as_of is not None:
        limit = np.inf if request.as_of == "latest" else to_day(request.as_of)
        kept = _latest(reporter, pair, days, limit)
        if not kept.any():
            raise InputError(
                f"No date in {column} is {request.as_of} or before. Give a later as_of."
            )
        if undated := int(np.isnan(days[kept]).sum()):
            request.caution(f"Kept {counted(undated, 'row')} with no readable date in {column}.")
        if rows.reporter is not None and kept.all():
            return links
        other = links.target if by_holder else links.source
        if is_guess and (kept != _latest(other, pair, days, limit)).any():
            last = rows.dates.iloc[links.row[np.nanargmax(np.where(kept, days, np.nan))]]
            request.caution(
                f"It is a guess that each {owner} lists all its holdings anew on each date.",
                way_out("For the rows of one date alone", where=f"{rows.dates.name}={last}"),
            )
        bound = "" if request.as_of == "latest" else f" up to {request.as_of}"
        request.note(
            f"Kept the {counted(int(kept.sum()), 'row')} of each {owner}'s latest date in {column}"
            f"{bound}, out of {len(kept):,}."
        )
        gone = ~kept & (days <= limit) & ~np.isin(pair, pair[kept])
        if 3 * gone.sum() > 2 * np.sum(~kept & (days <= limit)):
            request.caution(
                f"Left out {counted(int(gone.sum()), 'row')} whose holding is not listed on its "
                f"{owner}'s latest date. If each holding has a date of its own, leave out as_of= "
                "(--as-of)."
            )
        return links.only(kept)

    latest = _latest(reporter, pair, days, np.inf)
    if latest.all():
        return links
    several = f"The rows are of {len(np.unique(days[~np.isnan(days)])):,} dates in {column}"
    current = _latest(pair, pair, days, np.inf)
    if current.all():
        request.note(f"{several}, and no pair has two. All were kept. To choose, use {_OPTION}.")
        return links
    if not are_shares:
        request.caution(f"{several}, and were added up. To choose, use {_OPTION}.")
        return links
    # In a snapshot most holdings return. If few do, each row has a date of its own.
    is_snapshot = np.mean(~current[~latest]) >= LEAST_RETURNING
    kept, whose = (latest, owner) if is_snapshot else (current, "pair")
    request.caution(
        f"{several}. Kept each {whose}'s latest, and left out "
        f"{counted(int((~kept).sum()), 'earlier row')}. To choose, use {_OPTION}."
    )
    return links.only(kept)


def _latest(group: np.ndarray, pair: np.ndarray, days: Floats, limit: float) -> Mask:
    """Each group's last date up to `limit`. A row with no date stays, unless its pair has one."""
    allowed = pd.Series(np.where(days <= limit, days, np.nan))
    kept = np.array(allowed == allowed.groupby(group).transform("max"))
    undated = np.isnan(days)
    kept[undated] = ~np.isin(pair[undated], pair[kept])
    return kept
