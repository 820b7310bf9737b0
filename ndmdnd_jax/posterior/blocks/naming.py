"""A short name for each block: from its members' attributes, or else from what marks it out."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.network.holdings import looks_like_holdings
from ndmdnd_jax.network.network import Network, attributes_of, edges_of, unit_of
from ndmdnd_jax.posterior.blocks.describing import Categories, categories_of, over_represented
from ndmdnd_jax.posterior.blocks.tables import Cut
from ndmdnd_jax.support.text import nickname, percent, weight_in

# A name is read as a fact, so it needs more evidence than a row of `describe_blocks`.
_MOST_FDR, _LEAST_SHARE, _LEAST_LIFT = 0.001, 0.25, 1.25
_MOSTLY, _NEARLY_ALL = 0.6, 0.95
_NUM_LEADERS, _LONGEST = 3, 28
_UNUSUAL_WEIGHT = 3


class Nouns(NamedTuple):
    """For a block on one side: its members, the nodes at the other end, and what joins them."""

    members: str
    other: str
    joined: str


_HOLDINGS = {
    "sender": Nouns("holders", "company", "of"),
    "receiver": Nouns("companies", "holder", "held by"),
    "both": Nouns("companies", "holding", "tied to"),
}
_GENERAL = {
    "sender": Nouns("senders", "receiver", "to"),
    "receiver": Nouns("receivers", "sender", "from"),
    "both": Nouns("nodes", "edge", "linked to"),
}


class Descriptions:
    """What the blocks of any cut are, worked out once for each cut."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._tables: dict[int, pd.DataFrame] = {}
        self._names: dict[tuple[int, bool | None], list[str]] = {}

    def table(self, cut: Cut) -> pd.DataFrame:
        if cut.num_blocks not in self._tables:
            self._tables[cut.num_blocks] = over_represented(self._categories, cut.label)
        return self._tables[cut.num_blocks].copy()

    def names(self, cut: Cut, holdings: bool | None = None) -> list[str]:
        """No two are the same. `holdings` chooses the nouns, which are guessed by default."""
        if (key := (cut.num_blocks, holdings)) not in self._names:
            holdings = looks_like_holdings(self._network) if holdings is None else holdings
            self._names[key] = self._named(cut, _HOLDINGS if holdings else _GENERAL)
        return self._names[key]

    def _named(self, cut: Cut, nouns: dict[str, Nouns]) -> list[str]:
        blocks, top = cut.table(), cut.top_nodes(_NUM_LEADERS)
        values = dict(iter(self.table(cut).groupby("block")))
        marked = [
            self._marks.name(np.flatnonzero(cut.label == k), role, top[top["block"] == k], nouns)
            for k, role in blocks["role"].items()
        ]
        names = [
            (k in values and name_from_attributes(values[k], size)) or marked[k]
            for k, size in blocks["num_nodes"].items()
        ]
        uses = Counter(names)
        names = [
            f"{name}: {mark}" if uses[name] > 1 and name != mark else name
            for name, mark in zip(names, marked, strict=True)
        ]
        uses = Counter(names)
        return [f"{name} (block {k})" if uses[name] > 1 else name for k, name in enumerate(names)]

    @cached_property
    def _categories(self) -> list[Categories]:
        return categories_of(attributes_of(self._network))

    @cached_property
    def _marks(self) -> "_Marks":
        return _Marks(self._network)


def name_from_attributes(values: pd.DataFrame, size: int) -> str | None:
    """Such as "Pension fund, mostly Canada", from one block's over-represented values."""
    values = values[
        (values["fdr"] <= _MOST_FDR)
        & (values["lift"] >= _LEAST_LIFT)
        # The few listed companies in a block of private holders do not speak for it.
        & (values["num_known"] >= size / 2)
    ]
    # How far the share is above that of all nodes.
    values = values.assign(excess=values["share"] * (1 - 1 / values["lift"]))
    phrases = []
    for attribute, rows in values.groupby("attribute", sort=False):
        rows = rows.nlargest(2, "excess")
        first, last = rows["share"].iloc[[0, -1]]
        ranges = rows["value"].astype(str).str.match(r"(up to|over) -?\d|-?\d.* to -?\d").any()
        if first >= 0.8 or last < first / 3 or ranges:
            rows = rows[:1]
        if (share := rows["share"].sum()) >= _LEAST_SHARE:
            whole = rows["num_nodes"].sum() == size
            amount = "" if whole else "mostly " if share >= _MOSTLY else f"{percent(share)} "
            text = amount + _written(str(attribute), list(rows["value"]), ranges)
            phrases.append((rows["excess"].sum(), share, text))
    if not phrases:
        return None
    (best, _, name), *others = sorted(phrases, reverse=True)
    for excess, share, text in others[:1]:
        if share >= _MOSTLY and excess >= best / 2 and text != name:
            name += f", {text}"
    return name[0].upper() + name[1:]


def _written(attribute: str, values: list[object], ranges: bool) -> str:
    """ "Utilities" speaks for itself, but "7", "AK" and "yes" need their attribute."""
    texts = [nickname(value, _LONGEST) for value in values]
    bare = ranges or any(
        sum(map(str.isalpha, text)) <= 3 or text.lower() in ("true", "false", "high", "other")
        for text in texts
    )
    return (f"{nickname(attribute, _LONGEST)} " if bare else "") + " or ".join(texts)


class _Marks:
    """Names from the edges alone."""

    def __init__(self, network: Network) -> None:
        source, target, weight = edges_of(network)
        self._network, self._usual_weight = network, _median(weight)
        self._sent = sparse.csr_array((weight, (source, target)), (network.num_nodes,) * 2)
        self._received = self._sent.T.tocsr()

    def name(
        self, members: NDArray[np.intp], role: str, leaders: pd.DataFrame, words: dict[str, Nouns]
    ) -> str:
        role = role if self._network.directed else "both"
        size, nouns = len(members), words[role]
        names = [nickname(name, _LONGEST) for name in leaders["node"]]
        if not size:
            return f"Part of {_listed(names[:2])}" if names else "No members"
        if size <= _NUM_LEADERS:
            return _listed([nickname(name, _LONGEST) for name in self._network.nodes[members]])
        if leaders["share"].sum() >= _MOSTLY:
            return _listed([*names[:2], f"{size - 2:,} more"])

        sides = {"sender": [self._sent], "receiver": [self._received]}
        edges = [side[members] for side in sides.get(role, [self._sent, self._received])]
        single = np.mean(sum(np.diff(side.indptr) for side in edges) == 1)
        if single >= _MOSTLY:
            joined = "of" if nouns.joined == "of" else "with"
            most = "" if single >= _NEARLY_ALL else ", most"
            mark = f"{most} {joined} one {nouns.other} each"
        elif role != "both" and (partner := self._partner(edges[0], role)):
            most = "" if partner[1] >= _NEARLY_ALL else ", most"
            mark = f"{most} {nouns.joined} {partner[0]}"
        else:
            mark = f" such as {names[0]}"
        weight = _median(np.concatenate([side.data for side in edges]))
        if max(weight / self._usual_weight, self._usual_weight / weight) >= _UNUSUAL_WEIGHT:
            unit = unit_of(self._network)
            noun = "stakes" if words is _HOLDINGS else "weights"
            mark += f", {noun} near {weight_in(weight, unit, rough=True)}"
        return f"{size:,} {nouns.members}{mark}"

    def _partner(self, edges: sparse.csr_array, role: str) -> tuple[str, float] | None:
        """A node that most members link with and most like nodes do not, and the share that do."""
        own, other = (self._sent, self._received)[:: 1 if role == "sender" else -1]
        size = edges.shape[0]
        partners, inside = np.unique(edges.indices, return_counts=True)
        outside = np.diff(other.indptr)[partners] - inside
        gap = inside / size - outside / max(np.count_nonzero(np.diff(own.indptr)) - size, 1)
        if not len(gap) or gap.max() < 0.5 or inside[gap.argmax()] < _MOSTLY * size:
            return None
        best = gap.argmax()
        return nickname(self._network.nodes[partners[best]], _LONGEST), inside[best] / size


def _median(weights: NDArray[np.float64]) -> float:
    known = weights[~np.isnan(weights)]
    return float(np.median(known)) if len(known) else float("nan")


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
