"""Edges between new nodes and a fit's own, and the posterior of the network that has them too."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import softmax

from ndmdnd_jax.inference.record import Snapshot
from ndmdnd_jax.network.lookup import positions
from ndmdnd_jax.network.names import as_text
from ndmdnd_jax.network.network import (
    EdgeList,
    Network,
    attributes_of,
    distinct_pairs,
    edges_of,
    facts_of,
    notes_of,
    unit_of,
)
from ndmdnd_jax.network.units import WHOLES
from ndmdnd_jax.network.weights import filled, to_counts
from ndmdnd_jax.posterior.blocks.tables import Blocks
from ndmdnd_jax.posterior.blocks.tree import Floats, Indices, Tree
from ndmdnd_jax.posterior.links.chunks import slices
from ndmdnd_jax.posterior.placing import NewEnds, Placing, with_placed
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.posterior.sample import Draw, Sample
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import counted, in_full, listed, quoted
from ndmdnd_jax.support.threads import in_threads

# A draw costs about a step for each old edge, and this many for each new one. As many draws are
# used as the work pays for, within these bounds.
_NEW_COST, _WORK, _FEWEST_DRAWS, _MOST_DRAWS = 30, 8e6, 8, 64
_CELLS_PER_END = 32


class Newcomers(NamedTuple):
    nodes: pd.Index  # the fit's, and then the new ones
    placed: NDArray[np.intp]  # the positions of those that were given, and have no edge in the fit
    edges: EdgeList  # each between one of those and a node that has one


def newcomers_of(fit: Posterior, given: Network, notes: Notes) -> Newcomers:
    network, size = fit.network, fit.network.num_nodes
    place = positions(network, given.nodes, "edges")[0]
    new = given.nodes[place == size]
    place[place == size] = size + np.arange(len(new))
    if len(new) and not (network.nodes.dtype.kind == new.dtype.kind == "i"):
        nodes = as_text(network.nodes).append(as_text(new))
    else:
        nodes = network.nodes.append(new) if len(new) else network.nodes
    is_placed = np.append(fit.sample.degree == 0, np.ones(len(new), bool))
    source, target = place[edges_of(given).source], place[edges_of(given).target]
    num_placed = is_placed[source].astype(int) + is_placed[target]
    for count, which in ((0, "two nodes of the fit"), (2, "two new nodes")):
        if len(unused := np.flatnonzero(num_placed == count)):
            notes.caution(
                f"Could not use {counted(len(unused), 'edge')} between {which}, such as that from "
                f"{quoted(nodes[source[unused[0]]])} to {quoted(nodes[target[unused[0]]])}."
            )
    if not (used := num_placed == 1).any():
        said = "No edge joins a new node to one of the fit, such as"
        raise InputError(" ".join([f"{said} {listed(network.nodes[:2])}.", *notes.cautions]))
    *ends, edge = distinct_pairs(len(nodes), source[used], target[used], network.directed)
    weight = np.bincount(edge, _in_unit_of(fit, given, notes)[used]).astype(np.float64)
    placed = pd.unique(place[is_placed[place]])
    if len(alone := np.setdiff1d(placed, ends)):
        notes.caution(
            f"With no edge to the fit's nodes, these are in no block: {listed(nodes[alone], 5)}."
        )
    return Newcomers(nodes, placed, EdgeList(ends[0], ends[1], weight))


def _in_unit_of(fit: Posterior, given: Network, notes: Notes) -> Floats:
    weight, own, theirs = edges_of(given).weight, fit.links.possible.unit, unit_of(given)
    if not fit.links.weights.varies:
        return np.full(len(weight), filled(edges_of(fit.network).weight)[0])
    if theirs is None and (weight == 1).all():
        notes.note("The new edges have no weights, so their sizes were taken as unknown.")
        return np.full(len(weight), np.nan)
    if own in WHOLES and theirs in WHOLES:
        return weight * (WHOLES[str(own)] / WHOLES[str(theirs)])
    if own in WHOLES and (weight > WHOLES[str(own)]).any():
        raise InputError(
            f"The fit's weights are stakes of at most {WHOLES[str(own)]:g}, and the new ones reach "
            f"{in_full(np.nanmax(weight))}. Give them in the same unit."
        )
    return weight


def extended_posterior(fit: Posterior, new: Newcomers) -> Posterior:
    """With some of the fit's draws, and its tree. The old nodes keep their blocks in both."""
    old, size = fit.sample, len(new.edges.weight)
    repeats, level = _repeats_and_levels(old, fit.settings["weights"], new.edges.weight)
    pairs = np.repeat(np.column_stack(new.edges[:2]), repeats, 0)
    rng = np.random.default_rng(fit.settings["seed"])
    if not old.network.directed:
        turned = rng.random(len(pairs)) < 0.5
        pairs[turned] = pairs[turned, ::-1]
    linked = np.intersect1d(new.placed, pairs)
    role, rows = np.isin(pairs[:, 1], linked).astype(np.intp), np.arange(len(pairs))
    own = np.searchsorted(linked, pairs[rows, role])
    ends = NewEnds(own, role, pairs[rows, 1 - role], np.repeat(level, repeats), len(linked))

    edges = EdgeList._make(np.append(edges_of(old.network)[at], new.edges[at]) for at in range(3))
    order, all_repeats = np.lexsort((edges.target, edges.source)), np.append(old.repeats, repeats)
    row_order = np.argsort(np.repeat(np.argsort(order), all_repeats), kind="stable")
    tree = fit.blocks.tree
    cuts = [np.maximum(tree.labels(number), 0) for number in (tree.default, tree.num_leaves)]

    def place(job: tuple[Snapshot, np.random.Generator]) -> tuple[Snapshot, Floats, Floats]:
        placing = Placing(Draw(old, job[0]), ends)
        slots, beta = placing.drawn(job[1])
        snapshot = with_placed(job[0], slots, row_order, beta, linked, len(new.nodes))
        return snapshot, placing.log_likelihoods(cuts[0]), placing.log_likelihoods(cuts[1])

    wanted = int(
        np.clip(_WORK // (len(old.ends) + _NEW_COST * len(pairs)), _FEWEST_DRAWS, _MOST_DRAWS)
    )
    draws = [draw.snapshot for draw in old.spaced_draws(wanted)]
    snapshots, *likelihoods = zip(
        *in_threads(place, list(zip(draws, rng.spawn(len(draws)), strict=True))), strict=True
    )
    sample = replace(
        old,
        network=_with_edges(old.network, new.nodes, edges, order, size),
        repeats=all_repeats[order].astype(np.int32),
        ends=np.vstack([old.ends, pairs])[row_order].astype(np.int32),
        # Each draw stands as a chain of its own.
        record=replace(old.record, current=list(snapshots), kept=[list(snapshots)]),
        level=None if old.level is None else np.append(old.level, level)[order].astype(np.uint8),
    )
    grown = _with_leaves(tree, len(new.nodes), linked, *(np.mean(each, 0) for each in likelihoods))
    return Posterior(
        sample, fit.settings, fit.links.calibration, Blocks(sample, lambda _: (grown, None))
    )


def block_chances(fit: Posterior, given: Network, num_blocks: int) -> Floats:
    """[nodes of `given`, blocks] with each node placed anew by its edges to the fit's nodes.

    A node with no such edge has a row of zeros.
    """
    place, (source, target, _) = positions(fit.network, given.nodes, "edges")[0], edges_of(given)
    level = _repeats_and_levels(fit.sample, "binary", _in_unit_of(fit, given, Notes()))[1]
    node, partner, role = (
        np.r_[source, target],
        place[np.r_[target, source]],
        np.repeat([0, 1], len(source)),
    )
    is_known = np.append(fit.sample.degree > 0, False)[partner]
    label, total = fit.blocks.cut(num_blocks).label, np.zeros((given.num_nodes, num_blocks))
    columns = [each[is_known] for each in (node, role, partner, np.tile(level, 2))]
    draws = list(fit.sample.spaced_draws(_FEWEST_DRAWS))
    for draw, part in product(draws, slices(int(is_known.sum()), _CELLS_PER_END)):
        ends = NewEnds(*(each[part] for each in columns), given.num_nodes)  # type: ignore[call-arg]
        found = Placing(draw, ends).log_likelihoods(np.maximum(label, 0))
        total[:, : found.shape[1]] += found / len(draws)
    chances = softmax(total + np.log(np.bincount(label[label >= 0], None, num_blocks) + 1e-9), 1)
    return np.asarray(chances * (np.bincount(columns[0], None, given.num_nodes) > 0)[:, None])


def _repeats_and_levels(old: Sample, scheme: str, weight: Floats) -> tuple[Indices, Indices]:
    """On the fit's own scale. A weight takes the level of the nearest one that the fit has."""
    known = edges_of(old.network).weight
    scale, level = filled(known), np.zeros(len(weight), np.intp)
    within = np.where(np.isnan(weight), np.median(scale), weight)
    within = within if scheme == "count" else within.clip(scale.min(), scale.max())
    repeats = to_counts(np.append(within, [scale.min(), scale.max()]), scheme)[:-2]
    if old.level is not None and old.spec.level_shares:
        logs, first = np.unique(np.log(known[old.level > 0]), return_index=True)
        nearest = np.searchsorted((logs[1:] + logs[:-1]) / 2, np.log(within))
        level = old.level[old.level > 0][first][nearest].astype(np.intp) * ~np.isnan(weight)
    return repeats, level


def _with_edges(
    network: Network, nodes: pd.Index, edges: EdgeList, order: Indices, size: int
) -> Network:
    facts = facts_of(network)._replace(shares=None, day=None)
    if facts.least is not None and facts.most is not None:
        least, most = (
            np.append(end, edges.weight[-size:])[order] for end in (facts.least, facts.most)
        )
        facts = facts._replace(least=least, most=most)
    attributes = attributes_of(network).reset_index(drop=True).reindex(range(len(nodes)))
    edges = EdgeList._make(each[order] for each in edges)
    return Network(
        nodes, edges, network.directed, notes_of(network), attributes, unit_of(network), facts=facts
    )


def _with_leaves(tree: Tree, size: int, nodes: Indices, by_block: Floats, by_leaf: Floats) -> Tree:
    """Each node takes its likeliest block of the default cut, and its likeliest leaf in that."""
    assert tree.cluster is not None
    parent, num_members = (
        tree.blocks_of_leaves(tree.default),
        np.bincount(tree.leaf[tree.leaf >= 0], None, tree.num_leaves),
    )
    with np.errstate(divide="ignore"):
        block = (by_block + np.log(np.bincount(parent, num_members))[: by_block.shape[1]]).argmax(1)
        by_leaf = by_leaf + np.log(num_members)[: by_leaf.shape[1]]
    own = np.where(parent[: by_leaf.shape[1]] == block[:, None], by_leaf, -np.inf).argmax(1)
    leaf, cluster = (
        np.pad(each, (0, size - len(each)), constant_values=-1)
        for each in (tree.leaf, tree.cluster)
    )
    leaf[nodes] = cluster[nodes] = own
    return replace(tree, leaf=leaf, cluster=cluster)
