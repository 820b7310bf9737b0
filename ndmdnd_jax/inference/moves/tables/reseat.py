"""The T1 steps: take one edge from its pair table and seat it again, by the paper's (1) to (3)."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from ndmdnd_jax.inference.moves.tables.seating import (
    NEW,
    ROLES,
    Seating,
    menu,
    pick,
    pick_block,
    random_order,
)
from ndmdnd_jax.inference.numerics.arrays import add, take
from ndmdnd_jax.inference.numerics.draws import uniform
from ndmdnd_jax.inference.state import Counts, Edges, Parameters


class Likelihood(NamedTuple):
    """Of one edge, by block. The receiver comes second, so in the sender's block it sees it."""

    sender: Array
    receiver: Array
    receiver_beside_sender: Array
    receiver_in_new_block: Array  # []


def reseat_edges(
    key: Array, seating: Seating, counts: Counts, edges: Edges, parameters: Parameters
) -> tuple[Seating, Counts]:
    """One epoch: every edge once, in a random order. The pair counts are left stale."""
    room = len(seating.pair_table)
    uniforms = uniform(key, (room, 6))
    order = random_order(uniforms[:, 5], jnp.arange(room) < edges.count)

    def step(turn: Array, carry: tuple[Seating, Counts]) -> tuple[Seating, Counts]:
        edge = order[turn]
        nodes = take(edges.node, 2 * edge + ROLES)
        seating, counts = _count(*carry, nodes, carry[0].pair_table[edge], -1)
        pair, tables, blocks = _choose(
            uniforms[turn], seating, likelihood(counts, nodes, parameters), parameters
        )
        seating = seating._replace(
            pair_table=seating.pair_table.at[edge].set(pair),
            block_table=seating.block_table.at[2 * pair + ROLES].set(tables),
            dish=seating.dish.at[tables].set(blocks),
            pair_top=jnp.maximum(seating.pair_top, pair + 1),
            block_top=jnp.maximum(seating.block_top, tables.max() // 2 + 1),
        )
        return _count(seating, counts, nodes, pair, 1)

    return lax.fori_loop(0, edges.count, step, (seating, counts))


def _count(
    seating: Seating, counts: Counts, nodes: Array, pair: Array, sign: int
) -> tuple[Seating, Counts]:
    """Add or remove an edge at a pair table. A table that opens or closes passes the change up."""
    tables = take(seating.block_table, 2 * pair + ROLES)
    blocks = take(seating.dish, tables)
    change, threshold = jnp.full(2, sign), max(sign, 0)
    pair_size = seating.pair_size.at[pair].add(sign)
    pair_change = change * (pair_size[pair] == threshold)
    block_size = add(seating.block_size, tables, pair_change)
    seating = seating._replace(
        pair_size=pair_size,
        block_size=block_size,
        customers=add(seating.customers, (jnp.arange(2), blocks), pair_change),
        votes=add(seating.votes, blocks, pair_change * (take(block_size, tables) == threshold)),
    )
    node_counts = add(counts.node, (nodes, blocks), change)
    return seating, counts._replace(node=node_counts, block=add(counts.block, blocks, change))


def likelihood(counts: Counts, nodes: Array, parameters: Parameters) -> Likelihood:
    tau_node, beta = parameters.concentrations.tau_node, take(parameters.beta, nodes)
    sender, receiver = take(counts.node, nodes) + tau_node * beta[:, None]
    total = counts.block + tau_node
    beside = (receiver + (nodes[0] == nodes[1])) / (total + 1)
    return Likelihood(sender / total, receiver / total, beside, beta[1])


def _choose(
    uniforms: Array, seating: Seating, fit: Likelihood, parameters: Parameters
) -> tuple[Array, Array, Array]:
    """The edge's pair table, with its two block tables and their blocks."""
    tau_pair, tau_block, gamma_block, *_ = parameters.concentrations

    def weight_of(pair: Array) -> Array:
        sender, receiver = (seating.dish[seating.block_table[2 * pair + role]] for role in (0, 1))
        beside = fit.receiver_beside_sender[receiver]
        second = jnp.where(sender == receiver, beside, fit.receiver[receiver])
        return seating.pair_size[pair] * fit.sender[sender] * second

    # The whole edge's likelihood by sender block, at a sender table in use and at a new one.
    at_old, at_new = (fit.sender * receiver_chance(seating, fit, parameters, new) for new in (0, 1))
    at_new *= tau_block * menu(seating.votes, gamma_block)
    chance = (seating.customers[0] * at_old + at_new).sum() / (
        seating.customers[0].sum() + tau_block
    )
    pair = pick(uniforms[0], weight_of, seating.pair_top, tau_pair * chance)

    def join() -> tuple[Array, Array, Array]:
        tables = take(seating.block_table, 2 * pair + ROLES)
        return pair, tables, take(seating.dish, tables)

    def open_table() -> tuple[Array, Array, Array]:
        first, sender = _choose_block_table(uniforms[1:3], seating, 0, at_old, at_new)
        same = jnp.arange(len(seating.votes)) == sender
        votes = seating.votes + (same & (seating.block_size[first] == 0))
        given = jnp.where(same, fit.receiver_beside_sender, fit.receiver)
        second, receiver = _choose_block_table(
            uniforms[3:5], seating, 1, given, tau_block * menu(votes, gamma_block) * given
        )
        free = _first_free(seating.pair_size, 0, 1)
        return free, jnp.stack([first, second]), jnp.stack([sender, receiver])

    return lax.cond(pair == NEW, open_table, join)


def receiver_chance(seating: Seating, fit: Likelihood, parameters: Parameters, new: int) -> Array:
    """The receiver's likelihood at a new pair table, for each block of the sender.

    It sums over the receiver's tables and blocks. `new` is 1 if the sender opens a block table,
    which adds a vote for its block, and may take the last empty slot.
    """
    _, tau_block, gamma_block, *_ = parameters.concentrations
    empty = seating.votes == 0
    per_vote = tau_block / (seating.votes.sum() + new + gamma_block)
    prior = seating.customers[1] + per_vote * seating.votes
    elsewhere = (prior * fit.receiver).sum() - prior * fit.receiver
    beside = (prior + new * per_vote) * fit.receiver_beside_sender
    new_block = (empty.sum() > new * empty) * per_vote * gamma_block * fit.receiver_in_new_block
    return (elsewhere + beside + new_block) / (seating.customers[1].sum() + tau_block)


def _choose_block_table(
    uniforms: Array, seating: Seating, role: int, at_old: Array, at_new: Array
) -> tuple[Array, Array]:
    """A table and its block. By block, `at_old` weighs a customer and `at_new` a new table."""

    def weight_of(place: Array) -> Array:
        table = 2 * place + role
        return seating.block_size[table] * at_old[seating.dish[table]]

    place = pick(uniforms[0], weight_of, seating.block_top, at_new.sum())
    table = jnp.where(place == NEW, _first_free(seating.block_size, role, 2), 2 * place + role)
    return table, jnp.where(place == NEW, pick_block(uniforms[1], at_new), seating.dish[table])


def _first_free(size: Array, start: int, stride: int) -> Array:
    return lax.while_loop(lambda at: size[at] > 0, lambda at: at + stride, jnp.int32(start))
