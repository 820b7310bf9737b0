"""What a later date replaces: a holder's whole list, a company's, or only the one pair's row."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.units import is_over, scale_of
from ndmdnd_jax.reading.rows import STAKES, EdgeRows, Links, Mask
from ndmdnd_jax.reading.values.numerals import Floats

LEAST_RETURNING = 1 / 3
"""Of the holdings in one whole list, at least this share is in the next."""
_MOST_SKIPPING = 1 / 3
"""Few holdings are sold and bought back, but many skip a date if the other end sets the dates."""
_MONEY = re.compile(r"(?i)val(?:ue|eur|or)|wert|dollar|usd|eur\b|gbp|[$€£¥]|市值")
_ROWS_JUDGED = 100_000


class Reporter(NamedTuple):
    name: str  # "holder", "company" or "pair"
    is_guess: bool = False


def find_reporter(links: Links, pair: np.ndarray, days: Floats, rows: EdgeRows) -> Reporter:
    """`pair` and `days` have an entry for each link."""
    if rows.reporter is not None or rows.unit == "portfolio":
        return Reporter("company" if rows.reporter == "target" else "holder")
    dated = ~np.isnan(days)
    if not (rows.are_holdings or rows.unit in STAKES) or len(pd.unique(days[dated])) < 2:
        return Reporter("company")
    holders, companies = (_lists(end[dated], pair[dated], days[dated]) for end in links[1:3])

    def overfilled(group: np.ndarray) -> float:
        return _overfilled(links.only(latest(group, pair, days))) if rows.unit in STAKES else 0

    # If each pair's latest stakes overfill companies, a new holder replaces the one before.
    if _is_log(holders, companies) and overfilled(pair) <= 0.1:
        return Reporter("pair")
    if rows.unit in (*STAKES, "shares"):
        by_holder = _are_portfolios(holders, companies)
        by_holder = by_holder and overfilled(links.source) <= overfilled(links.target)
        return Reporter("holder" if by_holder else "company", by_holder)
    if holders.may_be_whole != companies.may_be_whole:
        return Reporter("holder" if holders.may_be_whole else "company")
    # Whoever reports is there on each date and lists many, and a portfolio is stated in money.
    is_money = rows.weight is not None and bool(_MONEY.search(str(rows.weight.name)))
    signs = [
        np.sign(holders.per_party - companies.per_party),
        np.sign(companies.parties - holders.parties),
        int(is_money),
    ]
    if sum(signs) > 0:
        return Reporter("holder", bool(min(signs) < 0))
    return Reporter("company", bool(is_money and sum(signs) == 0))


def latest(group: np.ndarray, pair: np.ndarray, days: Floats, limit: float = np.inf) -> Mask:
    """Each group's last date up to `limit`. A row with no date stays, unless its pair has one."""
    last = np.full(group.max() + 1, np.nan)
    np.fmax.at(last, group, np.where(days <= limit, days, np.nan))
    kept: Mask = days == last[group]
    if (undated := np.isnan(days)).any():
        kept[undated] = ~np.isin(pair[undated], pair[kept])
    return kept


class _Lists(NamedTuple):
    """The rows as one end would report them: a list for each party and date."""

    may_be_whole: bool
    per_party: float
    parties: int
    num_dates: int
    alone: float  # the share of rows that are a list by themselves
    stale: float  # the share of rows in a party's last list, where that is older than the last date


def _is_log(holders: _Lists, companies: _Lists) -> bool:
    """Notices come one at a time, on no calendar that the companies share."""
    is_shared = companies.parties > 1 and companies.num_dates <= 1.5 * companies.per_party
    has_calendar = is_shared and companies.may_be_whole
    return min(holders.alone, companies.alone) >= 2 / 3 and not has_calendar


def _overfilled(links: Links) -> float:
    """The share of companies that are over 100% held."""
    weight = np.nan_to_num(links.weight)
    totals = np.bincount(links.target, weight)
    over = is_over(totals, scale_of(weight, links.target))
    return int(over.sum()) / max(int(np.sum(totals > 0)), 1)


def _are_portfolios(holders: _Lists, companies: _Lists) -> bool:
    """A few holders go on reporting, while companies drop out of their lists."""
    are_few = 2 * holders.parties <= companies.parties
    return holders.may_be_whole and are_few and 2 * holders.stale < companies.stale


def _lists(party: np.ndarray, pair: np.ndarray, days: Floats) -> _Lists:
    num_rows = np.bincount(party)
    parties = np.flatnonzero(num_rows)
    is_judged = np.zeros(len(num_rows), bool)
    is_judged[parties[:: 1 + len(party) // _ROWS_JUDGED]] = True
    some = is_judged[party]
    held = pd.DataFrame({"party": party[some], "pair": pair[some], "day": days[some]})
    held = held.drop_duplicates().sort_values("day")
    held["list"] = held.groupby("party")["day"].rank("dense")
    lists = held.groupby("party")["list"]
    wait = held.groupby("pair")["list"].shift(-1) - held["list"]
    returning, skipping = (wait == 1).sum(), (wait > 1).sum()
    is_last = held["list"] == lists.transform("max")
    return _Lists(
        may_be_whole=returning >= LEAST_RETURNING * (~is_last).sum()
        and skipping <= _MOST_SKIPPING * (returning + skipping),
        per_party=float(lists.max().mean()),
        parties=len(parties),
        num_dates=held["day"].nunique(),
        alone=float((~held.duplicated(["party", "day"], keep=False)).mean()),
        stale=float((is_last & (held["day"] < days.max())).mean()),
    )
