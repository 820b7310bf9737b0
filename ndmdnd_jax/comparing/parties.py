"""Which party of one date is which of the other: by its id where it has one, and else by name."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.network import Network, edges_of, facts_of

Positions = NDArray[np.intp]


class Parties(NamedTuple):
    nodes: pd.Index  # of both dates, by the later name
    own_names: list[pd.Index]  # of each date: its nodes, and then those that only an ended row has
    places: list[Positions]  # for each of those, its position among `nodes`
    namesakes: pd.Index  # the names that pass from one party to another

    def of(self, date: int, names: pd.Series) -> Positions:
        own = self.own_names[date]
        return self.places[date][own.get_indexer(pd.Index(names).astype(own.dtype))]

    def renamed(self) -> pd.Series:
        """The later names by the earlier, where they differ."""
        later = pd.Series(self.nodes[self.places[0]], self.own_names[0])
        return later[(later != later.index) & ~later.index.isin(self.namesakes)]


def matched(before: Network, after: Network) -> Parties:
    first, second = names = [_with_former(each) for each in (before, after)]
    old, new = (_ids(*each) for each in zip((before, after), names, strict=True))
    if len({each.dtype.kind == "i" for each in names if len(each)}) > 1:
        first, second = (each.astype(str) for each in names)
    by_name = second.get_indexer(first)
    known = np.flatnonzero(new.notna())
    by_id = np.append(known, -1)[new[known].get_indexer(old)]

    # A name with another id is another party. But a company keeps its name under a new ticker, and
    # a file may number its parties anew.
    has_both = old.notna() & np.append(new.notna(), False)[by_name]
    differs = has_both & (by_id != by_name)
    is_held = np.bincount(edges_of(before).target, minlength=len(first)) > 0
    for side in (is_held, ~is_held):
        num_differing, num_same = np.sum(differs & side), np.sum(has_both & ~differs & side)
        if num_differing > max(num_same, 1) or (
            not num_same and (by_id[differs & side] >= 0).any()
        ):
            by_id[side], differs[side] = -1, False
    is_free = ~np.isin(by_name, by_id) & ~(differs & ~is_held)
    match = np.where(by_id >= 0, by_id, np.where(is_free, by_name, -1))

    is_namesake = (match < 0) & (by_name >= 0)
    labels = first.to_numpy(object, copy=True)
    labels[match >= 0] = second[match[match >= 0]]
    labels[is_namesake] = [f"{name} (earlier)" for name in first[is_namesake]]
    kind = str if is_namesake.any() else (first if len(first) else second).dtype
    position, nodes = pd.factorize(pd.Index(labels).astype(kind).append(second.astype(kind)))
    return Parties(nodes, [first, second], np.split(position, [len(first)]), first[is_namesake])


def _with_former(network: Network) -> pd.Index:
    if (ended := facts_of(network).ended) is None:
        return network.nodes
    return network.nodes.append([pd.Index(ended[end]) for end in ended]).unique()


def _ids(network: Network, names: pd.Index) -> pd.Index:
    ids = facts_of(network).ids
    return pd.Index((pd.Series(dtype=str) if ids is None else ids).reindex(names), dtype=str)
