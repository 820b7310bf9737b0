"""Each stake as a range of fractions of its company."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.facts import Floats
from ndmdnd_jax.network.holdings import OUTSTANDING
from ndmdnd_jax.network.network import Network, attributes_of, edges_of, facts_of
from ndmdnd_jax.network.units import WHOLES

# "More than 50%" counts as 50.01% where it can, and always as more than an error of rounding.
_USUAL_STEP, _LEAST_STEP = 1e-4, 1e-7


class Ranges(NamedTuple):
    """An entry for each edge. An unknown stake runs from 0 to infinity."""

    least: Floats
    sure: Floats  # what counts: the lower end, and a step more if that end is open
    most: Floats


def ranges_of(network: Network, unit: str) -> Ranges:
    facts, stake = facts_of(network), as_fractions(network, unit)
    least, most = (
        stake if end is None else as_fractions(network, unit, end)
        for end in (facts.least, facts.most)
    )
    least, most = np.nan_to_num(least), np.nan_to_num(most, nan=np.inf, posinf=np.inf)
    if not (is_open := stake > least).any():
        return Ranges(least, least, most)
    # The steps must decide nothing: together they reach neither the next digit nor 100%.
    company, size = edges_of(network).target, network.num_nodes
    count, room = np.bincount(company, is_open, size), 1 - np.bincount(company, least, size)
    step = np.minimum(last_digit(least, company, count > 0), room) / (count + 1)
    step = step.clip(_LEAST_STEP, _USUAL_STEP)[company]
    return Ranges(least, np.minimum(least + step * is_open, most), most)


def last_digit(stake: Floats, company: NDArray[np.int32], wanted: NDArray[np.bool_]) -> Floats:
    """[nodes] the finest step in which each wanted company's stakes are written, 1% at most."""
    stake, company = stake[wanted[company]], company[wanted[company]]
    step = np.full(len(wanted), 0.01)
    for digits in range(2, 9):
        step[company[np.abs(stake - stake.round(digits)) > 1e-10]] = 10.0 ** -(digits + 1)
    return step


def as_fractions(network: Network, unit: str, weight: Floats | None = None) -> Floats:
    """Each edge's part of its company, by its own `weight` or another. NaN where unknown."""
    _, company, own = edges_of(network)
    weight = own if weight is None else weight
    if unit != "shares":
        return _as_written(weight) / WHOLES[unit]
    whole = attributes_of(network).reindex(columns=[OUTSTANDING])[OUTSTANDING]
    whole = whole.to_numpy(float, na_value=np.nan)
    return np.asarray(weight / np.where(whole > 0, whole, np.nan)[company])


def _as_written(weight: Floats) -> Floats:
    """Undo the error of 32-bit numbers, in which 10.1 and 39.9 add up to over 50.

    Such a number, or a sum of a few, ends in zero bits, and is good to seven digits.
    """
    narrow = (weight.view(np.uint64) % 2**22 == 0) & (weight > 0) & np.isfinite(weight)
    scale = 10 ** (6 - np.floor(np.log10(weight[narrow])))
    written = weight.copy()
    written[narrow] = np.round(weight[narrow] * scale) / scale
    return written
