"""A network's stakes and what follows from them, by position. The tables and the report name it."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.control.controllers import Control, find_control
from ndmdnd_jax.control.integrated import Integrator
from ndmdnd_jax.control.nominees import is_nominee
from ndmdnd_jax.control.rings import find_rings, keeping, rows_of
from ndmdnd_jax.control.stakes import read_stakes
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import listed

# Stakes of 0.1, 0.2 and 0.2 are exactly half, whatever their sum rounds to.
_TIE = 1e-12


class Analysis:
    """`matrix[i, j]` is the fraction of j that i holds. Control takes more votes than `enough`.

    The stakes of a node that is marked as a `nominee` count as those of unknown owners.
    """

    def __init__(
        self,
        network: Network,
        unit: str | None,
        threshold: float = 0.5,
        inclusive: bool = False,
        nominee: NDArray[np.bool_] | None = None,
    ) -> None:
        self.nodes, self.notes = network.nodes, Notes()
        self.matrix, self.unit = read_stakes(network, unit, self.notes)
        if nominee is not None:
            self.matrix = keeping(self.matrix, ~nominee[rows_of(self.matrix)])
        self.rings = find_rings(self.matrix)
        self.enough = max(threshold + (-_TIE if inclusive else _TIE), 0)
        if self.rings.closed.any():
            self.notes.caution(
                "A closed ring has no outside holder, so each member is taken to own all of the "
                f"others, and all that they hold: {listed(self.nodes[self.rings.closed], 3)}."
            )
        self._note_nominees()

    @cached_property
    def integrator(self) -> Integrator:
        return Integrator(self.matrix, self.rings)

    @cached_property
    def control(self) -> Control:
        return find_control(self.matrix, self.rings, self.enough)

    def _note_nominees(self) -> None:
        """Registers list the holder of record, and the largest groups can be mere accounts."""
        parents = rows_of(self.matrix)[self.matrix.data > self.enough]
        parents, count = np.unique(parents, return_counts=True)
        names = self.nodes[parents[np.argsort(-count, kind="stable")]].tolist()
        if nominees := [name for name in names if is_nominee(name)]:
            self.notes.note(
                "Nominees and custodians hold shares for clients whom the data does not name, so "
                f"their control is only on paper. By their names, these are: {listed(nominees, 3)}."
            )
