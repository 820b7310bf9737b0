"""Match the blocks of all draws to one set of main blocks.

Block numbers mean nothing from one draw to the next, but the edge ends are the same in all. So the
blocks of the draws form a graph, joined by the ends that they share. Its modularity clusters are
the main blocks: a block that recurs keeps to itself, and blocks that the draws cut in different
ways come together.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ndmdnd_jax.posterior.sample import Sample

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Enough to measure overlaps, and a bound on the time and memory that they take.
_MOST_ENDS, _MOST_DRAWS, _MOST_VERTICES = 40_000, 32, 3000
# A little under 1, so that blocks which overlap just as chance would have it are joined.
_RESOLUTION = 0.9
_BY_ROLE = 0.75
# A cluster under this share of the ends stays only if it keeps this much of its overlap to itself.
_TINY, _COHESIVE = 0.005, 0.7


def align(sample: Sample) -> list[Indices]:
    """For each draw, the main block of each of its blocks."""
    ends = _some_ends(sample)
    # A few hubs hold most ends, and would otherwise decide alone.
    weight = sample.degree[sample.ends.ravel()[ends]] ** -0.5
    blocks = np.stack([draw.block.ravel()[ends] for draw in sample.draws()])
    size = sample.record.capacity

    number = min(len(blocks), _MOST_DRAWS, max(_MOST_VERTICES // len(np.unique(blocks[-1])), 4))
    pivots = blocks[np.linspace(0, len(blocks) - 1, number).round().astype(int)]
    names, vertex = np.unique(pivots.T + size * np.arange(number), return_inverse=True)
    holds = _indicator(vertex.reshape(-1, number))
    overlap = (holds.T @ (holds * weight[:, None])).toarray()
    by_role = number * (holds.T @ (weight[:, None] * np.eye(2)[ends % 2]))
    cluster = _without_strays(overlap, _modularity_clusters(overlap, by_role), names // size)

    votes = (holds @ _indicator(cluster[:, None])) * weight[:, None]
    return [(_indicator(row[:, None], size).T @ votes).toarray().argmax(1) for row in blocks]


def _some_ends(sample: Sample) -> Indices:
    """All ends, or a random part with at least one from every block of every draw."""
    number = sample.ends.size
    if number <= _MOST_ENDS:
        return np.arange(number)
    parts = [np.random.default_rng(0).integers(number, size=_MOST_ENDS)]
    for draw in sample.draws():
        last = np.zeros(draw.num_slots, np.intp)
        last[draw.slot.ravel()] = np.arange(number)
        parts.append(last)
    return np.unique(np.concatenate(parts))


def _indicator(columns: NDArray[np.integer], width: int | None = None) -> sparse.csr_array:
    """A matrix with ones at each row's given columns."""
    starts = np.arange(0, columns.size + 1, columns.shape[1])
    shape = (len(columns), width or int(columns.max()) + 1)
    return sparse.csr_array((np.ones(columns.size), columns.ravel(), starts), shape)


def _joined(overlap: Floats, cluster: Indices) -> Floats:
    onto = _indicator(cluster[:, None])
    return np.asarray(onto.T @ overlap @ onto)


def _modularity_clusters(overlap: Floats, strength: Floats) -> Indices:
    """The Louvain method on a dense matrix, where NetworkX's would take seconds.

    `strength` splits each row's sum into senders and receivers, and chance is mostly reckoned
    within each role. Otherwise all holders would seem alike, just for being holders. The rest of it
    keeps holders apart from companies.
    """
    by_role, plain = strength / strength.sum(0), strength.sum(1, keepdims=True) / strength.sum()
    chance = _RESOLUTION * (_BY_ROLE * by_role + (1 - _BY_ROLE) * plain)
    cluster, totals = np.arange(len(overlap)), strength.copy()
    moved = True
    while moved:
        moved = False
        for vertex in np.argsort(-strength.sum(1), kind="stable"):
            own = cluster[vertex]
            totals[own] -= strength[vertex]
            gain = np.bincount(cluster, overlap[vertex], len(totals)) - totals @ chance[vertex]
            gain[own] -= overlap[vertex, vertex]
            if gain.max() > gain[own] + 1e-9 * strength[vertex].sum():
                cluster[vertex], moved = gain.argmax(), True
            totals[cluster[vertex]] += strength[vertex]
    cluster = np.unique(cluster, return_inverse=True)[1]
    if cluster.max() + 1 == len(cluster):
        return cluster
    joined_strength = _indicator(cluster[:, None]).T @ strength
    return _modularity_clusters(_joined(overlap, cluster), joined_strength)[cluster]


def _without_strays(overlap: Floats, cluster: Indices, draw: Indices) -> Indices:
    """Fold each cluster that most draws lack, or that is tiny and loose, into a larger one."""
    joined = _joined(overlap, cluster)
    strength = joined.sum(1)
    present = np.zeros((len(joined), draw.max() + 1), bool)
    present[cluster, draw] = True
    loose = (strength < _TINY * strength.sum()) & (np.diag(joined) < _COHESIVE * strength)
    stray = loose | (present.mean(1) <= 0.5)
    target = np.arange(len(joined))
    for each in np.argsort(strength):
        into = np.where(~stray | (strength > strength[each]), joined[each], 0)
        if stray[each] and into.any():
            target[target == each] = into.argmax()
    return np.unique(target, return_inverse=True)[1][cluster]
