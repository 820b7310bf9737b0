"""What the page says of links: the likeliest missing ones and the most surprising."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from ndmdnd_jax.posterior.posterior import Posterior

LINKS_PER_NODE = 5
_NUM_LINKS, _MOST_MENTIONS = 15, 3


def describe_links(fit: Posterior, likely: pd.DataFrame) -> dict[str, Any]:
    return {
        "missing": list(islice(_varied(likely), _NUM_LINKS)),
        "most_mentions": _MOST_MENTIONS,
        "surprising": list(fit.links.surprising(_NUM_LINKS).itertuples()),
        "new_node": fit.links.new_node_probability(),
        "note": fit.links.note,
    }


def _varied(links: pd.DataFrame) -> Iterator[Any]:
    """Pass over links of nodes that are listed often enough: one hub would fill the table."""
    mentions: Counter[int] = Counter()
    for link in links.itertuples():
        if max(mentions[link.source], mentions[link.target]) < _MOST_MENTIONS:
            mentions.update([link.source, link.target])
            yield link
