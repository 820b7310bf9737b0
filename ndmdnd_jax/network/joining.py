"""Which names are surely one party.

Two names agree if nothing that is known of them differs. They are joined if they agree, and every
name that agrees with one agrees with the other. So a plain "Unilever" is "Unilever PLC", unless
there is a "Unilever NV" too.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.legal_forms import may_be_one_form
from ndmdnd_jax.network.parsing import has_form

Mask = NDArray[np.bool_]

# Without a legal form, a shorter name is too likely another's.
_SHORTEST_CORE = 3
# Every pair of a core's distinct descriptions is compared. Past this many, only equal ones join.
_MOST_COMPARED = 100
# In a code, case and punctuation may be all that differs: a key, a ticker with its class, a handle.
_CODE = r"[!-~]*[0-9][!-~]*|[A-Z]{1,6}[./:-][A-Z]{1,2}|[-#@].*"


def are_codes(texts: pd.Index | pd.Series) -> Mask:
    return np.asarray(texts.str.fullmatch(_CODE), bool)


def shared_cores(texts: pd.Index | pd.Series, names: pd.DataFrame) -> NDArray[np.intp]:
    """A number for each core that several have, and else -1. `names` are the `texts`, parsed."""
    core = pd.factorize(names["core"])[0]
    is_name = ~are_codes(texts)
    is_name &= np.asarray(names["core"].str.len() >= np.where(has_form(names), 1, _SHORTEST_CORE))
    return np.where(is_name & (np.bincount(core, is_name)[core] > 1), core, -1)


def same_parties(
    names: pd.DataFrame,
    core: np.ndarray,
    ids: Sequence[np.ndarray] = (),
    is_person: Mask | bool = False,
) -> NDArray[np.intp]:
    """For each parsed name, the position of the first name of its party.

    `core` is that of `shared_cores`. Each array of `ids` numbers one kind of id, with -1 for none.
    """
    first, rows = np.arange(len(names)), np.flatnonzero(core >= 0)
    if not len(rows):
        return first
    names = names.iloc[rows]
    words, is_bare = pd.factorize(names["words"])[0], ~has_form(names)
    persons = np.bincount(words, np.broadcast_to(is_person, len(first))[rows] & is_bare) > 0
    known = {
        "core": core[rows],
        "words": words,
        "letters": pd.factorize(names["words"].str.replace(" ", ""))[0],
        "form": names["form"].cat.codes.to_numpy(),
        "accents": pd.factorize(names["accents"].mask(names["accents"] == ""))[0],
        "initials": names["may_be_initials"].to_numpy(),
        "person": persons[words] & is_bare,
    }
    table = pd.DataFrame(known | {f"id {at}": each[rows] for at, each in enumerate(ids)})
    description = table.groupby(list(table), sort=False).ngroup().to_numpy()
    table = table.iloc[np.unique(description, return_index=True)[1]].reset_index(drop=True)

    few = table["core"][table["core"].groupby(table["core"]).transform("size") <= _MOST_COMPARED]
    pairs = few.reset_index().merge(few.reset_index(), on="core").query("index_x != index_y")
    one, other = pairs["index_x"].to_numpy(), pairs["index_y"].to_numpy()
    agree = _agree(table.iloc[one], table.iloc[other], names["form"].cat.categories)
    # Two sets are the same if sums of random numbers for their members are.
    mark = np.random.default_rng(0).integers(2**64, size=len(table), dtype=np.uint64)
    np.add.at(mark, one[agree], mark[other[agree]])
    _, lead, party = np.unique(mark[description], return_index=True, return_inverse=True)
    first[rows] = rows[lead[party]]
    return first


def _agree(one: pd.DataFrame, other: pd.DataFrame, forms: pd.Index) -> Mask:
    a, b = ({name: each[name].to_numpy() for name in each} for each in (one, other))
    agree = np.array([[may_be_one_form(x, y) for y in forms] for x in forms])[a["form"], b["form"]]
    for name in ("accents", *one.filter(like="id ")):
        agree &= (a[name] == b[name]) | (a[name] < 0) | (b[name] < 0)
    both, either = (a["form"] > 0) & (b["form"] > 0), (a["form"] > 0) | (b["form"] > 0)
    # Registers allow no two firms whose names differ only in spaces. Li Na is not Lina, though.
    is_bare_twin = (a["words"] == b["words"]) & ~(a["initials"] | b["initials"])
    is_bare_twin &= ~(either & (a["person"] | b["person"]))
    return np.asarray(agree & np.where(both, a["letters"] == b["letters"], is_bare_twin))
