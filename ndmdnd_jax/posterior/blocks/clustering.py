"""From points to the finest clusters that the draws tell apart, and a tree over those."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from sklearn.cluster import kmeans_plusplus

from ndmdnd_jax.posterior.blocks.tree import Floats, Indices

_MOST_LEAVES, _MOST_STEPS = 128, 20
# Two clusters are distinct if their nodes share a block less than this often, relative to the
# nodes within either one.
_DISTINCT = 0.8
# A node always shares blocks with itself, which is weak evidence of a block.
_SELF = 0.25


class Clustering(NamedTuple):
    centres: Floats  # [leaves, dimensions]
    leaf: Indices  # [points]
    cuts: Indices  # [cuts, leaves] row k - 1 has each leaf's block, from 0 to k - 1

    def labels(self, num_blocks: int) -> Indices:
        """The points' blocks in that cut, or else in the finest."""
        return self.cuts[min(num_blocks, len(self.cuts)) - 1][self.leaf]


def cluster(points: Floats, memberships: sparse.csr_array, weight: Floats) -> Clustering:
    """`points` have length 1. `memberships` is [points, slots of all draws]."""
    number = min(len(points), _MOST_LEAVES)
    seeds = kmeans_plusplus(points, number, sample_weight=weight, random_state=0)[0]
    leaf = _k_means(points, weight, nearest(points, seeds))
    while True:
        joined = _join_indistinct(points, memberships, weight, leaf)
        if joined.max() == leaf.max():
            break
        leaf = _k_means(points, weight, joined)
    centres, mass = _centres(points, weight, leaf)
    return Clustering(centres, leaf, ward_cuts(centres, mass))


def nearest(points: Floats, centres: Floats) -> Indices:
    return np.argmax(2 * points @ centres.T - (centres**2).sum(1), axis=1)


def indicator(label: Indices, weight: Floats | None = None) -> sparse.csr_array:
    """[items, labels] with each item's weight, or 1, under its label."""
    values = np.ones(len(label)) if weight is None else weight
    return sparse.csr_array((values, label, np.arange(len(label) + 1)))


def sums_by(label: Indices, weight: Floats, length: int = 0) -> Floats:
    return np.asarray(np.bincount(label, weight, length), np.float64)


def _renumbered(label: Indices) -> Indices:
    return np.unique(label, return_inverse=True)[1]


def _centres(points: Floats, weight: Floats, label: Indices) -> tuple[Floats, Floats]:
    mass = sums_by(label, weight)
    return (indicator(label, weight).T @ points / mass[:, None]).astype(points.dtype), mass


def _k_means(points: Floats, weight: Floats, label: Indices) -> Indices:
    label = _renumbered(label)
    for _ in range(_MOST_STEPS):
        before, label = label, _renumbered(nearest(points, _centres(points, weight, label)[0]))
        if np.array_equal(before, label):
            break
    return label


def _ward_costs(products: Floats, mass: Floats) -> Floats:
    """What each merge adds to the sum of squares, from the products of the clusters' sums."""
    means = products / np.outer(mass, mass)
    distance = np.diag(means)[:, None] + np.diag(means) - 2 * means
    costs = distance / (1 / mass[:, None] + 1 / mass)
    return np.where(np.tri(len(mass), dtype=bool), np.inf, costs)


def _merged(sums: Floats, first: int, second: int) -> Floats:
    """With `second` added to `first`, and then deleted, along every axis."""
    for axis in range(sums.ndim):
        sums = sums.copy()
        along = sums.swapaxes(0, axis)
        along[first] += along[second]
        sums = np.delete(sums, second, axis)
    return sums


def _relabelled(label: Indices, first: int, second: int) -> Indices:
    return np.where(label == second, first, label - (label > second))


def _join_indistinct(
    points: Floats, memberships: sparse.csr_array, weight: Floats, label: Indices
) -> Indices:
    """Merge clusters that the draws do not tell apart, the nearest first."""
    members = indicator(label, weight).T
    sums, slots = members @ points, (members @ memberships).toarray()
    products, shared, mass = sums @ sums.T, slots @ slots.T, sums_by(label, weight)
    shared -= np.diag((1 - _SELF) * (members @ (weight * memberships.power(2).sum(1))))
    onto: Indices = np.arange(len(mass))
    while True:
        together = shared / np.outer(mass, mass)
        alike = together >= _DISTINCT * np.minimum.outer(np.diag(together), np.diag(together))
        costs = np.where(alike, _ward_costs(products, mass), np.inf)
        if np.isinf(costs.min()):
            return onto[label]
        pair = divmod(int(costs.argmin()), len(mass))
        products, shared, mass = (_merged(each, *pair) for each in (products, shared, mass))
        onto = _relabelled(onto, *pair)


def ward_cuts(centres: Floats, mass: Floats) -> Indices:
    """Ward's method. SciPy's takes no weights."""
    sums = centres * mass[:, None]
    products: Floats = sums @ sums.T
    cuts: list[Indices] = [np.arange(len(mass))]
    while len(mass) > 1:
        pair = divmod(int(_ward_costs(products, mass).argmin()), len(mass))
        products, mass = _merged(products, *pair), _merged(mass, *pair)
        cuts.append(_relabelled(cuts[-1], *pair))
    return np.array(cuts[::-1])
