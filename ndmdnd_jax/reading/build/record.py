"""The `Facts` of the edges, from those of the rows that they were added up from."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.facts import Facts
from ndmdnd_jax.reading.rows import Links
from ndmdnd_jax.reading.values.numerals import Floats


class Sums(NamedTuple):
    """Which row went into which edge. A row that leads both ways stands twice."""

    row: np.ndarray
    edge: np.ndarray

    def total(self, values: Floats) -> Floats:
        return np.bincount(self.edge, values[self.row]).astype(np.float64)

    def facts(self, of_rows: Facts) -> Facts:
        least, most, shares = (None if each is None else self.total(each) for each in of_rows[:3])
        day = None
        if of_rows.day is not None:
            day = np.full(self.edge.max(initial=-1) + 1, np.nan)
            np.fmax.at(day, self.edge, of_rows.day[self.row])
        return of_rows._replace(least=least, most=most, shares=shares, day=day)


def by_name(links: Links, names: pd.Index) -> pd.DataFrame:
    return pd.DataFrame({"source": names[links.source], "target": names[links.target]})


def not_held_again(ended: list[pd.DataFrame], held: Links, nodes: pd.Index) -> pd.DataFrame | None:
    """The pairs that have ended, and of which no other row says that they are `held`."""
    if not (parts := [each for each in ended if len(each)]):
        return None
    pairs = pd.concat(parts).drop_duplicates()
    source, target = (nodes.get_indexer(pd.Index(pairs[end])) for end in pairs)
    keys = pd.Index(held.source * len(nodes) + held.target)
    is_held = pd.Index(source * len(nodes) + target).isin(keys) & (np.minimum(source, target) >= 0)
    return None if is_held.all() else pairs[~is_held].reset_index(drop=True)
