"""Names for blocks from their edges, such as "Holders of one company each".

A block with a strong leaning is named by that. Any other is named by what best tells its members
from the other nodes on their side: a partner, their number of edges, or the size of their weights.
Failing those, it is named by its members and any weak leaning. One gap, Somers' D, ranks traits:

    gap = P(a member has more than an outsider) - P(it has less).

For a partner, that is the share of members that link with it, less the share of outsiders.
"""

from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.stats import rankdata

from ndmdnd_jax.control.stakes import stake_unit
from ndmdnd_jax.grouping.naming import LONGEST, MOSTLY
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.network.units import WHOLES
from ndmdnd_jax.posterior.blocks.leanings import Leaning
from ndmdnd_jax.posterior.blocks.tables import Cut
from ndmdnd_jax.posterior.blocks.tree import Indices
from ndmdnd_jax.support.text import nickname, percent, shortened, times, weight_in

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]

_NUM_LEADERS, _NEARLY_ALL, _LEAST_GAP = 3, 0.95, 0.2
# Members with a smaller share of the edges than this, together, do not lead their block.
_LEAST_LED = 0.05
# Amounts that are closer than this ratio read as the same, however surely they differ.
_LEAST_RATIO = 1.5
# Only the busiest nodes are tried as partners: a reader knows them, and the work stays bounded.
_NUM_PARTNERS = 500


class Nouns(NamedTuple):
    """The words for a block on one side, as in "Holders of one company each"."""

    members: str
    having: str
    other: str
    others: str
    linked: str  # before the name of a node that they link with
    leaning: str = "leaning to"  # before an attribute of their partners
    edges: str = "edges"


_HOLDINGS = {
    "sender": Nouns("holders", "of", "company", "companies", "holding", "leaning to", "holdings"),
    "receiver": Nouns(
        "companies", "with", "holder", "holders", "held by", "favoured by", "holders"
    ),
    "both": Nouns("companies", "with", "tie", "ties", "tied to", "leaning to", "holdings"),
}
_GENERAL = {
    "sender": Nouns("senders", "with", "receiver", "receivers", "sending to"),
    "receiver": Nouns("receivers", "with", "sender", "senders", "receiving from", "favoured by"),
    "both": Nouns("nodes", "with", "edge", "edges", "linked to"),
}


class Trait(NamedTuple):
    gap: float
    text: str  # follows the noun, and so begins with a space or a comma
    suffices: bool = False  # as a node that the members have does, where an amount does not


class Mark(NamedTuple):
    name: str
    brief: str  # such as "held by Acme", to follow a name that does not suffice
    leaning: str = ""  # which serves better than that, unless the name has it
    only_lists: bool = False  # the name gives members, and no trait of theirs


class Side(NamedTuple):
    """The edges as the nodes of one role see them."""

    degree: Positions
    weight: Floats  # [nodes] the geometric mean of the known weights, or NaN
    partners: Positions  # the busiest nodes at the other end
    partner_degree: Positions
    linked: sparse.csr_array  # [nodes, partners] 1 where there is an edge

    @classmethod
    def of(cls, node: Indices, other: Indices, weight: Floats, size: int) -> "Side":
        known = weight > 0
        counts = np.bincount(node[known], minlength=size)
        logs = np.bincount(node[known], np.log(weight[known]), size)
        typical = np.exp(logs / np.where(counts, counts, np.nan))
        reached = np.bincount(other, minlength=size)
        partners = np.argsort(-reached, kind="stable")[:_NUM_PARTNERS]
        linked = sparse.csr_array((np.ones(len(node)), (node, other)), (size, size))[:, partners]
        degree = np.bincount(node, minlength=size)
        return cls(degree, typical, partners, reached[partners], linked.sign())


class Marks:
    def __init__(self, network: Network, holdings: bool) -> None:
        source, target, weight = edges_of(network)
        self._network, self._nouns = network, _HOLDINGS if holdings else _GENERAL
        self._nodes = network.nodes.tolist()
        self._nickname = cache(partial(nickname, most=LONGEST, others=self._nodes))
        self._unit = stake_unit(network) if holdings else None
        self._weights = "stakes" if self._unit in WHOLES else "holdings" if holdings else "weights"
        back = source != target
        both = np.r_[source, target[back]], np.r_[target, source[back]], np.r_[weight, weight[back]]
        ends = {"sender": (source, target, weight), "receiver": (target, source, weight)}
        ends = (ends if network.directed else {}) | {"both": both}
        self._sides = {role: Side.of(*each, network.num_nodes) for role, each in ends.items()}

    def of(self, cut: Cut, leanings: dict[int, Leaning]) -> list[Mark]:
        """A mark for each block."""
        size, top = cut.num_blocks, cut.top_nodes(_NUM_LEADERS)
        roles = cut.table()["role"].tolist() if self._network.directed else ["both"] * size
        members = _by_block(np.arange(len(cut.label)), cut.label, size)
        block = top["block"].to_numpy()
        leaders = _by_block(self._network.nodes.get_indexer(top["node"]), block, size)
        led = np.bincount(block, top["share"].to_numpy(), size)
        marks = {}
        for role in set(roles):
            blocks = [k for k, each in enumerate(roles) if each == role]
            side, nouns = self._sides[role], self._nouns[role]
            # The nodes that a block is compared with have their label here, and the others -1.
            label = np.where((side.degree > 0) | np.isin(cut.label, blocks), cut.label, -1)
            label = label.astype(np.intp)
            traits: list[list[Trait]] = [[] for _ in roles]
            for k, trait in (
                *self._by_partner(side, nouns, label, blocks, leaders),
                *self._by_degree(side, nouns, label, blocks, members),
                *self._by_weight(side, label, blocks, members),
            ):
                traits[k].append(trait)
            compared = np.count_nonzero(label >= 0)
            for k in blocks:
                own = leaders[k][cut.label[leaders[k]] == k]
                if not len(own):
                    name = f"Part of {_listed(self._short(leaders[k][:2]))}"
                    marks[k] = Mark(name, name)
                elif _NUM_LEADERS < len(members[k]) == compared:
                    marks[k] = Mark(f"All {nouns.members}", f"all {nouns.members}")
                else:
                    marks[k] = self._mark(role, members[k], own, led[k], traits[k])
                if (leaning := leanings.get(k)) and (leaning.is_strong or marks[k].only_lists):
                    marks[k] = _leaning(marks[k], nouns, leaning, len(members[k]))
        return [marks[k] for k in range(size)]

    def _mark(
        self, role: str, members: Positions, leaders: Positions, led: float, traits: list[Trait]
    ) -> Mark:
        """`led` is the leaders' share of the block's edges, and serves as their gap."""
        if len(members) <= _NUM_LEADERS:
            names = self._short(np.r_[leaders, np.setdiff1d(members, leaders)])
            return Mark(_listed(names), _listed(names), only_lists=True)
        names, noun = self._short(leaders[:2]), self._nouns[role].members
        traits, by = sorted(traits, key=lambda trait: -trait.gap), f"led by {names[0]}"
        linked = [trait.text for trait in traits if trait.suffices]
        brief = linked[0].lstrip(", ") if linked else by
        if not traits or led >= min(MOSTLY, traits[0].gap):
            names.append(f"{len(members) - len(names):,} other {noun}")
            return Mark(_listed(names), brief, only_lists=True)
        best, *others = traits
        if led >= _LEAST_LED and self._sides[role].degree[leaders[0]] > 1:
            others.append(Trait(led, f" {by}", True))
        if best.suffices or not others:
            return Mark(noun.capitalize() + best.text, brief)
        # Many blocks have much the same amounts, so a node is named too, or else another trait.
        # The node goes first, where a caption that is cut short still has it.
        other = max(others, key=lambda trait: (trait.suffices, trait.gap))
        first, second = (other, best) if other.suffices else (best, other)
        ending = second.text.lstrip(", ").removeprefix("with ").removeprefix("of ")
        return Mark(f"{noun.capitalize()}{first.text}, {ending}", brief)

    def _by_partner(
        self, side: Side, nouns: Nouns, label: Positions, own: list[int], leaders: list[Positions]
    ) -> Iterator[tuple[int, Trait]]:
        """A partner marks only the block that has it most."""
        nodes = np.flatnonzero(label >= 0)
        onto = sparse.csr_array(
            (np.ones(len(nodes)), (label[nodes], nodes)), (len(leaders), len(label))
        )
        inside, size = (onto @ side.linked).toarray()[own], onto.sum(1)[own, None]
        share = inside / np.maximum(size, 1)
        gap = share - (side.linked.sum(0) - inside) / np.maximum(len(nodes) - size, 1)
        # A partner that is less known than the block's own leader says less than the leader does.
        known = side.partner_degree > np.array([side.degree[leaders[k][0]] for k in own])[:, None]
        gap *= known & _beyond_chance(gap, size) & (gap == gap.max(0))
        for row, best in enumerate(gap.argmax(1)):
            if gap[row, best] > 0:
                part, name = share[row, best], self._nickname(self._nodes[side.partners[best]])
                amount = " " if part >= _NEARLY_ALL else f", {percent(part)} of them "
                yield own[row], Trait(gap[row, best], f"{amount}{nouns.linked} {name}", True)

    def _by_degree(
        self, side: Side, nouns: Nouns, label: Positions, own: list[int], members: list[Positions]
    ) -> Iterator[tuple[int, Trait]]:
        for k, gap in _unusual(np.maximum(side.degree, 1), label, own):
            degree = side.degree[members[k]]
            single, usual = float(np.mean(degree == 1)), float(np.median(degree))
            if single >= _NEARLY_ALL:
                yield k, Trait(gap, f" {nouns.having} one {nouns.other} each")
            elif single >= MOSTLY:
                yield k, Trait(gap, f", {percent(single)} with one {nouns.other}")
            # No one number of edges describes a few hubs in a crowd.
            elif usual >= 2 and degree.mean() < 2 * usual:
                about = weight_in(round(usual), None, rough=True)
                yield k, Trait(gap, f" {nouns.having} about {about} {nouns.others} each")

    def _by_weight(
        self, side: Side, label: Positions, own: list[int], members: list[Positions]
    ) -> Iterator[tuple[int, Trait]]:
        for k, gap in _unusual(side.weight, np.where(np.isnan(side.weight), -1, label), own):
            usual = weight_in(float(np.nanmedian(side.weight[members[k]])), self._unit, rough=True)
            yield k, Trait(gap, f" with {self._weights} near {usual}")

    def _short(self, positions: Positions) -> list[str]:
        """Legal forms are dropped, unless they alone tell two names apart."""
        nodes = [self._nodes[each] for each in positions]
        names = [self._nickname(node) for node in nodes]
        distinct = len(set(names)) == len(names)
        return names if distinct else [shortened(node, 2 * LONGEST) for node in nodes]


def _leaning(mark: Mark, nouns: Nouns, leaning: Leaning, size: int) -> Mark:
    """A reader knows a few nodes better by their own names, so those stay."""
    keeps = size <= _NUM_LEADERS or not leaning.is_strong
    who = f"{mark.name}," if keeps else nouns.members.capitalize()
    figures = f"{percent(leaning.share)} of {nouns.edges}, {times(leaning.lift)} the usual"
    text = f"{nouns.leaning} {leaning.value}"
    return Mark(f"{who} {text} ({figures})", mark.brief, text)


def _unusual(
    amount: NDArray[np.number], label: Positions, blocks: list[int]
) -> Iterator[tuple[int, float]]:
    """Those of the blocks whose members have clearly more or less than others, with their gaps."""
    amount, label = amount[label >= 0], label[label >= 0]
    if not len(label):
        return
    size, ranks, logs = (
        np.bincount(label, each, max(blocks) + 1)[blocks]
        for each in (None, rankdata(amount) - (len(label) + 1) / 2, np.log(amount))
    )
    inside, outside = np.maximum(size, 1), np.maximum(len(label) - size, 1)
    gap = np.abs(2 * ranks / inside / outside)
    apart = np.abs(logs / inside - (np.log(amount).sum() - logs) / outside) >= np.log(_LEAST_RATIO)
    for row in np.flatnonzero(apart & _beyond_chance(gap, size)):
        yield blocks[row], gap[row]


def _beyond_chance(gap: Floats, size: NDArray[np.number]) -> NDArray[np.bool_]:
    """The gap of n random members has a standard error of about 0.5 / sqrt(n). This asks for 3."""
    return np.asarray(np.abs(gap) >= np.maximum(_LEAST_GAP, 1.5 / np.sqrt(np.maximum(size, 1))))


def _by_block(values: Positions, block: NDArray[np.integer], size: int) -> list[Positions]:
    """The values of each block, in their order. Those of block -1 are dropped."""
    order = np.argsort(block, kind="stable")
    return np.split(values[order], np.searchsorted(block[order], np.arange(size)))[1:]


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
