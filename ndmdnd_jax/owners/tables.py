"""ownership(), and its tables by name."""

import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.blocs import NONE
from ndmdnd_jax.control.common import highest_profit_weights
from ndmdnd_jax.control.controllers import Search
from ndmdnd_jax.control.heads import tiers_of
from ndmdnd_jax.control.holdings import LEAST_BLOC, WithParties
from ndmdnd_jax.control.nominees import find_nominees
from ndmdnd_jax.control.owners import find_owners, unknown_parts
from ndmdnd_jax.control.paths import heaviest_paths
from ndmdnd_jax.control.profile import Profile
from ndmdnd_jax.control.rings import rows_of, within
from ndmdnd_jax.control.spellings import mention_spellings
from ndmdnd_jax.control.stakes import Positions
from ndmdnd_jax.control.together import read_parties
from ndmdnd_jax.history.timeline import Timeline, timeline
from ndmdnd_jax.network.lookup import is_single, known_positions
from ndmdnd_jax.network.network import facts_of
from ndmdnd_jax.reading.read import read_network
from ndmdnd_jax.support.atomic import replacing
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import counted


def ownership(
    network: Any,
    threshold: float = 0.5,
    *,
    inclusive: bool = False,
    unit: str | None = None,
    nominees: Any = None,
    together: Any = None,
) -> "Ownership":
    """Who owns and controls whom, directly and through chains of companies.

    Args:
        network: A Network, or anything that `read_network` reads. An edge leads from a holder to a
            company, and its weight is the stake.
        threshold: Control takes more than this fraction of a company.
        inclusive: Whether exactly the threshold is enough, as in sanctions rules.
        unit: "percent" or "fraction". By default, it is found from the input.
        nominees: Holders whose stakes count as those of unknown owners: a list of names, or "auto"
            to find them. By default there are none, except in `groups`, `beneficial_owners`,
            `unknown_owners` and `profile`.
        together: Holders who act as one, such as a family and its vehicles: a dict from a name for
            each such party to its members, or a frame or file of holders and their parties.

    Raises:
        InputError: The weights are not stakes, as dollars and numbers of shares are not.

    Examples:
        >>> owned = nd.ownership([("P", "A", 50), ("A", "B", 70)], inclusive=True)
        >>> owned.controllers().to_numpy().tolist()
        [['A', 'P', 0.5], ['B', 'P', 0.7]]
    """
    check_fraction("threshold", threshold)
    if threshold == 1 and not inclusive:
        raise InputError("No one holds more than 100%. Add inclusive=True (--inclusive).")
    data, network, notes = network, read_network(network), Notes()
    parties = read_parties(network, together, notes)
    analysis = Analysis(network, unit, float(threshold), bool(inclusive), nominees, parties)
    analysis.notes.take(notes)
    mention_spellings(network, analysis.notes)
    analysis.notes.warn()
    owned = Ownership(analysis, float(threshold), bool(inclusive), nominees is not None)
    if (
        isinstance(data, str | os.PathLike | list | pd.DataFrame)
        and facts_of(network).day is not None
    ):
        with_history(owned, partial(timeline, data, rename="none"))
    return owned


class Ownership:
    """The tables of `ownership`, in which all stakes are fractions.

    Attributes:
        unit: What the network's weights were taken as: "percent", "fraction" or "shares".
        notes: Sentences on that, and on how awkward holdings were treated.
        nominees: The holders whose stakes count as those of unknown owners.

    Examples:
        >>> owned = nd.ownership([("P", "A", 60), ("Q", "A", 30), ("A", "B", 50), ("P", "B", 10)])
        >>> owned.unit, owned.nominees
        ('percent', ())
    """

    def __init__(self, analysis: Analysis, threshold: float, inclusive: bool, chosen: bool) -> None:
        self._nominees_are_chosen = chosen
        self._timeline: Callable[[], Timeline] | None = None
        self._analysis, self._nodes = analysis, analysis.nodes
        self._matrix, self._rings = analysis.matrix, analysis.rings
        self.unit, self.threshold, self.inclusive = analysis.unit, threshold, inclusive
        self.notes = tuple(analysis.notes.notes)
        self.nominees = tuple(self._nodes[analysis.nominee].tolist())

    def integrated(
        self, holder: Any = None, company: Any = None, min_stake: float = 0.001
    ) -> pd.DataFrame:
        """Each `holder`'s stake in each `company`: `direct`, and `integrated` over all chains.

        `holder` and `company` are each a name or a list of names; by default, all. The largest
        stakes come first, down to `min_stake`. A member of a ring has a stake in itself.

        Examples:
            >>> owned.integrated("P", "B").round(2)
              holder company  direct  integrated
            0      P       B     0.1         0.4
        """
        check_fraction("min_stake", min_stake)
        holders, companies = (
            None if names is None else self._positions(names, option)
            for option, names in (("holder", holder), ("company", company))
        )
        above, below, stake = self._analysis.integrator.between(holders, companies, min_stake)
        order = np.lexsort((below, above, -stake.round(12)))
        table = self._holdings(above[order], below[order])
        return table.assign(integrated=np.maximum(stake[order], table["direct"]))

    def controllers(self) -> pd.DataFrame:
        """Each controlled `company`, the `controller` at the top of its chain, and their `votes`.

        The votes are what the controller and the companies that it controls hold together. Where
        companies at the top control one another, the controller is their ring, "A + B". The
        largest groups come first. If half of the votes or less is enough, a company can have
        several controllers, and so several rows.

        Examples:
            >>> owned.controllers().round(2).to_numpy().tolist()
            [['A', 'P', 0.6], ['B', 'P', 0.6]]
        """
        joint = self._analysis.joint
        company, top, votes, rings = joint.control
        order = np.argsort(-np.bincount(top)[top], kind="stable")
        columns = self._nodes[company[order]], joint.names_of(top[order], rings), votes[order]
        return pd.DataFrame(dict(zip(("company", "controller", "votes"), columns, strict=True)))

    def groups(self, least: float = LEAST_BLOC) -> pd.DataFrame:
        """Each `company` that follows a `head`, with the `votes` of the head's bloc in it.

        A bloc is a head and the companies that follow it. A company follows the largest bloc in it,
        if that has at least `least` of the votes. `tier` is "majority" if it has over half, and
        else "dominant". Where the largest blocs are tied, as in a joint venture, the company has no
        head, and heads its own subsidiaries. A ring at the top is named "A + B". Nominees are found
        as for `beneficial_owners`. The largest groups come first.

        Examples:
            >>> owned.groups().round(2).to_numpy().tolist()
            [['A', 'P', 0.6, 'majority'], ['B', 'P', 0.6, 'majority']]
        """
        check_fraction("least", least)
        joint, notes = self._behind_nominees.joint, Notes()
        self._name_found_nominees(notes)
        notes.warn()
        head, votes, _, rings = joint.heads if least == LEAST_BLOC else joint.heads_at(float(least))
        company = np.flatnonzero(head != NONE)
        head, votes = head[company], votes[company]
        order = np.lexsort((-votes, head, -np.bincount(head)[head]))
        names = {"company": self._nodes[company[order]], "head": joint.names_of(head[order], rings)}
        return pd.DataFrame(names | {"votes": votes[order], "tier": tiers_of(votes[order])})

    def controlled_by(self, holders: Any) -> pd.DataFrame:
        """Each `company` that the holders control together, through chains, and their `votes`.

        Their stakes add up, as sanctions rules have it, which also count exactly half: for those,
        use `inclusive=True`. The holders themselves are not listed.

        Examples:
            >>> owned.controlled_by(["P", "Q"]).round(2).to_numpy().tolist()
            [['A', 0.9], ['B', 0.6]]
        """
        tops = set(self._positions(holders, "holders").tolist())
        taken, votes = Search(self._analysis.votes, self._analysis.enough).group(tops)
        taken = [company for company in taken if company not in tops]
        counted_votes = np.minimum([votes[company] for company in taken], 1.0)
        return pd.DataFrame(
            {"company": self._nodes[np.array(taken, np.intp)], "votes": counted_votes}
        )

    def beneficial_owners(self, threshold: float = 0.25) -> pd.DataFrame:
        """Each `company` and `owner`, with its integrated `stake` and whether it `controls` it.

        An owner has no holder of its own, and has a stake over the threshold, or control. Unless
        `ownership` was given `nominees`, they are found as by "auto", and a warning names them.

        Examples:
            >>> owned.beneficial_owners().round(2).to_numpy().tolist()
            [['A', 'P', 0.6, True], ['A', 'Q', 0.3, False], ['B', 'P', 0.4, True]]
        """
        check_fraction("threshold", threshold)
        analysis, notes = self._behind_nominees, Notes()
        company, owner, stake, controls, cutoff = find_owners(analysis, float(threshold))
        if isinstance(joint := analysis.joint, WithParties):
            found = find_owners(joint, float(threshold))
            is_party = np.isin(found.owner, list(joint.parties))
            is_party &= ~np.isin(found.company, joint.members)
            kept = ~np.isin(owner, list(joint.parties))
            company, owner, stake, controls = (
                np.r_[own[kept], more[is_party]]
                for own, more in zip((company, owner, stake, controls), found[:4], strict=True)
            )
        self._name_found_nominees(notes)
        if cutoff:
            notes.caution(
                "The holdings are too tangled to follow every chain. Chains that carry under "
                f"{100 * cutoff:g}% may be missing, so stakes may be a little understated."
            )
        notes.warn()
        order = np.lexsort((-stake, company))
        names = {"company": self._nodes[company[order]], "owner": joint.nodes[owner[order]]}
        return pd.DataFrame(names | {"stake": stake[order], "controls": controls[order]})

    def unknown_owners(self) -> pd.DataFrame:
        """For each `company`, the `unknown` part, whose owners the data does not show.

        That is what no listed holder has, at any step up a chain, and what nominees hold, who are
        found as for `beneficial_owners`.

        Examples:
            >>> owned.unknown_owners().round(2).to_numpy().tolist()
            [['A', 0.1], ['B', 0.45]]
        """
        analysis, notes = self._behind_nominees, Notes()
        self._name_found_nominees(notes)
        notes.warn()
        unknown = unknown_parts(analysis)[analysis.is_held]
        return pd.DataFrame({"company": self._nodes[analysis.is_held], "unknown": unknown})

    def undecided(self) -> pd.DataFrame:
        """Each `company` that a `holder` may control, by a stake that is a range or unknown.

        The holder's votes, with those of its companies, are `at_least` and `at_most` so much. The
        open stake may lie anywhere on the chains between them.

        Examples:
            >>> import pandas as pd
            >>> table = pd.DataFrame({"holder": ["P"], "company": ["A"], "stake": ["40-60%"]})
            >>> nd.ownership(table).undecided().round(2)  # warnings point out the range
              company holder  at_least  at_most
            0       A      P       0.4      0.6
        """
        (company, top, least, most, is_whole), notes = self._analysis.undecided, Notes()
        if not is_whole:
            notes.caution("Too much is undecided to follow every chain, so some cases are missing.")
        notes.warn()
        names = {"company": self._nodes[company], "holder": self._nodes[top]}
        return pd.DataFrame(names | {"at_least": least.round(9), "at_most": most.round(9)})

    def paths(self, holder: Any, company: Any, n: int = 10) -> pd.DataFrame:
        """The `n` chains that carry most of a stake.

        A `path` is a tuple of names. Its `stake` is the product of the stakes along it, and `share`
        is that as a part of the integrated stake. No path passes a company twice, so where a ring
        lies on the way, all the shares add up to less than 1.

        Examples:
            >>> owned.paths("P", "B").round(2).to_numpy().tolist()
            [[('P', 'A', 'B'), 0.3, 0.75], [('P', 'B'), 0.1, 0.25]]
        """
        _check_count(n)
        if not (is_single(holder) and is_single(company)):
            raise InputError("paths takes one holder and one company. Give a single name for each.")
        start = known_positions(self._analysis.network, holder, "holder")
        end = known_positions(self._analysis.network, company, "company")
        found, stake = heaviest_paths(self._matrix, start[0], end[0], n)
        whole = max(self._analysis.integrator.between(start, end, 0)[2].sum(), stake.sum(), 1e-300)
        names = pd.Series([tuple(self._nodes[path].tolist()) for path in found], dtype=object)
        return pd.DataFrame({"path": names, "stake": stake, "share": stake / whole})

    def cross_holdings(self) -> pd.DataFrame:
        """The holdings inside each ring: its number `ring`, `holder`, `company` and `direct` stake.

        In a ring, each company holds every other through some chain. Ring 1 has the most members.

        Examples:
            >>> ring = nd.ownership([("P", "A", 60), ("A", "B", 30), ("B", "A", 20)])
            >>> ring.cross_holdings().to_numpy().tolist()
            [[1, 'A', 'B', 0.3], [1, 'B', 'A', 0.2]]
        """
        inside = within(self._matrix, self._rings.label)
        holder, first = rows_of(inside), self._rings.first[rows_of(inside)]
        heaviest = np.bincount(first, inside.data)[first]
        order = np.lexsort((-inside.data, first, -heaviest, -self._rings.size[holder]))
        table = self._holdings(holder[order], inside.indices[order])
        table.insert(0, "ring", pd.factorize(first[order])[0] + 1)
        return table

    def common_ownership(self, n: int = 20) -> pd.DataFrame:
        """The `n` pairs with the highest profit weight, from the direct stakes.

        `kappa` is what a unit of the `other` company's profit is worth to the holders of `company`,
        beside a unit of its own (Backus, Conlon and Sinkinson, 2021). It can be over 1.

        Examples:
            >>> owned.common_ownership(1).round(2)
              company other  kappa
            0       B     A   0.23
        """
        _check_count(n)
        company, other, kappa = highest_profit_weights(self._matrix, n)
        names = self._nodes
        return pd.DataFrame({"company": names[company], "other": names[other], "kappa": kappa})

    def profile(self, name: Any, path: str | os.PathLike[str], *, fit: Any = None) -> Path:
        """Write a page on one company or holder, and return its path.

        It has the node's holders, who is behind it, what it holds and controls, its group, and what
        the data does not show. A `Fit` of the network adds similar nodes and likely links. Nominees
        are found as for `beneficial_owners`, and the page marks them. If `ownership` was given a
        table or files of several dates, the page has the node's history too.

        Examples:
            >>> owned.profile("B", "b.html").name
            'b.html'
        """
        from ndmdnd_jax.report.page.profile import render_profile

        found, target = profile_of(self, name), Path(path).expanduser()
        page = render_profile(found, fit, self._history(found))
        target = target / "profile.html" if target.is_dir() else target
        with replacing(target) as draft:
            draft.write_bytes(page)
        return target

    def __repr__(self) -> str:
        return (
            f"<Ownership: {counted(len(self._nodes), 'node')}, "
            f"{counted(self._matrix.nnz, 'holding')}, control at "
            f"{'at least' if self.inclusive else 'over'} {100 * self.threshold:g}%>"
        )

    def _history(self, found: Profile) -> dict[str, Any] | None:
        from ndmdnd_jax.report.page.history import describe_history

        if self._timeline is None or found.node >= len(self._nodes):
            return None
        # What could be said of the input was said when it was first read.
        with warnings.catch_warnings(action="ignore"), suppress(InputError):
            return describe_history(self._timeline(), self._nodes[found.node], self.unit)
        return None

    def _positions(self, names: Any, option: str) -> Positions:
        """The name of a party stands for its members."""
        network, parties = self._analysis.network, self._analysis.parties
        if not parties:
            return known_positions(network, names, option)
        names = [names] if is_single(names) else list(names)
        others = known_positions(network, [name for name in names if name not in parties], option)
        return np.unique(np.concatenate([others, *(parties[n] for n in names if n in parties)]))

    def _holdings(self, holder: Positions, company: Positions) -> pd.DataFrame:
        direct = self._matrix[holder, company] if len(holder) else np.zeros(0)
        names = self._nodes
        return pd.DataFrame({"holder": names[holder], "company": names[company], "direct": direct})

    def _name_found_nominees(self, notes: Notes) -> None:
        if (analysis := self._behind_nominees) is not self._analysis:
            notes.caution(analysis.on_nominees(), "To choose them, use nominees= (--nominees).")

    @cached_property
    def _behind_nominees(self) -> Analysis:
        network = self._analysis.network
        if self._nominees_are_chosen or not find_nominees(network).any():
            return self._analysis
        return Analysis(
            network, self.unit, self.threshold, self.inclusive, "auto", self._analysis.parties
        )


def with_history(owned: Ownership, read: Callable[[], Timeline]) -> None:
    """A profile calls `read`, and has no history if the input has too few dates or too many."""
    owned._timeline = read


def profile_of(owned: Ownership, name: Any) -> Profile:
    if not is_single(name):
        raise InputError("A profile is of one company or holder. Give a single name.")
    analysis = owned._behind_nominees
    if name in analysis.parties:
        return Profile(analysis, int(analysis.joint.nodes.get_indexer(pd.Index([name]))[0]))
    return Profile(analysis, int(known_positions(analysis.network, name, "name")[0]))


def check_fraction(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(
            f"{name} (--{name.replace('_', '-')}) is a fraction from 0 to 1, such as 0.25 for 25%, "
            f"not {value!r}."
        )


def _check_count(n: Any) -> None:
    if isinstance(n, bool) or not isinstance(n, Integral) or n < 1:
        raise InputError(f"n is a whole number of 1 or more, not {n!r}.")
