"""A network's stakes and what follows from them, by position. The tables and the report name it."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.control.holdings import Holdings, WithParties
from ndmdnd_jax.control.nominees import chosen_nominees, find_nominees
from ndmdnd_jax.control.rings import keeping, rows_of
from ndmdnd_jax.control.stakes import TIE, Positions, read_stakes
from ndmdnd_jax.control.undecided import OpenStakes, Undecided
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.network.parties import are_classes, are_remainders
from ndmdnd_jax.support.notes import Notes, way_out
from ndmdnd_jax.support.text import counted, listed


class Analysis(Holdings):
    """The stakes of a `nominee`, and of a name such as "Free float", are those of unknown owners,
    and are in neither matrix. They are in `listed`.
    """

    def __init__(
        self,
        network: Network,
        unit: str | None,
        threshold: float = 0.5,
        inclusive: bool = False,
        nominees: Any = None,
        parties: dict[Any, Positions] | None = None,
    ) -> None:
        self.network, self.notes, self.parties = network, Notes(), parties or {}
        self.listed, votes, self.unit, self.ranges = read_stakes(network, unit, self.notes)
        source, target, _ = edges_of(network)
        is_held = np.bincount(target[source != target], minlength=network.num_nodes) > 0
        enough = max(threshold + (-TIE if inclusive else TIE), 0)
        super().__init__(network.nodes, self.listed, votes, enough, is_held)
        # An account that is said to act with a party holds for that party.
        is_free = np.ones(network.num_nodes, bool)
        for members in self.parties.values():
            is_free[members] = False
        self.nominee = chosen_nominees(network, nominees) & is_free
        remainder = are_remainders(self.nodes) & ~is_held & is_free
        self._note_stand_ins(remainder, nominees)
        if (classes := are_classes(self.nodes) & ~is_held & is_free).any():
            self.notes.caution(
                f"A name such as {listed(self.nodes[classes], 3)} stands for many holders, who "
                "differ from company to company. Their stakes count as those of unknown owners.",
                "If it is one holder, give it a name of its own with rename= (--rename).",
            )
        self.stands_in = self.nominee | remainder | classes
        if self.stands_in.any():
            kept = ~self.stands_in[rows_of(self.matrix)]
            self.matrix, self.votes = keeping(self.matrix, kept), keeping(self.votes, kept)
        if self.rings.closed.any():
            self.notes.caution(
                "A closed ring has no outside holder, so each member is taken to own all of the "
                f"others, and all that they hold: {listed(self.nodes[self.rings.closed], 3)}."
            )
        if self._open_stakes and len(open_cases := np.unique(self._open_stakes.direct.company)):
            self.notes.caution(
                "A range or an unknown stake leaves it undecided who controls "
                f"{listed(self.nodes[open_cases], 3)}. The table undecided has who may."
            )

    @cached_property
    def joint(self) -> Holdings:
        """With the holders who act together as one."""
        return WithParties(self, self.parties) if self.parties else self

    @property
    def undecided(self) -> Undecided:
        if self._open_stakes is None:
            return Undecided(*np.zeros((2, 0), np.intp), *np.zeros((2, 0)))
        return self._open_stakes.through_chains

    @cached_property
    def _open_stakes(self) -> OpenStakes | None:
        (holder, company, _), ranges = edges_of(self.network), self.ranges
        is_open = (ranges.most > ranges.sure) & (holder != company) & ~self.stands_in[holder]
        if not is_open.any():
            return None
        return OpenStakes(self.network, ranges, is_open, self.votes, self.control, self.enough)

    def _note_stand_ins(self, remainder: NDArray[np.bool_], nominees: Any) -> None:
        if remainder.any():
            self.notes.note(
                f"Took {listed(self.nodes[remainder], 3)} as many unknown holders, and not as one."
            )
        if self.nominee.any():
            self.notes.note(self.on_nominees())
        elif nominees is None:
            # Registers list the holder of record, and the largest groups can be mere accounts.
            parents = rows_of(self.votes)[self.votes.data > self.enough]
            count = np.bincount(parents, minlength=len(self.nodes)) * find_nominees(self.network)
            if count.any():
                names = self.nodes[np.argsort(-count, kind="stable")[: np.count_nonzero(count)]]
                self.notes.note(
                    "Nominees and custodians hold shares for clients whom the data does not name, "
                    f"so their control is only on paper. They seem to be: {listed(names, 3)}. "
                    + way_out("To count their stakes as of unknown owners", nominees="auto")
                )

    def on_nominees(self) -> str:
        """Whom it took as nominees, those with most holdings first."""
        holds = np.bincount(edges_of(self.network).source, minlength=len(self.nodes))[self.nominee]
        names = self.nodes[self.nominee][np.argsort(-holds, kind="stable")]
        return (
            f"Took {counted(len(names), 'nominee')} to hold for clients whom the data does not "
            f"name, and counted those stakes as of unknown owners: {listed(names, 50)}."
        )
