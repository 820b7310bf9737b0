"""What numbers that may be stakes are: percentages, fractions, or parts of a portfolio.

The reader asks this once, if a heading speaks of stakes. Otherwise `control` asks.
"""

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.facts import Floats

WHOLES = {"percent": 100.0, "fraction": 1.0}
OF_PORTFOLIOS = (
    "The weights add up to 100% for each source, so they were taken as shares of its portfolio."
)
# Stakes are rounded, so those of a wholly held company may add up to this much more or less.
_ROUNDING = 0.005
# Among fractions, a stake over 1 is a slip if it is this rare. One of at most 2 may be commoner,
# since a table of percentages would have larger ones too.
_SLIPS, _SMALL_SLIPS = 0.01, 0.1
# A long list may leave out a portfolio's cash, so it adds up less exactly.
_LONG_LIST, _CASH = 5, 0.03

Ends = NDArray[np.integer]


def is_over(sums: np.ndarray, unit: str) -> NDArray[np.bool_]:
    return sums > (1 + _ROUNDING) * WHOLES[unit]


def is_whole(sums: np.ndarray, unit: str) -> NDArray[np.bool_]:
    return np.abs(sums / WHOLES[unit] - 1) <= _ROUNDING


def scale_of(weight: Floats, company: Ends, said: str | None = None) -> str:
    """Either "percent" or "fraction". An unknown weight is 0.

    `said` is what the heading says: "stake", or "percent", under which small numbers are fractions
    only if a company's add up to 1.
    """
    is_slip = weight > 1 + 1e-9
    slips = int(is_slip.sum()) / max(int(np.count_nonzero(weight)), 1)
    if slips >= (_SMALL_SLIPS if weight.max(initial=0) <= 2 else _SLIPS):
        return "percent"
    totals = np.bincount(company, weight, 1)
    totals[company[is_slip]] = 0
    if said == "percent":
        return "fraction" if is_whole(totals.max(keepdims=True), "fraction")[0] else "percent"
    is_crowded = is_over(totals, "fraction").sum() > _SMALL_SLIPS * np.count_nonzero(totals)
    return "percent" if is_crowded and slips > (0 if said else _SLIPS) else "fraction"


def are_portfolios(
    weight: Floats, holder: Ends, company: Ends, unit: str, of_funds: bool = False
) -> bool:
    """Whether the weights add up to 100% for nearly every holder, and not for the companies.

    One short list may do so by chance, unless its heading says that it is `of_funds`.
    """
    totals = np.bincount(holder, weight)
    lengths, totals = np.bincount(holder, weight > 0)[totals > 0], totals[totals > 0]
    if not len(totals):
        return False
    if lengths.mean() >= _LONG_LIST:
        is_complete = np.abs(totals / WHOLES[unit] - 1) < _CASH
    else:
        is_complete = is_whole(totals, unit) & (lengths > 1) & (of_funds or len(totals) > 1)
    if is_complete.mean() <= 0.9:
        return False
    held = np.bincount(company, weight)
    return not is_whole(held[held > 0], unit).all()
