"""Findings on blocks. Each rests on stable ones alone, and its figures are counts of rows."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.posterior import answers
from ndmdnd_jax.posterior.blocks.repeating import ENOUGH_EDGES, edges_per_node
from ndmdnd_jax.posterior.diagnostics import drifts
from ndmdnd_jax.posterior.posterior import Posterior
from ndmdnd_jax.report.findings.sentences import (
    ROUGH,
    STABLE,
    TESTED,
    Bar,
    Finding,
    Link,
    Names,
    Parts,
    Picture,
    series,
)
from ndmdnd_jax.report.outline import Outline
from ndmdnd_jax.report.ties import Ties
from ndmdnd_jax.report.wording import OWNERSHIP
from ndmdnd_jax.support.text import percent, times

# Blocks add almost nothing unless they make a hidden link a tenth likelier than degrees do.
_LEAST_GAIN = np.log(1.1)
# A tie is worth repeating from this share of a block's edges, and this multiple of the usual.
_LEAST_SHARE, _LEAST_LIFT = 0.25, 2
_NUM_BARS, _NUM_NAMED = 8, 2


class BlockFindings:
    def __init__(self, fit: Posterior, outline: Outline, names: Names) -> None:
        self._fit, self._outline, self._names = fit, outline, names
        self._holdings, check = outline.words is OWNERSHIP, fit.block_check
        self.add_little = fit.blocks.tree.default == 1 or bool(
            check and not (check.in_links and check.gain >= _LEAST_GAIN)
        )
        is_settled = not drifts(fit.sample.trace("log_lik"))
        self._stable = (outline.cut.stability >= answers.STABLE) & is_settled
        self._size = outline.blocks["num_nodes"].to_numpy()
        self._receives = (outline.blocks["role"] == "receiver").to_numpy()
        # People who each hold one company have nothing in common but that company.
        is_busy = (edges_per_node(fit.network) >= ENOUGH_EDGES)[outline.label >= 0]
        busy = np.bincount(outline.label[outline.label >= 0], is_busy, len(self._size))
        self._is_group = self._stable & (2 * busy >= self._size) & (self._size > 1)

    def on_members(self) -> list[Finding]:
        """Attributes bear a block out, since the fit never sees them. A tie needs the check."""
        titles = ["Where stable blocks send their edges", "Where stable blocks get their edges"]
        if self._holdings:
            titles = ["What stable blocks of holders hold", "Who holds stable blocks of companies"]
        told: set[str] = set()
        found = self._drawn(self._leanings(False, told), titles[0])
        found += self._drawn(self._leanings(True, told), titles[1])
        if found or self.add_little:
            return found
        return self._drawn(self._ties(), "The closest ties of stable blocks")

    def _drawn(self, told: Iterator[tuple[Finding, Bar]], title: str) -> list[Finding]:
        """The first findings, each with the picture of them all."""
        found = list(islice(told, _NUM_BARS))
        key = f"share of the block's {self._outline.words.edge}s", "usual share"
        bars = sorted((bar for _, bar in found), key=lambda bar: -bar.length)
        picture = Picture(title, bars, key) if len(bars) > 2 else None
        return [finding._replace(picture=picture) for finding, _ in found]

    def on_all(self) -> Finding:
        """How many blocks there are, or that they are no news."""
        number, check = len(self._size), self._fit.block_check
        nodes = "holders and companies" if self._holdings else "nodes"
        if self.add_little:
            claim: Parts = ["Sorting the ", nodes, " into ", Link("section", "tree", "blocks")]
            how = "who holds whom" if self._holdings else "who links to whom"
            detail = f" How many {self._outline.words.edge}s each has says nearly as much of {how}."
            if check and check.in_weights:
                detail += f" Blocks do tell large {self._outline.words.weight}s from small."
            detail = detail if check else " The fit hardly tells any kinds apart."
            return Finding([*claim, " adds almost nothing."], [detail], TESTED if check else ROUGH)
        claim = [f"The {nodes} fall into ", Link("section", "tree", f"{number} blocks"), ","]
        stable = int(self._stable.sum())
        which = "All are" if stable == number else f"{stable} of them are"
        which = {0: "None is known to be", 1: "One of them is"}.get(stable, which)
        detail = f" whose members link to the same partners. {which} stable."
        return Finding(claim, [detail], STABLE if stable == number else ROUGH)

    def _leanings(self, receives: bool, told: set[str]) -> Iterator[tuple[Finding, Bar]]:
        """Those of the blocks that only receive, or of the others. No value is told twice."""
        leanings = self._fit.descriptions.leanings(self._outline.cut)
        counts = self._is_group & (self._receives == receives)
        for k in sorted(leanings, key=lambda k: -leanings[k].strength):
            value, share, lift, examples = leanings[k]
            if not (counts[k] and leanings[k].is_strong) or value in told or lift < _LEAST_LIFT:
                continue
            told.add(value)
            members = self._members(k, first=examples)
            if receives:
                partners = "holders" if self._holdings else "senders"
                claim = [f"{percent(share)} of the {partners} of ", *members]
                claim += [f" are marked “{value}”,"]
            else:
                partners = "companies" if self._holdings else "nodes"
                claim = [*members, f" have {percent(share)} of their {self._edges} "]
                claim += [f"{partners} marked “{value}”,"]
            label: Parts = [Link("block", k, value), " · ", *self._members(k, 1, examples)]
            yield self._told(claim, label, share, lift)

    def _ties(self) -> Iterator[tuple[Finding, Bar]]:
        network, size = self._fit.network, len(self._size)
        sender, receiver = (self._outline.label[end] for end in edges_of(network)[:2])
        counts = np.bincount(sender * size + receiver, minlength=size**2).reshape(size, size)
        counts = counts if network.directed else counts + counts.T
        ties, told = Ties(counts / counts.sum(), network.num_edges, network.directed), set[int]()
        for k, m, _, lift in ties.strongest(size**2):
            share = counts[k, m] / counts[k].sum()
            is_sure = self._is_group[k] and self._stable[m] and self._size[m] > 0
            if not is_sure or {k, m} & told or share < _LEAST_SHARE or lift < _LEAST_LIFT:
                continue
            told |= {k, m}
            claim, label = self._members(k), self._members(k, 1)
            if k == m:
                edge = self._outline.words.edge
                claim += [f" keep {percent(share)} of their {edge}s among themselves,"]
                label += [", among themselves"]
            else:
                claim += [f" have {percent(share)} of their {self._edges} ", *self._members(m), ","]
                label += [f" {self._outline.words.arrow} ", *self._members(m, 1)]
            yield self._told(claim, label, share, lift)

    @property
    def _edges(self) -> str:
        return "holdings in" if self._holdings else "edges to"

    def _told(self, claim: Parts, label: Parts, share: float, lift: float) -> tuple[Finding, Bar]:
        finding = Finding(claim, [f" {times(lift)} the usual share."], STABLE)
        return finding, Bar(label, share, share / lift, percent(share))

    def _members(self, block: int, most: int = _NUM_NAMED, first: Sequence[int] = ()) -> Parts:
        """As in "A, B and 8 other holders", with what their own attributes say of them."""
        own = [node for node, _ in self._outline.top[block] if self._outline.label[node] == block]
        own = list(first) or own or np.flatnonzero(self._outline.label == block)[:most].tolist()
        size = int(self._size[block])
        named = own[: most + (size == most + 1)]
        items: list[Parts | Link | str] = [*map(self._names, named)]
        if rest := size - len(named):
            noun = ("companies" if self._receives[block] else "holders") * self._holdings or "nodes"
            noun = "others" if most == 1 else f"other {noun}"
            items.append(Link("block", block, f"{rest:,} {noun}" if rest > 1 else "one other"))
        shared = self._fit.descriptions.shared(self._outline.cut).get(block) if most > 1 else None
        return series(items) + ([f" ({shared.replace('Mostly ', 'mostly ', 1)})"] if shared else [])
