"""A name for a group of nodes from their attributes, such as "Pension fund, mostly Canada"."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.support.text import percent, shortened

MOSTLY, LONGEST = 0.6, 48
# A name is read as a fact, so it needs more evidence than a row of `describe_blocks`.
MOST_CHANCE, _LEAST_SHARE, _LEAST_LIFT = 0.001, 0.25, 1.25
_RANGE = re.compile(r"(up to|over) -?\d|-?\d.* to -?\d")


def names_from_attributes(values: pd.DataFrame, label: NDArray[np.integer]) -> dict[int, str]:
    """For each label whose over-represented `values` speak for it."""
    size, groups = np.bincount(label[label >= 0]), _grouped(values.itertuples(), "block")
    return {k: name for k, rows in groups.items() if (name := _from_values(rows, size[k]))}


def _from_values(values: Iterable[Any], size: int) -> str | None:
    sure = (
        row
        for row in values
        # The few listed companies in a block of private holders do not speak for it.
        if row.fdr <= MOST_CHANCE and row.lift >= _LEAST_LIFT and row.num_known >= size / 2
    )
    phrases = []
    for attribute, rows in _grouped(sure, "attribute").items():
        rows = sorted(rows, key=_excess, reverse=True)[:2]
        ranges = any(_RANGE.match(str(row.value)) for row in rows)
        if rows[0].share >= 0.8 or rows[-1].share < rows[0].share / 3 or ranges:
            rows = rows[:1]
        if (share := sum(row.share for row in rows)) >= _LEAST_SHARE:
            whole = sum(row.num_nodes for row in rows) == size
            amount = "" if whole else "mostly " if share >= MOSTLY else f"{percent(share)} "
            its = [row.value for row in rows]
            text = amount + written(str(attribute), its)
            phrases.append((sum(map(_excess, rows)), share, text, {str(each) for each in its}))
    if not phrases:
        return None
    (best, _, name, said), *others = sorted(phrases, key=lambda each: each[:3], reverse=True)
    for excess, share, text, more in others[:1]:
        # Two attributes may repeat each other, as "ETF" does as both a sector and an industry.
        if share >= MOSTLY and excess >= best / 2 and said.isdisjoint(more):
            name += f", {text}"
    return name[0].upper() + name[1:]


def _excess(row: Any) -> float:
    """How far a value's share of a block is above its share of all nodes."""
    return float(row.share * (1 - 1 / row.lift))


def _grouped(rows: Iterable[Any], column: str) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, column)].append(row)
    return groups


def written(attribute: str, values: list[object]) -> str:
    """ "Utilities" speaks for itself, but "7", "AK" and "yes" need their attribute."""
    texts = [shortened(value, 2 * LONGEST) for value in values]
    bare = any(
        _RANGE.match(text)
        or sum(map(str.isalpha, text)) <= 2
        or text.lower() in ("true", "false", "yes", "high", "low", "other")
        for text in texts
    )
    return (f"{shortened(attribute, LONGEST)} " if bare else "") + " or ".join(texts)
