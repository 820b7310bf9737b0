"""A model's joint distribution: draws from its NumPyro declaration, and new data given the rest."""

from functools import cache
from typing import Any

import jax
import numpy as np
from numpy.typing import NDArray
from numpyro import handlers
from scipy.special import logsumexp

import ndmdnd_jax as nd
from inference.proofs.cases import FIXED_NODES, MODELS, capacity_of
from inference.proofs.replicates import (
    NUM_NODES,
    Replicates,
    assemble,
    draw_seeds,
    histogram,
    in_groups,
    pick,
    quickly_compiled,
    seat_rows,
)
from ndmdnd_jax.inference.moves.global_update import _LEAST_BETA
from ndmdnd_jax.inference.priors import Structure, first_concentrations, units
from ndmdnd_jax.inference.state import Concentrations, Parameters
from ndmdnd_jax.models.pitman_yor import new_node_weight
from ndmdnd_jax.models.spec import LEVEL_CONCENTRATION, ModelSpec

NUM_EDGES = 15
_SHARE_UNKNOWN = 0.25
# What ends the names of each side's sites.
_SUFFIXES = ("", "_receivers")


@cache
def draw_prior(model: str, number: int, seed: int) -> Replicates:
    """Independent draws of everything, in the form that the sampler holds."""
    spec, rng = MODELS[model], np.random.default_rng(seed)
    # JAX's Gamma sampler takes longer to compile than all the other sites together.
    priors = {**spec.concentrations, "gamma_node_receivers": spec.concentrations.get("gamma_node")}
    drawn = {k: rng.gamma(v.shape, 1 / v.rate, number) for k, v in priors.items() if v}
    sites = in_groups(_compiled_prior(model), (draw_seeds(rng, number), drawn))
    sides = _SUFFIXES[: Structure.of(spec).sides]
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
        logs, popularity = np.zeros((number, 4, capacity_of(spec))), [_even(number)]
    else:
        block, logs = _into_slots(block, sites, spec)
        popularity = [np.exp(sites[f"log_node_popularity{side}"]) for side in sides]
    log_evenness = [sites.get(f"log_evenness{side}", np.zeros(number)) for side in sides]
    adaptive = spec.node_prior == "adaptive"
    parameters = Parameters(
        concentrations,
        beta=None,
        unseen=None,
        log_eta=logs[:, 0],
        log_pi=logs[:, 1:3],
        block_tau=np.where(adaptive, np.exp(logs[:, 3]), concentrations.tau_node[:, None]),
        gamma_receivers=sites.get("gamma_node_receivers", concentrations.gamma_node),
        evenness=np.exp([log_evenness[0], log_evenness[-1]]).T,
    )
    return _with_data(rng, node, popularity, sites.get("weight_level"), block, parameters)


@cache
def _compiled_prior(model: str) -> Any:
    spec = MODELS[model]
    options: dict[str, Any] = dict(spec.concentrations)
    if spec.num_blocks:
        options |= {"num_blocks": spec.num_blocks, "allowed_pairs": spec.allowed_pairs}
        options["num_nodes"] = FIXED_NODES
    else:
        options["separate_roles"] = spec.separate_roles
    if spec.name == "ndmdnd":
        options |= {"node_prior": spec.node_prior, "level_shares": spec.level_shares}

    def draw(own: tuple[jax.Array, dict]) -> dict[str, jax.Array]:
        seed, concentrations = own
        seeded = handlers.seed(getattr(nd.models, spec.name), jax.random.wrap_key_data(seed))
        sites = handlers.trace(handlers.substitute(seeded, concentrations)).get_trace(
            NUM_EDGES, **options
        )
        values = {name: site["value"] for name, site in sites.items()}
        return {name: value for name, value in values.items() if getattr(value, "ndim", 2) < 2}

    return quickly_compiled(lambda group: jax.lax.map(draw, group))


def _into_slots(block: NDArray, sites: dict, spec: ModelSpec) -> tuple[NDArray, NDArray]:
    """Each end's slot, and the logs of every slot's eta, pi_s, pi_r and tau_k.

    On each side the blocks in use come first, and the last takes the weight of all without a slot.
    """
    structure, capacity = Structure.of(spec), capacity_of(spec)
    sides, stride = structure.sides, structure.sides * structure.slots_per_block
    slot, logs = np.empty_like(block), np.zeros((len(block), 4, capacity))
    for side, suffix in enumerate(_SUFFIXES[:sides]):
        log_eta, own = sites[f"log_block_popularity{suffix}"], block[:, side::sides]
        order = np.argsort(histogram(own, log_eta.shape[1]) == 0, kind="stable")
        slot[:, side::sides] = stride * pick(np.argsort(order), own)
        log_pi = [sites.get(f"log_{role}_probs", log_eta) for role in ("sender", "receiver")]
        log_tau = sites.get(f"log_block_tau{suffix}", np.zeros_like(log_eta))
        rows = np.stack([pick(each, order) for each in (log_eta, *log_pi, log_tau)], 1)
        kept = rows[:, :, : capacity // stride]
        kept[:, :3, -1] = logsumexp(rows[:, :3, capacity // stride - 1 :], 2)
        logs[:, :, side::sides] = kept.repeat(structure.slots_per_block, 2)
    if structure.tied_ends:
        logs[:, 2] = 0
    if sides == 2:
        logs[:, 1, 1::2] = logs[:, 2, ::2] = -1e30
    return slot + np.arange(block.shape[1]) % stride, logs


def redraw_data(rng: np.random.Generator, replicates: Replicates, spec: ModelSpec) -> Replicates:
    """Draw beta, every end's node and every edge's level again, given the rest."""
    block, parameters, sides = (
        replicates.block,
        replicates.state.parameters,
        Structure.of(spec).sides,
    )
    table = seat_rows(rng, block, pick(parameters.block_tau, block))
    if spec.num_blocks:
        node = pick(rng.integers(FIXED_NODES, size=block.shape), table)
        return _with_data(rng, node, [_even(len(block))], None, block, parameters)
    node, popularity, level = np.empty_like(block), [], None
    for side, gamma in enumerate(
        [parameters.concentrations.gamma_node, parameters.gamma_receivers][:sides]
    ):
        stick = _stick(rng, parameters.evenness[:, side, None], gamma[:, None])
        node[:, side::sides] = _discover(rng, table[:, side::sides], stick)
        popularity.append(stick)
    if shares := spec.level_shares:
        pair = block[:, ::2] * replicates.capacity + block[:, 1::2]
        dishes = rng.choice(len(shares), pair.shape, p=shares)
        level = pick(dishes, seat_rows(rng, pair, LEVEL_CONCENTRATION))
    return _with_data(rng, node, popularity, level, block, parameters)


def _stick(rng: np.random.Generator, evenness: NDArray, gamma_node: NDArray) -> NDArray:
    """The popularity of as many nodes as the ends can find, in order of discovery."""
    evenness = evenness.astype(float)
    rest = new_node_weight(evenness, gamma_node, np.arange(1, 2 * NUM_EDGES + 1))
    kept = np.where(rest > 0, rng.beta(np.maximum(rest, 1e-9), evenness), 0)
    return -np.diff(kept.cumprod(1), prepend=1)


def _discover(rng: np.random.Generator, table: NDArray, stick: NDArray) -> NDArray:
    """Each table takes a node already found, by its popularity, or else the next of the stick."""
    drawn = (stick.cumsum(1)[:, None] < rng.random((*table.shape, 1))).sum(2)
    opener = (table[:, :, None] == table[:, None]).argmax(2)
    found = np.zeros(len(table), int)
    for end in range(table.shape[1]):
        drawn[:, end] = np.minimum(drawn[:, end], found)
        found += (opener[:, end] == end) & (drawn[:, end] == found)
    return pick(drawn, opener)


def _even(number: int) -> NDArray:
    return np.full((number, FIXED_NODES), 1 / FIXED_NODES)


def _with_data(
    rng: np.random.Generator,
    node: NDArray,
    popularity: list[NDArray],
    level: NDArray | None,
    block: NDArray,
    parameters: Parameters,
) -> Replicates:
    """Each side has its `popularity`, and numbers its own nodes. Some levels are made unknown.

    The nodes that have an edge then come first, in an order that says nothing of their beta.
    """
    sides, size = len(popularity), max(popularity[0].shape[1], NUM_NODES)
    beta = np.hstack([np.pad(each, ((0, 0), (0, size - each.shape[1]))) for each in popularity])
    node = node + size * (np.arange(node.shape[1]) % sides)
    seen = histogram(node, sides * size) > 0
    order = np.argsort(rng.random(seen.shape) - seen)
    parameters = parameters._replace(
        beta=pick(np.maximum(beta, _LEAST_BETA) * seen, order[:, :NUM_NODES]),
        unseen=1 - (beta * seen).reshape(-1, sides, size).sum(2)[:, [0, -1]],
    )
    if level is not None:
        level = np.where(rng.random(level.shape) < _SHARE_UNKNOWN, 0, level + 1)
    return assemble(pick(np.argsort(order), node), block, parameters, level, sides)
