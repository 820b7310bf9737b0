"""The global update: draw the concentrations, beta, eta and pi given the tables.

A restaurant of concentration a with n customers at t tables has likelihood
a^t Gamma(a) / Gamma(a + n). With w ~ Beta(a, n) as an auxiliary variable, a Gamma(shape, rate)
prior gives a ~ Gamma(shape + sum t, rate - sum log w). The weights are integrated out of that
step, and so are drawn after it.
"""

import jax.numpy as jnp
from jax import Array, lax
from jax.nn import log_softmax, softmax, softplus

from ndmdnd_jax.inference.moves.tally import Tables, tally
from ndmdnd_jax.inference.numerics.draws import log_gamma, split_key, subkey, uniform
from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.inference.state import Concentrations, Counts, Edges, Prior, State, Weights

# The auxiliary variables tie a large concentration to its last value, so that step is repeated.
_ROUNDS = 4


def update_weights(
    key: Array, state: State, edges: Edges, prior: Prior, structure: Structure, chunk: int
) -> State:
    """Rebuild the counts from the blocks and redraw the weights."""
    tally_key, weights_key = split_key(key)
    counts, tables = tally(tally_key, state, edges, prior, chunk)
    weights = draw_weights(weights_key, state.weights, counts, tables, prior, structure)
    return State(state.block, counts, weights)


def draw_weights(
    key: Array, weights: Weights, counts: Counts, tables: Tables, prior: Prior, structure: Structure
) -> Weights:
    keys = split_key(key, 4)
    stride = structure.slots_per_block
    # Where ends are tied, the edges themselves are the customers who choose among blocks.
    votes = counts.pair.sum(1)[::stride] if structure.tied_ends else tables.block
    pair_tables = tables.pair[0].sum()
    drawn = _draw_concentrations(
        keys[0],
        weights.concentrations,
        prior,
        customers=Concentrations(
            tau_pair=counts.pair.sum(),
            tau_block=jnp.stack([pair_tables, pair_tables]),
            gamma_block=votes.sum(),
            tau_node=counts.block,
            gamma_node=tables.node.sum(),
        ),
        tables=Concentrations(
            tau_pair=pair_tables,
            tau_block=tables.block.sum(),
            gamma_block=(votes > 0).sum(),
            tau_node=tables.node.sum(),
            gamma_node=(tables.node > 0).sum(),
        ),
    )
    if not structure.open_ended:
        return weights._replace(concentrations=drawn)

    # beta ~ Dir(rho, gamma_node) and eta ~ Dir(m, gamma_block), from one array of Gamma draws.
    shapes = [tables.node, drawn.gamma_node[None], votes, drawn.gamma_block[None]]
    log_beta, log_eta = jnp.split(
        log_gamma(keys[1], jnp.concatenate(shapes, dtype=jnp.float32)), [len(tables.node) + 1]
    )
    beta = softmax(log_beta)
    log_eta = _fill_empty_slots(keys[2], log_softmax(log_eta), votes == 0, drawn.gamma_block)
    if structure.tied_ends:
        log_eta = jnp.repeat(log_eta, stride)
        log_pi = jnp.stack([log_eta, jnp.zeros_like(log_eta)])
    else:
        log_pi = log_softmax(log_gamma(keys[3], drawn.tau_block * jnp.exp(log_eta) + tables.pair))
    return Weights(drawn, beta[:-1], beta[-1], log_eta, log_pi)


def _draw_concentrations(
    key: Array,
    current: Concentrations,
    prior: Prior,
    customers: Concentrations,
    tables: Concentrations,
) -> Concentrations:
    """`customers` has, for each concentration, the size of every restaurant that shares it."""
    sizes = jnp.concatenate([jnp.ravel(each) for each in customers]).astype(jnp.float32)
    owner = jnp.array([place for place, each in enumerate(customers) for _ in range(each.size)])
    shape, rate = jnp.stack(prior.shape), jnp.stack(prior.rate)
    learned = shape > 0

    def redraw(index: Array, values: Array) -> Array:
        beta_key, gamma_key = split_key(subkey(key, index))
        own = jnp.where(learned, values, 1)[owner]
        log_own, log_size = log_gamma(beta_key, jnp.stack([own, sizes]))
        new_rate = rate.at[owner].add(jnp.where(sizes > 0, softplus(log_size - log_own), 0))
        drawn = jnp.exp(log_gamma(gamma_key, shape + jnp.stack(tables))) / new_rate
        return jnp.where(learned, drawn, values)

    return Concentrations(*lax.fori_loop(0, _ROUNDS, redraw, jnp.stack(current)))


def _fill_empty_slots(key: Array, log_eta: Array, empty: Array, gamma_block: Array) -> Array:
    """Break the unused mass, `log_eta[-1]`, over the empty slots. The last takes the rest."""
    place = jnp.arange(len(empty))
    is_last = place == jnp.where(empty, place, -1).max()
    log_left = jnp.where(empty, jnp.log(uniform(key, empty.shape)) / gamma_block, 0)
    log_before = jnp.where(place[:, None] > place, log_left, 0).sum(1)
    log_piece = jnp.where(is_last, 0, jnp.log(-jnp.expm1(jnp.minimum(log_left, -1e-30))))
    return jnp.where(empty, log_eta[-1] + log_before + log_piece, log_eta[:-1])
