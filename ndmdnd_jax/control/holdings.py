"""What follows from a matrix of stakes, by position. Each answer is worked out on first use."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ndmdnd_jax.control.blocs import NONE, Blocs
from ndmdnd_jax.control.controllers import Control, find_control
from ndmdnd_jax.control.heads import Heads, find_heads
from ndmdnd_jax.control.integrated import Integrator
from ndmdnd_jax.control.rings import Rings, find_rings
from ndmdnd_jax.control.stakes import TIE, Positions
from ndmdnd_jax.control.together import under_parties
from ndmdnd_jax.support.text import joined_names

# The usual line in studies of corporate control, since La Porta, Lopez-de-Silanes and Shleifer.
LEAST_BLOC = 0.2


class Holdings:
    """`matrix[i, j]` is the fraction of j that i holds, and `votes` its say: see `Stakes`.

    Control takes more votes than `enough`. A node `is_held` even if its holders are in no matrix.
    """

    def __init__(
        self,
        nodes: pd.Index,
        matrix: csr_array,
        votes: csr_array,
        enough: float,
        is_held: NDArray[np.bool_],
    ) -> None:
        self.nodes, self.matrix, self.votes = nodes, matrix, votes
        self.enough, self.is_held = enough, is_held

    @cached_property
    def rings(self) -> Rings:
        return find_rings(self.matrix)

    @cached_property
    def integrator(self) -> Integrator:
        return Integrator(self.matrix, self.rings)

    @cached_property
    def control(self) -> Control:
        return find_control(self.votes, self.rings, self.enough)

    @cached_property
    def heads(self) -> Heads:
        return self.heads_at(LEAST_BLOC)

    def heads_at(self, least: float) -> Heads:
        return find_heads(self.votes, self.rings, least)

    @cached_property
    def is_owner(self) -> NDArray[np.bool_]:
        """[nodes] who holds, and has no holder of its own: not even one whose stake is unknown."""
        return np.asarray(~self.is_held & (np.diff(self.matrix.indptr) > 0))

    def names_of(self, tops: Positions, rings: dict[int, Positions]) -> pd.Index:
        """A top that stands for a ring is named after all its members."""
        distinct, which = np.unique(tops, return_inverse=True)
        names = self.nodes[distinct].tolist()
        for at in np.flatnonzero(np.isin(distinct, list(rings))).tolist():
            names[at] = joined_names(self.nodes[rings[int(distinct[at])]].tolist())
        return pd.Index(names)[which]


class WithParties(Holdings):
    """Each party of holders who act as one is a node that holds all of its members.

    That holding is no real one. So a member's own controller and head come from its real holders.
    """

    def __init__(self, real: Holdings, parties: dict[Any, Positions]) -> None:
        new = [name for name in parties if name not in real.nodes]
        nodes = real.nodes.append(pd.Index(new, dtype=object)) if new else real.nodes
        self.parties = {int(nodes.get_loc(name)): its for name, its in parties.items()}  # type: ignore[arg-type]
        matrix, votes = (
            under_parties(each, len(nodes), self.parties.items())
            for each in (real.matrix, real.votes)
        )
        self.members = np.concatenate(list(parties.values()))
        is_held = np.r_[real.is_held, np.zeros(len(new), bool)]
        is_held[self.members], is_held[list(self.parties)] = True, False
        super().__init__(nodes, matrix, votes, real.enough, is_held)
        self._real = real.votes

    @cached_property
    def control(self) -> Control:
        company, top, votes, rings = find_control(self.votes, self.rings, self.enough)
        tops = np.arange(len(self.nodes))
        tops[company] = top
        member, via, its_votes = self._of_members(tops, self.enough + TIE)
        kept, found = ~np.isin(company, self.members), via != NONE
        return Control(
            np.r_[company[kept], member[found]],
            np.r_[top[kept], tops[via[found]]],
            np.r_[votes[kept], its_votes[found]],
            rings,
        )

    def heads_at(self, least: float) -> Heads:
        heads = super().heads_at(least)
        member, via, votes = self._of_members(tops := heads.top, least)
        heads.head[self.members], heads.votes[self.members] = NONE, 0
        heads.head[member], heads.votes[member] = np.where(via == NONE, NONE, tops[via]), votes
        return heads

    def _of_members(self, tops: Positions, least: float) -> tuple[np.ndarray, ...]:
        """The members that have holders, each with its `via` and its votes: see `Heads`."""
        blocs = Blocs(self._real, least, tops)
        members = np.intersect1d(self.members, self._real.indices)
        via = np.array([blocs.choose(each) for each in members.tolist()], np.intp)
        via[(via != NONE) & (tops[via] == members)] = NONE
        return members, via, np.minimum(blocs.votes[members], 1)
