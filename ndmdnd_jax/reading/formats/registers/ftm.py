"""FollowTheMoney entities, of which those with the schema Ownership are the edges."""

import math
import re
from bisect import bisect_left
from collections import Counter
from itertools import pairwise, product
from typing import Any

from ndmdnd_jax.reading.formats.registers.bands import band_in
from ndmdnd_jax.reading.formats.registers.fields import (
    LONG_AGO,
    NEVER,
    BadRecordError,
    Record,
    Stake,
    first_day,
    last_day,
    list_of,
    stake_in,
    text_of,
)
from ndmdnd_jax.reading.formats.registers.ledger import COLUMNS, Register, Route
from ndmdnd_jax.reading.formats.registers.settling import AS_FRACTION, stake_rows
from ndmdnd_jax.reading.limits import check_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.values.stakes import says_unknown
from ndmdnd_jax.support.text import counted, listed

_USED = ("owner", "asset", "percentage", "startDate", "endDate", "status", "role", "ownershipType")
# An Ownership nested under one of these properties has the enclosing entity at that end.
_REVERSES = {"ownershipOwner": "owner", "ownershipAsset": "asset"}
_PARTIES = {"Person", "Company", "Organization", "LegalEntity", "PublicBody"}
_COUNTRIES = ("jurisdiction", "country", "nationality", "citizenship", "mainCountry", "flag")
_ENDED = re.compile(r"(?i)\b(?:inactive|ceased|ended|former|previous|histor|terminated)")
_DIRECTNESS = re.compile(r"(?i)\(?\b(in)?direct(?:ly)?\b\)?")

_Facts = tuple[tuple[str, str], ...]
"""An Ownership's properties, as pairs of a name and a value."""


class FollowTheMoney(Register):
    title = "FollowTheMoney file"
    weights = ("percentage",)

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._ownerships: dict[str, _Facts] = {}
        self._schemata: Counter[str] = Counter()
        self._unread: dict[str, None] = {}

    @staticmethod
    def knows(record: Record) -> bool:
        return isinstance(record.get("schema"), str) and isinstance(record.get("properties"), dict)

    def add(self, record: Record, number: int) -> None:
        self._add_entity(record, ())

    def rows(self) -> EdgeRows:
        incomplete, largest, has_sign = [], 0.0, False
        for number, (own_id, facts) in enumerate(self._ownerships.items()):
            values: dict[str, list[str]] = {name: [] for name in _USED}
            for name, value in facts:
                values[name].append(value)
            if values["owner"] and values["asset"]:
                largest = max(largest, self._hold(values, number).percent)
                has_sign = has_sign or "%" in "".join(values["percentage"])
            else:
                incomplete.append(own_id)
        self._ownerships.clear()
        self.parties.lasting_ids = dict(enumerate(self.parties.positions))
        request = self.request
        if self._schemata:
            counts = ", ".join(f"{n:,} {name}" for name, n in self._schemata.most_common(10))
            request.note(f"Only Ownership entities are edges. The others: {counts}.")
        if incomplete:
            request.caution(
                f"Left out {counted(len(incomplete), 'Ownership')} with no owner or no asset: "
                f"{listed(incomplete, 3)}."
            )
        if self._unread:
            request.caution(f"Could not read {listed(self._unread, 5)} as a percentage.")
        if 0 < largest <= 1 and not has_sign:
            request.caution("No stake is above 1. They were taken as percentages, not fractions.")
        return stake_rows(self)

    def _add_entity(self, entity: Record, implied: _Facts) -> str:
        """Take an entity and those nested in it, and return its id."""
        own_id, schema = text_of(entity.get("id")), text_of(entity.get("schema"))
        if not own_id:
            raise BadRecordError("has an entity with no id")
        if not schema and "properties" in entity:
            raise BadRecordError("has an entity with no schema")
        properties = {
            name: [self._value(each, name, own_id) for each in list_of(values)]
            for name, values in (entity.get("properties") or {}).items()
        }
        if schema == "Ownership":
            facts = [(name, each) for name in _USED for each in properties.get(name, ()) if each]
            facts += [fact for fact in implied if not properties.get(fact[0])]
            for name, value in facts:
                if name.endswith("Date"):
                    first_day(value)
            # One entity may come in several fragments, or nested under both of its ends.
            known = self._ownerships.get(own_id, ())
            self._ownerships[own_id] = tuple(dict.fromkeys([*known, *facts]))
        elif schema:
            self._schemata[schema] += 1
            if schema in _PARTIES or "name" in properties:
                self._describe(own_id, schema, text_of(entity.get("caption")), properties)
        return own_id

    def _value(self, value: Any, name: str, enclosing: str) -> str:
        if not isinstance(value, dict):
            return text_of(value)
        return self._add_entity(value, ((_REVERSES[name], enclosing),) if name in _REVERSES else ())

    def _describe(self, own_id: str, schema: str, caption: str, properties: Record) -> None:
        def first(*names: str) -> str:
            return next((value for name in names for value in properties.get(name, ())), "")

        # An entity without a name has its schema as its caption.
        name = (caption if caption != schema else "") or first("name")
        name = name or f"{first('firstName')} {first('lastName')}".strip()
        kind = re.sub(r"\B(?=[A-Z])", " ", schema).lower()
        self.parties.describe(own_id, name, kind, first(*_COUNTRIES).partition("-")[0].upper())

    def _hold(self, values: dict[str, list[str]], number: int) -> Stake:
        remarks = ";".join(values["status"] + values["role"] + values["ownershipType"])
        prefixes = {x.lower() for x in _DIRECTNESS.findall(f"{remarks} {values['percentage']}")}
        route = Route.UNSTATED
        if len(prefixes) == 1:
            route = Route.INDIRECT if "in" in prefixes else Route.DIRECT
        has_ended = bool(_ENDED.search(remarks)) or "closed" in map(str.lower, values["status"])
        band = band_in(remarks)
        # Several owners of one stake hold it together, in parts that are not given.
        stake = self._stake(values["percentage"], remarks) if len(values["owner"]) == 1 else Stake()
        if min(len(values["owner"]), len(values["asset"])) > 1:
            check_rows(len(values["owner"]) * len(values["asset"]), len(COLUMNS))
        for *ends, days in product(
            values["owner"], values["asset"], self._periods(values, has_ended)
        ):
            holder, company = map(self.parties.position, ends)
            self.hold(holder, company, number, route, *days, stake, Stake(), band.is_joint)
        return stake

    def _periods(self, values: dict[str, list[str]], has_ended: bool) -> list[tuple[int, int]]:
        """Sources may differ on a date, but a start after an end means that it was bought back."""
        # What is said to have ended this year or this month has ended by now.
        ends = sorted(map(last_day if self.is_dated else first_day, values["endDate"]))
        starts = sorted(map(first_day, values["startDate"])) or [LONG_AGO]
        periods: dict[int, int] = {}
        for start in starts:
            periods.setdefault(bisect_left(ends, start) if start > starts[0] else 0, start)
        firsts, open_end = [*periods.values(), NEVER + 1], LONG_AGO if has_ended else NEVER
        return [
            (
                start,
                max(
                    (end for end in ends if end < until and (start == starts[0] or end >= start)),
                    default=open_end,
                ),
            )
            for start, until in pairwise(firsts)
        ]

    def _stake(self, texts: list[str], remarks: str) -> Stake:
        """Sources that disagree give a range, which counts as the least that it allows."""
        stakes = []
        for text in texts:
            if not math.isnan((stake := stake_in(_DIRECTNESS.sub("", text).strip())).most):
                stakes.append(stake)
            elif not says_unknown(text):
                self._unread[text] = None
        stake = min(stakes, key=lambda each: each.least, default=Stake())
        stake = stake._replace(most=max((each.most for each in stakes), default=math.nan))
        for band in band_in(remarks)[:2]:
            if band.percent > 0 and (not stakes or band.least == stake.least < stake.most):
                return band
        if stake.percent <= 1 and "consolidat" in remarks.lower() and "%" not in "".join(texts):
            self.request.caution(AS_FRACTION)
            return Stake(*(round(100 * each, 10) for each in stake))
        return stake
