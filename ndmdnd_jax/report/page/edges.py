"""The edges that a page carries for `edges.js`. One list serves both of an edge's ends."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.report.page.directory import Places

# An edge takes about 14 bytes of the page. Past this many, each node keeps only its heaviest,
# but never fewer than `_FEWEST` on a side.
MOST_EDGES = 200_000
_FEWEST = 8


def chosen_edges(
    places: Places, size: NDArray[Any], ends: Sequence[NDArray[Any]], whole: int | None = None
) -> NDArray[np.intp]:
    """The edges that have a listed node at one of these `ends`, the largest first.

    The node `whole` keeps all of them, however many they are.
    """
    edges = np.flatnonzero(np.any([places.place[end] >= 0 for end in ends], 0))
    edges = edges[np.argsort(-size[edges], kind="stable")]
    if len(edges) <= MOST_EDGES:
        return edges
    rank = np.full(len(edges), len(edges))
    for end in ends:
        node = end[edges]
        among_its_own = pd.Series(node).groupby(node, sort=False).cumcount().to_numpy()
        rank = np.where(places.place[node] >= 0, np.minimum(rank, among_its_own), rank)
        rank[node == whole] = 0
    return np.asarray(edges[rank < max(np.partition(rank, MOST_EDGES)[MOST_EDGES], _FEWEST)])


def edge_list(
    network: Network, places: Places, edges: NDArray[np.intp], *columns: list[Any]
) -> dict[str, Any]:
    """`columns` say what is written of each edge. Rows that repeat are stored once.

    An end is a node's place. Places past the listed nodes are those of the names in `others`.
    `absent` counts, for each end, the edges of a listed node that the list lacks.
    """
    every, num_listed = edges_of(network)[:2], len(places.listed)
    ends = np.stack([end[edges] for end in every])
    others = np.unique(ends[places.place[ends] < 0])
    place = places.place.copy()
    place[others] = num_listed + np.arange(len(others))
    rows: dict[tuple[Any, ...], int] = {}
    which = [rows.setdefault(row, len(rows)) for row in zip(*columns, strict=True)]
    absent = []
    for end, kept in zip(every, ends, strict=True):
        count = np.bincount(end, minlength=len(place)) - np.bincount(kept, minlength=len(place))
        absent.append({at: n for at, n in enumerate(count[places.listed].tolist()) if n})
    return {
        "ends": place[ends].tolist(),
        "others": [places.names[node] for node in others.tolist()],
        "rows": list(rows),
        "row": which,
        "absent": absent,
    }
