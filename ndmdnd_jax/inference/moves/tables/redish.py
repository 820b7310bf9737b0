"""The T2 steps: draw the block of a block table, with all its ends, by the paper's (4)."""

import jax.numpy as jnp
from jax import Array, lax

from ndmdnd_jax.inference.moves.tables.seating import (
    Seating,
    menu,
    pick_block,
    random_order,
    to_seats,
)
from ndmdnd_jax.inference.numerics.arrays import add, ceil_div, take
from ndmdnd_jax.inference.numerics.draws import uniform
from ndmdnd_jax.inference.state import Counts, Edges, Parameters

_CHUNK = 32


def redraw_dishes(
    key: Array, seating: Seating, counts: Counts, edges: Edges, parameters: Parameters
) -> tuple[Seating, Counts]:
    """Every sender table and every receiver table once, in a random order."""
    _, _, gamma_block, tau_node, _ = parameters.concentrations
    table_of_end, node, alike = _ends_by_table(seating, edges)
    in_use = seating.block_size > 0
    uniforms = uniform(key, (len(in_use), 2))
    order = random_order(uniforms[:, 0], in_use)
    slot = jnp.arange(len(seating.votes))

    def step(turn: Array, carry: tuple[Seating, Counts]) -> tuple[Seating, Counts]:
        seating, counts = carry
        table = order[turn]
        start, stop = jnp.searchsorted(table_of_end, table + jnp.arange(2))
        old = seating.dish[table]

        def chunk(number: Array) -> tuple[Array, Array]:
            place = start + number * _CHUNK + jnp.arange(_CHUNK)
            return jnp.minimum(place, stop - 1), place < stop

        def found(count: Array, earlier: Array) -> Array:
            """What an end finds in each block. The old block's count holds the table already."""
            return count + jnp.where(slot == old, -1 - earlier[:, None], earlier[:, None])

        def score(number: Array, log_fit: Array) -> Array:
            place, real = chunk(number)
            nodes = take(node, place)
            own = found(take(counts.node, nodes), take(alike, place))
            base = tau_node * take(parameters.beta, nodes)[:, None]
            fit = (own + base) / (found(counts.block, place - start) + tau_node)
            return log_fit + jnp.where(real[:, None], jnp.log(fit), 0).sum(0)

        num_chunks = ceil_div(stop - start, _CHUNK)
        log_prior = jnp.log(menu(seating.votes - (slot == old), gamma_block))
        log_weight = lax.fori_loop(0, num_chunks, score, log_prior)
        new = pick_block(uniforms[turn, 1], jnp.exp(log_weight - log_weight.max()))

        def move(number: Array, node_counts: Array) -> Array:
            place, real = chunk(number)
            nodes, amount = take(node, place), real.astype(jnp.int32)
            return add(add(node_counts, (nodes, old), -amount), (nodes, new), amount)

        change = (slot == new).astype(jnp.int32) - (slot == old)
        return seating._replace(
            dish=seating.dish.at[table].set(new),
            customers=add(seating.customers, table & 1, change * seating.block_size[table]),
            votes=seating.votes + change,
        ), counts._replace(
            node=lax.fori_loop(0, num_chunks * (new != old), move, counts.node),
            block=counts.block + change * (stop - start),
        )

    return lax.fori_loop(0, in_use.sum(), step, (seating, counts))


def _ends_by_table(seating: Seating, edges: Edges) -> tuple[Array, Array, Array]:
    """The ends' block tables in order, their nodes, and how many ends before each share both."""
    place = jnp.arange(len(edges.node))
    table = jnp.where(place < 2 * edges.count, to_seats(seating)[:, 1:].ravel(), len(place))
    table, node = lax.sort((table, edges.node), num_keys=2)
    leads = (table != jnp.roll(table, 1)) | (node != jnp.roll(node, 1))
    return table, node, place - lax.cummax(jnp.where(leads, place, 0))
