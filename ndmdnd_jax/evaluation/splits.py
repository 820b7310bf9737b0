"""Split a network into training edges and pairs to test on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.network import EdgeList, Network, edges_of, from_positions, with_edges
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Pairs, Positions, all_pairs
from ndmdnd_jax.support.errors import InputError

NEGATIVES = ("uniform", "hard")


class Split(NamedTuple):
    """`whole` has the edges of `train` and the held-out `links`, on the same nodes."""

    train: Network
    links: Pairs
    whole: Network

    def against(self, others: Pairs) -> tuple[Pairs, NDArray[np.bool_]]:
        """The links and then `others`, and which of them are links."""
        source, target = (np.concatenate(ends) for ends in zip(self.links, others, strict=True))
        return (source, target), np.arange(len(source)) < len(self.links[0])


def hold_out(network: Network, number: int, rng: np.random.Generator) -> Split:
    """Take out `number` distinct pairs with all their weight. Self-loops stay in training.

    In a network that looks undirected an edge would give its reverse away, so the two go together.
    """
    edges, (source, target, _) = EdgeSet(network), edges_of(network)
    own = np.arange(network.num_edges)
    reverse = edges.find(target, source) if edges.looks_undirected else own
    reverse = np.where(reverse < 0, own, reverse)
    choices = np.flatnonzero((source != target) & (own <= reverse))
    number = max(number * len(choices) // edges.num_links, 1)
    chosen = rng.choice(choices, number, replace=False)
    held = np.zeros(network.num_edges, bool)
    held[chosen] = held[reverse[chosen]] = True
    kept = EdgeList._make(array[~held] for array in edges_of(network))
    return Split(with_edges(network, kept), (source[held], target[held]), network)


def new_links(network: Network, later: Pairs) -> Split:
    """Train on all of `network`, and test on those `later` pairs that it lacks."""
    links = EdgeSet(network).distinct_absent(*later)
    source, target = np.hstack([edges_of(network)[:2], links])
    whole = from_positions(network.nodes, source, target, None, network.directed)
    return Split(network, links, whole)


def non_edges(network: Network, kind: str, most: int, rng: np.random.Generator) -> Pairs:
    """Distinct pairs of different nodes with no edge: all of them, or `most` chosen uniformly.

    "hard" ones join a node that sends an edge to a node that receives one.
    """
    edges = EdgeSet(network)
    senders: Positions = np.arange(network.num_nodes)
    receivers = senders
    if kind == "hard":
        senders, receivers = (
            np.unique(edges_of(network).source),
            np.unique(edges_of(network).target),
        )
        if not network.directed:
            senders = receivers = np.union1d(senders, receivers)
    # Of this many distinct ordered pairs, `most` are left even if the rest are edges, either way.
    enough = 2 * (most + network.num_edges) + network.num_nodes
    if len(senders) * len(receivers) <= enough:
        drawn = all_pairs(senders, receivers)
    else:
        cells = rng.choice(len(senders) * len(receivers), enough, replace=False)
        drawn = senders[cells // len(receivers)], receivers[cells % len(receivers)]
    source, target = edges.distinct_absent(*drawn)
    if not len(source):
        raise InputError(
            f"Every {'sender and receiver' if kind == 'hard' else 'pair of nodes'} has an edge, so "
            "there is no absent link to test on. Drop the lightest edges first."
        )
    chosen = rng.permutation(len(source))[:most]
    return source[chosen], target[chosen]
