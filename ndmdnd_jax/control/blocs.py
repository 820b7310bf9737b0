"""Voting blocs as they form: which bloc each company would choose, and whose bloc it is then in.

A bloc is known by its `top`. A company joins one through a holder, its `via`. There are two ways to
work out the same thing: a loop is quicker for a few companies, and arrays are for a large ring.
"""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ndmdnd_jax.control.stakes import TIE, Positions

NONE = -1
_ON_PATH = -2


class Blocs:
    """The arrays are by node. A bloc needs `least` of the votes, and more than any other."""

    def __init__(self, votes: csr_array, least: float, top: Positions) -> None:
        self.by_company, self.least = votes.tocsc(), least - TIE
        self.top, self.via, self.votes = top.copy(), np.full(len(top), NONE), np.zeros(len(top))
        # A memoryview gives Python numbers as fast as a list does, and copies nothing.
        self._starts, self._holders = self.by_company.indptr.data, self.by_company.indices.data
        self._stakes, self._top, self._via = self.by_company.data.data, self.top.data, self.via.data

    def choose(self, company: int) -> int:
        """The largest holder in the bloc that it should follow, or `NONE`. This notes the votes."""
        part, top = slice(self._starts[company], self._starts[company + 1]), self._top
        holdings = list(zip(self._stakes[part], self._holders[part], strict=True))
        totals: dict[int, float] = {}
        for stake, holder in holdings:
            totals[top[holder]] = totals.get(top[holder], 0.0) + stake
        best = max(totals, key=totals.__getitem__)
        self.votes[company] = most = totals.pop(best)
        if most < self.least or most - max(totals.values(), default=0.0) <= TIE:
            return NONE
        # It stays while its bloc leads. Else it could come to hang from its own subsidiary.
        if (via := self._via[company]) != NONE and top[via] == best:
            return via
        return max([each for each in holdings if top[each[1]] == best])[1]

    def settle(self, company: int) -> None:
        """For a company whose holders are all settled."""
        self._via[company] = via = self.choose(company)
        if via != NONE:
            self._top[company] = self._top[via]

    def follow(self, members: list[int]) -> list[Positions]:
        """Set each member's top by following `via` upward. Give the cycles in which that ends."""
        top, via, cycles = self._top, self._via, []
        for each in members:
            top[each] = each if via[each] == NONE else NONE
        for node in members:
            path = []
            while top[node] == NONE:
                top[node] = _ON_PATH
                path.append(node)
                node = via[node]
            if (end := top[node]) == _ON_PATH:
                cycles.append(np.array(cycle := path[path.index(node) :]))
                end = min(cycle, key=self._held_by_via)
            for each in path:
                top[each] = end
        return cycles

    def _held_by_via(self, company: int) -> tuple[float, int]:
        """Any member could head a ring. The one that is held least is most like a parent."""
        part = slice(self._starts[company], self._starts[company + 1])
        return self._stakes[part][self._holders[part].tolist().index(self._via[company])], company


class SmallRing:
    def __init__(self, blocs: Blocs, members: Positions) -> None:
        self._blocs, self._members = blocs, members.tolist()

    def choose(self) -> Positions:
        return np.array(list(map(self._blocs.choose, self._members)))

    def follow(self) -> list[Positions]:
        return self._blocs.follow(self._members)


class LargeRing:
    """What `SmallRing` does, for all members at once."""

    def __init__(self, blocs: Blocs, members: Positions) -> None:
        self._blocs, self._members = blocs, members
        cells = blocs.by_company[:, members].tocoo()
        order = np.lexsort((cells.row, cells.data, cells.col))
        self._holder, self._company, self._stake = (
            cells.row[order],
            cells.col[order],
            cells.data[order],
        )
        self._index = pd.Index(members)

    def choose(self) -> Positions:
        blocs, size = self._blocs, len(self._members)
        bloc = blocs.top[self._holder]
        totals = csr_array((self._stake, (self._company, bloc)), shape=(size, len(blocs.top)))
        blocs.votes[self._members] = most = np.maximum.reduceat(totals.data, totals.indptr[:-1])
        company = np.repeat(np.arange(size), np.diff(totals.indptr))
        leads, best = most[company] - totals.data <= TIE, np.full(size, NONE)
        best[company[leads]] = totals.indices[leads]
        best[(np.bincount(company, leads) > 1) | (most < blocs.least)] = NONE
        is_in, largest = np.flatnonzero(bloc == best[self._company]), np.full(size, NONE)
        np.maximum.at(largest, self._company[is_in], is_in)
        via = blocs.via[self._members]
        via = np.where((via != NONE) & (blocs.top[via] == best), via, self._holder[largest])
        return np.where(best == NONE, NONE, via)

    def follow(self) -> list[Positions]:
        blocs, members, size = self._blocs, self._members, len(self._members)
        via = blocs.via[members]
        above = self._index.get_indexer(pd.Index(via))
        below = np.flatnonzero(above >= 0)
        graph = csr_array((np.ones(len(below), bool), (below, above[below])), shape=(size, size))
        tree, cycle = (
            connected_components(graph, connection=each)[1] for each in ("weak", "strong")
        )
        # Each tree ends in a member with no bloc, in a holder outside the ring, or in a cycle.
        end, top = np.flatnonzero(above < 0), np.full(size, NONE)
        top[tree[end]] = np.where(via[end] == NONE, members[end], blocs.top[via[end]])
        circling = np.flatnonzero(np.bincount(cycle)[cycle] > 1)
        held = self._stake[self._holder == via[self._company]][np.cumsum(via != NONE)[circling] - 1]
        circling = circling[np.lexsort((members[circling], held, tree[circling]))]
        trees, first = np.unique(tree[circling], return_index=True)
        top[trees] = members[circling[first]]
        blocs.top[members] = top[tree]
        return np.split(members[circling], first)[1:]
