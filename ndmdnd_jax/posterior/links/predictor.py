"""From scores to the probability that a link exists."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import expit, logit

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.cases import Cases
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions, all_pairs
from ndmdnd_jax.posterior.links.features import Features
from ndmdnd_jax.posterior.links.layer import Floats, Layer, log_score
from ndmdnd_jax.posterior.links.proposals import Proposal
from ndmdnd_jax.posterior.links.scores import Scorer

# Links missing for each one observed: the network shows four fifths of its links, as in the paper.
_MISSING = 0.25
ASSUMPTION = (
    "A probability assumes that a fifth of the links are missing, which is false of a complete "
    "register. How many times as likely a link is as a usual one depends much less on that."
)
_PAIRS_FOR_INTERCEPT, _PAIRS_AT_ONCE = 40_000, 250_000


def base_rate(num_present: int, num_absent: int) -> float:
    """The share of absent pairs taken to be links. In a dense network it stops at a half."""
    return min(_MISSING * num_present / max(num_absent, 1), 0.5)


class Predictor:
    def __init__(
        self, edge_set: EdgeSet, scorer: Scorer, calibration: Mapping[str, NDArray[Any]]
    ) -> None:
        self._edge_set, self._scorer = edge_set, scorer
        self._layer = Layer.from_arrays(calibration)
        self._slope = float(calibration.get("score_slope", 1.0))
        self.rate = base_rate(max(edge_set.num_links, 1), edge_set.num_absent)

    def __call__(
        self, source: Positions, target: Positions, score: Floats, rate: float | None = None
    ) -> NDArray[np.float64]:
        edges, size = self._edge_set, self._edge_set.network.num_nodes
        log_odds = self._log_odds(source, target, score) + self._intercept
        # The hold-out has no loops, so all that is known of them is how common they are.
        loops = (source == target) & (source < size)
        log_odds[loops] = logit(base_rate(edges.num_loops, size - edges.num_loops))
        if rate is not None:
            log_odds += logit(rate) - logit(self.rate)
        return np.where(edges.has(source, target), 1.0, expit(log_odds))

    def _log_odds(self, source: Positions, target: Positions, score: Floats) -> Floats:
        if self._layer is None:
            return self._slope * log_score(score)
        log_odds = np.empty(len(source))
        # Pairs with one source share their paths, so they go in one batch.
        order = np.argsort(source, kind="stable")
        for start in range(0, len(order), _PAIRS_AT_ONCE):
            part = order[start : start + _PAIRS_AT_ONCE]
            columns = self._features(source[part], target[part])
            inputs = self._layer.scaling.inputs(score[part], columns)
            log_odds[part] = self._layer.coefficients.log_odds(inputs)
        return log_odds

    def log_odds_of_cases(self, cases: Cases, score: Floats) -> Floats:
        if self._layer is None:
            return self._slope * log_score(score) + self._intercept
        inputs = self._layer.scaling.inputs(score, self._features.of_cases(cases))
        return self._layer.coefficients.log_odds(inputs) + self._intercept

    @cached_property
    def usual(self) -> float:
        """The mean probability of an absent pair of a node that sends and one that receives."""
        source, target, weight, log_odds = self._absent
        network = self._edge_set.network
        senders, receivers = edges_of(network)[:2]
        if network.directed:
            weight = weight * (np.isin(source, senders) & np.isin(target, receivers))
        if not weight.any():
            return self.rate
        return float(np.average(expit(log_odds + self._intercept), weights=weight))

    @cached_property
    def _features(self) -> Features:
        assert self._layer is not None
        *_, limit, stand_in, unit = self._layer
        return Features(self._edge_set.network, limit, stand_in, unit)

    @cached_property
    def _absent(self) -> tuple[Positions, Positions, Floats, Floats]:
        """A weighted sample of the absent pairs, with their log odds before the intercept."""
        edges, nodes = self._edge_set, np.arange(self._edge_set.network.num_nodes)
        if not edges.num_absent:
            return nodes[:0], nodes[:0], np.zeros(0), np.zeros(0)
        # Past half full, a sample would mostly hit edges, and all pairs are few beside them.
        if len(nodes) ** 2 <= _PAIRS_FOR_INTERCEPT or edges.num_absent < edges.num_links:
            source, target = edges.distinct_absent(*all_pairs(nodes, nodes))
            weight = np.ones(len(source))
        else:
            proposal = Proposal(edges.network, nodes, _PAIRS_FOR_INTERCEPT)
            source, target = edges.only_absent(*proposal.draw(np.random.default_rng(0)))
            weight = 1 / proposal.expected(source, target)
        return source, target, weight, self._log_odds(source, target, self._scorer(source, target))

    @cached_property
    def _intercept(self) -> float:
        """Makes the mean probability of the absent pairs equal the base rate.

        It is set here, on the whole network, since the layer was trained on a thinner one.
        """
        *_, weight, log_odds = self._absent
        if not len(weight):
            return 0.0

        def excess(intercept: float) -> float:
            return float(np.average(expit(log_odds + intercept), weights=weight) - self.rate)

        return float(brentq(excess, -log_odds.max() - 60, -log_odds.min() + 60))
