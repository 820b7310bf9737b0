"""One iteration of `fit`'s sampler as a single traced function.

`chains.py` reads the schedule in Python and calls each move's own compiled code. NumPyro compiles
a whole run, so here the same schedule chooses among the same moves by `lax.cond`.
"""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax

from ndmdnd_jax.inference.kernels import RATES, Shared, Stats, apply_move, move_key, moves_of
from ndmdnd_jax.inference.mcmc.state import GibbsState, Setup
from ndmdnd_jax.inference.schedule import (
    SETTLING,
    is_full,
    num_dealt_batches,
    segment_length,
    tuned_batch_size,
)
from ndmdnd_jax.inference.state import Edges, Prior, State
from ndmdnd_jax.inference.summary import summarise
from ndmdnd_jax.models.spec import GammaPrior
from ndmdnd_jax.support.errors import NdmdndWarning


def step(state: GibbsState, concentrations: Mapping[str, Any]) -> GibbsState:
    """`state` has a leading axis of chains. They go in step and share a batch size, as in a fit."""
    state = _with_concentrations(state, concentrations)
    inner, setup = state.internals, state.internals.setup
    edges, iteration, batch_size = jax.tree.map(
        lambda by_chain: by_chain[0], (inner.edges, state.iteration, state.batch_size)
    )
    num_batches = num_dealt_batches(batch_size, setup.schedule.num_edges)

    def of_chain(own: tuple[Array, State, Prior]) -> tuple[Array, State, Stats, Stats]:
        key, for_moves = jax.random.split(own[0])
        seed, prior = jax.random.bits(for_moves, (2,), jnp.uint32), own[2]

        def iterate(number: Array, carry: tuple[State, Stats]) -> tuple[State, Stats]:
            plan = setup.schedule.at(number)
            shared = Shared.of(edges, prior, number, batch_size, plan, jnp)
            shared = shared._replace(num_batches=num_batches)
            for name, runs in moves_of(plan).items():
                move = partial(_move, name, move_key(seed, number, name), shared, setup)
                carry = lax.cond(runs, move, lambda same: same, carry)
            return carry

        first = jnp.where(iteration == 0, -SETTLING, iteration)
        blank = dict.fromkeys(RATES, jnp.float32(jnp.nan))
        chain, rates = lax.fori_loop(first, iteration + 1, iterate, (own[1], blank))
        return key, chain, rates, draw_of(setup, chain, edges, prior)

    # On a CPU, vectorised chains are several times slower than one after another.
    over_chains = partial(lax.map, of_chain) if setup.schedule.on_cpu else jax.vmap(of_chain)
    keys, chains, rates, draw = over_chains((state.rng_key, inner.chain, inner.prior))
    state = state._replace(
        z={name: draw[name] for name in state.z},
        rng_key=keys,
        iteration=state.iteration + 1,
        internals=inner._replace(chain=chains),
        **rates,
    )
    return _with_capacity_checked(_with_tuned_batch(state))


def draw_of(setup: Setup, chain: State, edges: Edges, prior: Prior) -> Stats:
    """What a fit records of a draw, in the model's own units."""
    structure, unit = setup.schedule.structure, dict(setup.units)
    figures = summarise(chain, edges, prior, structure, setup.sizes.tally, jnp.array(True))
    return figures | {name: figures[name] / size for name, size in unit.items()}


def _move(
    name: str, key: Array, shared: Shared, setup: Setup, carry: tuple[State, Stats]
) -> tuple[State, Stats]:
    chain, rates = carry
    chain, stats = apply_move(name, key, chain, shared, setup.schedule.structure, setup.sizes)
    return chain, {rate: stats.get(rate, before) for rate, before in rates.items()}


def _with_concentrations(state: GibbsState, given: Mapping[str, Any]) -> GibbsState:
    """With the values and priors that the caller gives now, and the drawn values that `z` has."""
    inner, structure = state.internals, state.internals.setup.schedule.structure
    parameters, prior, unit = inner.chain.parameters, inner.prior, dict(inner.setup.units)

    def by_chain(value: Any) -> Array:
        return jnp.broadcast_to(jnp.asarray(value, jnp.float32), state.iteration.shape)

    priors = {name: each for name, each in given.items() if isinstance(each, GammaPrior)}
    prior = prior._replace(
        shape=prior.shape._replace(**{k: by_chain(v.shape) for k, v in priors.items()}),
        rate=prior.rate._replace(**{k: by_chain(v.rate) / unit[k] for k, v in priors.items()}),
    )
    values = {**given, **state.z}
    now = parameters.concentrations._replace(
        **{name: by_chain(values[name]) * size for name, size in unit.items() if name in values}
    )
    receivers = by_chain(values.get("gamma_node_receivers", now.gamma_node))
    parameters = parameters._replace(concentrations=now, gamma_receivers=receivers)
    if not structure.adaptive:
        block_tau = jnp.broadcast_to(now.tau_node[:, None], parameters.block_tau.shape)
        parameters = parameters._replace(block_tau=block_tau)
    chain = inner.chain._replace(parameters=parameters)
    return state._replace(internals=inner._replace(chain=chain, prior=prior))


def _with_tuned_batch(state: GibbsState) -> GibbsState:
    """As in a fit, except that a batch cannot outgrow the size that it was compiled for."""
    inner, done, size = state.internals, state.iteration, state.batch_size
    num_edges, widest = inner.place.shape[1], inner.setup.largest_batch
    length, accepted = segment_length(num_edges), inner.accepted + state.acceptance_rate
    due = (done % length == 0) & (done <= inner.setup.schedule.num_warmup)
    tuned = tuned_batch_size(size, accepted.mean() / length, num_edges, widest)
    return state._replace(
        batch_size=jnp.where(due, jnp.minimum(tuned, widest), size),
        internals=inner._replace(accepted=jnp.where(done % length == 0, 0, accepted)),
    )


def _with_capacity_checked(state: GibbsState) -> GibbsState:
    """Warn at the first draw after warm-up that fills the capacity."""
    inner, schedule = state.internals, state.internals.setup.schedule
    structure, (num_chains, capacity) = schedule.structure, inner.chain.counts.block.shape
    if not structure.open_ended:
        return state
    by_side = (inner.chain.counts.block > 0).reshape(num_chains, -1, structure.sides).sum(1)
    full = is_full(structure.sides * by_side.max(1), capacity, structure)
    full &= state.iteration > schedule.num_warmup
    is_news = full.any() & ~inner.has_filled.any()
    warn = partial(_warn_of_capacity, capacity // structure.slots_per_block)
    lax.cond(is_news, partial(jax.debug.callback, warn), lambda _: None, is_news)
    return state._replace(internals=inner._replace(has_filled=inner.has_filled | full))


def _warn_of_capacity(num_blocks: int, is_news: Any) -> None:
    # Under a caller's `jax.vmap`, both branches of a `cond` run.
    if is_news:
        warnings.warn(
            f"A chain has used all {num_blocks} blocks that it has room for, so its draws may have "
            "too few. Raise max_blocks, as in CollapsedGibbs(model, "
            f"max_blocks={2 * num_blocks}).",
            NdmdndWarning,
            stacklevel=1,
        )
