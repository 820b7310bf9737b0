"""Which party of one date is which of the other: by its id where it has one, and else by name."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.aliases import by_spelling, spellings_of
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
    names = own_names = [_with_former(each) for each in (before, after)]
    if len({each.dtype.kind == "i" for each in names if len(each)}) > 1:
        names = [each.astype(str) for each in names]
    (first, second), (old, new) = names, (facts_of(each).ids for each in (before, after))
    labels, namesakes = first, first[:0]
    are_joined = all(facts_of(each).spellings is not None for each in (before, after))
    if are_joined or (old is not None and new is not None):
        ids = (
            pd.Index([None] * len(its) if each is None else each.reindex(its))
            for each, its in zip((old, new), own_names, strict=True)
        )
        by_name = second.get_indexer(first)
        places = _respelled(before, after, by_name) if are_joined else by_name
        is_held = np.bincount(edges_of(before).target, minlength=len(first)) > 0
        match = _later_places(places, next(ids), next(ids), is_held)
        labels = first.append(second)[
            np.where(match < 0, np.arange(len(first)), len(first) + match)
        ]
        if len(namesakes := first[is_namesake := (match < 0) & (by_name >= 0)]):
            labels = labels.astype(str).where(~is_namesake, labels.astype(str) + " (earlier)")
            second = second.astype(str)
    position, nodes = pd.factorize(labels.append(second))
    return Parties(nodes, names, np.split(position, [len(first)]), namesakes)


def _respelled(before: Network, after: Network, by_name: Positions) -> Positions:
    """`by_name`, where a name that has gone is surely one that has come."""
    aliases = spellings_of(before)
    old = np.r_[np.arange(before.num_nodes), aliases.to_numpy()]
    names, is_gone = before.nodes.astype(str).append(aliases.index), by_name[old] < 0
    pairs = pd.DataFrame({"old": old[is_gone], "new": by_spelling(after, names[is_gone].tolist())})
    pairs = pairs[(pairs["new"] >= 0) & ~pairs["new"].isin(by_name)].drop_duplicates()
    pairs = pairs[~pairs["old"].duplicated(keep=False) & ~pairs["new"].duplicated(keep=False)]
    places = by_name.copy()
    places[pairs["old"]] = pairs["new"]
    return places


def _later_places(
    by_name: Positions, old: pd.Index, new: pd.Index, is_held: NDArray[np.bool_]
) -> Positions:
    """Each earlier party's place among the later ones, or -1. `old` and `new` are their ids."""
    known = np.flatnonzero(new.notna())
    by_id = np.append(known, [-1])[new[known].get_indexer(old)]

    # A name with another id is another party. But a company keeps its name under a new ticker, and
    # a file may number its parties anew.
    has_both = old.notna() & np.append(new.notna(), False)[by_name]
    differs = has_both & (by_id != by_name)
    for side in (is_held, ~is_held):
        num_differing, num_same = np.sum(differs & side), np.sum(has_both & ~differs & side)
        if num_differing > max(num_same, 1) or (
            not num_same and (by_id[differs & side] >= 0).any()
        ):
            by_id[side], differs[side] = -1, False
    is_free = ~np.isin(by_name, by_id) & ~(differs & ~is_held)
    return np.where(by_id >= 0, by_id, np.where(is_free, by_name, -1))


def _with_former(network: Network) -> pd.Index:
    if (ended := facts_of(network).ended) is None:
        return network.nodes
    return network.nodes.append([pd.Index(ended[end]) for end in ended]).unique()
