"""What the rest of the network says of a pair's weight. The pair's own edge is always left out.

So the edges can stand in for absent links, and teach how far to trust each feature.
"""

from collections.abc import Iterator

import numpy as np

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.chunks import slices
from ndmdnd_jax.posterior.links.edge_set import EdgeSet, Positions
from ndmdnd_jax.posterior.links.possible import Possible
from ndmdnd_jax.posterior.links.weights.block_means import BlockMeans
from ndmdnd_jax.posterior.links.weights.effects import Effects, Floats
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support.threads import in_threads, native_pools

# As many draws as hold this many edges between them, within these bounds.
_EDGES_IN_DRAWS, _FEWEST_DRAWS, _MOST_DRAWS = 4_000_000, 2, 12
# Sums of weights stop at this log ratio to the usual weight, so that one can be taken out again.
_WIDEST = 15
NUM_BLOCK_FEATURES = 3


class WeightFeatures:
    """`value` is each edge's log weight less `centre`, in units of `spread`. NaN is unknown."""

    def __init__(self, sample: Sample, edge_set: EdgeSet, possible: Possible) -> None:
        network, self._edge_set, self._possible = sample.network, edge_set, possible
        (source, target, weight), size = edges_of(network), network.num_nodes + 1
        value = np.log(weight)
        self.centre, self.spread = np.nanmean(value), np.nanstd(value)
        value = self.value = (value - self.centre) / self.spread
        known, self._range = ~np.isnan(value), (np.nanmin(value), np.nanmax(value))
        # The effects have a row per known edge, and in an undirected network then one per reverse.
        self._row = np.where(known, known.cumsum() - 1, -1).astype(np.int32)
        ends, values, self._num_known = (source[known], target[known]), value[known], known.sum()
        if not network.directed:
            ends, values = (np.append(*ends), np.append(*ends[::-1])), np.tile(values, 2)
        self._effects = Effects(ends, values, size)
        self._sums = np.zeros((2, 5, size))
        for side, near in enumerate(ends):
            for kind, terms in enumerate(self._terms(values)):
                self._sums[side, kind] = np.bincount(near, terms, size)

        # Each edge's distance from what its nodes suggest. It is zero where the weight is unknown.
        self.left = np.empty(len(value))
        for part in slices(len(value), 1):
            sent, _ = self._effects.without(0, source[part], self._row[part])
            received, _ = self._effects.without(1, target[part], self._row[part])
            self.left[part] = np.nan_to_num(value[part] - self._effects.intercept - sent - received)
        kinds = np.array([known, np.nan_to_num(value), self.left, np.abs(self.left)], np.float32)
        wanted = np.clip(_EDGES_IN_DRAWS // len(value), _FEWEST_DRAWS, _MOST_DRAWS)
        self._blocks = [BlockMeans(draw, kinds) for draw in sample.spaced_draws(wanted)]

    def __call__(self, source: Positions, target: Positions) -> Floats:
        """[pairs, features]. The first is the value that the two nodes' effects suggest, and the
        last `NUM_BLOCK_FEATURES` come from the blocks.
        """
        edge = self._edge_set.find(source, target)
        row = np.where(edge < 0, -1, self._row[edge])
        if not self._edge_set.network.directed:
            source, target = self._edge_set.busier_first(source, target)
            row = np.where((row >= 0) & (source > target), row + self._num_known, row)
        own = np.array(list(self._terms(np.nan_to_num(self.value[edge])))) * (row >= 0)
        sender, receiver = (
            self._of_node(side, node, row, own) for side, node in enumerate((source, target))
        )
        guess = self._effects.intercept + sender[0] + receiver[0]
        features: list[np.ndarray] = [guess, *sender, *receiver]
        # Where every edge has a reverse, an absent link has none, and so is unlike any edge.
        if self._edge_set.network.directed and not self._edge_set.looks_undirected:
            back = self._edge_set.find(target, source)
            returned = (back >= 0) & (back != edge) & (self._row[back] >= 0)
            features += [returned, np.where(returned, self.value[back] - guess, 0)]
            for side, node in ((1, source), (0, target)):
                # A self-loop is also among its node's edges in the other role.
                loop = np.where(source == target, row, -1)
                features += self._effects.without(side, node, loop)
        if self._possible.unit is not None:
            room = np.log(np.maximum(self._possible.room(source, target), 1e-300)) - self.centre
            room = np.clip(room / self.spread, *self._range)
            features += [room, np.minimum(room - guess, 0)]
        with native_pools().limit(limits=1):
            by_draw = in_threads(lambda means: means(source, target, edge), self._blocks)
        mean, left, scatter = np.mean(by_draw, 0)
        features += [mean, left, np.log(np.maximum(scatter, 0) + 0.05)]
        return np.column_stack(features)

    def _terms(self, value: Floats) -> Iterator[Floats]:
        yield np.ones(len(value))
        yield value
        yield value**2
        for sign in (1, -1):
            yield np.exp(np.clip(sign * self.spread * value, -_WIDEST, _WIDEST))

    def _of_node(self, side: int, node: Positions, row: Positions, own: Floats) -> list[Floats]:
        """Its effect, and the number, mean, scatter, sum, top and bottom of its other weights."""
        count, total, squares, weights, inverses = self._sums[side][:, node] - own
        # Each mean takes in one made-up edge of the usual weight.
        mean = total / (count + 1)
        return [
            *self._effects.without(side, node, row),
            np.log1p(count),
            mean,
            np.sqrt((squares + 1) / (count + 1) - mean**2),
            np.log1p(weights),
            np.log((weights + 1) / (count + 1)),
            np.log((inverses + 1) / (count + 1)),
        ]
