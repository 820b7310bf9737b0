"""The other names by which a node may be asked for: its spellings, and an id such as a ticker."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.joining import same_parties, shared_cores
from ndmdnd_jax.network.network import Network, facts_of
from ndmdnd_jax.network.parsing import parsed


def spellings_of(network: Network) -> pd.Series:
    """By each name that was joined to a node, that node's position."""
    if (table := facts_of(network).spellings) is None:
        return pd.Series([], pd.Index([], dtype=str), np.intp)
    position = network.nodes.astype(str).get_indexer(pd.Index(table["new_name"]))
    return pd.Series(position, pd.Index(table["name"], dtype=str))


def ids_of(network: Network) -> pd.Series:
    """By each id that only one node has, that node's position."""
    if (ids := facts_of(network).ids) is None or pd.api.types.is_integer_dtype(network.nodes):
        return pd.Series([], pd.Index([], dtype=str), np.intp)
    written = pd.Index(ids.astype(str).str.replace(r"^[^\t]*\t", "", regex=True), dtype=str)
    found = pd.Series(network.nodes.get_indexer(ids.index), written)
    return found[(found >= 0) & ~written.duplicated(keep=False)]


def by_spelling(network: Network, names: list[str]) -> NDArray[np.intp]:
    """The position of the node that each name is a spelling of, or -1.

    Only a network whose names were joined has spellings. It takes those too that the input lacked.
    """
    aliases = spellings_of(network)
    found = aliases.reindex(names, fill_value=-1).to_numpy(np.intp, copy=True)
    if facts_of(network).spellings is None or not len(asked := np.flatnonzero(found < 0)):
        return found
    known = network.nodes.astype(str).append(aliases.index)
    node = np.r_[np.arange(network.num_nodes), aliases.to_numpy()]
    texts = known.append(pd.Index([names[at] for at in asked], dtype=str))
    party = same_parties(table := parsed(texts), shared_cores(texts, table))
    # A party's first name is a known one if it has any. It must not have those of two nodes.
    is_split = np.bincount(party[: len(known)], node != node[party[: len(known)]], len(texts)) > 0
    own = party[len(known) :]
    is_found = (own < len(known)) & ~is_split[own]
    found[asked[is_found]] = node[own[is_found]]
    return found
