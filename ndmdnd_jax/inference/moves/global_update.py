"""The global update: draw the concentrations, beta, eta and pi given the tables.

The parameters are integrated out of the draw of the concentrations, and so are drawn after it.
"""

import jax.numpy as jnp
from jax import Array
from jax.nn import log_softmax, logsumexp

from ndmdnd_jax.inference.moves.concentrations import draw_concentrations
from ndmdnd_jax.inference.moves.tally import Tables, tally
from ndmdnd_jax.inference.numerics.draws import log_gamma, split_key, uniform
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.state import Counts, Edges, Parameters, Prior, State

# With a discount near 1, a node of one table draws a beta too small for 32 bits. At this floor it
# is still all but sure to open no other.
_LEAST_BETA = 1e-14


def update_parameters(
    key: Array, state: State, edges: Edges, prior: Prior, structure: Structure, chunk: int
) -> State:
    """Rebuild the counts from the blocks and redraw the parameters."""
    tally_key, parameters_key = split_key(key)
    counts, tables = tally(tally_key, state, edges, prior, chunk)
    parameters = draw_parameters(
        parameters_key, state.parameters, counts, tables, edges, prior, structure
    )
    return State(state.block, counts, parameters)


def draw_parameters(
    key: Array,
    parameters: Parameters,
    counts: Counts,
    tables: Tables,
    edges: Edges,
    prior: Prior,
    structure: Structure,
) -> Parameters:
    keys = split_key(key, 4)
    sides, stride = structure.sides, structure.slots_per_block
    # Where ends are tied, the edges themselves are the customers who choose among blocks.
    votes = counts.pair.sum(1)[::stride] if structure.tied_ends else tables.block
    votes = votes.reshape(-1, sides).T
    on_side = edges.side == jnp.arange(sides)[:, None]
    rho = jnp.where(on_side, tables.node, 0)
    parameters, new_node = draw_concentrations(
        keys[0], parameters, counts, tables, votes, rho, len(edges.node), prior, structure
    )
    if not structure.open_ended:
        return parameters
    _, tau_block, gamma_block, *_ = parameters.concentrations

    # On each side, beta ~ Dir(rho - d, new_node) and eta ~ Dir(m, gamma_block).
    seen = tables.node > 0
    node_shape = jnp.where(seen, tables.node - 1 + parameters.evenness[edges.side], 0)
    block_shape = jnp.column_stack([votes, jnp.full(sides, gamma_block)])
    shapes = jnp.concatenate([node_shape, new_node, block_shape.ravel()])
    log_beta, log_unseen, log_eta = jnp.split(
        log_gamma(keys[1], shapes), [len(seen), len(seen) + sides]
    )
    log_total = jnp.logaddexp(logsumexp(jnp.where(on_side, log_beta, -1e30), 1), log_unseen)
    beta = jnp.maximum(jnp.exp(log_beta - log_total[edges.side]), _LEAST_BETA)
    log_eta = log_softmax(log_eta.reshape(sides, -1))
    log_eta = _fill_empty_slots(keys[2], log_eta, votes == 0, gamma_block).T.ravel()
    if structure.tied_ends:
        log_eta = jnp.repeat(log_eta, stride)
        log_pi = jnp.stack([log_eta, jnp.zeros_like(log_eta)])
    else:
        has_role = prior.slot_side == jnp.array([[0], [sides - 1]])
        log_pi = log_gamma(keys[3], tau_block * jnp.exp(log_eta) + tables.pair)
        log_pi = log_softmax(jnp.where(has_role, log_pi, -1e30))
    return parameters._replace(
        beta=jnp.where(seen, beta, 0),
        unseen=jnp.resize(jnp.exp(log_unseen - log_total), (2,)),
        log_eta=log_eta,
        log_pi=log_pi,
    )


def _fill_empty_slots(key: Array, log_eta: Array, empty: Array, gamma_block: Array) -> Array:
    """Break each side's unused mass, its last entry, over its empty slots. The last takes all."""
    place = jnp.arange(empty.shape[1])
    is_last = place == jnp.where(empty, place, -1).max(1, keepdims=True)
    log_left = jnp.where(empty, jnp.log(uniform(key, empty.shape)) / gamma_block, 0)
    log_before = jnp.where(place[:, None] > place, log_left[:, None], 0).sum(2)
    log_piece = jnp.where(is_last, 0, jnp.log(-jnp.expm1(jnp.minimum(log_left, -1e-30))))
    return jnp.where(empty, log_eta[:, -1:] + log_before + log_piece, log_eta[:, :-1])
