"""The Beneficial Ownership Data Standard: 0.4's records, and the statements of 0.2 and 0.3."""

import math
import re
from collections import Counter
from itertools import chain
from sys import intern
from typing import Any, NamedTuple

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
    stake_in,
    text_of,
)
from ndmdnd_jax.reading.formats.registers.ledger import Holding, Register, Route
from ndmdnd_jax.reading.formats.registers.settling import stake_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.support.text import counted, listed, quoted

_OLD_TYPES = {
    "entityStatement": "entity",
    "personStatement": "person",
    "ownershipOrControlStatement": "relationship",
}
_VOTES = {"votingRights", "voting-rights"}
# An interest of no stated type may well be a stake.
_KINDS_OF_STAKE = {"shareholding", *_VOTES, "", "unknownInterest", "unpublishedInterest"}
_ROUTES = {"direct": Route.DIRECT, "indirect": Route.INDIRECT}


class _Interest(NamedTuple):
    type: str
    route: Route
    start: int
    end: int
    percent: float
    leeway: float


class _Statement(NamedTuple):
    """What one statement says of a relationship. An unspecified party has the position -1."""

    date: str
    number: int
    is_closed: bool
    holder: int
    company: int
    interests: tuple[_Interest, ...]


class Bods(Register):
    title = "BODS file"

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._histories: dict[str, list[_Statement]] = {}
        self._party_dates: dict[int, str] = {}
        self._party_ends: dict[int, int] = {}
        self._successors: dict[str, tuple[str, int]] = {}
        """Before 0.4, the statement that replaces each one, and its day."""

    @staticmethod
    def knows(record: Record) -> bool:
        is_old = str(record.get("statementType")) in _OLD_TYPES
        return is_old or {"recordId", "recordType", "recordDetails"} <= record.keys()

    def add(self, record: Record, number: int) -> None:
        if "statementType" in record and "recordType" not in record:
            kind, details = _OLD_TYPES.get(record["statementType"]), record
            own_id = text_of(record.get("statementID") or record.get("statementId"))
        else:
            kind, details = record.get("recordType"), record.get("recordDetails") or {}
            own_id = text_of(record.get("recordId"))
        if not own_id or kind not in _OLD_TYPES.values():
            raise BadRecordError("is no statement with an id of an entity, person or relationship")
        published = (record.get("publicationDetails") or {}).get("publicationDate")
        date = intern(text_of(record.get("statementDate") or published))
        day, is_closed = first_day(date), record.get("recordStatus") == "closed"
        if kind == "relationship":
            ends = [self._party(details, end, is_closed) for end in ("interestedParty", "subject")]
            # Statements before 0.4 never change, and some files give two of them one id.
            key = f"{own_id}\t{ends}" if details is record else own_id
            statement = _Statement(date, number, is_closed, ends[0], ends[1], _interests(details))
            self._add_statement(key, statement)
        elif date >= self._party_dates.get(at := self.parties.position(own_id), ""):
            self.parties.describe(own_id, *(_person if kind == "person" else _entity)(details))
            self._party_dates[at] = date
            self._party_ends.pop(at, None)
            if is_closed:
                self._party_ends[at] = self._closing(date)
        for old in list_of(record.get("replacesStatements")):
            if old != own_id:
                self._successors[text_of(old)] = own_id, day

    def rows(self) -> EdgeRows:
        others: Counter[str] = Counter()
        unspecified, moved = 0, self._replaced_parties()
        starts = dict(self._successors.values())
        # A file of nothing but control, such as one made from GLEIF's data, is still a network.
        types = {
            each.type
            for said in chain.from_iterable(self._histories.values())
            for each in said.interests
        }
        kinds = _KINDS_OF_STAKE if types & (_KINDS_OF_STAKE - {""}) else types
        for key, history in self._histories.items():
            statement, own_id = self._standing(history), key.partition("\t")[0]
            holder, company = (moved.get(at, at) for at in (statement.holder, statement.company))
            ends = [self._party_ends.get(at, NEVER) for at in (holder, company)]
            ends.append(self._successors.get(own_id, ("", NEVER))[1])
            end = min(*ends, self._closing(statement.date) if statement.is_closed else NEVER)
            if min(holder, company) < 0:
                unspecified += end > self.day
                continue
            stakes = [each for each in statement.interests if each.type in kinds]
            if not stakes and end > self.day:
                others.update({each.type for each in statement.interests if each.end > self.day})
            for interest in stakes:
                start = interest.start
                if self.is_dated:
                    start = max(start or first_day(statement.date), starts.get(own_id, LONG_AGO))
                measure = "votes" if interest.type in _VOTES else "shares"
                holding = Holding(holder, company, statement.number, interest.route, start)
                percent = interest.percent if interest.type in _KINDS_OF_STAKE else math.nan
                sizes: dict[str, Any] = {measure: percent, "leeway": interest.leeway}
                self.hold(holding._replace(end=min(end, interest.end), **sizes))
        self._histories.clear()
        if unspecified:
            self.request.caution(
                f"Left out {counted(unspecified, 'relationship')} with an unspecified party."
            )
        if others:
            self.request.caution(
                f"Left out {counted(others.total(), 'interest')} of parties with neither shares "
                f"nor votes, who may still have control: {listed(others, 5)}."
            )
        return stake_rows(self)

    def _party(self, details: Record, end: str, is_closed: bool) -> int:
        party = details.get(end)
        if party is None and not is_closed:
            raise BadRecordError(f"has no {quoted(end)}")
        if isinstance(party, dict):
            party = party.get("describedByEntityStatement", party.get("describedByPersonStatement"))
        return self.parties.position(party) if (party := text_of(party)) else -1

    def _add_statement(self, key: str, statement: _Statement) -> None:
        history = self._histories.setdefault(key, [])
        if statement.is_closed and history:
            # A closing statement need not repeat what it closes.
            last = history[-1]
            if statement.holder < 0 or statement.interests == _interests({}):
                statement = last._replace(date=statement.date, is_closed=True)
        history.append(statement)
        if len(history) > 1 and not self.is_dated:
            history[:] = [max(history, key=_order)]

    def _standing(self, history: list[_Statement]) -> _Statement:
        """The last statement made by the day, or a later one that tells of a change by then."""
        standing, *later = sorted(history, key=_order)
        for statement in later:
            since = first_day(standing.date)
            days = [day for each in statement.interests for day in (each.start, each.end)]
            if first_day(statement.date) <= self.day or any(since < d <= self.day for d in days):
                standing = statement
        return standing

    def _closing(self, date: str) -> int:
        return first_day(date) if self.is_dated else LONG_AGO

    def _replaced_parties(self) -> dict[int, int]:
        """The position of the last statement about each party whose statement was replaced."""
        positions, latest = self.parties.positions, dict[str, str]()
        for old in self._successors.keys() & positions.keys():
            passed, last = set(), old
            while last in self._successors and last not in passed and last not in latest:
                passed.add(last)
                last = self._successors[last][0]
            latest |= dict.fromkeys(passed, latest.get(last, last))
        return {
            positions[old]: positions[new]
            for old, new in latest.items()
            if old in positions and new in positions
        }


def _order(statement: _Statement) -> tuple[str, int]:
    return statement.date, statement.number


def _interests(details: Record) -> tuple[_Interest, ...]:
    # A relationship with components sums up a chain, whose steps are listed too.
    is_summary = details.get("componentRecords") or details.get("componentStatementIDs")
    return tuple(
        _Interest(
            intern(text_of(each.get("type"))),
            _ROUTES.get(
                each.get("directOrIndirect", each.get("interestLevel")),
                Route.INDIRECT if is_summary else Route.UNSTATED,
            ),
            first_day(each.get("startDate")),
            last_day(each.get("endDate")),
            *_stake(each.get("share") or {}),
        )
        for each in list_of(details.get("interests")) or [{}]
    )


def _stake(share: Record) -> Stake:
    if share.get("exact") is not None:
        return Stake(percent_in(share["exact"]))
    least, above = share.get("minimum"), share.get("exclusiveMinimum")
    # In 0.2, exclusiveMinimum is a flag on the minimum.
    if isinstance(above, bool):
        above = least if above else None
    percent = math.nan if least is None else percent_in(least)
    if above is not None and not percent > percent_in(above):
        percent = stake_in(f">{percent_in(above):g}").percent if percent_in(above) else math.nan
    tops = (share.get(name) for name in ("maximum", "exclusiveMaximum"))
    most = min((percent_in(top) for top in tops if not isinstance(top, bool | None)), default=100)
    return Stake(percent, max(most - percent, 0)) if percent > 0 else Stake()


def _entity(details: Record) -> tuple[str, str, str]:
    kind = details.get("entityType")
    kind = text_of(kind.get("type") if isinstance(kind, dict) else kind) or "entity"
    place = details.get("jurisdiction") or details.get("incorporatedInJurisdiction")
    return text_of(details.get("name")), re.sub("(?=[A-Z])", " ", kind).lower(), _country(place)


def _person(details: Record) -> tuple[str, str, str]:
    names: list[Record] = list_of(details.get("names")) or [{}]
    name = min(names, key=lambda each: each.get("type") not in ("legal", "individual"))
    parts = (text_of(name.get(part)) for part in ("givenName", "patronymicName", "familyName"))
    places = list_of(details.get("nationalities")) or list_of(details.get("taxResidencies"))
    full_name = text_of(name.get("fullName")) or " ".join(filter(None, parts))
    return full_name, "person", _country(places[0] if places else None)


def _country(place: Any) -> str:
    """A region's code, such as US-DE, begins with its country's."""
    if not isinstance(place, dict):
        return text_of(place)
    return text_of(place.get("code")).partition("-")[0] or text_of(place.get("name"))
