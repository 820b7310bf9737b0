"""communities(), and its tables by name."""

import math
from collections import Counter
from functools import cached_property
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.grouping.search import Grouping, find_grouping
from ndmdnd_jax.network.network import Network, attributes_of, edges_of
from ndmdnd_jax.reading.read import read_network
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, nickname

# Communities are clear if their modularity closes this part of the gap from chance up to 1.
LEAST_EXCESS = 0.1
# Control is a fact whatever chance gives. It makes groups if it binds this share of the edges,
# or this share of the companies.
_LEAST_CONTROLLED, _LEAST_OF_COMPANIES = 0.25, 0.5
_LONGEST_NAME, _NUM_SHOWN = 40, 10


def communities(network: Any, resolution: float = 1, seed: int = 0) -> "Communities":
    """Who belongs together: sets of nodes with many edges among themselves. This needs no fit.

    Args:
        network: A Network, or anything that `read_network` reads. Where its weights are stakes, a
            company stays with its head: see `Ownership.groups`.
        resolution: Above 1 for more and smaller communities, and below 1 for fewer.
        seed: A whole number, zero or more. The same seed gives the same result.

    Examples:
        >>> import networkx as nx
        >>> found = nd.communities(nx.ring_of_cliques(3, 5))
        >>> found.summary()["num_nodes"].tolist()
        [5, 5, 5]
    """
    if (
        isinstance(resolution, bool)
        or not isinstance(resolution, Real)
        or not 0 < float(resolution) < math.inf
    ):
        raise InputError(f"resolution (--resolution) is a number above 0, not {resolution!r}.")
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed (--seed) is a whole number, zero or more, not {seed!r}.")
    network = read_network(network)
    if not network.num_edges:
        raise InputError("The network has no edges, so it has no communities.")
    return Communities(network, find_grouping(network, float(resolution), int(seed)))


class Communities:
    """The result of `communities`. Each community is connected, and number 0 is the largest.

    Attributes:
        agreement: Adjusted mutual information between what two halves of the runs find, at most 1.
        modularity: The share of linked pairs inside communities, less what their degrees predict.
        rewired_modularity: What a search reaches once the edges are rewired at random.

    Examples:
        >>> import networkx as nx
        >>> found = nd.communities(nx.ring_of_cliques(3, 5))
        >>> round(found.modularity, 2), round(found.agreement, 2)
        (0.58, 1.0)
    """

    def __init__(self, network: Network, grouping: Grouping) -> None:
        self._network, self._grouping = network, grouping
        self.agreement, self.modularity = grouping.agreement, grouping.modularity
        self.rewired_modularity = grouping.rewired_modularity

    def labels(self) -> pd.Series:
        """Each node's community, or -1 for a node with no edge.

        Examples:
            >>> found.labels().value_counts().tolist()
            [5, 5, 5]
        """
        return self._by_node(self._grouping.label.astype(np.int64), "community")

    def certainty(self) -> pd.Series:
        """For each node, the share of runs that put it with the bulk of its community.

        Examples:
            >>> print(found.certainty().min())
            1.0
        """
        return self._by_node(self._grouping.certainty, "certainty")

    def summary(self) -> pd.DataFrame:
        """A row per community, with its `num_nodes` and the `num_edges` among them.

        `stability`, from 0 to 1, is how well single runs repeat it. Its `head` is the head of most
        companies, or else has most ties in it. `name` says in a few words what it is.

        Examples:
            >>> found.summary()[["num_nodes", "num_edges"]].to_numpy().tolist()
            [[5, 10], [5, 10], [5, 10]]
        """
        label, _, stability, head = self._grouping[:4]
        first, second = (label[end] for end in edges_of(self._network)[:2])
        columns = {
            "num_nodes": np.bincount(label[label >= 0]),
            "num_edges": np.bincount(first[first == second], minlength=len(head)),
            "stability": stability,
            "head": self._network.nodes[head],
            "name": self._names,
        }
        return pd.DataFrame(columns, pd.RangeIndex(len(head), name="community"), copy=True)

    def bridges(self) -> pd.DataFrame:
        """The edges between communities, such as joint ventures, the largest `weight` first.

        Examples:
            >>> found.bridges()[["source", "target"]].to_numpy().tolist()
            [[0, 11], [1, 5], [6, 10]]
        """
        (source, target, weight), label = edges_of(self._network), self._grouping.label
        rows = np.flatnonzero(label[source] != label[target])
        rows = rows[np.argsort(-weight[rows], kind="stable")]
        ends = {"source": source[rows], "target": target[rows]}
        return pd.DataFrame(
            {name: self._network.nodes[end] for name, end in ends.items()}
            | {"weight": weight[rows]}
            | {f"{name}_community": label[end].astype(np.int64) for name, end in ends.items()}
        )

    @property
    def verdict(self) -> str:
        """Whether the communities are more than a random network would have, in plain words.

        Examples:
            >>> found.verdict
            'The groups are clearly more than chance would give: modularity 0.58, against ...'
        """
        figures = (
            f"modularity {self.modularity:.2f}, against {self.rewired_modularity:.2f} in a "
            "rewired copy with the same degrees"
        )
        if _exceeds_chance(self._grouping):
            return f"The groups are clearly more than chance would give: {figures}."
        if is_clear(self._network, self._grouping):
            return (
                f"The groups rest on control, which ties {self._grouping.num_controlled:,} "
                f"companies to their owners. Otherwise chance would give much the same: {figures}."
            )
        return f"There are no groups to speak of. A random network is much alike: {figures}."

    def __repr__(self) -> str:
        number = len(self._grouping.head)
        return (
            f"<Communities: {number:,} among {counted(self._network.num_nodes, 'node')}, "
            f"agreement {self.agreement:.2f}. {self.verdict}>"
        )

    def _repr_html_(self) -> str:
        table = self.summary().head(_NUM_SHOWN).round(2).to_html()
        return f"<p>{escape(repr(self)[1:-1])}</p>{table}"

    def _by_node(self, values: np.ndarray, name: str) -> pd.Series:
        return pd.Series(values, self._network.nodes.rename("node"), name=name, copy=True)

    @cached_property
    def _names(self) -> list[str]:
        """No two are the same."""
        businesses, heads = (
            are_businesses(self._network, self._grouping),
            self._network.nodes[self._grouping.head],
        )
        names = [_named_after(nickname(head, _LONGEST_NAME), businesses) for head in heads.tolist()]
        if len((attributes := attributes_of(self._network)).columns):
            # SciPy's statistics take a second to import.
            from ndmdnd_jax.grouping.describing import categories_of, over_represented
            from ndmdnd_jax.grouping.naming import names_from_attributes

            label = self._grouping.label
            values = over_represented(categories_of(attributes), label)
            for number, shared in names_from_attributes(values, label).items():
                names[number] += ": " + shared.replace("Mostly ", "mostly ", 1)
        uses = Counter(names)
        return [f"{name} ({k})" if uses[name] > 1 else name for k, name in enumerate(names)]


def num_companies(found: Communities) -> np.ndarray | None:
    """In each community, if they are business groups."""
    if not are_businesses(found._network, found._grouping):
        return None
    label = found._grouping.label[np.unique(edges_of(found._network).target)]
    return np.bincount(label, minlength=len(found._grouping.head))


def _named_after(head: str, is_business: bool) -> str:
    if not is_business:
        return f"Around {head}"
    return head if head.lower().endswith("group") else f"{head} group"


def is_clear(network: Network, grouping: Grouping) -> bool:
    """Whether there are groups to speak of."""
    return _exceeds_chance(grouping) or are_businesses(network, grouping)


def are_businesses(network: Network, grouping: Grouping) -> bool:
    """Whether control does much to hold the groups together."""
    num_companies = np.count_nonzero(np.bincount(edges_of(network).target))
    least = min(_LEAST_CONTROLLED * network.num_edges, _LEAST_OF_COMPANIES * num_companies)
    return grouping.num_controlled >= least and len(grouping.head) > 1


def _exceeds_chance(grouping: Grouping) -> bool:
    chance = grouping.rewired_modularity
    return len(grouping.head) > 1 and grouping.modularity - chance > LEAST_EXCESS * (1 - chance)
