"""Runs of the Leiden algorithm (Traag, Waltman and van Eck, 2019), and their consensus.

The algorithm is graspologic-native's. That of scikit-network 0.33 draws from C's `rand`, which no
seed reaches, so it does not repeat.
"""

from collections.abc import Sequence

import numpy as np
from graspologic_native import leiden_csr
from scipy.sparse import csr_array

from ndmdnd_jax.grouping.ties import Labels, Ties

# One search of the consensus would be as much at the mercy of its seed as a run is.
_RUNS_PER_TRIAL = 16


def leiden(ties: Ties, resolution: float, seed: int, trials: int = 1) -> Labels:
    """Each node's community, in the best of some searches for the highest modularity."""
    if (ties.first == ties.second).all():
        return np.arange(ties.size, dtype=np.int32)
    # The library leaves a loop out of its node's degree. A tie to a new leaf counts as it should.
    loops = np.flatnonzero(ties.first == ties.second)
    size, second = ties.size + len(loops), ties.second.copy()
    second[loops] = np.arange(ties.size, size)
    matrix = csr_array((ties.weight, (ties.first, second)), shape=(size, size))
    matrix = matrix + matrix.T
    _, found = leiden_csr(
        matrix.indptr.astype(np.int64),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data,
        size,
        resolution=resolution,
        seed=seed,
        trials=trials,
    )
    label = np.empty(size, np.int32)
    label[np.fromiter(found, np.int32)] = np.fromiter(found.values(), np.int32)
    return label[: ties.size]


def consensus(ties: Ties, runs: Sequence[Labels], resolution: float, seed: int) -> Labels:
    """Search again, with each tie weighed by the squared share of runs that keep it inside."""
    if len(runs) == 1:
        return runs[0]
    share = sum(ties.inside(run) / len(runs) for run in runs)
    weighed = ties._replace(weight=ties.weight * share**2)
    return leiden(
        weighed.where(weighed.weight > 0), resolution, seed, max(len(runs) // _RUNS_PER_TRIAL, 1)
    )
