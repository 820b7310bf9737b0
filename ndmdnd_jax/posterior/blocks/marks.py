"""Names for blocks from their edges alone, such as "4,977 holders of one company each"."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.control.stakes import stake_unit
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.support.text import nickname, percent, shortened, weight_in

MOSTLY, NUM_LEADERS, LONGEST = 0.6, 3, 28
_NEARLY_ALL, _UNUSUAL_DEGREE, _UNUSUAL_WEIGHT = 0.95, 2, 3
_CLEAR_GAP, _LEAST_GAP, _LEAST_LINKED = 0.5, 0.25, 5


class Nouns(NamedTuple):
    """The words for a block on one side, as in "20 holders of one company each"."""

    members: str
    having: str
    other: str
    others: str
    linked: str  # before the name of a node that they link with


_HOLDINGS = {
    "sender": Nouns("holders", "of", "company", "companies", "holding"),
    "receiver": Nouns("companies", "with", "holder", "holders", "held by"),
    "both": Nouns("companies", "with", "holding", "holdings", "tied to"),
}
_GENERAL = {
    "sender": Nouns("senders", "with", "receiver", "receivers", "sending to"),
    "receiver": Nouns("receivers", "with", "sender", "senders", "receiving from"),
    "both": Nouns("nodes", "with", "edge", "edges", "linked to"),
}


class Marks:
    def __init__(self, network: Network, holdings: bool) -> None:
        source, target, weight = edges_of(network)
        self._network, self._nouns = network, _HOLDINGS if holdings else _GENERAL
        self._weights, self._usual_weight = "stakes" if holdings else "weights", _median(weight)
        self._unit = stake_unit(network) if holdings else None
        sent = sparse.csr_array((weight, (source, target)), (network.num_nodes,) * 2)
        self._edges = {"sender": sent, "receiver": sent.T.tocsr()}
        self._degree = {role: np.diff(edges.indptr) for role, edges in self._edges.items()}
        self._degree["both"] = self._degree["sender"] + self._degree["receiver"]
        self._usual_degree = {role: _median(each[each > 0]) for role, each in self._degree.items()}

    def name(self, members: NDArray[np.intp], role: str, leaders: pd.DataFrame) -> str:
        """`leaders` are the block's first rows of `top_nodes`."""
        role = role if self._network.directed else "both"
        if not (size := len(members)):
            return f"Part of {_listed(_short(leaders['node'].tolist())[:2])}"
        if size <= NUM_LEADERS:
            return _listed(_short(self._network.nodes[members].tolist()))
        # A hub can have many edges in a block and still be a member of another.
        leaders = leaders[leaders["node"].isin(self._network.nodes[members])]
        if leaders["share"].sum() >= MOSTLY:
            names = _short(leaders["node"].tolist())[:2]
            return _listed([*names, f"{size - len(names):,} more"])

        name = f"{size:,} {self._nouns[role].members}{self._mark(members, role)}"
        sides = [edges for side, edges in self._edges.items() if role in (side, "both")]
        weight = _median(np.concatenate([edges[members].data for edges in sides]))
        if _differ(weight, self._usual_weight, _UNUSUAL_WEIGHT):
            name += f", {self._weights} near {weight_in(weight, self._unit, rough=True)}"
        return name

    def _mark(self, members: NDArray[np.intp], role: str) -> str:
        nouns, degree = self._nouns[role], self._degree[role][members]
        single, usual = float(np.mean(degree == 1)), max(_median(degree), 1)
        if single >= _NEARLY_ALL:
            return f" {nouns.having} one {nouns.other} each"
        if single >= MOSTLY:
            return f", {percent(single)} of them with one {nouns.other}"
        if (part := np.count_nonzero(degree) / np.count_nonzero(self._degree[role])) >= _NEARLY_ALL:
            return f", {'all' if part == 1 else 'nearly all'} that there are"
        if partner := self._partner(members, role, MOSTLY, _CLEAR_GAP):
            return partner
        leader = nickname(self._network.nodes[members[degree.argmax()]], LONGEST)
        # No one number of edges describes a few hubs in a crowd.
        if _differ(usual, float(degree.mean()), _UNUSUAL_DEGREE):
            return f" led by {leader}"
        if usual >= 2 and _differ(usual, self._usual_degree[role], _UNUSUAL_DEGREE):
            about = weight_in(round(usual), None, rough=True)
            return f" {nouns.having} about {about} {nouns.others} each, led by {leader}"
        least = _LEAST_LINKED / len(members)
        return self._partner(members, role, least, _LEAST_GAP) or f" such as {leader}"

    def _partner(self, members: NDArray[np.intp], role: str, least: float, by: float) -> str | None:
        """A node that a share `least` of the members link with, which is `by` above like nodes'."""
        if role == "both":
            return None
        partners, inside = np.unique(self._edges[role][members].indices, return_counts=True)
        outside = self._degree["both"][partners] - self._degree[role][partners] - inside
        size = len(members)
        gap = inside / size - outside / max(np.count_nonzero(self._degree[role]) - size, 1)
        if not len(gap) or gap.max() < by or (share := inside[gap.argmax()] / size) < least:
            return None
        most = "" if share >= _NEARLY_ALL else f", {percent(share)} of them"
        name = nickname(self._network.nodes[partners[gap.argmax()]], LONGEST)
        return f"{most} {self._nouns[role].linked} {name}"


def _differ(one: float, other: float, times: float) -> bool:
    return one >= times * other or other >= times * one


def _median(values: NDArray[np.number]) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else float("nan")


def _short(nodes: list[object]) -> list[str]:
    """Legal forms are dropped, unless they alone tell two names apart."""
    names = [nickname(node, LONGEST) for node in nodes]
    return names if len(set(names)) == len(names) else [shortened(n, 2 * LONGEST) for n in nodes]


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
