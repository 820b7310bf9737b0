"""The weight that a link would have, and the edges whose weight is far from that."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ndmdnd_jax.network.network import edges_of, unit_of
from ndmdnd_jax.network.units import WHOLES
from ndmdnd_jax.posterior.links.chunks import slices
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions
from ndmdnd_jax.posterior.links.possible import Possible
from ndmdnd_jax.posterior.links.weights.effects import Floats
from ndmdnd_jax.posterior.links.weights.features import NUM_BLOCK_FEATURES, WeightFeatures
from ndmdnd_jax.posterior.links.weights.regression import QUANTILES, Regression
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support.errors import InputError

# The most edges that train the regression, and that are examined for a surprising weight.
_MOST_EDGES = 20_000
_CELLS_PER_PAIR = 64
# An interval has at most this many times its usual coverage, which makes 96%.
_WIDEST = 1.2
# Where nearly all weights are alike, a weight must still be off by a factor of about 2 to surprise.
_LEAST_LOG_SD = 0.25


class WeightModel:
    """Nothing is worked out before the first question. Only ratios of weights enter."""

    def __init__(self, sample: Sample, edge_set: EdgeSet, possible: Possible) -> None:
        self._sample, self._edge_set, self._possible = sample, edge_set, possible
        self._edges = edges_of(sample.network)
        self._weights = np.unique(self._edges.weight[~np.isnan(self._edges.weight)])
        self.varies = bool((self._weights[-1:] > self._weights[:1] * (1 + 1e-6)).any())

    def __call__(self, source: Positions, target: Positions) -> dict[str, Floats]:
        """Each quantile is the nearest weight that some edge has, so counts stay whole.

        A stake is at most the room in its company.
        """
        if not len(self._weights):
            raise InputError(
                "No edge has a known weight, so none can be predicted. Read the network with "
                "weight= (--weight) naming a column of numbers."
            )
        nearest = np.zeros((len(source), len(QUANTILES)), np.intp)
        whole = WHOLES.get(unit_of(self._sample.network) or "", np.inf)
        room = np.minimum(self._possible.room(source, target), whole)
        if self.varies:
            logs = np.log(self._weights)
            nearest = np.searchsorted((logs[1:] + logs[:-1]) / 2, self._logs(source, target))
        return dict(zip(QUANTILES, np.minimum(self._weights[nearest].T, room), strict=True))

    def from_ends_alone(self, source: Positions, target: Positions) -> Floats:
        """The weight that an effect of the sender and one of the receiver would predict."""
        features = self._features
        return np.exp(features.centre + features.spread * features(source, target)[:, 0])

    def surprising(self, number: int) -> NDArray[np.intp]:
        """Up to `number` edges that are over three standard deviations off, the furthest first."""
        if not (self.varies and number):
            return np.empty(0, np.intp)
        known = np.flatnonzero(~np.isnan(self._edges.weight))
        edges = known[np.argsort(-np.abs(self._features.left[known]))[: max(_MOST_EDGES, number)]]
        source, target, weight = self._edges
        median, lower, upper = self._logs(source[edges], target[edges]).T
        error = np.log(weight[edges]) - median
        sd = np.where(error > 0, upper - median, median - lower) / ndtri(QUANTILES["upper"])
        # A few outlandish weights widen each other's intervals, and must not hide in them.
        distance = np.abs(error) / np.hypot(np.minimum(sd, np.median(sd)), _LEAST_LOG_SD)
        order = np.argsort(-distance)[:number]
        return edges[order[distance[order] > 3]]

    def _logs(self, source: Positions, target: Positions) -> Floats:
        """[pairs, quantiles] of log weight."""
        found = np.empty((len(source), len(QUANTILES)))
        for part in slices(len(source), _CELLS_PER_PAIR):
            features = self._features(source[part], target[part])
            full, plain = self._regressions
            found[part] = (full(features) + plain(features[:, :-NUM_BLOCK_FEATURES])) / 2
        return self._features.centre + self._features.spread * found

    @cached_property
    def _features(self) -> WeightFeatures:
        return WeightFeatures(self._sample, self._edge_set, self._possible)

    @cached_property
    def _regressions(self) -> tuple[Regression, Regression]:
        """With the blocks' features and without.

        The blocks were drawn knowing every edge's weight, so they foretell an edge's better than
        an absent link's. Alone, the first regression would trust them too much.
        """
        known = np.flatnonzero(~np.isnan(self._edges.weight))
        if len(known) > _MOST_EDGES:
            known = np.sort(np.random.default_rng(0).choice(known, _MOST_EDGES, replace=False))
        pairs, value = (
            (self._edges.source[known], self._edges.target[known]),
            self._features.value[known],
        )
        # In a company that is over 100% held, a stake passes its room and no interval can have it.
        # So the others must be covered more often.
        lost = np.mean(self._edges.weight[known] > self._possible.room(*pairs) + 1e-9)
        features, wider = self._features(*pairs), min(1 / max(1 - lost, 1e-9), _WIDEST)
        plain = features[:, :-NUM_BLOCK_FEATURES]
        return Regression(features, value, wider), Regression(plain, value, wider)
