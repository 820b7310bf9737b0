"""Two networks side by side: every pair that either has, and which of them went unreported."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.control.stakes import as_fractions, check_unit, stake_unit
from ndmdnd_jax.control.undecided import possible_growth
from ndmdnd_jax.network.holdings import WHOLES
from ndmdnd_jax.network.network import Network, edges_of, leeway_of, unit_of
from ndmdnd_jax.support.errors import InputError

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Pairs(NamedTuple):
    """Arrays with two rows have the one before, and then the one after."""

    nodes: pd.Index
    source: Positions
    target: Positions
    listed: Mask  # [2, pairs]
    weight: Floats  # [2, pairs] 0 where it is not listed, and NaN where its size is unknown
    stake: Floats | None  # [2, pairs] the same as fractions, if the weights are stakes
    leeway: Floats | None  # [2, pairs] how much larger each stake may be, if any is a range
    directed: bool


def paired(before: Network, after: Network, unit: str | None) -> Pairs:
    if before.directed != after.directed:
        raise InputError("One network is directed and the other is not. Read both the same way.")
    networks, units = (before, after), _stake_units(before, after) if unit is None else [unit, unit]
    if unit is not None:
        for network in networks:
            check_unit(network, unit)
    names = [each.nodes for each in networks]
    if len({each.dtype.kind == "i" for each in names if len(each)}) > 1:
        names = [each.astype(str) for each in names]
    position, nodes = pd.factorize(names[0].append(names[1]))
    keys = []
    for network, place in zip(networks, np.split(position, [before.num_nodes]), strict=True):
        ends = [place[end] for end in edges_of(network)[:2]]
        source, target = ends if before.directed else (np.minimum(*ends), np.maximum(*ends))
        keys.append(source.astype(np.int64) * len(nodes) + target)
    pairs, which = np.unique(np.concatenate(keys), return_inverse=True)
    side = np.repeat([0, 1], [len(each) for each in keys])

    def by_side(values: list[Floats]) -> Floats:
        table = np.zeros((2, len(pairs)))
        table[side, which] = np.concatenate(values)
        return table

    weight = by_side([edges_of(each).weight for each in networks])
    stake = leeway = None
    if units is not None:
        stake = by_side(list(map(as_fractions, networks, units)))
        if any(leeway_of(each) is not None for each in networks):
            leeway = by_side(list(map(possible_growth, networks, units)))
        if units[0] != units[1]:
            weight = stake * WHOLES.get(units[0], 1)
    source, target = np.divmod(pairs, max(len(nodes), 1))
    return Pairs(nodes, source, target, weight != 0, weight, stake, leeway, before.directed)


def unreported(pairs: Pairs, reported_by: str | None) -> Mask:
    """[2, pairs] the rows that a date lacks because their reporter is missing from it."""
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
    return missing & ~pairs.listed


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
    if None in units:
        return None
    # Small stakes on one date must not pass for fractions beside percentages on the other.
    stated = next(
        (each for each in told if each in WHOLES), "percent" if "percent" in units else None
    )
    return [str(unit if own else stated or unit) for unit, own in zip(units, told, strict=True)]
