"""EASE (Steck, 2019): a ridge regression of each column of the adjacency matrix on the others.

With X = U diag(s) V' and P = (X'X + penalty I)^-1, an absent pair (i, j) has the score

    -(XP)[i, j] / P[j, j],   where   XP = U diag(s / (s^2 + penalty)) V'
                             and     penalty P[j, j] = 1 - sum(V[j]^2 s^2 / (s^2 + penalty))

Regressing the rows instead puts U[i] in the place of V[j]. So one decomposition serves every
penalty and both sides, and a hold-out of the training edges chooses among them.
"""

import numpy as np
from scipy import sparse
from sklearn.metrics import average_precision_score

import ndmdnd_jax as nd
from inference.benchmark.datasets import LinkTask, seeded_task
from inference.benchmark.features import adjacency
from inference.benchmark.store import Skipped
from ndmdnd_jax.posterior.links.edge_set import Pairs

PENALTIES = np.array([1, 3, 10, 30, 100, 300, 1000, 3000])
# The decomposition is dense, and takes several gigabytes at this size.
LARGEST_SIDE = 12_000
PAIRS_AT_ONCE = 2000


def ease(task: LinkTask) -> np.ndarray:
    inner = seeded_task(task.train, 1)
    trials = _scores(inner.train, inner.pairs)
    best = np.argmax([average_precision_score(inner.is_link, score) for score in trials])
    return _scores(task.train, task.pairs)[best]


def _scores(network: nd.Network, pairs: Pairs) -> np.ndarray:
    """[2 * penalties, pairs]. A source that never sent, or a target that never received, has 0."""
    links = adjacency(network)
    senders, receivers = np.flatnonzero(links.sum(1)), np.flatnonzero(links.sum(0))
    left, values, right = _decompose(links[senders][:, receivers])
    shrunk = values[:, None] / (values[:, None] ** 2 + PENALTIES)
    by_row, by_column = (
        (1 - np.einsum("nk,nk,kp->np", side, side, values[:, None] * shrunk)) / PENALTIES
        for side in (left, right)
    )
    scores = np.zeros((2 * len(PENALTIES), len(pairs[0])))
    active = np.flatnonzero(np.isin(pairs[0], senders) & np.isin(pairs[1], receivers))
    for chosen in np.array_split(active, 1 + len(active) // PAIRS_AT_ONCE):
        row, column = (
            senders.searchsorted(pairs[0][chosen]),
            receivers.searchsorted(pairs[1][chosen]),
        )
        product = -(left[row] * right[column]) @ shrunk
        scores[:, chosen] = np.hstack([product / by_column[column], product / by_row[row]]).T
    # Rounding errors would otherwise rank the pairs that no path joins.
    return scores.round(10)


def _decompose(links: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """U, s and V, from the Gram matrix of the shorter side."""
    if links.shape[0] > links.shape[1]:
        return _decompose(links.T.tocsr())[::-1]
    if links.shape[0] > LARGEST_SIDE:
        raise Skipped(f"it has over {LARGEST_SIDE:,} senders and as many receivers")
    squares, left = np.linalg.eigh((links @ links.T).toarray())
    left, values = left[:, squares > 1e-8], np.sqrt(squares[squares > 1e-8])
    return left, values, links.T @ (left / values)
