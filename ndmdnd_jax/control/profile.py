"""All that the stakes say of one company or holder, in words and in tables of text."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.blocs import NONE
from ndmdnd_jax.control.controllers import Search
from ndmdnd_jax.control.heads import tiers_of
from ndmdnd_jax.control.holdings import LEAST_BLOC, Holdings
from ndmdnd_jax.control.owners import unknown_parts
from ndmdnd_jax.control.stakes import TIE, Floats, Positions
from ndmdnd_jax.network.aliases import ids_of, spellings_of
from ndmdnd_jax.network.network import edges_of, facts_of
from ndmdnd_jax.network.twins import likely_twins
from ndmdnd_jax.support.text import counted, listed

as_stake = "{:.2%}".format
# Stakes that run only through chains are listed down to this.
_LEAST_INDIRECT = 0.001
_MOST_STEPS = 8
# A difference this small does not show in a stake as it is written.
_UNSEEN = 5e-5


class Table(NamedTuple):
    heading: str
    cells: pd.DataFrame
    numbers: tuple[str, ...]  # the columns that stand to the right


def written_stakes(analysis: Analysis, edges: Positions) -> list[str]:
    """Each as the input gives it, which may be a range."""
    least, most = analysis.ranges.least[edges], np.minimum(analysis.ranges.most[edges], 1)
    return [
        as_stake(low)
        if high <= low
        else "unknown"
        if (low, high) == (0, 1)
        else f"{100 * low:.4g}-{100 * high:.4g}%"
        for low, high in zip(least.tolist(), most.tolist(), strict=True)
    ]


def counted_stakes(analysis: Analysis, edges: Positions) -> Floats:
    """Each as it counts: scaled, without the company's own shares, and 0 for a nominee's."""
    holder, company, _ = edges_of(analysis.network)
    return analysis.matrix[holder[edges], company[edges]] if len(edges) else np.zeros(0)


def remarks(analysis: Analysis, edges: Positions) -> list[str]:
    """For each holding, why it does not count as it is written."""
    every = edges_of(analysis.network)
    holder, company, weight = every.source[edges], every.target[edges], every.weight[edges]
    stake, sure = counted_stakes(analysis, edges), analysis.ranges.sure[edges]
    cases = {
        "its own shares": holder == company,
        "nominee": analysis.nominee[holder],
        "many holders": analysis.stands_in[holder],
        "listed by another holder too": (analysis.ranges.most[edges] == 0) & (weight > 0),
    }
    said = np.select(list(cases.values()), list(cases), "").tolist()
    for at in np.flatnonzero(np.abs(stake - sure) >= _UNSEEN).tolist():
        said[at] = said[at] or f"counts as {as_stake(stake[at])}"
    return said


class Profile:
    """`node` is a position among the nodes of `analysis.joint`, so it may be a party's."""

    def __init__(self, analysis: Analysis, node: int) -> None:
        self.analysis, self.node, self._joint = analysis, node, analysis.joint
        self._names = self._joint.nodes
        self.name, self._members = str(self._names[node]), analysis.parties.get(self._names[node])
        # Only a party's own page follows stakes through the party.
        self._stakes: Holdings = analysis if self._members is None else self._joint
        self.top = int(self._joint.heads.top[node])
        holder, company, _ = edges_of(analysis.network)
        self._inward, self._outward = (np.flatnonzero(end == node) for end in (company, holder))

    @property
    def other_names(self) -> list[str]:
        aliases = pd.concat([of(self.analysis.network) for of in (ids_of, spellings_of)])
        return aliases.index[aliases == self.node].tolist()

    @property
    def date(self) -> str | None:
        """That of its latest row."""
        days = facts_of(self.analysis.network).day
        days = np.zeros(0) if days is None else days[np.r_[self._inward, self._outward]]
        if np.isnan(days).all():
            return None
        text = f"{np.nanmax(days):08.0f}"
        return f"{text[:4]}-{text[4:6]}-{text[6:]}"

    @cached_property
    def group(self) -> Positions:
        """The companies that follow its head, or it, with most votes first."""
        heads = self._joint.heads
        members = np.flatnonzero(heads.head == self.top)
        return members[np.argsort(-heads.votes[members], kind="stable")]

    @cached_property
    def above(self) -> tuple[Positions, Floats]:
        """Who has a stake in it through any chain, and that stake, the largest first."""
        holder, _, stake = self._stakes.integrator.between(None, np.array([self.node]), 0.01)
        return holder[np.argsort(-stake, kind="stable")], -np.sort(-stake)

    def standing(self) -> Iterator[str]:
        """Who is behind it."""
        heads, node = self._joint.heads, self.node
        head, votes = self._joint.names_of(np.array([self.top]), heads.rings)[0], heads.votes[node]
        if heads.head[node] != NONE:
            yield f"Its head is {head}, whose bloc has {as_stake(votes)} of the votes."
            if 2 < len(chain := self.chain) <= _MOST_STEPS:
                yield f"The chain: {' > '.join(map(str, self._names[chain[::-1]]))}."
        elif len(self._inward):
            why = "the largest blocs are tied" if votes >= LEAST_BLOC - TIE else "no bloc has 20%"
            yield f"It has no head: {why}."
        company, top, votes_for, rings = self._joint.control
        for at in np.flatnonzero(company == node)[:1]:
            name = self._joint.names_of(top[[at]], rings)[0]
            yield f"It is controlled by {name}, with {as_stake(votes_for[at])} of the votes."
        if heads.head[node] == NONE and len(self.group):
            yield f"It heads a group of {counted(len(self.group), 'company', 'companies')}."

    def about(self) -> Iterator[str]:
        """What it was taken to be."""
        for name, members in self.analysis.parties.items():
            if name in self._names[[self.node, self.top]] or self.node in members:
                yield f"These act together as {name}: {listed(self._names[members], 10)}."
        if self.node < len(self.analysis.nodes) and self.analysis.stands_in[self.node]:
            yield "It was taken to hold for others whom the data does not name, so it has no votes."

    def gaps(self) -> Iterator[str]:
        """What the data does not show."""
        analysis, edges = self.analysis, self._inward
        if not len(edges):
            yield "The data lists no holder of it. If it is a company, who owns it is unknown."
        else:
            yield from self._gaps_above(edges_of(analysis.network).source[edges])
        twins = likely_twins(analysis.network)
        near = {self.name, *map(str, self._names[self.above[0]])}
        twins = twins[twins["name"].isin(near) | twins["new_name"].isin(near)]
        for name, new_name, *_ in twins[:3].itertuples(index=False):
            yield f"{name} may be {new_name}, but they were kept apart."
        yield "Share classes, voting agreements and family ties are not seen: a share is one vote."

    def _gaps_above(self, holder: np.ndarray) -> Iterator[str]:
        analysis, ranges, edges = self.analysis, self.analysis.ranges, self._inward
        total, kept = ranges.least[edges].sum(), ranges.least[edges][analysis.stands_in[holder]]
        if total > 1 + _UNSEEN:
            yield f"Its stakes add up to {as_stake(total)}, so some are wrong or listed twice."
        elif total < 1 - _UNSEEN:
            yield f"No listed holder is known to have the remaining {as_stake(1 - total)} of it."
        if kept.any():
            yield f"{as_stake(kept.sum())} of it is held for owners whom the data does not name."
        if count := int(np.sum(ranges.most[edges] > ranges.sure[edges])):
            yield f"The size of {counted(count, 'stake')} is a range or unknown. The least counts."
        if (unknown := unknown_parts(analysis)[self.node]) > 1 - total + _UNSEEN:
            yield f"In all, {as_stake(unknown)} of it cannot be traced up to a holder at the top."
        if self.top != self.node and self.top < len(analysis.nodes) and analysis.is_owner[self.top]:
            top = self._names[self.top]
            yield f"The chain ends at {top}. If that is a firm, the data does not say who owns it."

    def holders(self) -> Table:
        analysis, edges = self.analysis, self._inward
        edges = edges[np.argsort(-analysis.ranges.sure[edges], kind="stable")]
        cells = {
            "Holder": self._names[edges_of(analysis.network).source[edges]],
            "Stake": written_stakes(analysis, edges),
            "Note": remarks(analysis, edges),
        }
        return Table("Its holders", pd.DataFrame(cells), ("Stake",))

    def owners(self) -> Table:
        holder, stake = self.above
        is_top = self._stakes.is_owner[holder]
        cells = {"Owner": self._names[holder[is_top]], "Owns": list(map(as_stake, stake[is_top]))}
        direct = self._stakes.matrix[:, [self.node]].toarray()[holder, 0]
        # Without a chain, this would only repeat the list of holders.
        table = pd.DataFrame(cells)[: None if (stake > direct + _UNSEEN)[is_top].any() else 0]
        return Table("Its owners at the top, through all chains", table, ("Owns",))

    def holdings(self) -> Table:
        node, stakes, edges = self.node, self._stakes, self._outward
        held = edges_of(self.analysis.network).target[edges]
        _, below, stake = stakes.integrator.between(np.array([node]), None, 0)
        taken, votes = Search(stakes.votes, stakes.enough).group([node])
        table = pd.DataFrame(index=np.union1d(held, np.r_[below[stake >= _LEAST_INDIRECT], taken]))
        table.index = table.index.astype(np.intp)
        table = table.assign(
            direct=pd.Series(written_stakes(self.analysis, edges), held, object),
            sure=pd.Series(self.analysis.ranges.sure[edges], held),
            owned=pd.Series(stake, below),
            votes=pd.Series([min(votes[each], 1) for each in taken], taken, float),
        )
        table = table.drop(
            [node, *([] if self._members is None else self._members)], errors="ignore"
        )
        table = table.sort_values(["owned", "sure"], ascending=False, kind="stable")
        table = table.iloc[np.argsort(table["votes"].isna(), kind="stable")]
        cells = {
            "Company": self._names[table.index],
            "Directly": table["direct"].fillna("").tolist(),
            "Through all chains": _as_stakes(table["owned"]),
            "Controls it, with": _as_stakes(table["votes"]),
        }
        return Table("What it holds and controls", pd.DataFrame(cells), tuple(cells)[1:])

    def fellows(self) -> Table:
        votes = self._joint.heads.votes[self.group]
        cells = {"Company": self._names[self.group], "Votes": map(as_stake, votes)}
        return Table("Its group", pd.DataFrame(cells | {"Tier": tiers_of(votes)}), ("Votes",))

    @property
    def chain(self) -> list[int]:
        """From the node up to its head."""
        chain, via = [self.node], self._joint.heads.via
        while chain[-1] != self.top and via[chain[-1]] != NONE and len(chain) <= _MOST_STEPS:
            chain.append(int(via[chain[-1]]))
        return chain


def _as_stakes(values: pd.Series) -> list[str]:
    return ["" if np.isnan(value) else as_stake(value) for value in values]
