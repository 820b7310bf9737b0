"""Likely new spellings: a name that has gone, and a like one that has come with like holdings.

Few pairs are compared: those with a partner in common, and neighbours in the order of the alphabet.
"""

import re

import numpy as np
import pandas as pd
from rapidfuzz import fuzz
from rapidfuzz.process import cpdist

from ndmdnd_jax.comparing.pairing import Pairs
from ndmdnd_jax.comparing.parties import Positions
from ndmdnd_jax.network.parsing import parsed
from ndmdnd_jax.support.vocabulary import key

COLUMNS = ["name", "new_name", "reason", "similarity", "shared"]

# A partner proposes all its gone and come neighbours for each other if that makes this few pairs.
_MOST_PER_PARTNER = 400
_NEIGHBOURS = 2
# Names this alike are one if they share half of their holdings, and the second figure if they share
# several. Where one holding is all that they share, they may be two sister companies.
_ALIKE, _ALIKE_IF_SEVERAL = 0.85, 0.6
_SHORT = 6
# Whatever the names, so many holdings of the same size are no chance.
_SAME_HOLDINGS, _NEARLY_ALL = 3, 0.75
# What tells the members of a series apart: a number, a Roman numeral or a letter.
_SERIAL = re.compile(r"\d+|[一二三四五六七八九十壹貳參]|\b(?:[IVX]+|[A-Z])\b(?![.&'/])")


def likely_renames(pairs: Pairs) -> pd.DataFrame:
    """The new name is the later one. A node whose partners were renamed too is found next."""
    same, found = np.arange(len(pairs.nodes)), []
    ends = _ends(pairs)
    present = [np.bincount(each["node"], minlength=len(same)) > 0 for each in ends]
    gone, come = present[0] & ~present[1], present[1] & ~present[0]
    names = _names(pairs.nodes, np.flatnonzero(gone | come))
    for _ in range(3):
        sides = [each[only[each["node"]]] for each, only in zip(ends, (gone, come), strict=True)]
        sides[0] = sides[0].assign(partner=same[sides[0]["partner"]])
        matches = _matches(
            _scored(
                _candidates(sides, names[gone[names.index] | come[names.index]], gone), sides, names
            )
        )
        if matches.empty:
            break
        found.append(matches)
        same[matches["old"]] = matches["new"]
        gone[matches["old"]] = come[matches["new"]] = False
    if not found:
        return pd.DataFrame(columns=COLUMNS)
    table = pd.concat(found).sort_values(["shared", "similarity"], ascending=False, kind="stable")
    table = table.assign(name=pairs.nodes[table["old"]], new_name=pairs.nodes[table["new"]])
    return table[COLUMNS].reset_index(drop=True)


def mere_spellings(
    renames: pd.DataFrame, pairs: Pairs, control: pd.DataFrame | None
) -> pd.DataFrame:
    """The renames that a reader need not see as changes. `control` lists the changes of control.

    The same holdings under quite another name may be a sale. So may a like name, if its stake is
    another in a company whose controller changed, unless only its case or punctuation differs.
    """
    renames = renames[renames["reason"] != "holdings"]
    if control is None or pairs.stake is None:
        return renames
    old, new = (pairs.nodes.get_indexer(pd.Index(renames[name])) for name in ("name", "new_name"))
    same = np.arange(len(pairs.nodes))
    same[old] = new
    rows = np.isin(pairs.target, pairs.nodes.get_indexer(pd.Index(control["company"])))
    stakes = pd.DataFrame(np.nan_to_num(pairs.stake[:, rows]).T)
    stakes = stakes.groupby([same[pairs.source[rows]], same[pairs.target[rows]]]).sum()
    differing = stakes.index[~np.isclose(stakes[0], stakes[1])].get_level_values(0)
    is_retyped = renames["name"].map(key).to_numpy() == renames["new_name"].map(key).to_numpy()
    return renames[is_retyped | ~np.isin(new, differing)]


def _ends(pairs: Pairs) -> list[pd.DataFrame]:
    """For each date, a row for each end of each edge."""
    tables = []
    for listed, weight in zip(pairs.listed, pairs.weight, strict=True):
        ends = pairs.source[listed], pairs.target[listed]
        role = np.repeat(np.array([0, pairs.directed], np.int8), len(ends[0]))
        columns = np.concatenate(ends), np.concatenate(ends[::-1]), role, np.tile(weight[listed], 2)
        tables.append(
            pd.DataFrame(dict(zip(["node", "partner", "role", "weight"], columns, strict=True)))
        )
    return tables


def _names(nodes: pd.Index, positions: Positions) -> pd.DataFrame:
    written = nodes[positions].astype(str).tolist()
    serial = ["|".join(_SERIAL.findall(name)).lower() for name in written]
    return (
        parsed(written)[["core", "form"]].assign(serial=serial).astype(object).set_axis(positions)
    )


def _candidates(sides: list[pd.DataFrame], names: pd.DataFrame, gone: np.ndarray) -> pd.DataFrame:
    found = []
    for keys in (["partner", "role"], ["partner", "role", "weight"]):
        old, new = (each.groupby(keys)["node"].size() for each in sides)
        few = (old * new).loc[lambda size: size <= _MOST_PER_PARTNER].index.to_frame(index=False)
        joined = sides[0].merge(few).merge(sides[1], on=keys)
        found.append(joined[["node_x", "node_y"]].to_numpy())
    # A slip leaves the start or the end of a name whole.
    for spelling in (names["core"], names["core"].map(lambda core: core[::-1])):
        order = spelling.sort_values(kind="stable").index.to_numpy()
        for step in range(1, _NEIGHBOURS + 1):
            near = np.column_stack([order[:-step], order[step:]])
            near = np.vstack([near, near[:, ::-1]])
            found.append(near[gone[near[:, 0]] & ~gone[near[:, 1]]])
    return pd.DataFrame(np.vstack(found), columns=["old", "new"], dtype=np.intp).drop_duplicates()


def _scored(table: pd.DataFrame, sides: list[pd.DataFrame], names: pd.DataFrame) -> pd.DataFrame:
    """With how alike the names are, and how many holdings they share, and of the same size."""
    old, new = (
        side.rename(columns={"node": name}) for side, name in zip(sides, table, strict=True)
    )
    degree = [
        side[name].value_counts()[table[name]].to_numpy()
        for side, name in ((old, "old"), (new, "new"))
    ]
    # Two nodes of very different size cannot share half of their holdings, and cost most to try.
    close = table[np.maximum(*degree) <= 3 * np.minimum(*degree)]
    both = close.merge(old).merge(new, on=["new", "partner", "role"])
    both["equal"] = np.isclose(both["weight_x"], both["weight_y"], rtol=0.02)
    counts = both.groupby(["old", "new"])["equal"].agg(shared="size", equal="sum")
    table = table.join(counts, ["old", "new"]).fillna(0).astype(np.intp)
    first, second = (names.loc[table[name]] for name in ("old", "new"))
    forms = zip(first["form"], second["form"], strict=True)
    return table.assign(
        degree=(degree[0] + degree[1]) / 2,
        similarity=cpdist(first["core"].tolist(), second["core"].tolist(), scorer=fuzz.ratio)
        .astype(float)
        .round(1)
        / 100,
        length=first["core"].map(len).to_numpy(int),
        one_series=first["serial"].to_numpy() == second["serial"].to_numpy(),
        one_form=np.array([one <= other or other <= one for one, other in forms], bool),
    )


def _matches(table: pd.DataFrame) -> pd.DataFrame:
    """The pairs that pass, if each is the other's best by a clear margin."""
    overlap, alike = table["shared"] / table["degree"], table["similarity"]
    needed = np.where(table["shared"] > 1, _ALIKE_IF_SEVERAL, _ALIKE)
    # Short names such as tickers are alike by chance, so the size of a holding must bear them out.
    needed[(table["length"] < _SHORT) & (table["equal"] == 0) & (table["shared"] < 2)] = 1
    reasons = {
        "spelling": (alike == 1) & (table["one_form"] | (overlap >= 0.5)),
        "name and holdings": table["one_series"] & (overlap >= 0.5) & (alike >= needed),
        "holdings": table["equal"] >= np.maximum(_NEARLY_ALL * table["degree"], _SAME_HOLDINGS),
    }
    table = table.assign(
        reason=np.select(list(reasons.values()), list(reasons), ""),
        score=2 * alike + (overlap + table["equal"] / table["degree"]) / 2,
    )
    table = table[table["reason"] != ""]
    is_best = [
        table.groupby(name)["score"].rank("max", ascending=False) == 1 for name in ("old", "new")
    ]
    return table[is_best[0] & is_best[1]]
