"""Nominees, custodians and brokers, who hold shares for clients whom a register does not name."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.lookup import known_positions
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.network.parties import are_brokers, are_nominees

# A broker may also be a parent. With this many holdings it holds for clients.
_LEAST_OF_A_BROKER = 10
# Where a register lists nominees, so is a holder on this share of the companies' lists.
_FEWEST_NAMED, _LEAST_REACH, _LEAST_HOLDINGS = 3, 0.15, 50


def find_nominees(network: Network) -> NDArray[np.bool_]:
    """[nodes] the holders that are nominees, by their names and by how widely they hold."""
    holds, held = (np.bincount(end, minlength=network.num_nodes) for end in edges_of(network)[:2])
    found, many = are_nominees(network.nodes) & (holds > 0), holds >= _LEAST_OF_A_BROKER
    is_everywhere = holds >= max(_LEAST_REACH * np.count_nonzero(held), _LEAST_HOLDINGS)
    if found.sum() >= _FEWEST_NAMED:
        found |= is_everywhere
    found[many] |= are_brokers(network.nodes[many])
    return found


def chosen_nominees(network: Network, nominees: Any) -> NDArray[np.bool_]:
    """By the option `nominees`: None, "auto" or names."""
    if isinstance(nominees, str) and nominees == "auto":
        return find_nominees(network)
    chosen = np.zeros(network.num_nodes, bool)
    if nominees is not None:
        chosen[known_positions(network.nodes, nominees, "nominees")] = True
    return chosen
