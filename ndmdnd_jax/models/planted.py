"""Simulated networks whose blocks are known, for the demo, the tests and the studies."""

from typing import NamedTuple, SupportsInt

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.network import Network, edges_of, from_positions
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

    Examples:
        >>> from ndmdnd_jax.models.planted import planted_network
        >>> network, labels = planted_network(num_blocks=4, num_nodes=120, num_edges=1100)
        >>> network.total_weight, labels.value_counts().tolist()
        (1100.0, [30, 30, 30, 30])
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
    edges = _draw_edges(rng, pair_weights, labels, _activity(rng, num_nodes), num_edges)
    return _numbered(edges, labels)


def nested_network(
    branches: tuple[int, ...], num_nodes: int, num_edges: int, seed: int = 0, *, ratio: float = 6
) -> Planted:
    """Groups within groups: (2, 3) is two groups of three blocks, numbered group by group.

    Each level that two nodes share makes an edge between them `ratio` times as likely.
    """
    rng, blocks = np.random.default_rng(seed), np.arange(np.prod(branches))
    groups = blocks // (len(blocks) // np.cumprod(branches))[:, None]
    pair_weights = float(ratio) ** (groups[:, :, None] == groups[:, None]).sum(0)
    labels = rng.permutation(num_nodes) % len(blocks)
    edges = _draw_edges(rng, pair_weights, labels, _activity(rng, num_nodes), num_edges)
    return _numbered(edges, labels)


def _activity(rng: np.random.Generator, num_nodes: int) -> NDArray[np.float64]:
    """Heavy-tailed. The cap keeps one hub from being most of its block."""
    return np.minimum(1 + rng.pareto(1.8, num_nodes), 30)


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


# Each group's size, and its members' kind, sector and most common country.
_GROUPS = {
    "Index Fund": (8, "index fund", None, "United States"),
    "Growth Fund": (30, "active fund", None, "United States"),
    "Pension Plan": (25, "pension plan", None, "Netherlands"),
    "Resource Fund": (20, "active fund", None, "Canada"),
    "Tech Co": (70, "company", "technology", "United States"),
    "Utility Co": (50, "company", "utilities", "Germany"),
    "Energy Co": (55, "company", "energy", "Canada"),
    "Group Affiliate": (24, "company", "conglomerate", "Singapore"),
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
    ("Group Affiliate", "Group Affiliate", 8, 2.5),
)

# Holder and company, by their numbers among the affiliates, and the stake in percent. 1 heads a
# pyramid, and controls 8 only through two companies together. 13 and 14 control each other.
_LARGE_STAKES = {
    (1, 2): 70,
    (1, 3): 60,
    (2, 4): 55,
    (2, 5): 62,
    (3, 6): 58,
    (4, 7): 51,
    (3, 8): 28,
    (5, 8): 26,
    (13, 14): 72,
    (14, 13): 56,
    (14, 15): 64,
    (14, 16): 53,
    (15, 17): 60,
}


def ownership_network(seed: int = 0) -> Planted:
    """A fictional ownership network: funds, sectors and one group that holds its own members.

    Weights are percent of the company held, at most 100 in all. The group has a pyramid of control,
    and a ring that controls itself. Nodes have a kind, a sector and a country, which go with their
    blocks. Every name begins with "Sim".

    Examples:
        >>> from ndmdnd_jax.models.planted import ownership_network
        >>> network, labels = ownership_network()
        >>> network.num_nodes, labels["Sim Tech Co 1"]
        (282, 'Tech Co')
    """
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(_GROUPS, ["size", "kind", "sector", "country"]).T
    groups = np.repeat(list(_GROUPS), list(table["size"]))
    names = pd.Index(
        [f"Sim {group} {n + 1}" for group, size in table["size"].items() for n in range(size)]
    )
    size = rng.lognormal(0, 0.6, len(names))
    rows: list[tuple[SupportsInt, SupportsInt, float]] = []
    for holder_group, held_group, mean_holders, stake in _HOLDINGS:
        for company in np.flatnonzero(groups == held_group):
            pool = np.setdiff1d(np.flatnonzero(groups == holder_group), company)
            count = min(1 + rng.poisson(mean_holders - 1), len(pool))
            holders = rng.choice(pool, count, replace=False, p=size[pool] / size[pool].sum())
            rows += [(holder, int(company), stake * rng.lognormal(0, 0.5)) for holder in holders]
    affiliates = np.flatnonzero(groups == "Group Affiliate")
    large = {(affiliates[i - 1], affiliates[j - 1]): x for (i, j), x in _LARGE_STAKES.items()}
    small = [row for row in rows if row[:2] not in large]
    rows = small + [(*pair, stake) for pair, stake in large.items()]
    source, target, percent = (np.array(column) for column in zip(*rows, strict=True))
    # The small stakes share what the large ones leave of 95%.
    is_small = np.arange(len(rows)) < len(small)
    room = 95 - np.bincount(target, percent * ~is_small)
    percent /= np.maximum(is_small * (np.bincount(target, percent * is_small) / room)[target], 1)
    edges = edges_of(from_positions(names, source, target, percent.round(2)))
    attributes = table.drop(columns="size").loc[groups].infer_objects()
    abroad = rng.random(len(names)) < 0.25
    attributes.loc[abroad, "country"] = rng.choice(table["country"].unique(), abroad.sum())
    network = Network(names, edges, True, attributes=attributes, unit="percent")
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
