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


def at_one_date(links: Links, reported: Mask, rows: EdgeRows, request: Request) -> Links:
    """The current ones among the reported rows. Leaving a row out must not revive an older one."""
    chosen = links.only(reported[links.row])
    is_of_concern = request.as_of is not None or _are_shares(rows, request) or rows.are_holdings
    if rows.dates is None or request.as_of == "all" or not is_of_concern or not len(chosen.row):
        return chosen
    days = to_days(rows.dates, request)
    kept = _of_latest_dates(chosen, days, rows, request)
    if rows.left_out is None:
        return kept
    limit = np.inf if request.as_of in (None, "latest") else to_day(request.as_of)
    is_later = rows.left_out.rows & (days <= limit)
    is_later &= days > np.fmin.reduce(days[kept.row], initial=np.inf)
    if not is_later[links.row].any():
        return kept
    if rows.left_out.ended_on is not None:
        ended_on = np.minimum(rows.left_out.ended_on, days)
        endings = links.only((is_later & ~np.isnan(ended_on))[links.row])
        kept = _not_ended(kept, days, endings, ended_on, rows, request)
    if _may_be_replaced(kept, links.only(is_later[links.row]), days):
        every = links.only((reported | rows.left_out.rows)[links.row])
        _mention_replaced(kept, every, days, rows, request)
    return kept


def _not_ended(
    links: Links, days: Floats, endings: Links, ended_on: Floats, rows: EdgeRows, request: Request
) -> Links:
    """Without the rows from before the end of their holding."""
    if not len(endings.row):
        return links
    size = max(links.target.max(), endings.target.max()) + 1
    last = pd.Series(ended_on[endings.row]).groupby(_pairs(endings, size)).max()
    gone = days[links.row] < last.reindex(_pairs(links, size)).to_numpy()
    if gone.any():
        said = (
            f"Left out {counted(int(gone.sum()), 'earlier row')} of holdings that a later row "
            f"marks as ended (the first is {rows.place(int(links.row[gone.argmax()]))})."
        )
        advice = "For the holdings of an earlier date, use as_of= (--as-of)."
        if gone.all():
            raise InputError(f"No holding is current. {said} {advice}")
        request.caution(said, advice)
    return links.only(~gone)


def _may_be_replaced(links: Links, others: Links, days: Floats) -> bool:
    """Whether a party has a later date among the others, which is quick to rule out."""
    for own, other in ((links.source, others.source), (links.target, others.target)):
        last = np.full(max(own.max(), other.max()) + 1, np.nan)
        np.fmax.at(last, other, days[others.row])
        if (days[links.row] < last[own]).any():
            return True
    return False


def _mention_replaced(
    kept: Links, every: Links, days: Floats, rows: EdgeRows, request: Request
) -> None:
    """A later list without such rows may mean that they were sold, or only not reported again."""
    assert rows.dates is not None
    quiet = Request(as_of=request.as_of, unweighted=request.unweighted)
    current = _of_latest_dates(every, days, rows, quiet).row
    is_replaced = np.array(rows.wanted)
    is_replaced[current] = False
    if len(old := kept.row[is_replaced[kept.row]]):
        last = rows.dates.iloc[current[np.nanargmax(days[current])]]
        request.caution(
            f"Kept {counted(len(old), 'row')} that may be out of date (the first is "
            f"{rows.place(int(old[0]))}): rows of a later date in {quoted(rows.dates.name)} would "
            "replace them, but were left out.",
            way_out("For the rows of one date alone", where=f"{rows.dates.name}={last}"),
        )


def _are_shares(rows: EdgeRows, request: Request) -> bool:
    return rows.unit in (*WHOLES, "portfolio") and not request.unweighted


def _pairs(links: Links, num_targets: int | np.integer) -> np.ndarray:
    return links.source.astype(np.int64) * num_targets + links.target


def _of_latest_dates(links: Links, days: Floats, rows: EdgeRows, request: Request) -> Links:
    assert rows.dates is not None
    days, are_shares = days[links.row], _are_shares(rows, request)
    if isinstance(request.as_of, OnDate) and (on_date := days == to_day(request.as_of)).any():
        request.note(f"Kept the {counted(int(on_date.sum()), 'row')} of {request.as_of}.")
        return links.only(on_date)
    pair = _pairs(links, links.target.max() + 1)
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
    is_whole = are_shares and rows.reporter is not None
    if current.all() and not is_whole:
        request.note(f"{several}, and no pair has two. All were kept. To choose, use {_OPTION}.")
        return links
    if not are_shares:
        request.caution(f"{several}, and were added up. To choose, use {_OPTION}.")
        return links
    # In a snapshot most holdings return. If few do, each row has a date of its own.
    is_snapshot = is_whole or np.mean(~current[~latest]) >= LEAST_RETURNING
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
    if (undated := np.isnan(days)).any():
        kept[undated] = ~np.isin(pair[undated], pair[kept])
    return kept
