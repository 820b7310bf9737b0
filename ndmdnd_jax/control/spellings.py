"""Two spellings of one name, where keeping them apart may give a wrong owner."""

import numpy as np

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.network.twins import likely_twins
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import counted, quoted


def mention_spellings(network: Network, notes: Notes) -> None:
    """They break a chain if either is held, and split a stake if both hold one company."""
    twins, names = likely_twins(network), network.nodes.astype(str)
    own, other = (names.get_indexer(twins[column]) for column in ("name", "new_name"))
    own, other = own[other >= 0], other[other >= 0]
    if not len(own):
        return
    merged = np.arange(len(names))
    merged[own] = other
    source, target, _ = edges_of(network)
    pairs, count = np.unique(merged[source] * len(names) + target, return_counts=True)
    matters = np.isin(other, merged[target]) | np.isin(other, pairs[count > 1] // len(names))
    if matters.any():
        first = matters.argmax()
        notes.caution(
            f"{counted(int(matters.sum()), 'name')} may be another spelling of a party, such as "
            f"{quoted(names[own[first]])} for {quoted(names[other[first]])}. They were kept "
            "apart, so some owners may be wrong.",
            "List them with `ndmdnd info FILE --twins twins.csv`, and merge them with rename= "
            "(--rename).",
        )
