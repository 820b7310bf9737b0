"""What a block leans to: an attribute of its partners, such as the industry of what it holds.

A value's share is that of the block's edges whose partner has it, and its lift is that share over
the share among all edges. The block leans to the value of highest share * log(lift), among those
that most of its members have more of than usual: one large member does not speak for the others.

Many edges to one partner are no evidence on its industry, so the test counts each partner once. A
block favours a partner if it has more of that partner's edges than of all edges. That does not
depend on the attributes. So if it favours n of N partners, K have the value and k are both,

    p = P(Hypergeometric(N, K, n) >= k)

is exact under a shuffle of the attributes. It is multiplied by the number of tests (Bonferroni).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.stats import hypergeom

from ndmdnd_jax.grouping.describing import LEAST_NODES, Categories
from ndmdnd_jax.grouping.naming import MOST_CHANCE, written
from ndmdnd_jax.posterior.blocks.clustering import indicator
from ndmdnd_jax.posterior.blocks.tree import Indices

# A smaller lift may be sure, but a reader would not call it a leaning.
_LEAST_LIFT = 1.25
# A leaning with less strength or lift than these says less of a block than its other traits do.
_STRONG, _STRONG_LIFT = 0.05, 1.5
_NUM_EXAMPLES = 3


class Leaning(NamedTuple):
    value: str  # in words
    share: float
    lift: float
    examples: list[int]  # the members with most such edges beyond their usual number

    @property
    def strength(self) -> float:
        return float(self.share * np.log(self.lift))

    @property
    def is_strong(self) -> bool:
        return self.strength >= _STRONG and self.lift >= _STRONG_LIFT


def leanings(
    categories: list[Categories], label: Indices, member: Indices, partner: Indices
) -> dict[int, Leaning]:
    """For each block that has one. The edges are given by their two ends."""
    if not categories:
        return {}
    links = sparse.csr_array((np.ones(len(member)), (member, partner)), (len(label),) * 2)
    common = sum(np.sum(np.bincount(each.code + 1)[1:] >= LEAST_NODES) for each in categories)
    most_p = MOST_CHANCE / max(common * len(np.unique(label[member])), 1)
    found = [each for one in categories for each in _sure(one, links, np.maximum(label, 0), most_p)]
    return dict(sorted(found, key=lambda each: (each[1].is_strong, each[1].strength)))


def _sure(
    categories: Categories, links: sparse.csr_array, label: Indices, most_p: float
) -> Iterator[tuple[int, Leaning]]:
    edges = sparse.csr_array(indicator(label).T @ links)
    known = np.flatnonzero((categories.code >= 0) & (edges.sum(0) > 0))
    if not len(known):
        return
    all_edges, edges, code = edges.sum(1), edges[:, known], categories.code[known]
    of_block, of_partner = edges.sum(1), edges.sum(0)
    onto = sparse.csr_array((np.ones(len(code)), (np.arange(len(code)), code)))
    cells = (edges @ onto).tocoo()
    share = cells.data / of_block[cells.row]
    lift = share * of_block.sum() / (of_partner @ onto)[cells.col]
    # A few partners with a value do not speak for the others.
    speaks = 2 * of_block[cells.row] >= all_edges[cells.row]
    hopeful = np.flatnonzero(speaks & (lift >= _LEAST_LIFT))
    if not len(hopeful):
        return
    favoured = edges.tocoo()
    usual = of_partner[favoured.col] * of_block[favoured.row] / of_block.sum()
    favoured.data = (favoured.data > usual).astype(float)
    block, value = cells.row[hopeful], cells.col[hopeful]
    both = (favoured.tocsr() @ onto)[block, value]
    p = hypergeom.sf(both - 1, len(code), np.bincount(code)[value], favoured.sum(1)[block])
    by_member, degree = (links[:, known] @ onto).tocsc(), links[:, known].sum(1)
    for at in hopeful[p <= most_p].tolist():
        members = np.flatnonzero((label == cells.row[at]) & (degree > 0))
        own = by_member[:, [cells.col[at]]].toarray()[members, 0]
        excess = own - degree[members] * share[at] / lift[at]
        if np.mean(excess > 0) <= 0.5:
            continue
        examples = members[np.argsort(-excess, kind="stable")[:_NUM_EXAMPLES]].tolist()
        text = written(categories.attribute, [categories.values[cells.col[at]]])
        yield int(cells.row[at]), Leaning(text, float(share[at]), float(lift[at]), examples)
