"""What the registers share: parties and their holdings, gathered compactly."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterator
from enum import IntEnum
from sys import intern
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ndmdnd_jax.network.facts import Facts
from ndmdnd_jax.reading.formats.graphs.graph import distinct_names
from ndmdnd_jax.reading.formats.registers.fields import Record, Stake
from ndmdnd_jax.reading.formats.registers.json_records import json_records
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, EdgeRows
from ndmdnd_jax.reading.values.dates import to_day, today
from ndmdnd_jax.support.text import counted, listed, quoted


class Route(IntEnum):
    """How a holding reaches its company."""

    DIRECT = 0
    INDIRECT = 1
    UNSTATED = 2
    ULTIMATE = 3
    """From the top of a chain, which may be this one step."""
    FUND = 4
    """From a fund's manager, umbrella or master, none of which need own it."""


# The ledger's columns, with their types. `end` is the first day on which a holding is not in force.
COLUMNS = {"holder": "i", "company": "i", "record": "i", "route": "b", "start": "i", "end": "i"}
SIZES = {
    measure: [measure, f"{measure}_least", f"{measure}_most"] for measure in ("shares", "votes")
}
COLUMNS |= dict.fromkeys(SIZES["shares"] + SIZES["votes"], "d") | {"is_joint": "b"}
STAKE = list(Stake._fields)
"""The columns of the size that counts, once one is chosen."""


class Parties:
    """Each party's position by its id. In a made-up id, only what follows a tab is shown."""

    def __init__(self) -> None:
        self.positions: dict[str, int] = {}
        self.names: list[str] = []
        self.kinds: list[str | None] = []
        self.countries: list[str | None] = []
        self.lasting_ids: dict[int, str] = {}
        """By position, the ids that stay the same in the register's later files."""

    def position(self, party_id: str) -> int:
        at = self.positions.setdefault(party_id, len(self.names))
        if at == len(self.names):
            self.names.append("")
            self.kinds.append(None)
            self.countries.append(None)
        return at

    def describe(self, party_id: str, name: str, kind: str, country: str = "") -> int:
        """Keep what is new, and return the party's position."""
        at = self.position(party_id)
        self.names[at] = name or self.names[at]
        self.kinds[at] = intern(kind)
        self.countries[at] = intern(country) or self.countries[at]
        return at

    def table(self, used: np.ndarray, request: Request) -> pd.DataFrame:
        """The kind and the country of some parties, indexed by names that keep them apart."""
        ids, labels, kinds, countries = (
            pd.Index(column, dtype=TEXT)[used]
            for column in (list(self.positions), self.names, self.kinds, self.countries)
        )
        if (unknown := kinds.isna()).any():
            request.caution(
                f"No record describes {counted(int(unknown.sum()), 'holder or company id')}, so "
                f"these serve as names: {listed(ids[unknown], 3)}. If the register comes in "
                "several files, read them together."
            )
        labels = labels.where(labels != "", ids)
        shown = ids.str.replace(r"^.*\t", "", regex=True)
        is_clear = not (labels + shown).has_duplicates
        names = distinct_names(labels, shown if is_clear else ids, request)
        return pd.DataFrame({"kind": kinds.array, "country": countries.array}, names)


class Register(ABC):
    """One format's reader. It takes the records of all the files, and then gives the edges."""

    title: ClassVar[str]
    weights: ClassVar[tuple[str, ...]] = ("votes", "shares")
    """What `weight` may name."""

    def __init__(self, request: Request) -> None:
        self.request, self.parties = request, Parties()
        self.is_dated = request.as_of not in (None, "latest")
        self.day = int(to_day(request.as_of)) if self.is_dated else today()
        self._columns: list[array[Any]] = [array(code) for code in COLUMNS.values()]
        self.ended = pd.DataFrame({"holder": [], "company": []}, dtype=int)
        """The holdings that were left out as not in force."""

    @staticmethod
    @abstractmethod
    def knows(record: Record) -> bool:
        """Whether a file that opens with this record is of this format."""

    @abstractmethod
    def add(self, record: Record, number: int) -> None:
        """Take one record, or raise BadRecordError."""

    @abstractmethod
    def rows(self) -> EdgeRows: ...

    def records(self, opening: str, pieces: Iterator[str]) -> Iterator[Any]:
        return json_records(pieces)

    def hold(
        self,
        holder: int,
        company: int,
        record: int,
        route: Route,
        start: int,
        end: int,
        shares: Stake,
        votes: Stake,
        is_joint: bool,
    ) -> None:
        values = (holder, company, record, route, start, end, *shares, *votes, is_joint)
        for column, value in zip(self._columns, values, strict=True):
            column.append(value)

    def holdings(self) -> pd.DataFrame:
        columns = dict(zip(COLUMNS, map(np.asarray, self._columns), strict=True))
        return pd.DataFrame(columns, copy=False)

    def edge_rows(self, holdings: pd.DataFrame, weight: pd.Series | None) -> EdgeRows:
        """The holdings, of which each pair has one. The weights are percentages."""
        ends, used = pd.factorize(np.r_[holdings.holder, holdings.company])
        attributes = self.parties.table(used, self.request)
        names = attributes.index
        source, target = (pd.Series(names.array.take(end)) for end in np.split(ends, 2))
        if unused := len(self.parties.names) - len(used):
            self.request.note(f"Left out {counted(unused, 'name')} that no edge touches.")
        return EdgeRows(
            source,
            target,
            None if weight is None else weight.reset_index(drop=True),
            place=lambda row: f"the holding of {quoted(source[row])} in {quoted(target[row])}",
            nodes=names,
            are_holdings=True,
            unit=None if weight is None else "percent",
            allows_unknown=True,
            facts=self._facts(holdings, pd.Series(names, used)),
            # The standards fix the unit and the direction, which must not be guessed again.
            is_checked=True,
            attributes=attributes,
        )

    def _facts(self, holdings: pd.DataFrame, names: pd.Series) -> Facts:
        """`names` are those of the nodes, by position. A party that has left needs one too."""
        parties, ended = self.parties, self.ended.drop_duplicates()
        former = np.setdiff1d(ended.to_numpy(), names.index)
        ids = pd.Index(list(parties.positions), dtype=TEXT)[former]
        labels = pd.Index(parties.names, dtype=TEXT)[former]
        is_clear = (labels != "") & ~labels.isin(names) & ~labels.duplicated(keep=False)
        names = pd.concat([names, pd.Series(labels.where(is_clear, ids), former)])
        lasting = pd.Series(parties.lasting_ids, dtype=TEXT).reindex(names.index)
        pairs = {"source": names[ended.holder].array, "target": names[ended.company].array}
        return Facts(
            holdings["least"].fillna(0).to_numpy(),
            holdings["most"].fillna(np.inf).to_numpy(),
            ids=lasting.set_axis(pd.Index(names)).dropna(),
            ended=pd.DataFrame(pairs),
        )

    def first_of(self, holdings: pd.DataFrame) -> str:
        """The first of some holdings, for a message."""
        ends = [int(holdings[end].iloc[0]) for end in ("holder", "company")]
        holder, company = (
            self.parties.names[at]
            or next(party for party, own in self.parties.positions.items() if own == at)
            for at in ends
        )
        return f"such as that of {quoted(holder)} in {quoted(company)}"
