"""Whole chains, split-merge included, against the enumerated posterior of four edges."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import jax
import numpy as np
import pandas as pd
from numpy.typing import NDArray

import ndmdnd_jax as nd
from inference.proofs.cases import MODELS, capacity_of
from inference.proofs.enumeration import EDGES
from inference.proofs.faults import NO_FAULT, Fault
from inference.proofs.moves import Move
from inference.proofs.partitions import posterior
from inference.proofs.rejection import NUM_CHAINS, indicators, stretches
from inference.proofs.replicates import NUM_NODES, Replicates, assemble, errors_from_zero
from ndmdnd_jax.inference.state import Concentrations, Parameters
from ndmdnd_jax.models.spec import ModelSpec, model_spec
from ndmdnd_jax.network.levels import level_shares, to_levels

FIXED = {"tau_pair": 3.0, "tau_block": 2.0, "gamma_block": 1.5}
# In the sampler's order. The first weight is unknown.
_LEVEL = (0, 1, 1, 2)
# Out of order, and with every node in both roles but the first.
_STAKES = [("a", "b", 60.0), ("a", "c", 1.5), ("b", "c", np.nan), ("c", "b", 1.5)]
# These alone can reach every partition, and leave no other move to hide a fault behind.
SPLIT_MERGE_ALONE = ("split_merge", "global_update")
_END_PAIRS = np.triu_indices(EDGES.size, 1)


def errors(
    model: str, moves: Sequence[str], number: int, iterations: int, fault: Fault = NO_FAULT
) -> float:
    """The largest error of any feature, in standard errors, over `number` independent chains.

    They start with one block on each side, and get a burn-in as long as their run.
    """
    rng, spec = np.random.default_rng(0), _spec(model)
    replicates, _ = Move("global_update", spec)(rng, _start(spec, number))
    found = []
    for _ in range(2 * iterations):
        for name in moves:
            replicates, _ = Move(name, spec, fault)(rng, replicates)
        found.append(features(replicates.block))
    return np.abs(errors_from_zero(np.mean(found[iterations:], 0) - _exact(model))).max()


def errors_of_fit(num_samples: int, separate_roles: bool, **changed: float) -> float:
    """The same for num_blocks in `fit`, with levels and the adaptive prior at its defaults."""
    edges = pd.DataFrame(_STAKES, columns=["holder", "company", "stake"])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*size unknown", nd.NdmdndWarning)
        network = nd.read_network(edges)
    found = stretches(
        network, num_samples, weights="levels", separate_roles=separate_roles, **FIXED | changed
    )
    level = to_levels(edges["stake"].to_numpy())
    options = {"separate_roles": separate_roles, "level_shares": level_shares(level)}
    spec = model_spec("ndmdnd", FIXED, learn=True, node_prior="adaptive", **options)
    node = tuple(edges[["holder", "company"]].to_numpy().ravel())
    block, chance = posterior(spec, node, tuple(level.tolist()))
    values = pd.DataFrame(indicators(count_blocks(block))).to_numpy(float)
    exact = chance @ values
    # A count that is too rare to be drawn shows no spread. It still has the Monte Carlo error of
    # as many independent draws.
    least_error = np.sqrt(chance @ (values - exact) ** 2 / (NUM_CHAINS * num_samples))
    return np.abs(errors_from_zero(found.to_numpy() - exact, least_error)).max()


def count_blocks(block: NDArray) -> NDArray:
    return 1 + (np.diff(np.sort(block)) > 0).sum(1)


def _spec(model: str) -> ModelSpec:
    return replace(MODELS[model], concentrations={**MODELS[model].concentrations, **FIXED})


@cache
def _exact(model: str) -> NDArray:
    spec = _spec(model)
    block, chance = posterior(spec, tuple(EDGES.ravel()), _LEVEL if spec.level_shares else ())
    return chance @ features(block)


def features(block: NDArray) -> NDArray:
    """Which ends share a block, and whether there are more than 2, 3 and 4 blocks."""
    num_blocks = count_blocks(block)[:, None]
    return np.hstack([block[:, _END_PAIRS[0]] == block[:, _END_PAIRS[1]], num_blocks > [2, 3, 4]])


def _start(spec: ModelSpec, number: int) -> Replicates:
    sides, capacity = 1 + spec.separate_roles, capacity_of(spec)
    side = np.arange(EDGES.size) % sides
    node = np.unique(sides * EDGES.ravel() + side, return_inverse=True)[1]
    parameters = Parameters(
        Concentrations(**FIXED, tau_node=1.0, gamma_node=1.0),
        beta=0.2 * (np.arange(NUM_NODES) <= node.max()),
        unseen=np.zeros(2),
        log_eta=np.zeros(capacity),
        log_pi=np.zeros((2, capacity)),
        block_tau=np.ones(capacity),
        gamma_receivers=1.0,
        evenness=np.ones(2),
    )
    own = (node, side, parameters, np.array(_LEVEL) if spec.level_shares else None)
    return assemble(*jax.tree.map(lambda array: np.repeat([array], number, 0), own), sides)
