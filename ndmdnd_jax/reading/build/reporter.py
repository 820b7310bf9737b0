"""Which end lists all its holdings anew on each date: a portfolio's holder, or a company."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.holdings import WHOLES
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows, Links
from ndmdnd_jax.reading.values.numerals import Floats

LEAST_RETURNING = 1 / 3
"""Of the holdings in one whole list, at least this share is in the next."""
_MOST_SKIPPING = 1 / 3
"""Few holdings are sold and bought back, but many skip a date if the other end sets the dates."""

_MONEY = re.compile(r"(?i)val(?:ue|eur|or)|wert|dollar|usd|eur\b|gbp|[$€£¥]|市值")


def reports_by_holder(
    links: Links, pair: np.ndarray, days: Floats, rows: EdgeRows, request: Request
) -> tuple[bool, bool]:
    """Whether the holder is the one who reports, and whether that is a guess."""
    if rows.reporter is not None:
        return rows.reporter == "source", False
    dated = ~np.isnan(days)
    is_open = rows.are_holdings and rows.unit not in (*WHOLES, "portfolio") and dated.any()
    if not is_open or request.as_of is None:
        return rows.unit == "portfolio", False
    holders, companies = (
        _lists(end[dated], pair[dated], days[dated]) for end in (links.source, links.target)
    )
    if holders.may_be_whole != companies.may_be_whole:
        return holders.may_be_whole, False
    # Whoever reports is there on each date and lists many, and a portfolio is stated in money.
    is_money = rows.weight is not None and bool(_MONEY.search(str(rows.weight.name)))
    signs = [
        np.sign(holders.per_party - companies.per_party),
        np.sign(companies.parties - holders.parties),
        int(is_money),
    ]
    if sum(signs) > 0:
        return True, bool(min(signs) < 0)
    return False, bool(is_money and sum(signs) == 0)


class _Lists(NamedTuple):
    """The rows as one end would report them: a list for each party and date."""

    may_be_whole: bool
    per_party: float
    parties: int


def _lists(party: np.ndarray, pair: np.ndarray, days: Floats) -> _Lists:
    held = pd.DataFrame({"party": party, "pair": pair, "day": days}).drop_duplicates()
    held = held.sort_values("day")
    held["list"] = held.groupby("party")["day"].rank("dense")
    lists = held.groupby("party")["list"]
    wait = held.groupby("pair")["list"].shift(-1) - held["list"]
    returning, skipping = (wait == 1).sum(), (wait > 1).sum()
    may_return = (held["list"] < lists.transform("max")).sum()
    may_be_whole = returning >= LEAST_RETURNING * may_return and skipping <= _MOST_SKIPPING * (
        returning + skipping
    )
    return _Lists(bool(may_be_whole), float(lists.max().mean()), lists.ngroups)
