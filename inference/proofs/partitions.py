"""A model's posterior on four edges, summed over every partition of their ends into blocks.

Every weight is integrated out: the tables by listing them, and tau_k, the discount and a learned
tau_node or gamma_node on grids. The concentrations of the blocks must be fixed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product
from math import prod

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from scipy.special import poch

from inference.proofs.cases import FIXED_NODES
from ndmdnd_jax.models.pitman_yor import new_node_weight
from ndmdnd_jax.models.spec import (
    EVENNESS_SPREAD,
    LEVEL_CONCENTRATION,
    TAU_SPREAD,
    GammaPrior,
    ModelSpec,
)

Labels = tuple[int, ...]
Concentration = float | GammaPrior
NUM_EDGES = 4


def posterior(spec: ModelSpec, node: Labels, level: Labels = ()) -> tuple[NDArray, NDArray]:
    """Every partition of the ends, and its probability. `level` is 0 for an unknown weight."""
    prior: dict[Labels, float] = defaultdict(float)
    for block, chance in _blocks(spec):
        prior[tuple(map(block.index, block))] += chance
    weight = np.array(
        [
            chance * chance_of_nodes(spec, node, block) * _chance_of_levels(spec, level, block)
            for block, chance in prior.items()
        ]
    )
    return np.array(list(prior)), weight / weight.sum()


def _blocks(spec: ModelSpec) -> Iterator[tuple[Labels, float]]:
    """Each end's block, with its prior chance. The same partition may come several times."""
    if spec.name == "ndmdnd":
        yield from ((block, chance) for block, _, _, chance in franchise(spec))
    elif spec.name == "mdnd":
        for block, chance in _seatings(NUM_EDGES, spec.concentrations["gamma_block"]):
            yield tuple(k for k in block for _ in "st"), chance
    else:
        allowed, tau_pair = np.argwhere(spec.pair_mask()).tolist(), spec.concentrations["tau_pair"]
        for pairs in product(map(tuple, allowed), repeat=NUM_EDGES):
            weight = prod(poch(tau_pair / len(allowed), n) for n in Counter(pairs).values())
            yield sum(pairs, ()), weight / poch(tau_pair, NUM_EDGES)


def franchise(spec: ModelSpec) -> Iterator[tuple[Labels, int, int, float]]:
    """Every seating: each end's block, the numbers of pair tables and block tables, its chance."""
    tau_pair, tau_block, gamma_block = (
        spec.concentrations[name] for name in ("tau_pair", "tau_block", "gamma_block")
    )
    for pairs, pair_chance in _seatings(NUM_EDGES, tau_pair):
        by_role = _seatings(max(pairs) + 1, tau_block)
        for (senders, first), (receivers, second) in product(by_role, by_role):
            sizes = (max(senders) + 1, max(receivers) + 1)
            tables = [t for pair in pairs for t in (senders[pair], sizes[0] + receivers[pair])]
            if spec.separate_roles:
                sides = product(*(_seatings(size, gamma_block) for size in sizes))
                menus = [((*s, *(sizes[0] + k for k in r)), p * q) for (s, p), (r, q) in sides]
            else:
                menus = _seatings(sum(sizes), gamma_block)
            for dishes, chance in menus:
                block = tuple(dishes[table] for table in tables)
                yield block, max(pairs) + 1, len(dishes), pair_chance * first * second * chance


@cache
def _seatings(customers: int, concentration: float) -> list[tuple[Labels, float]]:
    """Every seating of a Chinese restaurant, with its probability."""
    if not customers:
        return [((), 1.0)]
    total = customers - 1 + concentration
    return [
        ((*tables, table), chance * (tables.count(table) or concentration) / total)
        for tables, chance in _seatings(customers - 1, concentration)
        for table in range(len(set(tables)) + 1)
    ]


def chance_of_nodes(spec: ModelSpec, node: Labels, block: Labels) -> float:
    """Sum over which ends open a node table."""
    if spec.name == "sparse_block":
        return _chance_of_fixed_nodes(spec.concentrations["tau_node"], node, block)
    tau_node, gamma_node = (spec.concentrations[name] for name in ("tau_node", "gamma_node"))
    adaptive, sides = spec.node_prior == "adaptive", 1 + spec.separate_roles
    if spec.name == "mdnd":
        # Its two roles have restaurants of their own in each block, but share one beta.
        block, sides = tuple(sides * k + end % sides for end, k in enumerate(block)), 1
    popularity = partial(_popularity, gamma_node, adaptive, spec.discount)
    cells = list(zip(block, node, strict=True))
    alike = [cells[:end].count(cell) for end, cell in enumerate(cells)]
    total = 0.0
    for opens in product(*([True, False] if others else [True] for others in alike)):
        openers = [end for end, new in enumerate(opens) if new]
        tables = Counter(block[end] for end in openers)
        by_median = prod(_block(tau_node, adaptive, block.count(k), t) for k, t in tables.items())
        by_side = (Counter(node[e] for e in openers if e % sides == side) for side in range(sides))
        total += (
            prod(others for new, others in zip(opens, alike, strict=True) if not new)
            * (by_median @ _grid(tau_node)[1])
            * prod(popularity(*sorted(rho.values())) for rho in by_side)
        )
    return total


def _chance_of_fixed_nodes(tau_node: Concentration, node: Labels, block: Labels) -> float:
    """A Dirichlet-multinomial for each block, over `FIXED_NODES` nodes."""
    tau, weight = _grid(tau_node)
    by_cell = prod(poch(tau, count) for count in Counter(zip(block, node, strict=True)).values())
    return weight @ (by_cell / prod(poch(FIXED_NODES * tau, n) for n in Counter(block).values()))


@cache
def _block(tau_node: Concentration, adaptive: bool, ends: int, tables: int) -> NDArray:
    """The mean of tau_k^tables / (tau_k)_ends, at each point of tau_node's grid."""
    factor, weight = _log_normal(TAU_SPREAD * adaptive)
    tau = _grid(tau_node)[0][:, None] * factor
    return tau**tables / poch(tau, ends) @ weight


@cache
def _popularity(
    gamma_node: Concentration, adaptive: bool, discount: float | None, *rho: int
) -> float:
    """The Pitman-Yor chance of nodes with `rho` tables, averaged over its two parameters."""
    evenness, by_evenness = _log_normal(EVENNESS_SPREAD * adaptive)
    if discount is not None:
        evenness, by_evenness = np.array([1 - discount]), np.ones(1)
    gamma, by_gamma = _grid(gamma_node)
    new = [new_node_weight(evenness, gamma[:, None], seen) for seen in range(len(rho))]
    chance = prod(new[1:]) * prod(poch(evenness, each - 1) for each in rho)
    return by_gamma @ (chance / poch(new[0] + 1, sum(rho) - 1)) @ by_evenness


@cache
def _grid(given: Concentration) -> tuple[NDArray, NDArray]:
    """A concentration's values and their weights."""
    if not isinstance(given, GammaPrior):
        return np.array([given]), np.ones(1)
    prior = stats.gamma(given.shape, scale=1 / given.rate)
    values = np.geomspace(prior.ppf(1e-9), prior.isf(1e-9), 400)
    weight = values * prior.pdf(values)
    return values, weight / weight.sum()


def _log_normal(spread: float) -> tuple[NDArray, NDArray]:
    normal = np.linspace(-6, 6, 200) if spread else np.zeros(1)
    weight = np.exp(-(normal**2) / 2)
    return np.exp(spread * normal), weight / weight.sum()


def _chance_of_levels(spec: ModelSpec, level: Sequence[int], block: Labels) -> float:
    chance, by_pair = 1.0, defaultdict(list)
    for edge, own in enumerate(level):
        if own:
            earlier = by_pair[block[2 * edge : 2 * edge + 2]]
            chance *= earlier.count(own) + LEVEL_CONCENTRATION * spec.level_shares[own - 1]
            chance /= len(earlier) + LEVEL_CONCENTRATION
            earlier.append(own)
    return chance
