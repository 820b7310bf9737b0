"""Findings that follow from the stakes alone: heads, control, nominees and mutual holdings."""

import numpy as np
from scipy.sparse import csr_array

from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.blocs import NONE
from ndmdnd_jax.network.network import edges_of
from ndmdnd_jax.report.findings.sentences import (
    COUNTED,
    Bar,
    Finding,
    Link,
    Names,
    Parts,
    Picture,
    runners_up,
    series,
)
from ndmdnd_jax.support.text import counted, percent

# Where funds hold the market, the few companies with a head are not its main news.
_LEAST_LED = 0.1
# Nominees are news if they hold this part of the average company, and so is a mutual holding.
_LEAST_HIDDEN, _LEAST_MUTUAL = 0.05, 0.1
_NUM_BARS, _NUM_NAMED = 10, 3


def heads_lead(stakes: Analysis) -> bool:
    return bool(np.sum(stakes.heads.head != NONE) >= _LEAST_LED * stakes.is_held.sum())


def on_heads(stakes: Analysis, names: Names) -> list[Finding]:
    """Heads are ranked by their companies, and then by those that they control."""
    head, size = stakes.heads.head, len(stakes.nodes)
    count = np.bincount(head[head != NONE], minlength=size)
    owned = head[stakes.control.company]
    controlled = np.bincount(owned[owned != NONE], minlength=size)
    largest = np.lexsort((-controlled, -count))[:_NUM_BARS]
    if not (tops := largest[count[largest] > 1].tolist()):
        return []

    def named(top: int) -> Parts:
        """A head that follows its own bloc is no more than one member of a ring."""
        ring = stakes.heads.rings.get(top, np.array([top]))
        if len(others := ring[ring != top]) == 1:
            return [names(top), " with ", names(others[0])]
        return [names(top), f" with a ring of {len(others):,} others" * bool(len(others))]

    first, ring = tops[0], stakes.heads.rings.get(tops[0], largest[:0])
    its = np.setdiff1d(np.flatnonzero(head == first), ring)
    # Those with most holdings and holders are the better known.
    ties = np.diff(stakes.matrix.indptr)[its] + np.bincount(stakes.listed.indices, None, size)[its]
    examples = [names(each) for each in its[np.argsort(-ties, kind="stable")[:_NUM_NAMED]]]
    among = ", among them " if count[first] > len(examples) else ": "
    detail: Parts = [f" of {counted(int(count[first]), 'company', 'companies')}"]
    detail += [among, *series(examples), "."] if examples else ["."]
    detail += runners_up([(named(top), f"{count[top]:,}") for top in tops[1:_NUM_NAMED]])
    is_alone = len(tops) == 1 or count[tops[1]] < count[first]
    which = "the largest group" if is_alone else "one of the largest groups"
    claim = [*named(first), f" heads {which},"]
    bars = [
        Bar(named(top), int(count[top]), int(controlled[top]), f"{count[top]:,}") for top in tops
    ]
    key = "companies in the group", "those with a majority owner"
    picture = Picture("The largest groups, by their heads", bars, key) if len(bars) > 2 else None
    return [Finding(claim, detail, COUNTED, picture)]


def on_control(stakes: Analysis) -> list[Finding]:
    number, controlled = int(stakes.is_held.sum()), stakes.control.company
    more = np.count_nonzero(np.delete(stakes.heads.head, controlled) != NONE)
    if not number:
        return []
    if len(controlled):
        verb = "has" if len(controlled) == 1 else "have"
        claim = f"{len(controlled):,} of the {counted(number, 'company', 'companies')} {verb}"
    else:
        claim = "No company has"
    detail = f" In {more:,}{' more' * bool(len(controlled))}, one bloc leads with 20% or more."
    owner = Link("section", "control", "a majority owner")
    among = " among the listed holders."
    return [Finding([f"{claim} ", owner], [among, detail * bool(more)], COUNTED)]


def on_nominees(stakes: Analysis, names: Names) -> list[Finding]:
    nominees, number = np.flatnonzero(stakes.nominee), int(stakes.is_held.sum())
    theirs = stakes.listed[nominees]
    if not theirs.nnz or (share := theirs.sum() / number) < _LEAST_HIDDEN:
        return []
    holds = np.diff(theirs.indptr)
    claim = f"Nominees hold {percent(share)} of the average company,"
    detail: Parts = [
        " for clients whom the file does not name. ",
        names(nominees[holds.argmax()]),
        f" alone is a holder of {holds.max():,} of the {number:,}.",
    ]
    return [Finding([claim], detail, COUNTED)]


def on_mutual_holdings(stakes: Analysis, names: Names) -> list[Finding]:
    """The pair whose lesser stake is the largest. The stakes are as listed, and not scaled."""
    holder, company, _ = edges_of(stakes.network)
    sure = stakes.ranges.sure * ((holder != company) & ~stakes.stands_in[holder])
    listed = csr_array((sure, (holder, company)), stakes.matrix.shape)
    lesser = listed.minimum(listed.T).tocoo()
    if not (number := int(np.sum(lesser.data >= _LEAST_MUTUAL)) // 2):
        return []
    pair = [int(end[lesser.data.argmax()]) for end in lesser.coords]
    one, other = sorted(pair, key=lambda node: -listed[node, sum(pair) - node])
    detail = (
        f" the first has {percent(listed[one, other])} of the second, which has "
        f"{percent(listed[other, one])} of the first."
    )
    if number > 1:
        detail += f" In {counted(number - 1, 'more pair')}, each has 10% or more of the other."
    return [Finding([names(one), " and ", names(other), " hold each other:"], [detail], COUNTED)]
