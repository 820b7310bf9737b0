"""Heads: a company follows the largest voting bloc in it, and a bloc is a head with its followers.

Holders are settled before their companies. In a ring no company can go first. So all start alone,
and then all choose again together, round by round, until none would choose another bloc.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ndmdnd_jax.control.blocs import NONE, Blocs, LargeRing, SmallRing
from ndmdnd_jax.control.rings import Rings
from ndmdnd_jax.control.stakes import TIE, Floats, Positions

# Most rings settle in two or three rounds, and random ones of 100,000 companies in up to 28.
_FREE_ROUNDS = 30
_LARGE_RING = 300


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
    blocs, cycles = Blocs(votes, least, np.arange(votes.shape[0])), {}
    held = np.flatnonzero(np.bincount(votes.indices, minlength=votes.shape[0]))
    held = held[np.argsort(rings.label[held], kind="stable")]
    companies, sizes, at = held.tolist(), rings.size[held].tolist(), 0
    while at < len(companies):
        if sizes[at] == 1:
            blocs.settle(companies[at])
        else:
            for cycle in _settle_ring(blocs, held[at : at + sizes[at]]):
                cycles[int(blocs.top[cycle[0]])] = cycle
        at += sizes[at]
    head = np.where(blocs.via == NONE, NONE, blocs.top)
    return Heads(head, np.minimum(blocs.votes, 1), blocs.via, cycles)


def _settle_ring(blocs: Blocs, members: Positions) -> list[Positions]:
    ring = (SmallRing if len(members) < _LARGE_RING else LargeRing)(blocs, members)
    via, cycles = blocs.via[members], []
    stopped = np.zeros(len(members), bool)
    for number in range(2 * _FREE_ROUNDS + 1):
        wanted = ring.choose()
        if number >= _FREE_ROUNDS:
            # Those that would still lose or swap their bloc get none, as in a tie.
            stopped |= (wanted != via) & (via != NONE)
            wanted[stopped] = NONE
        if wanted.tolist() == via.tolist():
            break
        blocs.via[members] = via = wanted
        cycles = ring.follow()
    return cycles
