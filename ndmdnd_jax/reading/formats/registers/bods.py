"""The Beneficial Ownership Data Standard: 0.4's records, and the statements of 0.2 and 0.3.

A relationship ends with its interests, or when its record or that of either party is closed. Before
0.4, `replacesStatements` is followed. A party with a record but no name is named by its id.
"""

import math
from collections import Counter
from collections.abc import Iterator
from sys import intern
from typing import NamedTuple

from ndmdnd_jax.reading.formats.registers.bands import band_in
from ndmdnd_jax.reading.formats.registers.bods_parties import Statements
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
from ndmdnd_jax.reading.formats.registers.ledger import Register, Route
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
    stake: Stake
    is_joint: bool


class _Statement(NamedTuple):
    """What one statement says of a relationship. An unspecified party has the position -1."""

    date: str
    published: str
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
        self._statements = Statements(self.parties)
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
        published = intern(text_of((record.get("publicationDetails") or {}).get("publicationDate")))
        date = intern(text_of(record.get("statementDate") or published))
        day, is_closed = first_day(date), record.get("recordStatus") == "closed"
        if kind == "relationship":
            ends = [self._party(details, end, is_closed) for end in ("interestedParty", "subject")]
            # Statements before 0.4 never change, and some files give two of them one id.
            key = f"{own_id}\t{ends}" if details is record else own_id
            statement = _Statement(
                date, published, number, is_closed, ends[0], ends[1], _interests(details)
            )
            self._add_statement(key, statement)
        elif self._statements.describe(own_id, str(kind), details, (date, published)):
            self._party_ends.pop(at := self.parties.position(own_id), None)
            if details is not record:
                self.parties.lasting_ids.setdefault(at, own_id)
            if is_closed:
                self._party_ends[at] = self._closing(date)
        for old in list_of(record.get("replacesStatements")):
            if old != own_id:
                self._successors[text_of(old)] = own_id, day

    def rows(self) -> EdgeRows:
        others: Counter[str] = Counter()
        unspecified, starts = 0, dict(self._successors.values())
        relationships = list(self._relationships())
        # A file of nothing but control, such as one made from GLEIF's data, is still a network.
        types = {each.type for _, said, _ in relationships for each in said.interests}
        kinds = _KINDS_OF_STAKE if types & (_KINDS_OF_STAKE - {""}) else types
        # Before 0.4, a statement may repeat an interest with its end, and not say that it replaces.
        ceased = {
            _identity(said, each): each.end
            for _, said, _ in relationships
            for each in said.interests
            if each.start and each.end < NEVER
        }
        for own_id, said, end in relationships:
            if min(said.holder, said.company) < 0:
                unspecified += end > self.day
                continue
            stakes = [each for each in said.interests if each.type in kinds]
            if not stakes and end > self.day:
                others.update({each.type for each in said.interests if each.end > self.day})
            for each in stakes:
                start = each.start
                if self.is_dated:
                    start = max(start or first_day(said.date), starts.get(own_id, LONG_AGO))
                days = start, min(end, each.end, ceased.get(_identity(said, each), NEVER))
                stake = each.stake if each.type in _KINDS_OF_STAKE else Stake()
                sizes = (Stake(), stake) if each.type in _VOTES else (stake, Stake())
                self.hold(
                    said.holder, said.company, said.number, each.route, *days, *sizes, each.is_joint
                )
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

    def _relationships(self) -> Iterator[tuple[str, _Statement, int]]:
        """Each one's id, the statement that stands, with the final parties, and the day it ends."""
        moved, joined = self._replaced_parties(), self._statements.joined()
        for key, history in self._histories.items():
            said, own_id = self._standing(history), key.partition("\t")[0]
            parties = [moved.get(at, at) for at in (said.holder, said.company)]
            ends = [self._party_ends.get(at, NEVER) for at in parties]
            ends.append(self._successors.get(own_id, ("", NEVER))[1])
            ends.append(self._closing(said.date) if said.is_closed else NEVER)
            holder, company = (joined.get(at, at) for at in parties)
            # Filers often give the company's own number in place of its holder's.
            holder = parties[0] if holder == company else holder
            yield own_id, said._replace(holder=holder, company=company), min(ends)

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
                statement = last._replace(
                    date=statement.date,
                    published=statement.published,
                    number=statement.number,
                    is_closed=True,
                )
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


def _identity(said: _Statement, interest: _Interest) -> tuple[object, ...]:
    return said.holder, said.company, interest.type, interest.start, str(interest.stake)


def _order(statement: _Statement) -> tuple[str, str, int]:
    """A correction has the date of the statement that it corrects, and is published later."""
    return statement.date, statement.published, statement.number


def _interests(details: Record) -> tuple[_Interest, ...]:
    # A relationship with components sums up a chain, whose steps are listed too.
    is_summary = details.get("componentRecords") or details.get("componentStatementIDs")
    written = list_of(details.get("interests")) or [{}]
    found = []
    for each in written:
        kind, stake, is_joint = text_of(each.get("type")), _stake(each.get("share") or {}), False
        if _band_of([each], kind, stake) is not None:
            # One band may be ticked as the holder's own, a trust's and a firm's. It is one stake.
            alike = [
                x for x in written if all(x.get(n) == each.get(n) for n in ("type", "endDate"))
            ]
            stake, is_joint = _band_of(alike, kind, Stake()) or (stake, False)
        route = _ROUTES.get(
            each.get("directOrIndirect", each.get("interestLevel")),
            Route.INDIRECT if is_summary else Route.UNSTATED,
        )
        days = first_day(each.get("startDate")), last_day(each.get("endDate"))
        interest = _Interest(intern(kind), route, *days, stake, is_joint)
        if interest not in found or stake.least == stake.most:
            found.append(interest)
    return tuple(found)


def _band_of(interests: list[Record], kind: str, share: Stake) -> tuple[Stake, bool] | None:
    """The UK's band that their `details` name, and whether it is joint, unless `share` differs."""
    band = band_in(";".join(str(each.get("details")) for each in interests))
    stake = band.votes if kind in _VOTES else band.shares
    fits = math.isnan(share.percent) or (share.least == stake.least and share.least < share.most)
    return (stake, band.is_joint) if fits and stake.percent > 0 else None


def _stake(share: Record) -> Stake:
    if share.get("exact") is not None:
        return Stake.exactly(percent_in(share["exact"]))
    # In 0.2, exclusiveMinimum and exclusiveMaximum are flags on an end. Later they are numbers.
    ends = {}
    for name, closed, opened in (("Minimum", "≥", ">"), ("Maximum", "≤", "<")):
        end, exclusive = share.get(name.lower()), share.get(f"exclusive{name}")
        end = end if isinstance(exclusive, bool | None) else exclusive
        is_open = exclusive is not None and exclusive is not False
        if end is not None and percent_in(end) > 0:
            ends[name] = stake_in(f"{opened if is_open else closed}{percent_in(end):f}")
    most = ends["Maximum"].most if "Maximum" in ends else 100
    low = ends.get("Minimum", Stake(math.nan, 0))
    return low._replace(most=max(most, low.least)) if ends else Stake()
