"""The split proposal: share the ends of each group between two sides, node by node.

All groups are split in one pass over the ends. A node's ends in a group choose together: they draw
a leaning from a small grid, and each end then draws its side given the leaning. Both draws follow
the sides already taken, so the two sides drift apart much as they would in the posterior. None of
this has to be exact, as long as the probability that it reports is that of its own draws.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import log_softmax

from ndmdnd_jax.inference.numerics.arrays import (
    add,
    around,
    ceil_div,
    first_alike,
    put,
    running_add,
    stored,
    take,
)
from ndmdnd_jax.inference.numerics.draws import below, categorical, repeat_with_uniforms, split_key
from ndmdnd_jax.inference.state import Edges, level_of

# The chance of side 1, on a symmetric grid. The outer two stand for a node all on one side.
_LEANINGS = np.array([0, 0.05, 0.25, 0.49, 0.51, 0.75, 0.95, 1], np.float32)
_LOG_LEANINGS = np.r_[-1e30, np.log(_LEANINGS[1:])].astype(np.float32)
_UNDECIDED = 2

# Made-up ends that each side starts with: some like the whole group's, so that the side that is
# ahead does not take every node, and some like those of its anchor's node.
_LIKE_GROUP, _LIKE_ANCHOR = 4.0, 8.0
# Made-up edges within the group, by the sides of their two ends.
_INNER_START = np.array([[2.5, 0.5], [0.5, 2.5]], np.float32)


class Task(NamedTuple):
    """What to split. A group is one block to split, or two blocks to merge."""

    group: Array  # [ends]
    given: Array  # [ends] the side that the end must take, or -1 if it is free
    anchor: Array  # [capacity, 2] the ends that must take side 0 and side 1
    active: Array  # [capacity] whether the group is proposed at all
    beta: Array  # [nodes]
    tau: Array  # [capacity, 3] tau_k of side 0, of side 1, and of the two merged
    level_base: Array  # [levels]


class Allocation(NamedTuple):
    side: Array  # [ends]
    log_proposal: Array  # [capacity] of each group's sides
    log_node_gain: Array  # [capacity] the nodes' part of log p(split) - log p(merged)


class _Taken(NamedTuple):
    """The ends that have a side so far. The last axis is that side."""

    links: Array  # [capacity, 2 * capacity, 2] by group, and by role and partner's group
    totals: Array  # [capacity, 2]
    levels: Array  # [capacity, levels, 2] by group and by the level of the edge's weight
    inner: Array  # [capacity, 2, 2, 2] edges within a group, by role and partner's side
    open_node: Array  # [] the node at the end of the last chunk, which may have more ends
    open_counts: Array  # [capacity, 2] that node's ends


class _Chunk(NamedTuple):
    end: Array
    real: Array
    node: Array
    group: Array
    kind: Array  # role and partner's group, as one number
    partner_side: Array  # undecided unless the partner is in the same group
    leader: Array  # the place in the chunk of the first end with this node and group
    level: Array


def allocate(key: Array, task: Task, edges: Edges, size: int) -> Allocation:
    """Go once round `by_node` from a random node, `size` ends at a time."""
    shift_key, chunk_key = split_key(key)
    capacity, num_ends = len(task.active), 2 * edges.count
    first_node = take(edges.node, take(edges.by_node, below(shift_key, (), num_ends)))
    shift = take(edges.first, first_node)

    def step(index: Array, uniforms: Array, carry: tuple[Allocation, _Taken]) -> tuple:
        done, taken = carry
        chunk = stored(_read_chunk(index * size + jnp.arange(size), shift, task, edges, done.side))
        is_open = (chunk.node == taken.open_node)[:, None]
        before = jnp.where(is_open, take(taken.open_counts, chunk.group), 0)
        node_base = take(task.beta, chunk.node)[:, None] * take(task.tau, chunk.group)
        node_base, before = stored((node_base, before))
        side, log_proposal = stored(_draw_sides(uniforms, chunk, task, taken, node_base, before))
        log_gain = _log_node_gain(chunk, side, node_base, before)
        done = Allocation(
            put(done.side, chunk.end, side, chunk.real),
            add(done.log_proposal, chunk.group, jnp.where(chunk.real, log_proposal, 0)),
            add(done.log_node_gain, chunk.group, jnp.where(chunk.real, log_gain, 0)),
        )
        return done, _note(taken, chunk, side)

    blank = Allocation(jnp.full_like(task.group, _UNDECIDED), *jnp.zeros((2, capacity)))
    times, most = ceil_div(num_ends, size), ceil_div(len(edges.node), size)
    start = (blank, _seed(task, edges))
    done, _ = repeat_with_uniforms(chunk_key, (2, size), times, most, step, start)
    return done._replace(side=done.side & 1)


def _kind(task: Task, end: Array) -> Array:
    return (end & 1) * len(task.active) + take(task.group, end ^ 1)


def _seed(task: Task, edges: Edges) -> _Taken:
    capacity = len(task.active)
    end = jnp.arange(len(edges.node))
    anchor_node = take(edges.node, task.anchor)
    # 1 for an end of the first anchor's node, 2 of the second's, 3 of both, 0 of neither.
    first, second = (take(nodes, task.group) == edges.node for nodes in anchor_node.T)
    whose = first + 2 * second
    blank = jnp.zeros((capacity, 2 * capacity, 4), jnp.int32)
    found = add(blank, (task.group, _kind(task, end), whose), end < 2 * edges.count)
    whole, anchors = found.sum(2, keepdims=True), found[..., 1:3] + found[..., 3:]
    links = (
        _LIKE_GROUP * whole / jnp.maximum(whole.sum(1, keepdims=True), 1)
        + _LIKE_ANCHOR * anchors / jnp.maximum(anchors.sum(1, keepdims=True), _LIKE_ANCHOR)
        + 0.01 * (whole > 0)
    )
    inner = jnp.broadcast_to(_INNER_START, (capacity, 2, 2, 2))
    levels = jnp.broadcast_to(
        _LIKE_GROUP * task.level_base[:, None], (capacity, len(task.level_base), 2)
    )
    return _Taken(
        links, links.sum(1), levels, inner, jnp.int32(-1), jnp.zeros((capacity, 2), jnp.int32)
    )


def _read_chunk(place: Array, shift: Array, task: Task, edges: Edges, side: Array) -> _Chunk:
    num_ends = 2 * edges.count
    inside = place < num_ends
    end = take(edges.by_node, around(place, shift, num_ends))
    node, group = take(edges.node, end), take(task.group, end)
    partner_side = jnp.where(take(task.group, end ^ 1) == group, take(side, end ^ 1), _UNDECIDED)
    leader = first_alike(node * len(task.active) + group)
    real = inside & take(task.active, group)
    return _Chunk(
        end, real, node, group, _kind(task, end), partner_side, leader, level_of(edges, end // 2)
    )


def _draw_sides(
    uniforms: Array, chunk: _Chunk, task: Task, taken: _Taken, node_base: Array, before: Array
) -> tuple[Array, Array]:
    """Each end's side, and at each leader the log probability of its share's sides."""
    place = jnp.arange(len(chunk.end))

    def by_share(values: Array) -> Array:
        return add(jnp.zeros_like(values), chunk.leader, jnp.where(chunk.real[:, None], values, 0))

    # The sides' tau_k weigh on each end of a node whose ends are nearly independent, and only on
    # the first of one whose ends keep together. The grid of leanings suits equal weights best.
    tau, mean_base = take(task.tau, chunk.group)[:, :2], node_base[:, :2].mean(1, keepdims=True)
    log_tilt = jnp.log(stored(tau / tau.mean(1, keepdims=True))) * mean_base / (mean_base + 1)
    tilt = stored(jnp.exp(log_tilt))
    totals = take(taken.totals, chunk.group) + tau
    fit = take(taken.links, (chunk.group, chunk.kind)) * tilt / totals
    if len(task.level_base):
        fit *= take(taken.levels, (chunk.group, chunk.level)) / take(taken.levels, (chunk.group, 0))
    inner = taken.inner / taken.inner.sum(2, keepdims=True)
    agreement = take(inner, (chunk.group, chunk.end & 1, chunk.partner_side & 1))
    fit *= jnp.where((chunk.partner_side != _UNDECIDED)[:, None], agreement, 1)
    pull = jnp.clip(fit[:, 1] / (fit[:, 0] + fit[:, 1]), 1e-4, 1 - 1e-4)
    is_anchor = take(task.anchor, chunk.group) == chunk.end[:, None]
    zero = stored(jnp.where(is_anchor[:, 1], 1e-9, 1 - pull))
    one = stored(jnp.where(is_anchor[:, 0], 1e-9, pull))

    size = by_share(jnp.ones((len(place), 1)))[:, 0]
    log_prior = stored(_log_leaning_prior(node_base[:, :2] / tilt + before, size))
    log_either = stored(jnp.log(stored(zero[:, None] * (1 - _LEANINGS) + one[:, None] * _LEANINGS)))
    chances, log_total = _scaled(log_prior + by_share(log_either))
    leaning = take(jnp.asarray(_LEANINGS), take(categorical(chances, uniforms[0]), chunk.leader))
    chance = one * leaning / (zero * (1 - leaning) + one * leaning)
    given = take(task.given, chunk.end)
    side = stored(jnp.where(given >= 0, given, uniforms[1] < chance).astype(jnp.int32))

    ones, log_pull = by_share(jnp.stack([side, jnp.log(jnp.where(side, one, zero))], 1)).T
    by_leaning = (size - ones)[:, None] * _LOG_LEANINGS[::-1] + ones[:, None] * _LOG_LEANINGS
    log_joint = log_pull + _scaled(log_prior + by_leaning)[1]
    return side, jnp.where(chunk.leader == place, log_joint - log_total, 0)


def _scaled(logs: Array) -> tuple[Array, Array]:
    """Each row's exponentials, up to a factor, and the log of their true sum."""
    logs = stored(logs)
    largest = stored(logs.max(1))
    values = stored(jnp.exp(logs - largest[:, None]))
    return values, largest + jnp.log(stored(values.sum(1)))


def _log_leaning_prior(weight: Array, size: Array) -> Array:
    """The grid's stand-in for `size` more ends of a node that leans as Beta(`weight`)."""
    other = weight[:, ::-1]
    later = jnp.maximum(size - 1, 0)[:, None]
    log_pure = jnp.log(weight / (weight + other)) - other * jnp.log1p(
        later / (weight + other / 2 + 0.5)
    )
    log_mixed = jnp.log(jnp.maximum(1 - jnp.exp(log_pure).sum(1, keepdims=True), 1e-6))
    between = _LEANINGS[1:-1]
    shape = log_softmax(weight[:, :1] * np.log1p(-between) + weight[:, 1:] * np.log(between))
    return jnp.concatenate([log_pure[:, :1], log_mixed + shape, log_pure[:, 1:]], 1)


def _log_node_gain(chunk: _Chunk, side: Array, node_base: Array, before: Array) -> Array:
    """Each end's factor (tau_k beta_i + c[i, k]) of the posterior, split over merged."""
    on_side = running_add(before, (chunk.leader, side), chunk.real)[1]
    in_all = running_add(before.sum(1), (chunk.leader,), chunk.real)[1]
    own_base = jnp.where(side, node_base[:, 1], node_base[:, 0])
    return jnp.log((own_base + (on_side - 1)) / (node_base[:, 2] + (in_all - 1)))


def _note(taken: _Taken, chunk: _Chunk, side: Array) -> _Taken:
    group, role, partner_side = chunk.group, chunk.end & 1, chunk.partner_side & 1
    completes = chunk.real & (chunk.partner_side != _UNDECIDED)
    inner = add(taken.inner, (group, role, partner_side, side), completes)
    levels, last = taken.levels, chunk.node[-1]
    for row in (chunk.level, 0 * chunk.level) if levels.size else ():
        levels = add(levels, (group, row, side), chunk.real & (chunk.level > 0))
    open_counts = jnp.where(last == taken.open_node, taken.open_counts, 0)
    return _Taken(
        add(taken.links, (group, chunk.kind, side), chunk.real),
        add(taken.totals, (group, side), chunk.real),
        levels,
        add(inner, (group, 1 - role, side, partner_side), completes),
        last,
        add(open_counts, (group, side), chunk.real & (chunk.node == last)),
    )
