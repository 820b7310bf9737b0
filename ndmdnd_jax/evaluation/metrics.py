"""How well a ranking puts links before non-edges."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import average_precision_score, precision_recall_curve, roc_auc_score

from ndmdnd_jax.posterior.links.layer import Floats

RECALLS = np.linspace(0.01, 1, 100)
_MARGIN = 0.02


class Labelled(NamedTuple):
    """Which pairs are links, and how many pairs each one stands for. A link stands for one."""

    is_link: NDArray[np.bool_]
    weight: Floats | None = None

    def areas(self, score: Floats) -> dict[str, float]:
        """AUC-PR is the average precision, which does not flatter ties as trapezoids do."""
        return {
            "auc_pr": float(
                average_precision_score(self.is_link, score, sample_weight=self.weight)
            ),
            "auc_roc": float(roc_auc_score(self.is_link, score, sample_weight=self.weight)),
        }

    def curve(self, score: Floats) -> Floats:
        """The precision where the ranking first reaches each of `RECALLS`."""
        precision, recall, _ = precision_recall_curve(
            self.is_link, score, sample_weight=self.weight
        )
        return precision[::-1][np.searchsorted(recall[::-1], RECALLS - 1e-12)]

    def precisions(self, score: Floats) -> Floats:
        """The precision at each link's own score. Their mean is AUC-PR."""
        order = np.argsort(-score)
        last = np.searchsorted(-score[order], -score[self.is_link], side="right") - 1
        weight = np.ones(len(score)) if self.weight is None else self.weight
        return self.is_link[order].cumsum()[last] / weight[order].cumsum()[last]

    def clearly_better(
        self, score: Floats, other: Floats, margin: float = _MARGIN, least: float = 0
    ) -> bool:
        """Whether AUC-PR is higher by twice its standard error over the links, and by a margin.

        The margin is for the sampler's noise. It narrows where AUC-PR is pressed against 0 or 1,
        down to `least`.
        """
        before = self.precisions(other)
        gain = self.precisions(score) - before
        margin *= min(before.mean(), 1 - before.mean())
        return bool(gain.mean() > max(margin, least, 2 * gain.std() / np.sqrt(len(gain))))
