"""Control: a node controls a company if it and the companies that it controls hold enough of it."""

from collections.abc import Collection, Container
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ndmdnd_jax.control.integrated import MOST_ROWS
from ndmdnd_jax.control.rings import Rings, keeping
from ndmdnd_jax.control.stakes import Floats, Positions
from ndmdnd_jax.support.errors import InputError


class Control(NamedTuple):
    """An entry for each company and each top that controls it, in the order of taking control."""

    company: Positions
    top: Positions
    votes: Floats
    rings: dict[int, Positions]  # for a top that is controlled in turn, all who control it


def find_control(matrix: csr_array, rings: Rings, enough: float) -> Control:
    """Whoever controls a node controls all that it does, so only uncontrolled nodes are followed.

    Holders come first. Within a ring the order is random, as a fixed one could climb a long chain
    and follow it down again at every step.
    """
    search, direct = Search(matrix, enough), keeping(matrix, matrix.data > enough)
    size = matrix.shape[0]
    starts = np.random.default_rng(0).permutation(np.flatnonzero(np.diff(direct.indptr)))
    has_parent = np.bincount(direct.indices, minlength=size) > 0
    starts = starts[np.lexsort((has_parent[starts], rings.label[starts]))]
    groups: dict[int, tuple[list[int], list[float]]] = {}
    controlled, count = bytearray(size), 0
    for start in starts.tolist():
        if controlled[start]:
            continue
        companies, votes = search.group([start])
        for company in companies:
            controlled[company] = True
            if company in groups:
                count -= len(groups.pop(company)[0])
        groups[start] = companies, [votes[company] for company in companies]
        if (count := count + len(companies)) > MOST_ROWS:
            raise InputError(
                f"At this threshold, companies have over {MOST_ROWS:,} controllers in all. "
                "Raise threshold (--threshold)."
            )
    return Control(
        np.array([each for companies, _ in groups.values() for each in companies], np.intp),
        np.repeat(np.array(list(groups), np.intp), [len(each) for each, _ in groups.values()]),
        np.minimum([each for _, votes in groups.values() for each in votes], 1.0),
        {
            top: search.ring(top, group, rings)
            for top, (group, _) in groups.items()
            if controlled[top]
        },
    )


class Search:
    """Follows control down from one node at a time."""

    def __init__(self, matrix: csr_array, enough: float) -> None:
        self._enough = enough
        # A memoryview gives Python numbers as fast as a list does, and copies nothing.
        self._starts, self._companies = matrix.indptr.data, matrix.indices.data
        self._stakes = matrix.data.data

    def group(
        self, tops: Collection[int], until: Container[int] = ()
    ) -> tuple[list[int], dict[int, float]]:
        """What `tops` control together, and their votes. Stop on taking one of `until`."""
        starts, companies, stakes, enough = (
            self._starts,
            self._companies,
            self._stakes,
            self._enough,
        )
        taken: list[int] = []
        votes: dict[int, float] = {}
        voters = list(tops)
        for holder in voters:
            for entry in range(starts[holder], starts[holder + 1]):
                company = companies[entry]
                before = votes.get(company, 0.0)
                votes[company] = after = before + stakes[entry]
                if before <= enough < after:
                    taken.append(company)
                    if company in until:
                        return taken, votes
                    if company not in tops:
                        voters.append(company)
        return taken, votes

    def ring(self, top: int, group: list[int], rings: Rings) -> Positions:
        """The members of a group that control its top, and so one another."""
        near = [each for each in group if rings.label[each] == rings.label[top]]
        members, outside = {top}, set[int]()
        for start in np.random.default_rng(0).permutation(near).tolist():
            if start in members or start in outside:
                continue
            taken, _ = self.group([start], members)
            if taken and taken[-1] in members:
                members.add(start)
            else:
                outside.update(taken)
        return np.array(sorted(members), np.intp)
