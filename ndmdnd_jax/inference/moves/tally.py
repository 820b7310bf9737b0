"""Recount the blocks, and draw how many tables each restaurant has opened.

A customer who finds r others at a dish of base weight a opens a table with probability
a / (a + r). Summed over a cell's customers, that is the cell's CRT(n, a) draw.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from ndmdnd_jax.inference.moves.links import Linked, add_links
from ndmdnd_jax.inference.numerics.arrays import add, ceil_div, running_add, stored, take
from ndmdnd_jax.inference.numerics.draws import repeat_with_uniforms
from ndmdnd_jax.inference.state import (
    Counts,
    Edges,
    Prior,
    State,
    block_totals,
    level_of,
    pair_base,
)


class Tables(NamedTuple):
    node: Array  # [nodes] rho, summed over blocks
    slot: Array  # [capacity] the same tables, summed over nodes
    pair: Array  # [2, capacity] t, summed by sender block and by receiver block
    block: Array  # [capacity] m_s + m_r


def tally(
    key: Array, state: State, edges: Edges, prior: Prior, chunk: int
) -> tuple[Counts, Tables]:
    """The counts of `state.block`, and their tables."""
    parameters = state.parameters
    base = pair_base(parameters, prior)
    block_base = parameters.concentrations.tau_block * jnp.exp(parameters.log_eta)
    offset = jnp.arange(2 * chunk)

    def step(index: Array, u: Array, carry: tuple[Array, Array, Array, Tables]) -> tuple:
        node_counts, pair_counts, links, tables = carry
        start = 2 * chunk * index
        real = start + offset < 2 * edges.count
        node = lax.dynamic_slice_in_dim(edges.node, start, 2 * chunk)
        block = lax.dynamic_slice_in_dim(state.block, start, 2 * chunk)
        column = state.counts.column(block)
        pair = (column[::2], column[1::2])

        node_base = stored(take(parameters.block_tau, block) * take(parameters.beta, node))
        node_counts, node_count = running_add(node_counts, (node, column), real)
        node_opens = real & _opens(u[: 2 * chunk], node_base, node_count)

        pair_counts, pair_count = running_add(pair_counts, pair, real[::2])
        pair_opens = real[::2] & _opens(u[4 * chunk :], stored(take(base, pair)), pair_count)

        level = level_of(edges, chunk * index + offset[:chunk])
        links = add_links(links, Linked(*pair, level, real[::2].astype(jnp.int32)))

        # Each pair table is a customer of the senders' restaurant and of the receivers'.
        customer = jnp.repeat(pair_opens, 2)
        pair_tables, block_count = running_add(tables.pair, (offset & 1, block), customer)
        block_opens = customer & _opens(
            u[2 * chunk : 4 * chunk], stored(take(block_base, block)), block_count
        )

        tables = Tables(
            add(tables.node, node, node_opens),
            add(tables.slot, block, node_opens),
            pair_tables,
            add(tables.block, block, block_opens),
        )
        return node_counts, pair_counts, links, tables

    num_nodes, capacity = len(state.counts.node), len(state.counts.block)
    shapes = [(num_nodes,), (capacity,), (2, capacity), (capacity,)]
    start = (
        jnp.zeros_like(state.counts.node),
        jnp.zeros_like(state.counts.pair),
        jnp.zeros_like(state.counts.links),
        Tables(*(jnp.zeros(shape, jnp.int32) for shape in shapes)),
    )
    most = len(edges.node) // (2 * chunk)
    node_counts, pair_counts, links, tables = repeat_with_uniforms(
        key, (5 * chunk,), ceil_div(edges.count, chunk), most, step, start
    )
    totals = block_totals(pair_counts, state.counts.sides)
    return Counts(node_counts, totals, links), tables


def _opens(uniforms: Array, base: Array, count: Array) -> Array:
    """`count` counts from 1. The first customer opens a table even if the base has underflowed."""
    return (count == 1) | (uniforms * (base + (count - 1)) < base)
