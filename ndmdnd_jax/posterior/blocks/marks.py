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
        size, names = len(members), _short(leaders["node"].tolist())
        if not size:
            return f"Part of {_listed(names[:2])}"
        if size <= NUM_LEADERS:
            return _listed(_short(self._network.nodes[members].tolist()))
        if leaders["share"].sum() >= MOSTLY:
            return _listed([*names[:2], f"{size - 2:,} more"])

        name = f"{size:,} {self._nouns[role].members}{self._mark(members, role, names[0])}"
        sides = [edges for side, edges in self._edges.items() if role in (side, "both")]
        weight = _median(np.concatenate([edges[members].data for edges in sides]))
        if _differ(weight, self._usual_weight, _UNUSUAL_WEIGHT):
            name += f", {self._weights} near {weight_in(weight, self._unit, rough=True)}"
        return name

    def _mark(self, members: NDArray[np.intp], role: str, leader: str) -> str:
        nouns, degree = self._nouns[role], self._degree[role][members]
        single, usual = float(np.mean(degree == 1)), max(_median(degree), 1)
        if single >= _NEARLY_ALL:
            return f" {nouns.having} one {nouns.other} each"
        if single >= MOSTLY:
            return f", {percent(single)} of them with one {nouns.other}"
        if role != "both" and (partner := self._partner(members, role)):
            node, share = partner
            most = "" if share >= _NEARLY_ALL else f", {percent(share)} of them"
            return f"{most} {nouns.linked} {nickname(self._network.nodes[node], LONGEST)}"
        if usual >= 2 and _differ(usual, self._usual_degree[role], _UNUSUAL_DEGREE):
            about = weight_in(round(usual), None, rough=True)
            return f" {nouns.having} about {about} {nouns.others} each, such as {leader}"
        return f" such as {leader}"

    def _partner(self, members: NDArray[np.intp], role: str) -> tuple[int, float] | None:
        """A node that most members link with and most like nodes do not, and the share that do."""
        partners, inside = np.unique(self._edges[role][members].indices, return_counts=True)
        outside = self._degree["both"][partners] - self._degree[role][partners] - inside
        size = len(members)
        gap = inside / size - outside / max(np.count_nonzero(self._degree[role]) - size, 1)
        if not len(gap) or gap.max() < 0.5 or inside[gap.argmax()] < MOSTLY * size:
            return None
        return partners[gap.argmax()], inside[gap.argmax()] / size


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
