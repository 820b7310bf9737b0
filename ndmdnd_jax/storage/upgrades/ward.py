"""Ward's method with weights, which SciPy's does not take."""

import numpy as np

from ndmdnd_jax.posterior.blocks.tree import Floats, Indices


def ward_cuts(centres: Floats, mass: Floats) -> Indices:
    """[cuts, points] row k - 1 has each point's block, from 0 to k - 1."""
    sums = centres * mass[:, None]
    products: Floats = sums @ sums.T
    cuts: list[Indices] = [np.arange(len(mass))]
    while len(mass) > 1:
        pair = divmod(int(_ward_costs(products, mass).argmin()), len(mass))
        products, mass = _merged(products, *pair), _merged(mass, *pair)
        cuts.append(_relabelled(cuts[-1], *pair))
    return np.array(cuts[::-1])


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
