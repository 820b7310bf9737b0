"""Settle what the weights are, and warn where they cannot all be stakes."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.units import (
    OF_PORTFOLIOS,
    WHOLES,
    are_portfolios,
    is_over,
    is_whole,
    scale_of,
)
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import STAKES, EdgeRows, Links
from ndmdnd_jax.reading.values.numerals import Floats
from ndmdnd_jax.reading.values.profile import spread
from ndmdnd_jax.support.text import counted, listed, quoted
from ndmdnd_jax.support.vocabulary import heading


def settled_unit(links: Links, names: pd.Index, rows: EdgeRows, request: Request) -> str | None:
    """The heading says what kind of number the weights are, and all the values give the scale."""
    unit = None if request.unweighted else rows.unit
    if unit not in STAKES or rows.is_checked:
        return "amount" if unit == "portfolio" else unit
    weight = np.nan_to_num(links.weight)
    unit = _scale(weight, links, rows, request)
    by_source, by_target = (np.bincount(end, weight, len(names)) for end in links[1:3])
    over = is_over(by_target, unit)
    of_funds = heading(str(rows.source.name)).has("portfolio")
    if (rows.are_holdings or over.any()) and are_portfolios(weight, *links[1:3], unit, of_funds):
        (request.caution if over.any() else request.note)(
            f"{OF_PORTFOLIOS} If they are stakes, swap source= and target= (--source, --target)."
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
    if unit == "percent":
        _mention_fractions(by_target, names, request)
    return unit


def _scale(weight: Floats, links: Links, rows: EdgeRows, request: Request) -> str:
    assert rows.weight is not None
    scale = scale_of(weight, links.target, rows.unit)
    if not weight.any() or (scale == "percent" and weight.max() > 1):
        return "percent"
    if any("%" in str(cell) for cell in spread(rows.weight, 20)):
        return "percent"
    if weight.max() > 1 and scale == "fraction":
        request.caution(
            f"Took the stakes as fractions, since nearly all are at most 1. But "
            f"{rows.place(int(links.row[weight.argmax()]))} has {weight.max():g}."
        )
    elif weight.max() <= 1 and rows.unit == "percent":
        why = "fractions, since a company's add up to 1" if scale == "fraction" else "percentages"
        request.note(f"No stake is above 1. They were taken as {why}.")
    return scale


def _mention_fractions(totals: np.ndarray, names: pd.Index, request: Request) -> None:
    """Where most companies' lists are complete, one that adds up to 1 may be complete too."""
    is_one = is_whole(totals, "fraction")
    if is_one.any() and 2 * is_whole(totals, "percent").sum() > np.sum(totals[~is_one] > 0):
        request.caution(
            f"The stakes in {listed(names[is_one], 3)} add up to 1, and those in most companies to "
            "100. They look like fractions, but were taken as percentages. If they are fractions, "
            "multiply them by 100."
        )
