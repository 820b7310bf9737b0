"""Test predicted weights on the edges that a trial did not see."""

import numpy as np

from ndmdnd_jax.evaluation.splits import Split
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.edge_set import EdgeSet
from ndmdnd_jax.posterior.links.held_out import WeightCheck
from ndmdnd_jax.posterior.links.layer import Arrays
from ndmdnd_jax.posterior.links.possible import Possible, unit_of_stakes
from ndmdnd_jax.posterior.links.weights.model import WeightModel
from ndmdnd_jax.posterior.sample import Sample

_FEWEST = 25


def check_weights(split: Split, trial: Sample) -> Arrays:
    """The arrays of a `WeightCheck`, or none if weights do not vary or too few are known."""
    weight = edges_of(split.whole).weight[EdgeSet(split.whole).find(*split.links)]
    possible = Possible(edges := EdgeSet(split.train), unit_of_stakes(split.whole))
    # No link is offered in a company that is full, though a register that counts twice has some.
    known = ~np.isnan(weight) & (possible.room(*split.links) > 0)
    model = WeightModel(trial, edges, possible)
    if not model.varies or known.sum() < _FEWEST:
        return {}
    weight, links = weight[known], [end[known] for end in split.links]
    found = model(*links)
    own, of_ends = np.log([found["median"] / weight, model.from_ends_alone(*links) / weight]) ** 2
    standard_error = np.std(of_ends - own) / np.sqrt(len(weight))
    return WeightCheck(
        links=len(weight),
        coverage=float(np.mean((found["lower"] <= weight) & (weight <= found["upper"]))),
        error=np.sqrt(own.mean()),
        error_of_ends=np.sqrt(of_ends.mean()),
        lead=np.mean(of_ends - own) / max(standard_error, 1e-12),
    ).to_arrays()
