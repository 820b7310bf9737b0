"""The largest nodes. Percentages of different companies do not add up, and nor do their shares.

So holders are ranked by value where the data has it, and else by the companies that they hold.
"""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.control.nominees import find_nominees
from ndmdnd_jax.network.network import attributes_of, edges_of, notes_of, unit_of
from ndmdnd_jax.network.units import WHOLES
from ndmdnd_jax.report.findings.sentences import (
    COUNTED,
    Bar,
    Finding,
    Names,
    Parts,
    Picture,
    runners_up,
    series,
)
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.wording import OWNERSHIP
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.text import counted, figure, percent, weight_in
from ndmdnd_jax.support.vocabulary import says

Floats = NDArray[np.float64]

_NUM_LARGEST, _NUM_NAMED = 10, 3


class Ranked(NamedTuple):
    node: int
    degree: int
    amount: float


class Largest:
    """`amount` is each edge's value or weight, where adding those up has a meaning."""

    def __init__(self, outline: Outline) -> None:
        self._outline, network = outline, outline.network
        self.of_holders, self.amount = outline.words is OWNERSHIP, amounts(outline)
        self.num_unknown = 0 if self.amount is None else int(np.isnan(self.amount).sum())
        self.nominee = np.zeros(network.num_nodes, bool)
        if self.of_holders:
            self.nominee = outline.stakes.nominee if outline.stakes else find_nominees(network)
        self._not_owner = outline.stakes.stands_in if outline.stakes else self.nominee
        source, target, _ = edges_of(network)
        self._between = (source != target) | (not self.of_holders)
        self._ends = [[source], [target]] if network.directed else [[source, target]]
        self.num_nodes = [
            np.count_nonzero(np.bincount(ends[0][self._between])) for ends in self._ends
        ]
        self.tables = [self.ranked(side) for side in range(len(self._ends))]

    def ranked(self, side: int, by_amount: bool = True, owners_only: bool = False) -> list[Ranked]:
        """Side 0 sends and side 1 receives."""
        size, rows = len(self.nominee), self._between
        amount = np.nan_to_num(self.amount[rows]) if self.amount is not None else 0.0 * rows[rows]
        degree, total = (
            np.sum([np.bincount(end[rows], each, size) for end in self._ends[side]], 0)
            for each in (None, amount)
        )
        nodes = np.flatnonzero((degree > 0) & ~(self._not_owner & owners_only))
        keys = (-degree[nodes], -total[nodes]) if by_amount else (-total[nodes], -degree[nodes])
        return [Ranked(i, degree[i], total[i]) for i in nodes[np.lexsort(keys)[:_NUM_LARGEST]]]

    def findings(self, names: Names) -> list[Finding]:
        if not self.of_holders:
            return self._busiest(names)
        if self.amount is None:
            return self._widest(names)
        return self._by_value(names) + self._most_held(names)

    def _by_value(self, names: Names) -> list[Finding]:
        assert self.amount is not None
        if len(rows := self.ranked(0, owners_only=True)) < 2:
            return []
        first, *others = rows[:_NUM_NAMED]
        share = first.amount / np.nansum(self.amount[self._between])
        claim: Parts = [names(first.node), " is the largest holder by value,"]
        detail = f" with {_rough(first.amount)}, or {percent(share)} of all in the file."
        following = runners_up([([names(each.node)], _rough(each.amount)) for each in others])
        picture = self._picture("The largest holders, by value", names, 0, True)
        return [Finding(claim, [detail, *following], COUNTED, picture)]

    def _widest(self, names: Names) -> list[Finding]:
        rows = self.ranked(0, owners_only=True)
        if not rows or rows[0].degree < 2:
            return []
        (source, _, weight), unit = edges_of(self._outline.network), self._outline.unit
        first, *others = rows[:_NUM_NAMED]
        equals = [each for each in rows[:_NUM_NAMED] if each.degree == first.degree]
        aside = ", nominees aside" * bool(self.nominee[self.tables[0][0].node])
        verb = "holds" if len(equals) == 1 else "hold"
        claim = [
            *series(names(each.node) for each in equals),
            f" {verb} the most companies{aside}:",
        ]
        detail = f" {first.degree:,} of the {self.num_nodes[1]:,}"
        stakes = weight[np.isin(source, [each.node for each in equals]) & np.isfinite(weight)]
        if unit in WHOLES and len(stakes):
            detail += f", with a typical stake of {weight_in(np.median(stakes), unit, True)}"
        others = others[len(equals) - 1 :]
        following = runners_up([([names(each.node)], f"{each.degree:,}") for each in others])
        picture = self._picture("Holders, by the number of companies held", names, 0, False)
        return [Finding(claim, [detail + ".", *following], COUNTED, picture)]

    def _most_held(self, names: Names) -> list[Finding]:
        first, *others = self.ranked(1, by_amount=False)[:_NUM_NAMED]
        if not others or first.degree == others[-1].degree:
            return []
        following = runners_up([([names(each.node)], f"{each.degree:,}") for each in others])
        detail = [f" {first.degree:,} of the {self.num_nodes[0]:,} holders have it.", *following]
        return [Finding([names(first.node), " is the most widely held:"], detail, COUNTED)]

    def _busiest(self, names: Names) -> list[Finding]:
        by_amount, network = self.amount is not None, self._outline.network
        side = max(range(len(self.tables)), key=lambda at: self.tables[at][0][1 + by_amount])
        first, *others = self.tables[side][:_NUM_NAMED]
        verb = ("sends", "receives")[side] if network.directed else "has"
        if by_amount:
            what, detail = "weight", f"{_rough(first.amount)}, on {counted(first.degree, 'edge')}"
        else:
            what, detail = "edges", f"{first.degree:,}"
        if not others or first[1 + by_amount] == others[-1][1 + by_amount]:
            return []
        following = runners_up([([names(each.node)], _size(each, by_amount)) for each in others])
        heading = (self._outline.words.top_sources, self._outline.words.top_targets)[side]
        picture = self._picture(f"{heading}, by {what}", names, side, by_amount)
        claim: Parts = [names(first.node), f" {verb} the most {what}:"]
        return [Finding(claim, [f" {detail}.", *following], COUNTED, picture)]

    def _picture(self, title: str, names: Names, side: int, by_amount: bool) -> Picture:
        bars = [
            Bar(
                [names(each.node), " (nominee)" * bool(self.nominee[each.node])],
                each[1 + by_amount],
                0,
                _size(each, by_amount),
            )
            for each in self.tables[side]
        ]
        return Picture(title, bars)


def amounts(outline: Outline) -> Floats | None:
    """[edges] a holding's value, or any other edge's weight if the weights differ."""
    network = outline.network
    (_, target, weight), stakes = edges_of(network), outline.stakes
    known = weight[np.isfinite(weight)]
    if not len(known):
        return None
    if outline.words is not OWNERSHIP:
        return weight if np.ptp(known) else None
    heading = re.search(r"The weight is (.*)", "\n".join(notes_of(network)))
    are_shares = heading and says(heading[1], lexicon.SHARES)
    are_stakes = outline.unit in WHOLES or unit_of(network) in WHOLES or known.max() <= 100
    if not (are_stakes or are_shares):
        return weight
    for name, cells in attributes_of(network).select_dtypes("number").items():
        worth = cells.to_numpy(float, na_value=np.nan)[target]
        if stakes and says(name, lexicon.MARKET_VALUE) and np.mean(worth > 0) >= 0.5:
            return np.asarray(stakes.listed[edges_of(network)[:2]] * worth)
    return None


def _size(row: Ranked, by_amount: bool) -> str:
    return _rough(row.amount) if by_amount else figure(row.degree)


def _rough(amount: float) -> str:
    return weight_in(amount, None, rough=amount >= 1e6)
