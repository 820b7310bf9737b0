"""The model's score of a pair without some edges at its ends. The draws stay as they are."""

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.posterior.links.cases import Cases
from ndmdnd_jax.posterior.sample import Sample

# Effects are ratios of scores from the same draws, so few draws tell them well.
_MOST_DRAWS = 16


def scores_of_cases(sample: Sample, cases: Cases) -> NDArray[np.float64]:
    """A node's popularity shrinks with its edges, as its number of tables would."""
    repeats = sample.repeats[cases.edge]
    case = np.repeat(cases.case, repeats)
    first = (sample.repeats.cumsum() - sample.repeats)[cases.edge]
    row = np.arange(len(case)) + np.repeat(first - repeats.cumsum() + repeats, repeats)
    scores = []
    for draw in sample.spaced_draws(_MOST_DRAWS):
        shares = []
        for node in (cases.source, cases.target):
            counts = draw.node_counts[node].toarray()
            before, (at, end) = counts.sum(1), np.nonzero(sample.ends[row] == node[case, None])
            np.subtract.at(counts, (case[at], draw.slot[row[at], end]), 1)
            kept = (np.maximum(counts.sum(1), 0.5) / np.maximum(before, 0.5))[:, None]
            shares.append((counts + kept * draw.prior_counts(node)) / (draw.totals + draw.tau_node))
        theta = draw.theta if sample.network.directed else draw.theta + draw.theta.T
        scores.append(np.einsum("ck,ck->c", shares[0] @ theta, shares[1]))
    return np.asarray(np.mean(scores, 0))
