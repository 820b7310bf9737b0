"""Companies whose control hangs on a stake that is only known as a range, or not at all.

A holder does best where its own stakes, and those of all that it comes to control, stand at the top
of their ranges. But no stake grows past what no one else is known to hold.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ndmdnd_jax.control.controllers import Control
from ndmdnd_jax.control.ranges import Ranges
from ndmdnd_jax.control.stakes import SLACK, Floats, Positions
from ndmdnd_jax.network.network import Network, edges_of

# Where most stakes are unknown, nearly every holder may control nearly every company.
_MOST_FOLLOWED = 2_000_000


class Undecided(NamedTuple):
    """An entry for each company, and each top that may control it but is not known to."""

    company: Positions
    top: Positions
    least: Floats
    most: Floats
    is_whole: bool = True  # False if only the direct cases are listed for some tops


class OpenStakes:
    """`votes` are those that are sure, and `control` is what follows from them."""

    def __init__(
        self,
        network: Network,
        ranges: Ranges,
        counted: NDArray[np.bool_],
        votes: csr_array,
        control: Control,
        enough: float,
    ) -> None:
        holder, company, _ = edges_of(network)
        size, self._votes, self._enough = network.num_nodes, votes, enough
        # Votes are fractions of the shares that the company does not hold itself.
        voting = np.maximum(
            1 - np.bincount(company, ranges.sure * (holder == company), size), SLACK
        )
        self._free = np.maximum(1 - np.bincount(company, ranges.sure, size), 0) / voting
        growth = np.minimum(ranges.most - ranges.sure, 1) / voting[company]
        self._growth = csr_array(
            (growth[counted], (holder[counted], company[counted])), votes.shape
        )
        # [tops, nodes] each top with what it controls. In a ring, the top is controlled too.
        tops = np.union1d(np.setdiff1d(np.arange(size), control.company), control.top)
        members = np.r_[tops, control.top], np.r_[tops, control.company]
        self._groups = csr_array((np.ones(len(members[0])), members), votes.shape).sign()

    @cached_property
    def direct(self) -> Undecided:
        """The cases in which the open stakes are a top's own, or those of its sure companies."""
        growth = (self._groups @ self._growth).tocoo()
        top, company = growth.row.astype(np.intp), growth.col.astype(np.intp)
        least = (self._groups @ self._votes)[top, company] if len(top) else np.zeros(0)
        most = least + np.minimum(growth.data, self._free[company])
        is_open = (least <= self._enough) & (most > self._enough) & (top != company)
        return Undecided(company[is_open], top[is_open], least[is_open], most[is_open])

    @cached_property
    def through_chains(self) -> Undecided:
        """All cases, unless they are too many. Only a top with a direct one can have others."""
        rows: list[tuple[int, int, float, float]] = []
        is_left = np.zeros(len(self.direct.top), bool)
        for top in np.unique(self.direct.top).tolist():
            if len(rows) > _MOST_FOLLOWED:
                is_left = self.direct.top >= top
                break
            rows += self._within_reach(top)
        table = np.vstack([np.reshape(rows, (-1, 4)), np.column_stack(self.direct[:4])[is_left]])
        company, top, least, most = table[np.lexsort((table[:, 1], table[:, 0]))].T
        return Undecided(
            company.astype(np.intp), top.astype(np.intp), least, most, not is_left.any()
        )

    def _within_reach(self, top: int) -> Iterator[tuple[int, int, float, float]]:
        voters = [member for member, _ in _row(self._groups, top)]
        num_sure, taken = len(voters), set(voters)
        least: dict[int, float] = {}
        votes: dict[int, float] = {}
        growth: dict[int, float] = {}

        def most(company: int) -> float:
            return votes.get(company, 0) + min(growth.get(company, 0), self._free[company])

        for at, holder in enumerate(voters):
            for matrix, total in ((self._votes, votes), (self._growth, growth)):
                for company, stake in _row(matrix, holder):
                    total[company] = total.get(company, 0) + stake
                    if company not in taken and most(company) > self._enough:
                        taken.add(company)
                        voters.append(company)
            if at == num_sure - 1:
                least = votes.copy()
        return ((each, top, least.get(each, 0), min(most(each), 1)) for each in voters[num_sure:])


def _row(matrix: csr_array, row: int) -> Iterator[tuple[int, float]]:
    part = slice(*matrix.indptr[row : row + 2])
    return zip(matrix.indices[part].tolist(), matrix.data[part].tolist(), strict=True)
