"""How far a fit can be trusted: the figures, and what they mean in plain words."""

from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from ndmdnd_jax.posterior.agreement import block_agreement, link_agreement
from ndmdnd_jax.posterior.blocks.consensus import Consensus
from ndmdnd_jax.posterior.sample import Sample
from ndmdnd_jax.support import arviz_compat

_QUANTITIES = ("num_blocks", "num_block_pairs", "log_lik")
MOST_R_HAT, LEAST_ESS = 1.05, 100
_BLOCKS_AGREE, _BLOCKS_RESEMBLE, _LINKS_AGREE, _LINKS_RESEMBLE = 0.9, 0.6, 0.9, 0.7
STABLE = 0.7


@dataclass(frozen=True, repr=False)
class Diagnostics:
    """The result of `fit.diagnostics()`.

    Attributes:
        table: Mean, standard deviation, ArviZ's R-hat and bulk effective sample size of the block
            counts and the log-likelihood.
        block_agreement: Adjusted mutual information between two chains' labels, averaged.
        link_agreement: Rank correlation between two chains' scores of likely links, averaged.
        converged: Whether every figure says that the chains agree.
        verdict: What can be relied on, what cannot, and what to do next, a line each.
    """

    table: pd.DataFrame
    block_agreement: float
    link_agreement: float
    converged: bool
    verdict: str

    def __repr__(self) -> str:
        return f"{self.verdict}\n\n{self.table.round(2)}"

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{escape(line)}</p>" for line in self.verdict.splitlines())
        return lines + self.table.round(2).to_html()


def diagnose(sample: Sample, consensus: Consensus, limit_note: str | None) -> Diagnostics:
    traces = {name: sample.trace(name) for name in _QUANTITIES}
    table = pd.DataFrame(
        [(t.mean(), t.std(), arviz_compat.rhat(t), arviz_compat.ess(t)) for t in traces.values()],
        index=list(traces),
        columns=["mean", "sd", "r_hat", "ess_bulk"],
    )
    blocks, links = block_agreement(consensus), link_agreement(sample)
    # R-hat is undefined for a count that has the same value in every draw, which is agreement.
    varying = table[table.sd > 0]
    mixed = bool(len(varying) and (varying.r_hat <= MOST_R_HAT).all())
    enough = bool((varying.ess_bulk >= LEAST_ESS).all())
    converged = mixed and enough and blocks >= _BLOCKS_AGREE and links >= _LINKS_AGREE
    if sample.record.num_chains == 1:
        lines = [
            "Unchecked: one chain cannot show whether another would give the same answer.",
            "Next: fit again with num_chains=4.",
        ]
    else:
        lines = [
            _headline(table, mixed, enough, converged),
            _on_links(links),
            _on_blocks(blocks, consensus),
            *([] if sample.spec.num_blocks else [_on_number(traces["num_blocks"], table)]),
            _next_step(table, converged, traces["log_lik"]),
        ]
    if limit_note:
        lines.insert(-1, limit_note)
    return Diagnostics(table, blocks, links, converged, "\n".join(lines))


def _headline(table: pd.DataFrame, mixed: bool, enough: bool, converged: bool) -> str:
    worst = table.r_hat.max()
    if np.isnan(worst):
        return "Unchecked: there are too few draws to compare the chains."
    r_hat = f"R-hat up to {worst:.2f}" if worst < 100 else "R-hat above 100"
    if converged:
        return f"The chains have converged ({r_hat})."
    if not mixed:
        return f"The chains do not fully agree ({r_hat}; the aim is {MOST_R_HAT} or less)."
    if not enough:
        return (
            f"The chains overlap ({r_hat}), but hold only {table.ess_bulk.min():.0f} effective "
            f"draws; the aim is {LEAST_ESS}."
        )
    return f"The chains overlap in their counts ({r_hat}), but differ in the details below."


def _on_links(agreement: float) -> str:
    figure = f"(agreement {agreement:.2f} of 1)"
    if np.isnan(agreement):
        return "Links: the network is too small to compare rankings."
    if agreement >= _LINKS_AGREE:
        return f"Links: rely on the ranking. Each chain ranks likely links much alike {figure}."
    if agreement >= _LINKS_RESEMBLE:
        return f"Links: rely on the broad ranking, but not on the order of close links {figure}."
    return f"Links: use the ranking with care. The chains order likely links differently {figure}."


def _on_blocks(agreement: float, consensus: Consensus) -> str:
    figure = f"(agreement {agreement:.2f} of 1)"
    stable, total = int((consensus.stability >= STABLE).sum()), len(consensus.stability)
    if agreement >= _BLOCKS_AGREE and stable == total:
        return f"Blocks: rely on them. Each chain finds the same main blocks {figure}."
    if not stable:
        return f"Blocks: do not rely on them. None has a stability of {STABLE} {figure}."
    likeness = "broadly alike" if agreement >= _BLOCKS_RESEMBLE else "differently"
    which = f"all {total}" if stable == total else f"the {stable} of {total}"
    return (
        f"Blocks: rely on {which} with stability of {STABLE} or more, and check a node's "
        f"certainty. The chains group the nodes {likeness} {figure}."
    )


def _on_number(trace: np.ndarray, table: pd.DataFrame) -> str:
    low, high = np.percentile(trace, [2.5, 97.5], method="nearest")
    if table.sd["num_blocks"] == 0 or table.r_hat["num_blocks"] <= MOST_R_HAT:
        span = f"{low:.0f}" if low == high else f"{low:.0f} to {high:.0f}"
        return f"Number of blocks: {span} in every chain, tiny ones included."
    means = ", ".join(f"{mean:.1f}" for mean in trace.mean(1))
    return (
        f"Number of blocks: take it as rough. The chains average {means}. The main blocks are "
        "fewer, since they join tiny blocks and those that the chains cut differently."
    )


def _next_step(table: pd.DataFrame, converged: bool, log_lik: np.ndarray) -> str:
    if converged:
        return "Next: nothing more is needed."
    num_samples = log_lik.shape[1]
    if num_samples >= 4 and _drifts(log_lik):
        return "Next: the chains are still moving. Fit again with a longer warm-up (num_warmup)."
    if table.r_hat.max() > 1.5:
        return (
            "Next: the chains have settled on different solutions, and the results average over "
            "them. More chains (num_chains) steady that average, and a longer warm-up "
            "(num_warmup) may bring them closer."
        )
    return f"Next: draw more, with extend({max(2 * num_samples, 200)}) or `ndmdnd extend`."


def _drifts(trace: np.ndarray) -> bool:
    """Whether the chains' two halves differ by more than the chains do from each other."""
    early, late = np.array_split(trace, 2, axis=1)
    return bool(abs(early.mean() - late.mean()) > 2 * late.std())
