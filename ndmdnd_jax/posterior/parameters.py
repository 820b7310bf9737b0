"""One draw as the parameters that the paper names: theta, A, beta and each edge's two blocks."""

from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.models.sizes import whole_number
from ndmdnd_jax.posterior.sample import Draw, Sample
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.memory import require_memory

# A is built with two more arrays of its size beside it.
_BYTES_PER_CELL, _BYTES_PER_EDGE = 24, 48


def parameters_of(sample: Sample, chain: int, draw: int, seed: int | None) -> xr.Dataset:
    record, nodes, structure = sample.record, sample.network.nodes, Structure.of(sample.spec)
    chain = _place("chain", chain, record.num_chains, "chains")
    place = _place("draw", draw, len(record.kept), "draws kept whole in each chain")
    rng = None if seed is None else np.random.default_rng(whole_number("seed", seed, least=0))
    kept, stride = Draw(sample, record.kept[place][chain]), structure.slots_per_block
    block_of_slot, first_slot = _numbering(kept, structure)
    require_memory(
        _BYTES_PER_CELL * stride * len(first_slot) * len(nodes) + _BYTES_PER_EDGE * len(kept.slot),
        f"A table of {len(first_slot):,} blocks by {len(nodes):,} nodes",
        "Use score() for pairs, or top_nodes() for a block's members.",
    )

    onto = np.eye(len(first_slot))[block_of_slot]
    weights = onto.T @ (kept.pair_counts + kept.pair_base) @ onto
    weights = weights if rng is None else rng.gamma(weights)
    variables: dict[str, Any] = {
        "pair_probs": (("from_block", "to_block"), weights / weights.sum())
    }
    for role, name in enumerate(("node_probs", "target_probs")[:stride]):
        members = _members(kept, first_slot + role, rng)
        variables[name] = (("block", "node"), members[:, :-1])
        variables[f"unseen_{name}"] = ("block", members[:, -1])
    for side, beta in zip(("", "_receivers"), kept.beta, strict=False):
        variables[f"node_popularity{side}"] = ("node", beta[:-1])
    for name, slot in zip(("sender_block", "receiver_block"), kept.slot.T, strict=True):
        variables[name] = ("edge", block_of_slot[slot])

    coords: dict[str, Any] = dict.fromkeys(
        ("block", "from_block", "to_block"), np.arange(len(first_slot))
    )
    coords |= {
        "node": nodes.to_numpy(),
        "num_ends": ("block", (kept.totals @ onto).astype(np.int64)),
        "source": ("edge", nodes.to_numpy()[sample.ends[:, 0]]),
        "target": ("edge", nodes.to_numpy()[sample.ends[:, 1]]),
        "chain": chain,
        "draw": record.stride * (place + 1) - 1,
    }
    return xr.Dataset(variables, coords)


def _place(name: str, value: Any, number: int, what: str) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or value not in range(-number, number)
    ):
        raise InputError(
            f"{name} must be a whole number from {-number} to {number - 1}, not {value!r}: the "
            f"number of {what} is {number}."
        )
    return int(value) % number


def _numbering(draw: Draw, structure: Structure) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each slot's block, and each block's first slot.

    Blocks are numbered from the largest, and each side's empty ones count as one, since they all
    have the same mean A. The sparse block model keeps the numbers that `allowed_pairs` uses.
    """
    slots, stride = np.arange(draw.num_slots), structure.slots_per_block
    if number := draw.sample.spec.num_blocks:
        return np.minimum(slots, number - 1), slots[:number]
    ends = draw.totals.reshape(-1, stride).sum(1).repeat(stride)
    name = np.where(ends > 0, slots // stride, draw.num_slots + draw.side)
    _, first, block = np.unique(name, return_index=True, return_inverse=True)
    by_size = np.argsort(-ends[first], kind="stable")
    return np.argsort(by_size)[block], first[by_size]


def _members(
    draw: Draw, slots: NDArray[np.intp], rng: np.random.Generator | None
) -> NDArray[np.float64]:
    """[slots, nodes + 1] A, with last the part of all nodes that the network lacks."""
    weights = draw.prior_counts(np.arange(len(draw.beta.T)), slots).T
    weights[:, -1] = np.maximum(draw.tau_node[slots] - weights[:, :-1].sum(1), 0)
    weights[:, :-1] += draw.node_counts[:, slots].T.toarray()
    if rng is not None:
        # A row that stands for all empty blocks is no one block's draw, and stays their mean.
        for row in np.flatnonzero((draw.totals[slots] > 0) | bool(draw.sample.spec.num_blocks)):
            weights[row] = rng.dirichlet(weights[row])
    return weights / weights.sum(1, keepdims=True)
