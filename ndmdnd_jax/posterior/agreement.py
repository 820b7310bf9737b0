"""How well two halves of the chains agree on the ranking of links."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.halves import halves
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Pairs
from ndmdnd_jax.posterior.links.scores import Scorer
from ndmdnd_jax.posterior.sample import Sample

_NUM_PAIRS = 5000


class LinkAgreement(NamedTuple):
    """Mean Spearman correlations between scores of absent links."""

    halves: float
    chains: float  # between single chains, which is the harder test


def likely_pairs(sample: Sample) -> Pairs:
    """Absent pairs that join the sender of one edge to the receiver of another.

    Uniform pairs would flatter, since any chain ranks a pair of two leaves low.
    """
    senders, receivers, _ = edges_of(sample.network)
    first, second = np.random.default_rng(0).integers(len(senders), size=(2, _NUM_PAIRS))
    return EdgeSet(sample.network).distinct_absent(senders[first], receivers[second])


def link_agreement(scorer: Scorer, pairs: Pairs) -> LinkAgreement:
    """It needs two chains."""
    if len(pairs[0]) < 3:
        return LinkAgreement(float("nan"), float("nan"))
    scores = scorer.by_chain(*pairs)
    by_halves = [[rankdata(scores[half].mean(0)) for half in two] for two in halves(len(scores))]
    return LinkAgreement(
        float(np.mean([_correlation(two) for two in by_halves])),
        _correlation(rankdata(scores, axis=1)),
    )


def _correlation(rows: ArrayLike) -> float:
    """The mean over every two rows."""
    with np.errstate(invalid="ignore"):
        matrix = np.corrcoef(np.asarray(rows))
    return float(matrix[np.triu_indices(len(matrix), 1)].mean())
