"""How well a forecast of one date did, beside popularity: the product of the two ends' degrees."""

from typing import NamedTuple

import numpy as np

from ndmdnd_jax.evaluation.metrics import Labelled
from ndmdnd_jax.history.forecasting.learning import FEWEST, Examples, Floats

# A list is of use only if so many of its first hundred come true.
_TOP, _FEWEST_HITS = 100, 5
# AUC-PR must pass that of popularity by this share, and by twice its standard error.
_MARGIN = 0.05
# AUC-ROC must pass that of popularity, and that of chance by so many standard errors.
_LEAST_ERRORS = 3


class Trial(NamedTuple):
    auc_pr: float  # NaN if too little changed
    popularity_auc_pr: float
    hits: int
    popularity_hits: int
    expected: float
    real: int
    has_skill: bool

    def verdict(self, when: str) -> str:
        if np.isnan(self.auc_pr):
            return f"too little changes to tell, so it has no skill. The last date had {self.real}."
        skill = "beats popularity"
        if not self.has_skill:
            why = (
                "too few come true"
                if self.hits < _FEWEST_HITS
                else "it is no better than popularity"
            )
            skill = f"has no skill, since {why}"
        return (
            f"the forecast {skill}. {when}, {self.hits} of its first hundred came true, against "
            f"{self.popularity_hits} by popularity (AUC-PR {self.auc_pr:.2g} against "
            f"{self.popularity_auc_pr:.2g}). It expected {self.expected:,.0f}, and there were "
            f"{self.real:,}."
        )


def tested(examples: Examples, chance: Floats) -> Trial:
    changed, labelled = examples.changed, Labelled(examples.changed, examples.weight)
    # The changed pairs stand first, and must not win the ties.
    listed = np.random.default_rng(0).permutation(np.flatnonzero(examples.is_listed))

    def hits(score: Floats) -> int:
        return int(changed[listed[np.argsort(-score[listed], kind="stable")[:_TOP]]].sum())

    def area(score: Floats) -> float:
        return float(labelled.precisions(score).mean())

    numbers, rival = (float(chance @ examples.weight), int(changed.sum())), examples.popularity
    if min(changed.sum(), (~changed).sum()) < FEWEST:
        return Trial(np.nan, np.nan, hits(chance), hits(rival), *numbers, False)
    # Popular holdings may be the likelier to change, or the less. Popularity gets the better way.
    rival = max(rival, -rival, key=area)
    has_skill = hits(chance) >= _FEWEST_HITS and labelled.clearly_better(chance, rival, _MARGIN)
    # With few changes, AUC-PR hangs on the luck of the first few. AUC-ROC has a known error.
    own, other = (labelled.areas(score)["auc_roc"] for score in (chance, rival))
    error = np.sqrt((1 / changed.sum() + 1 / (~changed).sum()) / 12)
    has_skill = has_skill and bool(own > max(other, 0.5 + _LEAST_ERRORS * error))
    return Trial(area(chance), area(rival), hits(chance), hits(rival), *numbers, has_skill)
