"""Nodes as points, near each other where the draws give them blocks with the same partners.

In one draw, a block's profile is its row and its column of the pair counts, scaled to add up to 1,
with light and heavy edges apart. A node is the square root of its memberships times those profiles.
Setting the draws of a chain side by side needs no matching of blocks between them, and an SVD keeps
the result short.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

from ndmdnd_jax.posterior.blocks.clustering import sums_by
from ndmdnd_jax.posterior.blocks.tree import Floats, Indices
from ndmdnd_jax.posterior.links.chunks import slices
from ndmdnd_jax.posterior.sample import Draw, Sample

_DIMENSIONS = 48
# A chain gives as many draws as have this many features between them, but no fewer than ten.
_MOST_FEATURES, _FEWEST_DRAWS = 40_000_000, 10


class ChainEmbedding:
    """One chain's view of `nodes`, which owes nothing to the other chains.

    Attributes:
        points: [nodes, dimensions]
        counts: [nodes, slots of all its draws] the ends of each node.
    """

    def __init__(self, sample: Sample, chain: int, nodes: Indices) -> None:
        self._sample, self._chain = sample, chain
        width = _counts_and_profiles(Draw(sample, sample.record.kept[-1][chain]))[1].shape[1]
        self._most = max(_MOST_FEATURES // (len(nodes) * width), _FEWEST_DRAWS)
        draws = []
        for draw in self._draws():
            counts, profiles = _counts_and_profiles(draw)
            draws.append((counts[nodes], profiles))
        self.counts = sparse.hstack([counts for counts, _ in draws], "csr")
        features = [_features(*each) for each in draws]
        joined = np.hstack(features)
        basis = randomized_svd(joined, min(_DIMENSIONS, *joined.shape), n_iter=2, random_state=0)[2]
        self.points = joined @ basis.T
        self._bases = np.split(basis.T, np.cumsum([each.shape[1] for each in features[:-1]]))

    def place(self, nodes: Indices) -> Floats:
        """The points of any other nodes that have an edge."""
        points = np.zeros((len(nodes), self.points.shape[1]), np.float32)
        for draw, basis in zip(self._draws(), self._bases, strict=True):
            counts, profiles = _counts_and_profiles(draw)
            for part in slices(len(nodes), len(basis)):
                points[part] += _features(counts[nodes[part]], profiles) @ basis
        return points

    def _draws(self) -> Iterator[Draw]:
        return spaced_draws(self._sample, self._chain, self._most)


def spaced_draws(sample: Sample, chain: int, most: int) -> Iterator[Draw]:
    """At most `most` of a chain's kept draws, evenly spaced back from the last."""
    kept = sample.record.kept
    return (Draw(sample, each[chain]) for each in kept[:: (-len(kept)) // most])


def _counts_and_profiles(draw: Draw) -> tuple[sparse.csr_array, Floats]:
    """Both for the slots in use."""
    used = np.flatnonzero(draw.totals)
    pairs = [each[np.ix_(used, used)] for each in _pairs_by_size(draw)]
    if draw.sample.network.directed:
        profiles = np.hstack([*pairs, *(each.T for each in pairs)])
    else:
        profiles = np.hstack([each + each.T for each in pairs])
    profiles = profiles[:, profiles.any(0)] / draw.totals[used, None]
    return draw.node_counts[:, used].astype(np.float32), profiles.astype(np.float32)


def _pairs_by_size(draw: Draw) -> list[Floats]:
    """The pair counts, with each edge shared between light and heavy by its weight's level."""
    level, size = draw.sample.level, draw.num_slots
    if level is None or level.max() < 2:
        return [draw.pair_counts.astype(np.float64)]
    heavy = np.r_[0.5, np.linspace(0, 1, level.max())][level]
    cell = draw.slot[:, 0].astype(np.int32) * size + draw.slot[:, 1]
    return [sums_by(cell, part, size**2).reshape(size, size) for part in (1 - heavy, heavy)]


def _features(counts: sparse.csr_array, profiles: Floats) -> Floats:
    return np.sqrt((counts @ profiles) / counts.sum(1)[:, None])
