"""Find communities: join each company to its head, then take a consensus of Leiden runs."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ndmdnd_jax.grouping.blocs import Blocs
from ndmdnd_jax.grouping.leiden import consensus, leiden
from ndmdnd_jax.grouping.repeating import adjusted_information, against_runs
from ndmdnd_jax.grouping.ties import Floats, Labels, Ties, rewired
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.support.threads import in_threads

# The runs number this over the root of the ties, within these bounds. On small networks 16 runs
# left two seeds' agreement as low as 0.8, and a hundred raise it past 0.9.
_RUN_BUDGET, _FEWEST_RUNS, _MOST_RUNS = 8000, 2, 256
# A rewired copy's modularity varies less than a partition does, so it needs fewer runs.
_RUNS_PER_COPY = 32
# Runs side by side each take memory, so only smaller networks have them.
_MOST_TIES_IN_THREADS = 3_000_000


class Grouping(NamedTuple):
    """Communities by position, the largest first. This is what a saved fit keeps."""

    label: Labels  # [nodes] -1 for a node with no edge
    certainty: Floats  # [nodes]
    stability: Floats  # [communities]
    head: Labels  # [communities] the member that each is named after
    agreement: float
    modularity: float
    rewired_modularity: float
    num_controlled: int  # companies that were joined to a head
    resolution: float


def find_grouping(network: Network, resolution: float, seed: int) -> Grouping:
    ties = Ties.of(network)
    blocs = Blocs.of(network, ties)
    joined = blocs.ties
    half = int(np.clip(_RUN_BUDGET / (len(ties.weight) + 1) ** 0.5, _FEWEST_RUNS, _MOST_RUNS)) // 2
    seeds = np.random.SeedSequence(seed).generate_state(2 * half + 1).tolist()
    each_of = in_threads if len(ties.weight) <= _MOST_TIES_IN_THREADS else map
    runs = list(each_of(partial(leiden, joined, resolution), seeds[1:]))
    agreed = partial(consensus, joined, resolution=resolution, seed=seeds[0])
    whole, *halves = (
        found[blocs.label] for found in each_of(agreed, [runs, runs[:half], runs[half:]])
    )

    source, target, _ = edges_of(network)
    linked = np.bincount(np.r_[source, target], minlength=network.num_nodes) > 0
    inside = ties.where(ties.inside(whole))
    parts = inside.components()
    label = np.full(network.num_nodes, -1, np.int32)
    label[linked] = _numbered_by_size(parts[linked])
    certainty = np.zeros(network.num_nodes)
    certainty[linked], stability = against_runs(
        label[linked], [r[blocs.label[linked]] for r in runs]
    )

    def by_chance(seed: int) -> float:
        copy = Ties.of(rewired(network, np.random.default_rng(seed)))
        return copy.modularity(leiden(copy, resolution, seed), resolution)

    return Grouping(
        label,
        certainty,
        stability,
        _heads(label, blocs, inside.degree()),
        adjusted_information(halves[0][linked], halves[1][linked]),
        ties.modularity(parts, resolution),
        float(np.mean(list(each_of(by_chance, seeds[1::_RUNS_PER_COPY])))),
        int(blocs.followers.sum()),
        resolution,
    )


def one_run(network: Network, resolution: float) -> Labels:
    """Communities from a single run, for a rough figure."""
    blocs = Blocs.of(network, Ties.of(network))
    return leiden(blocs.ties, resolution, 0)[blocs.label]


def _numbered_by_size(label: Labels) -> Labels:
    _, old, size = np.unique(label, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-size, kind="stable")).astype(np.int32)[old]


def _heads(label: Labels, blocs: Blocs, degree: Floats) -> Labels:
    order = np.lexsort((-degree, -blocs.followers, blocs.nominee, label))
    numbers, first = np.unique(label[order], return_index=True)
    return order[first[numbers >= 0]].astype(np.int32)
