"""A model's joint distribution: draws from its NumPyro declaration, and new data given the rest."""

from functools import cache
from typing import Any

import jax
import numpy as np
from numpy.typing import NDArray
from numpyro import handlers
from scipy.special import logsumexp

import ndmdnd_jax as nd
from inference.proofs.replicates import (
    CAPACITY,
    NUM_NODES,
    Replicates,
    assemble,
    draw_seeds,
    histogram,
    in_groups,
    pick,
    seat_rows,
)
from ndmdnd_jax.inference.numerics.draws import make_key
from ndmdnd_jax.inference.priors import Structure, first_concentrations, units
from ndmdnd_jax.inference.state import Concentrations, Weights
from ndmdnd_jax.models.spec import GammaPrior, ModelSpec, model_spec

NUM_EDGES, FIXED_NODES = 15, 10
_NEW_NODES = 100


def _learning(name: str, means: dict[str, float], **options: Any) -> ModelSpec:
    priors = {concentration: GammaPrior(6, 6 / mean) for concentration, mean in means.items()}
    return model_spec(name, priors, learn=True, **options)


# The means all differ, so that no two concentrations can be swapped unseen.
_MDND = {"gamma_block": 1.5, "tau_node": 2.5, "gamma_node": 4.0}
MODELS = {
    "ndmdnd": _learning("ndmdnd", _MDND | {"tau_pair": 8.0, "tau_block": 5.0}),
    "mdnd": _learning("mdnd", _MDND),
    "mdnd, separate roles": _learning("mdnd", _MDND, separate_roles=True),
    "sparse_block": _learning(
        "sparse_block",
        {"tau_pair": 4.0, "tau_node": 0.3},
        num_blocks=4,
        allowed_pairs=[(0, 1), (0, 3), (1, 1), (1, 2), (2, 0), (3, 1), (3, 3)],
    ),
}


def capacity_of(structure: Structure) -> int:
    """The MDND opens more blocks. With room for 16, the cut in its stick shows in the study."""
    return 2 * CAPACITY if structure.tied_ends else CAPACITY


@cache
def draw_prior(model: str, number: int, seed: int) -> Replicates:
    """Independent draws of everything, in the form that the sampler holds."""
    spec, rng = MODELS[model], np.random.default_rng(seed)
    sites = in_groups(_compiled_prior(model), draw_seeds(rng, number))
    unit = units(spec, FIXED_NODES)
    fixed = first_concentrations(spec, FIXED_NODES)._asdict()
    concentrations = Concentrations(
        *(sites[k] * unit[k] if k in sites else np.full(number, v) for k, v in fixed.items())
    )
    node, block = (
        np.stack([sites[first], sites[second]], 2).reshape(number, -1)
        for first, second in [("source", "target"), ("sender_block", "receiver_block")]
    )
    if spec.num_blocks:
        log_weights, popularity = np.zeros((number, 3, CAPACITY)), _even(number)
    else:
        block, log_weights = _into_slots(block, sites, Structure.of(spec))
        popularity = np.exp(sites["log_node_popularity"])
    weights = Weights(concentrations, None, None, log_weights[:, 0], log_weights[:, 1:])
    return _with_nodes(rng, node, popularity, block, weights)


@cache
def _compiled_prior(model: str) -> Any:
    spec = MODELS[model]
    options: dict[str, Any] = dict(spec.concentrations)
    if spec.separate_roles:
        options["separate_roles"] = True
    if spec.num_blocks:
        options |= {"num_blocks": spec.num_blocks, "allowed_pairs": spec.allowed_pairs}
        options["num_nodes"] = FIXED_NODES

    def draw(seed: jax.Array) -> dict[str, jax.Array]:
        seeded = handlers.seed(getattr(nd.models, spec.name), make_key(seed))
        sites = handlers.trace(seeded).get_trace(NUM_EDGES, **options)
        return {name: site["value"] for name, site in sites.items() if site["value"].ndim < 2}

    return jax.jit(lambda seeds: jax.lax.map(draw, seeds))


def _into_slots(block: NDArray, sites: dict, structure: Structure) -> tuple[NDArray, NDArray]:
    """Put the blocks in use first. The last slot takes the weight of all that have none."""
    log_eta = sites["log_block_popularity"]
    order = np.argsort(histogram(block, log_eta.shape[1]) == 0, kind="stable")

    def slots(log_weight: NDArray) -> NDArray:
        own, rest = np.split(pick(log_weight, order), [capacity_of(structure) - 1], 1)
        return np.column_stack([own, logsumexp(rest, 1)]).repeat(structure.slots_per_block, 1)

    if structure.tied_ends:
        rows = [slots(log_eta), slots(log_eta), np.zeros_like(slots(log_eta))]
    else:
        rows = [slots(log_eta), *(slots(sites[f"log_{r}_probs"]) for r in ("sender", "receiver"))]
    role = np.arange(block.shape[1]) % structure.slots_per_block
    return structure.slots_per_block * pick(np.argsort(order), block) + role, np.stack(rows, 1)


def redraw_data(rng: np.random.Generator, replicates: Replicates, spec: ModelSpec) -> Replicates:
    """Draw every end's node again, given the blocks and the weights."""
    block, weights = replicates.block, replicates.state.weights
    number = len(block)
    tau_node, gamma_node = weights.concentrations.tau_node, weights.concentrations.gamma_node
    if spec.num_blocks:
        popularity = _even(number)
    else:
        left = np.cumprod(rng.random((number, _NEW_NODES)) ** (1 / gamma_node[:, None]), 1)
        pieces = -np.diff(left, prepend=1, append=0)
        popularity = np.hstack([weights.beta, weights.unseen[:, None] * pieces])
    table = seat_rows(rng, block, tau_node[:, None])
    running = popularity.cumsum(1)
    target = pick(rng.random(block.shape), table) * running[:, -1:]
    node = (running[:, None] < target[:, :, None]).sum(2)
    return _with_nodes(rng, node, popularity, block, weights)


def _even(number: int) -> NDArray:
    return np.full((number, FIXED_NODES), 1 / FIXED_NODES)


def _with_nodes(
    rng: np.random.Generator, node: NDArray, popularity: NDArray, block: NDArray, weights: Weights
) -> Replicates:
    """Number the nodes that have an edge first, in an order that says nothing of their weights."""
    popularity = np.pad(popularity, ((0, 0), (0, max(NUM_NODES - popularity.shape[1], 0))))
    seen = histogram(node, popularity.shape[1]) > 0
    order = np.argsort(rng.random(seen.shape) - seen)
    beta = pick(popularity * seen, order[:, :NUM_NODES])
    weights = weights._replace(beta=beta, unseen=(popularity * ~seen).sum(1))
    return assemble(pick(np.argsort(order), node), block, weights)
