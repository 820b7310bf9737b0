"""Settle what the weights are, and warn of a company that is more than wholly held."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.holdings import WHOLES, is_over
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows, Links
from ndmdnd_jax.support.text import counted, quoted


def settled_unit(links: Links, names: pd.Index, rows: EdgeRows, request: Request) -> str | None:
    """The unit that the heading suggested, if all the values bear it out."""
    unit = None if request.unweighted else rows.unit
    if unit not in WHOLES or rows.is_checked or not len(links.row):
        return "amount" if unit == "portfolio" else unit
    weight = np.nan_to_num(links.weight)
    by_source, by_target = (np.bincount(end, weight, len(names)) for end in links[1:3])
    if unit == "fraction" and weight.max() > 1:
        unit = "percent"
    elif unit == "percent" and 0 < weight.max() <= 1 and not _has_signs(rows):
        are_fractions = np.isclose(by_target.max(), 1, atol=0.005)
        unit = "fraction" if are_fractions else unit
        request.note(
            "No stake is above 1. They were taken as "
            + ("fractions, since a company's add up to 1." if are_fractions else "percentages.")
        )
    over = is_over(by_target, unit)
    holders = by_source[by_source > 0] / WHOLES[unit]
    are_portfolios = len(weight) >= 5 * len(holders) > 0 and np.mean(abs(holders - 1) < 0.03) > 0.9
    if are_portfolios and (rows.are_holdings or over.any()):
        (request.caution if over.any() else request.note)(
            "The weights add up to 100% for each source, so they were taken as shares of its "
            "portfolio. If they are stakes, swap source= and target= (--source, --target)."
        )
        return "amount"
    if over.any() and request.directed is not False:
        worst = int(by_target.argmax())
        advice = "Look for several dates (as_of=, --as-of), or for rows of totals, indirect stakes "
        advice += "or options (where=, --where)."
        if not is_over(by_source, unit).any():
            advice += " Or the direction may be backwards: swap source= and target=."
        request.caution(
            f"{counted(int(over.sum()), 'node')} {'is' if over.sum() == 1 else 'are'} over 100% "
            f"held, such as {quoted(names[worst])} with "
            f"{100 * by_target[worst] / WHOLES[unit]:,.6g}%. {advice}"
        )
    return unit


def _has_signs(rows: EdgeRows) -> bool:
    return rows.weight is not None and any("%" in str(cell) for cell in rows.weight.iloc[:20])
