"""Which findings come first. Heads lead where there are many, and else blocks that add much."""

import pandas as pd

from ndmdnd_jax.grouping.tables import are_businesses, is_clear
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior import answers
from ndmdnd_jax.posterior.blocks.repeating import AGREE
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.report.findings import owners
from ndmdnd_jax.report.findings.blocks import BlockFindings
from ndmdnd_jax.report.findings.largest import Largest
from ndmdnd_jax.report.findings.sentences import LEAD, ROUGH, STABLE, Finding, Link, Names, Parts
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.support.text import percent, times, weight_in

_MOST_FINDINGS, _MOST_ON_BLOCKS = 4, 2


class Opening:
    """All that does not depend on the cut is worked out once."""

    def __init__(self, fit: Posterior, outline: Outline) -> None:
        self._fit, self._outline, self._names = fit, outline, Names(fit.network)
        self.largest = Largest(outline)
        self._before: list[Finding] = []
        self._after = self.largest.findings(self._names)
        if (stakes := outline.stakes) and stakes.matrix.nnz:
            control, nominees = owners.on_control(stakes), owners.on_nominees(stakes, self._names)
            mutual = owners.on_mutual_holdings(stakes, self._names)
            if owners.heads_lead(stakes):
                self._before = owners.on_heads(stakes, self._names) + control + nominees
                self._after = mutual + self._after
            else:
                self._after += nominees + control + mutual
        if not self._before:
            self._after += self._on_groups()

    def findings(self, outline: Outline) -> list[Finding]:
        """The last is on the blocks as a whole."""
        blocks = BlockFindings(self._fit, outline, self._names)
        members = blocks.on_members()[:_MOST_ON_BLOCKS]
        is_news = not (blocks.add_little or self._before)
        middle = members + self._after if is_news else self._after + members
        return [*(self._before + middle)[:_MOST_FINDINGS], blocks.on_all()]

    def on_link(self, links: pd.DataFrame) -> list[Finding]:
        """The likeliest of these missing links. That a nominee may hold one more is no news."""
        outline, found = self._outline, []
        for link in links[~self.largest.nominee[links["source"]]][:1].itertuples():
            verb = " may also hold " if self.largest.of_holders else " may also link to "
            claim: Parts = [self._names(link.source), verb, self._names(link.target), "."]
            detail: Parts = [" It is ", Link("section", "links", "the likeliest missing link")]
            detail.append(f", {times(link.lift)} as likely as a usual one")
            if "weight_median" in links:
                size = weight_in(link.weight_median, outline.unit, rough=True)
                detail.append(f", with a {outline.words.weight} near {size}")
            found.append(Finding(claim, [*detail, "."], LEAD))
        return found

    def _on_groups(self) -> list[Finding]:
        network, grouping = self._fit.network, self._fit.grouping
        if not is_clear(network, grouping) or grouping.stability[0] < answers.STABLE:
            return []
        source, target = (grouping.label[end] for end in edges_of(network)[:2])
        table = self._fit.communities.summary()
        kind = "business groups" if are_businesses(network, grouping) else "groups"
        claim: Parts = [
            "The network has ",
            Link("section", "groups", f"{len(table):,} {kind}"),
            ",",
        ]
        detail: Parts = [
            f" which keep {percent((source == target).mean())} of {self._outline.words.edge}s "
            f"among their members. The largest, of {table['num_nodes'][0]:,}, is around ",
            self._names(grouping.head[0]),
            ".",
        ]
        return [Finding(claim, detail, STABLE if grouping.agreement >= AGREE else ROUGH)]
