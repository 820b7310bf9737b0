"""Integrated stakes: (B W)[i, j] / B[i, i], where B is the inverse of I - W.

B W = B - I sums the products of stakes along all chains from i to j. Dividing by B[i, i] removes
the chains that come back to i, which would count its holdings again. What is left is the chance
that a dividend of j, passed up from holder to holder, reaches i.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ndmdnd_jax.control.rings import Rings, among, downward_order, keeping, reached, within
from ndmdnd_jax.control.series import Series
from ndmdnd_jax.control.stakes import Floats, Positions
from ndmdnd_jax.support.errors import InputError

Entries = tuple[Positions, Positions, Floats]  # holders, companies and stakes

MOST_ROWS = 50_000_000
_MOST_PAIRS, _SAMPLED = 2 * 10**9, 8
_NOISE = 1e-12


class Integrator:
    """Inside, nodes are numbered in downward order.

    A closed ring has no B, as its dividends circle for ever. They reach every member, though. So
    the ring is opened by removing the holders of its first member, who then stands for them all.
    """

    def __init__(self, matrix: csr_array, rings: Rings) -> None:
        order = downward_order(matrix, rings)
        self._order, self._place = order, np.argsort(order)
        self._label, self._size = rings.label[order], rings.size[order]
        self._closed = rings.closed[order]
        self._proxy = np.where(self._closed, self._place[rings.first[order]], np.arange(len(order)))
        ordered = among(matrix, order)
        opened = self._closed & (self._proxy == np.arange(len(order)))
        self._matrix = keeping(ordered, ~opened[ordered.indices])

    def between(
        self, holders: Positions | None, companies: Positions | None, least: float
    ) -> Entries:
        """The stakes of at least `least`, and over 0. None stands for all nodes."""
        everyone = np.arange(len(self._order))
        above = everyone if holders is None else np.sort(self._place[holders])
        below = everyone if companies is None else np.sort(self._place[companies])
        least = max(least * (1 - _NOISE), np.finfo(float).tiny)
        wanted, count = np.zeros(len(everyone), bool), 0
        if len(below) < len(above):
            wanted[above] = True
            batches, by_company = self._upward(below, least), True
        else:
            wanted[below] = True
            batches, by_company = self._downward(above, least), False
        found: list[Entries] = [(everyone[:0], everyone[:0], np.zeros(0))]
        for holder, company, stake in batches:
            kept = wanted[holder if by_company else company]
            found.append((holder[kept], company[kept], stake[kept]))
            if (count := count + int(kept.sum())) > MOST_ROWS:
                raise InputError(
                    f"There are over {MOST_ROWS:,} integrated stakes. Raise min_stake "
                    "(--min-stake), or name a holder (--holder) or a company (--company)."
                )
        holder, company, stake = map(np.concatenate, zip(*found, strict=True))
        return self._order[holder], self._order[company], np.minimum(stake, 1)

    def passed_up(self, amounts: Floats) -> Floats:
        """Where amounts end, if each node passes its own to its holders and keeps the unheld part.

        That is r * (B amounts), where r = 1 - the column sums of W. Nothing is lost, as r B = 1.
        """
        reaching = self._upward_series.times(amounts[self._order[::-1]][None])[0, ::-1]
        return (reaching * np.maximum(1 - self._matrix.sum(axis=0), 0))[self._place]

    def passed_down(self, amounts: Floats) -> Floats:
        """Each node's own amount, and its holders' times their parts of it. That is amounts B."""
        return Series(self._matrix, self._size).times(amounts[self._order][None])[0, self._place]

    def _downward(self, holders: Positions, least: float) -> Iterator[Entries]:
        holders = holders[(np.diff(self._matrix.indptr) > 0)[holders] | self._closed[holders]]
        _check_work(self._matrix, holders)
        proxies = self._proxy[holders]
        for starts, nodes, values in Series(self._matrix, self._size).rows(np.unique(proxies)):
            own = np.arange(len(starts)), np.searchsorted(nodes, starts)
            returns = values[own]
            values /= returns[:, None]
            values[own] = self._own_stake(starts, returns)
            row, column = np.nonzero(values >= least)
            yield from self._for_members(starts[row], nodes[column], values[row, column], holders)

    def _upward(self, companies: Positions, least: float) -> Iterator[Entries]:
        last = len(self._order) - 1
        _check_work(self._turned, last - companies)
        returns = np.where(self._size > 1, np.nan, 1)  # B[i, i], found where it is needed
        for starts, nodes, values in self._upward_series.rows(last - companies):
            row, column = np.nonzero(values >= least)
            holder, company = last - nodes[column], last - starts[row]
            kept = self._proxy[holder] == holder
            holder, company, value = holder[kept], company[kept], values[row, column][kept]
            self._fill_in(returns, np.unique(holder[np.isnan(returns[holder])]))
            own = self._own_stake(holder, returns[holder])
            stake = np.where(holder == company, own, value / returns[holder])
            kept = stake >= least
            yield from self._for_members(holder[kept], company[kept], stake[kept])

    def _fill_in(self, returns: Floats, nodes: Positions) -> None:
        if len(nodes):
            _check_work(self._in_rings, nodes)
            for starts, near, values in Series(self._in_rings, self._size).rows(nodes):
                returns[starts] = values[np.arange(len(starts)), np.searchsorted(near, starts)]

    @cached_property
    def _turned(self) -> csr_array:
        """Columns of B are rows of the transposed W, in which the order runs the other way."""
        return among(self._matrix.T.tocsr(), np.arange(len(self._order))[::-1])

    @cached_property
    def _upward_series(self) -> Series:
        return Series(self._turned, self._size[::-1])

    @cached_property
    def _in_rings(self) -> csr_array:
        return within(self._matrix, self._label)

    def _own_stake(self, nodes: Positions, returns: Floats) -> Floats:
        return np.where(self._closed[nodes], 1, (self._size[nodes] > 1) * (1 - 1 / returns))

    def _for_members(
        self, holder: Positions, company: Positions, stake: Floats, only: Positions | None = None
    ) -> Iterator[Entries]:
        """Give each member of a closed ring, which follow their first, the stakes of the first."""
        closed = self._closed[holder]
        yield holder[~closed], company[~closed], stake[~closed]
        for first in np.unique(holder[closed]):
            members, its = first + np.arange(self._size[first]), np.flatnonzero(holder == first)
            if only is not None:
                members = only[slice(*np.searchsorted(only, [first, members[-1] + 1]))]
            for some in np.array_split(members, 1 + len(members) * len(its) // 10**6):
                picked = np.tile(its, len(some))
                yield np.repeat(some, len(its)), company[picked], stake[picked]


def _check_work(matrix: csr_array, starts: Positions) -> None:
    """Refuse at once what would take hours. A few starts show how far chains reach."""
    if len(starts) * matrix.shape[0] <= _MOST_PAIRS:
        return
    sample = np.random.default_rng(0).choice(starts, (_SAMPLED, 1))
    pairs = len(starts) * np.mean([len(reached(matrix, start)) for start in sample])
    if pairs > _MOST_PAIRS:
        raise InputError(
            f"Chains join about {pairs:.0e} of these pairs of nodes, too many to follow. Ask for "
            "the integrated stakes of one holder, or a few, with holder= (--holder)."
        )
