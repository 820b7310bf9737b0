"""How well other runs repeat a partition: as a whole, for each community and for each node."""

from collections.abc import Sequence

import numpy as np

from ndmdnd_jax.grouping.ties import Floats, Labels

# Chance is measured on this many nodes in all, over at most this many shuffles.
_SHUFFLED_NODES, _MOST_SHUFFLES = 200_000, 200


def adjusted_information(first: Labels, second: Labels) -> float:
    """Adjusted mutual information: 1 for the same partition, and about 0 for unrelated ones.

    What chance gives is found by shuffling. Its exact sum has a term for each pair of communities,
    which is too slow for thousands.
    """
    apart = _entropy(first) + _entropy(second)
    rows = first.astype(np.int64) * (int(second.max(initial=0)) + 1)
    if (together := _entropy(rows + second)) <= apart / 2 + 1e-12:
        return 1.0
    rng, times = np.random.default_rng(0), min(_SHUFFLED_NODES // len(first) + 1, _MOST_SHUFFLES)
    chance = np.mean([_entropy(rows + rng.permutation(second)) for _ in range(times)])
    return float((chance - together) / (chance - apart / 2))


def against_runs(label: Labels, runs: Sequence[Labels]) -> tuple[Floats, Floats]:
    """Each node's certainty and each community's stability, as means over the runs.

    A community's match in a run is the one that has most of its nodes. A node scores 1 if it is in
    that match. A community scores the nodes that are in both, over those that are in either.
    """
    size = np.bincount(label)
    certainty, stability = np.zeros(len(label)), np.zeros(len(size))
    for run in runs:
        width = int(run.max(initial=0)) + 1
        cells, both = np.unique(label.astype(np.int64) * width + run, return_counts=True)
        own, other = np.divmod(cells, width)
        order = np.lexsort((-both, own))
        best = order[np.unique(own[order], return_index=True)[1]]
        certainty += other[best][label] == run
        stability += both[best] / (size + np.bincount(run)[other[best]] - both[best])
    return certainty / len(runs), stability / len(runs)


def _entropy(label: np.ndarray) -> float:
    share = np.unique(label, return_counts=True)[1] / len(label)
    return float(-share @ np.log(share))
