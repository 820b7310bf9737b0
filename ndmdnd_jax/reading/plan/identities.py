"""Columns that tell who a party is, apart from its name: an id, or a year of birth."""

import pandas as pd

from ndmdnd_jax.reading.plan.ends import Ends
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT
from ndmdnd_jax.reading.values.dates import is_date
from ndmdnd_jax.reading.values.profile import Column
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.text import counted, quoted
from ndmdnd_jax.support.vocabulary import key, says

# The kind of id that a name and a date of birth make.
BORN = "born"


def is_id(column: Column, speaks_of_a_party: bool) -> bool:
    """Whether a column may keep a party's id. "Holder id" does, and a bare "id" is the row's."""
    named = column.heading
    if says(column.name, f"{lexicon.NO_PARTY_ID} {lexicon.BIRTH}") or named.has("trait"):
        return False
    return says(column.name, lexicon.PARTY_IDS) or (named.has("id", "ticker") and speaks_of_a_party)


def with_namesakes_apart(ends: Ends, others: list[Column], request: Request) -> pd.Series | None:
    """Holders of one name and several dates of birth become "name (date)". Give their ids."""
    births = [each for each in others if says(each.name, lexicon.BIRTH)]
    if not (ends.are_holdings and births):
        return None
    name, born = ends.source.cells.astype(TEXT), births[0].cells.astype(TEXT)
    born = born.str.removesuffix(".0").where(births[0].each_value(_is_birth))
    people = pd.DataFrame({"name": name, "born": born}).dropna().drop_duplicates()
    if len(shared := people["name"][people["name"].duplicated()].unique()):
        is_shared = name.isin(shared) & born.notna()
        ends.source.replace_cells(name.mask(is_shared, name + " (" + born + ")"))
        request.note(
            f"Kept apart the holders of {counted(len(shared), 'name')}, such as "
            f"{quoted(shared[0])}, who differ in {quoted(births[0].name)}."
        )
    whole = people["name"] + " (" + people["born"] + ")"
    ids = f"{BORN}\t" + people["name"].map(key).astype(TEXT) + " " + people["born"]
    return ids.set_axis(pd.Index(whole.where(people["name"].isin(shared), people["name"])))


def _is_birth(cell: str) -> bool:
    """The same column may have a company's number, which is longer than a year or a day."""
    return not (cell.isdecimal() and len(cell) > 8) and is_date(cell)
