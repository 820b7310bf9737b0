"""Two networks side by side: every pair that either has, and which of them went unreported."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.comparing.parties import Parties, Positions, matched
from ndmdnd_jax.control.ranges import as_fractions, ranges_of
from ndmdnd_jax.control.stakes import check_unit, stake_unit
from ndmdnd_jax.network.network import Network, edges_of, facts_of, unit_of
from ndmdnd_jax.network.units import WHOLES
from ndmdnd_jax.support.errors import InputError

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


class Pairs(NamedTuple):
    """Arrays with two rows have the one before, and then the one after."""

    nodes: pd.Index
    source: Positions
    target: Positions
    listed: Mask  # [2, pairs]
    weight: Floats  # [2, pairs] 0 where it is not listed, and NaN where its size is unknown
    ended: Mask  # [2, pairs] whether the input says that it is not in force
    stake: Floats | None  # [2, pairs] the weights as fractions, if they are stakes
    ends: Floats | None  # [least or most, 2, pairs] of those
    shares: Floats | None  # [2, pairs] their number, if both dates give it
    day: Floats | None  # [2, pairs]
    directed: bool
    parties: Parties
    networks: tuple[Network, Network]


def paired(before: Network, after: Network, unit: str | None) -> Pairs:
    if before.directed != after.directed:
        raise InputError("One network is directed and the other is not. Read both the same way.")
    networks, units = (before, after), _stake_units(before, after) if unit is None else [unit, unit]
    if unit is not None:
        for network in networks:
            check_unit(network, unit)
    parties, facts = matched(before, after), [facts_of(each) for each in networks]
    size = max(len(parties.nodes), 1)

    def keys_of(*ends: Positions) -> Positions:
        source, target = ends if before.directed else (np.minimum(*ends), np.maximum(*ends))
        return source.astype(np.int64) * size + target

    keys = [
        keys_of(*(place[end] for end in edges_of(network)[:2]))
        for network, place in zip(networks, parties.places, strict=True)
    ]
    pairs, which = np.unique(np.concatenate(keys), return_inverse=True)
    side, ended = np.repeat([0, 1], [len(each) for each in keys]), np.zeros((2, len(pairs)), bool)
    for date, said in enumerate(each.ended for each in facts):
        if said is not None:
            ended[date] = np.isin(pairs, keys_of(*(parties.of(date, said[end]) for end in said)))

    def by_side(values: Iterable[Floats]) -> Floats:
        table = np.zeros((2, len(pairs)))
        table[side, which] = np.concatenate(list(values))
        return np.where(ended, 0, table)

    def if_both(values: list[Floats | None]) -> Floats | None:
        known = [each for each in values if each is not None]
        return by_side(known) if len(known) == 2 else None

    weight = by_side(edges_of(each).weight for each in networks)
    stake = ends = None
    if units is not None:
        stake, ranges = (
            by_side(map(as_fractions, networks, units)),
            [*map(ranges_of, networks, units)],
        )
        ends = np.array([by_side(each.least for each in ranges), by_side(x.most for x in ranges)])
        if units[0] != units[1]:
            weight = stake * WHOLES.get(units[0], 1)
    shares = [
        edges_of(x).weight if unit_of(x) == "shares" else facts_of(x).shares for x in networks
    ]
    source, target = np.divmod(pairs, size)
    sizes = stake, ends, if_both(shares), if_both([each.day for each in facts])
    return Pairs(
        parties.nodes,
        source,
        target,
        weight != 0,
        weight,
        ended,
        *sizes,
        before.directed,
        parties,
        networks,
    )


def unreported(pairs: Pairs, reported_by: str | None) -> Mask:
    """[2, pairs] the rows that a date lacks because their reporter is missing from it.

    By default the source reports, unless the weights are stakes. Then a row is unreported if the
    date lacks both of its parties, or one that has several rows. But if the company is listed and
    others have taken up the stake, it was sold.
    """
    ends = (pairs.source, pairs.target)
    # [date, end, nodes] how many rows each node has on that side
    rows = np.array(
        [[np.bincount(end[on], minlength=len(pairs.nodes)) for end in ends] for on in pairs.listed]
    )
    if not pairs.directed:
        rows[:] = rows.sum(1, keepdims=True)
    missing = np.zeros_like(pairs.listed)
    for date, other in (0, 1), (1, 0):
        holder, company = (rows[date, at][end] == 0 for at, end in enumerate(ends))
        if reported_by is not None:
            missing[date] = {"source": holder, "target": company, "none": False}[reported_by]
        elif pairs.stake is None:
            missing[date] = holder | (company & (not pairs.directed))
        else:
            # In a register one holding comes or goes at any time, but seldom all of several.
            several = [rows[other, at][end] > 1 for at, end in enumerate(ends)]
            silent = holder & several[0] & ~_taken_up(pairs, date)
            missing[date] = silent | (company & (holder | several[1]))
    return missing & ~pairs.listed & ~pairs.ended


def _taken_up(pairs: Pairs, date: int) -> Mask:
    """Whether, on the date that lacks a stake, other holders have most of it."""
    assert pairs.stake is not None
    stake = np.nan_to_num(pairs.stake)
    lost = np.bincount(pairs.target, stake[1 - date] - stake[date])
    return np.asarray(lost[pairs.target] < stake[1 - date] / 2)


def _stake_units(*networks: Network) -> list[str] | None:
    units = [stake_unit(each) for each in networks]
    told = [unit_of(each) for each in networks]
    if "amount" in told and any(each in WHOLES for each in told):
        raise InputError(
            "One network has percentages and the other amounts, which cannot be compared. Choose "
            "the same column in both with weight= (--weight)."
        )
    # A date on which all has ended, or no size is known, has the unit of the other.
    has_sizes = [np.isfinite(edges_of(each).weight).any() for each in networks]
    units = [units[date if has_sizes[date] else 1 - date] for date in (0, 1)]
    told = [told[date] if has_sizes[date] else None for date in (0, 1)]
    if None in units:
        return None
    # Small stakes on one date must not pass for fractions beside percentages on the other.
    stated = next(
        (each for each in told if each in WHOLES), "percent" if "percent" in units else None
    )
    return [str(unit if own else stated or unit) for unit, own in zip(units, told, strict=True)]
