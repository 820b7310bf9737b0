"""The two moves of one pass of Algorithm 1. Neither reads eta or pi, which are integrated out."""

from jax import Array

from ndmdnd_jax.inference.moves.global_update import draw_parameters
from ndmdnd_jax.inference.moves.tables.redish import redraw_dishes
from ndmdnd_jax.inference.moves.tables.reseat import reseat_edges
from ndmdnd_jax.inference.moves.tables.seating import SeatedState, to_seating, to_seats
from ndmdnd_jax.inference.moves.tally import tally
from ndmdnd_jax.inference.numerics.arrays import take
from ndmdnd_jax.inference.numerics.draws import split_key
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.state import Edges, Prior, State


def update_seating(key: Array, state: SeatedState, edges: Edges) -> SeatedState:
    """The T1 and T2 steps. The pair counts are left stale, for the global update to rebuild."""
    edge_key, table_key = split_key(key)
    seating, counts = to_seating(state, edges), state.counts
    seating, counts = reseat_edges(edge_key, seating, counts, edges, state.parameters)
    seating, counts = redraw_dishes(table_key, seating, counts, edges, state.parameters)
    seats = to_seats(seating)
    return SeatedState(take(seating.dish, seats[:, 1:].ravel()), counts, state.parameters, seats)


def update_seated_parameters(
    key: Array, state: SeatedState, edges: Edges, prior: Prior, structure: Structure, chunk: int
) -> SeatedState:
    """The global update, given the seating. Only the node tables are drawn, as none are seated."""
    tally_key, parameters_key = split_key(key)
    counts, drawn = tally(tally_key, State(*state[:3]), edges, prior, chunk)
    seating = to_seating(state, edges)
    tables = drawn._replace(pair=seating.customers, block=seating.votes)
    parameters = draw_parameters(
        parameters_key, state.parameters, counts, tables, edges, prior, structure
    )
    return state._replace(counts=counts, parameters=parameters)
