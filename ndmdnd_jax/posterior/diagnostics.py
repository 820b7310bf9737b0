"""How far a fit can be trusted: the figures, and what they mean in plain words."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from ndmdnd_jax.posterior.agreement import likely_pairs, link_agreement
from ndmdnd_jax.posterior.answers import (
    ONE_CHAIN,
    Answer,
    on_blocks,
    on_links,
    on_number,
    on_weights,
    while_moving,
)
from ndmdnd_jax.posterior.blocks.repeating import AGREE
from ndmdnd_jax.posterior.blocks.tree import Tree
from ndmdnd_jax.posterior.links.held_out import BlockCheck, WeightCheck
from ndmdnd_jax.posterior.links.tables import Links
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support import arviz_compat

QUANTITIES = ("num_blocks", "num_block_pairs", "log_lik", "effective_blocks")
MOST_R_HAT, LEAST_ESS = 1.05, 100


@dataclass(frozen=True, repr=False)
class Diagnostics:
    """The result of `fit.diagnostics()`.

    Attributes:
        table: Mean, standard deviation, ArviZ's R-hat and bulk effective sample size of the block
            counts and the log-likelihood.
        block_agreement: Adjusted mutual information between the default cuts of two halves of the
            chains.
        link_agreement: Rank correlation between the two halves' scores of likely links.
        converged: Whether every figure says that the chains agree, and no longer drift.
        verdict: What can be relied on, what cannot, and what to do next, a line each.
        answers: By topic, the `grade`, `agreement` and `text` of each answer in the verdict.

    Examples:
        >>> diagnostics = fit.diagnostics()
        >>> list(diagnostics.answers)
        ['Blocks', 'Links', 'Weights', 'Number of blocks']
    """

    table: pd.DataFrame
    block_agreement: float
    link_agreement: float
    converged: bool
    verdict: str
    answers: dict[str, Answer]

    def __repr__(self) -> str:
        return f"{self.verdict}\n\n{self.table.round(2)}"

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{escape(line)}</p>" for line in self.verdict.splitlines())
        return lines + self.table.round(2).to_html()


def diagnose(sample: Sample, tree: Tree, links: Links, limit_note: str | None) -> Diagnostics:
    names = [name for name in QUANTITIES if name in sample.record.traces]
    traces = {name: sample.trace(name) for name in names}
    table = pd.DataFrame(
        [(t.mean(), t.std(), arviz_compat.rhat(t), arviz_compat.ess(t)) for t in traces.values()],
        index=list(traces),
        columns=["mean", "sd", "r_hat", "ess_bulk"],
    )
    # R-hat is undefined for a count that has the same value in every draw, which is agreement.
    varying = table[table.sd > 0]
    low_r_hat = (table.sd == 0) | (table.r_hat <= MOST_R_HAT)
    mixed = bool(len(varying) and low_r_hat.all())
    enough = bool((varying.ess_bulk >= LEAST_ESS).all())

    counted = not sample.spec.num_blocks
    if sample.record.num_chains == 1:
        topics = (
            ["Blocks", "Links"]
            + ["Weights"] * links.weights.varies
            + ["Number of blocks"] * counted
        )
        answers = dict.fromkeys(topics, ONE_CHAIN)
        lines = [
            "Unchecked: one chain cannot show whether another would give the same answer.",
            *filter(None, [limit_note]),
            "Next: fit again with more chains (num_chains).",
        ]
        return Diagnostics(table, np.nan, np.nan, False, "\n".join(lines), answers)

    ranking = link_agreement(links.scorer, likely_pairs(sample))
    answers = {
        "Blocks": on_blocks(tree, BlockCheck.from_arrays(links.calibration)),
        "Links": on_links(ranking.halves),
    }
    if links.weights.varies:
        answers["Weights"] = on_weights(WeightCheck.from_arrays(links.calibration))
    if counted:
        settled = low_r_hat.filter(["num_blocks", "effective_blocks"]).all()
        count, effective = traces["num_blocks"], traces.get("effective_blocks")
        answers["Number of blocks"] = on_number(count, effective, bool(settled))
    moving = drifts(traces["log_lik"])
    if moving:
        # Weights are graded on held-out edges, and the rest on agreement alone.
        answers |= {topic: while_moving(answers[topic]) for topic in answers if topic != "Weights"}
    blocks = answers["Blocks"].agreement
    converged = mixed and enough and not moving and blocks >= AGREE and ranking.chains >= AGREE
    lines = [
        _headline(table, mixed, enough, moving, converged),
        *(f"{topic}: {answer.text}" for topic, answer in answers.items()),
        *filter(None, [limit_note]),
        _next_step(table, converged, moving, traces),
    ]
    return Diagnostics(table, blocks, ranking.halves, converged, "\n".join(lines), answers)


def growth_to_converge(traces: Iterable[np.ndarray]) -> float:
    """How many times as many draws these traces need, if the chains share one solution.

    Effective draws then grow in step with the draws, and R-hat squared less 1 falls likewise.
    """
    varying = [trace for trace in traces if np.ptp(trace)]
    needs = [(arviz_compat.rhat(each) ** 2 - 1) / (MOST_R_HAT**2 - 1) for each in varying]
    return float(np.max([*needs, *(LEAST_ESS / arviz_compat.ess(each) for each in varying), 0]))


def _headline(table: pd.DataFrame, mixed: bool, enough: bool, moving: bool, converged: bool) -> str:
    worst = table.r_hat.max()
    if np.isnan(worst):
        return "Unchecked: there are too few draws to compare the chains."
    r_hat = f"R-hat up to {worst:.2f}" if worst < 100 else "R-hat above 100"
    if converged:
        return f"The chains have converged ({r_hat})."
    if not mixed:
        return f"The chains do not fully agree ({r_hat}; the aim is {MOST_R_HAT} or less)."
    if moving:
        return f"The chains overlap ({r_hat}), but their log-likelihood still drifts."
    if not enough:
        return (
            f"The chains overlap ({r_hat}), but hold only {table.ess_bulk.min():.0f} effective "
            f"draws; the aim is {LEAST_ESS}."
        )
    return f"The chains overlap in their counts ({r_hat}), but differ in the details below."


def _next_step(
    table: pd.DataFrame, converged: bool, moving: bool, traces: dict[str, np.ndarray]
) -> str:
    if converged:
        return "Next: nothing more is needed."
    if moving:
        return "Next: the chains are still moving. Fit again with a longer warm-up (num_warmup)."
    if table.r_hat.max() > 1.5:
        return (
            "Next: the chains have settled on different solutions, and the results average over "
            "them. More chains (num_chains) steady that average, and a longer warm-up "
            "(num_warmup) may bring them closer."
        )
    # Twice the estimate, which is rough and at its best.
    growth = np.nan_to_num(growth_to_converge(traces.values()))
    num_samples = traces["log_lik"].shape[1]
    more = 100 * math.ceil(max(2 * growth - 1, 2) * num_samples / 100)
    return (
        f"Next: for the chains to converge, draw more with extend({more}) or `ndmdnd extend`, and "
        "again if need be. Answers that are reliable will hardly change."
    )


def drifts(trace: np.ndarray) -> bool:
    """Whether the chains' two halves differ by more than the chains do from each other."""
    early, late = np.array_split(trace, 2, axis=1)
    return trace.shape[1] >= 4 and bool(abs(early.mean() - late.mean()) > 2 * late.std())
