"""Examples from the steps between dates, and the boosted trees that learn from them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.ensemble import HistGradientBoostingClassifier

from ndmdnd_jax.history.forecasting.candidates import candidates_of
from ndmdnd_jax.history.forecasting.past import Past, Series
from ndmdnd_jax.posterior.links.edge_set import Positions

Floats = NDArray[np.float64]

NEW, ENDING = KINDS = ("new", "ending")
# With fewer changes than this, there is nothing to learn from or to test on.
FEWEST = 30


class Examples(NamedTuple):
    """Pairs of one date, and which of them had changed by the next."""

    features: pd.DataFrame
    changed: NDArray[np.bool_]
    weight: Floats  # how many pairs each stands for
    popularity: Floats
    is_listed: NDArray[np.bool_]  # whether a list of the likeliest could have it
    holder: Positions

    def only(self, kept: NDArray[np.bool_]) -> "Examples":
        return Examples(self.features[kept], *(each[kept] for each in self[1:]))  # type: ignore[arg-type]


def examples_of(series: Series, number: int, kind: str) -> Examples:
    """Without the pairs of which the next date says nothing, as when a fund did not file."""
    past, step = Past(series, number), series.steps[number]
    keys = past.edge_set.keys
    if kind == ENDING:
        edge = np.flatnonzero(~np.isin(keys(past.source, past.target), step.untold))
        pairs, ones = (past.source[edge], past.target[edge]), np.ones(len(edge))
        changed = np.isin(keys(*pairs), step.exits)
        return Examples(
            past.of_present(edge), changed, ones, past.popularity(*pairs), ones > 0, pairs[0]
        )
    found = candidates_of(past)
    is_silent = np.zeros(past.size, bool)
    is_silent[past.edge_set.pairs(step.untold)[0]] = True
    is_silent &= Past(series, number + 1).holds == 0
    own = keys(found.source, found.target)
    kept = ~is_silent[found.source] & ~np.isin(own, np.r_[step.untold, step.entries])
    source, target = past.edge_set.pairs(step.entries)
    is_known = (
        np.isin(source, found.holders) & np.isin(target, found.companies) & (source != target)
    )
    pairs = (
        np.concatenate([source[is_known], found.source[kept]]),
        np.concatenate([target[is_known], found.target[kept]]),
    )
    weight = np.r_[np.ones(is_known.sum()), found.weight[kept]]
    is_listed = np.isin(keys(*pairs), own[found.weight == 1])
    changed = np.arange(len(weight)) < is_known.sum()
    return Examples(
        past.of_absent(*pairs), changed, weight, past.popularity(*pairs), is_listed, pairs[0]
    )


class Model:
    """The chance of a change. With too few to learn from, every pair has the usual one."""

    def __init__(self, steps: Sequence[Examples]) -> None:
        features = pd.concat([each.features for each in steps])
        changed = np.concatenate([each.changed for each in steps])
        weight = np.concatenate([each.weight for each in steps])
        self.rate = float((changed.sum() + 0.5) / (weight.sum() + 1))
        # A feature that looks further back than the latest step could is not known yet.
        self.columns = [name for name in steps[-1].features if features[name].nunique() > 1]
        self.usual = features[self.columns][:: 1 + len(features) // 20_000].median()
        self._trees = None
        if min(changed.sum(), (~changed).sum()) >= FEWEST and self.columns:
            # Weights make scikit-learn's binning far slower, even if all are 1.
            unequal = weight if (weight != 1).any() else None
            self._trees = HistGradientBoostingClassifier(
                learning_rate=0.06,
                max_iter=int(np.clip(changed.sum() // 20, 50, 150)),
                max_leaf_nodes=int(np.clip(changed.sum() // 100, 4, 24)),
                min_samples_leaf=50,
                l2_regularization=20,
                max_features=0.3,
                early_stopping=False,
                random_state=0,
            ).fit(features[self.columns].to_numpy(), changed, unequal)

    def __call__(self, features: pd.DataFrame) -> Floats:
        if self._trees is None or features.empty:
            return np.full(len(features), self.rate)
        return np.asarray(self._trees.predict_proba(features[self.columns].to_numpy())[:, 1])
