"""Split and merge moves, many at a time.

Pairs of anchor ends are drawn from the data alone. Anchors in one block propose to split it, and
anchors in two blocks propose to merge them. Each block joins at most one such group. A group's
proposal sees the other groups only as wholes, which no move changes, so each group is a
reversible-jump Metropolis-Hastings step of its own and one pass over the ends serves them all.

Splitting block k shares out eta[k] as (u, 1 - u), and pi_s[k] and pi_r[k] each as (v, 1 - v). The
prior ratio is gamma_block / (u (1 - u)), times Beta(v; a u, a (1 - u)) for each role, with
a = tau_block eta[k]. Where blocks have their own tau_k, a split shares that out too.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.nn import log_sigmoid, log_softmax

from ndmdnd_jax.inference.moves.allocation import Task, allocate
from ndmdnd_jax.inference.numerics.arrays import add, repeat, take
from ndmdnd_jax.inference.numerics.draws import (
    bits,
    log_gamma,
    log_rising,
    normal_from,
    split_key,
    uniform,
)
from ndmdnd_jax.inference.state import Acceptance, Counts, Edges, Parameters, Prior, State, level_of

# The standard deviation of the log odds in which a split shares out tau_k.
_TAU_ODDS = 1.0


class Groups(NamedTuple):
    """One entry per slot. A group goes by the slot of its first anchor."""

    of_slot: Array  # the group that each slot is in
    anchor: Array  # [capacity, 2]
    second: Array  # the slot of the second anchor: the same slot for a split, -1 for no proposal


def split_merge(
    key: Array, state: State, edges: Edges, prior: Prior, bonus: Array, chunk: int
) -> tuple[State, Acceptance, Acceptance]:
    """Propose for most blocks. The counts are left stale: `update_parameters` must come next.

    `bonus` is added to each split's log acceptance ratio. The move is exact only if it is zero.
    """
    keys = split_key(key, 5)
    parameters, counts, capacity = state.parameters, state.counts, len(state.counts.block)
    tau_pair, tau_block, gamma_block, *_ = parameters.concentrations
    slot = jnp.arange(capacity)
    groups = _form_groups(_draw_anchors(keys[0], edges, capacity), state.block, prior.slot_side)
    active = groups.second >= 0
    merging = active & (groups.second != slot)
    second = jnp.maximum(groups.second, 0)

    # Rows: eta, pi_s, pi_r.
    log_own = jnp.concatenate([parameters.log_eta[None], parameters.log_pi])
    log_whole = jnp.where(merging, jnp.logaddexp(log_own, log_own[:, second]), log_own)
    whole_base = _pair_base(tau_pair, log_whole, counts)
    group = take(groups.of_slot, state.block)
    given = jnp.where(take(merging, group), state.block != group, -1)
    tau, log_tau_gain = _share_tau(keys[4], parameters, prior.tau_spread, merging, second)
    task = Task(group, given, groups.anchor, active, parameters.beta, tau, prior.level_base)
    side, log_proposal, log_node_gain = allocate(keys[1], task, edges, chunk)

    matrices = _split_counts(2 * counts.column(group) + side, edges, counts)
    # [role, group, side, partner's column]
    by_role = _by_slot(matrices[0].sum(3), matrices[0].sum(1).transpose(1, 2, 0), counts)
    totals = by_role.sum((0, 3))

    log_present = jnp.stack([log_own, log_own[:, second]], -1) - log_whole[..., None]
    log_parts, log_weight_gain = _share_weights(
        keys[2],
        by_role,
        _by_slot(whole_base, whole_base.T, counts),
        tau_block * jnp.exp(log_whole[0]),
        merging,
        log_present,
    )
    log_fine = log_whole[..., None] + log_parts
    log_gain = (
        log_node_gain
        + log_rising(tau[:, 2], totals.sum(1))
        - log_rising(tau[:, :2], totals).sum(1)
        + log_tau_gain
        + jnp.log(gamma_block)
        + log_weight_gain
        - log_proposal
    )
    anchors_apart = (take(side, groups.anchor) == jnp.arange(2)).all(1)
    is_split, destination = _decide(
        keys[3],
        active & anchors_apart,
        merging,
        second,
        counts,
        log_gain,
        bonus,
        matrices,
        _pair_base(tau_pair, log_fine, counts),
        prior,
    )

    block = jnp.where(take(is_split, group) & (side == 1), take(destination, group), group)
    # Rows: log eta, log pi_s, log pi_r and tau_k.
    whole, parts = jnp.vstack([log_whole, tau[:, 2]]), jnp.vstack([log_fine, tau[None, :, :2]])
    new = jnp.where(is_split, parts[..., 0], whole)
    new = new.at[:, jnp.where(is_split, destination, capacity)].set(parts[..., 1], mode="drop")
    parameters = parameters._replace(log_eta=new[0], log_pi=new[1:3], block_tau=new[3])
    splitting = active & ~merging
    return (
        State(block, counts, parameters),
        Acceptance((splitting & is_split).sum(), splitting.sum()),
        Acceptance((merging & ~is_split).sum(), merging.sum()),
    )


def _pair_base(tau_pair: Array, log_weights: Array, counts: Counts) -> Array:
    """From rows of log eta, log pi_s and log pi_r, by slot or by slot and side."""
    sender, receiver = (counts.by_role(jnp.exp(log_weights[1 + role]))[role] for role in (0, 1))
    return tau_pair * sender.reshape(sender.shape + (1,) * receiver.ndim) * receiver


def _by_slot(sent: Array, received: Array, counts: Counts) -> Array:
    """[role, slot, ...] from each role's columns. It is zero where a slot lacks the role."""
    both = jnp.stack([sent, received])
    has_role = np.eye(counts.sides, dtype=np.int32)[[0, -1]].reshape(
        2, 1, -1, *[1] * (both.ndim - 2)
    )
    return (both[:, :, None] * has_role).reshape(2, -1, *both.shape[2:])


def _split_counts(fine: Array, edges: Edges, counts: Counts) -> Array:
    """Pair and level counts with every group split, as [matrix, column, side, column, side]."""
    edge, columns, num_levels = jnp.arange(len(fine) // 2), len(counts.pair), len(counts.links) - 1
    blank = jnp.zeros((max(num_levels, 1), 2 * columns, 2 * columns), jnp.int32)
    matrices = add(blank, (level_of(edges, edge), fine[::2], fine[1::2]), edge < edges.count)
    if num_levels:
        known = matrices[1:].sum(0, keepdims=True)
        matrices = jnp.concatenate([matrices[:1] + known, known, matrices[1:]])
    return matrices.reshape(-1, columns, 2, columns, 2)


def _draw_anchors(key: Array, edges: Edges, number: int) -> Array:
    """Pairs of ends that are likely to be in the same or in similar blocks."""
    first, anywhere, way, step = bits(key, (4, number))
    first, anywhere, way = first % (2 * edges.count), anywhere % (2 * edges.count), way % 8
    # Walk to another end of the same node, or to another neighbour of the partner.
    node = take(edges.node, jnp.where(way < 1, first, first ^ 1))
    place = take(edges.first, node) + step % take(edges.degree, node)
    near = take(edges.by_node, place)
    second = jnp.select([way < 1, way < 6, way < 7], [near, near ^ 1, first ^ 1], anywhere)
    return jnp.stack([first, second], 1)


def _form_groups(anchors: Array, block: Array, slot_side: Array) -> Groups:
    """First come, first served. No move changes which anchors are served."""
    slots, capacity = take(block, anchors), len(slot_side)
    slot = jnp.arange(capacity)

    def serve(taken: Array, pair: tuple[Array, Array]) -> tuple[Array, Array]:
        ends, slots = pair
        wanted = (slot == slots[0]) | (slot == slots[1])
        served = (
            (ends[0] != ends[1])
            & (slot_side[slots[0]] == slot_side[slots[1]])
            & ~(taken & wanted).any()
        )
        return taken | (wanted & served), served

    served = lax.scan(serve, jnp.zeros(capacity, bool), (anchors, slots))[1]
    first, second = jnp.where(served[:, None], slots, capacity).T
    return Groups(
        slot.at[second].set(first, mode="drop"),
        jnp.zeros((capacity, 2), jnp.int32).at[first].set(anchors, mode="drop"),
        jnp.full(capacity, -1).at[first].set(second, mode="drop"),
    )


def _share_tau(
    key: Array, parameters: Parameters, spread: Array, merging: Array, second: Array
) -> tuple[Array, Array]:
    """tau_k of each group's two sides and of its whole, and log(prior / proposal).

    The whole has the sum of its sides', as two Dirichlet processes on one base do when merged. On
    the scale of logarithms the Jacobian of that is 1.
    """
    tau, log_tau = parameters.block_tau, jnp.log(parameters.block_tau)
    drawn = _TAU_ODDS * normal_from(uniform(key, tau.shape))
    odds = jnp.where(merging, log_tau - log_tau[second], drawn)
    whole = jnp.where(merging, jnp.logaddexp(log_tau, log_tau[second]), log_tau)
    logs = jnp.column_stack([whole + log_sigmoid(odds), whole + log_sigmoid(-odds), whole])
    adaptive = spread > 0
    spread = jnp.where(adaptive, spread, 1)
    log_prior = -(((logs - jnp.log(parameters.concentrations.tau_node)) / spread) ** 2) / 2
    gain = log_prior[:, :2].sum(1) - log_prior[:, 2] + (odds / _TAU_ODDS) ** 2 / 2
    gain += jnp.log(_TAU_ODDS / spread)
    return jnp.where(adaptive, jnp.exp(logs), tau[:, None]), jnp.where(adaptive, gain, 0)


def _share_weights(
    key: Array, by_role: Array, whole_base: Array, strength: Array, merging: Array, present: Array
) -> tuple[Array, Array]:
    """Propose log u and log v for each split, and give log(prior / proposal) for every group."""
    eta_key, pi_key = split_key(key)
    base = jnp.maximum(whole_base[:, :, None] / 2, 1e-9)
    # About how many pair tables each side has, as [role, group, side].
    tables = jnp.where(by_role > 0, 1 + base * jnp.log1p((by_role - 1) / (base + 1)), 0).sum(3)
    half = strength[:, None] / 2
    votes = jnp.where(tables > 0, 1 + half * jnp.log1p((tables - 1) / (half + 1)), 0).sum(0)
    votes = jnp.maximum(votes, 1)

    log_u = jnp.where(merging[:, None], present[0], log_softmax(log_gamma(eta_key, votes)))
    prior = strength[:, None] * jnp.exp(log_u)
    log_v = jnp.where(merging[:, None], present[1:], log_softmax(log_gamma(pi_key, prior + tables)))
    log_beta = log_rising(jnp.float32(1), votes[:, 0] - 1) - log_rising(votes[:, 1], votes[:, 0])
    gain_u = log_beta - (votes * log_u).sum(1)
    gain_v = (log_rising(prior, tables) - tables * log_v).sum(2) - log_rising(
        strength, tables.sum(2)
    )
    return jnp.concatenate([log_u[None], log_v]), gain_u + gain_v.sum(0)


def _decide(
    key: Array,
    valid: Array,
    merging: Array,
    second: Array,
    counts: Counts,
    log_gain: Array,
    bonus: Array,
    matrices: Array,
    base: Array,
    prior: Prior,
) -> tuple[Array, Array]:
    """Test the groups in turn, each given the outcome of those before it."""
    capacity = len(valid)
    cells = jnp.concatenate([matrices.astype(jnp.float32), base[None]])
    log_uniform, priority = jnp.log(uniform(key, (2, capacity)))
    slot = jnp.arange(capacity)
    order = jnp.argsort(jnp.where(valid, priority, 1))

    def log_pairs(cells: Array) -> Array:
        by_level = log_rising(prior.level_base[:, None], cells[1:-1])
        return log_rising(cells[-1], cells[0]).sum() + by_level[1:].sum() - by_level[:1].sum()

    def test(index: Array, carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        is_split, destination, empty = carry
        group = order[index]
        own, partner = counts.column(group), jnp.stack(counts.by_role(slot)[::-1])
        has_role = partner[::-1, own] == group
        # [matrix of counts or base, own side, role, partner's column, partner's side]
        lines = jnp.stack([cells[:, own], cells[:, :, :, own].transpose(0, 3, 1, 2)], 2)
        folded = jnp.stack([lines.sum(-1), jnp.zeros_like(lines[..., 0])], -1)
        lines = jnp.where(is_split[partner][..., None], lines, folded)
        lines *= (has_role[:, None] & (partner != group))[..., None]
        inner = cells[:, own, :, own].reshape(len(cells), -1) * has_role.all()
        split = jnp.hstack([lines.reshape(len(cells), -1), inner])
        merged = jnp.hstack([lines.sum(1).reshape(len(cells), -1), inner.sum(1, keepdims=True)])
        log_ratio = log_gain[group] + log_pairs(split) - log_pairs(merged)

        here = (slot == group) & valid[group]
        merge = merging[group] & (log_uniform[group] < -log_ratio)
        # Splits with a bonus leave free slots, so that only exact moves can make the capacity grow.
        on_side = prior.slot_side == prior.slot_side[group]
        free = empty & on_side
        favour = jnp.where(free.sum() > on_side.sum() // 6, bonus, 0)
        divide = ~merging[group] & (log_uniform[group] < favour + log_ratio) & free.any()
        free_slot = jnp.argmax(free)
        empty &= ~(valid[group] & divide & (slot == free_slot))
        empty |= valid[group] & merge & (slot == second[group])
        return (
            is_split ^ (here & (merge | divide)),
            jnp.where(here & divide, free_slot, destination),
            empty,
        )

    is_split, destination, _ = repeat(
        valid.sum(), capacity, test, (merging, second, counts.block == 0)
    )
    return is_split, destination
