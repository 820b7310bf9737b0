"""Who is who in BODS, where each declaration may describe the same party under a new id."""

import re
from typing import Any

import numpy as np

from ndmdnd_jax.reading.formats.registers.fields import Record, list_of, text_of
from ndmdnd_jax.reading.formats.registers.ledger import Parties


class Statements:
    """What the statements about entities and people say. Parties are positions in `parties`."""

    def __init__(self, parties: Parties) -> None:
        self._parties = parties
        self._dates: dict[int, tuple[str, str]] = {}
        self._by_identifier: dict[str, int] = {}
        self._same: list[tuple[int, int]] = []

    def describe(self, own_id: str, kind: str, details: Record, date: tuple[str, str]) -> bool:
        """Whether this is the latest statement so far with this id."""
        at = self._parties.position(own_id)
        if date < self._dates.get(at, date):
            return False
        self._parties.describe(own_id, *(_person if kind == "person" else _entity)(details))
        self._dates[at] = date
        for identifier in sorted(_identifiers(details), reverse=True):
            self._parties.lasting_ids[at] = identifier
            if (first := self._by_identifier.setdefault(identifier, at)) != at:
                self._same.append((first, at))
        return True

    def joined(self) -> dict[int, int]:
        """For the parties that share an identifier, the one that was described last."""
        if not self._same:
            return {}
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        ends, size = np.transpose(self._same), len(self._parties.names)
        group = connected_components(coo_array((np.ones(len(self._same)), ends), (size, size)))[1]
        names = self._parties.names
        members = sorted(
            np.unique(ends), key=lambda at: (names[at] > "", self._dates[at], names[at])
        )
        last = {group[at]: int(at) for at in members}
        return {int(at): last[group[at]] for at in members}


def _identifiers(details: Record) -> list[str]:
    """A number counts only within its scheme, and "0" or "n/a" is none."""
    written = (
        (text_of(each.get("scheme") or each.get("schemeName")), text_of(each.get("id")))
        for each in list_of(details.get("identifiers"))
        if isinstance(each, dict)
    )
    return [
        f"{scheme} {own}".upper() for scheme, own in written if scheme and re.search("[1-9]", own)
    ]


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
