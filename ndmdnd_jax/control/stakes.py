"""From a network's weights to stakes: fractions that add up to at most 1 for each company."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ndmdnd_jax.control.ranges import Ranges, last_digit, ranges_of
from ndmdnd_jax.network.holdings import IF_HOLDINGS
from ndmdnd_jax.network.network import Network, edges_of, facts_of, notes_of, unit_of
from ndmdnd_jax.network.units import OF_PORTFOLIOS, WHOLES, are_portfolios, scale_of
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import counted, in_full, listed, quoted

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]

# A total this near to 1 is 1, but for rounding.
SLACK = 1e-9
# Stakes of 0.1, 0.2 and 0.2 are exactly half, whatever their sum rounds to.
TIE = 1e-12

# So few companies held over 100% are slips in the data, and cast no doubt on the unit.
_FEW = 10
_MOST_ROUNDING = 0.01

_PLURAL = {"percent": "percentages", "fraction": "fractions"}
_WAY_OUT = (
    "Choose the column of percentages with weight= (--weight), or divide each holding by its "
    "company's market value or shares outstanding."
)
_IF_STAKES = "If they are stakes after all, give unit= (--unit)."


class Stakes(NamedTuple):
    """`matrix[i, j]` is the fraction of company j that i holds. Its diagonal is empty.

    Its columns add up to at most 1. `votes` differs only where rounding makes them add up to more.
    """

    matrix: csr_array
    votes: csr_array
    unit: str
    ranges: Ranges


def read_stakes(network: Network, unit: str | None, notes: Notes) -> Stakes:
    """Find the unit, and treat unknown stakes, totals over 100% and own shares."""
    unit = _choose_unit(network, unit, notes)
    for note in notes_of(network):
        if note.startswith(IF_HOLDINGS):
            notes.caution(note)
    (holder, company, weight), ranges = edges_of(network), ranges_of(network, unit)
    nodes, stake = network.nodes, ranges.sure
    unknown = (stake == 0) & (np.isnan(weight) | (ranges.most > 0))
    if unknown.any():
        notes.caution(
            f"Counted {counted(int(unknown.sum()), 'holding')} of unknown size as 0, so stakes and "
            f"control may be understated in {_some(nodes, np.unique(company[unknown]))}."
        )
    # The step that stands for an open end is our own, and makes no company over 100% held.
    total = np.bincount(company, ranges.least, len(nodes))
    is_over = total > 1 + SLACK
    is_rounded = is_over & (total <= 1 + SLACK + _rounding(ranges.least, company, is_over))
    over = np.flatnonzero(is_over & ~is_rounded)
    if len(over):
        notes.caution(
            f"Scaled the stakes down to 100% where they add up to more, at most {total.max():.2%}: "
            f"{_some(nodes, over[np.argsort(-total[over], kind='stable')])}. Look for holdings "
            "that are listed twice or at several dates."
        )
    own = np.bincount(company, stake * (holder == company), len(nodes))
    if own.any():
        notes.note(
            "A company's own shares have no vote or dividend. Took the other stakes as fractions "
            f"of the remaining shares in {_some(nodes, np.flatnonzero(own))}."
        )
    kept = (holder != company) & (stake > 0)
    holder, company, stake = holder[kept], company[kept], stake[kept]

    def of_wholes(scaled: NDArray[np.bool_]) -> csr_array:
        outstanding = np.where(scaled, total, 1) - own
        parts = stake / np.maximum(outstanding[company], stake)
        return csr_array((parts, (holder, company)), shape=(len(nodes), len(nodes)))

    matrix = of_wholes(is_over)
    votes = of_wholes(is_over & ~is_rounded) if is_rounded.any() else matrix
    return Stakes(matrix, votes, unit, ranges)


def _rounding(stake: Floats, company: NDArray[np.int32], wanted: NDArray[np.bool_]) -> Floats:
    """[nodes] how far rounding can have raised each total: half a last digit for each stake."""
    count = np.bincount(company, stake > 0, len(wanted))
    return np.asarray(np.minimum(count * last_digit(stake, company, wanted) / 2, _MOST_ROUNDING))


def stake_unit(network: Network) -> str | None:
    """The unit, if the input names it or the totals bear it out, and otherwise None."""
    try:
        unit = _choose_unit(network, None, Notes())
    except InputError:
        return None
    if unit == "shares":
        return unit
    over = _held_over(network, unit)
    return unit if unit_of(network) in WHOLES or over.sum() <= max(1, 0.1 * len(over)) else None


def check_unit(network: Network, unit: str) -> None:
    """Refuse a given unit in which the weights cannot be stakes. Unknown sizes suit any unit."""
    if not np.isnan(edges_of(network).weight).all():
        _choose_unit(network, unit, Notes())


def _choose_unit(network: Network, given: str | None, notes: Notes) -> str:
    if given in (None, "shares") and unit_of(network) == "shares" and network.directed:
        notes.note("Took each stake as its weight over the company's shares outstanding.")
        return "shares"
    if given not in (None, *WHOLES):
        raise InputError(f"unit (--unit) is 'percent' or 'fraction', not {quoted(given)}.")
    if not network.directed:
        raise InputError(
            "An undirected network does not say who holds whom. Read it with directed=True "
            "(--directed), with the holder as the source."
        )
    weight, total = _known(network)
    if not len(weight):
        raise InputError(f"The network has no holding of known size. {_WAY_OUT}")
    told = given or unit_of(network)
    holder, company, _ = edges_of(network)
    least = _least(network)
    unit = told if told in WHOLES else scale_of(least, company)
    if told not in WHOLES and (
        any(OF_PORTFOLIOS in note for note in notes_of(network))
        or are_portfolios(least, holder, company, unit)
    ):
        raise InputError(
            "The weights add up to 100% for each holder, so they are parts of its portfolio, and "
            f"do not say what part of a company is held. {_WAY_OUT} {_IF_STAKES}"
        )
    if told is None and (weight == 1).all() and total.max() > 1:
        raise InputError(f"Every weight is 1, so the sizes of the stakes are missing. {_WAY_OUT}")
    _refuse_amounts(weight, unit, told)
    if told is None:
        _refuse_counts(network, unit)
        notes.note(
            f"Took the weights as {_PLURAL[unit]}, as they reach {weight.max():.10g}. If they are "
            "not, give unit= (--unit)."
        )
    elif given is None and unit == "percent" and scale_of(least, company) != unit:
        notes.caution(
            "The input says that the weights are percentages, but hardly any is over 1%. If they "
            "are fractions, give unit='fraction' (--unit fraction)."
        )
    return unit


def _refuse_amounts(weight: Floats, unit: str, told: str | None) -> None:
    impossible = np.mean(weight > WHOLES[unit] * (1 + SLACK)) > (0.5 if told else 0.1)
    if impossible and unit == "fraction":
        raise InputError(
            f"Fractions are at most 1, and these weights reach {in_full(weight.max())}. If they "
            "are percentages, give unit='percent' (--unit percent)."
        )
    if impossible or told == "amount":
        raise InputError(
            f"The weights, which reach {weight.max():,.15g}, are amounts such as dollars or "
            f"numbers of shares. They do not say what part of a company is held. {_WAY_OUT}"
            + f" {_IF_STAKES}"
            * (not impossible)
        )


def _refuse_counts(network: Network, unit: str) -> None:
    weight, total = _known(network)
    over, typically = _held_over(network, unit), np.median(total) > 1.5 * WHOLES[unit]
    # Whole numbers may be counts. Weights up to 1 may be percentages, however few they are.
    counts = (weight % 1 == 0).all() and over.mean() > 0.05
    if (typically or counts) and (over.sum() > _FEW or unit == "fraction"):
        raise InputError(
            f"It is unclear what the weights are: as {_PLURAL[unit]}, they add up to more than "
            f"100% for {over.sum():,} of {len(over):,} companies. Numbers of shares do not say "
            "what part of a company is held. If they are stakes, give unit= (--unit) as "
            "'percent' or 'fraction'. Check too that the source is the holder."
        )


def _least(network: Network) -> Floats:
    least = facts_of(network).least
    return np.nan_to_num(edges_of(network).weight) if least is None else least


def _known(network: Network) -> tuple[Floats, Floats]:
    """The known weights, and the least total of each company that has one."""
    _, company, weight = edges_of(network)
    known = ~np.isnan(weight)
    total = np.bincount(company, _least(network)).astype(np.float64)
    return weight[known], total[np.bincount(company, known) > 0]


def _held_over(network: Network, unit: str) -> NDArray[np.bool_]:
    """For each company with a known holding, whether its total is over 100% beyond rounding."""
    return _known(network)[1] > 1.01 * WHOLES[unit]


def _some(nodes: pd.Index, positions: Positions) -> str:
    return listed(nodes[positions], most=3)
