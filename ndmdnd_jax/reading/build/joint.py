"""One stake that several holders list, as a fund, its general partner and its manager do."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.facts import Facts
from ndmdnd_jax.network.network import EdgeList
from ndmdnd_jax.network.units import WHOLES
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import listed, quoted

# In millionths of a company. Stakes are filed from 5%, and a whole percentage repeats by chance.
_LEAST_FILED, _ROUND = 50_000, 10_000
_ROUND_LOT = 100
_PART = 2**20
_VEHICLE = r"(?i)\b(?:l\.?l?\.?[cp]|gp|fund|partners|management|advis[eo]rs)\b"


def counted_once(
    edges: EdgeList, facts: Facts, names: pd.Index, unit: str, request: Request
) -> Facts:
    """Founders have equal stakes too, so they are one only if one of the holders holds another.

    All keep their weight, and the stake of all but the lowest in the chain is 0.
    """
    if "copies" in request.keep or (same := _equal_stakes(edges, facts, unit)).empty:
        return facts
    among = np.isin(edges.source, same["holder"]) & (edges.source != edges.target)
    links = pd.DataFrame({"holder": edges.source[among], "below": edges.target[among]})
    chains = same.merge(links).merge(same, left_on=["stake", "below"], right_on=["stake", "holder"])
    same["name"] = names[same["holder"]].astype(str)
    same["rank"] = 2 * same["edge"].isin(chains["edge_x"]) - same["edge"].isin(chains["edge_y"])
    is_joint = same["stake"].isin(chains["stake"])

    def example(group: pd.DataFrame) -> str:
        first = group[group["stake"] == group["stake"].iloc[0]]
        company = quoted(names[edges.target[first["edge"].iloc[0]]])
        return (
            f"Several holders list the same stake, as {listed(first['name'], 3)} do in {company}."
        )

    vehicles = same[~is_joint & same["name"].str.contains(_VEHICLE)]
    family = vehicles.assign(name=vehicles["name"].str.split().str[0].str.casefold())
    if len(alike := vehicles[family.duplicated(["stake", "name"], keep=False)]):
        request.caution(f"{example(alike)} If they file jointly, keep one with where= (--where).")
    if (joint := same[is_joint].sort_values(["rank", "name"])).empty:
        return facts
    request.caution(
        f"{example(joint)} Where one of them holds another, questions of ownership count it once.",
        way_out("If they are further stakes", keep="copies"),
    )
    least, most = (np.copy(edges.weight if end is None else end) for end in facts[:2])
    repeats = joint["edge"][joint.duplicated("stake")]
    least[repeats] = most[repeats] = 0
    return facts._replace(least=least, most=most)


def _equal_stakes(edges: EdgeList, facts: Facts, unit: str) -> pd.DataFrame:
    """Each `edge` whose `holder` has the same `stake` as another, of a size that is no chance."""
    is_exact = np.isfinite(edges.weight) if facts.least is None else facts.least == facts.most
    keys = np.empty(len(is_exact), np.int64)
    # In parts, since whole temporary arrays would add a fifth to a large read's memory.
    for start in range(0, len(keys), _PART):
        part = slice(start, start + _PART)
        size = (edges.weight[part] * (1e6 / WHOLES.get(unit, 1e6))).round()
        is_odd = size % _ROUND > 0
        if facts.shares is not None:
            is_odd |= facts.shares[part] % _ROUND_LOT > 0
        is_telling = is_exact[part] & (size >= _LEAST_FILED) & is_odd
        keys[part] = np.where(is_telling, edges.target[part] * 2.0**22 + size % 2**22, -1)
    ordered = keys[keys >= 0]
    ordered.sort()
    at = np.flatnonzero(pd.Index(keys, copy=False).isin(ordered[1:][ordered[1:] == ordered[:-1]]))
    keys = keys[at]
    table = pd.DataFrame({"edge": at, "holder": edges.source[at], "stake": keys})
    shares = edges.weight if facts.shares is None else facts.shares
    table["stake"] = table.groupby([keys, np.nan_to_num(shares[at])]).ngroup()
    return table[table.duplicated("stake", keep=False)].copy()
