"""Whether a network is one of holdings. This chooses words, and changes no result."""

import re

import numpy as np

from ndmdnd_jax.network.network import Network, edges_of, notes_of, unit_of
from ndmdnd_jax.network.tables import vocabulary

_HOLDER_COLUMNS = {"holder", "shareholder", "stockholder", "owner", "investor", "fund"}


def looks_like_holdings(network: Network) -> bool:
    return network.directed and (_came_from_holders(network) or _has_shape_of_holdings(network))


def _came_from_holders(network: Network) -> bool:
    """Whether the reader's notes name a source column such as "Shareholder"."""
    found = re.search(r"column (.*) as the source", "\n".join(notes_of(network)))
    return bool(found and _HOLDER_COLUMNS.intersection(vocabulary.words(found[1])))


def _has_shape_of_holdings(network: Network) -> bool:
    """The weights are stakes with a majority among them, or else most edges come from nodes that
    receive none, and the weights are stakes or large amounts."""
    source, target, weight = edges_of(network)
    known = weight[~np.isnan(weight)]
    if not len(known):
        return False
    received = np.bincount(target, np.nan_to_num(weight))
    # Filings overlap and round, so a few companies are more than wholly owned.
    may_be_percent = unit_of(network) == "percent" or (known % 1 > 0).any()
    stakes = may_be_percent and np.mean(received[target] <= 101) >= 0.9
    if np.isin(source, target).mean() > 0.5:
        return bool(stakes and 50 < known.max() <= 100)
    return bool(stakes or np.median(known) >= 10_000)
