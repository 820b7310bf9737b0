"""A short name for each block: from its members' attributes, or else from what marks it out."""

from collections import Counter
from functools import cached_property

import pandas as pd

from ndmdnd_jax.grouping.describing import Categories, categories_of, over_represented
from ndmdnd_jax.grouping.naming import names_from_attributes
from ndmdnd_jax.network.holdings import looks_like_holdings
from ndmdnd_jax.network.network import Network, attributes_of
from ndmdnd_jax.posterior.blocks.marks import Marks
from ndmdnd_jax.posterior.blocks.tables import Cut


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
        marked, shared = marks.of(cut), names_from_attributes(self.table(cut), cut.label)
        names = [shared.get(k, mark.name) for k, mark in enumerate(marked)]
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
