"""Which links a register could have: a stake needs room, and a holder that lacks it so far."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.control.stakes import stake_unit
from ndmdnd_jax.network.holdings import OUTSTANDING, looks_like_holdings
from ndmdnd_jax.network.network import Network, attributes_of, edges_of, facts_of
from ndmdnd_jax.network.twins import likely_parties
from ndmdnd_jax.network.units import WHOLES
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions

Floats = NDArray[np.float64]


def unit_of_stakes(network: Network) -> str | None:
    """None unless the weights are parts of companies. Weights that are all 1 may be mere links."""
    if not looks_like_holdings(network) or (edges_of(network).weight == 1).all():
        return None
    return stake_unit(network)


def wholes(network: Network, unit: str) -> Floats:
    """[nodes + 1] the weight of all of each company, which is infinite if unknown."""
    if unit in WHOLES:
        return np.full(network.num_nodes + 1, float(WHOLES[unit]))
    shares = attributes_of(network)[OUTSTANDING].to_numpy(float, na_value=np.nan)
    return np.append(np.where(shares > 0, shares, np.inf), [np.inf])


class Possible:
    """`left` is the room in each company, in the weights' unit. It is infinite but for stakes."""

    def __init__(self, edge_set: EdgeSet, unit: str | None) -> None:
        network, self._edge_set, self.unit = edge_set.network, edge_set, unit
        (_, company, weight), least = edges_of(network), facts_of(network).least
        self._taken = np.nan_to_num(weight if least is None else least)
        self.left = np.full(network.num_nodes + 1, np.inf)
        if unit is not None:
            self.left = wholes(network, unit) - np.bincount(company, self._taken, len(self.left))
        # A register lists no stake below some size, so a smaller room is none.
        self._smallest = np.fmin.reduce(weight, initial=np.inf) if unit else 0.0

    def room(self, source: Positions, target: Positions) -> Floats:
        """The most that each pair's stake could be. An observed one may keep what it has."""
        edge = self._edge_set.find(source, target)
        return np.maximum((self.left[target] + self._taken[edge] * (edge >= 0)).round(10), 0)

    def __call__(self, source: Positions, target: Positions) -> NDArray[np.bool_]:
        """Whether each absent pair is worth offering."""
        is_open = self.left[target].round(10) >= self._smallest
        if (party := self._parties) is not None:
            held = self._edge_set.keys(
                *(party[end] for end in edges_of(self._edge_set.network)[:2])
            )
            is_open &= ~np.isin(self._edge_set.keys(party[source], party[target]), held)
            is_open &= party[source] != party[target]
        return np.asarray(is_open)

    @cached_property
    def _parties(self) -> Positions | None:
        network = self._edge_set.network
        if not looks_like_holdings(network):
            return None
        party = likely_parties(network)
        return party if (party != np.arange(len(party))).any() else None
