"""Nominees, custodians and brokers, who hold shares for clients whom a register does not name."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.accounts import ACCOUNT, clients_of
from ndmdnd_jax.network.lookup import known_positions
from ndmdnd_jax.network.network import Network, attributes_of, edges_of, facts_of, unit_of
from ndmdnd_jax.network.parties import are_banks, are_brokers, are_nominees, are_private_banks
from ndmdnd_jax.network.units import WHOLES, scale_of
from ndmdnd_jax.support.vocabulary import says

Mask = NDArray[np.bool_]

# A broker may also be a parent. With this many holdings it holds for clients.
_LEAST_OF_A_BROKER = 10
# Where a register lists nominees, so is a holder on this share of the companies' lists.
_FEWEST_NAMED, _LEAST_REACH, _LEAST_HOLDINGS = 3, 0.15, 50
_TYPE = "type kind class classification category role typ art tipo jenis 类型 類型 性质 类别 구분"


def find_nominees(network: Network) -> Mask:
    """[nodes] the holders that are nominees, by their names and types, and how widely they hold."""
    names = network.nodes
    holds, held = (np.bincount(end, minlength=network.num_nodes) for end in edges_of(network)[:2])
    found, is_broker = are_nominees(names) & (holds > 0), are_brokers(names)
    is_everywhere = holds >= max(_LEAST_REACH * np.count_nonzero(held), _LEAST_HOLDINGS)
    if found.sum() >= _FEWEST_NAMED:
        found |= is_everywhere
    found |= is_broker & (holds >= _LEAST_OF_A_BROKER)
    keeps, is_bank = are_private_banks(names), are_banks(names)
    # A register may give a client the type of its bank. Such a client seldom has two stakes.
    is_client = _are_clients(network)
    for types in _columns_of_types(network):
        found |= are_nominees(types) & ~is_client
        is_typed = (are_private_banks(types) | are_brokers(types)) & ~is_client
        keeps |= is_typed & (is_bank | is_broker | (holds > 1))
    if keeps.any():
        found |= keeps & ~_own_a_bank(network, is_bank)
    found &= holds > 0
    found[np.flatnonzero(found)[clients_of(names[found].astype(str)).index.astype(int)]] = False
    return found


def _columns_of_types(network: Network) -> list[pd.Index]:
    """An attribute such as "sector" may say "Securities" of a company that holds for itself."""
    columns = attributes_of(network).select_dtypes(exclude="number").items()
    return [pd.Index(cells.fillna("")) for name, cells in columns if says(str(name), _TYPE)]


def _own_a_bank(network: Network, is_bank: Mask) -> Mask:
    """A bank's majority in another bank is its own: no supervisor lets a client hide there."""
    holder, company, weight = edges_of(network)
    weight, unit = np.nan_to_num(weight), str(unit_of(network))
    whole = np.bincount(company, weight)[company]
    if unit != "shares":
        whole[:] = WHOLES.get(unit) or WHOLES[scale_of(weight, company)]
    return np.bincount(holder, is_bank[company] & (weight > whole / 2), network.num_nodes) > 0


def _are_clients(network: Network) -> Mask:
    if (joined := facts_of(network).spellings) is None:
        return np.zeros(network.num_nodes, bool)
    return network.nodes.isin(joined["new_name"][joined["reason"] == ACCOUNT])


def chosen_nominees(network: Network, nominees: Any) -> Mask:
    """By the option `nominees`: None, "auto" or names."""
    if isinstance(nominees, str) and nominees == "auto":
        return find_nominees(network)
    chosen = np.zeros(network.num_nodes, bool)
    if nominees is not None:
        chosen[known_positions(network, nominees, "nominees")] = True
    return chosen
