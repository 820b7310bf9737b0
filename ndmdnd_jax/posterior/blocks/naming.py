"""A short name for each block: from its members' attributes, its partners', or its edges alone."""

import re
from collections import Counter
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

from ndmdnd_jax.grouping.describing import Categories, categories_of, over_represented
from ndmdnd_jax.grouping.naming import names_from_attributes
from ndmdnd_jax.network.holdings import looks_like_holdings
from ndmdnd_jax.network.network import Network, attributes_of, edges_of
from ndmdnd_jax.posterior.blocks.leanings import Leaning, leanings
from ndmdnd_jax.posterior.blocks.marks import Mark, Marks
from ndmdnd_jax.posterior.blocks.tables import Cut


class Descriptions:
    """What the blocks of any cut are, worked out once for each cut."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._tables: dict[int, pd.DataFrame] = {}
        self._leanings: dict[int, dict[int, Leaning]] = {}
        self._names: dict[tuple[int, bool], list[str]] = {}
        self._marks: dict[bool, Marks] = {}

    def table(self, cut: Cut) -> pd.DataFrame:
        if cut.num_blocks not in self._tables:
            self._tables[cut.num_blocks] = over_represented(self._categories, cut.label)
        return self._tables[cut.num_blocks].copy()

    def shared(self, cut: Cut) -> dict[int, str]:
        """For the blocks whose members' own attributes speak for them."""
        return names_from_attributes(self.table(cut), cut.label)

    def leanings(self, cut: Cut) -> dict[int, Leaning]:
        """A block that mostly receives is judged by its senders, and any other by its receivers."""
        if cut.num_blocks not in self._leanings:
            (source, target, _), size = edges_of(self._network), cut.num_blocks
            if not self._network.directed:
                source, target = np.r_[source, target], np.r_[target, source]
            receives = (cut.table()["role"] == "receiver").to_numpy()
            self._leanings[size] = {
                k: leaning
                for side, (own, other) in enumerate([(source, target), (target, source)])
                for k, leaning in leanings(self._categories, cut.label, own, other).items()
                if receives[k] == side
            }
        return self._leanings[cut.num_blocks]

    def names(self, cut: Cut, holdings: bool | None = None) -> list[str]:
        """No two are the same. `holdings` chooses the nouns, which are guessed by default."""
        holdings = self._holdings if holdings is None else holdings
        if holdings not in self._marks:
            self._marks[holdings] = Marks(self._network, holdings)
        if (key := (cut.num_blocks, holdings)) not in self._names:
            marks = self._marks[holdings].of(cut, self.leanings(cut))
            self._names[key] = _named(marks, self.shared(cut))
        return self._names[key]

    @cached_property
    def _holdings(self) -> bool:
        return looks_like_holdings(self._network)

    @cached_property
    def _categories(self) -> list[Categories]:
        return categories_of(attributes_of(self._network))


def _named(marks: list[Mark], shared: dict[int, str]) -> list[str]:
    """A name gets a second part if another block has it too, or only a minority bears it out."""
    names = [shared.get(k, mark.name) for k, mark in enumerate(marks)]
    # Two names that differ only in the figures of a leaning read as one.
    gists = [re.sub(r" \([^(]*\)$", "", name) for name in names]
    uses = Counter(gists)
    for k, mark in enumerate(marks):
        if uses[gists[k]] > 1 or (k in shared and re.match(r"\d+% ", names[k])):
            more = (each for each in (mark.leaning, mark.brief) if each not in names[k])
            names[k] = ", ".join([names[k], *islice(more, 1)])
    uses = Counter(names)
    return [f"{name} (block {k})" if uses[name] > 1 else name for k, name in enumerate(names)]
