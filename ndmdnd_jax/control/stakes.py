"""From a network's weights to stakes: fractions that add up to at most 1 for each company."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ndmdnd_jax.network.holdings import IF_HOLDINGS, OUTSTANDING
from ndmdnd_jax.network.network import Network, attributes_of, edges_of, notes_of, unit_of
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import counted, listed, quoted

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]

WHOLE = {"percent": 100.0, "fraction": 1.0}
# A total this near to 1 is 1, but for rounding.
SLACK = 1e-9

# So few companies held over 100% are slips in the data, and cast no doubt on the unit.
_FEW = 10
_MOST_ROUNDING = 0.01

_PLURAL = {"percent": "percentages", "fraction": "fractions"}
_WAY_OUT = (
    "Choose the column of percentages with weight= (--weight), or divide each holding by its "
    "company's market value or shares outstanding."
)


class Stakes(NamedTuple):
    """`matrix[i, j]` is the fraction of company j that i holds. Its diagonal is empty.

    Its columns add up to at most 1. `votes` differs only where rounding makes them add up to more.
    """

    matrix: csr_array
    votes: csr_array
    unit: str


def read_stakes(network: Network, unit: str | None, notes: Notes) -> Stakes:
    """Find the unit, and treat unknown stakes, totals over 100% and own shares."""
    unit = _choose_unit(network, unit, notes)
    for note in notes_of(network):
        if note.startswith(IF_HOLDINGS):
            notes.caution(note)
    (holder, company, _), weight = edges_of(network), as_fractions(network, unit)
    nodes, unknown = network.nodes, np.isnan(weight)
    if unknown.any():
        notes.caution(
            f"Counted {counted(unknown.sum(), 'holding')} of unknown size as 0, so stakes and "
            f"control may be understated in {_some(nodes, np.unique(company[unknown]))}."
        )
    stake = np.where(unknown, 0, weight)
    total = np.bincount(company, stake, len(nodes))
    is_over = total > 1 + SLACK
    is_rounded = is_over & (total <= 1 + SLACK + _rounding(stake, company, is_over))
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
    return Stakes(matrix, of_wholes(is_over & ~is_rounded) if is_rounded.any() else matrix, unit)


def _rounding(stake: Floats, company: NDArray[np.int32], wanted: NDArray[np.bool_]) -> Floats:
    """[nodes] how far rounding can have raised each total: half a last digit for each stake."""
    stake, company = stake[wanted[company]], company[wanted[company]]
    step = np.full(len(wanted), 0.01)
    for digits in range(2, 9):
        is_finer = np.abs(stake - stake.round(digits)) > SLACK / 10
        step[company[is_finer]] = 10.0 ** -(digits + 1)
    count = np.bincount(company, stake > 0, len(wanted))
    return np.asarray(np.minimum(count * step / 2, _MOST_ROUNDING))


def as_fractions(network: Network, unit: str, weight: Floats | None = None) -> Floats:
    """Each edge's part of its company, by its own `weight` or another. NaN where unknown."""
    _, company, own = edges_of(network)
    weight = own if weight is None else weight
    if unit != "shares":
        return _as_written(weight) / WHOLE[unit]
    whole = attributes_of(network)[OUTSTANDING].to_numpy(float, na_value=np.nan)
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


def stake_unit(network: Network) -> str | None:
    """The unit, if the input names it or the totals bear it out, and otherwise None."""
    try:
        unit = _choose_unit(network, None, Notes())
    except InputError:
        return None
    if unit == "shares":
        return unit
    over = _held_over(network, unit)
    return unit if unit_of(network) in WHOLE or over.sum() <= max(1, 0.1 * len(over)) else None


def check_unit(network: Network, unit: str) -> None:
    """Refuse a given unit in which the weights cannot be stakes. Unknown sizes suit any unit."""
    if not np.isnan(edges_of(network).weight).all():
        _choose_unit(network, unit, Notes())


def _choose_unit(network: Network, given: str | None, notes: Notes) -> str:
    if given in (None, "shares") and unit_of(network) == "shares" and network.directed:
        notes.note("Took each stake as its weight over the company's shares outstanding.")
        return "shares"
    if given not in (None, *WHOLE):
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
    if told is None and (weight == 1).all() and total.max() > 1:
        raise InputError(f"Every weight is 1, so the sizes of the stakes are missing. {_WAY_OUT}")
    # In a long file, a stray entry over 1 is a slip and does not make the rest percentages.
    small = np.mean(weight > 1 + SLACK) < 0.01
    unit = told if told in WHOLE else "fraction" if small else "percent"
    whole = WHOLE[unit]
    impossible = np.mean(weight > whole * (1 + SLACK)) > (0.5 if told else 0.1)
    if impossible and unit == "fraction":
        raise InputError(
            f"Fractions are at most 1, and these weights reach {weight.max():,.10g}. If they are "
            "percentages, give unit='percent' (--unit percent)."
        )
    if impossible or told == "amount":
        otherwise = "" if impossible else " If they are stakes after all, give unit= (--unit)."
        raise InputError(
            f"The weights, which reach {weight.max():,.15g}, are amounts such as dollars or "
            f"numbers of shares. They do not say what part of a company is held. {_WAY_OUT}"
            f"{otherwise}"
        )
    if told is None:
        over, typically = _held_over(network, unit), np.median(total) > 1.5 * whole
        # Whole numbers may be counts. Weights up to 1 may be percentages, however few they are.
        counts = (weight % 1 == 0).all() and over.mean() > 0.05
        if (typically or counts) and (over.sum() > _FEW or unit == "fraction"):
            raise InputError(
                f"It is unclear what the weights are: as {_PLURAL[unit]}, they add up to more than "
                f"100% for {over.sum():,} of {len(over):,} companies. Numbers of shares do not say "
                "what part of a company is held. If they are stakes, give unit= (--unit) as "
                "'percent' or 'fraction'. Check too that the source is the holder."
            )
        notes.note(
            f"Took the weights as {_PLURAL[unit]}, as they reach {weight.max():.10g}. If they are "
            "not, give unit= (--unit)."
        )
    elif given is None and unit == "percent" and small:
        notes.caution(
            "The input says that the weights are percentages, but hardly any is over 1%. If they "
            "are fractions, give unit='fraction' (--unit fraction)."
        )
    return unit


def _known(network: Network) -> tuple[Floats, Floats]:
    """The known weights, and their total for each company that has one."""
    _, company, weight = edges_of(network)
    known = ~np.isnan(weight)
    total = np.bincount(company[known], weight[known]).astype(np.float64)
    return weight[known], total[total > 0]


def _held_over(network: Network, unit: str) -> NDArray[np.bool_]:
    """For each company with a known holding, whether its total is over 100% beyond rounding."""
    return _known(network)[1] > 1.01 * WHOLE[unit]


def _some(nodes: pd.Index, positions: Positions) -> str:
    return listed(nodes[positions], most=3)
