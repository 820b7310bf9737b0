"""Draw the concentrations and the discounts, given the tables of every restaurant.

A restaurant of concentration a, with n customers at t tables, has likelihood a^t / (a)_n, where
(a)_n is the rising factorial. Everything is drawn as a logarithm, by `lattice_draw`.
"""

import math

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from ndmdnd_jax.inference.moves.tally import Tables
from ndmdnd_jax.inference.numerics.arrays import add, stored
from ndmdnd_jax.inference.numerics.draws import (
    lattice_draw,
    log_rising,
    normal_from,
    split_key,
    uniform,
)
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.state import Concentrations, Counts, Parameters, Prior
from ndmdnd_jax.models.pitman_yor import new_node_weight
from ndmdnd_jax.models.spec import EVENNESS_SPREAD, TAU_SPREAD


def draw_concentrations(
    key: Array,
    parameters: Parameters,
    counts: Counts,
    tables: Tables,
    votes: Array,
    rho: Array,
    most_ends: int,
    prior: Prior,
    structure: Structure,
) -> tuple[Parameters, Array]:
    """`votes` and `rho` have a row for each side. Also gives each side's weight of a new node."""
    keys, sides = split_key(key, 3), structure.sides
    now = parameters.concentrations
    gamma_node = jnp.stack([now.gamma_node, parameters.gamma_receivers])[:sides]
    pair_tables = tables.pair[0].sum()
    # Each one's name, value, tables, and the customers of every restaurant that shares it.
    shared = [
        ("tau_pair", now.tau_pair, pair_tables, counts.pair.sum()[None]),
        ("tau_block", now.tau_block, tables.block.sum(), jnp.stack([pair_tables] * 2)),
        ("gamma_block", now.gamma_block, (votes > 0).sum(), votes.sum(1)),
    ]
    if not structure.adaptive:
        shared.append(("tau_node", now.tau_node, tables.slot.sum(), counts.block))
        shared += [
            ("gamma_node", gamma_node[side], (rho[side] > 0).sum(), rho[side].sum()[None])
            for side in range(sides)
        ]
    drawn = _draw_shared(keys[0], shared, prior)
    if structure.adaptive:
        tau_node, block_tau = _draw_block_tau(keys[1], parameters, counts.block, tables.slot, prior)
        gamma_node, evenness, new_node = _draw_popularity(
            keys[2], gamma_node, parameters.evenness[:sides], rho, most_ends, prior, structure
        )
        parameters = parameters._replace(evenness=jnp.resize(evenness, (2,)))
    else:
        tau_node, block_tau = drawn[3], jnp.full_like(parameters.block_tau, drawn[3])
        gamma_node = new_node = drawn[4:]
    return parameters._replace(
        concentrations=Concentrations(drawn[0], drawn[1], drawn[2], tau_node, gamma_node[0]),
        block_tau=block_tau,
        gamma_receivers=gamma_node[-1],
    ), new_node


def _draw_shared(key: Array, shared: list[tuple[str, Array, Array, Array]], prior: Prior) -> Array:
    """The concentrations that have Gamma priors. Those that are fixed stay as they are."""
    names, values, tables, customers = zip(*shared, strict=True)
    shape, rate = (jnp.stack([getattr(each, name) for name in names]) for each in prior[1:3])
    current, opened = jnp.stack(values), jnp.stack(tables)
    owner = np.repeat(np.arange(len(names)), [len(each) for each in customers])

    def log_density(log_value: Array) -> Array:
        value = jnp.exp(log_value)
        seated = log_rising(value[owner], jnp.concatenate(customers)[:, None])
        rest = (shape + opened)[:, None] * log_value - rate[:, None] * value
        return add(rest, jnp.asarray(owner), -seated)

    drawn = lattice_draw(uniform(key, (3, len(names))), jnp.log(current), opened, log_density)
    return jnp.where(shape > 0, jnp.exp(drawn), current)


def _draw_block_tau(
    key: Array, parameters: Parameters, ends: Array, tables: Array, prior: Prior
) -> tuple[Array, Array]:
    """tau_k of the blocks in use, then their median tau_node, then tau_k of the empty slots."""
    uniforms, used = uniform(key, (4, len(ends) + 1)), ends > 0
    median = parameters.concentrations.tau_node

    def log_block(log_tau: Array) -> Array:
        fit = tables[:, None] * log_tau - log_rising(jnp.exp(log_tau), ends[:, None])
        return fit - ((log_tau - jnp.log(median)) / TAU_SPREAD) ** 2 / 2

    log_tau = lattice_draw(uniforms[:3, 1:], jnp.log(parameters.block_tau), tables, log_block)
    number = used.sum()
    centre = jnp.where(used, log_tau, 0).sum() / number

    def log_median(log_value: Array) -> Array:
        own = prior.shape.tau_node * log_value - prior.rate.tau_node * jnp.exp(log_value)
        return own - number * ((log_value - centre) / TAU_SPREAD) ** 2 / 2

    [drawn] = lattice_draw(uniforms[:3, :1], jnp.log(median)[None], number[None], log_median)
    median = jnp.where(prior.shape.tau_node > 0, jnp.exp(drawn), median)
    fresh = jnp.log(median) + TAU_SPREAD * normal_from(uniforms[3, 1:])
    return median, jnp.exp(jnp.where(used, log_tau, fresh))


def _draw_popularity(
    key: Array,
    gamma_node: Array,
    evenness: Array,
    rho: Array,
    most_ends: int,
    prior: Prior,
    structure: Structure,
) -> tuple[Array, Array, Array]:
    """Each side's gamma_node, evenness a = 1 - d, and weight theta + m d of a new node.

    With m nodes seen at T tables, the Pitman-Yor likelihood is

        (theta + d) ... (theta + (m - 1) d) / (theta + 1)_(T - 1) * product of (a)_(rho_i - 1)

    A negative d needs room for the m nodes, which ties gamma_node closely to a. So the draws go
    in turn along a and along the slack, gamma_node a + (m - 1) min(d, 0), which may be anything
    positive. Where gamma_node is held, the slack follows from a.
    """
    seen, total = (rho > 0).sum(1, keepdims=True), rho.sum(1, keepdims=True)
    sizes, frequency = _histogram(rho, most_ends)

    def parts(a: Array, slack: Array) -> tuple[Array, Array, Array, Array]:
        """gamma_node, theta, |d|, and the least of the factors theta + j d over |d|."""
        finite, step = a > 1, jnp.maximum(jnp.abs(1 - a), 1e-6)
        least = jnp.where(finite, jnp.ceil(slack / step), slack / step + 1)
        theta = jnp.where(finite, (least + (seen - 1)) * step, slack)
        return (slack + (seen - 1) * jnp.maximum(a - 1, 0)) / a, theta, step, least

    def log_nodes(log_a: Array) -> Array:
        each = log_rising(jnp.exp(log_a)[:, :, None], sizes[:, None]) * frequency[:, None]
        return stored(each).sum(2)

    def log_density(logs: Array) -> Array:
        """Without `log_nodes`, which is dear and has nothing to say about the slack."""
        log_a, log_slack = logs
        a, slack = jnp.exp(log_a), jnp.exp(log_slack)
        if structure.holds_gamma_node:
            slack = gamma_node[:, None] * a - (seen - 1) * jnp.maximum(a - 1, 0)
        gamma, theta, step, least = parts(a, slack)
        seating = (
            (seen - 1) * jnp.log(step)
            + log_rising(least, seen - 1)
            - log_rising(theta + 1, total - 1)
        )
        if structure.holds_gamma_node:
            return jnp.where(slack > 0, seating - (log_a / EVENNESS_SPREAD) ** 2 / 2, -jnp.inf)
        return (
            seating
            + (prior.shape.gamma_node - 1) * jnp.log(gamma)
            - prior.rate.gamma_node * gamma
            + (log_slack - log_a)  # the Jacobian
            - (log_a / EVENNESS_SPREAD) ** 2 / 2
        )

    uniforms = uniform(key, (2, 3, len(rho)))

    def redraw(axis: Array, logs: Array) -> Array:
        moves = (jnp.arange(2) == axis)[:, None]

        def along(points: Array) -> Array:
            by_node = lax.cond(axis == 0, log_nodes, jnp.zeros_like, points)
            return by_node + log_density(jnp.where(moves[:, :, None], points, logs[:, :, None]))

        return jnp.where(moves, lattice_draw(uniforms[axis], logs[axis], seen[:, 0], along), logs)

    gap = jnp.maximum(evenness - 1, 0)
    slack = jnp.maximum(gamma_node * evenness - (seen[:, 0] - 1) * gap, 1e-3 * gap)
    axes = (int(structure.holds_discount), 2 - structure.holds_gamma_node)
    logs = lax.fori_loop(*axes, redraw, jnp.log(jnp.stack([evenness, slack])))
    a, slack = jnp.exp(logs)[..., None]
    a = evenness[:, None] if structure.holds_discount else a
    if structure.holds_gamma_node:
        return gamma_node, a[:, 0], new_node_weight(a[:, 0], gamma_node, seen[:, 0], jnp)
    gamma, theta, step, least = parts(a, slack)
    new_node = jnp.where(a > 1, (least - 1) * step, theta + seen * (1 - a))
    return gamma[:, 0], a[:, 0], new_node[:, 0]


def _histogram(rho: Array, most_ends: int) -> tuple[Array, Array]:
    """Values of rho - 1, and how many nodes have each. At most sqrt(ends) pass that root."""
    size = math.isqrt(most_ends) + 1
    largest = lax.top_k(rho.astype(jnp.float32), min(size, rho.shape[1]))[0]
    cell = (jnp.arange(len(rho))[:, None], jnp.minimum(rho, size))
    small = add(jnp.zeros((len(rho), size + 1), jnp.int32), cell, jnp.ones_like(rho))[:, 1:-1]
    values = jnp.broadcast_to(jnp.arange(size - 1, dtype=jnp.float32), small.shape)
    return (
        jnp.hstack([values, jnp.maximum(largest - 1, 0)]),
        jnp.hstack([small, largest >= size]).astype(jnp.float32),
    )
