"""Warnings of two spellings of one name, where keeping them apart may give a wrong answer."""

import numpy as np

from ndmdnd_jax.control.stakes import Positions
from ndmdnd_jax.network.holdings import looks_like_holdings
from ndmdnd_jax.network.network import Network, edges_of, facts_of
from ndmdnd_jax.network.twins import likely_twins
from ndmdnd_jax.support.notes import Notes, way_out
from ndmdnd_jax.support.text import counted, quoted

# A node with this many edges weighs on the blocks, and its second spelling can pass for a finding.
_BUSY = 5


def mention_spellings(network: Network, notes: Notes) -> None:
    """They break a chain if either is held, and split a stake if both hold one company."""
    own, other = _twins(network)
    if len(own):
        _mention(network, own, other, _changes_owners(network, own, other), "owners", notes)


def mention_busy_spellings(network: Network, notes: Notes) -> None:
    """For a fit, unless the names were joined: those that are left are too doubtful to warn of."""
    if facts_of(network).spellings is not None or not looks_like_holdings(network):
        return
    own, other = _twins(network)
    if len(own):
        degree = np.bincount(np.concatenate(edges_of(network)[:2]), minlength=network.num_nodes)
        _mention(network, own, other, degree[own] + degree[other] >= _BUSY, "blocks", notes)


def _twins(network: Network) -> tuple[Positions, Positions]:
    twins, names = likely_twins(network), network.nodes.astype(str)
    own, other = (names.get_indexer(twins[column]) for column in ("name", "new_name"))
    return own[other >= 0], other[other >= 0]


def _changes_owners(network: Network, own: Positions, other: Positions) -> np.ndarray:
    merged, size = np.arange(network.num_nodes), network.num_nodes
    merged[own] = other
    source, target, _ = edges_of(network)
    pairs, count = np.unique(merged[source] * size + target, return_counts=True)
    return np.isin(other, merged[target]) | np.isin(other, pairs[count > 1] // size)


def _mention(
    network: Network, own: Positions, other: Positions, matters: np.ndarray, what: str, notes: Notes
) -> None:
    if not matters.any():
        return
    first, names = matters.argmax(), network.nodes
    if facts_of(network).spellings is None:
        advice = way_out("To join those that are sure as you read the file", rename="auto")
    else:
        advice = "If they are one, which is not sure, say so with rename= (--rename)."
    notes.caution(
        f"{counted(int(matters.sum()), 'name')} may be another spelling of a party, such as "
        f"{quoted(names[own[first]])} for {quoted(names[other[first]])}. They were kept "
        f"apart, so some {what} may be wrong.",
        advice,
    )
