"""A short name for each block: from its members' attributes, or else from what marks it out."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.network.holdings import looks_like_holdings
from ndmdnd_jax.network.network import Network, attributes_of
from ndmdnd_jax.posterior.blocks.describing import Categories, categories_of, over_represented
from ndmdnd_jax.posterior.blocks.marks import LONGEST, MOSTLY, Marks
from ndmdnd_jax.posterior.blocks.tables import Cut
from ndmdnd_jax.support.text import nickname, percent

# A name is read as a fact, so it needs more evidence than a row of `describe_blocks`.
_MOST_FDR, _LEAST_SHARE, _LEAST_LIFT = 0.001, 0.25, 1.25
_RANGE = re.compile(r"(up to|over) -?\d|-?\d.* to -?\d")


class Descriptions:
    """What the blocks of any cut are, worked out once for each cut."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._tables: dict[int, pd.DataFrame] = {}
        self._names: dict[tuple[int, bool], list[str]] = {}
        self._marks: dict[bool, Marks] = {}

    def table(self, cut: Cut) -> pd.DataFrame:
        if cut.num_blocks not in self._tables:
            self._tables[cut.num_blocks] = over_represented(self._categories, cut.label)
        return self._tables[cut.num_blocks].copy()

    def names(self, cut: Cut, holdings: bool | None = None) -> list[str]:
        """No two are the same. `holdings` chooses the nouns, which are guessed by default."""
        holdings = self._holdings if holdings is None else holdings
        if holdings not in self._marks:
            self._marks[holdings] = Marks(self._network, holdings)
        if (key := (cut.num_blocks, holdings)) not in self._names:
            self._names[key] = self._named(cut, self._marks[holdings])
        return self._names[key]

    def _named(self, cut: Cut, marks: Marks) -> list[str]:
        marked, values = marks.of(cut), _grouped(self.table(cut).itertuples(), "block")
        sizes = np.bincount(cut.label + 1, minlength=cut.num_blocks + 1)[1:]
        names = [_from_values(values[k], sizes[k]) or mark.name for k, mark in enumerate(marked)]
        uses = Counter(names)
        names = [
            f"{name}, {mark.brief}" if uses[name] > 1 and mark.brief not in name else name
            for name, mark in zip(names, marked, strict=True)
        ]
        uses = Counter(names)
        return [f"{name} (block {k})" if uses[name] > 1 else name for k, name in enumerate(names)]

    @cached_property
    def _holdings(self) -> bool:
        return looks_like_holdings(self._network)

    @cached_property
    def _categories(self) -> list[Categories]:
        return categories_of(attributes_of(self._network))


def name_from_attributes(values: pd.DataFrame, size: int) -> str | None:
    """Such as "Pension fund, mostly Canada", from one block's over-represented values."""
    return _from_values(values.itertuples(), size)


def _from_values(values: Iterable[Any], size: int) -> str | None:
    sure = (
        row
        for row in values
        # The few listed companies in a block of private holders do not speak for it.
        if row.fdr <= _MOST_FDR and row.lift >= _LEAST_LIFT and row.num_known >= size / 2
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
            text = amount + _written(str(attribute), [row.value for row in rows], ranges)
            phrases.append((sum(map(_excess, rows)), share, text))
    if not phrases:
        return None
    (best, _, name), *others = sorted(phrases, reverse=True)
    for excess, share, text in others[:1]:
        if share >= MOSTLY and excess >= best / 2 and text != name:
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


def _written(attribute: str, values: list[object], ranges: bool) -> str:
    """ "Utilities" speaks for itself, but "7", "AK" and "yes" need their attribute."""
    texts = [nickname(value, LONGEST) for value in values]
    bare = ranges or any(
        sum(map(str.isalpha, text)) <= 3 or text.lower() in ("true", "false", "high", "other")
        for text in texts
    )
    return (f"{nickname(attribute, LONGEST)} " if bare else "") + " or ".join(texts)
