"""Which names are surely one party.

Two names agree if nothing that is known of them differs. They are joined if they agree, and every
name that agrees with one agrees with the other. So a plain "Unilever" is "Unilever PLC", unless
there is a "Unilever NV" too.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.legal_forms import Name, may_be_one_form, parsed

SHORTEST_CORE = 3
# Every pair of a core's distinct descriptions is compared. Past this many, only equal ones join.
_MOST_COMPARED = 300
# In a code, case and punctuation may be all that differs: a key, or a ticker with its class.
_CODE = re.compile(r"(?=\S*\d)(?=\S*[A-Za-z])[!-~]+|[A-Z]{1,6}[./:-][A-Z]{1,2}|[\d\W]+")

Ids = frozenset[tuple[str, str]]


class Party(NamedTuple):
    """What is known of whoever bears a name."""

    name: Name
    ids: Ids = frozenset()
    """Each with the kind of id that it is. Only ids of one kind can differ."""
    is_person: bool = False


def cores_of(names: Sequence[str]) -> pd.Series:
    """Each name's core, which is missing where it is a code or too short to tell."""
    cores = [None if _CODE.fullmatch(name) else parsed(name).core for name in names]
    found = pd.Series(cores, dtype="str")
    return found.where(found.str.len() >= SHORTEST_CORE)


def sharing_a_core(cores: pd.Series) -> Iterator[list[int]]:
    """Sets of two positions or more. Most names are in none, and cost no more work."""
    groups = defaultdict(list)
    shared = np.flatnonzero(cores.duplicated(keep=False) & cores.notna())
    for at, core in zip(shared.tolist(), cores.iloc[shared].tolist(), strict=True):
        groups[core].append(at)
    return iter(groups.values())


def same_parties(alike: Mapping[int, Party]) -> list[list[int]]:
    """Divide the keys of names that share a core into those of each party."""
    persons = {
        party.name.words for party in alike.values() if party.is_person and not party.name.form
    }
    bearers = defaultdict(list)
    for at, party in alike.items():
        is_person = not party.name.form and party.name.words in persons
        bearers[party._replace(is_person=is_person)].append(at)
    if len(bearers) > _MOST_COMPARED:
        return list(bearers.values())
    joined: dict[tuple[bool, ...], list[int]] = defaultdict(list)
    for party, its in bearers.items():
        joined[tuple([party is other or _agree(party, other) for other in bearers])] += its
    return list(joined.values())


def _agree(one: Party, other: Party) -> bool:
    first, second = one.name, other.name
    ids = one.ids | other.ids
    if len(dict(ids)) < len(ids) or not may_be_one_form(first.form, second.form):
        return False
    if first.accents and second.accents and first.accents != second.accents:
        return False
    if first.form and second.form:
        # Registers allow no two firms whose names differ only in spaces. Li Na is not Lina, though.
        return "".join(first.words) == "".join(second.words)
    if (first.form or second.form) and (one.is_person or other.is_person):
        return False
    return first.words == second.words and not (first.may_be_initials or second.may_be_initials)
