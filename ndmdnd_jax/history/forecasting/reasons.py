"""Why a change is expected: the facts that, put back to the usual, lower its chance most."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.history.forecasting.learning import NEW, Model
from ndmdnd_jax.support.text import counted, percent

_NUM_REASONS = 3
# A reason raises the chance by this factor at least.
_LEAST_EFFECT = 1.1

Wording = Callable[[Any], str | None]


def _count(row: Any, name: str, noun: str) -> str | None:
    return counted(int(row[name]), noun) if row.get(name, 0) > 0 else None


def _turnover(party: str, verbs: tuple[str, str], noun: str, row: Any) -> str | None:
    counts = (_count(row, f"{party}_{kind}_0", noun) for kind in ("entries", "exits"))
    said = " and ".join(
        f"{verb} {count}" for verb, count in zip(verbs, counts, strict=True) if count
    )
    return f"the {party} has just {said}" if said else None


def _last_change(row: Any) -> str | None:
    if np.isnan(change := row.get("change", np.nan)):
        return None
    return (
        f"it last {'fell' if change < 0 else 'rose'} by {abs(np.expm1(change)):.0%}"
        if abs(change) > 0.005
        else None
    )


def _size(row: Any) -> str:
    holder, company = (percent(row[f"size_in_{end}"]) for end in ("holder", "company"))
    return f"it is {holder} of the holder's total, and {company} of the company's"


# Each fact has the pattern of its features' names, and its words.
_SHARED: dict[str, Wording] = {
    "holder_(entries|exits)": partial(_turnover, "holder", ("added", "dropped"), "holding"),
    "company_(entries|exits)": partial(_turnover, "company", ("gained", "lost"), "holder"),
    "source_out_(degree|strength)|both_degrees": lambda row: (
        f"the holder has {_count(row, 'source_out_degree', 'holding') or 'none'}"
    ),
    "target_in_(degree|strength)|both_degrees": lambda row: (
        f"the company has {_count(row, 'target_in_degree', 'holder') or 'no holder'}"
    ),
}
_OF_NEW: dict[str, Wording] = _SHARED | {
    r"held_\d": lambda row: "it was held before" if row.filter(regex=r"^held_\d").any() else None,
    "peers_holding": lambda row: "similar holders have it" if row["peers_holding"] > 0 else None,
    "peers_entering": lambda row: (
        "similar holders have just come in" if row.get("peers_entering", 0) > 0 else None
    ),
    "chain": lambda row: "a company of the holder has it" if row["chain"] > 0 else None,
}
_OF_ENDING: dict[str, Wording] = _SHARED | {
    r"held_\d": lambda row: "it is new" if row.get("held_0") == 0 else None,
    "size": _size,
    "change": _last_change,
}


def reasons_for(kind: str, model: Model, features: pd.DataFrame) -> list[str]:
    facts, chance, effects = _OF_NEW if kind == NEW else _OF_ENDING, model(features), []
    for pattern in facts:
        usual = {name: model.usual[name] for name in model.columns if re.match(pattern, name)}
        effects.append(chance / model(features.assign(**usual)))
    words, found = list(facts.values()), []
    for (_, row), effect in zip(features.iterrows(), np.transpose(effects), strict=True):
        order = np.argsort(-effect, kind="stable")
        said = (words[at](row) for at in order if effect[at] >= _LEAST_EFFECT or at == order[0])
        found.append("; ".join(list(filter(None, said))[:_NUM_REASONS]) or "no one fact stands out")
    return found
