"""What the page says of links: the likeliest missing ones and the most surprising."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from ndmdnd_jax.posterior.links.predictor import ASSUMPTION
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.report.reasons import Telling
from ndmdnd_jax.report.wording import Words
from ndmdnd_jax.support.text import nickname

LINKS_PER_NODE = 5
_NUM_LINKS, _NUM_SURPRISING, _MOST_MENTIONS = 15, 10, 3
_LONGEST_NAME = 48


class LinkTables:
    """Each link comes with its reasons."""

    def __init__(self, fit: Posterior, likely: pd.DataFrame, words: Words) -> None:
        self._links, self._new_node = fit.links, fit.links.new_node_probability()
        self._tables = {
            "missing": likely.loc[list(islice(_varied(likely), _NUM_LINKS))],
            "surprising": fit.links.surprising(_NUM_SURPRISING, "link"),
            "sizes": fit.links.surprising(_NUM_SURPRISING, "weight"),
        }
        every = pd.concat(self._tables.values())
        names = _Nicknames(fit.network.nodes)
        found = fit.explainer(every["source"].to_numpy(), every["target"].to_numpy())
        self._why = {each[:2]: Telling(fit, words, each, names).why() for each in found}

    def describe(self) -> dict[str, Any]:
        rows = {name: list(table.itertuples()) for name, table in self._tables.items()}
        return rows | {
            "weighted": self._links.weights.varies,
            "why": self._why,
            "assumption": ASSUMPTION,
            "most_mentions": _MOST_MENTIONS,
            "new_node": self._new_node,
            "note": self._links.note,
        }


class _Nicknames:
    def __init__(self, nodes: pd.Index) -> None:
        self._nodes = nodes

    def __getitem__(self, node: int) -> str:
        return nickname(self._nodes[node], _LONGEST_NAME)


def _varied(links: pd.DataFrame) -> Iterator[Any]:
    """Pass over links of nodes that are listed often enough: one hub would fill the table."""
    mentions: Counter[int] = Counter()
    for link in links.itertuples():
        if max(mentions[link.source], mentions[link.target]) < _MOST_MENTIONS:
            mentions.update([link.source, link.target])
            yield link.Index
