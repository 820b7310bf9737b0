"""The UK's register of people with significant control: its snapshot, and its API's lists."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ndmdnd_jax.reading.formats.registers.bands import band_in
from ndmdnd_jax.reading.formats.registers.fields import (
    LONG_AGO,
    NEVER,
    BadRecordError,
    Record,
    first_day,
    last_day,
    list_of,
    text_of,
)
from ndmdnd_jax.reading.formats.registers.ledger import Register, Route
from ndmdnd_jax.reading.formats.registers.psc_parties import (
    british_number,
    company_number,
    country_of,
    plain_name,
)
from ndmdnd_jax.reading.formats.registers.settling import stake_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, listed, quoted

_HOLDERS = {"individual": "person", "corporate": "company", "legal": "legal person"}
_KIND = re.compile(r"significant-control|-beneficial-owner$")
_COMPANY_LINK = re.compile(r"/company/(\w+)")


class SignificantControl(Register):
    title = "file of people with significant control"

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._others: Counter[str] = Counter()
        self._missing: dict[str, int] = {}
        """How many holders of each company are on pages of a list that were not read."""
        self._renamed: dict[str, None] = {}

    @staticmethod
    def knows(record: Record) -> bool:
        inner = (list_of(record.get("items")) or [record.get("data", record)])[0]
        if not isinstance(inner, dict):
            return False
        kind = str(inner.get("kind"))
        is_exemption = kind == "exemptions" and "company_number" in record
        is_holder = isinstance(inner.get("natures_of_control"), list) and inner is not record
        return is_exemption or is_holder or bool(_KIND.search(kind))

    def records(self, opening: str, pieces: Iterator[str]) -> Iterator[Any]:
        for record in super().records(opening, pieces):
            if not (isinstance(record, dict) and isinstance(record.get("items"), list)):
                yield record
                continue
            company, total = _company_of(record), record.get("total_results")
            if isinstance(total, int):
                self._missing[company] = self._missing.get(company, total) - len(record["items"])
            yield from ({"company_number": company, "data": item} for item in record["items"])

    def add(self, record: Record, number: int) -> None:
        if "resource_kind" in record:
            raise InputError(
                "These are events from the stream of changes, which do not show who holds a "
                "company now. Read the snapshot of people with significant control."
            )
        data = record.get("data", record)
        kind = text_of(data.get("kind")) or _implied_kind(data)
        end = last_day(data.get("ceased_on"))
        end = LONG_AGO if end == NEVER and data.get("ceased") is True else end
        if (holder_kind := _HOLDERS.get(kind.partition("-")[0])) is None:
            if kind != "exemptions" and not _KIND.search(kind):
                raise BadRecordError(f"is of an unknown kind, {quoted(kind)}")
            self._others[kind.partition("#")[0]] += end > self.day
            return
        company = _company_of(record) or _company_of(data)
        if not company or not (name := _name_of(data)):
            raise BadRecordError("has no name" if company else "has no company number")
        start = first_day(data.get("notified_on"))
        band = band_in(";".join(list_of(data.get("natures_of_control"))))
        holder = self._holder(data, name, holder_kind, company)
        # An overseas entity has a British number for the land that it owns.
        held = self.parties.describe(company, "", "company", "" if company[:2] == "OE" else "GB")
        self.hold(holder, held, number, Route.UNSTATED, start, end, *band)

    def rows(self) -> EdgeRows:
        request, others = self.request, +self._others
        request.note(
            "People are matched by name and month of birth, and British companies by number."
        )
        if hidden := sum(others.pop(kind) for kind in list(others) if "super-secure" in kind):
            request.caution(f"Left out {counted(hidden, 'holder')} whose details are protected.")
        if others:
            request.note(
                f"Passed over {counted(others.total(), 'record')} with no holder: {listed(others)}."
            )
        if partial := [company for company, count in self._missing.items() if count > 0]:
            request.caution(
                f"The list of holders has more pages for {listed(partial, 3)}. Read them together."
            )
        if self._renamed:
            request.caution(
                f"Holders with different names give one company number, and are one node: "
                f"{listed(self._renamed, 3)}. The name has changed, or a number is wrong."
            )
        # An id with a tab was made up from a name, and is sure only with a month of birth.
        self.parties.lasting_ids = {
            at: own
            for own, at in self.parties.positions.items()
            if "\t" not in own or "\tborn" in own
        }
        return stake_rows(self)

    def _holder(self, data: Record, name: str, kind: str, company: str) -> int:
        parties = self.parties
        if kind == "person":
            born = data.get("date_of_birth") or {}
            month = f"{text_of(born.get('year'))}-{text_of(born.get('month')).zfill(2)}"
            own_id = f"{plain_name(name)}\t{f'born {month}' if born else 'person'}"
            country = country_of(text_of(data.get("country_of_residence")))
            return parties.describe(own_id, name, kind, country)
        # Filers often give the company's own number in place of its holder's.
        if (number := british_number(data)) and number != company:
            known = parties.names[parties.position(number)]
            if known and known != name and plain_name(known) != plain_name(name):
                self._renamed[number] = None
            is_former = known and (data.get("ceased_on") or data.get("ceased"))
            return parties.describe(number, "" if is_former else name, "company", "GB")
        facts, address = data.get("identification") or {}, data.get("address") or {}
        country = country_of(text_of(facts.get("country_registered") or address.get("country")))
        written = "" if number else text_of(facts.get("registration_number"))
        shown = " ".join(f"{country} {written}".upper().split()) or "no number"
        return parties.describe(f"{plain_name(name)}\t{shown}", name, kind, country)


def _company_of(record: Record) -> str:
    if written := text_of(record.get("company_number")):
        return company_number(written) or written.upper()
    found = _COMPANY_LINK.search(str(record.get("links")))
    return found[1].upper() if found else ""


def _implied_kind(data: Record) -> str:
    """The API's older lists leave the kind out."""
    if "natures_of_control" not in data:
        return ""
    return "corporate" if "identification" in data else "individual"


def _name_of(data: Record) -> str:
    if name := text_of(data.get("name")):
        return " ".join(name.split())
    parts = data.get("name_elements") or {}
    words = (text_of(parts.get(part)) for part in ("forename", "middle_name", "surname"))
    return " ".join(filter(None, words))
