"""Find communities: join each company to its controller, then take a consensus of Leiden runs."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.stakes import stake_unit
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
    num_controlled: int  # companies that were joined to a controller
    resolution: float


class Blocs(NamedTuple):
    """Each controller with all that it controls. Any other node is a bloc of its own."""

    label: Labels
    controls: NDArray[np.intp]  # [nodes] how many companies it is the controller of
    nominee: NDArray[np.bool_]

    @classmethod
    def of(cls, network: Network) -> "Blocs":
        size, unit = network.num_nodes, stake_unit(network)
        if unit is None:
            return cls(
                np.arange(size, dtype=np.int32), np.zeros(size, np.intp), np.zeros(size, bool)
            )
        analysis = Analysis(network, unit, nominees="auto")
        company, top, _, _ = analysis.control
        control = Ties(top.astype(np.int32), company.astype(np.int32), np.ones(len(top)), size)
        return cls(control.components(), np.bincount(top, minlength=size), analysis.stands_in)


def find_grouping(network: Network, resolution: float, seed: int) -> Grouping:
    ties, blocs = Ties.of(network), Blocs.of(network)
    joined = ties.joined(blocs.label)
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
        int(blocs.controls.sum()),
        resolution,
    )


def one_run(network: Network, resolution: float) -> Labels:
    """Communities from a single run, for a rough figure."""
    blocs = Blocs.of(network).label
    return leiden(Ties.of(network).joined(blocs), resolution, 0)[blocs]


def _numbered_by_size(label: Labels) -> Labels:
    _, old, size = np.unique(label, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-size, kind="stable")).astype(np.int32)[old]


def _heads(label: Labels, blocs: Blocs, degree: Floats) -> Labels:
    order = np.lexsort((-degree, -blocs.controls, blocs.nominee, label))
    numbers, first = np.unique(label[order], return_index=True)
    return order[first[numbers >= 0]].astype(np.int32)
