"""What the page says of links: the likeliest missing ones and the most surprising."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from ndmdnd_jax.posterior.blocks.tables import Cut
from ndmdnd_jax.posterior.links.shortlist import Shortlist
from ndmdnd_jax.posterior.posterior import Posterior

LINKS_PER_NODE = 5
_NUM_LINKS, _NUM_SURPRISING, _MOST_MENTIONS = 15, 10, 3


class LinkTables:
    """The links are chosen once. Only the blocks that explain them depend on the cut."""

    def __init__(self, fit: Posterior, likely: pd.DataFrame) -> None:
        self._links, self._new_node = fit.links, fit.links.new_node_probability()
        self._tables = {
            "missing": likely.loc[list(islice(_varied(likely), _NUM_LINKS))],
            "surprising": fit.links.surprising(_NUM_SURPRISING, "link"),
            "sizes": fit.links.surprising(_NUM_SURPRISING, "weight"),
        }

    def describe(self, cut: Cut) -> dict[str, Any]:
        rated, rows = Shortlist(self._links.edge_set, cut), {}
        for name, table in self._tables.items():
            sender, receiver = rated.blocks(table["source"].to_numpy(), table["target"].to_numpy())
            rows[name] = list(
                table.assign(sender_block=sender, receiver_block=receiver).itertuples()
            )
        return rows | {
            "weighted": self._links.weights.varies,
            "most_mentions": _MOST_MENTIONS,
            "new_node": self._new_node,
            "note": self._links.note,
        }


def _varied(links: pd.DataFrame) -> Iterator[Any]:
    """Pass over links of nodes that are listed often enough: one hub would fill the table."""
    mentions: Counter[int] = Counter()
    for link in links.itertuples():
        if max(mentions[link.source], mentions[link.target]) < _MOST_MENTIONS:
            mentions.update([link.source, link.target])
            yield link.Index
