"""Rows of several reporting dates: keep those of one, since stakes do not add up over time."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.build.reporter import LEAST_RETURNING, find_reporter, latest
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import STAKES, EdgeRows, Links, Mask
from ndmdnd_jax.reading.values.dates import to_day, to_days
from ndmdnd_jax.reading.values.numerals import Floats
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, quoted

_OPTION = "as_of= (--as-of): 'latest', a date, or 'all' to add them up"


class OnDate(str):
    """An `as_of` that takes just the rows of that date, if whole lists were made on it."""


def reporting_days(rows: EdgeRows, request: Request) -> Floats | None:
    """The date of each row, unless the rows are mere events and no date was asked for."""
    if rows.dates is None:
        return None
    if request.as_of == "all":
        return to_days(rows.dates, Request())
    is_of_concern = request.as_of is not None or _are_shares(rows, request) or rows.are_holdings
    return to_days(rows.dates, request) if is_of_concern else None


def dates_added_up(links: Links, days: Floats | None, request: Request) -> dict[float, int] | None:
    if days is None or request.as_of != "all":
        return None
    return _rows_by_date(days[links.row])


def main_dates(rows_by_date: Mapping[float, int]) -> list[float]:
    """In order, without the strays: those with under half as many rows as a usual row's date."""
    counts = np.sort([0, *rows_by_date.values()])
    usual = counts[np.searchsorted(counts.cumsum(), counts.sum() / 2)]
    return sorted(day for day, count in rows_by_date.items() if 2 * count >= usual)


def _rows_by_date(days: Floats) -> dict[float, int]:
    return dict(pd.Series(days).value_counts().sort_index().items())  # type: ignore[arg-type]


def last_day_asked(request: Request) -> float:
    return np.inf if request.as_of in (None, "latest", "all") else to_day(request.as_of)


def check_as_of(as_of: object) -> None:
    if as_of not in (None, "latest", "all") and np.isnan(to_day(as_of)):
        raise InputError(
            "as_of (--as-of) is 'latest', 'all' or a date such as '2024-12-31', '2024Q4' or "
            f"'2024', not {quoted(as_of)}."
        )


def at_one_date(
    links: Links, reported: Mask, days: Floats | None, rows: EdgeRows, request: Request
) -> Links:
    """The current ones among the reported rows. Leaving a row out must not revive an older one."""
    chosen = links.only(reported[links.row])
    if days is None or request.as_of == "all" or not len(chosen.row):
        return chosen
    kept = _of_latest_dates(chosen, days, rows, request)
    if rows.left_out is None:
        return kept
    is_later = rows.left_out.rows & (days <= last_day_asked(request))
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
    return rows.unit in (*STAKES, "portfolio", "shares") and not request.unweighted


def _pairs(links: Links, num_targets: int | np.integer) -> np.ndarray:
    return links.source.astype(np.int64) * num_targets + links.target


def _of_latest_dates(links: Links, days: Floats, rows: EdgeRows, request: Request) -> Links:
    days = days[links.row]
    if request.as_of is None and days.max() == days.min():
        return links
    pair = np.unique(_pairs(links, links.target.max() + 1), return_inverse=True)[1]
    whose, is_guess = find_reporter(links, pair, days, rows)
    limit = last_day_asked(request)
    if isinstance(request.as_of, OnDate) and whose != "pair" and (days == limit).any():
        rows_by_date = _rows_by_date(days)
        if limit in main_dates(rows_by_date):
            request.note(f"Kept the {counted(rows_by_date[limit], 'row')} of {request.as_of}.")
            return links.only(days == limit)
    dated = _Dated(links, pair, days, rows)
    if request.as_of is None:
        return links.only(_by_default(dated, whose, request))
    return links.only(_as_asked(dated, whose, is_guess, request))


class _Dated(NamedTuple):
    links: Links
    pair: np.ndarray
    days: Floats
    rows: EdgeRows

    @property
    def column(self) -> str:
        assert self.rows.dates is not None
        return quoted(self.rows.dates.name)

    def latest(self, whose: str, limit: float = np.inf) -> Mask:
        groups = {"holder": self.links.source, "company": self.links.target, "pair": self.pair}
        return latest(groups[whose], self.pair, self.days, limit)

    def last_alone(self, kept: Mask) -> str:
        assert self.rows.dates is not None
        last = self.rows.dates.iloc[self.links.row[np.nanargmax(np.where(kept, self.days, np.nan))]]
        return way_out("For the rows of one date alone", where=f"{self.rows.dates.name}={last}")


def _as_asked(dated: _Dated, whose: str, is_guess: bool, request: Request) -> Mask:
    limit, column, (_, pair, days, rows) = last_day_asked(request), dated.column, dated
    if not (kept := dated.latest(whose, limit)).any():
        raise InputError(f"No date in {column} is {request.as_of} or before. Give a later as_of.")
    if undated := int(np.isnan(days[kept]).sum()):
        request.caution(f"Kept {counted(undated, 'row')} with no readable date in {column}.")
    if rows.reporter is not None and kept.all():
        return kept
    if (
        is_guess
        and (kept != dated.latest("company" if whose == "holder" else "holder", limit)).any()
    ):
        request.caution(
            f"It is a guess that each {whose} lists all its holdings anew on each date.",
            dated.last_alone(kept),
        )
    bound = "" if request.as_of == "latest" else f" up to {request.as_of}"
    request.note(
        f"Kept the {counted(int(kept.sum()), 'row')} of each {whose}'s latest date in {column}"
        f"{bound}, out of {len(kept):,}."
    )
    gone = ~kept & (days <= limit) & ~np.isin(pair, pair[kept])
    if 3 * gone.sum() > 2 * np.sum(~kept & (days <= limit)):
        request.caution(
            f"Left out {counted(int(gone.sum()), 'row')} whose holding is not listed on its "
            f"{whose}'s latest date. If each holding has a date of its own, leave out as_of= "
            "(--as-of)."
        )
    return kept


def _by_default(dated: _Dated, whose: str, request: Request) -> Mask:
    """Stakes are those of the latest date, and other weights add up."""
    rows, everything = dated.rows, np.ones(len(dated.days), bool)
    are_shares = _are_shares(rows, request)
    if (kept := dated.latest(whose if are_shares or rows.reporter else "company")).all():
        return kept
    several = f"The rows are of {len(_rows_by_date(dated.days)):,} dates in {dated.column}"
    current, is_whole = dated.latest("pair"), are_shares and rows.reporter is not None
    if current.all() and not is_whole:
        request.note(f"{several}, and no pair has two. All were kept. To choose, use {_OPTION}.")
        return everything
    if not are_shares:
        request.caution(f"{several}, and were added up. To choose, use {_OPTION}.")
        return everything
    # In a snapshot most holdings return. If few do, each row has a date of its own.
    if not is_whole and np.mean(~current[~kept]) < LEAST_RETURNING:
        kept, whose = current, "pair"
    is_mixed = whose != "pair" and np.nanmin(dated.days[kept]) < np.nanmax(dated.days[kept])
    request.caution(
        f"{several}. Kept each {whose}'s latest, and left out "
        f"{counted(int((~kept).sum()), 'earlier row')}. To choose, use {_OPTION}.",
        *[dated.last_alone(kept)] * int(is_mixed),
    )
    return kept
