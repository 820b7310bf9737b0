"""The model's score of a pair without some edges at its ends. The draws stay as they are."""

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.inference.priors import Structure
from ndmdnd_jax.posterior.links.cases import Cases
from ndmdnd_jax.posterior.sample import Draw, expected_tables


def scores_of_cases(draws: list[Draw], cases: Cases) -> NDArray[np.float64]:
    sample = draws[0].sample
    repeats = sample.repeats[cases.edge]
    case = np.repeat(cases.case, repeats)
    first = (sample.repeats.cumsum() - sample.repeats)[cases.edge]
    row = np.arange(len(case)) + np.repeat(first - repeats.cumsum() + repeats, repeats)
    scores = []
    for draw in draws:
        shares = []
        for node in (cases.source, cases.target):
            before = draw.node_counts[node].toarray()
            counts, (at, end) = before.copy(), np.nonzero(sample.ends[row] == node[case, None])
            np.subtract.at(counts, (case[at], draw.slot[row[at], end]), 1)
            prior = _popularity(draw, node, before, counts)[:, draw.side] * draw.tau_node
            shares.append((counts + prior) / (draw.totals + draw.tau_node))
        theta = draw.theta if sample.network.directed else draw.theta + draw.theta.T
        scores.append(np.einsum("ck,ck->c", shares[0] @ theta, shares[1]))
    return np.asarray(np.mean(scores, 0))


def _popularity(
    draw: Draw, node: np.ndarray, before: np.ndarray, after: np.ndarray
) -> NDArray[np.float64]:
    """[cases, sides] beta as `Draw.beta` would give it with the counts `after`."""
    beta = draw.beta[:, node].T
    if not Structure.of(draw.sample.spec).adaptive:
        return beta
    case, slot = np.nonzero(before != after)
    side = draw.side[slot]
    base = draw.tau_node[slot] * draw.snapshot.beta[side, node[case]]
    old, new = (
        np.where(count > 0, expected_tables(base, np.maximum(count, 1)), 0)
        for count in (before[case, slot], after[case, slot])
    )
    np.subtract.at(beta, (case, side), (old - new) / draw.beta_total[side])
    has_ends = after @ np.eye(len(draw.beta))[draw.side] > 0
    return np.where(has_ends, beta, draw.beta[:, -1])
