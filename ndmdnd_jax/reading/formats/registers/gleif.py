"""GLEIF's relationship records, which run from child to parent. The edges run the other way.

Inactive, retired, annulled, duplicate and deleted records have ended. Lapsed ones stay.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ndmdnd_jax.reading.formats.registers.fields import (
    LONG_AGO,
    NEVER,
    BadRecordError,
    Record,
    Stake,
    first_day,
    last_day,
    list_of,
    percent_in,
    text_of,
)
from ndmdnd_jax.reading.formats.registers.gleif_files import csv_records, xml_records
from ndmdnd_jax.reading.formats.registers.ledger import STAKE, Register, Route
from ndmdnd_jax.reading.formats.registers.settling import (
    AS_FRACTION,
    PAIR,
    has_chain,
    in_force,
    percent_rows,
    refuse_none,
    some,
    without,
)
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.values.dates import today
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import listed, quoted

# Each type's route, and the kind of party that its child is.
_TYPES = {
    "IS_DIRECTLY_CONSOLIDATED_BY": (Route.DIRECT, ""),
    "IS_ULTIMATELY_CONSOLIDATED_BY": (Route.ULTIMATE, ""),
    "IS_INTERNATIONAL_BRANCH_OF": (Route.DIRECT, "branch"),
    "IS_FUND-MANAGED_BY": (Route.FUND, "fund"),
    "IS_SUBFUND_OF": (Route.FUND, "fund"),
    "IS_FEEDER_TO": (Route.FUND, "fund"),
    "": (Route.DIRECT, ""),
}
_MISTAKES = ("ANNULLED", "DUPLICATE")


class _Version(NamedTuple):
    """One record of a relationship. Of several, the greatest stands."""

    is_valid: bool
    updated: str
    number: int
    percent: float
    periods: tuple[tuple[int, int], ...]


class Gleif(Register):
    title = "GLEIF relationship file"
    weights = ("percent",)

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._versions: dict[tuple[int, int, Route], _Version] = {}
        self._unread: dict[str, None] = {}

    @staticmethod
    def knows(record: Record) -> bool:
        record = record.get("RelationshipRecord", record)
        relationship = record.get("Relationship") if isinstance(record, dict) else None
        return isinstance(relationship, dict) and "StartNode" in relationship

    def records(self, opening: str, pieces: Iterator[str]) -> Iterator[Any]:
        if opening.lstrip().startswith(("[", "{")):
            return super().records(opening, pieces)
        is_xml = opening.lstrip().startswith("<")
        return xml_records(pieces) if is_xml else csv_records(pieces, self.request)

    def add(self, record: Record, number: int) -> None:
        record = record.get("RelationshipRecord", record)
        relationship, registration = record["Relationship"], record.get("Registration") or {}
        child, parent = (_text(relationship[end], "NodeID") for end in ("StartNode", "EndNode"))
        if not (child and parent):
            raise BadRecordError("lacks the LEI of one end")
        if (kind := _text(relationship, "RelationshipType").upper()) not in _TYPES:
            raise BadRecordError(f"has an unknown type of relationship, {quoted(kind)}")
        if not kind:
            self.request.caution("Took the relationships that have no type as direct ones.")
        status = _text(registration, "RegistrationStatus").upper()
        is_over = (
            status == "RETIRED" or _text(relationship, "RelationshipStatus").upper() == "INACTIVE"
        )
        is_valid = status not in _MISTAKES
        deleted = _deleted_at(record)
        is_void = deleted or not is_valid
        periods = ((LONG_AGO, LONG_AGO),) if is_void else _periods(relationship, is_over)
        updated = deleted or _text(registration, "LastUpdateDate")
        version = _Version(is_valid, updated, number, self._percent(relationship), periods)
        route, child_kind = _TYPES[kind]
        key = self._party(parent, ""), self._party(child, child_kind), route
        self._versions[key] = max(version, self._versions.get(key, version))

    def rows(self) -> EdgeRows:
        for (parent, child, route), version in self._versions.items():
            for start, end in version.periods:
                sizes = Stake.exactly(version.percent), Stake()
                self.hold(parent, child, version.number, route, start, end, *sizes, False)
        self._versions.clear()
        holdings, request = in_force(self).sort_values("route", kind="stable"), self.request
        holdings = holdings.drop_duplicates(PAIR).sort_index()
        direct, is_ultimate = (
            holdings[holdings.route == Route.DIRECT],
            holdings.route == Route.ULTIMATE,
        )
        holdings = without(
            holdings, is_ultimate & has_chain(holdings, direct, direct), "indirect", self
        )
        refuse_none(holdings, self)
        request.note("The records lead from child to parent, and each edge from parent to child.")
        if self._unread:
            request.caution(f"Could not read {listed(self._unread, 5)} as a percentage.")
        is_above = (holdings.route == Route.ULTIMATE) & holdings.company.isin(direct.company)
        if is_above.any() and "indirect" not in request.keep:
            request.caution(
                f"Kept {some(holdings[is_above], self)}, from an ultimate parent beside a direct "
                "one, since the file has no chain between the two."
            )
        if len(funds := holdings[holdings.route == Route.FUND]):
            request.caution(
                f"A fund's manager, umbrella or master need not own it, but has an edge to it: "
                f"{some(funds, self, 'link')}."
            )
        is_sized = holdings.shares.notna()
        if request.weight is None and not (is_sized.any() and (is_sized | is_above).all()):
            if is_sized.any() and not request.unweighted:
                request.caution(
                    f"Only {is_sized.sum():,} of the {len(holdings):,} relationships have a "
                    "percentage, so each counts 1.",
                    way_out("To take the percentages, with the rest unknown", weight="percent"),
                )
            return self.edge_rows(_one_parent_each(holdings), None)
        percent = self._percentages(holdings)
        # An ultimate parent's stake runs through the direct parent's, and must not add to it.
        percent = percent if "indirect" in request.keep else percent.mask(is_above)
        return percent_rows(holdings.assign(**dict.fromkeys(STAKE, percent)), self)

    def _party(self, lei: str, kind: str) -> int:
        known = self.parties.kinds[self.parties.position(lei.upper())]
        return self.parties.describe(lei.upper(), "", kind or known or "legal entity")

    def _percent(self, relationship: Record) -> float:
        for quantifier in _items(relationship, "RelationshipQuantifier"):
            amount = _text(quantifier, "QuantifierAmount")
            if amount and _text(quantifier, "QuantifierUnits").upper() in ("PERCENTAGE", ""):
                try:
                    return percent_in(amount.replace(",", ".")) or math.nan
                except BadRecordError:
                    self._unread[amount] = None
        return math.nan

    def _percentages(self, holdings: pd.DataFrame) -> pd.Series:
        is_fraction = (holdings.shares <= 1) & (holdings.route != Route.FUND)
        if is_fraction.any() and not self.request.unweighted:
            self.request.caution(AS_FRACTION, f"That is {some(holdings[is_fraction], self)}.")
        return holdings.shares.mask(is_fraction, (100 * holdings.shares).round(10))


def _one_parent_each(holdings: pd.DataFrame) -> pd.DataFrame:
    """Each edge weighs 1, but a child is held once: from the top, and by a manager only if by no
    parent. Where two have the same claim, either may hold it."""
    rank = holdings.route.map({Route.ULTIMATE: 0, Route.DIRECT: 1, Route.FUND: 2})
    is_first = rank == rank.groupby(holdings.company).transform("min")
    is_alone = is_first.groupby(holdings.company).transform("sum") == 1
    return holdings.assign(least=1.0 * (is_first & is_alone), most=1.0 * is_first)


def _deleted_at(record: Record) -> str:
    """A file of changes keeps a record that was taken back, and says when."""
    extension = record.get("Extension")
    inner = extension if isinstance(extension, dict) else {}
    found = [each for name, each in inner.items() if name.endswith("Deletion")]
    return next((_text(each, name) for each in found for name in each if "DeletedAt" in name), "")


def _text(record: Record, name: str) -> str:
    value = record.get(name)
    return text_of(value.get("$") if isinstance(value, dict) else value)


def _items(relationship: Record, name: str) -> list[Record]:
    items = relationship.get(f"{name}s") or None
    return list_of(items.get(name, items) if isinstance(items, dict) else items)


def _periods(relationship: Record, is_over: bool) -> tuple[tuple[int, int], ...]:
    """Periods of accounting and of filing end every year, and say nothing of the relationship."""
    periods = [
        (first_day(_text(period, "StartDate")), last_day(_text(period, "EndDate")))
        for period in _items(relationship, "RelationshipPeriod")
        if _text(period, "PeriodType").upper() == "RELATIONSHIP_PERIOD"
    ] or [(LONG_AGO, NEVER)]
    return tuple((start, LONG_AGO if is_over and end > today() else end) for start, end in periods)
