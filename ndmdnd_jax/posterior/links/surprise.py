"""The observed edges that the model expects least, each with its own counts left out."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior.links.chunks import slices
from ndmdnd_jax.posterior.sample import Draw, Sample

_FEWEST_FINALISTS = 1000

# From a draw, nodes and their [nodes, slots] counts with an edge left out, what the prior adds.
Prior = Callable[[Draw, NDArray[np.int32], NDArray[np.intp]], NDArray[np.float64]]


def least_expected(sample: Sample, number: int) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The positions of `number` edges and their mean scores, the lowest first.

    Each draw rules out the better half of the edges left, so that only the finalists cost a pass
    over all draws. A low mean needs a low score in every draw.
    """
    edges = np.arange(sample.network.num_edges)
    total, count = np.zeros(len(edges)), 0
    for draw in sample.draws():
        total, count = total + left_out_scores(draw, edges), count + 1
        finalists = max(len(edges) // 2, 10 * number, _FEWEST_FINALISTS)
        kept = np.argsort(total, kind="stable")[:finalists]
        edges, total = edges[kept], total[kept]
    return edges[:number], total[:number] / count


def mean_left_out_scores(sample: Sample, edges: NDArray[np.intp]) -> NDArray[np.float64]:
    if not len(edges):
        return np.empty(0)
    return np.mean([left_out_scores(draw, edges) for draw in sample.draws()], 0)


def left_out_scores(
    draw: Draw, edges: NDArray[np.intp], prior: Prior | None = None
) -> NDArray[np.float64]:
    """Each edge's score once all of its repeats are taken out of the draw's counts."""
    first_rows = draw.sample.repeats.cumsum() - draw.sample.repeats
    parts = slices(len(edges), draw.num_slots)
    return np.concatenate(
        [_scores(draw, edges[part], first_rows[edges[part]], prior) for part in parts]
    )


def _scores(
    draw: Draw, edges: NDArray[np.intp], first_rows: NDArray[np.intp], prior: Prior | None
) -> NDArray[np.float64]:
    sample = draw.sample
    repeats = sample.repeats[edges]
    owner = np.repeat(np.arange(len(edges)), repeats)
    rows = np.arange(len(owner)) + (first_rows - repeats.cumsum() + repeats)[owner]
    slot = draw.slot[rows]
    cells, shape = owner[:, None] * draw.num_slots + slot, (len(edges), draw.num_slots)

    def own(chosen: NDArray[np.integer]) -> NDArray[np.intp]:
        return np.bincount(chosen.ravel(), minlength=shape[0] * shape[1]).reshape(shape)

    totals = draw.totals - own(cells) + draw.tau_node

    def shares(node: NDArray[np.int32]) -> NDArray[np.float64]:
        counts = draw.node_counts[node].toarray() - own(
            cells[sample.ends[rows] == node[owner, None]]
        )
        return (counts + (prior(draw, node, counts) if prior else draw.prior_counts(node))) / totals

    weights = draw.pair_counts + draw.pair_base

    def one_way(sender: NDArray[np.float64], receiver: NDArray[np.float64]) -> NDArray[np.float64]:
        own_pairs = np.bincount(owner, sender[owner, slot[:, 0]] * receiver[owner, slot[:, 1]])
        mass = np.einsum("ek,ek->e", sender @ weights, receiver) - own_pairs
        return np.maximum(mass, 0) / (weights.sum() - repeats)

    source, target = (ends[edges] for ends in edges_of(sample.network)[:2])
    first, second = shares(source), shares(target)
    if sample.network.directed:
        return one_way(first, second)
    return one_way(first, second) + one_way(second, first) * (source != target)
