"""ownership(), and its tables by name."""

from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.common import highest_profit_weights
from ndmdnd_jax.control.paths import heaviest_paths
from ndmdnd_jax.control.rings import rows_of, within
from ndmdnd_jax.control.stakes import Positions
from ndmdnd_jax.network.lookup import is_single, known_positions
from ndmdnd_jax.reading.read import read_network
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted

_MOST_NAMED = 5


def ownership(
    network: Any, threshold: float = 0.5, *, inclusive: bool = False, unit: str | None = None
) -> "Ownership":
    """Who owns and controls whom, directly and through chains of companies.

    Args:
        network: A Network, or anything that `read_network` reads. An edge leads from a holder to a
            company, and its weight is the stake.
        threshold: Control takes more than this fraction of a company.
        inclusive: Whether exactly the threshold is enough, as in sanctions rules.
        unit: "percent" or "fraction". By default, it is found from the input.

    Raises:
        InputError: The weights are not stakes, as dollars and numbers of shares are not.
    """
    _check_fraction("threshold", threshold)
    if threshold == 1 and not inclusive:
        raise InputError("No one holds more than 100%. Add inclusive=True (--inclusive).")
    analysis = Analysis(read_network(network), unit, float(threshold), bool(inclusive))
    analysis.notes.warn()
    return Ownership(analysis, float(threshold), bool(inclusive))


class Ownership:
    """The tables of `ownership`, in which all stakes are fractions.

    Attributes:
        unit: What the network's weights were taken as, "percent" or "fraction".
        notes: Sentences on that, and on how awkward holdings were treated.
    """

    def __init__(self, analysis: Analysis, threshold: float, inclusive: bool) -> None:
        self._analysis, self._nodes = analysis, analysis.nodes
        self._matrix, self._rings = analysis.matrix, analysis.rings
        self.unit, self.threshold, self.inclusive = analysis.unit, threshold, inclusive
        self.notes = tuple(analysis.notes.notes)

    def integrated(
        self, holder: Any = None, company: Any = None, min_stake: float = 0.001
    ) -> pd.DataFrame:
        """Each `holder`'s stake in each `company`: `direct`, and `integrated` over all chains.

        `holder` and `company` are each a name or a list of names; by default, all. The largest
        stakes come first, down to `min_stake`. A member of a ring has a stake in itself.
        """
        _check_fraction("min_stake", min_stake)
        holders, companies = (
            None if names is None else known_positions(self._nodes, names, option)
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
        """
        company, top, votes, rings = self._analysis.control
        order = np.argsort(-np.bincount(top)[top], kind="stable")
        tops, group = np.unique(top[order], return_inverse=True)
        names = self._nodes[tops].tolist()
        for head, members in rings.items():
            names[np.searchsorted(tops, head)] = self._ring_name(members)
        columns = self._nodes[company[order]], pd.Index(names)[group], votes[order]
        return pd.DataFrame(dict(zip(("company", "controller", "votes"), columns, strict=True)))

    def paths(self, holder: Any, company: Any, n: int = 10) -> pd.DataFrame:
        """The `n` chains that carry most of a stake.

        A `path` is a tuple of names. Its `stake` is the product of the stakes along it, and `share`
        is that as a part of the integrated stake. No path passes a company twice, so where a ring
        lies on the way, all the shares add up to less than 1.
        """
        _check_count(n)
        if not (is_single(holder) and is_single(company)):
            raise InputError("paths takes one holder and one company. Give a single name for each.")
        start = known_positions(self._nodes, holder, "holder")
        end = known_positions(self._nodes, company, "company")
        found, stake = heaviest_paths(self._matrix, start[0], end[0], n)
        whole = max(self._analysis.integrator.between(start, end, 0)[2].sum(), stake.sum(), 1e-300)
        names = pd.Series([tuple(self._nodes[path].tolist()) for path in found], dtype=object)
        return pd.DataFrame({"path": names, "stake": stake, "share": stake / whole})

    def cross_holdings(self) -> pd.DataFrame:
        """The holdings inside each ring: its number `ring`, `holder`, `company` and `direct` stake.

        In a ring, each company holds every other through some chain. Ring 1 has the most members.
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
        """
        _check_count(n)
        company, other, kappa = highest_profit_weights(self._matrix, n)
        names = self._nodes
        return pd.DataFrame({"company": names[company], "other": names[other], "kappa": kappa})

    def __repr__(self) -> str:
        return (
            f"<Ownership: {counted(len(self._nodes), 'node')}, "
            f"{counted(self._matrix.nnz, 'holding')}, control at "
            f"{'at least' if self.inclusive else 'over'} {100 * self.threshold:g}%>"
        )

    def _holdings(self, holder: Positions, company: Positions) -> pd.DataFrame:
        direct = self._matrix[holder, company] if len(holder) else np.zeros(0)
        names = self._nodes
        return pd.DataFrame({"holder": names[holder], "company": names[company], "direct": direct})

    def _ring_name(self, members: Positions) -> Any:
        if len(members) == 1:
            return self._nodes[members].tolist()[0]
        names = sorted(map(str, self._nodes[members].tolist()))
        rest = [f"{len(names) - _MOST_NAMED:,} more"] if len(names) > _MOST_NAMED else []
        return " + ".join(names[:_MOST_NAMED] + rest)


def _check_fraction(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(
            f"{name} (--{name.replace('_', '-')}) is a fraction from 0 to 1, such as 0.25 for 25%, "
            f"not {value!r}."
        )


def _check_count(n: Any) -> None:
    if isinstance(n, bool) or not isinstance(n, Integral) or n < 1:
        raise InputError(f"n is a whole number of 1 or more, not {n!r}.")
