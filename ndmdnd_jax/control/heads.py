"""Heads: a company follows the largest voting bloc in it, and a bloc is a head with its followers.

Holders are settled before their companies. In a ring no company can go first. So all start alone,
and then all choose again together, round by round, until none would choose another bloc.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ndmdnd_jax.control.rings import Rings
from ndmdnd_jax.control.stakes import TIE, Floats, Positions

NONE = -1
# A ring that has not settled by then is going round in circles, and its undecided members stop.
_FREE_ROUNDS = 12


class Heads(NamedTuple):
    """The arrays have an entry for each node."""

    head: Positions  # `NONE` for a node that follows no bloc
    votes: Floats  # those of the largest bloc in it, even if that is too small or is tied
    via: Positions  # the holder through which it joined its bloc, or `NONE`
    rings: dict[int, Positions]  # for a head that follows its own bloc, the ring that leads to it

    @property
    def top(self) -> Positions:
        """The head, or else the node itself: whose bloc its own votes go to."""
        return np.where(self.head == NONE, np.arange(len(self.head)), self.head)


def tiers_of(votes: Floats) -> np.ndarray:
    return np.where(votes > 0.5 + TIE, "majority", "dominant")


def find_heads(votes: csr_array, rings: Rings, least: float) -> Heads:
    """A bloc needs `least` of the votes, and more than any other bloc has."""
    blocs, size = Blocs(votes, least, range(votes.shape[0])), votes.shape[0]
    held = np.flatnonzero(np.bincount(votes.indices, minlength=size))
    held = held[np.argsort(rings.label[held], kind="stable")]
    companies, sizes, at = held.tolist(), rings.size[held].tolist(), 0
    while at < len(companies):
        if sizes[at] == 1:
            blocs.settle(companies[at])
        else:
            blocs.settle_ring(companies[at : at + sizes[at]])
        at += sizes[at]
    via = np.array(blocs.via, np.intp)
    head = np.where(via == NONE, NONE, np.array(blocs.top, np.intp))
    return Heads(head, np.minimum(blocs.votes, 1), via, blocs.rings)


class Blocs:
    """`top` has each node's bloc so far. Python's lists are quicker than arrays here."""

    def __init__(self, votes: csr_array, least: float, top: Iterable[int]) -> None:
        by_company, self._least = votes.tocsc(), least - TIE
        self._starts, self._holders = by_company.indptr.data, by_company.indices.data
        self._stakes = by_company.data.data
        self.top = list(top)
        self.via, self.votes = [NONE] * len(self.top), [0.0] * len(self.top)
        self.rings: dict[int, Positions] = {}

    def choose(self, company: int) -> int:
        """The largest holder in the bloc that it should follow, or `NONE`. This notes the votes."""
        part, top = slice(self._starts[company], self._starts[company + 1]), self.top
        holdings = list(zip(self._stakes[part], self._holders[part], strict=True))
        totals: dict[int, float] = {}
        for stake, holder in holdings:
            totals[top[holder]] = totals.get(top[holder], 0.0) + stake
        best = max(totals, key=totals.__getitem__)
        self.votes[company] = most = totals.pop(best)
        if most < self._least or most - max(totals.values(), default=0.0) <= TIE:
            return NONE
        # It stays while its bloc leads. Else it could come to hang from its own subsidiary.
        if (via := self.via[company]) != NONE and top[via] == best:
            return via
        return max([each for each in holdings if top[each[1]] == best])[1]

    def settle(self, company: int) -> None:
        self.via[company] = via = self.choose(company)
        if via != NONE:
            self.top[company] = self.top[via]

    def settle_ring(self, members: Sequence[int]) -> None:
        via, free, number = self.via, members, 0
        cycles: list[list[int]] = []
        while moves := {each: to for each in free if (to := self.choose(each)) != via[each]}:
            if (number := number + 1) > _FREE_ROUNDS:
                # Those that would lose or swap their bloc get none, as in a tie.
                stopped = {each for each in moves if via[each] != NONE}
                moves |= dict.fromkeys(stopped, NONE)
                free = [each for each in free if each not in stopped]
            for each, to in moves.items():
                via[each] = to
            cycles = self._follow(members)
        for each in set(members).difference(free):
            self.choose(each)
        self.rings |= {self.top[cycle[0]]: np.array(cycle, np.intp) for cycle in cycles}

    def _follow(self, members: Sequence[int]) -> list[list[int]]:
        """Set each member's top by following `via` upward. Give the cycles in which that ends."""
        top, via, cycles = self.top, self.via, []
        for each in members:
            top[each] = each if via[each] == NONE else NONE
        on_path = NONE - 1
        for node in members:
            path = []
            while top[node] == NONE:
                top[node] = on_path
                path.append(node)
                node = via[node]
            end = top[node]
            if end == on_path:
                cycles.append(cycle := path[path.index(node) :])
                end = min(cycle, key=self._held_by_via)
            for each in path:
                top[each] = end
        return cycles

    def _held_by_via(self, company: int) -> tuple[float, int]:
        """Any member could head a ring. The one that is held least is most like a parent."""
        part = slice(self._starts[company], self._starts[company + 1])
        return self._stakes[part][self._holders[part].tolist().index(self.via[company])], company
