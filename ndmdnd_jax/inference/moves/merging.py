"""Warm-up's merges: join two blocks unless they tell different things about their nodes' partners.

This move is not exact, and no kept draw follows it. An exact merge is rarely accepted, because the
reverse split must be proposed exactly. Here the split is summed out instead. Each node leans to the
first block of a pair with some chance w, and the evidence for two blocks over one is

    sum over nodes of log E_w[ product over the node's ends of (w a + (1 - w) b) ]

a and b are the chances of the end's role, partner block and level in each block, over that in the
two merged, all counted without the end itself. Blocks that differ only in their nodes' degrees have
a = b = 1, and so no evidence.
"""

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import logsumexp, sigmoid

from ndmdnd_jax.inference.moves.links import link_bases
from ndmdnd_jax.inference.numerics.arrays import (
    add,
    ceil_div,
    first_alike,
    matmul,
    repeat,
    stored,
    take,
)
from ndmdnd_jax.inference.numerics.draws import bits, split_key, uniform
from ndmdnd_jax.inference.state import Acceptance, Edges, Prior, State, block_totals, level_of

# The log odds of w, about those of the two blocks' sizes. The outer two put a node all on one side.
_LEANINGS = np.array([-20, -1.5, 0, 1.5, 20], np.float32)
# Ends that are sampled to pair the blocks, and rounds in which mutual favourites pair off.
_SAMPLED, _PAIRING_ROUNDS = 2**16, 4
# Noise on the likeness of two blocks, which is at most 1, so that a block meets several others.
_PAIRING_NOISE = 0.05


def merge_alike(
    key: Array, state: State, edges: Edges, prior: Prior, least_evidence: Array, chunk: int
) -> tuple[State, Acceptance]:
    """Pair each block with a like one, and merge the pairs with under `least_evidence` nats.

    The counts are left stale: `update_parameters` must come next.
    """
    mate, parameters = _mates(key, state, edges, prior), state.parameters
    slot = jnp.arange(len(mate))
    evidence = take(_evidence(state, edges, prior, mate, chunk), jnp.minimum(slot, mate))
    merges = (mate != slot) & (evidence < least_evidence)

    def joined(logs: Array) -> Array:
        both = jnp.where(slot < mate, jnp.logaddexp(logs, logs[..., mate]), -1e30)
        return jnp.where(merges, both, logs)

    tau = parameters.block_tau
    parameters = parameters._replace(
        log_eta=joined(parameters.log_eta),
        log_pi=joined(parameters.log_pi),
        block_tau=tau + merges * tau[mate],
    )
    block = take(jnp.where(merges, jnp.minimum(slot, mate), slot), state.block)
    return State(block, state.counts, parameters), Acceptance(merges.sum(), (mate != slot).sum())


def _mates(key: Array, state: State, edges: Edges, prior: Prior) -> Array:
    """Each slot's mate, or itself. Blocks are alike if their nodes have the same partners."""
    end_key, noise_key = split_key(key)
    counts, capacity = state.counts, len(state.counts.block)
    end, step = bits(end_key, (2, min(len(edges.node), _SAMPLED)))
    end = stored(end % (2 * edges.count))
    node = take(edges.node, end)
    other = stored(take(edges.by_node, take(edges.first, node) + step % take(edges.degree, node)))
    cell = (take(state.block, end), other & 1, counts.column(take(state.block, other ^ 1)))
    found = add(jnp.zeros((capacity, 2, len(counts.pair))), cell, jnp.ones_like(end))
    found = found.reshape(capacity, -1)
    profile = jnp.sqrt(found / jnp.maximum(found.sum(1, keepdims=True), 1))
    noise = _PAIRING_NOISE * uniform(noise_key, (capacity, capacity))
    slot, used = jnp.arange(capacity), counts.block > 0
    allowed = (prior.slot_side[:, None] == prior.slot_side) & (slot[:, None] != slot)
    likeness = jnp.where(allowed, matmul(profile, profile.T) + noise + noise.T, -1)

    def pair_off(_: Array, mate: Array) -> Array:
        free = used & (mate == slot)
        offers = jnp.where(free, likeness, -1)
        favourite = offers.argmax(1)
        mutual = free & (offers.max(1) >= 0) & (take(favourite, favourite) == slot)
        return jnp.where(mutual, favourite, mate)

    return repeat(jnp.int32(_PAIRING_ROUNDS), _PAIRING_ROUNDS, pair_off, slot)


def _evidence(state: State, edges: Edges, prior: Prior, mate: Array, chunk: int) -> Array:
    """[capacity] in the first slot of each pair. A node that spans two chunks counts as two."""
    counts, parameters = state.counts, state.parameters
    bases, slot = link_bases(parameters, prior), jnp.arange(len(mate))
    size = counts.block + block_totals(bases.pair[1], counts.sides)
    odds = jnp.log(counts.block + 1e-3) - jnp.log(counts.block[mate] + 1e-3)
    # [slot, leaning] the chance that an end is in this slot and not in its mate.
    stays = stored(sigmoid(odds[:, None] + jnp.where(slot < mate, 1, -1)[:, None] * _LEANINGS))
    first_share, tau = sigmoid(odds), parameters.block_tau + parameters.block_tau[mate]

    def step(index: Array, evidence: Array) -> Array:
        place = index * chunk + jnp.arange(chunk)
        real = place < 2 * edges.count
        end = stored(take(edges.by_node, jnp.where(real, place, 0)))
        node, own = take(edges.node, end), take(state.block, end)
        # Rows: the end's own block, and its mate.
        slots, itself = jnp.stack([own, take(mate, own)]), np.array([[1], [0]])
        cell = (end & 1, counts.column(take(state.block, end ^ 1)), counts.column(slots))
        cell, level = stored((cell, level_of(edges, end // 2)))

        def and_merged(by_block: Array) -> Array:
            return jnp.concatenate([by_block, by_block.sum(0, keepdims=True)])

        def found(matrix: Array | int) -> Array:
            return and_merged(stored(take(counts.links, (matrix, *cell)) - itself))

        chance = found(0) + and_merged(take(bases.pair, cell)) + 1e-9
        chance /= and_merged(take(size, slots) - itself) + 1e-6
        if len(bases.level):
            share = (found(1 + level) + take(bases.level, level)) / (found(1) + bases.level[0])
            chance *= jnp.where(level > 0, share, 1)
        a, b = stored(chance[:2, :, None] / chance[2, :, None])
        by_leaning = jnp.log(stored(b + take(stays, own) * (a - b)) + 1e-12)

        pair = slots.min(0)
        leader = first_alike(node * len(mate) + pair)
        by_leaning = add(
            jnp.zeros_like(by_leaning), leader, jnp.where(real[:, None], by_leaning, 0)
        )
        log_prior = _log_leaning_prior(
            take(first_share, pair), take(tau, pair) * take(parameters.beta, node)
        )
        by_node = logsumexp(stored(by_leaning + log_prior), 1)
        return add(evidence, pair, jnp.where(leader == jnp.arange(chunk), by_node, 0))

    times, most = ceil_div(2 * edges.count, chunk), ceil_div(len(edges.node), chunk)
    return repeat(times, most, step, jnp.zeros(len(mate)))


def _log_leaning_prior(mean: Array, concentration: Array) -> Array:
    """The grid's stand-in for a Beta distribution, with about its mean and variance."""
    pure = jnp.clip(1 / (1 + concentration), 0.05, 0.95)
    mixed = [(1 - pure) / (len(_LEANINGS) - 2)] * (len(_LEANINGS) - 2)
    return jnp.log(stored(jnp.stack([pure * (1 - mean), *mixed, pure * mean], 1)) + 1e-12)
