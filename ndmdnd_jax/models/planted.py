"""Simulated networks whose blocks are known, for the demo, the tests and the studies."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.network import Network, from_positions
from ndmdnd_jax.support.errors import InputError


class Planted(NamedTuple):
    """A network and each node's true block, by name."""

    network: Network
    labels: pd.Series


class PaperLike(NamedTuple):
    """As `Planted`, with the edges in each block pair and a row per drawn edge."""

    network: Network
    labels: pd.Series
    pair_counts: NDArray[np.int64]
    edges: pd.DataFrame


def planted_network(
    num_blocks: int, num_nodes: int, num_edges: int, seed: int = 0, *, noise: float = 0.02
) -> Planted:
    """Disjoint blocks of equal size, with heavy-tailed degrees.

    `num_edges` edges are drawn and repeats add up to weights. A share `noise` of them ignores the
    blocks. A node that draws no edge stays in the network. One block means no structure.
    """
    if not 1 <= num_blocks <= num_nodes:
        raise InputError("num_blocks must be between 1 and num_nodes.")
    rng = np.random.default_rng(seed)
    blocks = np.arange(num_blocks)
    # The ring gives every block a main partner of its own, so that no two are alike.
    pair_weights = np.zeros((num_blocks, num_blocks))
    pair_weights[blocks, (blocks + 1) % num_blocks] = rng.uniform(0.8, 1.2, num_blocks)
    pair_weights[blocks[::3], blocks[::3]] += 0.8
    senders, partners = blocks[1::2], rng.permutation(num_blocks)[1::2]
    pair_weights[senders, partners] += 0.5 * (senders != partners)
    pair_weights = (1 - noise) * pair_weights / pair_weights.sum() + noise / num_blocks**2
    labels = rng.permutation(num_nodes) % num_blocks
    # The cap keeps one hub from being most of its block.
    activity = np.minimum(1 + rng.pareto(1.8, num_nodes), 30)
    edges = _draw_edges(rng, pair_weights, labels, activity, num_edges)
    return _numbered(edges, labels)


def paper_like_network(seed: int = 0) -> PaperLike:
    """A draw from a sparse block model, of the size of the paper's synthetic network.

    It has 100 nodes in 5 blocks, and edges are drawn until 719 are distinct. The paper does not
    give its generator; this one is set to come near its largest weight, 73, and degree, 61.
    """
    num_blocks, num_nodes, num_distinct = 5, 100, 719
    rng = np.random.default_rng(seed)
    pair_weights = np.zeros((num_blocks, num_blocks))
    pair_weights[[0, 0, 0, 1, 2, 3, 3], [1, 2, 4, 3, 2, 0, 4]] = 1
    labels = np.arange(num_nodes) % num_blocks
    activity = (1.0 + np.arange(num_nodes) // num_blocks) ** -1.38
    edges = _draw_edges(rng, pair_weights, labels, activity, 20 * num_distinct)
    last = edges.drop_duplicates(["source", "target"]).index[num_distinct - 1]
    edges = edges.loc[:last]
    network, named_labels = _numbered(edges, labels)
    pair_counts = np.zeros((num_blocks, num_blocks), np.int64)
    np.add.at(pair_counts, (edges["sender_block"], edges["receiver_block"]), 1)
    names = network.nodes
    edges = edges.assign(source=names[edges["source"]], target=names[edges["target"]])
    return PaperLike(network, named_labels, pair_counts, edges)


_GROUP_SIZES = {
    "Index Fund": 8,
    "Growth Fund": 30,
    "Pension Plan": 25,
    "Resource Fund": 20,
    "Tech Co": 70,
    "Utility Co": 50,
    "Energy Co": 55,
    "Group Affiliate": 24,
}

# Holder, held, the mean number of such holders per company, and the typical stake in percent.
_HOLDINGS = (
    ("Index Fund", "Tech Co", 4, 4.0),
    ("Index Fund", "Utility Co", 3, 4.0),
    ("Index Fund", "Energy Co", 1.5, 3.0),
    ("Growth Fund", "Tech Co", 7, 2.0),
    ("Pension Plan", "Utility Co", 7, 2.0),
    ("Pension Plan", "Group Affiliate", 1, 1.5),
    ("Resource Fund", "Energy Co", 7, 3.0),
    ("Group Affiliate", "Group Affiliate", 8, 5.0),
)


def ownership_network(seed: int = 0) -> Planted:
    """A fictional ownership network: funds, sectors and one group that holds its own members.

    Weights are percent of the company held, at most 100 in all. Every name begins with "Sim".
    """
    rng = np.random.default_rng(seed)
    groups = np.repeat(list(_GROUP_SIZES), list(_GROUP_SIZES.values()))
    names = pd.Index(
        [f"Sim {group} {n + 1}" for group, size in _GROUP_SIZES.items() for n in range(size)]
    )
    size = rng.lognormal(0, 0.6, len(names))
    rows: list[tuple[int, int, float]] = []
    for holder_group, held_group, mean_holders, stake in _HOLDINGS:
        for company in np.flatnonzero(groups == held_group):
            pool = np.setdiff1d(np.flatnonzero(groups == holder_group), company)
            count = min(1 + rng.poisson(mean_holders - 1), len(pool))
            holders = rng.choice(pool, count, replace=False, p=size[pool] / size[pool].sum())
            rows += [(holder, int(company), stake * rng.lognormal(0, 0.5)) for holder in holders]
    source, target, percent = (np.array(column) for column in zip(*rows, strict=True))
    percent /= np.maximum(np.bincount(target, percent)[target] / 95, 1)
    network = from_positions(names, source, target, percent.round(2))
    return Planted(network, pd.Series(groups, names, name="block"))


def _draw_edges(
    rng: np.random.Generator,
    pair_weights: NDArray[np.float64],
    labels: NDArray[np.int64],
    activity: NDArray[np.float64],
    num_edges: int,
) -> pd.DataFrame:
    """Draw each edge's block pair, and then each end from its block in proportion to activity."""
    pairs = rng.choice(pair_weights.size, num_edges, p=pair_weights.ravel() / pair_weights.sum())
    blocks = np.stack(np.divmod(pairs, len(pair_weights)))
    ends = np.empty_like(blocks)
    for block in range(len(pair_weights)):
        members, here = np.flatnonzero(labels == block), blocks == block
        ends[here] = rng.choice(members, here.sum(), p=activity[members] / activity[members].sum())
    columns = ["source", "target", "sender_block", "receiver_block"]
    return pd.DataFrame(np.vstack([ends, blocks]).T, columns=columns)


def _numbered(edges: pd.DataFrame, labels: NDArray[np.int64]) -> Planted:
    names = pd.Index([f"n{position}" for position in range(len(labels))])
    network = from_positions(names, edges["source"], edges["target"])
    return Planted(network, pd.Series(labels, names, name="block"))
