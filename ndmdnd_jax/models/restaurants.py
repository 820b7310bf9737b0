"""Exact draws from the models by their restaurant processes, with no truncation.

Every random measure is integrated out, so time and memory depend on the edges alone.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ndmdnd_jax.models.pitman_yor import new_node_weight
from ndmdnd_jax.models.spec import (
    EVENNESS_SPREAD,
    LEVEL_CONCENTRATION,
    TAU_SPREAD,
    GammaPrior,
    ModelSpec,
)

Indices = NDArray[np.int64]


class Draw(NamedTuple):
    """An entry per edge, and the concentrations that gave them."""

    source: Indices
    target: Indices
    sender_block: Indices
    receiver_block: Indices
    weight_level: Indices | None
    concentrations: dict[str, float]


def draw_edges(
    rng: np.random.Generator,
    spec: ModelSpec,
    num_edges: int,
    num_nodes: int | None = None,
) -> Draw:
    """Draw from the prior. `num_nodes` is the sparse block model's fixed number of nodes."""
    values = {name: _value(rng, given) for name, given in spec.concentrations.items()}
    blocks = _BLOCK_PAIRS[spec.name](rng, spec, values, num_edges)
    if num_nodes is not None:
        # A symmetric Dirichlet is a Dirichlet process with a uniform base.
        table = seat(rng, blocks.ravel(), values["tau_node"] * num_nodes)
        ends = rng.integers(num_nodes, size=table.max() + 1)[table]
    elif spec.name == "ndmdnd" and spec.separate_roles:
        values["gamma_node_receivers"] = _value(rng, spec.concentrations["gamma_node"])
        source = _nodes(rng, spec, values, blocks[:, 0])
        target = _nodes(rng, spec, values, blocks[:, 1], "_receivers")
        ends = _numbered_apart(source, target)
    else:
        restaurant = 2 * blocks + [0, 1] if spec.separate_roles else blocks
        ends = _nodes(rng, spec, values, restaurant.ravel())
    level = _levels(rng, blocks, spec.level_shares) if spec.level_shares else None
    return Draw(ends[::2], ends[1::2], blocks[:, 0], blocks[:, 1], level, values)


def seat(rng: np.random.Generator, restaurant: Indices, concentration: ArrayLike) -> Indices:
    """Seat each customer in its restaurant. Tables are numbered in the order that they open.

    `concentration` is one number, or for each customer that of its restaurant. A customer who
    finds n others opens a table with probability concentration / (n + concentration), and
    otherwise joins one of the n, chosen uniformly. That choice does not depend on where they sit,
    so all customers make it at once.
    """
    order = np.argsort(restaurant, kind="stable")
    door = np.searchsorted(restaurant[order], restaurant[order])
    others = np.arange(len(order)) - door
    pick = rng.random(len(order)) * (others + np.broadcast_to(concentration, len(order))[order])
    followed = np.empty_like(order)
    followed[order] = order[door + np.minimum(pick, others).astype(np.int64)]
    return _tables(followed)


def seat_with_discount(
    rng: np.random.Generator, size: int, discount: float, strength: float
) -> Indices:
    """Seat `size` customers in one Pitman-Yor restaurant, with tables numbered as in `seat`.

    With m tables open, a new one has weight strength + discount m, and one of n customers has
    n - discount. That is 1 - discount for the customer who opened it and 1 for each of the others,
    so only m has to be followed in turn.
    """
    customer = np.arange(size)
    points = (rng.random(size) * (customer + strength))[1:].tolist()
    running = [1]
    for point in points:
        running.append(running[-1] + (point < strength + discount * running[-1]))
    after = np.array(running)
    before = np.append([0], after[:-1])
    opens = after > before
    joined = customer - before
    to_joiner = rng.random(size) * (joined + (1 - discount) * before) < joined
    place = (rng.random(size) * np.where(to_joiner, joined, before)).astype(np.int64)
    openers_first = np.argsort(~opens, kind="stable")
    return _tables(np.where(opens, customer, openers_first[place + after[-1] * to_joiner]))


def _tables(followed: Indices) -> Indices:
    """Each pass halves the way to the customer who opened the table, and who follows nobody."""
    while not np.array_equal(further := followed[followed], followed):
        followed = further
    return (np.cumsum(followed == np.arange(len(followed))) - 1)[followed]


def _seat_together(rng: np.random.Generator, size: int, concentration: float) -> Indices:
    return seat(rng, np.zeros(size, np.int64), concentration)


def _value(rng: np.random.Generator, given: float | GammaPrior) -> float:
    return rng.gamma(given.shape, 1 / given.rate) if isinstance(given, GammaPrior) else given


def _numbered_apart(senders: Indices, receivers: Indices) -> Indices:
    """An entry per end, in order of first appearance, with no number on both sides."""
    return pd.factorize(np.stack([2 * senders, 2 * receivers + 1], 1).ravel())[0]


def _nodes(
    rng: np.random.Generator,
    spec: ModelSpec,
    values: dict[str, float],
    block: Indices,
    side: str = "",
) -> Indices:
    """The nodes of ends that share one beta. The discount that it used is added to `values`."""
    tau_node, gamma_node = values["tau_node"], values[f"gamma_node{side}"]
    if spec.node_prior == "paper":
        table = seat(rng, block, tau_node)
        return _seat_together(rng, int(table.max()) + 1, gamma_node)[table]
    discount = spec.discount
    if discount is None:
        discount = 1 - rng.lognormal(0, EVENNESS_SPREAD)
    values[f"discount{side}"] = discount
    table = seat(rng, block, tau_node * rng.lognormal(0, TAU_SPREAD, block.max() + 1)[block])
    strength = float(new_node_weight(1 - discount, gamma_node))
    return seat_with_discount(rng, int(table.max()) + 1, discount, strength)[table]


def _levels(rng: np.random.Generator, blocks: Indices, shares: tuple[float, ...]) -> Indices:
    table = seat(rng, blocks[:, 0] * (blocks.max() + 1) + blocks[:, 1], LEVEL_CONCENTRATION)
    return rng.choice(len(shares), table.max() + 1, p=np.divide(shares, sum(shares)))[table]


def _franchise_pairs(
    rng: np.random.Generator, spec: ModelSpec, values: Mapping[str, float], num_edges: int
) -> Indices:
    pair_table = _seat_together(rng, num_edges, values["tau_pair"])
    role = np.tile([0, 1], pair_table.max() + 1)
    block_table = seat(rng, role, values["tau_block"])
    menu = np.zeros(block_table.max() + 1, np.int64)
    if spec.separate_roles:
        menu[block_table] = role
    return seat(rng, menu, values["gamma_block"])[block_table].reshape(-1, 2)[pair_table]


def _diagonal_pairs(
    rng: np.random.Generator, spec: ModelSpec, values: Mapping[str, float], num_edges: int
) -> Indices:
    block = _seat_together(rng, num_edges, values["gamma_block"])
    return np.stack([block, block], axis=1)


def _allowed_pairs(
    rng: np.random.Generator, spec: ModelSpec, values: Mapping[str, float], num_edges: int
) -> Indices:
    pair_table = _seat_together(rng, num_edges, values["tau_pair"])
    return rng.choice(np.argwhere(spec.pair_mask()), pair_table.max() + 1)[pair_table]


_BLOCK_PAIRS = {"ndmdnd": _franchise_pairs, "mdnd": _diagonal_pairs, "sparse_block": _allowed_pairs}
