"""changes(), and its tables by name."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.comparing.assuming import assumed
from ndmdnd_jax.comparing.events import COLUMNS, THRESHOLDS, Events
from ndmdnd_jax.comparing.kinds import KINDS, diluted, kinds_of
from ndmdnd_jax.comparing.pairing import Floats, Pairs, paired, unreported
from ndmdnd_jax.control.stakes import TIE
from ndmdnd_jax.network.network import Network, unit_of
from ndmdnd_jax.reading.read import read_network
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import counted, listed, quoted


def changes(
    before: Any, after: Any, *, reported_by: str | None = None, unit: str | None = None
) -> "Changes":
    """What changed between two networks, such as a register on two dates. This needs no fit.

    Args:
        before: A Network, or anything that `read_network` reads.
        after: The same, for the later date.
        reported_by: Who lists the edges: "source", as a fund does, "target", as a company does, or
            "none" if both networks are complete. The rows of a reporter that is missing on a date
            are "unreported". By default the data decide.
        unit: "percent" or "fraction", if the weights are stakes and the input does not show it.

    Examples:
        >>> moved = nd.changes([("P", "A", 60), ("Q", "A", 30)], [("P", "A", 35), ("Q", "A", 55)])
        >>> moved.control().to_numpy().tolist()
        [['A', 'P', 'Q']]
    """
    if reported_by not in (None, "source", "target", "none"):
        raise InputError(
            f"reported_by (--reported-by) is 'source', 'target' or 'none', not {reported_by!r}."
        )
    if unit not in (None, "percent", "fraction"):
        raise InputError(f"unit (--unit) is 'percent' or 'fraction', not {unit!r}.")
    return Changes(read_network(before), read_network(after), reported_by, unit)


class Changes:
    """The result of `changes`.

    Attributes:
        notes: Sentences on what the tables can and cannot tell.

    Examples:
        >>> moved = nd.changes([("P", "A", 60), ("Q", "A", 30)], [("P", "A", 35), ("Q", "A", 58)])
        >>> moved
        <Changes: 0 new, 0 ended, 1 raised, 1 cut, 0 unreported, 0 the same>
    """

    def __init__(
        self, before: Network, after: Network, reported_by: str | None, unit: str | None
    ) -> None:
        self._pairs = pairs = paired(before, after, unit)
        self._unreported = unreported(pairs, reported_by)
        self._kind = kinds_of(pairs, self._unreported)
        self._diluted = diluted(pairs, self._kind)
        self.notes = tuple(self._notes("amount" in (unit_of(before), unit_of(after))))

    def edges(self) -> pd.DataFrame:
        """Each edge that differs: `source`, `target`, weights `before` and `after`, and `change`.

        That is "new", "ended", "raised" or "cut", the largest first, or else "unreported". An edge
        that is not there has weight 0, and one that is unreported or of unknown size has NaN. Where
        the weights count shares, the change is that of the stake.

        Examples:
            >>> moved.edges().to_numpy().tolist()
            [['Q', 'A', 30.0, 58.0, 'raised'], ['P', 'A', 60.0, 35.0, 'cut']]
        """
        rows = np.flatnonzero(self._kind >= 0)
        weight = np.where(self._unreported[:, rows], np.nan, self._pairs.weight[:, rows])
        size = weight if self._pairs.stake is None else self._stakes("edges")[:, rows]
        size = np.where(self._kind[rows] == KINDS.index("unreported"), np.nan, size)
        order = np.argsort(-np.abs(size[1] - size[0]), kind="stable")
        kinds = pd.Index(KINDS)[self._kind[rows[order]]]
        return self._table(rows[order], weight[:, order]).assign(change=kinds)

    def events(self) -> pd.DataFrame:
        """A row for each `event`, with its `cause`, and a `doubt` where it is probably no event.

        An "entry", an "exit" or the "crossing" of a `threshold` is of the holding of `source` in
        `target`, whose weight is `before` and `after`. For a "controller" or a "head", `source` is
        the new one of `target`, and `former` the old one. Those without a doubt come first.

        Examples:
            >>> moved.events()["cause"][0]
            "Q's stake in A went from 30% to 58%, from P"
        """
        return self._events.table()[COLUMNS]

    def control(self) -> pd.DataFrame:
        """Each `company` whose controller differs, with the one `before` and `after`, or None.

        Nominees control nothing, and an unreported stake is taken to be as on the other date, as
        far as the reported stakes leave room for it.

        Examples:
            >>> moved.control()
              company before after
            0       A      P     Q
        """
        table, doubts = self._control
        doubts.warn()
        return table.copy()

    def crossings(self, thresholds: float | Iterable[float] = THRESHOLDS) -> pd.DataFrame:
        """A row for each stake and each `threshold` that it went over, or is no longer over.

        `before`, `after` and `threshold` are fractions, and `direction` is "up" or "down". Give
        the thresholds as fractions, or as percentages if one of them is over 1.

        Examples:
            >>> moved.crossings(0.5)[["source", "target", "direction"]].to_numpy().tolist()
            [['Q', 'A', 'up'], ['P', 'A', 'down']]
        """
        stake, found = self._stakes("crossings"), []
        for threshold in _as_thresholds(thresholds):
            over = stake > threshold + TIE
            rows = np.flatnonzero((over[0] != over[1]) & np.isfinite(stake).all(0))
            rows = rows[np.argsort(-np.abs(stake[1, rows] - stake[0, rows]), kind="stable")]
            direction = pd.Index(["down", "up"])[over[1, rows].astype(int)]
            found.append(
                self._table(rows, stake[:, rows]).assign(threshold=threshold, direction=direction)
            )
        return pd.concat(found, ignore_index=True)

    def dilutions(self) -> pd.DataFrame:
        """The stakes that were cut though the holder sold nothing, since the company issued shares.

        `before` and `after` are fractions, and `shares_before` and `shares_after` what the holder
        has. This needs numbers of shares on both dates, beside percentages or shares outstanding.

        Examples:
            >>> import pandas as pd
            >>> columns = ["holder", "company", "shares", "shares outstanding"]
            >>> dates = (pd.DataFrame([("P", "A", 60, n)], columns=columns) for n in (100, 200))
            >>> nd.changes(*dates).dilutions().to_numpy().tolist()
            [['P', 'A', 0.6, 0.3, 60.0, 60.0]]
        """
        stake, shares = self._stakes("dilutions"), self._pairs.shares
        if shares is None:
            raise InputError("dilutions needs a column of numbers of shares on both dates.")
        rows = np.flatnonzero(self._diluted)
        rows = rows[np.argsort(stake[1, rows] - stake[0, rows], kind="stable")]
        counts = {"shares_before": shares[0, rows], "shares_after": shares[1, rows]}
        return self._table(rows, stake[:, rows]).assign(**counts)

    def renames(self) -> pd.DataFrame:
        """Each `name` that has gone and its likely `new_name`, in the form that `rename` takes.

        `similarity`, from 0 to 1, is that of the names, and `shared` counts the edges that they
        have in common. Nothing is merged: check the rows, and read `before` again with them.

        Examples:
            >>> before = [("North Fund", "Acme", 7), ("North Fund", "Bolt", 2)]
            >>> after = [("North Fund LP", "Acme", 7), ("North Fund LP", "Bolt", 2)]
            >>> nd.changes(before, after).renames()[["name", "new_name"]].to_numpy().tolist()
            [['North Fund', 'North Fund LP']]
        """
        return self._events.renames.copy()

    def by_block(self, fit: Any, num_blocks: int | None = None) -> pd.DataFrame:
        """The weight from each block of a fit to each, `before` and `after`, and its `change`.

        The largest changes come first. Unreported rows are left out, and a node that the fit does
        not place is in block -1.

        Examples:
            >>> from ndmdnd_jax.models.planted import planted_network
            >>> before, after = (planted_network(4, 120, size).network for size in (1100, 1200))
            >>> fit = nd.fit(before, num_chains=4, num_warmup=20, num_samples=10, max_blocks=32)
            >>> print(nd.changes(before, after, reported_by="none").by_block(fit)["change"].sum())
            100.0
        """
        if not callable(getattr(fit, "blocks", None)):
            raise InputError(f"by_block takes a fit, from fit or load, not a {type(fit).__name__}.")
        pairs, labels = self._pairs, fit.labels(num_blocks)
        place = labels.index.astype(str).get_indexer(pairs.nodes.astype(str))
        earlier, places = pairs.parties.own_names[0].astype(str), pairs.parties.places[0]
        is_lost = place[places] < 0
        place[places[is_lost]] = labels.index.astype(str).get_indexer(earlier[is_lost])
        if (place < 0).all():
            raise InputError("The fit has none of these nodes. Fit one of the two networks.")
        label, rows = np.append(labels, [-1])[place], self._kind != KINDS.index("unreported")
        ends = [label[end[rows]] for end in (pairs.source, pairs.target)]
        ends = ends if pairs.directed else [np.minimum(*ends), np.maximum(*ends)]
        weights = pd.DataFrame(pairs.weight[:, rows].T, columns=["before", "after"])
        table = (
            weights.groupby(ends).sum().rename_axis(["source_block", "target_block"]).reset_index()
        )
        table["change"] = table["after"] - table["before"]
        names = fit.blocks(num_blocks)["name"]
        for end in ("source", "target"):
            table[f"{end}_name"] = table[f"{end}_block"].map(names).fillna("Not in the fit")
        return table.sort_values(
            "change", key=np.abs, ascending=False, kind="stable", ignore_index=True
        )

    def __repr__(self) -> str:
        counts = np.bincount(self._kind + 1, minlength=len(KINDS) + 1)
        found = (f"{count:,} {kind}" for kind, count in zip(KINDS, counts[1:], strict=True))
        return f"<Changes: {', '.join(found)}, {counts[0]:,} the same>"

    @cached_property
    def _events(self) -> Events:
        return Events(self._pairs, self._unreported)

    @cached_property
    def _control(self) -> tuple[pd.DataFrame, Notes]:
        self._stakes("control")
        pairs, doubts = self._pairs, Notes()
        names, is_undecided = self._events.tops["controller"], self._events.analyses[1]
        differ = names[0] != names[1]
        if (doubtful := differ & is_undecided).any():
            doubts.caution(
                "On one date, a range or an unknown stake leaves it undecided who controls "
                f"{listed(pairs.nodes[doubtful], 3)}. Only sure stakes were counted, so control "
                "there may not have changed."
            )
        before, after = (pd.Series(each[differ], dtype=object) for each in names)
        table = pd.DataFrame({"company": pairs.nodes[differ], "before": before, "after": after})
        return table, doubts

    def _table(self, rows: np.ndarray, weight: Floats) -> pd.DataFrame:
        nodes, source, target = self._pairs[:3]
        ends = {"source": nodes[source[rows]], "target": nodes[target[rows]]}
        return pd.DataFrame(ends | {"before": weight[0], "after": weight[1]})

    def _stakes(self, table: str) -> Floats:
        """[2, pairs] with what is unreported taken from the other date."""
        if (stake := self._pairs.stake) is None:
            raise InputError(
                f"{table} needs stakes on both dates, and these weights do not say what part of a "
                "company is held. Choose the column of percentages with weight= (--weight), or if "
                "they are stakes after all, give unit= (--unit)."
            )
        return assumed(self._pairs, self._unreported, stake)

    def _notes(self, are_amounts: bool) -> Iterable[str]:
        if count := int(self._unreported.sum()):
            yield (
                f"Marked {counted(count, 'row')} as unreported, since a party to it lists nothing "
                "on the other date. It may not have reported, or may have another name there."
            )
        if count := int(self._diluted.sum()):
            yield (
                f"{counted(count, 'stake')} fell by dilution: the holder sold no shares, but the "
                "company has more. The table dilutions has the diluted stakes."
            )
        yield from _on_parties_and_dates(self._pairs)
        if are_amounts or (
            self._pairs.stake is None and np.nanmax(self._pairs.weight, initial=0) > 1e4
        ):
            yield (
                "If the weights are values, as in dollars, they also move with the price: a "
                "holding can be raised or cut with no trade."
            )


def pairs_of(moved: Changes) -> Pairs:
    """The two networks, for the rest of the package."""
    return moved._pairs


def events_of(moved: Changes) -> Events:
    return moved._events


def notes_on(moved: Changes) -> list[str]:
    """Its notes, and the warnings of `control`."""
    return [*moved.notes, *(() if moved._pairs.stake is None else moved._control[1].notes)]


def _on_parties_and_dates(pairs: Pairs) -> Iterator[str]:
    if len(renamed := pairs.parties.renamed()):
        yield (
            f"Matched {counted(len(renamed), 'name')} by id or spelling, such as "
            f"{quoted(renamed.index[0])} to {quoted(renamed.iloc[0])}. The tables have the "
            "later name."
        )
    if len(namesakes := pairs.parties.namesakes):
        yield (
            f"Took {listed(namesakes, 3)} as another party on each date, since the ids differ. The "
            "first is marked '(earlier)'."
        )
    if pairs.day is not None:
        earlier, later = pairs.day[:, pairs.listed.all(0)]
        if np.sum(later < earlier) > np.sum(later >= earlier):
            yield "The first input has later dates than the second. Check their order."


def _as_thresholds(thresholds: Any) -> list[float]:
    """As fractions, the highest first."""
    values = list(thresholds) if isinstance(thresholds, Iterable) else [thresholds]
    if not values or not all(isinstance(each, Real) and 0 <= float(each) <= 100 for each in values):
        raise InputError(f"thresholds are fractions such as 0.05 and 0.5, not {thresholds!r}.")
    whole = 100 if max(values) > 1 else 1
    return sorted({float(each) / whole for each in values}, reverse=True)
